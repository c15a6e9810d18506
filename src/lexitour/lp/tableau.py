"""The state of the compiled dual simplex.

Row r states that its *slack* equals its entries times the columns. Column c is variable
`ORIGIN + c` and row r's slack is `ORIGIN + ~r`, so that one loop covers both. Each basic variable
has a *line*, its position in the basis, which it keeps until the basis is factorised again.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lexitour.jit.tuples import typed_once
from lexitour.model.arrays import Floats, Floats2D, Ints, Records

ORIGIN = 16384
"""Also the most rows."""
MOST_PIVOTS = 64
"""Between two factorisations."""

Indices = NDArray[np.uint32]  # unsigned: Numba then spares the test for a negative index

STATE = np.dtype(
    [
        ("rows", "i8"),
        ("columns", "i8"),
        ("entries", "i8"),
        ("steps", "i8"),  # of FTRAN, and of BTRAN
        ("pivots", "i8"),  # since the factorisation
        ("blocked", "i8"),  # the line that proved infeasibility
        ("work", "i8"),  # roughly, tenths of a nanosecond
        ("objective", "f8"),
    ]
)


class Compressed(NamedTuple):
    start: Indices
    indices: Indices
    value: Floats

    @classmethod
    def with_room(cls, lines: int, entries: int) -> "Compressed":
        return cls(np.empty(lines + 2, np.uint32), np.empty(entries, np.uint32), np.empty(entries))


class Matrix(NamedTuple):
    """The entries in the order of their arrival, and two indexes of them."""

    row: Ints
    column: Ints
    value: Floats
    by_row: Compressed
    by_column: Compressed

    @classmethod
    def with_room(cls, columns: int, entries: int) -> "Matrix":
        indexes = Compressed.with_room(ORIGIN, entries), Compressed.with_room(columns, entries)
        row, column = np.empty((2, entries), np.int32)
        return cls(row, column, np.empty(entries), *indexes)


# The rows of `Tableau.numbers`, per variable. Strong branching changes the first five.
VALUE = 0  # of a variable that is not basic; of the others only after a solve
REDUCED = 1
MOVE = 2  # 1 or -1 if the variable can rise or fall from its bound; 0 if it is basic or fixed
LOWER = 3
UPPER = 4
COST = 5
PERTURBED_COST = 6  # a little off at random, since ties make the simplex stall
WEIGHT = 7  # the squared length of its line of the inverse (steepest edge); 0 if it is not basic
PIVOT_ROW = 8

UNWEIGHED = np.inf

# The rows of `Tableau.line_numbers`, per line. Strong branching changes the first four.
LINE_VALUE = 0
LINE_LOWER = 1
LINE_UPPER = 2
LINE_WEIGHT = 3
SCALE = 4  # one over the diagonal of the factors
PIVOT_COLUMN = 5
SCRATCH = 6

STEP = np.dtype([("source", "u4"), ("target", "u4"), ("factor", "f8")])
"""Takes `factor` times one entry of a vector from another."""

Steps = Annotated[Records, STEP]


@typed_once
class Tableau(NamedTuple):
    """The inverse of the basis is `forward`, then SCALE, then each pivot since."""

    state: Annotated[Records, STATE]  # one STATE record
    numbers: Floats2D
    line_numbers: Floats2D
    basic: Ints  # per line: its variable
    forward: Steps  # the LU factors, for FTRAN
    backward: Steps  # their transpose, for BTRAN
    pivot_lines: Indices
    pivot_columns: Floats2D
