"""Recompute a plan's cost and list the rules it breaks. Shares no logic with the engines."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice

import numpy as np

from lexitour.model.claims import Claim, ClaimedLegs, ClaimedTour, claim_of
from lexitour.model.errors import LexitourError
from lexitour.model.labels import Label, Labels
from lexitour.model.mode_choice import choose_modes
from lexitour.model.placed import PlacedPlan, PlacedTour
from lexitour.model.problem import Problem
from lexitour.model.shape import NONE
from lexitour.model.values import plain
from lexitour.model.wording import counted, shown

_MOST_OF_A_KIND = 10


@dataclass(frozen=True)
class Verdict:
    """A plan's recomputed cost (None if it uses what the problem lacks) and what is wrong."""

    cost: float | None
    violations: tuple[str, ...]
    value: float | None = field(default=None, repr=False, compare=False)  # the objective's amount
    totals: Mapping[str, float] = field(default_factory=dict, repr=False, compare=False)

    @property
    def ok(self) -> bool:
        """Whether nothing is wrong."""
        return not self.violations

    def __bool__(self) -> bool:
        return self.ok


@dataclass
class Findings:
    """All that examining a plan shows."""

    tours: list[PlacedTour]
    broken_rules: list[str]
    totals: dict[str, float] = field(default_factory=dict)  # empty if a leg is missing
    wrong_costs: list[str] = field(default_factory=list)
    value: float | None = None


def check(problem: Problem, plan: object) -> Verdict:
    """Recompute a plan's cost and list the rules it breaks.

    `plan` is a Result, Plan or Tour, a result document, a list of cities, or one such list per
    salesman. A round trip may list its first city again at the end. Where a plan names no modes,
    the cheapest lawful ones are taken.

    >>> check(Problem([[None, 1, 5], [4, None, 2], [3, 6, None]]), [0, 1, 2])
    Verdict(cost=6, violations=())
    """
    findings = examine(problem, plan)
    totals, violations = findings.totals, (*findings.broken_rules, *findings.wrong_costs)
    return Verdict(totals.get("cost"), violations, findings.value, totals)


def examine(problem: Problem, plan: object) -> Findings:
    """Place the plan in the problem, then hold it against each rule in turn."""
    if not isinstance(problem, Problem):
        raise LexitourError(f"problem: expected a Problem, not {shown(problem)}")
    claim = claim_of(plan, problem._network.cities)
    if not claim.tours:
        return Findings([], ["the plan holds no tour"])
    wheres = [f"tour {at + 1}: " if len(claim.tours) > 1 else "" for at in range(len(claim.tours))]
    faults: list[str] = []
    tours = [_placed(problem, *pair, faults) for pair in zip(wheres, claim.tours, strict=True)]
    if faults:
        return Findings([], _first_few(faults))
    placed = PlacedPlan(tours, problem._shape, problem._names)
    for claimed, tour in zip(claim.tours, tours, strict=True):
        if claimed.legs is not None and tour.modes:
            tour.choices = _fitting_ways(problem, tour, claimed.legs)
            ways = [options[0] for options in tour.choices] or tour.modes
            tour.go_by([0] * len(ways) if problem._chains else ways, problem._shape.mode_count)
    choose_modes(placed, problem._costs, problem._binding)
    costs = [placed.on_legs(tour, "cost") for tour in tours]
    broken = _first_few(_missing_legs(placed, costs))
    broken += (fault for rule in problem._rules for fault in _first_few(rule.violations(placed)))
    if any(math.inf in prices for prices in costs):
        return Findings(tours, broken)
    costs = [
        prices + placed.off_legs(tour, "cost") for tour, prices in zip(tours, costs, strict=True)
    ]
    totals = {"cost": plain(math.fsum(chain.from_iterable(costs)))}
    for name in list(problem._shape.amounts)[1:]:
        totals[name] = plain(placed.total(name))
    wrong = _wrong_costs(claim, placed, costs, problem._shape.amounts["cost"].whole)
    wrong = chain(wrong, _wrong_amounts(claim, placed), _wrong_departures(claim, placed))
    value = plain(placed.value()) if placed.shape.balance else totals[placed.shape.objective]
    return Findings(tours, broken, totals, _first_few(wrong), value)


def _fitting_ways(problem: Problem, tour: PlacedTour, legs: ClaimedLegs) -> list[list[int]]:
    """Per leg, those of its pair and mode that fit what is stated, the cheapest first.

    Empty where each pair and mode has only one.
    """
    shape = problem._shape
    every_leg = shape.amounts["cost"].on_legs
    assert every_leg is not None
    if every_leg.mode_count == shape.mode_count or problem._chains is not None:
        return []
    choices = []
    for at, (tail, head, mode) in enumerate(tour.legs):
        options = np.arange(mode, every_leg.mode_count, shape.mode_count)
        amounts = {**legs.quantities[at], "cost": legs.costs[at]}
        stated = [(shape.amounts[n].of_legs, x) for n, x in amounts.items() if n in shape.amounts]
        if shape.clock is not None:
            departs = math.inf if math.isnan(legs.departs[at]) else legs.departs[at]
            stated.insert(len(stated) if departs == math.inf else 0, (shape.clock.departs, departs))
        for read, amount in stated:
            found = read(tail, head, options)
            exists = every_leg.lookup(tail, head, options) < np.inf
            fitting = options[exists & np.isclose(found, amount, rtol=1e-12, atol=0)]
            options = fitting if len(fitting) else options
        choices.append(options.tolist())
    return choices


def _first_few(faults: Iterable[str]) -> list[str]:
    few = list(islice(faults, _MOST_OF_A_KIND + 1))
    return few if len(few) <= _MOST_OF_A_KIND else [*few[:-1], "and more of the same kind"]


def _found(labels: Labels, names: Sequence[Label], where: str, faults: list[str]) -> list[int]:
    positions = labels.find(names)
    if NONE in positions and len(faults) <= _MOST_OF_A_KIND:
        unknown = {name: None for name, at in zip(names, positions, strict=True) if at == NONE}
        faults += (where + labels.unknown(name) for name in islice(unknown, _MOST_OF_A_KIND + 1))
    return positions


def _placed(problem: Problem, where: str, claim: ClaimedTour, faults: list[str]) -> PlacedTour:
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
    tour = PlacedTour.through(cities, problem.closed, where)
    if legs is None:
        return tour
    tour.modes = _found(network.modes, legs.modes or (), where, faults)
    tails, heads = network.cities.find(legs.origins), network.cities.find(legs.destinations)
    if len(tails) != len(tour.tails):
        shape = "a closed tour" if problem.closed else "an open path"
        sizes = f"{counted(len(cities), 'city')} has {counted(len(tour.tails), 'leg')}"
        faults.append(f"{where}{shape} of {sizes}, not {len(tails)}")
    elif (tails, heads) != (tour.tails, tour.heads):
        at = int((np.not_equal(tails, tour.tails) | np.not_equal(heads, tour.heads)).argmax())
        stated = f"{shown(legs.origins[at])} to {shown(legs.destinations[at])}"
        listed = f"{shown(names[at])} to {shown(names[(at + 1) % len(names)])}"
        faults.append(f"{where}leg {at + 1} goes from {stated}, but the cities go from {listed}")
    return tour


def _missing_legs(plan: PlacedPlan, costs: list[list[float]]) -> Iterator[str]:
    for tour, prices in zip(plan.tours, costs, strict=True):
        for leg, cost in zip(tour.legs, prices, strict=True) if math.inf in prices else ():
            if cost == math.inf:
                yield f"{tour.where}there is no {plan.names.leg(*leg)}"


def _wrong_costs(
    claim: Claim, plan: PlacedPlan, costs: list[list[float]], are_whole: bool
) -> Iterator[str]:
    def misstated(what: str, stated: float, parts: list[float]) -> Iterator[str]:
        total = math.fsum(parts)
        # Whole sums are exact; others may have been added up in another order.
        slack = 0.0 if are_whole else 1e-9 * math.fsum(map(abs, parts))
        if abs(stated - total) > slack:
            yield f"{what} is said to cost {plain(stated)}, but costs {plain(total)}"

    yield from misstated("the plan", claim.cost, [*chain.from_iterable(costs)])
    for claimed, tour, prices in zip(claim.tours, plan.tours, costs, strict=True):
        yield from misstated(f"{tour.where}the tour", claimed.cost, prices)
        for at, stated in enumerate(claimed.legs.costs if claimed.legs else ()):
            if stated != prices[at] and not math.isnan(stated):
                leg = plan.names.leg(tour.tails[at], tour.heads[at], tour.modes[at])
                yield from misstated(f"{tour.where}the {leg}", stated, [prices[at]])


def _wrong_amounts(claim: Claim, plan: PlacedPlan) -> Iterator[str]:
    for claimed, tour in zip(claim.tours, plan.tours, strict=True):
        for name in list(plan.shape.amounts)[1:] if claimed.legs else ():
            assert claimed.legs is not None
            pairs = zip(tour.legs, claimed.legs.quantities, plan.on_legs(tour, name), strict=True)
            for leg, stated, amount in pairs:
                if abs(stated.get(name, amount) - amount) > 1e-9 * amount:
                    said = f"is said to have {plain(stated[name])} of {name}"
                    yield f"{tour.where}the {plan.names.leg(*leg)} {said}, but has {plain(amount)}"


def _wrong_departures(claim: Claim, plan: PlacedPlan) -> Iterator[str]:
    clock = plan.shape.clock
    for claimed, tour in zip(claim.tours, plan.tours, strict=True):
        if claimed.legs is None or clock is None:
            continue
        moments = clock.departs(tour.tails, tour.heads, tour.ways).tolist()
        for leg, stated, moment in zip(tour.legs, claimed.legs.departs, moments, strict=True):
            if moment < math.inf and abs(stated - moment) > 1e-12 * abs(moment):
                when = plan.names.moment(stated, leg[0])
                yield f"{tour.where}there is no {plan.names.leg(*leg)} that departs at {when}"
