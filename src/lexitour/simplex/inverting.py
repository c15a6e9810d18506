"""The inverse of a given basis, by sparse Gaussian elimination on a dense matrix.

Nearly all of a basis is triangular, so with pivots in short rows and columns there is little fill.
Each entry of the factors then costs one pass along a line of the inverse.
"""

from typing import NamedTuple

import numpy as np

from lexitour.engine.jit import inlined, kernel, subroutine
from lexitour.model.arrays import Bytes, Floats, Ints
from lexitour.simplex.pivoting import LEAST_PIVOT, NOISE, scale, subtract
from lexitour.simplex.tableau import (
    BASIC,
    KEPT,
    ORIGIN,
    PLACE,
    TIGHT,
    WEIGHT,
    Compressed,
    Tableau,
)

IN_BASIS = 2
"""A variable's status. The others are its MOVE."""

_SPENT = 1 << 30  # the count of a row or column that has had its pivot
_LEAST_SHARE = 0.1  # of its row's largest entry, for a pivot


class Elimination(NamedTuple):
    """Room for a square of the tight rows, by slot, and the basic columns, by rank."""

    square: Floats
    rank_of: Ints  # per column; -1 if it is not basic
    column_at: Ints  # per rank
    row_counts: Ints  # entries that are left, per slot
    column_counts: Ints  # per rank
    line_at: Ints  # per rank: the row of its pivot, which is also its line
    order: Ints  # the ranks, pivot by pivot
    listed: Ints  # the ranks of the present row's entries

    @classmethod
    def within(cls, cells: Floats, size: int, columns: int) -> "Elimination":
        square = cells[: size * size].reshape(size, size)
        square[:] = 0.0
        return cls(square, np.empty(columns, np.int32), *np.zeros((6, size), np.int32))


@kernel
def invert(tableau: Tableau, by_row: Compressed, status: Bytes, room: Elimination) -> bool:
    """Set the inverse and its places; false if the basis is singular."""
    state, places, inverse = tableau.state[0], tableau.places, tableau.inverse
    _lay_out(tableau, by_row, status, room)
    for turn in range(state.slots):
        if not _eliminate(tableau, room, turn):
            return False
    for turn in range(state.slots - 1, -1, -1):
        own = room.order[turn]
        row = room.line_at[own]
        line, entries = inverse[row, : state.slots], room.square[places[PLACE, row]]
        for rank in range(state.slots):
            if entries[rank] != 0 and rank != own:
                subtract(line, inverse[room.line_at[rank]], entries[rank])
                state.work += state.slots
        places[BASIC, row] = ORIGIN + room.column_at[own]
        tableau.line_numbers[WEIGHT, row] = scale(line, 1 / entries[own])
    for row in range(state.rows):
        if places[PLACE, row] < 0:
            line, length = inverse[row, : state.slots], 0.0
            for entry in range(by_row.start[row], by_row.start[row + 1]):
                basic = room.rank_of[by_row.indices[entry]]
                if basic >= 0:
                    length = subtract(line, inverse[room.line_at[basic]], -by_row.value[entry])
                    state.work += state.slots
            tableau.line_numbers[WEIGHT, row] = length + 1
    state.work += 30 * state.rows * state.slots
    return True


@subroutine
def _lay_out(tableau: Tableau, by_row: Compressed, status: Bytes, room: Elimination) -> None:
    """Fill the square, and make each tight row's line a unit."""
    state, places, rank = tableau.state[0], tableau.places, 0
    for column in range(state.columns):
        room.rank_of[column] = -1
        if status[state.rows + column] == IN_BASIS:
            room.rank_of[column], room.column_at[rank] = rank, column
            rank += 1
    state.lines, state.slots, state.pending = state.rows, 0, 0
    for row in range(state.rows):
        line, slot = tableau.inverse[row], state.slots
        for place in range(len(line)):
            line[place] = 0.0
        places[BASIC, row], places[PLACE, row] = ORIGIN + ~row, ~row
        tableau.line_numbers[KEPT, row] = 1.0
        if status[state.rows + ~row] != IN_BASIS:
            places[TIGHT, slot], places[PLACE, row], line[slot] = row, slot, 1.0
            state.slots += 1
            for entry in range(by_row.start[row], by_row.start[row + 1]):
                its_rank = room.rank_of[by_row.indices[entry]]
                if its_rank >= 0:
                    _add(room, slot, its_rank, by_row.value[entry])


@subroutine
def _eliminate(tableau: Tableau, room: Elimination, turn: int) -> bool:
    """Choose a pivot, and clear its column in the rows that have had none yet."""
    square, size, lines = room.square, len(room.square), tableau.places[TIGHT]
    own = _least(room.column_counts)
    slot = _least(room.row_counts)
    if room.column_counts[own] == 1:
        slot = 0
        while room.row_counts[slot] == _SPENT or square[slot, own] == 0:
            slot += 1
    count, largest, entries = 0, 0.0, square[slot]
    for rank in range(size):
        if entries[rank] != 0:
            room.listed[count], largest = rank, max(largest, abs(entries[rank]))
            count += 1
    if room.column_counts[own] != 1:
        fewest = _SPENT
        for rank in room.listed[:count]:
            if abs(entries[rank]) >= _LEAST_SHARE * largest and room.column_counts[rank] < fewest:
                own, fewest = rank, room.column_counts[rank]
    if abs(entries[own]) < LEAST_PIVOT:
        return False
    room.order[turn], room.line_at[own], room.row_counts[slot] = own, lines[slot], _SPENT
    for rank in room.listed[:count]:
        room.column_counts[rank] -= 1
    other = 0
    while room.column_counts[own]:
        if room.row_counts[other] != _SPENT and square[other, own] != 0:
            factor = square[other, own] / entries[own]
            for rank in room.listed[:count]:
                part = square[other, own] if rank == own else factor * entries[rank]
                _add(room, other, rank, -part)
            subtract(tableau.inverse[lines[other], :size], tableau.inverse[lines[slot]], factor)
            tableau.state[0].work += size + 20 * count
        other += 1
    room.column_counts[own] = _SPENT
    return True


@inlined
def _add(room: Elimination, slot: int, rank: int, value: float) -> None:
    """Add to an entry of the square, and keep the counts."""
    old = room.square[slot, rank]
    new = old + value if abs(old + value) > NOISE else 0.0
    room.square[slot, rank] = new
    change = int(new != 0) - int(old != 0)
    room.row_counts[slot] += change
    room.column_counts[rank] += change


@subroutine
def _least(counts: Ints) -> int:
    """The first place of the least count; in one number, so that the loop vectorises."""
    least = np.int64(_SPENT) << 32
    for place in range(len(counts)):
        least = min(least, np.int64(counts[place]) << 16 | place)
    return int(least & 0xFFFF)
