"""What the relaxation asks of a simplex solver. Every column lies between 0 and 1."""

import enum
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from lexitour.model.arrays import Flags, Floats, Ints


class Outcome(enum.Enum):
    OPTIMAL = 0
    CUT_OFF = 1
    INFEASIBLE = 2
    UNFINISHED = 3
    FAILED = 4


class Entries(NamedTuple):
    """Coefficients of new rows or new columns, in any order."""

    row: Ints
    column: Ints
    value: Floats

    @classmethod
    def with_room(cls, count: int) -> "Entries":
        return cls(np.empty(count, np.int32), np.empty(count, np.int32), np.empty(count))


class Simplex(Protocol):
    @property
    def work(self) -> float:
        """About seconds, but counted, so that a run can be repeated exactly."""

    def add_columns(self, names: Ints, costs: Floats, entries: Entries, count: int) -> None:
        """The compiled simplex breaks ties by `names`, so a stored basis is still optimal there."""

    def add_rows(self, lower: Floats, upper: Floats, entries: Entries, count: int) -> None: ...

    def keep_only(self, rows: Flags, columns: Flags) -> None:
        """Delete the others: rows that are basic and columns that are not. The basis survives."""

    def set_bounds(self, lower: Flags, upper: Flags) -> None:
        """Of all columns."""

    def set_sides(self, first: int, lower: Floats, upper: Floats) -> None:
        """Of the rows from this one on. They are finite."""

    def solve(self, cutoff: float, should_stop: Callable[[], bool]) -> Outcome:
        """Iterate to the end, or until the objective passes the cutoff."""

    def strong_branch(self, column: int, value: bool, cutoff: float, iterations: int) -> float:
        """From an optimum: how far a few iterations raise it with one more column fixed."""

    def strong_branch_row(
        self, row: int, lower: float, upper: float, cutoff: float, iterations: int
    ) -> float:
        """The same with narrower sides, which the optimum lies outside."""

    def objective(self) -> float: ...

    def solution(self) -> tuple[Floats, Floats]:
        """The columns' values and the rows' duals."""

    def ray(self) -> Floats | None:
        """After INFEASIBLE: duals along which the objective rises without end."""

    def basic(self) -> Ints:
        """The basic variables: column c as c, and row r as ~r."""
