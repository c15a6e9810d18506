"""A bound on the rest of a tour: the cheapest walk home, which may visit a node twice.

A walk pays a toll at each visit, to the node and to its group. All that a lawful tour could pay is
refunded, so the bound holds for any tolls; good ones keep the walk from circling on cheap legs.
"""

from typing import NamedTuple

import numpy as np

from lexitour.jit.decorators import inlined, kernel, subroutine
from lexitour.lexi.paths.task import Task
from lexitour.model.arrays import Flags, Floats, Floats2D, Floats3D, Ints2D, Ints3D

_NO_MODE = -2  # equals no letter's mode, not even the dummy's
BEST, TRIAL, SURPLUS, DRIFT = range(4)
"""The rows of a table of tolls, whose columns are the nodes and then the groups."""


class Homeward(NamedTuple):
    """Per count of legs made and node reached, two walks to the first node.

    One is the cheapest, and the other the cheapest that starts by another mode.
    """

    first: int
    is_taken: Flags  # per node: not to be visited on the way
    cost: Floats3D  # with the toll of the node reached
    letter: Ints3D  # the walk's first
    mode: Ints2D  # of the cheapest walk's first letter
    least: Floats  # per count of legs, of all nodes
    toll: Floats  # per node, its group's included

    @classmethod
    def to(cls, task: Task, first: int, is_taken: Flags) -> "Homeward":
        rows, size = task.most + 1, len(is_taken)
        return cls(
            first,
            is_taken,
            np.empty((rows, size, 2)),
            np.empty((rows, size, 2), np.int32),
            np.empty((rows, size), np.int32),
            np.empty(rows),
            np.empty(size),
        )


@kernel
def fill(task: Task, homeward: Homeward, tolls: Floats2D, rounds: int, step: float) -> float:
    """Improve the `BEST` tolls by the volume algorithm, fill in the walks, and give the refund."""
    best, size = -np.inf, len(homeward.toll)
    for turn in range(rounds + 1):
        length = 1e-300
        for column in range(tolls.shape[1] if 0 < turn < rounds else 0):
            length += tolls[DRIFT, column] ** 2
        for column in range(tolls.shape[1]):
            toll = tolls[BEST, column]
            if 0 < turn < rounds:
                toll += step * tolls[DRIFT, column] / length**0.5
            is_free = column < size and (toll < 0 or homeward.is_taken[column])
            tolls[TRIAL, column] = 0.0 if is_free else toll
        refund = _charge(task, homeward, tolls[TRIAL])
        _find_walks(task, homeward)
        bound = homeward.cost[0, homeward.first, 0] - refund
        if turn == rounds or bound == np.inf:
            break
        _count_surplus(task, homeward, tolls[TRIAL], tolls[SURPLUS])
        weight = 0.2 if turn else 1.0
        for column in range(tolls.shape[1]):
            if bound > best:
                tolls[BEST, column] = tolls[TRIAL, column]
            drift = tolls[DRIFT, column] + weight * (tolls[SURPLUS, column] - tolls[DRIFT, column])
            is_stuck = column < size and drift < 0 and tolls[BEST, column] == 0
            tolls[DRIFT, column] = 0.0 if is_stuck else drift
        step *= 1.1 if bound > best else 0.9
        best = bound if bound > best else best
    return refund


@subroutine
def _charge(task: Task, homeward: Homeward, tolls: Floats) -> float:
    """Set each node's whole toll, and give the most that a lawful tour pays in all."""
    size, refund = len(homeward.toll), 0.0
    for node in range(size):
        group = task.group_of[node]
        homeward.toll[node] = tolls[node] + tolls[size + group] if group >= 0 else 0.0
        refund += tolls[node]
    for group in range(len(task.group_low)):
        toll = tolls[size + group]
        refund += toll * (task.group_high[group] if toll > 0 else task.group_low[group])
    return refund


@subroutine
def _find_walks(task: Task, homeward: Homeward) -> None:
    for made in range(task.most, -1, -1):
        least = np.inf
        for node in range(len(homeward.toll)):
            best, other, mode = np.inf, np.inf, _NO_MODE
            lasts = homeward.letter[made, node]
            is_on_way = not homeward.is_taken[node] if made else node == homeward.first
            end = task.starts[node + 1] if is_on_way and made < task.most else 0
            for letter in range(task.starts[node], end):
                if task.costs[letter] + homeward.least[made + 1] >= other:
                    break
                cost = task.costs[letter] + rest_after(task, homeward, made, letter)
                if cost < best:
                    if task.modes[letter] != mode:
                        other, lasts[1] = best, lasts[0]
                    best, lasts[0], mode = cost, letter, task.modes[letter]
                    other = other if task.changes else best
                elif cost < other and task.modes[letter] != mode:
                    other, lasts[1] = cost, letter
            if node == homeward.first and made >= task.fewest:
                best = other = 0.0
            toll = homeward.toll[node] if made else 0.0
            homeward.cost[made, node, 0], homeward.cost[made, node, 1] = best + toll, other + toll
            homeward.mode[made, node] = mode
            least = best + toll if best + toll < least else least
        homeward.least[made] = least


@inlined
def rest_after(task: Task, homeward: Homeward, made: int, letter: int) -> float:
    """The cost of the cheapest walk that may follow this letter as leg `made`, counted from 0."""
    head = task.heads[letter]
    clashes = task.changes & (task.modes[letter] == homeward.mode[made + 1, head])
    return float(homeward.cost[made + 1, head, np.intp(clashes)])


@subroutine
def _count_surplus(task: Task, homeward: Homeward, tolls: Floats, surplus: Floats) -> None:
    """The cheapest walk's visits less those refunded, which is the way that the tolls should go."""
    size = len(homeward.toll)
    for column in range(len(surplus)):
        surplus[column] = -1.0 if column < size and not homeward.is_taken[column] else 0.0
    node, mode = homeward.first, _NO_MODE
    for made in range(task.most):
        clashes = task.changes and mode == homeward.mode[made, node]
        letter = homeward.letter[made, node, 1 if clashes else 0]
        node, mode = task.heads[letter], task.modes[letter]
        surplus[size + task.group_of[node]] += 1
        if node == homeward.first:
            break
        surplus[node] += 1
    for group in range(len(task.group_low)):
        visits, toll = surplus[size + group], tolls[size + group]
        low, high = task.group_low[group], task.group_high[group]
        is_over, is_under = toll > 0 or (toll == 0 and visits > high), toll < 0 or visits < low
        surplus[size + group] = visits - high if is_over else visits - low if is_under else 0.0
