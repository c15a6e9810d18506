"""A plan as its author states it, in any form that `check` takes, before anything is believed."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from lexitour.model.errors import LexitourError
from lexitour.model.labels import Label, Labels, as_labels, tuple_text
from lexitour.model.limits import MAX_WHOLE_TOTAL
from lexitour.model.result import Leg, Plan, Result, Tour
from lexitour.model.shape import NONE
from lexitour.model.values import as_floats, as_list, is_list
from lexitour.model.wording import shown


class ClaimedLegs(NamedTuple):
    """A tour's legs by column. A cost or a departure that is not stated is NaN."""

    origins: Sequence[Label]
    destinations: Sequence[Label]
    modes: Sequence[Label] | None
    costs: list[float]
    quantities: Sequence[Mapping[str, float]]  # those that are stated
    departs: list[float]


class ClaimedTour(NamedTuple):
    """At least one of `cities` and `legs` is stated."""

    cities: Sequence[Label] | None
    legs: ClaimedLegs | None
    cost: float


class Claim(NamedTuple):
    """A cost that is not stated is NaN."""

    tours: list[ClaimedTour]
    cost: float


def claim_of(plan: Any, cities: Labels | None = None) -> Claim:
    """Read a plan. Only its shape can be an error here; broken rules are for `check`."""
    if isinstance(plan, Result | Plan):
        tours, cost = plan.tours, plan.cost
    elif isinstance(plan, Mapping) and "tours" in plan:
        tours, cost = as_list(plan["tours"], "tours", "a list of tours"), plan.get("cost")
    elif isinstance(plan, Mapping | Tour):
        return Claim([_tour(plan, "plan")], _cost(None, "cost"))
    else:
        items = as_list(plan, "plan", "a result, a tour or a list of cities")
        several = not len(items) or is_list(items[0]) or isinstance(items[0], Mapping | Tour)
        if not several or (len(items) and cities and _is_city(items[0], cities)):
            return Claim([_tour(items, "plan")], _cost(None, "cost"))
        tours, cost = items, None
    claimed = [_tour(tour, f"tours[{at}]") for at, tour in enumerate(tours)]
    return Claim(claimed, _cost(cost, "cost"))


def _is_city(item: object, cities: Labels) -> bool:
    """A tuple may be a city, such as a node of a grid, or a salesman's list of them."""
    text = tuple_text(item) if isinstance(item, tuple) else None
    return text is not None and cities.find([text]) != [NONE]


def _cost(value: object, field: str) -> float:
    if type(value) is float or (type(value) is int and abs(value) < MAX_WHOLE_TOTAL):
        return float(value)
    return float(as_floats([value], lambda _: field)[0])


def _tour(tour: Any, field: str) -> ClaimedTour:
    cities: Any
    legs: Any
    cost: Any
    if isinstance(tour, Tour):
        cities, legs, cost = tour.cities, tour.legs, tour.cost
    elif isinstance(tour, Mapping):
        cities, legs, cost = tour.get("cities"), tour.get("legs"), tour.get("cost")
    else:
        cities, legs, cost = tour, None, None
    if cities is None and legs is None:
        raise LexitourError(f"{field}: expected tours, cities or legs, not {shown(tour)}")
    if cities is not None:
        listed = as_list(cities, field, "a list of cities")
        cities = as_labels(listed, lambda at: f"{field}, city {at + 1}")
    claimed = None if legs is None else _legs(legs, f"{field}.legs")
    return ClaimedTour(cities, claimed, _cost(cost, f"{field}.cost"))


def _legs(legs: Any, field: str) -> ClaimedLegs:
    def place(at: int) -> str:
        return f"{field}[{at}]"

    rows = [_leg(leg, field, at) for at, leg in enumerate(as_list(legs, field, "a list of legs"))]
    origins, destinations, modes, costs, more, departs = (
        [row[column] for row in rows] for column in range(6)
    )
    unstated = bool(rows) and all(mode is None for mode in modes)
    return ClaimedLegs(
        as_labels(origins, place),
        as_labels(destinations, place),
        None if unstated else as_labels(modes, lambda at: f"{place(at)}.mode"),
        as_floats(costs, lambda at: f"{place(at)}.cost").tolist(),
        [
            amounts and _amounts(amounts, f"{place(at)}.quantities")
            for at, amounts in enumerate(more)
        ],
        as_floats(departs, lambda at: f"{place(at)}.departs").tolist(),
    )


def _amounts(amounts: Any, field: str) -> dict[str, float]:
    if not isinstance(amounts, Mapping):
        raise LexitourError(f"{field}: expected names with an amount each, not {shown(amounts)}")
    return dict(zip(amounts, as_floats([*amounts.values()], lambda _: field).tolist(), strict=True))


def _leg(leg: Any, field: str, at: int) -> tuple[Any, ...]:
    if isinstance(leg, Leg):
        return leg.origin, leg.destination, leg.mode, leg.cost, leg.quantities, leg.departs
    if isinstance(leg, Mapping) and "from" in leg and "to" in leg:
        mode, cost, more, departs = map(leg.get, ("mode", "cost", "quantities", "departs"))
        return leg["from"], leg["to"], mode, cost, more or {}, departs
    raise LexitourError(f'{field}[{at}]: expected a leg with "from" and "to", not {shown(leg)}')
