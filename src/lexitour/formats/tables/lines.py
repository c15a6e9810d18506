"""A sheet's rows, by where their cells begin and end and whether those are costs."""

import re
from itertools import islice
from typing import NamedTuple

from lexitour.formats.tables import asides
from lexitour.formats.tables.grid import HEAD_ROWS, Sheet
from lexitour.formats.tables.numbers import may_be_cost
from lexitour.model.limits import require_size

_JUDGED = 12  # cells of a row


class Line(NamedTuple):
    """A row that is not empty. Its filled cells lie in the columns from `first` up to `end`."""

    row: int
    first: int
    end: int
    cells: list[str]  # the first few, from column `first` on
    others: list[str]  # the first few that are filled, after that column

    def at(self, column: int) -> str:
        return "".join(self.cells[column - self.first :][:1]) if column >= self.first else ""

    @property
    def is_comment(self) -> bool:
        return self.cells[0].startswith(("#", "%", "//")) and not may_be_cost(self.cells[0])

    @property
    def has_costs(self) -> bool:
        cells = self.others or self.cells[:1]
        cells = [cell for cell in cells if not is_dash(cell)]
        costs = sum(map(may_be_cost, cells))
        if not cells:
            return not self.is_comment
        return 2 * costs >= len(cells) + (len(cells) != 2) and not self.is_comment


def lines_of(sheet: Sheet) -> list[Line]:
    """The rows, or none where they are too many for their width."""
    head = [line for at, row in enumerate(sheet.head) if (line := _line(at, row))]
    width = max((line.end for line in head), default=0)
    if sum(line.has_costs for line in head) > width + 3:
        return []
    if any(line.has_costs for line in head):
        require_size(sheet.place, stored_costs=(width - 1) ** 2)
    elif head:
        return []
    grid, lines = sheet.load(), list[Line]()
    for row in range(len(grid.widths)):
        if line := _line(row, grid.row(row)):
            lines.append(line)
            width = max(width, line.end)
            if len(lines) > width + HEAD_ROWS:
                return []
    require_size(sheet.place, stored_costs=(min(width, len(lines)) - 1) ** 2)
    return lines


def _line(row: int, cells: list[str]) -> Line | None:
    first = next((at for at, cell in enumerate(cells) if cell.strip()), None)
    if first is None:
        return None
    end = next(at for at in range(len(cells), first, -1) if cells[at - 1].strip())
    others = list(islice(filter(None, map(str.strip, cells[first + 1 :])), _JUDGED))
    return Line(row, first, end, [cell.strip() for cell in cells[first:end][:_JUDGED]], others)


def stated_count(line: Line) -> int | None:
    """The number of cities, if the line may say nothing else: `5`, `5 5` or `n = 5`."""
    match = re.fullmatch(r"(?:[^\W\d]+ ?[:=] ?)?([0-9]{1,7})(?: \1)?", " ".join(line.cells))
    return int(match[1]) if match else None


def is_footnote(line: Line) -> bool:
    """Whether a row below the costs has more letters than digits, and so is not one of theirs."""
    text = "".join(line.cells)
    is_label = len(line.cells) == 1 and " " not in text
    is_aside = line.is_comment or asides.is_total(line.cells[0])
    return is_aside or is_label or sum(map(str.isalpha, text)) > sum(map(str.isdigit, text))


def is_dash(text: str) -> bool:
    """Whether it is a sign that people put down a diagonal."""
    return text in ("x", "X", "*", "\\", "/", "---")
