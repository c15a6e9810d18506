"""The completion bound: the cheapest walk back to the first node, which may visit a node twice.

The limits on the visits to each node and group are relaxed with Lagrange multipliers, which the
volume algorithm tunes (Barahona and Anbil 2000). The bound holds for any multipliers; good ones
keep the walk from circling on cheap legs.
"""

from typing import NamedTuple

import numpy as np

from lexitour.bounds.walks import Walks, count_arrivals, find_walks
from lexitour.jit.decorators import kernel, subroutine
from lexitour.lexi.paths.task import Task
from lexitour.model.arrays import Flags, Floats, Floats2D

BEST, TRIAL, SUBGRADIENT, DIRECTION = range(4)
"""The rows of a table of multipliers, whose columns are the nodes and then the groups."""


class CompletionBound(NamedTuple):
    first: int
    walks: Walks  # from the first node back to it; a node's multiplier includes its group's

    @classmethod
    def to(cls, task: Task, first: int, is_taken: Flags) -> "CompletionBound":
        is_first = np.zeros(len(is_taken), np.bool_)
        is_first[first] = True
        return cls(first, Walks.between(is_first, is_first, is_taken, task.fewest, task.most))


@kernel
def tune_multipliers(
    task: Task, completion: CompletionBound, multipliers: Floats2D, rounds: int, step: float
) -> float:
    """Improve the `BEST` multipliers, find the walks, and give the constant to take off them."""
    best, size = -np.inf, len(task.group_of)
    for iteration in range(rounds + 1):
        length = 1e-300
        for column in range(multipliers.shape[1] if 0 < iteration < rounds else 0):
            length += multipliers[DIRECTION, column] ** 2
        for column in range(multipliers.shape[1]):
            multiplier = multipliers[BEST, column]
            if 0 < iteration < rounds:
                multiplier += step * multipliers[DIRECTION, column] / length**0.5
            is_free = column < size and (multiplier < 0 or completion.walks.is_taken[column])
            multipliers[TRIAL, column] = 0.0 if is_free else multiplier
        constant = _sum_multipliers(task, completion, multipliers[TRIAL])
        find_walks(task.letters, completion.walks)
        bound = completion.walks.cost[0, completion.first, 0] - constant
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
    size, constant = len(task.group_of), 0.0
    for node in range(size):
        group = task.group_of[node]
        completion.walks.multiplier[node] = (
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
def _find_subgradient(
    task: Task, completion: CompletionBound, multipliers: Floats, subgradient: Floats
) -> None:
    """The cheapest walk's visits less their limits: the way that the multipliers should go."""
    size = len(task.group_of)
    for column in range(len(subgradient)):
        subgradient[column] = 0.0
    count_arrivals(task.letters, completion.walks, completion.first, subgradient)
    for node in range(size):
        if subgradient[node]:
            subgradient[size + task.group_of[node]] += subgradient[node]
        subgradient[node] = 0.0 if completion.walks.is_taken[node] else subgradient[node] - 1
    for group in range(len(task.group_low)):
        visits, multiplier = subgradient[size + group], multipliers[size + group]
        low, high = task.group_low[group], task.group_high[group]
        is_over = multiplier > 0 or (multiplier == 0 and visits > high)
        is_under = multiplier < 0 or visits < low
        subgradient[size + group] = visits - high if is_over else visits - low if is_under else 0.0
