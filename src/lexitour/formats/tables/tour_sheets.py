"""A plan's workbook read back, perhaps after stops were moved by hand.

The order of the rows is the order of travel. A row's `From` tells whether its leg is still the one
that was written. Times and totals are not read, since `check` works them out.
"""

import logging
import math
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from lexitour.formats.tables import workbook
from lexitour.formats.tables.departures import (
    SAME_MOMENT,
    amount_in,
    departure_in,
    has_timetable,
    ways_of,
)
from lexitour.formats.tables.grid import Sheet, Typed
from lexitour.formats.tables.names import cleaned
from lexitour.model.labels import Label, Labels
from lexitour.model.problem import Problem
from lexitour.model.shape import NONE
from lexitour.model.wording import counted
from lexitour.report.measures import MINUTES, Measure
from lexitour.report.wording import has_modes

log = logging.getLogger(__name__)

STOP, CITY, FROM, MODE, DEPARTS = "Stop", "City", "From", "Mode", "Departs"

_ROWS_OVER_HEADER = 20


class _Row(NamedTuple):
    place: str
    city: Label
    cells: Mapping[str, str]  # by heading


def column_of_labels(problem: Problem) -> int | None:
    """The column of the user's own table that names the cities."""
    details = problem._details
    for at in range(len(details.headings)):
        if all(is_label(cells[at], city) for city, cells in details.rows.items()):
            return at
    return None


def is_label(cell: object, label: Label | None) -> bool:
    return cell == label or cleaned("" if cell is None else str(cell)) == (
        "" if label is None else str(label)
    )


def city_heading(problem: Problem) -> str:
    """The user's own word, such as `Customer`."""
    at = column_of_labels(problem)
    heading = "" if at is None else problem._details.headings[at].strip()
    return CITY if heading in ("", STOP, FROM, MODE, DEPARTS) else heading


def leg_heading(problem: Problem, quantity: str) -> str:
    measure = Measure.of(problem, quantity)
    is_travel = quantity == "time" and problem._shape.amounts["time"].on_cities is not None
    is_travel |= problem._shape.has_waits(quantity)
    heading = measure.heading_for("Travel") if is_travel else measure.heading
    return f"Leg's {heading}" if heading in (STOP, CITY, FROM, MODE, DEPARTS) else heading


def parse_tour_sheets(data: bytes, source: str, problem: Problem) -> dict[str, Any] | None:
    """The plan, as `check` takes it; None if no sheet has the columns of a tour."""
    names = [city_heading(problem), CITY]
    found = [_rows(sheet, names, problem) for sheet in workbook.sheets(data, source, ())]
    tours = [rows for rows in found if rows is not None]
    if not tours:
        return None
    # A sheet whose stops have all been moved away is no tour.
    least = 2 if problem._shape.bases else 1
    tours = [rows for rows in tours if len({row.city for row in rows}) >= least]
    cities = problem._network.cities
    new_legs = sum(
        FROM in row.cells and _label(cities, row.cells[FROM]) != earlier.city
        for rows in tours
        for earlier, row in pairwise(rows)
    )
    lists = [_cities(rows, problem) for rows in tours]
    is_stated = not new_legs and all(
        len(rows) == len(own) + (problem.closed and len(own) > 1)
        and (len(problem.modes) == 1 or all(row.cells.get(MODE) for row in rows[1:]))
        for rows, own in zip(tours, lists, strict=True)
    )
    if new_legs:
        moved = f"stops were moved, which makes {counted(new_legs, 'new leg')}"
        log.warning("%s: %s; the times and totals in the sheets are out of date", source, moved)
    elif any(map(_is_renumbered, tours)):
        log.warning("%s: the order of the rows counts, not their numbers; sort them", source)
    if is_stated:
        return {"tours": [_tour(problem, *pair) for pair in zip(tours, lists, strict=True)]}
    if problem._costs.mode_count > 1:
        log.warning("%s: each leg takes the best mode that the rules allow", source)
    return {"tours": lists}


def _rows(sheet: Sheet, city_headings: list[str], problem: Problem) -> list[_Row] | None:
    heads = ([cell.strip() for cell in cells] for cells in sheet.head[:_ROWS_OVER_HEADER])
    first, header = next(
        ((at, cells) for at, cells in enumerate(heads) if STOP in cells), (0, list[str]())
    )
    if not header or not (FROM in header or {*city_headings} & {*header}):
        return None
    # Without the city list, the user's own heading is not known.
    where = next((header.index(h) for h in city_headings if h in header), header.index(STOP) + 1)
    columns = {heading: at for at, heading in reversed([*enumerate(header)])}
    if not has_modes(problem):
        columns.pop(MODE, None)  # then it is the user's own
    grid, rows = sheet.load(), []
    for at in range(first + 1, len(grid.widths)):
        texts = grid.row(at)
        place, cells = (
            f"{sheet.place}, row {grid.line(at)}",
            {h: texts[c] for h, c in columns.items()},
        )
        city = _label(problem._network.cities, "".join(texts[where : where + 1]))
        if city != "":
            rows.append(_Row(place, city, cells))
    return rows


def _label(labels: Labels, text: str) -> Label:
    """The problem's own, where it has one; `check` names the others."""
    for spelling in (str(text), cleaned(str(text))):
        if (at := labels.find([spelling])[0]) != NONE:
            return labels.names[at]
    return spelling


def _cities(rows: list[_Row], problem: Problem) -> list[Label]:
    """Without the row of the return, which in a ring stays behind when the first stop is moved."""
    cities = [row.city for row in rows]
    earlier = cities[:-1] if problem._shape.is_ring else cities[:-1][:1]
    return cities[:-1] if problem.closed and cities[-1] in earlier else cities


def _is_renumbered(rows: list[_Row]) -> bool:
    numbers = [float(row.cells[STOP]) for row in rows if isinstance(row.cells[STOP], Typed)]
    return numbers != sorted(numbers)


def _tour(problem: Problem, rows: list[_Row], cities: list[Label]) -> dict[str, Any]:
    legs = []
    for earlier, row in pairwise(rows):
        text = row.cells.get(MODE)
        mode = _label(problem._network.modes, text) if text else problem.modes[0]
        leg = {"from": earlier.city, "to": row.city, "mode": mode}
        legs.append(leg | dict(_which_one(problem, leg, row)))
    return {"cities": cities, "legs": legs}


def _which_one(problem: Problem, leg: dict[str, Label], row: _Row) -> Iterator[tuple[str, Any]]:
    """The fields that tell the leg from others of its pair and mode."""
    shape, clock = problem._shape, problem._shape.clock
    costs = shape.amounts["cost"].on_legs
    has_others = costs is not None and costs.mode_count > shape.mode_count and not problem._chains
    if not (has_others or has_timetable(problem)) or (found := ways_of(problem, leg)) is None:
        return
    tail, head, ways = found
    if clock is not None and has_timetable(problem):
        stated = departure_in(problem, leg, row.cells.get(DEPARTS, ""), row.place)
        ways = ways[clock.departs(tail, head, ways) == stated]
        if stated < math.inf:
            yield "departs", stated
    on_legs = {name: each for name, each in shape.amounts.items() if each.on_legs}
    for name, amounts in on_legs.items():
        amount = amount_in(row.cells.get(leg_heading(problem, name), ""))
        slack = SAME_MOMENT if Measure.of(problem, name).unit == MINUTES else 0
        fitting = ways[np.isclose(amounts.of_legs(tail, head, ways), amount, 1e-14, slack)]
        ways = fitting if len(fitting) else ways
    if len(ways):
        own = {name: float(each.of_legs(tail, head, ways[0])) for name, each in on_legs.items()}
        yield "cost", own.pop("cost")
        yield "quantities", own
