"""A compiled dual simplex (Lemke 1954) on sparse LU factors.

A tree search makes thousands of solves of a few iterations each. HiGHS spends most of such a solve
in setting up, while here a solve starts at once and strong branching leaves the factors alone.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from lexitour.jit.decorators import kernel
from lexitour.lp.interface import Entries, Outcome
from lexitour.lp.lu import CRAMPED, DONE, NOISE, Elimination, factorise
from lexitour.lp.pivoting import INFEASIBLE, iterate, move_to
from lexitour.lp.refreshing import compress, find_duals, refresh
from lexitour.lp.tableau import (
    COST,
    LINE_LOWER,
    LINE_UPPER,
    LINE_VALUE,
    LOWER,
    MOST_PIVOTS,
    MOVE,
    ORIGIN,
    PERTURBED_COST,
    PIVOT_ROW,
    REDUCED,
    SCALE,
    SCRATCH,
    STATE,
    STEP,
    UNWEIGHED,
    UPPER,
    VALUE,
    WEIGHT,
    Matrix,
    Tableau,
)
from lexitour.model.arrays import Flags, Floats, Floats2D, Ints

MOST_ROWS = ORIGIN

Basis = NDArray[np.float32]
"""For each slack, last row first, and each column: its weight if it is basic, -1 if it is at its
upper bound, and otherwise 0."""

_FAR = 1e5  # stands for a row's missing side: no row's activity comes near
_MOST_DRIFT = 1e-7
_STRETCH = MOST_PIVOTS - 8  # leaves room for strong branching
_CALL_SECONDS = 2.5e-5
_OUTCOMES = tuple(Outcome)
_PERTURBATIONS = np.random.default_rng(0).uniform(
    1e-5, 1e-4, 8191
)  # for costs near 100; a prime number
LAST_IN_TIES = int(_PERTURBATIONS.argmax())
"""The name for a column that is to lose every tie."""


class CompiledSimplex:
    def __init__(self) -> None:
        self._rows = self._columns = self._entries = 0
        self._calls = 0
        self._is_indexed = self._is_factorised = False
        self._state = (state := np.zeros(1, STATE))[0]
        self._matrix = Matrix.with_room(0, 0)
        self._tableau = _blank_tableau(state, np.zeros((PIVOT_ROW + 1, 0)), 0, 0)
        self._room = Elimination.with_room(0, 0)
        self._saved: list[Floats | Ints] = []  # what strong branching changes

    @property
    def work(self) -> float:
        return 1.3e-10 * int(self._state["work"]) + _CALL_SECONDS * self._calls

    @property
    def _live(self) -> slice:
        return slice(ORIGIN - self._rows, ORIGIN + self._columns)

    def clear(self) -> None:
        """Drop the programme, but keep its memory."""
        self._rows = self._columns = self._entries = 0
        self._is_factorised = False

    def add_columns(self, names: Ints, costs: Floats, entries: Entries, count: int) -> None:
        new = len(costs)
        self._make_room(self._columns + new, self._entries + count)
        block = self._tableau.numbers[:, ORIGIN + self._columns : ORIGIN + self._columns + new]
        block[:] = 0.0
        block[UPPER], block[COST] = 1.0, costs
        np.add(costs, _PERTURBATIONS.take(names % len(_PERTURBATIONS)), out=block[PERTURBED_COST])
        self._columns += new
        self._append(entries, count)

    def add_rows(self, lower: Floats, upper: Floats, entries: Entries, count: int) -> None:
        rows = self._rows + len(lower)
        self._make_room(self._columns, self._entries + count)
        block = self._tableau.numbers[:, ORIGIN - rows : ORIGIN - self._rows][:, ::-1]
        block[:] = 0.0
        np.maximum(lower, -_FAR, out=block[LOWER])
        np.minimum(upper, _FAR, out=block[UPPER])
        block[WEIGHT] = UNWEIGHED if self._rows else 1.0
        self._rows, self._is_factorised = rows, False
        self._append(entries, count)

    def keep_only(self, rows: Flags, columns: Flags) -> None:
        matrix, numbers = self._matrix, self._tableau.numbers
        new_row = np.cumsum(rows, dtype=np.int32) - 1
        new_column = np.cumsum(columns, dtype=np.int32) - 1
        row, column = matrix.row[: self._entries], matrix.column[: self._entries]
        kept = np.flatnonzero(rows[row] & columns[column])
        count = len(kept)
        matrix.row[:count], matrix.column[:count] = new_row[row[kept]], new_column[column[kept]]
        matrix.value[:count] = matrix.value[kept]

        staying = numbers[:, self._live].compress(np.concatenate((rows[::-1], columns)), axis=1)
        self._rows, self._columns = int(new_row[-1]) + 1, int(new_column[-1]) + 1
        numbers[:, self._live], self._entries = staying, count
        self._is_indexed = self._is_factorised = False

    def set_bounds(self, lower: Flags, upper: Flags) -> None:
        _write_bounds(self._tableau.numbers, lower, upper)

    def set_sides(self, first: int, lower: Floats, upper: Floats) -> None:
        slacks = slice(ORIGIN - first - len(lower), ORIGIN - first)
        self._tableau.numbers[LOWER, slacks] = lower[::-1]
        self._tableau.numbers[UPPER, slacks] = upper[::-1]

    def set_costs(self, names: Ints, columns: Floats, slacks: Floats) -> None:
        """Replace all costs.

        With costs on slacks, `solution` gives those plus the duals, and only a change in the
        objective has a meaning.
        """
        numbers = self._tableau.numbers[:, self._live]
        numbers[COST] = numbers[PERTURBED_COST] = np.concatenate((slacks[::-1], columns))
        numbers[PERTURBED_COST, self._rows :] += _PERTURBATIONS.take(names % len(_PERTURBATIONS))

    def duals_of(self, costs: Floats) -> Floats:
        """Those of the present basis under these costs of the columns; zeros if it is singular."""
        scale = float(abs(costs).max()) * 2.0**-60 or 1.0  # so that no dual passes for noise
        if not self._factorise():
            return np.zeros(self._rows)
        numbers = self._tableau.numbers
        scaled = numbers[REDUCED]  # which the next solve works out afresh
        scaled[self._live] = np.concatenate((np.zeros(self._rows), costs / scale))
        find_duals(self._tableau, self._matrix.by_row, scaled, numbers[PIVOT_ROW])
        return numbers[PIVOT_ROW, ORIGIN - self._rows : ORIGIN][::-1] * scale

    def solve(self, cutoff: float, should_stop: Callable[[], bool]) -> Outcome:
        self._saved = []
        indexes, may_restart = (self._matrix.by_row, self._matrix.by_column), True
        for _ in range(20 + self._rows):
            self._calls += 1
            if not (self._factorise() and refresh(self._tableau, *indexes) < _MOST_DRIFT):
                if not self._is_factorised or self._state["pivots"] == 0:
                    if not may_restart:
                        break
                    self._restart()
                    may_restart = False
                self._is_factorised = False
                continue
            most = _STRETCH - int(self._state["pivots"])
            outcome = _OUTCOMES[iterate(self._tableau, *indexes, cutoff, most, False)]
            if outcome is not Outcome.UNFINISHED or should_stop():
                return outcome
            self._is_factorised = False
        self._restart()
        return Outcome.FAILED

    def strong_branch(self, column: int, value: bool, cutoff: float, iterations: int) -> float:
        return self._rise(ORIGIN + column, float(value), float(value), cutoff, iterations)

    def strong_branch_row(
        self, row: int, lower: float, upper: float, cutoff: float, iterations: int
    ) -> float:
        if not self._tableau.numbers[WEIGHT, ORIGIN + ~row]:
            return 0.0  # at a side, and so outside the new ones only by rounding
        return self._rise(ORIGIN + ~row, lower, upper, cutoff, iterations)

    def _rise(
        self, variable: int, lower: float, upper: float, cutoff: float, iterations: int
    ) -> float:
        """With narrower bounds, which must be equal unless the variable is basic."""
        tableau, matrix, state = self._tableau, self._matrix, self._state
        basic = tableau.basic[: self._rows]
        lines = (basic == variable).nonzero()[0]
        changing: list[Floats | Ints] = [basic, tableau.numbers[:COST, self._live]]
        changing.append(tableau.line_numbers[:SCALE, : self._rows])
        if not self._saved:
            self._saved = [array.copy() for array in changing]
        before, pivots = state["objective"], state["pivots"]
        if len(lines):
            numbers, line = tableau.line_numbers, lines[0]
            numbers[LINE_LOWER, line], numbers[LINE_UPPER, line] = lower, upper
        else:
            move_to(tableau, matrix.by_column, variable, lower)
        tableau.numbers[LOWER, variable], tableau.numbers[UPPER, variable] = lower, upper
        outcome = iterate(tableau, matrix.by_row, matrix.by_column, cutoff, iterations, True)
        rise = float(state["objective"] - before)
        for array, saved in zip(changing, self._saved, strict=True):
            array[:] = saved
        state["objective"], state["pivots"] = before, pivots
        self._calls += 1
        return math.inf if outcome == INFEASIBLE else rise

    def objective(self) -> float:
        return float(self._state["objective"])

    def solution(self) -> tuple[Floats, Floats]:
        """The duals are those of the true costs, not the perturbed ones."""
        tableau, rows = self._tableau, self._rows
        numbers = tableau.numbers
        find_duals(tableau, self._matrix.by_row, numbers[COST], numbers[PIVOT_ROW])
        values, duals = np.empty(self._columns), np.empty(rows)
        _read_solution(values, duals, numbers, tableau.line_numbers, tableau.basic)
        return values, duals

    def ray(self) -> Floats | None:
        lines, line = self._tableau.line_numbers, int(self._state["blocked"])
        ray = lines[SCRATCH, : self._rows]
        ray = np.where(abs(ray) > NOISE, ray, 0.0)
        return -ray if lines[LINE_VALUE, line] < lines[LINE_LOWER, line] else ray

    def basic(self) -> Ints:
        return (self._tableau.numbers[WEIGHT, self._live].nonzero()[0] - self._rows).astype(
            np.int32
        )

    def basis(self) -> Basis:
        numbers = self._tableau.numbers[:, self._live]
        return np.asarray(numbers[WEIGHT] + np.minimum(numbers[MOVE], 0), np.float32)

    def take_basis(self, basis: Basis) -> None:
        """Go on from a basis of this programme, or from that of all slacks if it is singular."""
        numbers = self._tableau.numbers[:, self._live]
        numbers[MOVE], numbers[WEIGHT] = np.minimum(basis, 0), np.maximum(basis, 0)
        self._is_factorised = False

    def _factorise(self) -> bool:
        """Index and factorise, as far as either is out of date. False if the basis is singular."""
        self._index()
        while not self._is_factorised:
            outcome = CRAMPED
            if self._rows <= len(self._tableau.basic):
                outcome = factorise(self._tableau, self._matrix.by_column, self._room)
            if outcome != CRAMPED:
                self._is_factorised = outcome == DONE
                break
            old, rows = self._tableau, self._rows + self._rows // 4 + 16
            steps = max(len(old.forward) * 3 // 2, 10 * rows)
            self._tableau = _blank_tableau(old.state, old.numbers, rows, steps)
            self._room = Elimination.with_room(rows, steps)
        return self._is_factorised

    def _index(self) -> None:
        if not self._is_indexed:
            matrix, state, count = self._matrix, self._state, self._entries
            state["rows"], state["columns"], state["entries"] = self._rows, self._columns, count
            state["work"] += 40 * count
            row, column = matrix.row[:count], matrix.column[:count]
            compress(matrix.by_row, self._rows, row, column, matrix.value)
            compress(matrix.by_column, self._columns, column, row, matrix.value)
            self._is_indexed = True

    def _restart(self) -> None:
        """From the basis of all slacks, whose inverse is exact."""
        self.take_basis((np.arange(self._rows + self._columns) < self._rows).astype(np.float32))

    def _append(self, entries: Entries, count: int) -> None:
        matrix, new = self._matrix, slice(self._entries, self._entries + count)
        matrix.row[new], matrix.column[new] = entries.row[:count], entries.column[:count]
        matrix.value[new] = entries.value[:count]
        self._entries += count
        self._is_indexed = False

    def _make_room(self, columns: int, entries: int) -> None:
        old, matrix = self._tableau.numbers, self._matrix
        room = old.shape[1] - ORIGIN
        if columns > room:
            room = 2 * columns + 200
            numbers = np.empty((len(old), ORIGIN + room))
            numbers[:, self._live] = old[:, self._live]
            self._tableau = self._tableau._replace(numbers=numbers)
        if entries > len(matrix.value) or room + 2 > len(matrix.by_column.start):
            self._matrix = Matrix.with_room(room, 2 * entries + 2000)
            count, self._entries = self._entries, 0
            self._append(Entries(*matrix[:3]), count)


@kernel
def _write_bounds(numbers: Floats2D, lower: Flags, upper: Flags) -> None:
    for column in range(len(lower)):
        numbers[LOWER, ORIGIN + column] = lower[column]
        numbers[UPPER, ORIGIN + column] = upper[column]


@kernel
def _read_solution(
    values: Floats, duals: Floats, numbers: Floats2D, line_numbers: Floats2D, basic: Ints
) -> None:
    for row in range(len(duals)):
        numbers[VALUE, basic[row]] = line_numbers[LINE_VALUE, row]
        duals[row] = numbers[PIVOT_ROW, ORIGIN + ~row]
    for column in range(len(values)):
        values[column] = numbers[VALUE, ORIGIN + column]


def _blank_tableau(state: NDArray[np.void], numbers: Floats, rows: int, steps: int) -> Tableau:
    width = rows // 16 * 16 + 24  # an odd number of cache lines, or a column would crowd the cache
    return Tableau(
        state,
        numbers,
        _aligned(SCRATCH + 1, width),
        np.empty(rows, np.int32),
        np.empty(steps, STEP),
        np.empty(steps, STEP),
        np.empty(2 * MOST_PIVOTS + 4, np.uint32),
        _aligned(MOST_PIVOTS, width),
    )


def _aligned(height: int, width: int) -> Floats:
    """Starting on a cache line: a vector that straddles two is stored at half the speed."""
    cells = np.empty(height * width + 8)
    first = -cells.__array_interface__["data"][0] % 64 // 8
    return cells[first : first + height * width].reshape(height, width)
