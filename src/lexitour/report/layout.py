"""Lines and tables of plain text. Rich's own tables take seconds for many thousand legs."""

from collections.abc import Sequence
from typing import NamedTuple

# Characters that would steer the terminal or reorder the text around them.
_STEERING = (
    *range(0x20),
    *range(0x7F, 0xA0),
    *range(0x2028, 0x202F),
    *range(0x2066, 0x206A),
    *range(0xFFFE, 0x10000),  # XML cannot hold these
)
_ESCAPES = {code: chr(code).encode("unicode_escape").decode() for code in _STEERING}
_GUTTER = "  "


class Line(NamedTuple):
    text: str = ""
    style: str = ""  # in Rich's words, such as "bold green"


class Column(NamedTuple):
    title: str
    cells: Sequence[str]
    numeric: bool = False


Fact = tuple[str, str, str]
"""A title, its text, and their style."""


def printable(label: object) -> str:
    """The label's text, with control characters spelled out."""
    return str(label).translate(_ESCAPES)


def table(columns: Sequence[Column], *, unicode: bool) -> list[Line]:
    """A heading, a rule and one line per row. No cell is cut or wrapped."""
    aligned = [_aligned(column) for column in columns]
    heading, *rows = (_GUTTER.join(cells).rstrip() for cells in zip(*aligned, strict=True))
    stroke = "\N{BOX DRAWINGS LIGHT HORIZONTAL}" if unicode else "-"
    rule = _GUTTER.join(stroke * len(cells[0]) for cells in aligned)
    return [Line(heading, "bold"), Line(rule, "dim"), *map(Line, rows)]


def facts(rows: Sequence[Fact]) -> list[Line]:
    """A line for each, with the texts in line."""
    _, *titles = _aligned(Column("", [title for title, _, _ in rows]))
    pairs = zip(titles, rows, strict=True)
    return [Line(title + _GUTTER + printable(text), style) for title, (_, text, style) in pairs]


def _aligned(column: Column) -> list[str]:
    cells = [*map(printable, [column.title, *column.cells])]
    widths = [_width(cell) for cell in cells]
    widest = max(widths)
    fills = (" " * (widest - width) for width in widths)
    pairs = zip(cells, fills, strict=True)
    return [fill + cell if column.numeric else cell + fill for cell, fill in pairs]


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)
