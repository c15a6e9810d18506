"""The iterations of the dense dual simplex."""

import numpy as np

from lexitour.engine.jit import inlined, kernel, subroutine, vectorised
from lexitour.model.arrays import Floats
from lexitour.simplex.tableau import (
    BASIC,
    KEPT,
    LINE_LOWER,
    LINE_UPPER,
    LINE_VALUE,
    LOWER,
    MOST_PENDING,
    MOVE,
    ORIGIN,
    PIVOT_COLUMN,
    PIVOT_ROW,
    PLACE,
    REDUCED,
    SCRATCH,
    TIGHT,
    UPPER,
    VALUE,
    WEIGHT,
    Compressed,
    Tableau,
)
from lexitour.simplex.updating import apply_pending

OPTIMAL, CUT_OFF, INFEASIBLE, UNFINISHED = range(4)  # as in `Outcome`

NOISE = 1e-11
PRIMAL_TOLERANCE = 1e-8
DUAL_TOLERANCE = 1e-8
LEAST_PIVOT = 1e-6


@kernel
def iterate(
    tableau: Tableau,
    by_row: Compressed,
    by_column: Compressed,
    cutoff: float,
    most: int,
    is_probe: bool,
) -> int:
    """Make up to `most` iterations from a dual feasible basis.

    A probe leaves its pivots pending, and so the inverse as it was; it makes MOST_PENDING at most.
    """
    state, lines = tableau.state[0], tableau.line_numbers
    outcome = UNFINISHED
    for _ in range(most):
        line = _steepest_line(lines, state.rows)
        if line < 0 or state.objective > cutoff:
            outcome = OPTIMAL if line < 0 else CUT_OFF
            break
        if state.pending == MOST_PENDING:
            break
        rises = lines[LINE_VALUE, line] < lines[LINE_LOWER, line]
        _fill_pivot_row(tableau, by_row, line)
        first, last = ORIGIN - state.rows, ORIGIN + state.columns
        entering = _ratio_test(tableau.numbers, first, last, 1.0 if rises else -1.0)
        if entering < 0:
            outcome, state.blocked = INFEASIBLE, line
            break
        _fill_pivot_column(tableau, by_column, entering)
        _step(tableau, line, entering, rises)
        _exchange(tableau, line, entering)
        if state.pending == MOST_PENDING and not is_probe:
            apply_pending(tableau)
    if state.pending and not is_probe:
        apply_pending(tableau)
    return outcome


@inlined
def _steepest_line(lines: Floats, count: int) -> int:
    best, best_score = -1, 0.0
    for line in range(count):
        value = lines[LINE_VALUE, line]
        below, above = lines[LINE_LOWER, line] - value, value - lines[LINE_UPPER, line]
        excess = below if below > above else above
        if excess > PRIMAL_TOLERANCE and excess * excess > best_score * lines[WEIGHT, line]:
            best, best_score = line, excess * excess / lines[WEIGHT, line]
    return best


@subroutine
def _fill_pivot_row(tableau: Tableau, by_row: Compressed, line: int) -> None:
    """The derivative of the line's variable by every variable that is not basic."""
    state, pivot_row = tableau.state[0], tableau.numbers[PIVOT_ROW]
    live = pivot_row[ORIGIN - state.rows : ORIGIN + state.columns]
    for place in range(len(live)):
        live[place] = 0.0
    of_columns = pivot_row[ORIGIN:]
    by_slot, kept = tableau.pending_lines[state.pending], tableau.line_numbers[KEPT, line]
    for slot in range(len(by_slot)):
        by_slot[slot] = kept * tableau.inverse[line, slot]
    for pivot in range(state.pending):
        factor = tableau.pending_columns[pivot, line]
        if factor != 0:
            subtract(by_slot[: state.slots], tableau.pending_lines[pivot], factor)
    work = 8 * len(live) + 20 * state.slots + 20 * state.rows
    for slot in range(state.slots):
        factor, row = by_slot[slot], tableau.places[TIGHT, slot]
        if abs(factor) > NOISE and row >= 0:
            pivot_row[ORIGIN + ~row] = factor
            work += 30 + 5 * add_line(of_columns, by_row, row, -factor)
        else:
            by_slot[slot] = 0.0
    leaving = tableau.places[BASIC, line]
    if leaving < ORIGIN:
        add_line(of_columns, by_row, ~(leaving - ORIGIN), 1.0)
    state.work += work


@inlined
def add_line(total: Floats, matrix: Compressed, line: int, factor: float) -> int:
    """Add a multiple of one row or column; return its length."""
    first, last = matrix.start[line], matrix.start[line + 1]
    for entry in range(first, last):
        total[matrix.indices[entry]] += factor * matrix.value[entry]
    return np.int64(last - first)  # type: ignore[return-value]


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
    """The derivative of every basic variable by the entering one."""
    state, places = tableau.state[0], tableau.places
    pivot_column = tableau.line_numbers[PIVOT_COLUMN, : state.rows]
    of_pending = tableau.line_numbers[SCRATCH, : state.pending]
    for line in range(state.rows):
        pivot_column[line] = 0.0
    for pivot in range(state.pending):
        of_pending[pivot] = 0.0
    if entering < ORIGIN:
        _add_slot(tableau, places[PLACE, ~(entering - ORIGIN)], 1.0)
    else:
        first, last = by_column.start[entering - ORIGIN], by_column.start[entering - ORIGIN + 1]
        for entry in range(first, last):
            place, value = places[PLACE, by_column.indices[entry]], by_column.value[entry]
            if place >= 0:
                _add_slot(tableau, place, -value)
            else:
                pivot_column[~place] += value
    for pivot in range(state.pending):
        if of_pending[pivot] != 0:
            subtract(pivot_column, tableau.pending_columns[pivot], of_pending[pivot])


@subroutine
def _add_slot(tableau: Tableau, slot: int, factor: float) -> None:
    state, lines, column = tableau.state[0], tableau.line_numbers, np.uint32(slot)
    for line in range(state.rows):
        lines[PIVOT_COLUMN, line] += factor * lines[KEPT, line] * tableau.inverse[line, column]
    for pivot in range(state.pending):
        lines[SCRATCH, pivot] += factor * tableau.pending_lines[pivot, column]
    state.work += 8 * state.rows


@subroutine
def _step(tableau: Tableau, line: int, entering: int, rises: bool) -> None:
    """Move the line's variable to the bound that it broke, and the duals as far as they can go."""
    state, numbers, lines = tableau.state[0], tableau.numbers, tableau.line_numbers
    leaving, pivot = tableau.places[BASIC, line], lines[PIVOT_COLUMN, line]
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


@subroutine
def _exchange(tableau: Tableau, line: int, entering: int) -> None:
    """Make the pivot pending. The weights are estimated as if the lines were at right angles."""
    state, places, lines = tableau.state[0], tableau.places, tableau.line_numbers
    new_line, leaving = tableau.pending_lines[state.pending], places[BASIC, line]
    if entering < ORIGIN:
        slot = places[PLACE, ~(entering - ORIGIN)]
        places[TIGHT, slot], new_line[slot] = -1, 0.0
        places[PLACE, ~(entering - ORIGIN)] = ~line
    if leaving < ORIGIN:
        places[TIGHT, state.slots], new_line[state.slots] = ~(leaving - ORIGIN), -1.0
        places[PLACE, ~(leaving - ORIGIN)] = state.slots
        state.slots += 1
    places[BASIC, line] = entering

    length = scale(new_line[: state.slots], 1 / lines[PIVOT_COLUMN, line])
    lines[PIVOT_COLUMN, line], lines[KEPT, line] = 1.0, 0.0
    lines[WEIGHT, line] = entering < ORIGIN
    for pivot in range(state.pending):
        tableau.pending_columns[pivot, line] = 0.0
    for other in range(state.rows):
        factor = lines[PIVOT_COLUMN, other] if abs(lines[PIVOT_COLUMN, other]) > NOISE else 0.0
        tableau.pending_columns[state.pending, other] = factor
        lines[WEIGHT, other] += factor * factor * length
    state.pending += 1


@vectorised
def scale(vector: Floats, factor: float) -> float:
    """Return the new squared length."""
    length = 0.0
    for place in range(len(vector)):
        vector[place] *= factor
        length += vector[place] * vector[place]
    return length


@vectorised
def subtract(total: Floats, part: Floats, factor: float) -> float:
    """Take a multiple of one vector from another; return the squared length of what is left."""
    length = 0.0
    for place in range(len(total)):
        total[place] -= factor * part[place]
        length += total[place] * total[place]
    return length
