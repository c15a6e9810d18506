"""A plan as a table: a row for each leg."""

import contextlib
import json
import math
from collections.abc import Iterable
from functools import partial
from typing import Any

from lexitour.formats.tables.departures import departure_in, has_timetable
from lexitour.formats.tables.finding import only, tables_in
from lexitour.formats.tables.layout import Table
from lexitour.formats.tables.names import guarded, labels_of, name_of, names
from lexitour.formats.tables.numbers import numbers
from lexitour.formats.tables.options import TableOptions
from lexitour.model.amount_fields import DEPARTS
from lexitour.model.arrays import Ints
from lexitour.model.errors import LexitourError
from lexitour.model.inputs.headings import LEG_ROLES
from lexitour.model.problem import Problem

PLAN_HEADINGS = ("plan", "salesman", "leg", *LEG_ROLES)
VIA = "via"

_PREFIX = "quantity "


def quantity_heading(name: str) -> str:
    """The cell over a quantity's column: its name, unless that would be taken for another."""
    if name_of(guarded(name)) != name or not name.isprintable():
        return _PREFIX + json.dumps(name)
    is_taken = name.casefold() in (*PLAN_HEADINGS, VIA) or name.startswith(_PREFIX)
    return _PREFIX + name if is_taken else guarded(name)


def parse_plan(
    content: str | bytes,
    source: str,
    quantities: Iterable[str] = (),
    problem: Problem | None = None,
) -> dict[str, Any]:
    """The first plan in the table, as a result document that `check` takes.

    The columns of the `quantities` tell apart legs that differ only in those, and so does
    `departs` if the problem has a timetable.
    """
    table = only(tables_in(content, source, TableOptions()), "a table")
    if table.kind != "leg list":
        raise LexitourError(f"{table.header_place}: a plan has the columns from, to and cost")
    roles = {role: at for role in LEG_ROLES if (at := table.column(role)) is not None}
    if len(roles) < len(LEG_ROLES):  # With all four, a quantity such as distance is no rival.
        roles = {role: columns[0] for role, columns in table.roles(LEG_ROLES).items()}
    roles |= {role: at for role in ("plan", "salesman") if (at := table.column(role)) is not None}
    rows = table.body()
    rows = rows[table.cells(rows, [roles["from"]]).filled()]
    costs = numbers(table.cells(rows, [roles.pop("cost")]), "cost", None)[:, 0]
    is_own = table.header[: len(PLAN_HEADINGS)] == list(PLAN_HEADINGS)
    amounts = {
        name: numbers(table.cells(rows, [table.header.index(heading)]), name, None)[:, 0].tolist()
        for name in quantities
        if is_own and (heading := name_of(quantity_heading(name))) in table.header
    }
    texts, positions = names(table.cells(rows, list(roles.values())), "label")
    labels = [*(labels_of([text])[0] for text in texts), None]
    legs = [
        dict(zip(roles, map(labels.__getitem__, row), strict=True)) for row in positions.tolist()
    ]
    departs = _departures(table, rows, legs, problem)
    tours: dict[object, dict[str, Any]] = {}
    for at, (leg, cost) in enumerate(zip(legs, costs.tolist(), strict=True)):
        if leg.get("plan") == legs[0].get("plan"):
            tour = tours.setdefault(leg.get("salesman"), {"legs": []})
            if leg["to"] is None:
                tour["cities"] = [leg["from"]]
            else:
                stated = {name: column[at] for name, column in amounts.items()}
                more: dict[str, Any] = {"quantities": stated} if stated else {}
                more |= {DEPARTS: departs[at]} if math.isfinite(departs[at]) else {}
                tour["legs"].append(leg | {"cost": cost} | more)
    return {"tours": list(tours.values())}


def _departures(table: Table, rows: Ints, legs: list[Any], problem: Problem | None) -> list[float]:
    """As the numbers that were written, or as the problem's times were typed."""
    if not (problem and has_timetable(problem)) or (column := table.column(DEPARTS)) is None:
        return [math.inf] * len(rows)
    cells = table.cells(rows, [column])
    with contextlib.suppress(LexitourError):
        return list(numbers(cells, DEPARTS, None)[:, 0].tolist())
    texts = (cells.texts[code] for code in cells.codes[:, 0].tolist())
    places = map(table.place, rows.tolist())
    return list(map(partial(departure_in, problem), legs, texts, places))
