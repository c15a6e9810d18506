"""The completion bound: the cheapest walk back to the first node, which may visit a node twice.

The limits on the visits to each node and group are relaxed with Lagrange multipliers, which the
volume algorithm tunes (Barahona and Anbil 2000). The bound holds for any multipliers; good ones
keep the walk from circling on cheap legs.
"""

from typing import NamedTuple

import numpy as np

from lexitour.jit.decorators import inlined, kernel, subroutine
from lexitour.lexi.paths.task import Task
from lexitour.model.arrays import Flags, Floats, Floats2D, Floats3D, Ints2D, Ints3D

_NO_MODE = -2  # equals no letter's mode, not even the dummy's
BEST, TRIAL, SUBGRADIENT, DIRECTION = range(4)
"""The rows of a table of multipliers, whose columns are the nodes and then the groups."""


class CompletionBound(NamedTuple):
    """Per count of legs made and node reached, two walks to the first node.

    One is the cheapest, and the other the cheapest that starts by another mode.
    """

    first: int
    is_taken: Flags  # per node: not to be visited on the way
    cost: Floats3D  # with the multiplier of the node reached
    letter: Ints3D  # the walk's first
    mode: Ints2D  # of the cheapest walk's first letter
    least: Floats  # per count of legs, of all nodes
    multiplier: Floats  # per node, its group's included

    @classmethod
    def to(cls, task: Task, first: int, is_taken: Flags) -> "CompletionBound":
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
def tune_multipliers(
    task: Task, completion: CompletionBound, multipliers: Floats2D, rounds: int, step: float
) -> float:
    """Improve the `BEST` multipliers, find the walks, and give the constant to take off them."""
    best, size = -np.inf, len(completion.multiplier)
    for iteration in range(rounds + 1):
        length = 1e-300
        for column in range(multipliers.shape[1] if 0 < iteration < rounds else 0):
            length += multipliers[DIRECTION, column] ** 2
        for column in range(multipliers.shape[1]):
            multiplier = multipliers[BEST, column]
            if 0 < iteration < rounds:
                multiplier += step * multipliers[DIRECTION, column] / length**0.5
            is_free = column < size and (multiplier < 0 or completion.is_taken[column])
            multipliers[TRIAL, column] = 0.0 if is_free else multiplier
        constant = _sum_multipliers(task, completion, multipliers[TRIAL])
        _find_walks(task, completion)
        bound = completion.cost[0, completion.first, 0] - constant
        if iteration == rounds or bound == np.inf:
            break
        _find_subgradient(task, completion, multipliers[TRIAL], multipliers[SUBGRADIENT])
        weight = 0.2 if iteration else 1.0
        for column in range(multipliers.shape[1]):
            if bound > best:
                multipliers[BEST, column] = multipliers[TRIAL, column]
            direction = multipliers[DIRECTION, column] + weight * (
                multipliers[SUBGRADIENT, column] - multipliers[DIRECTION, column]
            )
            is_stuck = column < size and direction < 0 and multipliers[BEST, column] == 0
            multipliers[DIRECTION, column] = 0.0 if is_stuck else direction
        step *= 1.1 if bound > best else 0.9
        best = bound if bound > best else best
    return constant


@subroutine
def _sum_multipliers(task: Task, completion: CompletionBound, multipliers: Floats) -> float:
    """Set each node's whole multiplier, and give the most that they add to a lawful tour."""
    size, constant = len(completion.multiplier), 0.0
    for node in range(size):
        group = task.group_of[node]
        completion.multiplier[node] = (
            multipliers[node] + multipliers[size + group] if group >= 0 else 0.0
        )
        constant += multipliers[node]
    for group in range(len(task.group_low)):
        multiplier = multipliers[size + group]
        constant += multiplier * (
            task.group_high[group] if multiplier > 0 else task.group_low[group]
        )
    return constant


@subroutine
def _find_walks(task: Task, completion: CompletionBound) -> None:
    for made in range(task.most, -1, -1):
        least = np.inf
        for node in range(len(completion.multiplier)):
            best, other, mode = np.inf, np.inf, _NO_MODE
            lasts = completion.letter[made, node]
            is_on_way = not completion.is_taken[node] if made else node == completion.first
            end = task.starts[node + 1] if is_on_way and made < task.most else 0
            for letter in range(task.starts[node], end):
                if task.costs[letter] + completion.least[made + 1] >= other:
                    break
                cost = task.costs[letter] + rest_after(task, completion, made, letter)
                if cost < best:
                    if task.modes[letter] != mode:
                        other, lasts[1] = best, lasts[0]
                    best, lasts[0], mode = cost, letter, task.modes[letter]
                    other = other if task.changes else best
                elif cost < other and task.modes[letter] != mode:
                    other, lasts[1] = cost, letter
            if node == completion.first and made >= task.fewest:
                best = other = 0.0
            multiplier = completion.multiplier[node] if made else 0.0
            completion.cost[made, node, 0], completion.cost[made, node, 1] = (
                best + multiplier,
                other + multiplier,
            )
            completion.mode[made, node] = mode
            least = best + multiplier if best + multiplier < least else least
        completion.least[made] = least


@inlined
def rest_after(task: Task, completion: CompletionBound, made: int, letter: int) -> float:
    """The cost of the cheapest walk that may follow this letter as leg `made`, counted from 0."""
    head = task.heads[letter]
    clashes = task.changes & (task.modes[letter] == completion.mode[made + 1, head])
    return float(completion.cost[made + 1, head, np.intp(clashes)])


@subroutine
def _find_subgradient(
    task: Task, completion: CompletionBound, multipliers: Floats, subgradient: Floats
) -> None:
    """The cheapest walk's visits less their limits: the way that the multipliers should go."""
    size = len(completion.multiplier)
    for column in range(len(subgradient)):
        subgradient[column] = -1.0 if column < size and not completion.is_taken[column] else 0.0
    node, mode = completion.first, _NO_MODE
    for made in range(task.most):
        clashes = task.changes and mode == completion.mode[made, node]
        letter = completion.letter[made, node, 1 if clashes else 0]
        node, mode = task.heads[letter], task.modes[letter]
        subgradient[size + task.group_of[node]] += 1
        if node == completion.first:
            break
        subgradient[node] += 1
    for group in range(len(task.group_low)):
        visits, multiplier = subgradient[size + group], multipliers[size + group]
        low, high = task.group_low[group], task.group_high[group]
        is_over, is_under = (
            multiplier > 0 or (multiplier == 0 and visits > high),
            multiplier < 0 or visits < low,
        )
        subgradient[size + group] = visits - high if is_over else visits - low if is_under else 0.0
