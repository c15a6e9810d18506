"""Rows of a table that are no data: totals, units, remarks and repeated headers."""

import logging
import re
from collections.abc import Sequence

from lexitour.formats.tables.layout import Table
from lexitour.model.arrays import Ints
from lexitour.model.wording import counted, listed

log = logging.getLogger(__name__)

_TOTAL = re.compile(r"((grand|sub) ?)?(totals?|sum|summe|gesamt|totale|totaal|average):?", re.I)
_NO_UNIT = re.compile(r"[-:\u2013\u2014]*")


def is_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(text.strip()))


def body(table: Table, needed: Sequence[int]) -> Ints:
    """The table's rows, less a first one of units or dashes, with no name in a `needed` cell."""
    rows = table.body()
    cells = [cell.strip() for cell in table.grid.row(rows[0])] if len(rows) else []
    names = [cell for at in needed for cell in cells[at : at + 1]]
    if not all(map(_NO_UNIT.fullmatch, names)) or any(map(str.isdigit, "".join(cells))):
        return rows
    if any(cells):
        _note(table, [(rows[0], [cell for cell in cells if cell])])
    return rows[1:]


def pass_over(table: Table, rows: Ints, needed: Sequence[int], last: int) -> None:
    """Note rows that lack a `needed` cell but are asides, and refuse any other.

    `last` is the last row of data, below which a lone text is a footnote.
    """
    skipped = []
    for row in table.filled_from(rows, 0).tolist():
        cells = [cell.strip() for cell in table.grid.row(row)]
        filled = [cell for cell in cells if cell]
        lacking = [at for at in needed if not "".join(cells[at : at + 1])]
        unheaded = not any(cell and name for cell, name in zip(cells, table.header, strict=False))
        if (
            any(map(is_total, filled))
            or filled[0].startswith("#")
            or (len(filled) == 1 and (row > last or unheaded))
        ):
            skipped.append((row, filled))
        else:
            headings = [table.header[at] for at in lacking]
            where = f"under {listed(headings)}" if all(headings) else "for the city"
            raise table.error(row, f"the cell {where} is empty")
    if skipped:
        _note(table, skipped)


def _note(table: Table, skipped: Sequence[tuple[int, list[str]]]) -> None:
    row, filled = skipped[0]
    more = f", and {counted(len(skipped) - 1, 'more row')} like it" if skipped[1:] else ""
    log.warning("%s: passed over %s, which is no data%s", table.place(row), listed(filled, 3), more)
