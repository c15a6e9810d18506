"""The state of the dense dual simplex.

Row r states that its *slack* equals its entries times the columns. A row is *tight* while its
slack is not basic. `inverse[line, slot]` is the derivative of the line's basic variable by the
slack in that slot: the inverse of the basis, less the unit columns of the rows that are not tight.

The latest pivots are *pending*: the true inverse is `inverse`, each line times its KEPT, less the
product of each pending column and pending line.

Column c is variable `ORIGIN + c` and row r's slack is `ORIGIN + ~r`, so that one loop covers both.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lexitour.model.arrays import Floats, Ints

ORIGIN = 2048
"""Also the most rows."""
LANES = 16
"""Lines of the inverse are padded with zeros to a multiple of this, for the vector units."""
MOST_PENDING = 8

Indices = NDArray[np.uint32]  # unsigned: Numba then spares the test for a negative index

STATE = np.dtype(
    [
        ("rows", "i8"),
        ("columns", "i8"),
        ("entries", "i8"),
        ("lines", "i8"),  # rows from here on are new, and have no line of the inverse yet
        ("slots", "i8"),
        ("pending", "i8"),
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


# The rows of `Tableau.numbers`, per variable. A probe changes the first five.
VALUE = 0  # of a variable that is not basic; of the others only after a solve
REDUCED = 1
MOVE = 2  # 1 or -1 if the variable can rise or fall from its bound; 0 if it is basic or fixed
LOWER = 3
UPPER = 4
COST = 5
SHAKEN_COST = 6  # a little off at random, since ties make the simplex stall
PIVOT_ROW = 7

# The rows of `Tableau.line_numbers`, per line.
LINE_VALUE = 0
LINE_LOWER = 1
LINE_UPPER = 2
WEIGHT = 3  # the squared length of the line in the whole inverse: steepest edge
PIVOT_COLUMN = 4
KEPT = 5  # 0 if a pending pivot has replaced the line, else 1
SCRATCH = 6  # per slot

# The rows of `Tableau.places`.
BASIC = 0  # per line: its variable
TIGHT = 1  # per slot: its row, or -1 if a pending pivot has left it vacant
PLACE = 2  # per row: its slot if it is tight, and otherwise ~line


class Tableau(NamedTuple):
    state: Any  # one STATE record
    numbers: Floats
    line_numbers: Floats
    places: Ints
    inverse: Floats
    pending_columns: Floats
    pending_lines: Floats
