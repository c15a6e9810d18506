"""A dual simplex on a dense inverse, for programmes of some hundred rows.

A tree search makes thousands of solves of a few iterations each. At this size HiGHS spends most of
such a solve in setting up, while here a solve starts at once and a probe leaves the inverse alone.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from lexitour.model.arrays import Bytes, Flags, Floats, Ints
from lexitour.simplex.interface import Entries, Outcome
from lexitour.simplex.inverting import IN_BASIS, Elimination, invert
from lexitour.simplex.pivoting import INFEASIBLE, iterate
from lexitour.simplex.refreshing import compress, find_duals, refresh
from lexitour.simplex.tableau import (
    BASIC,
    COST,
    LANES,
    LINE_LOWER,
    LINE_UPPER,
    LINE_VALUE,
    LOWER,
    MOST_PENDING,
    MOVE,
    ORIGIN,
    PIVOT_ROW,
    PLACE,
    SCRATCH,
    SHAKEN_COST,
    STATE,
    TIGHT,
    UPPER,
    VALUE,
    Matrix,
    Tableau,
)

MOST_ROWS = ORIGIN

_FAR = 1e5  # stands for a row's missing side: no row's activity comes near
_MOST_DRIFT = 1e-7
_CALL_SECONDS = 2.5e-5
_OUTCOMES = tuple(Outcome)
_SHAKES = np.random.default_rng(0).uniform(1e-5, 1e-4, 8191)  # for costs near 100; a prime number


class Snapshot(NamedTuple):
    """A solved programme with its inverse, from which any `DenseSimplex` can go on."""

    numbers: Floats
    line_numbers: Floats
    places: Ints
    inverse: Floats
    entries: Entries


class DenseSimplex:
    def __init__(self) -> None:
        self._rows = self._columns = self._entries = 0
        self._calls = 0
        self._square = np.zeros(0)  # kept, since fresh memory is slow to touch
        self._is_indexed = False
        self._matrix = Matrix.with_room(0, 0)
        self._tableau = _blank_tableau(0, 0)
        self._state = self._tableau.state[0]
        self._saved: list[Floats | Ints] = []  # what a probe changes

    @property
    def work(self) -> float:
        return 1.3e-10 * int(self._state["work"]) + _CALL_SECONDS * self._calls

    def clear(self) -> None:
        """Drop the programme, but keep its memory."""
        self._rows = self._columns = self._entries = 0
        self._restart()

    def add_columns(self, names: Ints, costs: Floats, entries: Entries, count: int) -> None:
        new = len(costs)
        self._make_room(self._rows, self._columns + new, self._entries + count)
        block = self._tableau.numbers[:, ORIGIN + self._columns : ORIGIN + self._columns + new]
        block[:UPPER] = 0.0
        block[UPPER], block[COST] = 1.0, costs
        np.add(costs, _SHAKES.take(names % len(_SHAKES)), out=block[SHAKEN_COST])
        self._columns += new
        self._append(entries, count)

    def add_rows(self, lower: Floats, upper: Floats, entries: Entries, count: int) -> None:
        rows = self._rows + len(lower)
        self._make_room(rows, self._columns, self._entries + count)
        block = self._tableau.numbers[:, ORIGIN - rows : ORIGIN - self._rows][:, ::-1]
        np.maximum(lower, -_FAR, out=block[LOWER])
        np.minimum(upper, _FAR, out=block[UPPER])
        self._rows = rows
        self._append(entries, count)

    def keep_only(self, rows: Flags, columns: Flags) -> None:
        self._refresh_if_rows_are_new()
        tableau, matrix, tight = self._tableau, self._matrix, int(self._state["slots"])
        new_row = np.cumsum(rows, dtype=np.int32) - 1
        new_column = np.cumsum(columns, dtype=np.int32) - 1
        row_count, column_count = int(new_row[-1]) + 1, int(new_column[-1]) + 1

        row, column = matrix.row[: self._entries], matrix.column[: self._entries]
        kept = np.flatnonzero(rows[row] & columns[column])
        count = len(kept)
        matrix.row[:count], matrix.column[:count] = new_row[row[kept]], new_column[column[kept]]
        matrix.value[:count] = matrix.value[kept]

        first = ORIGIN - self._rows
        stays = np.concatenate((rows[::-1], columns))
        numbers, places = tableau.numbers, tableau.places
        numbers[:, ORIGIN - row_count : ORIGIN + column_count] = numbers[
            :, first + stays.nonzero()[0]
        ]
        basic = places[BASIC, : self._rows] - first
        lines_stay = stays[basic]
        gaps = np.flatnonzero(~lines_stay[:row_count])
        movers = row_count + np.flatnonzero(lines_stay[row_count:])
        tableau.inverse[gaps] = tableau.inverse[movers]
        tableau.line_numbers[:, gaps] = tableau.line_numbers[:, movers]
        basic[gaps] = basic[movers]
        basic = (np.cumsum(stays) - 1 - row_count)[basic[:row_count]]
        places[BASIC, :row_count] = ORIGIN + basic
        places[TIGHT, :tight] = new_row[places[TIGHT, :tight]]
        places[PLACE, places[TIGHT, :tight]] = np.arange(tight)
        places[PLACE, ~basic[basic < 0]] = ~np.flatnonzero(basic < 0)

        self._rows, self._columns, self._entries = row_count, column_count, count
        self._state["lines"] = row_count
        self._is_indexed = False

    def set_bounds(self, lower: Flags, upper: Flags) -> None:
        columns = slice(ORIGIN, ORIGIN + self._columns)
        self._tableau.numbers[LOWER, columns] = lower
        self._tableau.numbers[UPPER, columns] = upper

    def solve(self, cutoff: float, should_stop: Callable[[], bool]) -> Outcome:
        tableau, matrix = self._tableau, self._matrix
        self._saved = []
        self._calls += 1
        stretch = 50 + 200_000_000 // (self._rows**2 + 20 * self._entries + 50_000)  # about 10 ms
        allowance = 2 * stretch + 60 * self._rows
        may_restart = True
        while allowance > 0:
            if not self._refresh() < _MOST_DRIFT:
                if not may_restart:
                    break
                self._restart()
                may_restart = False
                continue
            outcome = _OUTCOMES[
                iterate(tableau, matrix.by_row, matrix.by_column, cutoff, stretch, False)
            ]
            if outcome is not Outcome.UNFINISHED or should_stop():
                return outcome
            allowance -= stretch
        self._restart()
        return Outcome.FAILED

    def probe(self, column: int, value: bool, cutoff: float, iterations: int) -> float:
        tableau, matrix, state = self._tableau, self._matrix, self._state
        lines = (tableau.places[BASIC, : self._rows] == ORIGIN + column).nonzero()[0]
        if not len(lines):
            return 0.0
        live = slice(ORIGIN - self._rows, ORIGIN + self._columns)
        changing: list[Floats | Ints] = [tableau.numbers[:COST, live], tableau.line_numbers]
        changing.append(tableau.places)
        if not self._saved:
            self._saved = [array.copy() for array in changing]
        before, slots = state["objective"], state["slots"]
        tableau.line_numbers[LINE_LOWER : LINE_UPPER + 1, lines[0]] = value
        tableau.numbers[LOWER : UPPER + 1, ORIGIN + column] = value
        outcome = iterate(tableau, matrix.by_row, matrix.by_column, cutoff, iterations, True)
        rise = float(state["objective"] - before)
        for array, saved in zip(changing, self._saved, strict=True):
            array[:] = saved
        state["objective"], state["slots"], state["pending"] = before, slots, 0
        self._calls += 1
        return math.inf if outcome == INFEASIBLE else rise

    def objective(self) -> float:
        return float(self._state["objective"])

    def solution(self) -> tuple[Floats, Floats]:
        """The duals are those of the true costs, not the shaken ones."""
        tableau, rows = self._tableau, self._rows
        numbers = tableau.numbers
        find_duals(tableau, self._matrix.by_row, numbers[COST], numbers[PIVOT_ROW])
        numbers[VALUE][tableau.places[BASIC, :rows]] = tableau.line_numbers[LINE_VALUE, :rows]
        values = numbers[VALUE, ORIGIN : ORIGIN + self._columns].copy()
        return values, numbers[PIVOT_ROW, ORIGIN - rows : ORIGIN][::-1].copy()

    def ray(self) -> Floats | None:
        tableau, line = self._tableau, int(self._state["blocked"])
        ray = -tableau.numbers[PIVOT_ROW, ORIGIN - self._rows : ORIGIN][::-1]
        if (variable := tableau.places[BASIC, line]) < ORIGIN:
            ray[~(variable - ORIGIN)] = 1.0
        rises = tableau.line_numbers[LINE_VALUE, line] < tableau.line_numbers[LINE_LOWER, line]
        return ray if rises else -ray

    def basic(self) -> Ints:
        self._refresh_if_rows_are_new()
        return self._tableau.places[BASIC, : self._rows] - ORIGIN

    def basis(self) -> Bytes:
        """The status of each slack, last row first, and of each column."""
        basic = self.basic()
        live = slice(ORIGIN - self._rows, ORIGIN + self._columns)
        status = self._tableau.numbers[MOVE, live].astype(np.int8)
        status[self._rows + basic] = IN_BASIS
        return status

    def take_basis(self, status: Bytes) -> None:
        """Go on from a basis of this programme, or from that of all slacks if it is singular."""
        self._index()
        size = int(np.count_nonzero(status[self._rows :] == IN_BASIS))
        if size * size > len(self._square):
            self._square = np.zeros(2 * size * size)
        live = slice(ORIGIN - self._rows, ORIGIN + self._columns)
        self._tableau.numbers[MOVE, live] = np.minimum(status, 0)
        room = Elimination.within(self._square, size, self._columns)
        if not invert(self._tableau, self._matrix.by_row, status, room):
            self._restart()

    def snapshot(self) -> Snapshot:
        self._refresh_if_rows_are_new()
        tableau, rows, count = self._tableau, self._rows, self._entries
        row, column, value = self._matrix[:3]
        self._state["work"] += 20 * rows * self._state["slots"]
        return Snapshot(
            tableau.numbers[:, ORIGIN - rows : ORIGIN + self._columns].copy(),
            tableau.line_numbers[:, :rows].copy(),
            tableau.places[:, :rows].copy(),
            tableau.inverse[:rows, : self._state["slots"]].copy(),
            Entries(row[:count].copy(), column[:count].copy(), value[:count].copy()),
        )

    def restore(self, snapshot: Snapshot) -> None:
        rows, slots = snapshot.inverse.shape
        columns, count = snapshot.numbers.shape[1] - rows, len(snapshot.entries.value)
        self._make_room(rows, columns, count)
        tableau = self._tableau
        tableau.numbers[:, ORIGIN - rows : ORIGIN + columns] = snapshot.numbers
        tableau.line_numbers[:, :rows], tableau.places[:, :rows] = snapshot[1:3]
        tableau.inverse[:rows, :slots], tableau.inverse[:rows, slots:] = snapshot.inverse, 0.0
        self._rows, self._columns, self._entries = rows, columns, 0
        self._state["lines"], self._state["slots"] = rows, slots
        self._state["work"] += 10 * rows * slots
        self._append(snapshot.entries, count)

    def _refresh(self) -> float:
        self._index()
        return refresh(self._tableau, self._matrix.by_row, self._matrix.by_column)

    def _index(self) -> None:
        if not self._is_indexed:
            matrix, state, count = self._matrix, self._state, self._entries
            state["rows"], state["columns"], state["entries"] = self._rows, self._columns, count
            state["work"] += 40 * count
            row, column = matrix.row[:count], matrix.column[:count]
            compress(matrix.by_row, self._rows, row, column, matrix.value)
            compress(matrix.by_column, self._columns, column, row, matrix.value)
            self._is_indexed = True

    def _refresh_if_rows_are_new(self) -> None:
        if self._state["lines"] < self._rows:
            self._refresh()

    def _restart(self) -> None:
        """From the basis of all slacks, whose inverse is exact."""
        self._state["lines"] = self._state["slots"] = 0
        self._tableau.numbers[MOVE] = 0.0

    def _append(self, entries: Entries, count: int) -> None:
        matrix, new = self._matrix, slice(self._entries, self._entries + count)
        matrix.row[new], matrix.column[new] = entries.row[:count], entries.column[:count]
        matrix.value[new] = entries.value[:count]
        self._entries += count
        self._is_indexed = False

    def _make_room(self, rows: int, columns: int, entries: int) -> None:
        old, matrix = self._tableau, self._matrix
        row_room, column_room = len(old.inverse), old.numbers.shape[1] - ORIGIN
        if rows > row_room or columns > column_room:
            row_room = row_room if rows <= row_room else rows + rows // 4 + LANES
            column_room = column_room if columns <= column_room else 2 * columns + 200
            self._tableau = _blank_tableau(row_room, column_room)._replace(state=old.state)
            _copy_corners(old[1:], self._tableau[1:])
        if entries > len(matrix.value) or column_room + 2 > len(matrix.by_column.start):
            self._matrix = Matrix.with_room(column_room, 2 * entries + 2000)
            _copy_corners(matrix[:3], self._matrix[:3])


def warm_up() -> None:
    """Compile the kernel that only long searches reach."""
    simplex = DenseSimplex()
    simplex.add_rows(np.zeros(1), np.zeros(1), Entries.with_room(0), 0)
    simplex.take_basis(simplex.basis())


def _copy_corners(old: tuple[Any, ...], new: tuple[Any, ...]) -> None:
    for before, after in zip(old, new, strict=True):
        corner = tuple(map(slice, np.minimum(before.shape, after.shape)))
        after[corner] = before[corner]


def _blank_tableau(rows: int, columns: int) -> Tableau:
    rows = -(-rows // LANES) * LANES
    # Room for vacant slots; and an odd number of cache lines, or a column would crowd the cache.
    width = rows + LANES + 8
    return Tableau(
        np.zeros(1, STATE),
        np.zeros((PIVOT_ROW + 1, ORIGIN + columns)),
        _aligned_zeros(SCRATCH + 1, width),
        np.zeros((PLACE + 1, width), np.int32),
        _aligned_zeros(rows, width),
        _aligned_zeros(MOST_PENDING, width),
        _aligned_zeros(MOST_PENDING, width),
    )


def _aligned_zeros(height: int, width: int) -> Floats:
    """Starting on a cache line: a vector that straddles two is stored at half the speed."""
    cells = np.zeros(height * width + 8)
    first = -cells.__array_interface__["data"][0] % 64 // 8
    return cells[first : first + height * width].reshape(height, width)
