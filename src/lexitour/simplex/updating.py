"""Brings the inverse up to date, several pivots at a time.

A pass over the inverse is bound by memory, so one for eight pivots costs little more than for one.
"""

import numpy as np

from lexitour.engine.jit import subroutine, vectorised
from lexitour.model.arrays import Floats
from lexitour.simplex.tableau import (
    BASIC,
    KEPT,
    LANES,
    MOST_PENDING,
    ORIGIN,
    PIVOT_COLUMN,
    PLACE,
    TIGHT,
    WEIGHT,
    Tableau,
)

_STRIP = 384  # slots at a time, so that the pending lines stay in the fastest cache


@subroutine
def apply_pending(tableau: Tableau) -> None:
    """Leave no pivot pending and no slot vacant, and make the weights exact again."""
    state, inverse, lines = tableau.state[0], tableau.inverse, tableau.line_numbers
    factors, parts = tableau.pending_columns, tableau.pending_lines
    _close_vacant_slots(tableau)
    width = (state.slots + LANES - 1) // LANES * LANES
    for unused in range(state.pending, MOST_PENDING):
        for line in range(state.rows):
            factors[unused, line] = 0.0
    sizes = lines[PIVOT_COLUMN]
    for line in range(state.rows):
        sizes[line] = 0.0
        for pivot in range(state.pending):
            sizes[line] += abs(factors[pivot, line])
        if sizes[line] != 0:
            lines[WEIGHT, line] = tableau.places[BASIC, line] < ORIGIN
            state.work += 100 + 2 * width
    for first in range(0, width, _STRIP):
        last = first + _STRIP if first + _STRIP < width else width
        for line in range(state.rows):
            if sizes[line] != 0:
                strip, kept = inverse[line, first:last], lines[KEPT, line]
                lines[WEIGHT, line] += _combine(strip, kept, factors[:, line], parts, first)
    for line in range(state.rows):
        lines[KEPT, line] = 1.0
    state.pending = 0


@subroutine
def _close_vacant_slots(tableau: Tableau) -> None:
    state, places = tableau.state[0], tableau.places
    for slot in range(state.slots - 1, -1, -1):
        if places[TIGHT, slot] >= 0:
            continue
        state.slots -= 1
        gap, last = np.uint32(slot), np.uint32(state.slots)
        for matrix, count in (
            (tableau.inverse, state.rows),
            (tableau.pending_lines, state.pending),
        ):
            for line in range(count):
                matrix[line, gap] = matrix[line, last]
                matrix[line, last] = 0.0
        if gap != last:
            places[TIGHT, gap] = places[TIGHT, last]
            places[PLACE, places[TIGHT, gap]] = slot
        state.work += 15 * state.rows


@vectorised
def _combine(line: Floats, kept: float, factors: Floats, parts: Floats, start: int) -> float:
    """Return the squared length. Written out for eight: only an innermost loop vectorises."""
    a, b, c, d = factors[0], factors[1], factors[2], factors[3]
    e, f, g, h = factors[4], factors[5], factors[6], factors[7]
    length = 0.0
    for place in range(len(line)):
        slot = np.uint64(start + place)
        first = a * parts[0, slot] + b * parts[1, slot] + c * parts[2, slot] + d * parts[3, slot]
        second = e * parts[4, slot] + f * parts[5, slot] + g * parts[6, slot] + h * parts[7, slot]
        value = kept * line[place] - first - second
        line[place] = value
        length += value * value
    return length
