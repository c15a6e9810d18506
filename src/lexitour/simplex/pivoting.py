"""The iterations of the dense dual simplex."""

import numpy as np

from lexitour.engine.jit import inlined, kernel, subroutine, vectorised
from lexitour.model.arrays import Floats
from lexitour.simplex.tableau import (
    BASIC,
    LANES,
    LINE_LOWER,
    LINE_UPPER,
    LINE_VALUE,
    LOWER,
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

OPTIMAL, CUT_OFF, INFEASIBLE, UNFINISHED = range(4)  # as in `Outcome`

NOISE = 1e-11
PRIMAL_TOLERANCE = 1e-8
DUAL_TOLERANCE = 1e-8
LEAST_PIVOT = 1e-6


@kernel
def iterate(
    tableau: Tableau, by_row: Compressed, by_column: Compressed, cutoff: float, most: int
) -> int:
    """Make up to `most` iterations from a dual feasible basis. Each is quadratic in the rows."""
    state, lines = tableau.state[0], tableau.line_numbers
    for _ in range(most):
        if state.objective > cutoff:
            return CUT_OFF
        line = _steepest_line(lines, state.rows)
        if line < 0:
            return OPTIMAL
        rises = lines[LINE_VALUE, line] < lines[LINE_LOWER, line]
        _fill_pivot_row(tableau, by_row, line)
        first, last = ORIGIN - state.rows, ORIGIN + state.columns
        entering = _ratio_test(tableau.numbers, first, last, 1.0 if rises else -1.0)
        if entering < 0:
            state.blocked = line
            return INFEASIBLE
        _fill_pivot_column(tableau, by_column, entering)
        _step(tableau, line, entering, rises)
        _exchange(tableau, line, entering)
        state.steps += 1
    return UNFINISHED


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
    work = 5 * len(live) + 15 * state.tight
    for slot in range(state.tight):
        factor = tableau.inverse[line, slot]
        if abs(factor) > NOISE:
            row = tableau.places[TIGHT, slot]
            pivot_row[ORIGIN + ~row] = factor
            work += 30 + 5 * add_line(of_columns, by_row, row, -factor)
        else:
            tableau.inverse[line, slot] = 0.0
    leaving = tableau.places[BASIC, line]
    if leaving < ORIGIN:
        add_line(of_columns, by_row, ~(leaving - ORIGIN), 1.0)
    state.work += work


@inlined
def add_line(total: Floats, matrix: Compressed, line: int, factor: float) -> int:
    """Add a multiple of one row or column; return its length."""
    first, last = matrix.start[line], matrix.start[line + 1]
    for entry in range(first, last):
        total[matrix.index[entry]] += factor * matrix.value[entry]
    return np.int64(last - first)  # type: ignore[return-value]


@vectorised
def _ratio_test(numbers: Floats, first: int, last: int, direction: float) -> int:
    """Harris's test: of the variables that block the dual step about first, the largest pivot."""
    pivots, moves = numbers[PIVOT_ROW, first:last], numbers[MOVE, first:last]
    reduced = numbers[REDUCED, first:last]
    # Positive floats sort as their bits do, and only a loop over those vectorises.
    fastest = 0
    for place in range(len(pivots)):
        slope, slack = direction * pivots[place] * moves[place], reduced[place] * moves[place]
        speed = slope / ((slack if slack > 0 else 0.0) + DUAL_TOLERANCE)
        bits = np.float64(speed if slope > LEAST_PIVOT else 0.0).view(np.int64)
        fastest = bits if bits > fastest else fastest
    if fastest == 0:
        return -1
    speed = np.int64(fastest).view(np.float64)
    best = 0
    for place in range(len(pivots)):
        slope = direction * pivots[place] * moves[place]
        blocks = (slope > LEAST_PIVOT) & (slope >= speed * reduced[place] * moves[place] * 0.999999)
        bits = np.float64(slope).view(np.int64) & -(1 << 24) | place if blocks else 0
        best = bits if bits > best else best
    return first + (best & ((1 << 24) - 1))


@subroutine
def _fill_pivot_column(tableau: Tableau, by_column: Compressed, entering: int) -> None:
    """The derivative of every basic variable by the entering one."""
    state, places, inverse = tableau.state[0], tableau.places, tableau.inverse
    pivot_column = tableau.line_numbers[PIVOT_COLUMN]
    if entering < ORIGIN:
        slot = np.uint32(places[PLACE, ~(entering - ORIGIN)])
        for line in range(state.rows):
            pivot_column[line] = inverse[line, slot]
        return
    for line in range(state.rows):
        pivot_column[line] = 0.0
    for entry in range(by_column.start[entering - ORIGIN], by_column.start[entering - ORIGIN + 1]):
        place, value = places[PLACE, by_column.index[entry]], by_column.value[entry]
        if place < 0:
            pivot_column[~place] += value
            continue
        state.work += 8 * state.rows
        for line in range(state.rows):
            pivot_column[line] -= value * inverse[line, np.uint32(place)]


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
    """Update the inverse and its weights. Only the lines that the pivot column touches change."""
    state, places, inverse = tableau.state[0], tableau.places, tableau.inverse
    lines, leaving = tableau.line_numbers, places[BASIC, line]
    if entering < ORIGIN:  # its row is no longer tight: the last slot fills the gap
        state.tight -= 1
        slot, last = places[PLACE, ~(entering - ORIGIN)], state.tight
        for other in range(state.rows):
            inverse[other, np.uint32(slot)] = inverse[other, np.uint32(last)]
            inverse[other, np.uint32(last)] = 0.0
        places[TIGHT, slot] = places[TIGHT, last]
        places[PLACE, places[TIGHT, slot]] = slot
        places[PLACE, ~(entering - ORIGIN)] = ~line
    if leaving < ORIGIN:
        places[TIGHT, state.tight] = ~(leaving - ORIGIN)
        places[PLACE, ~(leaving - ORIGIN)] = state.tight
        inverse[line, state.tight] = -1.0
        state.tight += 1
    places[BASIC, line] = entering

    width = (state.tight + LANES - 1) // LANES * LANES
    new_line = lines[SCRATCH, :width]
    scale = 1 / lines[PIVOT_COLUMN, line]
    for slot in range(width):
        new_line[slot] = inverse[line, slot] * scale
        inverse[line, slot] = 0.0
    lines[PIVOT_COLUMN, line] = 1.0
    for other in range(state.rows):
        if abs(lines[PIVOT_COLUMN, other]) > NOISE:
            length = subtract(inverse[other, :width], new_line, lines[PIVOT_COLUMN, other])
            lines[WEIGHT, other] = length + (places[BASIC, other] < ORIGIN)
            state.work += 60 + width


@vectorised
def subtract(total: Floats, part: Floats, factor: float) -> float:
    """Take a multiple of one vector from another; return the squared length of what is left."""
    length = 0.0
    for place in range(len(total)):
        total[place] -= factor * part[place]
        length += total[place] * total[place]
    return length
