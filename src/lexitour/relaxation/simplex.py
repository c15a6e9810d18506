"""HiGHS as a warm-started dual simplex. Nothing it reports is trusted without a check."""

import enum
from collections.abc import Callable

import highspy
import numpy as np

from lexitour.model.arrays import Floats, Ints
from lexitour.relaxation.entries import Entries

_OPTIONS: dict[str, bool | int | float | str] = {
    "output_flag": False,
    "threads": 1,
    "solver": "simplex",
    "presolve": "off",
    "simplex_scale_strategy": 0,  # the coefficients are already near 1
    "simplex_dual_edge_weight_strategy": 1,  # Devex: steepest edge restarts dearly after a new row
}
_STEP_SECONDS = 1.5e-9  # of one iteration, per row, column and entry; measured
_CALL_SECONDS = 1e-4


class Outcome(enum.Enum):
    OPTIMAL = enum.auto()
    CUT_OFF = enum.auto()
    INFEASIBLE = enum.auto()
    UNFINISHED = enum.auto()
    FAILED = enum.auto()


_OUTCOMES = {
    highspy.HighsModelStatus.kOptimal: Outcome.OPTIMAL,
    highspy.HighsModelStatus.kObjectiveBound: Outcome.CUT_OFF,
    highspy.HighsModelStatus.kInfeasible: Outcome.INFEASIBLE,
    highspy.HighsModelStatus.kIterationLimit: Outcome.UNFINISHED,
}


class Simplex:
    def __init__(self) -> None:
        self.work = 0.0  # about seconds, but counted, so that a run can be repeated exactly
        self._highs = highspy.Highs()
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)

    def add_columns(self, costs: Floats, upper: Floats, entries: Entries, count: int) -> None:
        self._highs.addCols(len(costs), costs, np.zeros(len(costs)), upper, count, *entries)

    def add_rows(self, lower: Floats, upper: Floats, entries: Entries, count: int) -> None:
        self._highs.addRows(len(lower), lower, upper, count, *entries)

    def delete_columns(self, columns: Ints) -> None:
        self._highs.deleteCols(len(columns), columns)

    def delete_rows(self, rows: Ints) -> None:
        self._highs.deleteRows(len(rows), rows)

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(len(columns), columns, lower, upper)

    def solve(self, cutoff: float, should_stop: Callable[[], bool]) -> Outcome:
        """Iterate to the end, in stretches short enough to notice a stop."""
        stretch = max(int(0.1 / self._step_seconds()), 20)
        restarted = False
        while True:
            outcome = self.iterate(cutoff, stretch)
            if outcome is Outcome.FAILED and not restarted:
                self._highs.clearSolver()
                restarted = True
            elif outcome is not Outcome.UNFINISHED or should_stop():
                return outcome
            stretch += stretch // 50  # so that starting afresh each time cannot cycle for ever

    def iterate(self, cutoff: float, iterations: int) -> Outcome:
        highs = self._highs
        highs.setOptionValue("objective_bound", cutoff)
        highs.setOptionValue("simplex_iteration_limit", iterations)
        highs.run()
        done = max(highs.getInfoValue("simplex_iteration_count")[1], 0)
        self.work += _CALL_SECONDS + (done + 10) * self._step_seconds()
        return _OUTCOMES.get(highs.getModelStatus(), Outcome.FAILED)

    def objective(self) -> float:
        return self._highs.getObjectiveValue()

    def solution(self) -> tuple[Floats, Floats]:
        """The columns' values and the rows' duals."""
        solution = self._highs.getSolution()
        return np.array(solution.col_value), np.array(solution.row_dual)

    def ray(self) -> Floats | None:
        _, exists, ray = self._highs.getDualRay()
        return np.asarray(ray, np.float64) if exists else None

    def basic(self) -> Ints:
        """The basic variables: column c as c, and row r as ~r."""
        return np.asarray(self._highs.getBasicVariables()[1], np.int32)

    def _step_seconds(self) -> float:
        highs = self._highs
        return _STEP_SECONDS * (20 * highs.getNumRow() + highs.getNumCol() + highs.getNumNz() + 999)
