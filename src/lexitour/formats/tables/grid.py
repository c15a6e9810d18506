"""A sheet's cells, whatever file they came from.

A long table repeats few texts, so a cell is a number that points at its text. Work in Python is
done once per text, and work per cell in NumPy.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lexitour.model.arrays import Flags, Ints, Longs
from lexitour.model.errors import LexitourError

HEAD_ROWS = 100
"""A header is looked for in this many rows."""


class Typed(str):
    """The text of a number that a workbook holds as a number, so its point is a decimal point."""

    __slots__ = ()


@dataclass(frozen=True)
class Grid:
    """Rows of any lengths, end to end. Text 0 is empty, and a text may occur more than once."""

    texts: NDArray[np.object_]
    codes: Ints  # per cell, its text
    firsts: Longs  # per row, its first cell; and the number of cells at the end
    lines: Longs  # per row, where the user finds it

    @classmethod
    def of_rows(
        cls, rows: Iterable[tuple[int, Sequence[Any]]], text_of: Callable[[Any], str] = str
    ) -> "Grid":
        """From each row's line and values."""
        known = _Numbering({"": 0})
        codes: list[int] = []
        firsts, lines = [0], []
        for line, row in rows:
            codes += map(known.__getitem__, row)
            firsts.append(len(codes))
            lines.append(line)
        texts = np.array(list(map(text_of, known)), dtype=object)
        return cls(texts, np.array(codes, np.int32), np.array(firsts), np.array(lines, np.int64))

    def widths(self, rows: Longs) -> Longs:
        return self.firsts[rows + 1] - self.firsts[rows]

    def row(self, row: int) -> list[str]:
        texts: list[str] = self.texts[self.codes[self.firsts[row] : self.firsts[row + 1]]].tolist()
        return texts


class _Numbering(dict[Any, int]):
    def __missing__(self, value: Any) -> int:
        self[value] = code = len(self)
        return code


class Sheet(NamedTuple):
    """The first rows are read at once, and the rest only when the header is understood."""

    source: str
    name: str | None  # None in a text file
    separator: str | None  # None in a workbook
    head: list[list[str]]
    head_lines: list[int]
    row_count: int  # at most
    load: Callable[[], Grid]

    @property
    def place(self) -> str:
        return self.source if self.name is None else f'{self.source}, sheet "{self.name}"'

    def at(self, line: int | np.integer) -> str:
        return f"{self.place}, {'line' if self.name is None else 'row'} {line}"


class Cells:
    """Some columns of some rows: the `texts` in them, and `codes[row, column]` into those."""

    def __init__(self, sheet: Sheet, grid: Grid, rows: Longs, columns: ArrayLike) -> None:
        self.sheet, self._grid, self._rows = sheet, grid, rows
        at = grid.firsts[rows][:, None] + np.asarray(columns, dtype=np.int64)
        self.codes: Ints = grid.codes.take(at, mode="clip")
        self.codes[at >= grid.firsts[rows + 1][:, None]] = 0
        self.texts: list[str] = []
        self._renumber(grid.texts)

    def blank_out(self, cells: tuple[Any, ...]) -> None:
        """Forget what some cells hold."""
        self.codes[cells] = len(self.texts)
        self._renumber(np.array([*self.texts, ""], dtype=object))

    def where(self, test: Callable[[str], object]) -> Flags:
        """Per cell, whether its text passes the test."""
        return np.fromiter(map(test, self.texts), np.bool_, len(self.texts))[self.codes]

    def place(self, text: int) -> str:
        """Where a text first stands."""
        return self.sheet.at(self._grid.lines[self._rows[(self.codes == text).any(1).argmax()]])

    def error(self, text: int, cause: str) -> LexitourError:
        return LexitourError(f"{self.place(text)}: {cause}")

    def first_of(self, texts: Sequence[int]) -> int:
        """Of some texts, the one that stands first."""
        return int(self.codes.flat[np.isin(self.codes, texts).argmax()])

    def _renumber(self, texts: NDArray[np.object_]) -> None:
        used = np.zeros(len(texts), dtype=np.bool_)
        used[self.codes] = True
        self.codes = (np.cumsum(used, dtype=np.int32) - 1).take(self.codes)
        self.texts = texts[used].tolist()
