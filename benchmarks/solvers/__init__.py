"""One module per solver, each with `solve(problem, job) -> Answer` and perhaps `warm_up()`.

A peer's clock covers building its model and solving it, but not fetching the costs.
"""

from dataclasses import dataclass, field

import numpy as np

import lexitour
from lexitour.model.plans import labelled
from lexitour.model.shape import NONE


@dataclass
class Answer:
    seconds: float
    status: str = "unknown"
    cost: float | None = None  # the value; like the bound, negated where it is maximised
    bound: float | None = None
    plan: object = None  # anything that `lexitour.check` takes
    extras: dict[str, float] = field(default_factory=dict)


def cost_stack(problem: lexitour.Problem) -> np.ndarray:
    """Costs as [mode, from, to], infinite where a leg is missing."""
    cities = np.arange(len(problem.cities), dtype=np.int32)
    modes = np.arange(len(problem.modes), dtype=np.int32)
    return problem._costs.lookup(cities[:, None], cities, modes[:, None, None])


def usable_legs(problem: lexitour.Problem, costs: np.ndarray) -> np.ndarray:
    """Rows of (mode, from, to), without those that `start` and `end` rule out."""
    shape, usable = problem._shape, np.isfinite(costs)
    if shape.end != NONE:
        usable[:, :, shape.start] = usable[:, shape.end] = False
    if shape.mode_rule == "ordered":
        last, away = shape.city_count - 1, np.arange(shape.city_count) != shape.start
        usable[1:, shape.start] = usable[:last, :, shape.start] = usable[last + 1 :] = False
        usable[0, away] = usable[last, :, away] = False
    return np.argwhere(usable)


def greedy_timetable(legs: np.ndarray, costs: np.ndarray, start: int) -> np.ndarray | None:
    """Under `ordered`, a first tour to start a peer from: each day's cheapest leg to a new city."""
    days, tails, heads = legs.T
    fares, chosen = costs[days, tails, heads], np.zeros(len(legs), bool)
    here, seen = start, np.zeros(costs.shape[1], bool)
    for day in range(costs.shape[1]):
        options = np.flatnonzero((days == day) & (tails == here) & ~seen[heads])
        if not len(options):
            return None
        leg = options[fares[options].argmin()]
        chosen[leg], here = True, heads[leg]
        seen[here] = True
    return chosen


def plan_of(problem: lexitour.Problem, legs: np.ndarray) -> object:
    """Chosen rows of (mode, from, to) as a plan."""
    start = problem._shape.start if problem._shape.start != NONE else int(legs[0, 1])
    onward = {tail: (mode, head) for mode, tail, head in legs.tolist() if tail != start}
    routes = []
    for mode, _, city in legs[legs[:, 1] == start].tolist():
        cities, modes = [start], [mode]
        while city in onward:
            cities.append(city)
            mode, city = onward.pop(city)
            modes.append(mode)
        routes.append((cities if city == start else [*cities, city], modes))
    return labelled(problem, routes)
