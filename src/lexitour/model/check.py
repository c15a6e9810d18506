"""Recompute a plan's cost and list the rules it breaks. Shares no logic with the engines."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from lexitour.model.claims import Claim, ClaimedTour, claim_of
from lexitour.model.errors import LexitourError
from lexitour.model.labels import Label, Labels
from lexitour.model.mode_choice import cheapest_modes
from lexitour.model.problem import Problem
from lexitour.model.rule_fields import Count, ends_of
from lexitour.model.shape import NONE
from lexitour.model.values import plain
from lexitour.model.wording import counted, shown

_MOST_OF_A_KIND = 10


@dataclass(frozen=True)
class Verdict:
    """A plan's recomputed cost (None if it uses what the problem lacks) and what is wrong."""

    cost: float | None
    violations: tuple[str, ...]

    @property
    def ok(self) -> bool:
        """Whether nothing is wrong."""
        return not self.violations

    def __bool__(self) -> bool:
        return self.ok


@dataclass
class Trip:
    """A claimed tour by position. `where` starts its messages."""

    where: str
    claim: ClaimedTour
    cities: list[int]
    tails: list[int]
    heads: list[int]
    modes: list[int] = field(default_factory=list)
    costs: list[float] = field(default_factory=list)


@dataclass
class Findings:
    """All that examining a plan shows."""

    trips: list[Trip]
    broken_rules: list[str]
    cost: float | None = None
    wrong_costs: list[str] = field(default_factory=list)


def check(problem: Problem, plan: object) -> Verdict:
    """Recompute a plan's cost and list the rules it breaks.

    `plan` is a Result, Plan or Tour, a result document, a list of cities, or one such list per
    salesman. A round trip may list its first city again at the end. Where a plan names no modes,
    the cheapest lawful ones are taken.

    >>> check(Problem([[None, 1, 5], [4, None, 2], [3, 6, None]]), [0, 1, 2])
    Verdict(cost=6, violations=())
    """
    findings = examine(problem, plan)
    return Verdict(findings.cost, (*findings.broken_rules, *findings.wrong_costs))


def examine(problem: Problem, plan: object) -> Findings:
    """Place the plan in the problem, then hold it against each rule in turn."""
    if not isinstance(problem, Problem):
        raise LexitourError(f"problem: expected a Problem, not {shown(problem)}")
    claim = claim_of(plan, problem._network.cities)
    if not claim.tours:
        return Findings([], ["the plan holds no tour"])
    wheres = [f"tour {at + 1}: " if len(claim.tours) > 1 else "" for at in range(len(claim.tours))]
    faults: list[str] = []
    trips = [_placed(problem, *pair, faults) for pair in zip(wheres, claim.tours, strict=True)]
    if faults:
        return Findings([], _first_few(faults))
    _price(problem, trips)
    broken = [fault for rule in _RULES for fault in _first_few(rule(problem, trips))]
    total = math.fsum(cost for trip in trips for cost in trip.costs)
    if total == math.inf:
        return Findings(trips, broken)
    return Findings(trips, broken, plain(total), _first_few(_wrong_costs(problem, claim, trips)))


def _first_few(faults: Iterable[str]) -> list[str]:
    few = list(islice(faults, _MOST_OF_A_KIND + 1))
    return few if len(few) <= _MOST_OF_A_KIND else [*few[:-1], "and more of the same kind"]


def _found(labels: Labels, names: Sequence[Label], where: str, faults: list[str]) -> list[int]:
    positions = labels.find(names)
    if NONE in positions and len(faults) <= _MOST_OF_A_KIND:
        unknown = {name: None for name, at in zip(names, positions, strict=True) if at == NONE}
        faults += (where + labels.unknown(name) for name in islice(unknown, _MOST_OF_A_KIND + 1))
    return positions


def _placed(problem: Problem, where: str, claim: ClaimedTour, faults: list[str]) -> Trip:
    """The tour by position. What keeps it from being a tour at all goes to `faults`."""
    network, legs, names = problem._network, claim.legs, claim.cities
    if names is None:
        assert legs is not None
        names = [*legs.origins, *([] if problem.closed else legs.destinations[-1:])]
    cities = _found(network.cities, names, where, faults)
    if not cities:
        faults.append(f"{where}no city is visited")
    elif (
        problem.closed and claim.cities is not None and len(cities) > 1 and cities[0] == cities[-1]
    ):
        names, cities = names[:-1], cities[:-1]  # the way home is spelt out
    heads = cities[1:] + cities[:1] if problem.closed and len(cities) > 1 else cities[1:]
    trip = Trip(where, claim, cities, cities[: len(heads)], heads)
    if legs is None:
        return trip
    trip.modes = _found(network.modes, legs.modes or (), where, faults)
    tails, heads = network.cities.find(legs.origins), network.cities.find(legs.destinations)
    if len(tails) != len(trip.tails):
        shape = "a closed tour" if problem.closed else "an open path"
        sizes = f"{counted(len(cities), 'city')} has {counted(len(trip.tails), 'leg')}"
        faults.append(f"{where}{shape} of {sizes}, not {len(tails)}")
    elif (tails, heads) != (trip.tails, trip.heads):
        at = int((np.not_equal(tails, trip.tails) | np.not_equal(heads, trip.heads)).argmax())
        stated = f"{shown(legs.origins[at])} to {shown(legs.destinations[at])}"
        listed = f"{shown(names[at])} to {shown(names[(at + 1) % len(names)])}"
        faults.append(f"{where}leg {at + 1} goes from {stated}, but the cities go from {listed}")
    return trip


def _price(problem: Problem, trips: list[Trip]) -> None:
    if unstated := [trip for trip in trips if len(trip.modes) < len(trip.tails)]:
        legs = [(trip.tails, trip.heads) for trip in unstated]
        chosen = cheapest_modes(problem._costs, problem._shape, legs)
        for trip, modes in zip(unstated, chosen, strict=True):
            trip.modes = modes
    for trip in trips:
        trip.costs = problem._costs.lookup(trip.tails, trip.heads, trip.modes).tolist()


def _city(problem: Problem, city: int) -> str:
    return shown(problem.cities[city])


def _leg(problem: Problem, trip: Trip, at: int) -> str:
    by = f" by mode {shown(problem.modes[trip.modes[at]])}" if len(problem.modes) > 1 else ""
    return f"leg from {_city(problem, trip.tails[at])} to {_city(problem, trip.heads[at])}{by}"


def _wanted(count: Count) -> str:
    low, high = ends_of(count)
    return f"at least {low}" if high is None else f"{low}" if low == high else f"{low} to {high}"


def _missing_legs(problem: Problem, trips: list[Trip]) -> Iterator[str]:
    for trip in trips:
        for at, cost in enumerate(trip.costs):
            if cost == math.inf:
                yield f"{trip.where}there is no {_leg(problem, trip, at)}"


def _repeats(problem: Problem, trips: list[Trip]) -> Iterator[str]:
    times = Counter(trips[0].cities)
    for trip in trips[1:]:
        times.update(trip.cities[trip.cities[0] == problem._shape.start :])
    for city, count in times.items():
        if count > 1:
            yield f"city {_city(problem, city)} is listed {count} times; a plan visits it once"


def _visits(problem: Problem, trips: list[Trip]) -> Iterator[str]:
    shape = problem._shape
    visited = list(set().union(*(trip.cities for trip in trips)))
    if not shape.visits_low <= len(visited) <= shape.visits_high:
        yield f"visits is {_wanted(problem.visits)}, but the plan visits {len(visited)}"
    counts = np.bincount(shape.group_of[visited] + 1, minlength=len(shape.group_low) + 1)[1:]
    wrong = np.flatnonzero((counts < shape.group_low) | (counts > shape.group_high))
    names = list(problem.groups) if wrong.size else []
    for group in wrong:
        name, visits = names[group], counted(counts[group], "visit")
        quota = problem.group_visits.get(name)
        wanted = "it needs at least 1" if quota is None else f"group_visits is {_wanted(quota)}"
        yield f"group {shown(name)} has {visits}, but {wanted}"


def _shapes(problem: Problem, trips: list[Trip]) -> Iterator[str]:
    shape = problem._shape
    if len(trips) != shape.salesmen:
        yield f"salesmen is {shape.salesmen}, but the plan has {counted(len(trips), 'tour')}"
    for trip in trips:
        first, last = trip.cities[0], trip.cities[-1]
        stops = len(trip.cities) - (shape.start in trip.cities)
        if shape.start not in (NONE, first):
            begins = f"begins at {_city(problem, first)}"
            yield f"{trip.where}start is {shown(problem.start)}, but the tour {begins}"
        if shape.end not in (NONE, last):
            ends = f"ends at {_city(problem, last)}"
            yield f"{trip.where}end is {shown(problem.end)}, but the tour {ends}"
        if shape.salesmen > 1 and not stops:
            yield f"{trip.where}each of several salesmen must visit a city besides start"
        if problem.max_stops is not None and stops > problem.max_stops:
            yield f"{trip.where}max_stops is {problem.max_stops}, but the tour makes {stops} stops"


def _legs_within_groups(problem: Problem, trips: list[Trip]) -> Iterator[str]:
    group_of = problem._shape.group_of
    for trip in () if problem.within_group else trips:
        left, entered = group_of[trip.tails], group_of[trip.heads]
        for at in np.flatnonzero((left == entered) & (left != NONE)):
            leg = _leg(problem, trip, int(at))
            yield f"{trip.where}within_group is false, but the {leg} stays in one group"


def _mode_changes(problem: Problem, trips: list[Trip]) -> Iterator[str]:
    ring = problem.closed and problem.start is None
    for trip in trips if problem.mode_rule == "change" else ():
        for at in range(0 if ring else 1, len(trip.modes)):
            if trip.modes[at - 1] == trip.modes[at]:
                city, mode = _city(problem, trip.tails[at]), shown(problem.modes[trip.modes[at]])
                fault = f"the legs into and out of city {city} both use mode {mode}"
                yield f"{trip.where}mode_rule is change, but {fault}"


def _distinct_modes(problem: Problem, trips: list[Trip]) -> Iterator[str]:
    if problem.mode_rule == "distinct":
        for mode, count in Counter(mode for trip in trips for mode in trip.modes).items():
            if count > 1:
                used = f"mode {shown(problem.modes[mode])} is used {count} times"
                yield f"mode_rule is distinct, but {used}"


def _ordered_modes(problem: Problem, trips: list[Trip]) -> Iterator[str]:
    for trip in trips if problem.mode_rule == "ordered" else ():
        rule = f"{trip.where}mode_rule is ordered, but"
        if len(trip.modes) > len(problem.modes):
            yield f"{rule} {len(trip.modes)} legs exceed the {counted(len(problem.modes), 'mode')}"
        for at, (mode, due) in enumerate(zip(trip.modes, problem.modes, strict=False)):
            if mode != at:
                yield f"{rule} leg {at + 1} uses {shown(problem.modes[mode])}, not {shown(due)}"


_RULES = (
    _missing_legs,
    _repeats,
    _visits,
    _shapes,
    _legs_within_groups,
    _mode_changes,
    _distinct_modes,
    _ordered_modes,
)


def _wrong_costs(problem: Problem, claim: Claim, trips: list[Trip]) -> Iterator[str]:
    def misstated(what: str, stated: float, parts: list[float]) -> Iterator[str]:
        total = math.fsum(parts)
        # Whole sums are exact; others may have been added up in another order.
        slack = 0.0 if problem._costs.whole else 1e-9 * math.fsum(map(abs, parts))
        if abs(stated - total) > slack:
            yield f"{what} is said to cost {plain(stated)}, but costs {plain(total)}"

    yield from misstated("the plan", claim.cost, [cost for trip in trips for cost in trip.costs])
    for trip in trips:
        yield from misstated(f"{trip.where}the tour", trip.claim.cost, trip.costs)
        for at, stated in enumerate(trip.claim.legs.costs if trip.claim.legs else ()):
            if stated != trip.costs[at] and not math.isnan(stated):
                leg = f"{trip.where}the {_leg(problem, trip, at)}"
                yield from misstated(leg, stated, [trip.costs[at]])
