"""A digest that tells one problem from another."""

import hashlib
import json

import numpy as np

from lexitour.model.costs import DenseCosts, SparseCosts
from lexitour.model.problem import Problem


def fingerprint(problem: Problem) -> str:
    """Of the costs and the rules, by position. Names do not count.

    Checkpoints hold it, so a problem that can be stated today must keep its fingerprint for ever.
    """
    rules, costs = problem._rules, problem._costs
    arrays: list[np.typing.NDArray[np.generic]]
    arrays = [rules.group_of, rules.group_low, rules.group_high]
    if isinstance(costs, DenseCosts):
        form, arrays = "matrices", [*arrays, costs.values]
    elif isinstance(costs, SparseCosts):
        form, arrays = "legs", [*arrays, costs.tails, costs.heads, costs.modes, costs.values]
    else:
        form, arrays = costs.metric, [*arrays, costs.points]
    numbers = (
        *(rules.city_count, rules.mode_count, rules.visits_low, rules.visits_high),
        *(rules.within_group, rules.start, rules.end, rules.closed),
        *(rules.salesmen, rules.max_stops, *(array.size for array in arrays)),
    )
    digest = hashlib.sha256(json.dumps([form, rules.mode_rule, *map(int, numbers)]).encode())
    for array in arrays:
        digest.update(np.ascontiguousarray(array, "<f8").data)
    return digest.hexdigest()
