"""A tour as the rows of a table, in the order of travel. Each column sums to the tour's total."""

import itertools
from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

from lexitour.model.labels import Label
from lexitour.model.problem import Problem
from lexitour.model.result import Leg, Tour
from lexitour.report.measures import Measure, measures_of, totals_of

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
    figures: list[tuple[str, list[str]]]  # each column's heading, and a cell for each row
    is_cut: bool


def real_legs(tour: Tour) -> list[Leg]:
    """With each chain taken apart."""
    return [step for leg in tour.legs for step in leg.via or (leg,)]


def itinerary(
    problem: Problem, tour: Tour, groups: Mapping[Label, str], most_legs: int | None = None
) -> Itinerary:
    """Where only the legs' costs count, a running total stands in for the row of totals."""
    totals = totals_of(tour)
    rows = [*itertools.chain(*itertools.islice(_rows(problem, tour, groups), most_legs))]
    is_cut = most_legs is not None and len(tour.legs) > most_legs
    if not tour.totals:
        cost, costs = Measure.of(problem, "cost"), [row.amounts["cost"] for row in rows]
        running = cost.column([*itertools.accumulate(costs)])
        return Itinerary(rows, [(cost.heading, cost.column(costs)), ("Total", running)], is_cut)
    rows.append(Row("total", totals, origin="Total"))
    if problem.budgets:
        rows.append(Row("budget", problem.budgets, origin="Budget"))
    figures = [
        (measure.heading, measure.column([row.amounts.get(measure.name) for row in rows]))
        for measure in measures_of(problem, totals)
    ]
    return Itinerary(rows, figures, is_cut)


def groups_by_city(problem: Problem) -> dict[Label, str]:
    return {city: str(name) for name, cities in problem.groups.items() for city in cities}


def _rows(problem: Problem, tour: Tour, groups: Mapping[Label, str]) -> Iterator[list[Row]]:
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

    for at, (leg, change) in enumerate(zip(tour.legs, _changes(problem, tour), strict=True)):
        rows = stay(leg.origin) if at == 0 and not (shares_row and is_closed) else []
        rows += _leg_rows(at + 1, leg, groups)
        if shares_row and on_cities:
            rows[-1] = rows[-1]._replace(amounts={**rows[-1].amounts, **in_city(leg.destination)})
        elif on_cities and leg.destination != tour.cities[0]:
            rows += stay(leg.destination)
        if change:
            rows.append(Row("extra", {"cost": change}, origin="change"))
        yield rows


def _leg_rows(number: int, leg: Leg, groups: Mapping[Label, str]) -> Iterator[Row]:
    steps = leg.via or (leg,)
    for at, step in enumerate(steps, 1):
        is_first, is_last = at == 1, at == len(steps)
        yield Row(
            "leg",
            {"cost": step.cost, **step.quantities},
            str(number) if is_first else "",
            str(step.origin) if is_first else f"({step.origin})",
            str(step.destination) if is_last else f"({step.destination})",
            groups.get(step.destination, "") if is_last else "",
            step.mode,
        )


def _changes(problem: Problem, tour: Tour) -> list[float]:
    """What it costs to go on after each leg."""
    matrix = problem._shape.change_costs
    if matrix is None or not tour.legs:
        return [0.0] * len(tour.legs)
    position = {mode: at for at, mode in enumerate(problem.modes)}
    modes = [position[leg.mode] for leg in tour.legs]
    costs: list[float] = matrix[modes, modes[1:] + modes[:1]].tolist()
    return costs if problem._shape.is_ring else [*costs[:-1], 0.0]
