"""A tour as the rows of a table, in the order of travel. Each column sums to the tour's total.

With a clock there is a row for each stop, and otherwise for each leg.
"""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from lexitour.model.labels import Label
from lexitour.model.problem import Problem
from lexitour.model.result import Leg, Tour
from lexitour.model.stop_rows import MOMENTS, StopRow, Times, change_costs, stop_rows
from lexitour.report.layout import Column
from lexitour.report.measures import Measure, budgets_of, measures_of, totals_of
from lexitour.report.wording import has_modes

PASSED = "A city in brackets is only passed through on that leg."


class Row(NamedTuple):
    kind: Literal["leg", "extra", "total", "budget"]
    amounts: Mapping[str, float]
    number: str = ""
    origin: str = ""
    destination: str = ""
    group: str = ""
    mode: Label | None = None


class Itinerary(NamedTuple):
    rows: list[Row]
    places: list[Column]  # which leg or stop a row is
    ways: list[Column]  # its group, and last its mode, where the problem has them
    figures: list[Column]
    is_cut: bool

    @property
    def columns(self) -> list[Column]:
        return [*self.places, *self.ways, *self.figures]


def real_legs(tour: Tour) -> list[Leg]:
    """With each chain taken apart."""
    return [step for leg in tour.legs for step in leg.via or (leg,)]


def itinerary(
    problem: Problem, tour: Tour, groups: Mapping[Label, Label], most_legs: int | None = None
) -> Itinerary:
    rows, figures = (_by_stop if tour.schedule else _by_leg)(problem, tour, groups, most_legs)
    numbers, cities = [row.number for row in rows], [row.origin for row in rows]
    if tour.schedule:
        places = [Column("Stop", numbers, numeric=True), Column("City", cities)]
    else:
        places = [Column("Leg", numbers, numeric=True), Column("From", cities)]
        places.append(Column("To", [row.destination for row in rows]))
    ways = [Column("In group", [row.group for row in rows])] * bool(problem.groups)
    if has_modes(problem):
        ways.append(Column("Mode", ["" if row.mode is None else str(row.mode) for row in rows]))
    is_cut = most_legs is not None and len(tour.legs) > most_legs
    return Itinerary(rows, places, ways, figures, is_cut)


def telling_times(rows: Sequence[StopRow]) -> list[str]:
    """Those fields of `Times` that have something to say of these stops."""
    idle = {name for name in Times._fields if not any(getattr(row.times, name) for row in rows)}
    idle = idle - {*MOMENTS} | ({"begin"} if "wait_to_begin" in idle else set())
    return [name for name in Times._fields if name not in idle]


def time_title(field: str) -> str:
    return "Wait" if field == "wait_to_begin" else field.replace("_", " ").capitalize()


def _by_leg(
    problem: Problem, tour: Tour, groups: Mapping[Label, Label], most_legs: int | None
) -> tuple[list[Row], list[Column]]:
    """Where only the legs' costs count, a running total stands in for the row of totals."""
    rows = [*itertools.chain(*itertools.islice(_rows(problem, tour, groups), most_legs))]
    if not tour.totals:
        cost, costs = Measure.of(problem, "cost"), [row.amounts["cost"] for row in rows]
        cells = cost.column([*costs, *itertools.accumulate(costs)])
        own, running = cells[: len(rows)], cells[len(rows) :]
        return rows, [Column(cost.heading, own, True), Column("Total", running, True)]
    rows += _closing_rows(tour, budgets_of(problem))
    return rows, [_figures(measure, rows) for measure in measures_of(problem, tour.totals)]


def _by_stop(
    problem: Problem, tour: Tour, groups: Mapping[Label, Label], most_legs: int | None
) -> tuple[list[Row], list[Column]]:
    """Travel, waits and stays have a column each, and together make the tour's time."""
    stops, time = stop_rows(problem, tour), Measure.of(problem, "time")
    count = len(stops) if most_legs is None else min(len(stops), most_legs + 1)
    rows = [
        Row(
            "leg",
            stop.amounts if stop.leg else {name: x for name, x in stop.amounts.items() if x},
            str(stop.number) if stop.leg else "",
            str(stop.city),
            group=str(groups.get(stop.city, "")),
            mode=stop.mode,
        )
        for stop in stops[:count]
    ]
    budgets = {name: limit for name, limit in budgets_of(problem).items() if name != "time"}
    rows += _closing_rows(tour, budgets)

    def column(title: str, cells: list[str]) -> Column:
        return Column(title, cells + [""] * (len(rows) - len(cells)), numeric=True)

    def lengths(title: str, minutes: list[float | None]) -> Column:
        total = math.fsum(filter(None, minutes))
        return column(time.heading_for(title), time.column([*minutes[:count], total]))

    figures = [lengths("Travel", [stop.travel for stop in stops])]
    for field in telling_times(stops):
        values = [getattr(stop.times, field) for stop in stops]
        if field not in MOMENTS:
            figures.append(lengths(time_title(field), [value or None for value in values]))
            continue
        cells = [
            "" if value is None else moment_text(problem, value, stop.position)
            for value, stop in zip(values[:count], stops, strict=False)
        ]
        figures.append(column(time_title(field), cells))
    others = (each for each in measures_of(problem, tour.totals) if each.name != "time")
    return rows, figures + [_figures(measure, rows) for measure in others]


def moment_text(problem: Problem, moment: float, city: int) -> str:
    """As times were typed. Where they were bare numbers, with the decimals of the legs' times."""
    if problem._names.calendar.format:
        return problem._names.moment(moment, city)
    return Measure.of(problem, "time")._replace(unit="").text(moment)


def _closing_rows(tour: Tour, budgets: Mapping[str, float]) -> list[Row]:
    total = Row("total", totals_of(tour), origin="Total")
    return [total, Row("budget", budgets, origin="Budget")] if budgets else [total]


def _figures(measure: Measure, rows: Sequence[Row]) -> Column:
    cells = measure.column([row.amounts.get(measure.name) for row in rows])
    return Column(measure.heading, cells, numeric=True)


def _rows(problem: Problem, tour: Tour, groups: Mapping[Label, Label]) -> Iterator[list[Row]]:
    """Leg by leg. A city's amounts share the row that arrives there, if their columns are free."""
    amounts = problem._shape.amounts
    on_cities = {name: each for name, each in problem.city_quantities.items() if name in amounts}
    on_cities = {
        name: each for name, each in on_cities.items() if each or not amounts[name].on_legs
    }
    shares_row = not any(amounts[name].on_legs for name in on_cities)
    is_closed = len(tour.legs) == len(tour.cities)

    def in_city(city: Label) -> dict[str, float]:
        return {name: each.get(city, 0) for name, each in on_cities.items()}

    def stay(city: Label) -> list[Row]:
        there = in_city(city)
        return [Row("extra", there, origin=f"in {city}")] if any(there.values()) else []

    for at, (leg, change) in enumerate(zip(tour.legs, change_costs(problem, tour), strict=True)):
        rows = stay(leg.origin) if at == 0 and not (shares_row and is_closed) else []
        rows += _leg_rows(at + 1, leg, groups)
        if shares_row and on_cities:
            rows[-1] = rows[-1]._replace(amounts={**rows[-1].amounts, **in_city(leg.destination)})
        elif on_cities and leg.destination != tour.cities[0]:
            rows += stay(leg.destination)
        if change:
            rows.append(Row("extra", {"cost": change}, origin="change"))
        yield rows


def _leg_rows(number: int, leg: Leg, groups: Mapping[Label, Label]) -> Iterator[Row]:
    steps = leg.via or (leg,)
    for at, step in enumerate(steps, 1):
        is_first, is_last = at == 1, at == len(steps)
        yield Row(
            "leg",
            {"cost": step.cost, **step.quantities},
            str(number) if is_first else "",
            str(step.origin) if is_first else f"({step.origin})",
            str(step.destination) if is_last else f"({step.destination})",
            str(groups.get(step.destination, "")) if is_last else "",
            step.mode,
        )
