"""An XLSX workbook as sheets."""

import contextlib
import io
import math
from collections.abc import Iterator, Sequence
from datetime import date, time, timedelta
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from lexitour.formats.tables.grid import HEAD_ROWS, ListedGrid, Sheet, Typed
from lexitour.formats.tables.survey import Survey, surveys
from lexitour.model.dates import iso_text
from lexitour.model.errors import LexitourError
from lexitour.model.values import plain
from lexitour.model.wording import listed, shown, suggestion


def sheets(data: bytes, source: str, wanted: Sequence[str]) -> list[Sheet]:
    """The wanted sheets, or else all that are visible."""
    with _explained(source):
        surveyed = surveys(data, source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        tabs = [tab for tab in book.sheets_metadata if tab.typ == SheetTypeEnum.WorkSheet]
        names = [_called(name, [tab.name for tab in tabs], source) for name in wanted]
        names = names or [tab.name for tab in tabs if tab.visible == SheetVisibleEnum.Visible]
        return [_sheet(book, name, surveyed[name], source) for name in dict.fromkeys(names)]


def _called(name: str, names: list[str], source: str) -> str:
    for own in names:
        if own.strip().casefold() == name.strip().casefold():
            return own
    hint = suggestion(name, names) or f"; there are {listed(names)}"
    raise LexitourError(f"{source}: there is no sheet {shown(name)}{hint}")


def _sheet(book: CalamineWorkbook, name: str, survey: Survey, source: str) -> Sheet:
    survey.require_room(f"{source}, sheet {shown(name)}")
    sheet = book.get_sheet_by_name(name)
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    for (row, column), fault in survey.faults.items():
        if 0 < row <= len(rows) and column <= len(rows[row - 1]):
            rows[row - 1][column - 1] = fault
    # A cell merged down a column, such as a country beside its cities, holds for each row.
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        for cells in rows[top + 1 : bottom + 1] if left == right else ():
            cells[left : left + 1] = rows[top][left : left + 1]
    # True would be counted as the same value as 1.
    filled = [
        (number, [*map(_text, row)] if bool in map(type, row) else row)
        for number, row in enumerate(rows, 1)
        if row.count("") < len(row)
    ]
    head = [[*map(_text, row)] for _, row in filled[:HEAD_ROWS]]
    lines = [number for number, _ in filled[:HEAD_ROWS]]
    return Sheet(source, name, None, head, lines, lambda: ListedGrid(filled, _text))


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return Typed(plain(value) if math.isfinite(value) else value)
    if isinstance(value, date | time):
        return iso_text(value)
    return str(value) if isinstance(value, timedelta) else value


@contextlib.contextmanager
def _explained(source: str) -> Iterator[None]:
    """Zip, XML and Calamine each fail in several ways, and a panic in Rust is no `Exception`."""
    try:
        yield
    except (LexitourError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        cause = " ".join(str(error).split())[:100]
        raise LexitourError(f"{source}: the workbook is damaged or cut short: {cause}") from None
