"""HiGHS as a warm-started dual simplex: for huge programmes, and where the compiled one fails."""

import functools
import math
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from lexitour.lp.interface import Entries, Outcome
from lexitour.model.arrays import Flags, Floats, Ints

_OPTIONS: dict[str, bool | int | float | str] = {
    "output_flag": False,
    "solver": "simplex",
    "presolve": "off",
    "simplex_scale_strategy": 0,  # the coefficients are already near 1
    "simplex_dual_edge_weight_strategy": 1,  # Devex: steepest edge restarts dearly after a new row
}
_STEP_SECONDS = 3e-9  # of one iteration, per row, column and entry; measured
_CALL_SECONDS = 2e-4

_OUTCOMES = {
    highspy.HighsModelStatus.kOptimal: Outcome.OPTIMAL,
    highspy.HighsModelStatus.kObjectiveBound: Outcome.CUT_OFF,
    highspy.HighsModelStatus.kInfeasible: Outcome.INFEASIBLE,
    highspy.HighsModelStatus.kIterationLimit: Outcome.UNFINISHED,
    highspy.HighsModelStatus.kInterrupt: Outcome.UNFINISHED,
}


class HighsSimplex:
    def __init__(self) -> None:
        self.work = 0.0
        highs_class: Any = highspy.Highs  # its type stubs lack some methods
        self._highs = highs_class()
        self._range = np.zeros(0, np.int8)  # per column: 2 * lower + upper
        self._optimum = -math.inf
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)

    def add_columns(self, names: Ints, costs: Floats, entries: Entries, count: int) -> None:
        new = len(costs)
        first = self._highs.getNumCol()
        sorted_entries = _sorted(entries.column[:count] - first, new, entries.row, entries.value)
        self._highs.addCols(new, costs, np.zeros(new), np.ones(new), count, *sorted_entries)
        self._range = np.concatenate((self._range, np.ones(new, np.int8)))

    def add_rows(self, lower: Floats, upper: Floats, entries: Entries, count: int) -> None:
        new, first = len(lower), self._highs.getNumRow()
        sorted_entries = _sorted(entries.row[:count] - first, new, entries.column, entries.value)
        self._highs.addRows(new, lower, upper, count, *sorted_entries)

    def keep_only(self, rows: Flags, columns: Flags) -> None:
        for kept, delete in ((rows, self._highs.deleteRows), (columns, self._highs.deleteCols)):
            dropped = np.flatnonzero(~kept).astype(np.int32)
            delete(len(dropped), dropped)
        self._range = self._range[columns]

    def set_bounds(self, lower: Flags, upper: Flags) -> None:
        wanted = 2 * lower.view(np.int8) + upper.view(np.int8)
        changed = np.flatnonzero(wanted != self._range).astype(np.int32)
        self._range = wanted
        if len(changed):
            ends = lower[changed].astype(np.float64), upper[changed].astype(np.float64)
            self._highs.changeColsBounds(len(changed), changed, *ends)

    def set_sides(self, first: int, lower: Floats, upper: Floats) -> None:
        for row, sides in enumerate(zip(lower, upper, strict=True), first):
            self._highs.changeRowBounds(row, *sides)

    def solve(self, cutoff: float, should_stop: Callable[[], bool]) -> Outcome:
        step = self._step_seconds()

        def poll(event: highspy.HighsCallbackEvent) -> None:
            # An error must not unwind through HiGHS, so it waits until HiGHS has returned.
            try:
                self.work += step
                event.interrupt(should_stop())
            except BaseException as error:
                errors.append(error)
                event.interrupt()

        # Stopping it now and then instead would lose its weights, and multiply the iterations.
        errors: list[BaseException] = []
        self._highs.cbSimplexInterrupt.subscribe(poll)
        try:
            outcome = self._iterate(cutoff, highspy.kHighsIInf)
            if outcome is Outcome.FAILED and not errors:
                self._highs.clearSolver()
                outcome = self._iterate(cutoff, highspy.kHighsIInf)
        finally:
            self._highs.cbSimplexInterrupt.unsubscribe(poll)
        if errors:
            raise errors[0]
        self._optimum = self._highs.getObjectiveValue()
        return outcome

    def strong_branch(self, column: int, value: bool, cutoff: float, iterations: int) -> float:
        change = functools.partial(self._highs.changeColBounds, column)
        return self._rise(change, (float(value), float(value)), (0.0, 1.0), cutoff, iterations)

    def strong_branch_row(
        self, row: int, lower: float, upper: float, cutoff: float, iterations: int
    ) -> float:
        change = functools.partial(self._highs.changeRowBounds, row)
        return self._rise(change, (lower, upper), self._highs.getRow(row)[1:3], cutoff, iterations)

    def objective(self) -> float:
        return self._optimum

    def solution(self) -> tuple[Floats, Floats]:
        solution = self._highs.getSolution()
        return np.array(solution.col_value), np.array(solution.row_dual)

    def ray(self) -> Floats | None:
        _, exists, ray = self._highs.getDualRay()
        return np.asarray(ray, np.float64) if exists else None

    def basic(self) -> Ints:
        return np.asarray(self._highs.getBasicVariables()[1], np.int32)

    def _rise(
        self,
        change: Callable[[float, float], object],
        narrow: tuple[float, float],
        wide: tuple[float, float],
        cutoff: float,
        iterations: int,
    ) -> float:
        highs = self._highs
        basis = highs.getBasis()
        change(*narrow)
        outcome = self._iterate(cutoff, iterations)
        rise = highs.getObjectiveValue() - self._optimum
        change(*wide)
        highs.setBasis(basis)
        return math.inf if outcome is Outcome.INFEASIBLE else rise

    def _iterate(self, cutoff: float, iterations: int) -> Outcome:
        highs = self._highs
        highs.setOptionValue("objective_bound", cutoff)
        highs.setOptionValue("simplex_iteration_limit", iterations)
        before = self.work  # polls count ahead, so that a long solve shows its work
        highs.run()
        status, count = highs.getInfoValue("simplex_iteration_count")
        done = max(count, 0) if status == highspy.HighsStatus.kOk else 0  # else it is any number
        self.work = before + _CALL_SECONDS + (done + 10) * self._step_seconds()
        return _OUTCOMES.get(highs.getModelStatus(), Outcome.FAILED)

    def _step_seconds(self) -> float:
        highs = self._highs
        return float(
            _STEP_SECONDS * (20 * highs.getNumRow() + highs.getNumCol() + highs.getNumNz() + 999)
        )


def _sorted(lines: Ints, count: int, indices: Ints, values: Floats) -> tuple[Ints, Ints, Floats]:
    """As HiGHS takes them: where each line starts, and the entries by line."""
    order = np.argsort(lines, kind="stable")
    starts = np.searchsorted(lines[order], np.arange(count)).astype(np.int32)
    return starts, indices[order], values[order]
