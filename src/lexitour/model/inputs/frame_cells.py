"""A frame's cells as the texts that a file would have, so that one reader serves both."""

from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np

from lexitour.model.arrays import Longs
from lexitour.model.inputs.moment_columns import TextColumn
from lexitour.model.values import as_whole, is_missing


def is_empty(cell: object) -> bool:
    is_no_time = isinstance(cell, np.datetime64 | np.timedelta64) and np.isnat(cell)
    return bool(is_missing(cell) or is_no_time or type(cell).__name__ == "NaTType")


def plain_cell(cell: object) -> object:
    """As one of Python's own types, and None for an empty one."""
    if is_empty(cell):
        return None
    if isinstance(cell, np.datetime64):
        return cell.astype("datetime64[us]" if "T" in str(cell) else "datetime64[D]").item()
    if isinstance(cell, np.timedelta64):
        return timedelta(seconds=float(cell / np.timedelta64(1, "s")))
    return cell.item() if isinstance(cell, np.generic) else cell


def plain_cells(cells: Any, rows: Longs) -> list[object]:
    if type(cells) is np.ndarray and cells.dtype.kind in "iubf":
        own = cells[rows]
        return list(np.where(own == own, own.astype(object), np.array(None)))
    return [plain_cell(cells[row]) for row in rows.tolist()]


def cell_text(cell: object) -> str:
    if isinstance(cell, str):
        return cell
    if is_empty(cell):
        return ""
    if isinstance(cell, list | tuple | set | np.ndarray):
        return "; ".join(map(cell_text, cell))
    cell = plain_cell(cell)
    if isinstance(cell, datetime):
        return cell.isoformat(" ")
    if isinstance(cell, date | time):
        return cell.isoformat()
    if isinstance(cell, timedelta) and cell >= timedelta():
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(cell if (whole := as_whole(cell)) is None else whole)


def text_column(heading: str, cells: Any, place: Callable[[int], str]) -> TextColumn:
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "iufmM":
        distinct, codes = np.unique(np.asarray(cells), return_inverse=True)
        found = TextColumn(heading, [*map(cell_text, distinct)], codes, place)
    else:
        found = TextColumn.of(heading, [*map(cell_text, cells)], place)
    # A frame holds a date as its midnight.
    if all(text.endswith(" 00:00:00") for text in found.texts if text):
        return found._replace(texts=[text.removesuffix(" 00:00:00") for text in found.texts])
    return found
