"""The product of a diagram with a memory: each state is copied for every memory that reaches it."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from lexitour.jit.decorators import inlined, kernel
from lexitour.jit.struct_of_arrays import StructOfArrays
from lexitour.lexi.labels import diagram as diagrams
from lexitour.lexi.labels.diagram import Diagram
from lexitour.lexi.labels.multipliers import Prices
from lexitour.lexi.labels.task import Task
from lexitour.lexi.labels.work import Steps
from lexitour.model.arrays import Floats, Ints, Longs, Record, Records
from lexitour.model.shape import NONE

MASKS = np.dtype([(name, np.int64) for name in ("needs", "bars", "keeps", "sets")])
"""What entering a node asks of the memory's bits, and does to them."""

_COPY = np.dtype(
    [
        ("memory", np.int64),
        ("reach", np.float64),  # the cheapest way to it
        *((name, np.int32) for name in ("state", "number")),  # in the old diagram, and the new
        *((name, np.int32) for name in ("sibling", "next")),  # of that state; in its hash chain
    ]
)
_COUNTS = np.dtype(
    [(name, np.int64) for name in ("old", "copies", "states", "arcs", "due", "counts_legs")]
)

_MOST_GROWTH, _FREE_STATES, _FREE_ARCS = 5, 200_000, 2_000_000
_BURST = 500_000
_SECONDS_PER_STEP = 8e-9


@dataclass(frozen=True, eq=False)
class _Product(StructOfArrays):
    counts: Annotated[Record, _COUNTS]
    masks: Annotated[Records, MASKS]
    copies: Annotated[Records, _COPY]
    table: Ints
    first_copy: Ints  # per old state
    matters: Longs  # per old state, the bits that some path from it tests or is due to set


def multiplied(
    task: Task, diagram: Diagram, prices: Prices, ceiling: float, masks: Records | None, due: int
) -> Steps[Diagram | None]:
    """Without the paths that break the masks, or end without the bits that are `due`.

    The last mask serves a wait. Without masks, the memory is the number of legs.
    None if it grows too large.
    """
    states = min(_MOST_GROWTH * diagram.size + _FREE_STATES, diagrams.MOST_STATES)
    arcs = min(_MOST_GROWTH * len(diagram.heads) + _FREE_ARCS, diagrams.MOST_ARCS)
    counts = np.array([(0, 2, 0, 0, due, masks is None)], _COUNTS)
    copies, last = np.empty(states, _COPY), diagram.size - 1
    copies[:2] = [(0, 0.0, 0, NONE, NONE, NONE), (due, np.inf, last, NONE, NONE, NONE)]
    first_copy = np.full(diagram.size, NONE, np.int32)
    first_copy[[0, last]] = 0, 1
    table = np.full(4 << diagram.size.bit_length(), NONE, np.int32)
    masks = np.zeros(len(task.stays) + 1, MASKS) if masks is None else masks
    product = _Product(counts[0], masks, copies, table, first_copy, np.zeros(last + 1, np.int64))
    _find_what_matters(task, diagram, product)
    yield 2 * diagram.work
    finer = Diagram(*(np.empty(size, np.int32) for size in (states + 1, arcs, arcs)))
    while counts["old"][0] < diagram.size:
        steps = _multiply(task, diagram, prices.of_letters, prices.rest, ceiling, product, finer)
        if steps == NONE:
            return None
        yield _SECONDS_PER_STEP * steps
    states, arcs = int(counts["states"][0]), int(counts["arcs"][0])
    finer.starts[states] = arcs
    heads, numbers = finer.heads[:arcs], copies["number"][:states].copy()
    for first in range(0, arcs, _BURST):
        heads[first : first + _BURST] = numbers.take(heads[first : first + _BURST])
    return Diagram(finer.starts[: states + 1], heads, finer.letters[:arcs])


@kernel
def _find_what_matters(task: Task, diagram: Diagram, product: _Product) -> None:
    for state in range(len(product.matters) - 2, -1, -1):
        bits = 0
        for arc in range(diagram.starts[state], diagram.starts[state + 1]):
            masks = product.masks[task.heads[diagram.letters[arc]]]
            bits |= masks.bars | masks.sets | (product.matters[diagram.heads[arc]] & masks.keeps)
        product.matters[state] = bits


@kernel
def _multiply(
    task: Task,
    diagram: Diagram,
    prices: Floats,
    rest: Floats,
    ceiling: float,
    product: _Product,
    finer: Diagram,
) -> int:
    """Give the copies of the next old states their arcs, whose heads are copies for now.

    Return the steps taken, or NONE if there is no room.
    """
    counts, steps = product.counts, 0
    while counts.old < len(product.matters) and steps < _BURST:
        begin, end = diagram.starts[counts.old], diagram.starts[counts.old + 1]
        at = product.first_copy[counts.old]
        while at != NONE:
            arcs = counts.arcs
            if end - begin > min(len(finer.heads) - arcs, len(product.copies) - counts.copies):
                return NONE
            copy = product.copies[at]
            copy.number, finer.starts[counts.states] = counts.states, arcs
            for arc in range(begin, end):
                head, letter = diagram.heads[arc], diagram.letters[arc]
                reach = copy.reach + prices[letter]
                if reach + rest[head] > ceiling:
                    continue
                memory = _memory_after(task, product, copy.memory, letter, head)
                if memory == NONE:
                    continue
                target = _copy_with(product, head, memory)
                product.copies[target].reach = min(product.copies[target].reach, reach)
                finer.heads[arcs], finer.letters[arcs] = target, letter
                arcs += 1
            steps += 4 + end - begin + arcs - counts.arcs
            at, counts.states, counts.arcs = copy.sibling, counts.states + 1, arcs
        counts.old += 1
    return steps


@inlined
def _memory_after(task: Task, product: _Product, memory: int, letter: int, head: int) -> int:
    """NONE if no tour goes that way."""
    if product.counts.counts_legs:
        memory += letter < len(task.costs)
        if task.heads[letter] == task.facts.sink:
            return 0 if memory >= task.facts.fewest else NONE
        return memory if memory < task.facts.most else NONE
    masks, due = product.masks[task.heads[letter]], product.counts.due
    if memory & masks.bars or masks.needs & ~memory:
        return NONE
    memory = memory & masks.keeps | masks.sets
    if due & ~memory & ~product.matters[head]:
        return NONE
    memory &= product.matters[head] | due
    return int(memory)


@inlined
def _copy_with(product: _Product, state: int, memory: int) -> int:
    """Found or made. The last state has one copy."""
    if state == len(product.matters) - 1:
        return 1
    mixed = (memory ^ memory >> 21 ^ memory >> 42) & 0x1F_FFFF
    # Near states have near slots, since they are met together.
    slot = (4 * state + (mixed * 2_654_435_761 >> 20 & 0xFFF)) & (len(product.table) - 1)
    at: int = product.table[slot]
    while at != NONE:
        if product.copies[at].memory == memory and product.copies[at].state == state:
            return at
        at = product.copies[at].next
    at = product.counts.copies
    copy = product.copies[at]
    copy.memory, copy.reach, copy.state = memory, np.inf, state
    copy.sibling, copy.next = product.first_copy[state], product.table[slot]
    product.first_copy[state] = product.table[slot] = at
    product.counts.copies = at + 1
    return int(at)
