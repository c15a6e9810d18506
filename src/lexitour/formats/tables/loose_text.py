"""Rows whose cells are parted by spaces or held in brackets, as programmes print them."""

import math
import re

from lexitour.formats.tables.grid import Sheet
from lexitour.model import limits

_BRACKETED_ROW = re.compile(r"[\[{(]([^][{}()]*)[\]})]")
_CELL = re.compile(r"""(?:"([^"]*)"|'([^']*)'|([^\s,"'][^\s,]*))""")
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_BETWEEN = re.compile(r"[][{}(),;\s]*")
_R_INDEX = re.compile(r"\[(?:,(\d+)|(\d+),)\]")


def bracketed(text: str, source: str) -> Sheet | None:
    """The rows of `[[0 5] [5 0]]`, `{{0, 5}, {5, 0}}` or `[0 5; 5 0]`, if the text is such."""
    if not re.search(r"(?:^|[=\[{(])\s*[\[{(]\s*[-+.\w\"']", text[: 2**12], re.MULTILINE):
        return None
    _require_few_cells(text, source)
    text = re.sub(r"(?<=[\s\]},])(?:#|//|%) .*|^(?:#|//|%).*", "", text, flags=re.MULTILINE)
    text = re.sub(
        r"""(?:np\.\w+|float)\(['"]?([-+.\w]*)['"]?\)|(?:np|math)\.(inf|nan)""", r"\1\2", text
    )
    found = [match for match in _BRACKETED_ROW.finditer(text) if match[1].strip()]
    if not found or "\n" in text[: found[0].start()].strip("[{(= \t\n"):
        return None
    rows, line, end = [], 1, 0
    for match in found:
        if end and not _BETWEEN.fullmatch(text, end, match.start()):
            return None
        line += text.count("\n", end, match.start())
        for part in re.split(r"(?<=[;\n])", match[1]) if len(found) == 1 else [match[1]]:
            if cells := ["".join(cell) for cell in _CELL.findall(part.rstrip(";"))]:
                rows.append((line, cells))
            line += part.count("\n")
        end = match.end()
    is_closed = sum(map(text.count, "[{(")) == sum(map(text.count, "]})"))
    if not is_closed or "\n" in text[end:].strip("]}),; \t\n"):
        return None
    return Sheet.of_rows(source, rows)._replace(separator=" ")


def spaced(text: str, source: str) -> Sheet:
    """The rows whose cells are parted by any run of spaces and tabs."""
    _require_few_cells(text, source)
    lines = enumerate(_R_INDEX.sub(r"\1\2", text).split("\n"), 1)
    rows = [
        (number, ["".join(word) for word in _WORD.findall(line)] if '"' in line else line.split())
        for number, line in lines
        if line.strip()
    ]
    return Sheet.of_rows(source, _unwrapped(rows))._replace(separator=" ")


def _unwrapped(rows: list[tuple[int, list[str]]]) -> list[tuple[int, list[str]]]:
    """After a count, the rows of a matrix may be broken into lines anywhere."""
    if len(rows) < 2 or len(rows[0][1]) != 1 or not re.fullmatch("[0-9]{1,6}", rows[0][1][0]):
        return rows
    size = int(rows[0][1][0])
    if size < 2 or len(rows) == size + 1 or sum(len(row) for _, row in rows[1:]) != size**2:
        return rows
    lines = [line for line, row in rows[1:] for _ in row]
    cells = [cell for _, row in rows[1:] for cell in row]
    return [rows[0], *((lines[at], cells[at : at + size]) for at in range(0, len(cells), size))]


def _require_few_cells(text: str, source: str) -> None:
    """Count the cells of a long text a piece at a time, before any is kept."""
    if len(text) > 2 * limits.MAX_STORED_COSTS:
        pieces = (text[at : at + 2**20] for at in range(0, len(text), 2**20))
        cells = sum(len(piece.replace(",", " ").split()) - 1 for piece in pieces)
        limits.require_size(source, stored_costs=cells - 2 * math.isqrt(cells))
