"""Plans by position, as the engines hold them, and the way to and from the user's labels."""

import math
from collections.abc import Sequence

import numpy as np

from lexitour.model.check import examine
from lexitour.model.errors import LexitourError
from lexitour.model.placed import Route
from lexitour.model.problem import Problem
from lexitour.model.result import Leg, Plan, Tour
from lexitour.model.values import plain


def labelled(problem: Problem, routes: Sequence[Route]) -> Plan:
    """The routes as a plan under the problem's labels, with costs summed exactly."""
    tours = tuple(_tour(problem, *route) for route in routes)
    return Plan(plain(math.fsum(leg.cost for tour in tours for leg in tour.legs)), tours)


def routes_of(problem: Problem, plan: object) -> list[Route]:
    """The routes of a plan in any form that `check` takes, or an error if it breaks a rule.

    Stated costs are not compared, so the result of a run on older prices can start a new one.
    """
    findings = examine(problem, plan)
    if findings.broken_rules:
        raise LexitourError(f"the plan breaks a rule: {findings.broken_rules[0]}")
    return [(tour.cities, tour.modes) for tour in findings.tours]


def _tour(problem: Problem, cities: Sequence[int], modes: Sequence[int]) -> Tour:
    stops, used = np.asarray(cities).tolist(), np.asarray(modes).tolist()
    heads = (stops[1:] + stops[:1])[: len(used)]
    costs = problem._costs.lookup(stops[: len(used)], heads, used).tolist()
    names = tuple(map(problem.cities.__getitem__, stops))
    by = map(problem.modes.__getitem__, used)
    legs = tuple(map(Leg, names, names[1:] + names[:1], by, map(plain, costs)))
    return Tour(plain(math.fsum(costs)), names, legs)
