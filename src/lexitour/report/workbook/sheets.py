"""Sheets that are filled from the top down, and set up for paper."""

import textwrap
from collections.abc import Sequence
from datetime import date, time, timedelta
from typing import Any

from lexitour.model.errors import LexitourError
from lexitour.model.wording import shown
from lexitour.report.workbook.cells import Cell, CellColumn

_LOOKS: dict[str, dict[str, Any]] = {
    "plain": {},
    "fact": {"align": "left"},
    "label": {"font_color": "#5b6573"},
    "title": {"bold": True, "font_size": 16},
    "section": {"bold": True, "font_size": 12},
    "heading": {"bold": True, "bg_color": "#edf0f4", "bottom": 1, "text_wrap": True},
    "body": {"bottom": 1, "bottom_color": "#d5dae2"},
}
_NARROWEST, _WIDEST = 4, 45  # in characters
_LONGEST_HEADER = 100  # of each half, which with its & signs doubled must fit in 255 together
_A4 = 9
_LINE, _TALLEST = 15, 409  # in points
_MOST_ROWS_ON_A_PAGE = 50


class Book:
    def __init__(self, workbook: Any, title: str) -> None:
        self.title, self._workbook = title, workbook
        self._formats: dict[tuple[str, str, str], Any] = {}
        self._sheets: list[Sheet] = []
        workbook.set_properties({"title": title[:250]})

    def sheet(self, name: str) -> "Sheet":
        self._sheets.append(Sheet(self, self._workbook.add_worksheet(name)))
        return self._sheets[-1]

    def format(self, look: str, code: str, align: str) -> Any:
        if (key := (look, code, align)) not in self._formats:
            style = {"valign": "top", "num_format": code or "General", **_LOOKS[look]}
            style |= {"text_wrap": True} if align == "wrap" else {"align": align} if align else {}
            style |= (
                {"align": "left", "indent": 1}
                if code == "@" and look in ("heading", "body")
                else {}
            )
            self._formats[key] = self._workbook.add_format(style)
        return self._formats[key]

    def close(self) -> None:
        for sheet in self._sheets:
            sheet.fit()
        self._workbook.close()


class Sheet:
    def __init__(self, book: Book, worksheet: Any) -> None:
        self._book, self._sheet, self._row = book, worksheet, 0
        self._widths: dict[int, int] = {}
        self._wrapped: list[tuple[int, int, str]] = []  # row, column and text
        worksheet.set_landscape()
        worksheet.set_paper(_A4)
        worksheet.set_margins(0.4, 0.4, 0.75, 0.6)
        worksheet.set_footer("&L&A&R&P / &N")
        worksheet.hide_gridlines(2)

    def add_line(self, text: str = "", look: str = "plain") -> None:
        """It runs on across the empty cells beside it."""
        if text:
            self._write(0, Cell(text[:1000]), look)
        if look == "title":
            self._sheet.set_row(self._row, 1.6 * _LINE)
        self._row += 1

    def add_fact(self, title: str, cell: Cell, remark: str = "") -> None:
        self._widen(0, self._write(0, Cell(title), "label"))
        self._widen(1, self._write(1, cell, "fact"))
        self._write(2, Cell(remark or None), "label")
        self._row += 1

    def add_table(self, columns: Sequence[CellColumn]) -> None:
        for at, (heading, cells) in enumerate(columns):
            is_text = all(isinstance(cell.value, str | None) for cell in cells)
            self._write(at, Cell(heading), "heading", "" if is_text else "right")
            self._widen(at, max(map(len, heading.split()), default=0) + 1)
            self._wrapped.append((self._row, at, heading))
        self._row += 1
        for cells in zip(*(column.cells for column in columns), strict=True):
            for at, cell in enumerate(cells):
                is_long = isinstance(cell.value, str) and (
                    len(cell.value) > _WIDEST or "\n" in cell.value
                )
                self._widen(at, self._write(at, cell, "body", "wrap" * is_long))
                self._wrapped += [(self._row, at, str(cell.value))] if is_long else ()
            self._row += 1

    def repeat_heading(self, caption: str) -> None:
        """The first row stays in view, and each printed page has it, under the caption."""
        self._sheet.freeze_panes(1, 2)
        self._sheet.repeat_rows(0)
        left, right = (_header(text) for text in (self._book.title, caption))
        self._sheet.set_header(f"&L&B{left}&R{right}")

    def fit(self) -> None:
        """Not every spreadsheet makes a row as tall as its text when it opens a file."""
        widths = {at: min(max(width, _NARROWEST), _WIDEST) for at, width in self._widths.items()}
        for at, width in widths.items():
            self._sheet.set_column(at, at, width + 2)
        lines: dict[int, int] = {}
        for row, at, text in self._wrapped:
            count = sum(
                len(textwrap.wrap(part, widths[at] + 1)) or 1 for part in text[:2000].split("\n")
            )
            lines[row] = max(lines.get(row, 1), count)
        for row, count in lines.items():
            self._sheet.set_row(row, min(_LINE * count + 1, _TALLEST))
        self._sheet.fit_to_pages(1, int(self._row <= _MOST_ROWS_ON_A_PAGE))

    def _widen(self, column: int, width: int) -> None:
        self._widths[column] = max(self._widths.get(column, 0), width)

    def _write(self, column: int, cell: Cell, look: str, align: str = "") -> int:
        """Each type has its own call, so no text is taken for a formula, a link or a number."""
        value, is_text = cell.value, isinstance(cell.value, str)
        # The format of text keeps it text when it is edited; but Excel shows a long one as ####.
        code = (
            "@" if isinstance(value, str) and len(value) < 256 and align != "right" else cell.format
        )
        place, style = (self._row, column), self._book.format(look, code, align)
        if value is None:
            self._sheet.write_blank(*place, None, style)
        elif is_text:
            if self._sheet.write_string(*place, value, style):
                raise LexitourError(f"a cell cannot hold {shown(value)}: it is too long")
        elif isinstance(value, bool):
            self._sheet.write_boolean(*place, value, style)
        elif isinstance(value, date | time | timedelta):
            self._sheet.write_datetime(*place, value, style)
        else:
            self._sheet.write_number(*place, value, style)
        return cell.width or (0 if value is None else len(str(value)))


def _header(text: str) -> str:
    """`&` begins a code there. A space keeps a digit from being read as part of one."""
    text = text[:_LONGEST_HEADER]
    while len(text.encode("utf-16-le")) // 2 + text.count("&") > _LONGEST_HEADER + 20:
        text = text[:-1]
    return " " + text.replace("&[", "& [").replace("&", "&&")
