"""An XLSX, XLS or ODS workbook as sheets."""

import contextlib
import io
import math
import zipfile
from collections.abc import Iterator, Sequence
from datetime import date, time, timedelta
from typing import Any, Protocol

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from lexitour.formats import reading
from lexitour.formats.tables import ods_survey, survey
from lexitour.formats.tables.grid import Sheet, Typed
from lexitour.formats.tables.merges import Merge, unmerge
from lexitour.model.errors import LexitourError
from lexitour.model.inputs.dates import iso_text
from lexitour.model.values import plain
from lexitour.model.wording import listed, shown, suggestion


class _Book(Protocol):
    is_visible: dict[str, bool]

    def cells(self, name: str, place: str) -> tuple[list[list[Any]], list[Merge]]:
        """A sheet's rows, all of one length, and its merged cells."""


class _ZippedBook:
    """XLSX or ODS."""

    def __init__(self, data: bytes, source: str) -> None:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > reading.MAX_FILE_BYTES:
                raise LexitourError(f"{reading.too_large(source)} once unpacked")
            is_ods = "content.xml" in archive.namelist()
            self._surveys = (ods_survey.surveys if is_ods else survey.surveys)(archive, source)
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.is_visible = {
            tab.name: tab.visible == SheetVisibleEnum.Visible
            for tab in self._book.sheets_metadata
            if tab.typ == SheetTypeEnum.WorkSheet
        }

    def cells(self, name: str, place: str) -> tuple[list[list[Any]], list[Merge]]:
        found = self._surveys[name]
        found.require_room(place)
        sheet = self._book.get_sheet_by_name(name)
        rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
        if found.faults:  # They may lie outside the cells that Calamine takes for filled.
            height, width = map(
                max, zip((0, len(rows[0]) if rows else 0), *found.faults, strict=True)
            )
            rows += [[] for _ in range(height - len(rows))]
            for cells in rows:
                cells += [""] * (width - len(cells))
        for (row, column), fault in found.faults.items():
            rows[row - 1][column - 1] = fault
        return rows, sheet.merged_cell_ranges or found.merges


def sheets(data: bytes, source: str, wanted: Sequence[str]) -> list[Sheet]:
    """The wanted sheets, or else all that are visible."""
    with _explained(source):
        book = _opened(data, source)
        names = [_called(name, list(book.is_visible), source) for name in wanted]
        names = names or [name for name, is_visible in book.is_visible.items() if is_visible]
        return [_sheet(book, name, source) for name in dict.fromkeys(names)]


def _opened(data: bytes, source: str) -> _Book:
    if data.startswith(b"PK"):
        return _ZippedBook(data, source)
    from lexitour.formats.tables.xls import XlsBook

    return XlsBook(data, source)


def _called(name: str, names: list[str], source: str) -> str:
    for own in names:
        if own.strip().casefold() == name.strip().casefold():
            return own
    hint = suggestion(name, names) or f"; there are {listed(names)}"
    raise LexitourError(f"{source}: there is no sheet {shown(name)}{hint}")


def _sheet(book: _Book, name: str, source: str) -> Sheet:
    rows, merges = book.cells(name, f"{source}, sheet {shown(name)}")
    unmerge(rows, merges)
    filled = [(number, row) for number, row in enumerate(rows, 1) if row.count("") < len(row)]
    # True would be counted as the same value as 1.
    told = [(at, [*map(_text, row)] if bool in map(type, row) else row) for at, row in filled]
    return Sheet.of_rows(source, told, _text)._replace(name=name, values=filled)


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
    """The libraries each fail in several ways, and a panic in Rust is no `Exception`."""
    try:
        yield
    except (LexitourError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        cause = " ".join(str(error).split())[:100]
        raise LexitourError(f"{source}: the workbook is damaged or cut short: {cause}") from None
