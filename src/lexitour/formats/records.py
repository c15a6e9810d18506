"""A JSON list of rows or of objects, as a sheet."""

import json
import math
from typing import Any

from lexitour.formats.tables.grid import Sheet, Typed
from lexitour.model.errors import LexitourError
from lexitour.model.wording import shown


def sheet_of(records: list[Any], source: str) -> Sheet:
    """Objects' keys become the header."""
    kinds = set(map(type, records))
    if kinds == {dict}:
        header = list(dict.fromkeys(key for record in records for key in record))
        rows = [(1, header), *enumerate(([*map(own.get, header)] for own in records), 1)]
    elif kinds == {list}:
        rows = list(enumerate(records, 1))
    else:
        expected = "a problem is an object of fields, a matrix or a list of rows"
        raise LexitourError(f"{source}: {expected}, not {shown(records)}")
    texts = [(number, [*map(cell_text, row)]) for number, row in rows]
    sheet = Sheet.of_rows(source, texts, cell_text)
    return sheet._replace(separator=",", record="item", values=rows)


def cell_text(value: Any) -> str:
    if isinstance(value, str):
        return value if value.isascii() else value.encode(errors="replace").decode()
    if type(value) is float and math.isfinite(value):
        return Typed(value)
    return "" if value is None else json.dumps(value)
