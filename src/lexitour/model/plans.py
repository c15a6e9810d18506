"""Plans by position, as the engines hold them, and the way to and from the user's labels."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from lexitour.model.chains import Chains
from lexitour.model.check import examine
from lexitour.model.errors import LexitourError
from lexitour.model.placed import PlacedPlan, PlacedTour, Route
from lexitour.model.problem import Problem
from lexitour.model.result import Leg, Plan, Stop, Tour
from lexitour.model.values import plain


def labelled(problem: Problem, routes: Sequence[Route]) -> Plan:
    """The routes as a plan under the problem's labels, with costs summed exactly."""
    shape = problem._shape
    plan = PlacedPlan.of(
        [(np.asarray(cities).tolist(), np.asarray(ways).tolist()) for cities, ways in routes], shape
    )
    terms = [{name: plan.terms(tour, name) for name in shape.amounts} for tour in plan.tours]
    tours = tuple(_tour(problem, plan, *pair) for pair in zip(plan.tours, terms, strict=True))
    totals = {
        name: plain(math.fsum(chain.from_iterable(each[name] for each in terms)))
        for name in shape.amounts
    }
    value = plain(plan.value()) if shape.balance else totals[shape.objective]
    return Plan(totals["cost"], tours, value, _if_telling(problem, totals))


def routes_of(problem: Problem, plan: object) -> list[Route]:
    """The routes of a plan in any form that `check` takes, or an error if it breaks a rule.

    Stated costs are not compared, so the result of a run on older prices can start a new one.
    """
    findings = examine(problem, plan)
    if findings.broken_rules:
        raise LexitourError(f"the plan breaks a rule: {findings.broken_rules[0]}")
    return [(tour.cities, _as_searched(problem, tour)) for tour in findings.tours]


def _as_searched(problem: Problem, tour: PlacedTour) -> list[int]:
    """Its ways; but for a leg that differs from a cheaper one in no used quantity, that one's."""
    shape, ways = problem._shape, list(tour.ways)
    used = {shape.objective, *problem.budgets} - {"cost"}
    readings = [shape.amounts[name].of_legs for name in used]
    if shape.clock is not None:
        readings += [shape.amounts["time"].of_legs, shape.clock.departs]
    for at in (at for at, way in enumerate(ways) if way >= shape.mode_count):
        pair, options = (
            (tour.tails[at], tour.heads[at]),
            np.arange(tour.modes[at], ways[at] + 1, shape.mode_count),
        )
        for read in readings:
            options = options[read(*pair, options) == read(*pair, ways[at])]
        ways[at] = int(options[0])
    return ways


def _if_telling(problem: Problem, totals: dict[str, float]) -> dict[str, float]:
    cost = problem._shape.amounts["cost"]
    has_more = len(totals) > 1 or cost.on_cities is not None or cost.on_changes is not None
    return totals if has_more or problem._shape.balance else {}


def _tour(
    problem: Problem, plan: PlacedPlan, tour: PlacedTour, terms: dict[str, list[float]]
) -> Tour:
    """`terms` begin with those of the legs."""
    names = tuple(map(problem.cities.__getitem__, tour.cities))
    modes = map(problem.modes.__getitem__, tour.modes)
    columns: list[Iterable[Any]] = [names, names[1:] + names[:1], modes, map(plain, terms["cost"])]
    if on_legs := [
        name for name, each in problem._shape.amounts.items() if each.on_legs and name != "cost"
    ]:
        rows = zip(*(map(plain, terms[name]) for name in on_legs), strict=False)
        columns.append(dict(zip(on_legs, row, strict=True)) for row in rows)
    legs = tuple(map(Leg, *columns))
    if problem._chains is not None:
        legs = tuple(map(partial(_chained, problem, problem._chains), legs, tour.tails, tour.heads))
    totals = {name: plain(math.fsum(parts)) for name, parts in terms.items()}
    if (clock := problem._shape.clock) is not None and clock.departures is not None:
        moments = clock.departs(tour.tails, tour.heads, tour.ways).tolist()
        legs = tuple(
            leg if moment == math.inf else replace(leg, departs=plain(moment))
            for leg, moment in zip(legs, moments, strict=True)
        )
    stops: tuple[Stop, ...] = ()
    if (times := plan.schedule(tour)) is not None:
        moments = (map(plain, column) for column in (times.arrive, times.begin, times.leave))
        stops = tuple(map(Stop, names, *moments))
    return Tour(totals["cost"], names, legs, _if_telling(problem, totals), stops)


def _chained(problem: Problem, chains: Chains, leg: Leg, tail: int, head: int) -> Leg:
    via = []
    for step in chains.between(tail, head):
        amounts = {
            name: plain(float(store.lookup(*step))) for name, store in chains.amounts.items()
        }
        ends = problem.cities[step[0]], problem.cities[step[1]]
        via.append(Leg(*ends, problem.modes[step[2]], amounts.pop("cost"), amounts))
    return via[0] if len(via) == 1 else replace(leg, mode=via[0].mode, via=tuple(via))
