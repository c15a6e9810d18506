"""The columns beside a leg list in which `convert` keeps the rest of a problem."""

from typing import Any

from lexitour.formats.json_text import parse_json
from lexitour.formats.tables.layout import Table
from lexitour.model.errors import naming
from lexitour.model.result import require_format
from lexitour.model.wording import shown

TABLE_FORMAT = "lexitour-table/1"
HEADINGS = ("lexitour field", "as JSON")


def has_settings(table: Table) -> bool:
    return table.kind != "matrix" and HEADINGS[0] in table.header[:-1]


def settings(table: Table) -> dict[str, Any]:
    """The fields, as in a problem document."""
    rows, column = table.body(), table.header.index(HEADINGS[0])
    fields: dict[str, Any] = {}
    for row in rows[table.cells(rows, [column]).filled()].tolist():
        name, text, *_ = (cell.strip() for cell in [*table.grid.row(row)[column:], ""])
        if name in fields:
            raise table.error(row, f"the field {shown(name)} is given twice")
        # Spreadsheets save these two words in capitals.
        text = text.lower() if text in ("TRUE", "FALSE") else text
        fields[name] = parse_json(text, f"{table.place(row)}, field {shown(name)}")
    with naming(table.sheet.place):
        require_format(fields, TABLE_FORMAT)
    fields.pop("format", None)
    return fields
