"""A plan's tours side by side: each with its base, its times and its totals."""

from collections.abc import Sequence

from lexitour.model.problem import Problem
from lexitour.model.result import Tour
from lexitour.model.stop_rows import end_of, positions_in
from lexitour.report.itinerary import moment_text
from lexitour.report.layout import Column
from lexitour.report.measures import measures_of, totals_of, totals_text


def is_team(problem: Problem) -> bool:
    return bool(problem._shape.bases)


def stop_count(problem: Problem, tour: Tour) -> int:
    """A base is no stop."""
    return len(tour.cities) - is_team(problem)


def tour_name(problem: Problem, number: int, tour: Tour) -> str:
    return f"Salesman {number}" + (f" from {tour.cities[0]}" if problem.bases else "")


def tour_title(problem: Problem, number: int, tour: Tour) -> str:
    """`Salesman 2 from Leeds, 08:00 to 15:42, cost 61.20 km, time 7 h 42 min`."""
    parts = [tour_name(problem, number, tour)]
    parts += [" to ".join(span_texts(problem, tour))] if tour.schedule else []
    return ", ".join([*parts, totals_text(problem, totals_of(tour))])


def span_of(problem: Problem, tour: Tour) -> list[tuple[float, int]]:
    """When and where a tour with a schedule begins, and when and where it ends."""
    last = tour.legs[-1].destination if tour.legs else tour.cities[0]
    places = positions_in(problem._network.cities, [tour.cities[0], last])
    return [(tour.schedule[0].begin, places[0]), (end_of(tour), places[1])]


def span_texts(problem: Problem, tour: Tour) -> list[str]:
    return [moment_text(problem, *each) for each in span_of(problem, tour)]


def team_columns(problem: Problem, tours: Sequence[Tour]) -> list[Column]:
    """A row for each tour."""
    columns = [
        Column("Salesman", [str(number) for number in range(1, len(tours) + 1)], numeric=True),
        Column("Base", [str(tour.cities[0]) for tour in tours]),
        Column("Stops", [str(stop_count(problem, tour)) for tour in tours], numeric=True),
    ]
    if tours[0].schedule:
        begins, ends = zip(*(span_texts(problem, tour) for tour in tours), strict=True)
        columns += [Column("Begins", begins, numeric=True), Column("Ends", ends, numeric=True)]
    for measure in measures_of(problem, totals_of(tours[0])):
        cells = measure.column([totals_of(tour)[measure.name] for tour in tours])
        columns.append(Column(measure.heading, cells, numeric=True))
    return columns
