"""Rows of a table that are no data: totals, units, remarks and repeated headers."""

import logging
import re
from collections.abc import Sequence

from lexitour.formats.tables.layout import Table
from lexitour.model.arrays import Ints
from lexitour.model.wording import counted, listed

log = logging.getLogger(__name__)

_TOTAL = re.compile(r"((grand|sub) ?)?(totals?|sum|summe|gesamt|totale|totaal|average):?", re.I)


def is_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(text.strip()))


def pass_over(table: Table, rows: Ints, needed: Sequence[int], last: int) -> None:
    """Note rows that lack a `needed` cell but are asides, and refuse any other.

    `last` is the last row of data, below which a lone text is a footnote.
    """
    skipped = []
    for row in table.filled_from(rows, 0).tolist():
        cells = [cell.strip() for cell in table.grid.row(row)]
        filled = [cell for cell in cells if cell]
        lacking = [at for at in needed if not "".join(cells[at : at + 1])]
        units = row == table.header_row + 1 and not any(map(str.isdigit, "".join(filled)))
        unheaded = not any(cell and name for cell, name in zip(cells, table.header, strict=False))
        if (
            any(map(is_total, filled))
            or filled[0].startswith("#")
            or (units and len(lacking) == len(needed))
            or (len(filled) == 1 and (row > last or unheaded))
        ):
            skipped.append((row, filled))
        else:
            raise table.error(
                row, f"the cell under {listed(table.header[at] for at in lacking)} is empty"
            )
    if skipped:
        row, filled = skipped[0]
        more = f", and {counted(len(skipped) - 1, 'more row')} like it" if skipped[1:] else ""
        log.warning(
            "%s: passed over %s, which is no data%s", table.place(row), listed(filled, 3), more
        )
