"""FTRAN and BTRAN: products with the inverse of the basis, and with its transpose.

The inverse is the LU factors, then later pivots in product form (Dantzig and Orchard-Hays 1954).
The factors are one flat list of steps. It skips no zeros: a mispredicted branch costs more than the
few steps of a sparse column.
"""

import numpy as np

from lexitour.jit.decorators import inlined, subroutine, vectorised
from lexitour.lp.lu import NOISE
from lexitour.lp.tableau import SCALE, Compressed, Tableau
from lexitour.model.arrays import Floats


@subroutine
def ftran(tableau: Tableau, one: Floats, other: Floats) -> None:
    """Multiply two vectors by the inverse, in place: from rows to lines."""
    state = tableau.state[0]
    for place in range(state.steps):
        step = tableau.forward[place]
        source, target, factor = step.source, step.target, step.factor
        first, second = one[source], other[source]
        one[target] -= factor * first
        other[target] -= factor * second
    _scale(tableau, one)
    _scale(tableau, other)
    for pivot in range(state.pivots):
        _apply_pivot(tableau, one, pivot)
        _apply_pivot(tableau, other, pivot)
    state.work += 12 * state.steps


@inlined
def _apply_pivot(tableau: Tableau, vector: Floats, pivot: int) -> None:
    line = tableau.pivot_lines[pivot]
    factor, vector[line] = vector[line], 0.0
    if abs(factor) > NOISE:
        subtract(vector, tableau.pivot_columns[pivot], factor)
        tableau.state[0].work += len(vector)


@subroutine
def btran(tableau: Tableau, vector: Floats) -> None:
    """Multiply a vector by the transposed inverse, in place: from lines to rows."""
    state = tableau.state[0]
    for pivot in range(state.pivots - 1, -1, -1):
        vector[tableau.pivot_lines[pivot]] = -dot(vector, tableau.pivot_columns[pivot])
    state.work += state.pivots * state.rows
    _btran_factors(tableau, vector)


@subroutine
def line_of_inverse(tableau: Tableau, line: int, vector: Floats) -> None:
    """As `btran` on a unit vector, in which only the pivots' lines can fill."""
    state, lines = tableau.state[0], tableau.pivot_lines
    clear(vector)
    vector[line] = 1.0
    filled = lines[len(lines) // 2 :]
    filled[0], count = line, 1
    for pivot in range(state.pivots - 1, -1, -1):
        total, is_new = 0.0, True
        for other in filled[:count]:
            total += vector[other] * tableau.pivot_columns[pivot, other]
            is_new &= other != lines[pivot]
        vector[lines[pivot]], filled[count] = -total, lines[pivot]
        count += is_new and total != 0
    _btran_factors(tableau, vector)


@subroutine
def _btran_factors(tableau: Tableau, vector: Floats) -> None:
    state = tableau.state[0]
    _scale(tableau, vector)
    for place in range(state.steps):
        step = tableau.backward[place]
        vector[step.target] -= step.factor * vector[step.source]
    state.work += 8 * state.steps


@subroutine
def _scale(tableau: Tableau, vector: Floats) -> None:
    scales = tableau.line_numbers[SCALE]
    for line in range(len(vector)):
        vector[line] *= scales[line]


@inlined
def add_line(total: Floats, matrix: Compressed, line: int, factor: float) -> int:
    """Add a multiple of one row or column; return its length."""
    first, last = matrix.start[line], matrix.start[line + 1]
    for entry in range(first, last):
        total[matrix.indices[entry]] += factor * matrix.value[entry]
    return np.int64(last - first)  # type: ignore[return-value]


@inlined
def clear(vector: Floats) -> None:
    for place in range(len(vector)):
        vector[place] = 0.0


@vectorised
def subtract(total: Floats, part: Floats, factor: float) -> None:
    """Take a multiple of one vector from another."""
    for place in range(len(total)):
        total[place] -= factor * part[place]


@vectorised
def dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for place in range(len(first)):
        total += first[place] * second[place]
    return total
