"""A plan as a table: a row for each leg."""

from typing import Any

import numpy as np

from lexitour.formats.tables.finding import only, tables_in
from lexitour.formats.tables.names import name_of
from lexitour.formats.tables.numbers import numbers
from lexitour.formats.tables.options import TableOptions
from lexitour.model.errors import LexitourError
from lexitour.model.headings import LEG_ROLES


def parse_plan(content: str | bytes, source: str) -> dict[str, Any]:
    """The first plan in the table, as a result document that `check` takes."""
    table = only(tables_in(content, source, TableOptions()), "a table")
    if table.kind != "leg list":
        raise LexitourError(f"{table.header_place}: a plan has the columns from, to and cost")
    roles = {role: columns[0] for role, columns in table.roles(LEG_ROLES).items()}
    header = [heading.casefold() for heading in table.header]
    roles |= {role: header.index(role) for role in ("plan", "salesman") if role in header}
    rows = table.body()
    rows = rows[table.cells(rows, [roles["from"]]).filled()]
    costs = numbers(table.cells(rows, [roles.pop("cost")]), "cost", None)[:, 0]
    tours: dict[str, dict[str, Any]] = {}
    first = None
    for row, cost in zip(rows.tolist(), costs.tolist(), strict=True):
        cells = table.grid.row(row)
        leg: dict[str, Any] = {
            role: name_of("".join(cells[at : at + 1])) for role, at in roles.items()
        }
        first = first or leg
        if leg.get("plan") != first.get("plan"):
            continue
        tour = tours.setdefault(leg.get("salesman", ""), {"legs": []})
        if leg["to"]:
            stated = None if np.isnan(cost) else cost
            tour["legs"].append(leg | {"mode": leg.get("mode") or None, "cost": stated})
        else:
            tour["cities"] = [leg["from"]]
    return {"tours": list(tours.values())}
