"""A tour stop by stop: the leg that arrives, the times, and the totals so far."""

import decimal
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from lexitour.model.errors import LexitourError
from lexitour.model.labels import Label, Labels
from lexitour.model.shape import NONE
from lexitour.model.values import plain
from lexitour.model.wording import shown

if TYPE_CHECKING:
    from lexitour.model.problem import Problem
    from lexitour.model.result import Leg, Tour

_DECIMAL = decimal.Context(prec=40)  # so that 0.1 and 0.2 make 0.3


class Times(NamedTuple):
    """In the order in which they pass. The first stop has no arrival, and the return only that."""

    arrive: float | None = None
    wait_to_begin: float | None = None
    begin: float | None = None
    stay: float | None = None
    wait_to_leave: float | None = None
    leave: float | None = None


MOMENTS = ("arrive", "begin", "leave")
"""Those of `Times` that are no lengths of time."""


class StopRow(NamedTuple):
    number: int  # of the leg that arrives; 0 at the first city
    city: Label
    position: int
    leg: "Leg | None"
    amounts: Mapping[str, float]  # of the leg, the city, a change of mode there, and waits
    so_far: Mapping[str, float]  # on leaving
    times: Times

    @property
    def origin(self) -> Label | None:
        return None if self.leg is None else self.leg.origin

    @property
    def mode(self) -> Label | None:
        return None if self.leg is None else self.leg.mode

    @property
    def travel(self) -> float | None:
        """The leg's own time."""
        return None if self.leg is None else self.leg.quantities.get("time")


def stop_rows(problem: "Problem", tour: "Tour") -> list[StopRow]:
    """A closed tour ends with a row for its return. The last row's totals are the tour's."""
    legs: list[Leg | None] = [None, *tour.legs]
    cities = [tour.cities[0], *(leg.destination for leg in tour.legs)]
    positions = positions_in(problem._network.cities, cities)
    totals = tour.totals or {"cost": tour.cost}
    on_cities = {
        name: amounts.on_cities[positions[: len(tour.cities)]].tolist()
        for name, amounts in problem._shape.amounts.items()
        if amounts.on_cities is not None
    }
    sums = dict.fromkeys(totals, decimal.Decimal())
    changes, rows = [0.0, *change_costs(problem, tour)], []
    for at, (leg, times) in enumerate(zip(legs, _times(problem, tour, positions), strict=True)):
        on_leg = {} if leg is None else {"cost": leg.cost, **leg.quantities}
        amounts = {}
        for name in totals:
            terms = [on_leg.get(name), *on_cities.get(name, ())[at : at + 1]]
            terms += [changes[at]] if name == "cost" else []
            terms += [times.wait_to_begin, times.wait_to_leave] if name == "time" else []
            own = _sum(terms)
            amounts[name], sums[name] = plain(float(own)), _DECIMAL.add(sums[name], own)
        so_far = {name: plain(float(amount)) for name, amount in sums.items()}
        rows.append(StopRow(at, cities[at], positions[at], leg, amounts, so_far, times))
    return rows


def stop_records(problem: "Problem", tours: Sequence["Tour"]) -> list[dict[str, Any]]:
    """What `Result.to_stops` gives."""
    groups = groups_by_city(problem)
    return [
        stop_record(problem, salesman, row, groups)
        for salesman, tour in enumerate(tours, 1)
        for row in stop_rows(problem, tour)
    ]


def stop_record(
    problem: "Problem", salesman: int, row: StopRow, groups: Mapping[Label, Label]
) -> dict[str, Any]:
    """With the same keys for every stop. A name that is taken gets a word before it."""
    record: dict[str, Any] = {"salesman": salesman, "stop": row.number, "city": row.city}
    record |= {"group": groups.get(row.city)} if groups else {}
    record |= {"from": row.origin, "mode": row.mode}
    if problem._shape.clock is not None:
        for name, minutes in row.times._asdict().items():
            is_moment = name in MOMENTS and minutes is not None
            value = problem._names.calendar.value(minutes, row.position) if is_moment else minutes
            record[name.replace("_", " ")] = value
    for name, amount in row.amounts.items():
        _add(record, name, "quantity", amount)
    for name, amount in row.so_far.items():
        _add(record, f"{name} so far", "quantity", amount)
    for heading, cell in zip(problem._details.headings, details_of(problem, row.city), strict=True):
        _add(record, heading, "city", cell)
    return record


def details_of(problem: "Problem", city: Label) -> tuple[object, ...]:
    """Its cells in the user's own table of cities."""
    details = problem._details
    return details.rows.get(city) or (None,) * len(details.headings)


def groups_by_city(problem: "Problem") -> dict[Label, Label]:
    return {city: name for name, cities in problem.groups.items() for city in cities}


def change_costs(problem: "Problem", tour: "Tour") -> list[float]:
    """What it costs to go on after each leg."""
    matrix = problem._shape.change_costs
    if matrix is None or not tour.legs:
        return [0.0] * len(tour.legs)
    modes = positions_in(problem._network.modes, [leg.mode for leg in tour.legs])
    costs: list[float] = matrix[modes, modes[1:] + modes[:1]].tolist()
    return costs if problem._shape.is_ring else [*costs[:-1], 0.0]


def end_of(tour: "Tour") -> float:
    """When a tour with a schedule is over."""
    is_closed = len(tour.legs) == len(tour.cities)
    return tour.schedule[-1].leave + (tour.legs[-1].quantities.get("time", 0) if is_closed else 0)


def positions_in(labels: Labels, names: Sequence[Label]) -> list[int]:
    positions = labels.find(names)
    if NONE in positions:
        stranger = f"{labels.kind} {shown(names[positions.index(NONE)])}"
        raise LexitourError(f"the result has the {stranger}, which is not in this problem")
    return positions


def _times(problem: "Problem", tour: "Tour", positions: Sequence[int]) -> Iterator[Times]:
    if (clock := problem._shape.clock) is None or not tour.schedule:
        yield from [Times()] * (len(tour.legs) + 1)
        return
    for at, stop in enumerate(tour.schedule):
        stay = plain(float(clock.stays[positions[at]]))
        has_departure = at < len(tour.legs) and tour.legs[at].departs is not None
        idle = max(float(_sum([stop.leave, -stop.begin, -stay])), 0) if has_departure else 0
        early = plain(float(_sum([stop.begin, -stop.arrive])))
        yield Times(stop.arrive if at else None, early, stop.begin, stay, plain(idle), stop.leave)
    if len(tour.legs) == len(tour.cities):
        yield Times(arrive=end_of(tour))


def _sum(terms: Sequence[float | None]) -> decimal.Decimal:
    total = decimal.Decimal()
    for term in filter(None, terms):
        total = _DECIMAL.add(total, decimal.Decimal(str(term)))
    return total


def _add(record: dict[str, Any], name: str, word: str, value: object) -> None:
    while name in record:
        name = f"{word} {name}"
    record[name] = value
