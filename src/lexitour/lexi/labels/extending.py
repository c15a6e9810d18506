"""From the labels of paths with some number of legs to those with one more."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from lexitour.jit.decorators import inlined, kernel
from lexitour.jit.intrinsics import trailing_zeros
from lexitour.jit.struct_of_arrays import StructOfArrays
from lexitour.lexi.labels.diagram import Diagram
from lexitour.lexi.labels.task import BITS, Task, ready_after
from lexitour.model.arrays import Floats, Floats2D, Ints, Longs, Longs2D, Record, Records
from lexitour.model.shape import NONE

LABEL = np.dtype(
    [
        ("key", np.int64),  # the hash of its set
        ("ready", np.float64),  # when its last stay is over
        ("cost", np.float64),
        ("price", np.float64),  # its cost, with the multipliers
        ("estimate", np.float64),  # its price, with the cheapest way on; infinite once dominated
        ("next", np.int32),  # in its chain of the hash table
        ("place", np.int32),
        ("state", np.int32),
        ("parent", np.int32),
        ("letter", np.int32),
        ("lacking", np.int16),  # visits that the groups still need
        ("rivals", np.int16),  # labels that dominate it
    ]
)
TOUR = np.dtype(
    [("cost", np.float64), *((name, np.int64) for name in ("legs", "parent", "letter"))]
)
PROGRESS = np.dtype(
    [
        *((name, np.int64) for name in ("legs", "parent", "children", "room")),
        ("ceiling", np.float64),  # for a label's estimate
        ("cutoff", np.float64),  # for a tour's cost
    ]
)

_BURST = 400_000
_STEPS_PER_LABEL = 12


@dataclass(frozen=True, eq=False)
class Layer(StructOfArrays):
    labels: Annotated[Records, LABEL]
    sets: Longs2D
    totals: Floats2D  # [label, resource]

    def select(self, which: Longs) -> "Layer":
        return Layer(self.labels.take(which), self.sets.take(which, 0), self.totals.take(which, 0))


@dataclass(frozen=True, eq=False)
class Pass(StructOfArrays):
    progress: Annotated[Record, PROGRESS]
    prices: Floats
    rest: Floats  # per state of the diagram
    least: Floats2D  # [resource, state], that is still to come
    visits: Longs  # per group, by the label that is being extended
    tours: Annotated[Records, TOUR]  # the cheapest so far, in order


@kernel
def extend(
    task: Task, diagram: Diagram, sweep: Pass, parents: Layer, children: Layer, table: Ints
) -> int:
    """Extend the next parents along their arcs, until the children fill their room.

    Give the steps taken.
    """
    progress, steps = sweep.progress, 0
    while progress.parent < len(parents.labels) and steps < _BURST:
        if progress.children >= progress.room:
            break
        parent = parents.labels[progress.parent]
        if task.facts.has_quotas:
            _count_visits(task, sweep, parents)
        state, price, ceiling = parent.state, parent.price, progress.ceiling
        while state != NONE and price + sweep.rest[state] <= ceiling:
            begin, end = diagram.starts[state], diagram.starts[state + 1]
            state, steps = NONE, steps + 1 + end - begin
            for arc in range(begin, end):
                head, letter = diagram.heads[arc], diagram.letters[arc]
                if letter == len(task.costs):
                    state = head
                elif price + sweep.prices[letter] + sweep.rest[head] <= ceiling and _make_child(
                    task, sweep, parents, children, letter, head
                ):
                    steps += _STEPS_PER_LABEL + _admit(task, sweep, children, table)
        progress.parent += 1
    return steps


@inlined
def _count_visits(task: Task, sweep: Pass, parents: Layer) -> None:
    for group in range(len(sweep.visits)):
        sweep.visits[group] = 0
    for word in range(_words(task)):
        bits = parents.sets[sweep.progress.parent, word]
        while bits:
            sweep.visits[task.unit_groups[word * BITS + trailing_zeros(bits)]] += 1
            bits &= bits - 1


@inlined
def _words(task: Task) -> int:
    return (len(task.unit_groups) + BITS - 1) // BITS


@inlined
def _make_child(
    task: Task, sweep: Pass, parents: Layer, children: Layer, letter: int, state: int
) -> bool:
    """Write it past the last child, unless no tour can come of it or it is a whole tour."""
    progress, facts, node = sweep.progress, task.facts, task.heads[letter]
    old, new = progress.parent, progress.children
    for word in range(_words(task)):
        bits = children.sets[new, word] = parents.sets[old, word]
        if bits & task.bars[node, word] or task.needs[node, word] & ~bits:
            return False
    parent, group = parents.labels[old], task.group_of[node]
    lacking = parent.lacking - (sweep.visits[group] < task.group_low[group])
    if sweep.visits[group] >= task.group_high[group] or progress.legs + lacking > facts.most:
        return False
    ready, cost = 0.0, parent.cost + task.costs[letter]
    price = parent.price + sweep.prices[letter]
    if facts.has_clock:
        ready = ready_after(task, letter, parent.ready)
        if ready == np.inf or _is_too_late(task, parents, old, node, ready):
            return False
        if facts.counts_waits:
            price, cost = price + (ready - facts.beginning - cost), ready - facts.beginning
    for resource in range(len(task.highs)):
        total = parents.totals[old, resource] + task.amounts[letter, resource]
        if total + sweep.least[resource, state] > task.highs[resource]:
            return False
        if node == facts.sink and total < task.lows[resource]:
            return False
        children.totals[new, resource] = total
    if node == facts.sink:
        if lacking == 0 and progress.legs >= facts.fewest and cost <= progress.cutoff:
            _note_tour(sweep, cost, letter)
        return False
    unit, child = task.unit_of[node], children.labels[new]
    children.sets[new, unit // BITS] |= 1 << unit % BITS
    child.key, child.place = parent.key ^ task.unit_keys[unit], task.places[letter]
    child.ready, child.cost, child.price = ready, cost, price
    child.estimate, child.state = price + sweep.rest[state], state
    child.parent, child.letter, child.lacking, child.rivals = old, letter, lacking, 0
    return bool(child.estimate <= progress.ceiling)


@inlined
def _is_too_late(task: Task, parents: Layer, label: int, node: int, ready: float) -> bool:
    """For some unit that must still be visited (Dumas, Desrosiers, Gelinas and Solomon 1995)."""
    at = 0
    while task.last_chances[node, at] < ready:
        unit = task.urgent_units[node, at]
        if not parents.sets[label, unit // BITS] >> unit % BITS & 1:
            return True
        at += 1
    return False


@inlined
def _note_tour(sweep: Pass, cost: float, letter: int) -> None:
    at = len(sweep.tours) - 1
    if cost >= sweep.tours[at].cost:
        return
    while at > 0 and sweep.tours[at - 1].cost > cost:
        tour, cheaper = sweep.tours[at], sweep.tours[at - 1]
        tour.cost, tour.legs = cheaper.cost, cheaper.legs
        tour.parent, tour.letter = cheaper.parent, cheaper.letter
        at -= 1
    tour = sweep.tours[at]
    tour.cost, tour.legs = cost, sweep.progress.legs
    tour.parent, tour.letter = sweep.progress.parent, letter


@inlined
def _admit(task: Task, sweep: Pass, children: Layer, table: Ints) -> int:
    """Keep the newest child unless enough others dominate it, and give the labels looked at."""
    new, looks = sweep.progress.children, 0
    child = children.labels[new]
    slot = (child.key ^ task.place_keys[child.place]) & (len(table) - 1)
    at, before = table[slot], NONE
    while at != NONE:
        other, looks = children.labels[at], looks + 2
        if other.key == child.key and other.place == child.place:
            if _dominates(task, children, at, new):
                child.rivals += 1
                if child.rivals >= task.facts.plans:
                    return looks
            elif _dominates(task, children, new, at):
                other.rivals += 1
        if other.rivals < task.facts.plans:
            before = at
        else:
            other.estimate = np.inf
            if before == NONE:
                table[slot] = other.next
            else:
                children.labels[before].next = other.next
        at = other.next
    child.next, table[slot] = table[slot], new
    sweep.progress.children += 1
    return looks


@inlined
def _dominates(task: Task, layer: Layer, one: int, other: int) -> bool:
    """Whether every way on from the other label serves this one no worse. They share a place."""
    first, second = layer.labels[one], layer.labels[other]
    if first.cost > second.cost or first.ready > second.ready:
        return False
    for resource in range(len(task.highs)):
        mine, theirs = layer.totals[one, resource], layer.totals[other, resource]
        if mine > theirs and task.highs[resource] < np.inf:
            return False
        if mine < theirs and mine < task.lows[resource]:
            return False
    for word in range(_words(task)):  # noqa: SIM110
        if layer.sets[one, word] != layer.sets[other, word]:
            return False
    return True


@kernel
def index(task: Task, layer: Layer, count: int, table: Ints) -> None:
    """Enter the first labels in an empty hash table."""
    for at in range(count):
        label = layer.labels[at]
        slot = (label.key ^ task.place_keys[label.place]) & (len(table) - 1)
        label.next, table[slot] = table[slot], at
