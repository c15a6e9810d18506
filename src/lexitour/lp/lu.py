"""Sparse LU factors of the basis, by Gaussian elimination with the rule of Markowitz (1957).

The basic variables are numbered by *rank*. Each gets the row of its pivot as its line.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lexitour.jit.decorators import inlined, kernel, subroutine
from lexitour.jit.tuples import typed_once
from lexitour.lp.tableau import ORIGIN, SCALE, STEP, WEIGHT, Compressed, Steps, Tableau
from lexitour.model.arrays import Floats, Ints, Records

DONE, SINGULAR, CRAMPED = range(3)

NOISE = 1e-11
_LEAST_PIVOT = 1e-8
_LEAST_SHARE = 0.1  # of its row's largest entry, for a pivot
_COLUMNS_TRIED = 3
_SPARE = 4  # entries that a list may gain before it has to move

_LIST = np.dtype([("start", "u4"), ("end", "u4"), ("limit", "u4")], align=True)
_COLUMN = np.dtype(
    [
        ("variable", "i4"),
        ("line", "i4"),
        ("before", "u4"),  # in the ring of the columns with as many entries
        ("after", "u4"),
        ("stage", "i4"),  # the latest whose pivot row had an entry here,
        ("met", "i4"),  # the latest step that met that entry in another row,
        ("entry", "f8"),  # and its value
    ],
    align=True,
)
_COUNTS = np.dtype([(name, "i8") for name in ("cells", "lower", "upper", "lone", "fewest")])


@typed_once
class Elimination(NamedTuple):
    """What is left of the basis, and the steps so far, each from its pivot's row."""

    counts: Annotated[Records, _COUNTS]  # one _COUNTS record: how much of each array is in use
    lists: Annotated[Records, _LIST]  # each row's ranks and values; then each rank's rows
    indices: NDArray[np.uint32]
    values: Floats
    columns: Annotated[Records, _COLUMN]  # per rank; then the head of each ring, by count
    lone_rows: Ints  # a stack of those that were down to one entry
    stage_of: Ints  # per line
    lower: Steps
    upper: Steps

    @classmethod
    def with_room(cls, rows: int, steps: int) -> "Elimination":
        cells = 6 * steps + 2 * _SPARE * rows
        lists = np.empty(2 * rows, _LIST), np.empty(cells, np.uint32), np.empty(cells)
        stacks = np.empty((2, rows + 2), np.int32)
        columns = np.empty(2 * rows + 1, _COLUMN)
        return cls(np.zeros(1, _COUNTS), *lists, columns, *stacks, *np.empty((2, steps), STEP))


@kernel
def factorise(tableau: Tableau, by_column: Compressed, room: Elimination) -> int:
    """Of the variables that have a weight."""
    state, counts = tableau.state[0], room.counts[0]
    outcome = _lay_out(tableau, by_column, room)
    for stage in range(state.rows):
        if outcome != DONE:
            return outcome
        row, rank = _choose(room, state.rows)
        outcome = SINGULAR if row < 0 else _eliminate(tableau, room, row, rank, stage)
    if outcome != DONE:
        return outcome
    for place in range(counts.upper):
        step = room.upper[place]
        step.target = room.columns[step.target].line
        step.factor *= tableau.line_numbers[SCALE, step.target]
    lower, upper = room.lower[: counts.lower], room.upper[: counts.upper]
    _chain(tableau.forward, lower, upper, room, state.rows)
    _chain(tableau.backward, upper, lower, room, state.rows)
    state.steps, state.pivots = len(lower) + len(upper), 0
    state.work += 600 * state.rows + 450 * state.steps
    return DONE


@subroutine
def _lay_out(tableau: Tableau, by_column: Compressed, room: Elimination) -> int:
    state, counts, lists, size = tableau.state[0], room.counts[0], room.lists, 0
    rows, entries = state.rows, 0
    for row in range(rows):
        lists[row].limit = _SPARE + 1
    for variable in range(ORIGIN - rows, ORIGIN + state.columns):
        if tableau.numbers[WEIGHT, variable] != 0:
            if size == rows:
                return SINGULAR
            column = room.columns[size]
            column.variable, column.stage, column.met, column.entry = variable, -1, -1, 0.0
            size += 1
            first, last = _span(by_column, variable)
            entries += last - first
            for entry in range(first, last):
                lists[by_column.indices[entry]].limit += 1
    if size < rows:
        return SINGULAR
    if 2 * (entries + (_SPARE + 1) * rows) > len(room.values):
        return CRAMPED
    counts.cells = counts.lower = counts.upper = counts.lone = counts.fewest = 0
    for row in range(rows):
        _open(counts, lists[row], lists[row].limit)
    for head in range(rows, 2 * rows + 1):
        room.columns[head].before = room.columns[head].after = head
    for rank in range(rows):
        variable, own = room.columns[rank].variable, lists[rows + rank]
        first, last = _span(by_column, variable)
        _open(counts, own, last - first + _SPARE + 1)
        if variable < ORIGIN:
            _put(room, lists[~(variable - ORIGIN)], own, ~(variable - ORIGIN), rank, -1.0)
        for entry in range(first, last):
            row = by_column.indices[entry]
            _put(room, lists[row], own, row, rank, by_column.value[entry])
        _link(room, rank, rows)
    for row in range(rows):
        _note_if_lone(room, row)
    return DONE


@inlined
def _span(by_column: Compressed, variable: int) -> tuple[int, int]:
    if variable < ORIGIN:
        return 0, 0
    starts = by_column.start
    return _signed(starts[variable - ORIGIN]), _signed(starts[variable - ORIGIN + 1])


@subroutine
def _choose(room: Elimination, rows: int) -> tuple[int, int]:
    """A pivot's row and rank, or -1 if no entry will do."""
    counts, lists, columns = room.counts[0], room.lists, room.columns
    while counts.fewest < rows and columns[rows + counts.fewest].after >= rows:
        counts.fewest += 1
    while counts.lone and counts.fewest > 1:
        counts.lone -= 1
        lone = room.lone_rows[counts.lone]
        if _length(lists[lone]) == 1 and abs(room.values[lists[lone].start]) > _LEAST_PIVOT:
            return _signed(lone), _signed(room.indices[lists[lone].start])
    best_row, best_rank, least_fill, tried = -1, -1, 1 << 60, 0
    for count in range(counts.fewest, rows + 1):
        rank = _signed(columns[rows + count].after)
        while rank < rows:
            for cell in range(lists[rows + rank].start, lists[rows + rank].end):
                row = _signed(room.indices[cell])
                fill = (_length(lists[row]) - 1) * (count - 1)
                if fill < least_fill and _is_stable(room, row, rank, count == 1):
                    best_row, best_rank, least_fill = row, rank, fill
            tried += 1
            if best_row >= 0 and (tried >= _COLUMNS_TRIED or least_fill <= (count - 1) ** 2):
                return best_row, best_rank
            rank = _signed(columns[rank].after)
    return best_row, best_rank


@inlined
def _is_stable(room: Elimination, row: int, rank: int, is_alone: bool) -> bool:
    """A pivot that is alone in its column changes no other row, so it need not be large."""
    size = largest = 0.0
    for cell in range(room.lists[row].start, room.lists[row].end):
        value = abs(room.values[cell])
        largest = value if value > largest else largest
        size = value if room.indices[cell] == rank else size
    return size > _LEAST_PIVOT and (is_alone or size >= _LEAST_SHARE * largest)


@subroutine
def _eliminate(tableau: Tableau, room: Elimination, row: int, rank: int, stage: int) -> int:
    """Take the pivot's row and column out, and clear that column in the other rows."""
    counts, lists, rows = room.counts[0], room.lists, tableau.state[0].rows
    own, holders = lists[row], lists[rows + rank]
    if counts.lower + counts.upper + _length(own) + _length(holders) > len(room.lower):
        return CRAMPED
    _unlink(room, rank)
    inverse = 1 / _remove(room, own, rank)
    tableau.basic[row], tableau.line_numbers[SCALE, row] = room.columns[rank].variable, inverse
    room.columns[rank].line, room.stage_of[row] = row, stage
    for cell in range(own.start, own.end):
        other = room.indices[cell]
        room.columns[other].stage, room.columns[other].entry = stage, room.values[cell]
        _remove(room, lists[rows + other], row)
        _record(room.upper[counts.upper], row, other, room.values[cell])
        counts.upper += 1
    for cell in range(holders.start, holders.end):
        other = room.indices[cell]
        if other != row:
            factor = inverse * _remove(room, lists[other], rank)
            _record(room.lower[counts.lower], row, other, factor)
            counts.lower += 1
            if _length(own) and not _subtract_row(room, rows, other, row, factor):
                return CRAMPED
            tableau.state[0].work += 10 * (_length(own) + _length(lists[other]))
            _note_if_lone(room, other)
    for cell in range(own.start, own.end):
        _unlink(room, room.indices[cell])
        _link(room, room.indices[cell], rows)
    own.end = own.start
    return DONE


@inlined
def _subtract_row(room: Elimination, rows: int, row: int, pivot_row: int, factor: float) -> bool:
    """False if there is no room for the fill."""
    lists, indices, values = room.lists, room.indices, room.values
    own, stage, step = lists[row], room.stage_of[pivot_row], room.counts[0].lower
    kept = own.start
    for cell in range(own.start, own.end):
        rank, value = indices[cell], values[cell]
        column = room.columns[rank]
        value -= factor * column.entry * (column.stage == stage)
        column.met = step
        if abs(value) > NOISE:
            indices[kept], values[kept] = rank, value
            kept += np.uint32(1)
        else:
            _remove(room, lists[rows + rank], row)
    own.end = kept
    for cell in range(lists[pivot_row].start, lists[pivot_row].end):
        rank = indices[cell]
        if room.columns[rank].met != step:
            holders = lists[rows + rank]
            if own.end == own.limit and not _widen(room, own):
                return False
            if holders.end == holders.limit and not _widen(room, holders):
                return False
            _put(room, own, holders, row, rank, -factor * values[cell])
    return True


@subroutine
def _chain(steps: Steps, first: Steps, second: Steps, room: Elimination, rows: int) -> None:
    """The steps of one factor, and then those of the other transposed, latest pivot first.

    Steps from one source stay together, since they do not have to wait for each other.
    """
    ends = room.lone_rows
    for stage in range(rows + 1):
        ends[stage] = 0
    for place in range(len(first)):
        _record(steps[place], first[place].source, first[place].target, first[place].factor)
    for place in range(len(second)):
        ends[room.stage_of[second[place].target]] += 1
    ends[rows] = len(first)
    for stage in range(rows - 1, -1, -1):
        ends[stage] += ends[stage + 1]
    for place in range(len(second)):
        step = second[place]
        stage = room.stage_of[step.target]
        ends[stage] -= 1
        _record(steps[ends[stage]], step.target, step.source, step.factor)


@inlined
def _record(step: Any, source: int, target: int, factor: float) -> None:
    step.source, step.target, step.factor = source, target, factor


@inlined
def _length(own: Any) -> int:
    return _signed(own.end) - _signed(own.start)


@inlined
def _signed(number: Any) -> int:
    """Numba would make a float of a mix of signed and unsigned numbers."""
    return np.int64(number)  # type: ignore[return-value]


@inlined
def _open(counts: Any, own: Any, cells: int) -> None:
    own.start = own.end = counts.cells
    counts.cells += cells
    own.limit = counts.cells


@subroutine
def _widen(room: Elimination, own: Any) -> bool:
    """Move a full list to the end of the cells; false if they are used up."""
    counts, first, last = room.counts[0], own.start, own.end
    if counts.cells + 2 * _length(own) > len(room.values):
        return False
    _open(counts, own, 2 * _length(own))
    for cell in range(first, last):
        room.indices[own.end], room.values[own.end] = room.indices[cell], room.values[cell]
        own.end += 1
    return True


@inlined
def _put(room: Elimination, of_row: Any, of_rank: Any, row: int, rank: int, value: float) -> None:
    room.indices[of_row.end], room.values[of_row.end] = rank, value
    room.indices[of_rank.end] = row
    of_row.end += 1
    of_rank.end += 1


@inlined
def _remove(room: Elimination, own: Any, index: int) -> float:
    """Return its value."""
    cell = np.uint64(own.start)
    while room.indices[cell] != index:
        cell += np.uint64(1)
    value = room.values[cell]
    own.end -= 1
    room.indices[cell], room.values[cell] = room.indices[own.end], room.values[own.end]
    return float(value)


@inlined
def _note_if_lone(room: Elimination, row: int) -> None:
    counts = room.counts[0]
    if _length(room.lists[row]) == 1 and counts.lone < len(room.lone_rows):
        room.lone_rows[counts.lone] = row
        counts.lone += 1


@inlined
def _link(room: Elimination, rank: int, rows: int) -> None:
    count, columns = _length(room.lists[rows + rank]), room.columns
    head = columns[rows + count]
    columns[rank].before, columns[rank].after = rows + count, head.after
    columns[head.after].before = head.after = rank
    if count < room.counts[0].fewest:
        room.counts[0].fewest = count


@inlined
def _unlink(room: Elimination, rank: int) -> None:
    column = room.columns[rank]
    room.columns[column.before].after = column.after
    room.columns[column.after].before = column.before
