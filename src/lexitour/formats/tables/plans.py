"""A plan as a table: a row for each leg."""

from typing import Any

from lexitour.formats.tables.finding import only, tables_in
from lexitour.formats.tables.names import labels_of, names
from lexitour.formats.tables.numbers import numbers
from lexitour.formats.tables.options import TableOptions
from lexitour.model.errors import LexitourError
from lexitour.model.inputs.headings import LEG_ROLES


def parse_plan(content: str | bytes, source: str) -> dict[str, Any]:
    """The first plan in the table, as a result document that `check` takes."""
    table = only(tables_in(content, source, TableOptions()), "a table")
    if table.kind != "leg list":
        raise LexitourError(f"{table.header_place}: a plan has the columns from, to and cost")
    roles = {role: columns[0] for role, columns in table.roles(LEG_ROLES).items()}
    roles |= {role: at for role in ("plan", "salesman") if (at := table.column(role)) is not None}
    rows = table.body()
    rows = rows[table.cells(rows, [roles["from"]]).filled()]
    costs = numbers(table.cells(rows, [roles.pop("cost")]), "cost", None)[:, 0]
    texts, positions = names(table.cells(rows, list(roles.values())), "label")
    labels = [*(labels_of([text])[0] for text in texts), None]
    legs = [
        dict(zip(roles, map(labels.__getitem__, row), strict=True)) for row in positions.tolist()
    ]
    tours: dict[object, dict[str, Any]] = {}
    for leg, cost in zip(legs, costs.tolist(), strict=True):
        if leg.get("plan") == legs[0].get("plan"):
            tour = tours.setdefault(leg.get("salesman"), {"legs": []})
            if leg["to"] is None:
                tour["cities"] = [leg["from"]]
            else:
                tour["legs"].append(leg | {"cost": cost})
    return {"tours": list(tours.values())}
