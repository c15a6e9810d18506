"""Drops the idle rows, renumbers and scales the rest, and stores their visits' coefficients.

In NumPy, the calls for this would take a tenth of a short proof.
"""

import math
from typing import NamedTuple

import numpy as np

from lexitour.jit.decorators import kernel, subroutine
from lexitour.model.arrays import Flags, Floats, Ints, Longs
from lexitour.model.rows import Terms
from lexitour.model.shape import NONE


class StatedRows(NamedTuple):
    """By their numbers in `Rows`."""

    on_visits: Terms  # by row, and then by variable; those on one variable add up
    lower: Floats
    upper: Floats
    is_lazy: Flags
    is_tabled: Flags  # such a row is kept, and not scaled
    on_letters: Floats  # the size of its largest stored coefficient; -1 if it has none
    visit_lower: Floats  # per variable
    visit_upper: Floats


class KeptRows(NamedTuple):
    """The lazy ones come last, and then one that is free. Arrays may have room to spare."""

    number: Ints  # per stated row, and for NONE as an index; NONE if it is dropped
    scale: Floats  # per stated row: a power of two, for a largest coefficient between 1 and 2
    visit_start: Ints
    visit_node: Ints
    visit_value: Floats
    lower: Floats
    upper: Floats
    per_visit: Longs  # how many essential rows each variable is in

    @classmethod
    def with_room(cls, stated: StatedRows) -> "KeptRows":
        rows, terms = len(stated.lower) + 1, len(stated.on_visits.rows)
        number, start = np.empty(rows, np.int32), np.zeros(rows + 1, np.int32)
        scale, lower, upper = np.ones((3, rows))
        visits = start, np.empty(terms, np.int32), np.empty(terms)
        return cls(
            number, scale, *visits, lower, upper, np.zeros(len(stated.visit_lower), np.int64)
        )


@kernel
def compress_rows(kept: KeptRows, stated: StatedRows) -> tuple[int, int]:
    """Return how many rows are kept, and how many of those are essential."""
    count, essential, rows = 0, 0, stated.on_visits.rows
    for lazy in range(2):
        end, essential = 0, count
        for row in range(len(stated.lower)):
            first = end
            while end < len(rows) and rows[end] == row:
                end += 1
            if stated.is_lazy[row] == lazy:
                is_kept = _write_row(kept, stated, row, first, end, count)
                kept.number[row] = count if is_kept else NONE
                count += is_kept
    for entry in range(kept.visit_start[essential]):
        kept.per_visit[kept.visit_node[entry]] += 1
    kept.number[len(stated.lower)], kept.visit_start[count + 1] = NONE, kept.visit_start[count]
    kept.lower[count], kept.upper[count] = -np.inf, np.inf
    return count, essential


@subroutine
def _write_row(
    kept: KeptRows, stated: StatedRows, row: int, first: int, end: int, number: int
) -> bool:
    """False if its visits' own ranges keep it within its sides, as for a group of one."""
    places, values = stated.on_visits.places, stated.on_visits.values
    start = stop = np.int64(kept.visit_start[number])
    for term in range(first, end):
        if term == first or places[term] != places[term - 1]:
            kept.visit_node[stop], kept.visit_value[stop] = places[term], 0.0
            stop += 1
        kept.visit_value[stop - 1] += values[term]
    least, most, largest = 0.0, 0.0, stated.on_letters[row]
    for entry in range(start, stop):
        node, value = kept.visit_node[entry], kept.visit_value[entry]
        low, high = value * stated.visit_lower[node], value * stated.visit_upper[node]
        least, most, largest = (
            least + min(low, high),
            most + max(low, high),
            max(largest, abs(value)),
        )
    scale = 1.0
    if not stated.is_tabled[row]:
        if stated.on_letters[row] < 0 and stated.lower[row] <= least and most <= stated.upper[row]:
            return False
        if largest >= 1e-290:
            scale = math.ldexp(2.0, -math.frexp(largest)[1])
    for entry in range(start, stop):
        kept.visit_value[entry] *= scale
    kept.scale[row], kept.visit_start[number + 1] = scale, stop
    kept.lower[number], kept.upper[number] = stated.lower[row] * scale, stated.upper[row] * scale
    return True
