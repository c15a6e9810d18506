"""The iterations of the dual simplex.

The leaving variable is chosen by dual steepest edge (Forrest and Goldfarb 1992), and the entering
one by the ratio test of Harris (1973).
"""

import numpy as np

from lexitour.jit.decorators import inlined, kernel, subroutine, vectorised
from lexitour.lp.ftran_btran import add_line, clear, dot, ftran, line_of_inverse, subtract
from lexitour.lp.lu import NOISE
from lexitour.lp.tableau import (
    LINE_LOWER,
    LINE_UPPER,
    LINE_VALUE,
    LINE_WEIGHT,
    LOWER,
    MOST_PIVOTS,
    MOVE,
    ORIGIN,
    PIVOT_COLUMN,
    PIVOT_ROW,
    REDUCED,
    SCRATCH,
    UPPER,
    VALUE,
    WEIGHT,
    Compressed,
    Tableau,
)
from lexitour.model.arrays import Floats

OPTIMAL, CUT_OFF, INFEASIBLE, UNFINISHED = range(4)  # as in `Outcome`

PRIMAL_TOLERANCE = 1e-8
DUAL_TOLERANCE = 1e-8
LEAST_PIVOT = 1e-6
_LEAST_WEIGHT = 1e-4
_MOST_DISAGREEMENT = 1e-6  # between a pivot as its row and as its column give it


@kernel
def iterate(
    tableau: Tableau,
    by_row: Compressed,
    by_column: Compressed,
    cutoff: float,
    most: int,
    is_strong_branch: bool,
) -> int:
    """Make up to `most` iterations from a dual feasible basis; fewer if it needs factorising.

    Strong branching leaves the variables' weights, which say what is basic, as they were.
    """
    state, numbers, lines = tableau.state[0], tableau.numbers, tableau.line_numbers
    outcome, end = UNFINISHED, state.pivots + most
    while True:
        line = _steepest_edge_line(lines, state.rows)
        if line < 0 or state.objective > cutoff:
            outcome = OPTIMAL if line < 0 else CUT_OFF
            break
        if state.pivots >= end or state.pivots == MOST_PIVOTS:
            break
        rises = lines[LINE_VALUE, line] < lines[LINE_LOWER, line]
        _fill_pivot_row(tableau, by_row, line)
        first, last = ORIGIN - state.rows, ORIGIN + state.columns
        entering = _ratio_test(numbers, first, last, 1.0 if rises else -1.0)
        if entering < 0:
            outcome, state.blocked = INFEASIBLE, line
            break
        _fill_pivot_column(tableau, by_column, entering)
        if (
            not abs(lines[PIVOT_COLUMN, line] / numbers[PIVOT_ROW, entering] - 1)
            < _MOST_DISAGREEMENT
        ):
            break
        _step(tableau, line, entering, rises)
        if not is_strong_branch:
            numbers[WEIGHT, tableau.basic[line]] = 0.0
        _exchange(tableau, line, entering)
    for line in range(0 if is_strong_branch else state.rows):
        numbers[WEIGHT, tableau.basic[line]] = lines[LINE_WEIGHT, line]
    return outcome


@kernel
def move_to(tableau: Tableau, by_column: Compressed, variable: int, value: float) -> None:
    """Fix a variable that is not basic at a new value, and let the basic ones follow."""
    state, numbers, lines = tableau.state[0], tableau.numbers, tableau.line_numbers
    distance = value - numbers[VALUE, variable]
    clear(lines[SCRATCH, : state.rows])
    _fill_pivot_column(tableau, by_column, variable)
    subtract(lines[LINE_VALUE, : state.rows], lines[PIVOT_COLUMN, : state.rows], -distance)
    state.objective += numbers[REDUCED, variable] * distance
    numbers[VALUE, variable], numbers[MOVE, variable] = value, 0.0


@inlined
def _steepest_edge_line(lines: Floats, count: int) -> int:
    best, best_score = -1, 0.0
    for line in range(count):
        value = lines[LINE_VALUE, line]
        below, above = lines[LINE_LOWER, line] - value, value - lines[LINE_UPPER, line]
        excess = below if below > above else above
        if excess > PRIMAL_TOLERANCE and excess * excess > best_score * lines[LINE_WEIGHT, line]:
            best, best_score = line, excess * excess / lines[LINE_WEIGHT, line]
    return best


@subroutine
def _fill_pivot_row(tableau: Tableau, by_row: Compressed, line: int) -> None:
    """The derivative of the line's variable by every variable that is not basic.

    Its line of the inverse is left in SCRATCH.
    """
    state, pivot_row = tableau.state[0], tableau.numbers[PIVOT_ROW]
    of_rows = tableau.line_numbers[SCRATCH, : state.rows]
    line_of_inverse(tableau, line, of_rows)
    tableau.line_numbers[LINE_WEIGHT, line] = dot(of_rows, of_rows)
    of_columns = pivot_row[ORIGIN : ORIGIN + state.columns]
    clear(of_columns)
    work = 12 * state.columns + 60 * state.rows
    for row in range(state.rows):
        pivot_row[ORIGIN + ~row] = factor = of_rows[row]
        if abs(factor) > NOISE:
            work += 30 + 5 * add_line(of_columns, by_row, row, -factor)
    state.work += work


@vectorised
def _ratio_test(numbers: Floats, first: int, last: int, direction: float) -> int:
    """Harris's test: of the variables that block the dual step about first, the largest pivot."""
    pivots, moves = numbers[PIVOT_ROW, first:last], numbers[MOVE, first:last]
    reduced = numbers[REDUCED, first:last]
    # Positive floats sort as their bits do, and only a loop over those vectorises.
    fastest = np.int64(0)
    for place in range(len(pivots)):
        slope, slack = direction * pivots[place] * moves[place], reduced[place] * moves[place]
        speed = slope / ((slack if slack > 0 else 0.0) + DUAL_TOLERANCE)
        bits = np.float64(speed if slope > LEAST_PIVOT else 0.0).view(np.int64)
        fastest = bits if bits > fastest else fastest
    if fastest == 0:
        return -1
    speed = np.int64(fastest).view(np.float64)
    best = np.int64(0)
    for place in range(len(pivots)):
        slope = direction * pivots[place] * moves[place]
        blocks = (slope > LEAST_PIVOT) & (slope >= speed * reduced[place] * moves[place] * 0.999999)
        bits = np.float64(slope).view(np.int64) & -(1 << 24) | place if blocks else np.int64(0)
        best = bits if bits > best else best
    return first + int(best & ((1 << 24) - 1))


@subroutine
def _fill_pivot_column(tableau: Tableau, by_column: Compressed, entering: int) -> None:
    """The derivative of every basic variable by the entering one.

    The same FTRAN replaces SCRATCH by its products with all lines of the inverse.
    """
    rows, lines = tableau.state[0].rows, tableau.line_numbers
    pivot_column = lines[PIVOT_COLUMN, :rows]
    clear(pivot_column)
    if entering < ORIGIN:
        pivot_column[~(entering - ORIGIN)] = 1.0
    else:
        add_line(pivot_column, by_column, entering - ORIGIN, -1.0)
    ftran(tableau, pivot_column, lines[SCRATCH, :rows])


@subroutine
def _step(tableau: Tableau, line: int, entering: int, rises: bool) -> None:
    """Move the line's variable to the bound that it broke, and the duals as far as they can go."""
    state, numbers, lines = tableau.state[0], tableau.numbers, tableau.line_numbers
    leaving, pivot = tableau.basic[line], lines[PIVOT_COLUMN, line]
    goal = lines[LINE_LOWER, line] if rises else lines[LINE_UPPER, line]
    distance = (goal - lines[LINE_VALUE, line]) / pivot
    if numbers[REDUCED, entering] * numbers[MOVE, entering] < 0:
        numbers[REDUCED, entering] = 0.0  # within the tolerance; never step backwards
    rate = numbers[REDUCED, entering] / pivot
    state.objective += numbers[REDUCED, entering] * distance
    first, last = ORIGIN - state.rows, ORIGIN + state.columns
    subtract(numbers[REDUCED, first:last], numbers[PIVOT_ROW, first:last], rate)
    subtract(lines[LINE_VALUE, : state.rows], lines[PIVOT_COLUMN, : state.rows], -distance)

    numbers[REDUCED, leaving], numbers[VALUE, leaving] = rate, goal
    is_fixed = numbers[LOWER, leaving] == numbers[UPPER, leaving]
    numbers[MOVE, leaving] = 0.0 if is_fixed else 1.0 if rises else -1.0
    numbers[MOVE, entering] = 0.0
    lines[LINE_VALUE, line] = numbers[VALUE, entering] + distance
    lines[LINE_LOWER, line] = numbers[LOWER, entering]
    lines[LINE_UPPER, line] = numbers[UPPER, entering]


@vectorised
def _exchange(tableau: Tableau, line: int, entering: int) -> None:
    """Add the pivot to the inverse, and update the steepest edge weights."""
    state, lines = tableau.state[0], tableau.line_numbers
    column, weights = tableau.pivot_columns[state.pivots], lines[LINE_WEIGHT]
    derivatives, products = lines[PIVOT_COLUMN], lines[SCRATCH]
    inverse, length = 1 / derivatives[line], weights[line]
    for other in range(state.rows):
        column[other] = factor = derivatives[other] * inverse
        weight = weights[other] + factor * (factor * length - 2 * products[other])
        weights[other] = weight if weight > _LEAST_WEIGHT else _LEAST_WEIGHT
    column[line], weights[line] = inverse, length * inverse * inverse + _LEAST_WEIGHT
    tableau.pivot_lines[state.pivots], tableau.basic[line] = line, entering
    state.pivots += 1
