"""A relaxed decision diagram (Andersen, Hadzic, Hooker and Tiedemann 2007).

It is a graph without cycles, whose arcs carry letters. Each lawful tour that may be worth keeping
is exactly one of its paths; other paths repeat a city, miss one, or break a rule.
"""

from dataclasses import dataclass

import numpy as np

from lexitour.jit.decorators import inlined, kernel
from lexitour.jit.struct_of_arrays import StructOfArrays
from lexitour.lexi.labels.work import Steps
from lexitour.model.arrays import Floats, Ints, Longs
from lexitour.model.shape import NONE

MOST_ARCS, MOST_STATES = 12_000_000, 2_500_000
SECONDS_PER_ARC, SECONDS_PER_STATE = 0.8e-9, 8e-9
_BURST = 1_000_000  # arcs
_FIRST_STATE, _FIRST_ARC, _END = range(3)


@dataclass(frozen=True, eq=False)
class Diagram(StructOfArrays):
    """Arcs lead to later states. Paths run from the first state to the last."""

    starts: Ints  # a state's arcs are those from `starts[state]` up to `starts[state + 1]`
    heads: Ints
    letters: Ints

    @classmethod
    def without_paths(cls) -> "Diagram":
        return cls(np.zeros(3, np.int32), np.zeros(0, np.int32), np.zeros(0, np.int32))

    @property
    def size(self) -> int:
        return len(self.starts) - 1

    @property
    def work(self) -> float:
        """Of one pass over it."""
        return SECONDS_PER_ARC * len(self.heads) + SECONDS_PER_STATE * self.size


@kernel
def find_completions(diagram: Diagram, prices: Floats, rest: Floats, path: Ints) -> int:
    """Fill `rest` with each state's cheapest way to the end.

    Write as much of a cheapest path's letters as fits, and give their number.
    """
    last = len(rest) - 1
    rest[last] = 0.0
    for state in range(last - 1, -1, -1):
        least = np.inf
        for arc in range(diagram.starts[state], diagram.starts[state + 1]):
            total = _through(diagram, prices, rest, arc)
            least = total if total < least else least
        rest[state] = least
    state = length = 0
    while state < last and length < len(path) and rest[state] < np.inf:
        arc = diagram.starts[state]
        while _through(diagram, prices, rest, arc) > rest[state]:
            arc += 1
        if diagram.letters[arc] < len(prices) - 1:
            path[length] = diagram.letters[arc]
            length += 1
        state = diagram.heads[arc]
    return length


@inlined
def _through(diagram: Diagram, prices: Floats, rest: Floats, arc: int) -> float:
    # Unsigned places spare the test for a negative index.
    total: float = prices[np.uint64(diagram.letters[arc])] + rest[np.uint64(diagram.heads[arc])]
    return total


def reduced(diagram: Diagram, prices: Floats, rest: Floats, ceiling: float) -> Steps[Diagram]:
    """Drop the arcs on no path priced within the ceiling, and merge states with the same arcs.

    The merging is Bryant's (1986). The old diagram is overwritten.
    """
    size = diagram.size
    reach = np.full(size, np.inf)
    _find_reach(diagram, prices, reach)
    yield 2 * diagram.work
    numbers, table = np.full(size, size - 1, np.int32), np.full(2 << size.bit_length(), NONE)
    table, arcs = table.astype(np.int32), len(diagram.heads)
    cursor, state = np.array([size - 1, arcs, arcs]), size - 1
    while state > 0:
        state = _reduce(diagram, prices, reach, rest, ceiling, numbers, table, cursor, state)
        yield 0.0
    yield 8 * diagram.work
    if (first := int(numbers[0])) == NONE:
        return Diagram.without_paths()
    arc = diagram.starts[first]
    return Diagram(
        diagram.starts[first:] - arc, diagram.heads[arc:] - first, diagram.letters[arc:].copy()
    )


@kernel
def _find_reach(diagram: Diagram, prices: Floats, reach: Floats) -> None:
    """The cheapest way to each state."""
    reach[0] = 0.0
    for state in range(len(reach)):
        for arc in range(diagram.starts[state], diagram.starts[state + 1]):
            head = diagram.heads[arc]
            reach[head] = min(reach[head], reach[state] + prices[diagram.letters[arc]])


@kernel
def _reduce(
    diagram: Diagram,
    prices: Floats,
    reach: Floats,
    rest: Floats,
    ceiling: float,
    numbers: Ints,
    table: Ints,
    cursor: Longs,
    state: int,
) -> int:
    """Go on backwards from a state, moving what stays to the arrays' ends. Give where it stops."""
    new, top, end = cursor[_FIRST_STATE], cursor[_FIRST_ARC], cursor[_END]
    stop = end - _BURST
    while state > 0 and end > stop:
        state -= 1
        begin, at, key = diagram.starts[state], top, 0
        for arc in range(end - 1, begin - 1, -1):
            head, letter = numbers[diagram.heads[arc]], diagram.letters[arc]
            if head != NONE and reach[state] + _through(diagram, prices, rest, arc) <= ceiling:
                at -= 1
                diagram.heads[at], diagram.letters[at] = head, letter
                key = (key * 1_000_003 + head * 40_503 + letter * 7919) & 0xFF_FFFF_FFFF
        end = begin
        if at == top:
            numbers[state] = NONE
        elif at == top - 1 and diagram.letters[at] == len(prices) - 1:
            numbers[state] = diagram.heads[at]  # all that it does is wait
        else:
            slot = (key * 2_654_435 >> 16) & (len(table) - 1)
            while table[slot] != NONE and not _has_arcs(diagram, table[slot], at, top):
                slot = (slot + 1) & (len(table) - 1)
            if table[slot] == NONE:
                new, top = new - 1, at
                table[slot], diagram.starts[new] = new, at
            numbers[state] = table[slot]
    cursor[_FIRST_STATE], cursor[_FIRST_ARC], cursor[_END] = new, top, end
    return state


@inlined
def _has_arcs(diagram: Diagram, state: int, begin: int, end: int) -> bool:
    shift = diagram.starts[state] - begin
    if diagram.starts[state + 1] - shift != end:
        return False
    for arc in range(begin, end):
        if diagram.heads[arc] != diagram.heads[arc + shift]:
            return False
        if diagram.letters[arc] != diagram.letters[arc + shift]:
            return False
    return True
