"""A digest that tells one problem from another."""

import hashlib
import json
from dataclasses import astuple

import numpy as np

from lexitour.model.costs import DenseCosts, SparseCosts, TariffCosts
from lexitour.model.problem import Problem

_IN_NUMBERS = (
    *("groups", "visits", "group_visits", "mode_rule", "within_group"),
    *("start", "end", "salesmen", "max_stops"),
)
"""The rules of the first release, whose digests are of the shape. This list never grows."""


def fingerprint(problem: Problem) -> str:
    """Of the costs and the rules, by position. Names do not count.

    Checkpoints hold it, so a problem that can be stated today must keep its fingerprint for ever.
    """
    shape, costs = problem._shape, problem._network.costs
    arrays: list[np.typing.NDArray[np.generic]]
    arrays = [shape.group_of, shape.group_low, shape.group_high]
    if isinstance(costs, DenseCosts):
        form, arrays = "matrices", [*arrays, costs.values]
    elif isinstance(costs, SparseCosts):
        form, arrays = "legs", [*arrays, costs.tails, costs.heads, costs.modes, costs.values]
    elif isinstance(costs, TariffCosts):
        form, arrays = costs.distances.metric, [*arrays, costs.distances.points]
    else:
        form, arrays = costs.metric, [*arrays, costs.points]
    numbers = (
        *(shape.city_count, shape.mode_count, shape.visits_low, shape.visits_high),
        *(shape.within_group, shape.start, shape.end, shape.closed),
        *(shape.salesmen, shape.capacity, *(array.size for array in arrays)),
    )
    head: list[object] = [form, shape.mode_rule, *map(int, numbers)]
    if isinstance(problem.salesmen, tuple):
        head.append(shape.fewest_tours)
    head += (
        [rule.fields, astuple(rule)] for rule in problem._rules if rule.fields[0] not in _IN_NUMBERS
    )
    digest = hashlib.sha256(json.dumps(head).encode())
    for array in arrays:
        digest.update(np.ascontiguousarray(array, "<f8").data)
    return digest.hexdigest()
