"""Whether the numbers along a table's top and side are labels, or the first city's costs.

A symmetric matrix without labels also repeats its first row down its side.
"""

import logging
from itertools import combinations

from lexitour.formats.tables.grid import Sheet
from lexitour.formats.tables.names import is_whole
from lexitour.formats.tables.numbers import number
from lexitour.model.errors import LexitourError

log = logging.getLogger(__name__)

_JUDGED = 12  # rows and columns


class Edges:
    """The top left of a table, from its corner on."""

    def __init__(self, sheet: Sheet, row: int, column: int) -> None:
        self._sheet, self._line = sheet, sheet.head_lines[row]
        rows = [[*cells[column:][:_JUDGED], *[""] * _JUDGED] for cells in sheet.head[row:]]
        rows = [cells for cells in rows if any(map(str.strip, cells))][:_JUDGED]
        size = min(len(rows), max(at + 1 for at, cell in enumerate(rows[0]) if cell.strip()))
        self._texts = [[cell.strip() for cell in cells[:size]] for cells in rows[:size]]
        self._top, self._side = self._texts[0][1:], [cells[0] for cells in self._texts[1:]]
        self._pairs = list(combinations(range(1, size), 2))

    def may_be_costs(self) -> bool:
        """Whether all of it is symmetric, and the top is no numbering."""
        is_symmetric = self._top == self._side and self._is_symmetric_within()
        return is_symmetric and len(self._top) > 1 and not is_numbering(self._top)

    def are_labels(self) -> bool:
        """Where nothing tells, an error asks."""
        top, side, has_corner = self._top, self._side, bool(self._texts[0][0])
        if len(top) < 2:
            return False
        if not has_corner and all(self._texts[at][at] for at in range(1, len(self._texts))):
            return True  # The corner is no part of the diagonal.
        matches = sum(bool(one) and one == other for one, other in zip(top, side, strict=True))
        if not has_corner and top != side and 2 * matches > len(top):
            raise self.doubt()
        if not all(map(may_be_label, top + side)):
            return False
        if top == side and any(
            label.startswith("0") and len(label) > 1 and label.isdecimal() for label in top
        ):
            return True
        if top != side:
            is_reordered = len(set(top)) == len(top) > 3 and set(top) == set(side)
            is_numbered = is_numbering(top) and (is_numbering(side) or not has_corner)
            return is_reordered or (is_numbered and len(top) > 2)
        if len(set(top)) < len(top):
            return False
        if not self._is_symmetric_within():
            return len(top) > 2 or not has_corner
        labels = [*map(float, top)]
        if has_corner:
            if self._is_metric() or not is_numbering(top):
                return False
        elif max(labels) - min(labels) == len(labels) - 1:
            return True
        elif self._is_metric() and len(labels) > 2:
            return False
        elif self._are_unlike_costs(labels) or (labels == sorted(labels) and len(labels) > 3):
            advice = "if it is costs, give --labels none"
            log.warning("%s: the first row is taken for labels; %s", self._sheet.place, advice)
            return True
        raise self.doubt()

    def doubt(self) -> LexitourError:
        return LexitourError(
            f"{self._sheet.at(self._line)}: this row and the first column may be labels or "
            "costs; give --labels both for labels, or --labels none or top for costs"
        )

    def _cost(self, tail: int, head: int) -> float:
        return number(self._texts[tail][head])

    def _is_symmetric_within(self) -> bool:
        return all(self._texts[a][b] == self._texts[b][a] for a, b in self._pairs)

    def _is_metric(self) -> bool:
        """Distances obey the triangle inequality, give or take their rounding. Labels need not."""
        sides = ((self._cost(0, a), self._cost(0, b), self._cost(a, b)) for a, b in self._pairs)
        return all(2 * max(three) <= sum(three) + 1 for three in sides)

    def _are_unlike_costs(self, labels: list[float]) -> bool:
        costs = [self._cost(*pair) for pair in self._pairs]
        are_larger = not any(2 * cost >= min(labels) for cost in costs)
        return are_larger or not any(cost <= 2 * max(labels) for cost in costs)


def may_be_label(number: str) -> bool:
    """Whether it is a whole number or a code of digits, such as 007."""
    return is_whole(number) or number.isdecimal()


def is_numbering(labels: list[str]) -> bool:
    """Such as 0, 1, 2 or V1, V2, V3."""
    prefix = labels[0][:-1]
    return labels in ([f"{prefix}{at + first}" for at in range(len(labels))] for first in (0, 1))
