"""Before and after the iterations: values and duals worked out afresh from the inverse."""

import numpy as np

from lexitour.engine.jit import kernel, subroutine, vectorised
from lexitour.model.arrays import Floats, Ints
from lexitour.simplex.pivoting import DUAL_TOLERANCE, add_line, subtract
from lexitour.simplex.tableau import (
    BASIC,
    KEPT,
    LINE_LOWER,
    LINE_UPPER,
    LINE_VALUE,
    LOWER,
    MOVE,
    ORIGIN,
    PIVOT_COLUMN,
    PLACE,
    REDUCED,
    SCRATCH,
    SHAKEN_COST,
    TIGHT,
    UPPER,
    VALUE,
    WEIGHT,
    Compressed,
    Tableau,
)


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
    state, numbers = tableau.state[0], tableau.numbers
    _add_lines(tableau, by_row)
    drift = find_duals(tableau, by_row, numbers[SHAKEN_COST], numbers[REDUCED])
    for variable in range(ORIGIN - state.rows, ORIGIN + state.columns):
        lower, upper = numbers[LOWER, variable], numbers[UPPER, variable]
        reduced = numbers[REDUCED, variable]
        is_clear = abs(reduced) > DUAL_TOLERANCE * (1 + 100 * (variable < ORIGIN))
        at_upper = reduced < 0 if is_clear else numbers[MOVE, variable] < 0
        numbers[VALUE, variable] = upper if at_upper else lower
        numbers[MOVE, variable] = 0.0 if lower == upper else -1.0 if at_upper else 1.0
    for line in range(state.rows):
        variable = tableau.places[BASIC, line]
        numbers[VALUE, variable] = numbers[MOVE, variable] = 0.0
        tableau.line_numbers[LINE_LOWER, line] = numbers[LOWER, variable]
        tableau.line_numbers[LINE_UPPER, line] = numbers[UPPER, variable]
    _find_values(tableau, by_column)
    return drift


@kernel
def find_duals(tableau: Tableau, by_row: Compressed, costs: Floats, reduced: Floats) -> float:
    """Set the reduced costs, the slacks' being the duals.

    A basic variable's should be 0. The largest, against the largest dual, tells how far the
    inverse has drifted, and is returned.
    """
    state, places = tableau.state[0], tableau.places
    duals = tableau.line_numbers[SCRATCH, : state.slots]
    for slot in range(state.slots):
        duals[slot] = 0.0
    for line in range(state.rows):
        if costs[places[BASIC, line]] != 0:
            subtract(duals, tableau.inverse[line], -costs[places[BASIC, line]])
    for variable in range(ORIGIN - state.rows, ORIGIN + state.columns):
        reduced[variable] = costs[variable]
    largest = 1.0
    for slot in range(state.slots):
        if abs(duals[slot]) > 1e-11:
            reduced[ORIGIN + ~places[TIGHT, slot]] = duals[slot]
            add_line(reduced[ORIGIN:], by_row, places[TIGHT, slot], -duals[slot])
            largest = abs(duals[slot]) if abs(duals[slot]) > largest else largest
    error = 0.0
    for line in range(state.rows):
        error += abs(reduced[places[BASIC, line]])
    state.work += state.rows * state.slots + 5 * state.entries
    return error / largest


@subroutine
def _add_lines(tableau: Tableau, by_row: Compressed) -> None:
    """A new row's slack is basic, and its line is the sum of its basic columns' lines."""
    state, places, inverse = tableau.state[0], tableau.places, tableau.inverse
    coefficients = tableau.numbers[REDUCED, ORIGIN : ORIGIN + state.columns]
    for row in range(state.lines, state.rows):
        places[BASIC, row], places[PLACE, row] = ORIGIN + ~row, ~row
        for slot in range(inverse.shape[1]):
            inverse[row, slot] = 0.0
        length = 0.0
        if state.slots:
            for column in range(state.columns):
                coefficients[column] = 0.0
            add_line(coefficients, by_row, row, 1.0)
            for line in range(state.lines):
                column = places[BASIC, line] - ORIGIN
                if column >= 0 and coefficients[column] != 0:
                    new_line = inverse[row, : state.slots]
                    length = subtract(new_line, inverse[line], -coefficients[column])
        tableau.line_numbers[WEIGHT, row], tableau.line_numbers[KEPT, row] = length + 1, 1.0
    state.lines = state.rows


@subroutine
def _find_values(tableau: Tableau, by_column: Compressed) -> None:
    state, numbers, places = tableau.state[0], tableau.numbers, tableau.places
    activity = tableau.line_numbers[PIVOT_COLUMN]  # per row, of the columns that are not basic
    for row in range(state.rows):
        activity[row] = 0.0
    state.objective = 0.0
    for column in range(state.columns):
        if numbers[VALUE, ORIGIN + column] != 0:
            add_line(activity, by_column, column, 1.0)
            state.objective += numbers[SHAKEN_COST, ORIGIN + column]
    shortfall = tableau.line_numbers[SCRATCH, : state.slots]
    for slot in range(state.slots):
        row = places[TIGHT, slot]
        shortfall[slot] = numbers[VALUE, ORIGIN + ~row] - activity[row]
    for line in range(state.rows):
        variable = places[BASIC, line]
        value = _dot(shortfall, tableau.inverse[line])
        if variable < ORIGIN:
            value += activity[~(variable - ORIGIN)]
        tableau.line_numbers[LINE_VALUE, line] = value
        state.objective += numbers[SHAKEN_COST, variable] * value
    state.work += state.rows * state.slots + 30 * state.columns


@vectorised
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for place in range(len(first)):
        total += first[place] * second[place]
    return total
