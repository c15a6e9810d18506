"""The columns beside a leg list in which `convert` keeps the rest of a problem."""

from typing import Any

from lexitour.formats.json_text import parse_json
from lexitour.formats.tables.layout import Table
from lexitour.model.amount_fields import DEPARTS, named
from lexitour.model.errors import LexitourError, naming
from lexitour.model.result import require_format
from lexitour.model.wording import shown

TABLE_FORMAT = "lexitour-table/1"
HEADINGS = ("lexitour field", "as JSON")


def has_settings(table: Table) -> bool:
    return table.kind != "matrix" and table.column(HEADINGS[0]) is not None


def columns_named(table: Table, fields: dict[str, Any], setting: str) -> dict[str, int]:
    """Take out of the fields a setting that gives some quantities, or the departures, a column."""
    with naming(table.header_place):
        given = fields.pop(setting, {})
        moments = (
            {DEPARTS: given.pop(DEPARTS)} if isinstance(given, dict) and DEPARTS in given else {}
        )
        headings = named(given, setting, "a heading each") | moments
        return {name: table.headings.position(heading) for name, heading in headings.items()}


def settings(table: Table) -> dict[str, Any]:
    """The fields, as in a problem document."""
    rows, columns = table.body(), [at for at in map(table.column, HEADINGS) if at is not None]
    if len(columns) < len(HEADINGS):
        raise LexitourError(f"{table.header_place}: the column {shown(HEADINGS[1])} is missing")
    fields: dict[str, Any] = {}
    for row in rows[table.cells(rows, columns).filled()].tolist():
        name, text = ("".join(table.grid.row(row)[at : at + 1]).strip() for at in columns)
        if name in fields:
            raise table.error(row, f"the field {shown(name)} is given twice")
        # Spreadsheets save these two words in capitals.
        text = text.lower() if text in ("TRUE", "FALSE") else text
        fields[name] = parse_json(text, f"{table.place(row)}, field {shown(name)}")
    with naming(table.sheet.place):
        require_format(fields, TABLE_FORMAT)
    fields.pop("format", None)
    return fields
