"""A sheet's cells, whatever file they came from.

A long table repeats few texts, so a cell becomes a number that points at its text. Work in Python
is done once per text, and work per cell in NumPy.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lexitour.formats.tables.digits import Decimals
from lexitour.model.arrays import Flags, Ints, Longs
from lexitour.model.errors import LexitourError

HEAD_ROWS = 100
"""A header is looked for in this many rows."""

EMPTY = 0
"""Cell 0 of every grid belongs to no row and is empty, and so is text 0 of any cells."""

UNCOMPUTED = "#UNCOMPUTED"
"""Stands, with the cell's address after it, for a formula that no spreadsheet has worked out."""

SPREADSHEET_ERRORS = (
    "#N/A",
    "#REF!",
    "#VALUE!",
    "#NAME?",
    "#DIV/0!",
    "#NUM!",
    "#NULL!",
    UNCOMPUTED,
)


class Typed(str):
    """The text of a number that a workbook holds as a number, so its point is a decimal point."""

    __slots__ = ()


class Numbering(dict[Any, int]):
    """Gives each new key the next number."""

    def __missing__(self, key: Any) -> int:
        self[key] = number = len(self)
        return number


class Grid(ABC):
    """Rows of any lengths, whose cells are numbered end to end."""

    firsts: Ints  # per row, its first cell; and after the last row, the number of cells

    @abstractmethod
    def line(self, row: int | np.integer) -> int:
        """Where the user finds the row."""

    @abstractmethod
    def row(self, row: int | np.integer) -> list[str]:
        """The texts of one row."""

    @abstractmethod
    def coded(self, cells: Ints) -> tuple[list[str], Ints]:
        """The cells' texts as they first appear, and per cell the place of its own among them."""

    def decimals(self, cells: Ints) -> Decimals | None:
        """The cells as plain numbers, where the grid can tell without making their texts."""
        return None

    @cached_property
    def widths(self) -> Ints:
        """Per row, how many cells it has."""
        return np.diff(self.firsts)


class ListedGrid(Grid):
    """A grid of rows that come as lists of values, each row with its line."""

    def __init__(
        self, rows: Iterable[tuple[int, Sequence[Any]]], text_of: Callable[[Any], str] = str
    ) -> None:
        known = Numbering({"": EMPTY})
        codes, firsts, self._lines = [EMPTY], [1], []
        for line, row in rows:
            codes += map(known.__getitem__, row)
            firsts.append(len(codes))
            self._lines.append(line)
        self._texts = np.array(list(map(text_of, known)), dtype=object)
        self._codes, self.firsts = np.array(codes, dtype=np.int32), np.array(firsts, np.int32)

    def line(self, row: int | np.integer) -> int:
        return self._lines[row]

    def row(self, row: int | np.integer) -> list[str]:
        return list(self._texts[self._codes[self.firsts[row] : self.firsts[row + 1]]])

    def coded(self, cells: Ints) -> tuple[list[str], Ints]:
        order, codes = by_first_appearance(self._codes[np.append(EMPTY, cells)], len(self._texts))
        return self._texts[order].tolist(), codes[1:]


def by_first_appearance(codes: Ints, count: int) -> tuple[Longs, Ints]:
    """Those of `count` codes that occur, as they first do, and the codes renumbered. -1 stays."""
    first = np.full(count + 1, codes.size)
    np.minimum.at(first, codes.ravel(), np.arange(codes.size))
    order = np.argsort(first[:-1])[: np.count_nonzero(first[:-1] < codes.size)]
    new = np.full(count + 1, -1, dtype=np.int32)
    new[order] = np.arange(len(order))
    return order, new[codes]


class Sheet(NamedTuple):
    """The first rows are read at once, and the rest only when the header is understood."""

    source: str
    name: str | None  # None in a text file
    separator: str | None  # None in a workbook
    head: list[list[str]]
    head_lines: list[int]
    load: Callable[[], Grid]
    record: str | None = None  # what a row is called, where a programme wrote nothing but data
    values: Sequence[tuple[int, Sequence[Any]]] = ()  # the rows, where their cells have types

    @classmethod
    def of_rows(
        cls,
        source: str,
        rows: Sequence[tuple[int, Sequence[Any]]],
        text_of: Callable[[Any], str] = str,
    ) -> "Sheet":
        """From rows of values, each with its line."""
        head = [[*map(text_of, row)] for _, row in rows[:HEAD_ROWS]]
        lines = [line for line, _ in rows[:HEAD_ROWS]]
        return cls(source, None, None, head, lines, cache(lambda: ListedGrid(rows, text_of)))

    @property
    def has_decimal_points(self) -> bool:
        """Where commas or spaces part the cells, a point is a decimal point."""
        return self.separator in (",", " ")

    @property
    def place(self) -> str:
        return self.source if self.name is None else f'{self.source}, sheet "{self.name}"'

    def at(self, line: int) -> str:
        return f"{self.place}, {self.record or ('line' if self.name is None else 'row')} {line}"


class Cells:
    """Some columns of some rows: the `texts` in them, and `codes[row, column]` into those."""

    def __init__(self, sheet: Sheet, grid: Grid, rows: Ints, columns: ArrayLike) -> None:
        self.sheet, self.grid, self._rows = sheet, grid, rows
        wanted = np.asarray(columns, dtype=grid.firsts.dtype)
        # Rows rise, and nearly always without a gap.
        unbroken = len(rows) and rows[-1] - rows[0] == len(rows) - 1
        chosen = slice(rows[0], rows[-1] + 1) if unbroken else rows
        # NumPy is slow along a short last axis, so the sum runs down the columns.
        order: Any = "C" if len(wanted) < 8 else "K"
        self.indices = np.empty((len(rows), len(wanted)), dtype=wanted.dtype)
        np.add(wanted[:, None], grid.firsts[chosen], out=self.indices.T, order=order)
        short = np.flatnonzero(grid.widths[chosen] <= wanted.max())
        beyond = wanted >= grid.widths[rows[short], None]
        self.indices[short] = np.where(beyond, EMPTY, self.indices[short])

    @cached_property
    def _coded(self) -> tuple[list[str], Ints]:
        return self.grid.coded(self.indices.ravel())

    @property
    def texts(self) -> list[str]:
        return self._coded[0]

    @property
    def codes(self) -> Ints:
        return self._coded[1].reshape(self.indices.shape)

    def filled(self) -> Flags:
        """Per row, whether any of these cells holds more than spaces."""
        filled = np.array([bool(text.strip()) for text in self.texts])
        return np.asarray(filled[self.codes].any(axis=1))

    def place(self, text: int) -> str:
        """Where a text first stands."""
        return self.sheet.at(self.grid.line(self._rows[(self.codes == text).any(1).argmax()]))

    def error(self, text: int, cause: str) -> LexitourError:
        return LexitourError(f"{self.place(text)}: {cause}")
