"""The binary workbooks of Excel 97 to 2003.

Calamine would give their errors as empty cells, and allocate the size that a sheet claims.
"""

import io
from typing import Any

import xlrd  # type: ignore[import-untyped]

from lexitour.formats.tables.merges import Merge
from lexitour.formats.tables.survey import Survey, uncomputed_at
from lexitour.model.errors import LexitourError

_XLWT_SIGNATURE = b"\x5c\x00\x70\x00None "  # the record that names who saved the file


class XlsBook:
    """The sheets by name, each with whether it is visible."""

    def __init__(self, data: bytes, source: str) -> None:
        try:
            self._book = xlrd.open_workbook(
                file_contents=data, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
            )
        except xlrd.XLRDError as error:
            if "encrypted" in str(error) or "EncryptedPackage".encode("utf-16-le") in data:
                cause = "the workbook has a password; save it without one"
                raise LexitourError(f"{source}: {cause}") from None
            raise
        self._is_by_xlwt = _XLWT_SIGNATURE in data[: 2**12]
        self.is_visible = {sheet.name: not sheet.visibility for sheet in self._book.sheets()}

    def cells(self, name: str, place: str) -> tuple[list[list[Any]], list[Merge]]:
        sheet = self._book.sheet_by_name(name)
        values = {
            (row, column): value
            for row in range(sheet.nrows)
            for column, cell in enumerate(sheet.row(row))
            if (value := self._value(cell, row, column)) != ""
        }
        height, width = (max((cell[axis] + 1 for cell in values), default=0) for axis in (0, 1))
        Survey(height, width, len(values)).require_room(place)
        rows = [[values.get((row, at), "") for at in range(width)] for row in range(height)]
        ranges = sheet.merged_cells
        return rows, [((top, left), (end - 1, stop - 1)) for top, end, left, stop in ranges]

    def _value(self, cell: Any, row: int, column: int) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, self._book.datemode)
            return moment.time() if cell.value < 1 else moment
        # xlwt stores an empty text for every formula.
        if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value and self._is_by_xlwt:
            return uncomputed_at(row + 1, column + 1)
        return cell.value
