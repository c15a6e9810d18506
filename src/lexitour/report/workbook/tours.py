"""A tour's sheet: a row for each stop."""

from collections.abc import Iterator

from lexitour.formats.tables import tour_sheets as headings
from lexitour.model.problem import Problem
from lexitour.model.result import Tour
from lexitour.model.stop_rows import MOMENTS, StopRow, details_of, groups_by_city, stop_rows
from lexitour.report.itinerary import telling_times, time_title
from lexitour.report.measures import Measure, measures_of, totals_of
from lexitour.report.wording import has_modes
from lexitour.report.workbook.cells import (
    Cell,
    CellColumn,
    amount_cells,
    holds_numbers,
    label_cell,
    moment_cell,
    own_cell,
)


class TourColumns:
    """What all tours share is worked out once."""

    def __init__(self, problem: Problem) -> None:
        details, self._problem = problem._details, problem
        self._city_heading = headings.city_heading(problem)
        self._groups = groups_by_city(problem)
        columns = list(zip(*details.rows.values(), strict=True))
        is_text_file = all(isinstance(cell, str | None) for cells in columns for cell in cells)
        labels = headings.column_of_labels(problem)
        if labels is not None and details.headings[labels].strip() != self._city_heading:
            labels = None
        self._own = {  # their columns, and whether each is text that holds numbers
            at: is_text_file and holds_numbers(cells)
            for at, cells in enumerate(columns)
            if at != labels
        }
        groups = [self._groups.get(city) for city in details.rows]
        if any(all(map(headings.is_label, cells, groups)) for cells in columns):
            self._groups = {}

    def __call__(self, tour: Tour) -> list[CellColumn]:
        """Where and when come first, then the leg, the totals, and the user's own columns."""
        problem, rows = self._problem, stop_rows(self._problem, tour)
        columns = [
            CellColumn(headings.STOP, [Cell(row.number) for row in rows]),
            CellColumn(self._city_heading, [label_cell(row.city) for row in rows]),
        ]
        if self._groups:
            groups = [label_cell(self._groups.get(row.city)) for row in rows]
            columns.append(CellColumn("Group", groups))
        columns += self._schedule(rows) if tour.schedule else ()
        columns += self._legs(tour, rows)
        for measure in measures_of(problem, totals_of(tour)):
            cells = amount_cells(measure, [row.so_far[measure.name] for row in rows])
            columns.append(CellColumn(measure.heading_for(f"{measure.title} so far"), cells))
        details = [details_of(problem, row.city) for row in rows]
        for at, as_number in self._own.items():
            cells = [own_cell(own[at], as_number) for own in details]
            columns.append(CellColumn(problem._details.headings[at], cells))
        return columns

    def _schedule(self, rows: list[StopRow]) -> Iterator[CellColumn]:
        problem, time = self._problem, Measure.of(self._problem, "time")
        for field in telling_times(rows):
            if field in MOMENTS:
                cells = [moment_cell(problem, getattr(r.times, field), r.position) for r in rows]
                yield CellColumn(time_title(field), cells)
            else:
                cells = amount_cells(time, [getattr(row.times, field) or None for row in rows])
                yield CellColumn(time.heading_for(time_title(field)), cells)

    def _legs(self, tour: Tour, rows: list[StopRow]) -> Iterator[CellColumn]:
        problem = self._problem
        yield CellColumn(headings.FROM, [label_cell(row.origin) for row in rows])
        if has_modes(problem):
            yield CellColumn(headings.MODE, [label_cell(row.mode) for row in rows])
        if (clock := problem._shape.clock) is not None and clock.departures is not None:
            pairs = zip(tour.legs, rows, strict=False)
            cells = [
                moment_cell(problem, leg.departs, row.position, exact=True) for leg, row in pairs
            ]
            yield CellColumn(headings.DEPARTS, [Cell(), *cells])
        if any(leg.via for leg in tour.legs):
            passed = (", ".join(str(step.origin) for step in leg.via[1:]) for leg in tour.legs)
            yield CellColumn("Via", [Cell(), *(Cell(text[:30_000] or None) for text in passed)])
        on_legs = [{"cost": leg.cost, **leg.quantities} for leg in tour.legs]
        for measure in measures_of(problem, on_legs[0] if on_legs else {}):
            cells = amount_cells(measure, [None, *(each[measure.name] for each in on_legs)])
            yield CellColumn(headings.leg_heading(problem, measure.name), cells)
