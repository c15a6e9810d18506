"""Before and after the iterations: values and duals worked out afresh from the factors."""

import numpy as np

from lexitour.jit.decorators import kernel, subroutine
from lexitour.lp.ftran_btran import (
    add_line,
    btran,
    clear,
    dot,
    ftran,
    line_of_inverse,
)
from lexitour.lp.lu import NOISE
from lexitour.lp.pivoting import DUAL_TOLERANCE
from lexitour.lp.tableau import (
    LINE_LOWER,
    LINE_UPPER,
    LINE_VALUE,
    LINE_WEIGHT,
    LOWER,
    MOVE,
    ORIGIN,
    PERTURBED_COST,
    REDUCED,
    SCRATCH,
    UNWEIGHED,
    UPPER,
    VALUE,
    WEIGHT,
    Compressed,
    Tableau,
)
from lexitour.model.arrays import Floats, Ints


@kernel
def compress(result: Compressed, count: int, lines: Ints, indices: Ints, values: Floats) -> None:
    """Sort entries into `count` rows or columns, by counting."""
    for line in range(count + 2):
        result.start[line] = 0
    for line in lines:
        result.start[np.uint32(line + 2)] += 1
    for line in range(count):
        result.start[line + 2] += result.start[line + 1]
    for entry in range(len(lines)):
        cursor = np.uint32(lines[entry] + 1)
        place = result.start[cursor]
        result.start[cursor] = place + 1
        result.indices[place], result.value[place] = indices[entry], values[entry]


@kernel
def refresh(tableau: Tableau, by_row: Compressed, by_column: Compressed) -> float:
    """Take in new rows, columns and bounds; return the drift that `find_duals` reports.

    Every variable is boxed, so the basis is made dual feasible by putting each at the right bound.
    """
    state, numbers, lines = tableau.state[0], tableau.numbers, tableau.line_numbers
    drift = find_duals(tableau, by_row, numbers[PERTURBED_COST], numbers[REDUCED])
    for variable in range(ORIGIN - state.rows, ORIGIN + state.columns):
        lower, upper = numbers[LOWER, variable], numbers[UPPER, variable]
        reduced = numbers[REDUCED, variable]
        is_clear = abs(reduced) > DUAL_TOLERANCE * (1 + 100 * (variable < ORIGIN))
        at_upper = reduced < 0 if is_clear else numbers[MOVE, variable] < 0
        numbers[VALUE, variable] = upper if at_upper else lower
        numbers[MOVE, variable] = 0.0 if lower == upper else -1.0 if at_upper else 1.0
    scratch = lines[SCRATCH, : state.rows]
    for line in range(state.rows):
        variable = tableau.basic[line]
        if numbers[WEIGHT, variable] == UNWEIGHED:
            line_of_inverse(tableau, line, scratch)
            numbers[WEIGHT, variable] = dot(scratch, scratch)
        numbers[VALUE, variable] = numbers[MOVE, variable] = 0.0
        lines[LINE_LOWER, line] = numbers[LOWER, variable]
        lines[LINE_UPPER, line] = numbers[UPPER, variable]
        lines[LINE_WEIGHT, line] = numbers[WEIGHT, variable]
    _find_values(tableau, by_column)
    return drift


@kernel
def find_duals(tableau: Tableau, by_row: Compressed, costs: Floats, reduced: Floats) -> float:
    """Set the reduced costs, the slacks' being their own costs plus the duals.

    A basic variable's should be 0. Their sum, against the largest dual, tells how far the inverse
    has drifted, and is returned.
    """
    state = tableau.state[0]
    duals = tableau.line_numbers[SCRATCH, : state.rows]
    for line in range(state.rows):
        duals[line] = costs[tableau.basic[line]]
    btran(tableau, duals)
    for variable in range(ORIGIN - state.rows, ORIGIN + state.columns):
        reduced[variable] = costs[variable]
    largest = 1.0
    for row in range(state.rows):
        slack = ORIGIN + ~row
        if abs(duals[row]) > NOISE and (tableau.numbers[WEIGHT, slack] == 0 or costs[slack] != 0):
            reduced[slack] += duals[row]
            add_line(reduced[ORIGIN:], by_row, row, -duals[row])
            largest = abs(duals[row]) if abs(duals[row]) > largest else largest
    error = 0.0
    for line in range(state.rows):
        error += abs(reduced[tableau.basic[line]])
    state.work += 60 * state.rows + 5 * state.entries
    return error / largest


@subroutine
def _find_values(tableau: Tableau, by_column: Compressed) -> None:
    state, numbers = tableau.state[0], tableau.numbers
    values = tableau.line_numbers[LINE_VALUE, : state.rows]
    for row in range(state.rows):
        values[row] = numbers[VALUE, ORIGIN + ~row]
    state.objective = 0.0
    for column in range(state.columns):
        if numbers[VALUE, ORIGIN + column] != 0:
            add_line(values, by_column, column, -1.0)
            state.objective += numbers[PERTURBED_COST, ORIGIN + column]
    unused = tableau.line_numbers[SCRATCH, : state.rows]
    clear(unused)
    ftran(tableau, values, unused)
    for line in range(state.rows):
        state.objective += numbers[PERTURBED_COST, tableau.basic[line]] * values[line]
    state.work += 30 * (state.rows + state.columns)
