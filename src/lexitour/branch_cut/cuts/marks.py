"""Cuts whose letters follow from marks on the nodes, and not from the border of one set.

An *arc cut* counts the legs from the nodes marked FROM to those marked TO, less the legs from those
marked LESS_FROM to those marked LESS_TO.

A *path cut* counts, negatively, the legs of a path and those between the same nodes that are no
better. Its marks are each node's place, then the letter by which the path leaves each node, and
last the cause: a budget, or CLOCK. A node whose place is odd also counts its legs to later nodes.
"""

import numpy as np

from lexitour.branch_cut.cuts.buffer import CutBuffer
from lexitour.branch_cut.cuts.rows import INFEASIBLE_PATH, Cuts
from lexitour.branch_cut.graph import Graph
from lexitour.jit.decorators import inlined, subroutine
from lexitour.model.arrays import Floats, Ints
from lexitour.model.shape import NONE

FROM, TO, LESS_FROM, LESS_TO = 1, 2, 4, 8
CLOCK = -1


@inlined
def marked_entry(graph: Graph, cuts: Cuts, cut: int, letter: int) -> float:
    """The letter's coefficient on the left."""
    tail, head = graph.tails[letter], graph.heads[letter]
    of_tail, of_head = cuts.marks[cut, tail], cuts.marks[cut, head]
    if cuts.kind[cut] != INFEASIBLE_PATH:
        both = of_tail & (of_head >> 1)
        return np.float64((both & FROM) - (both & LESS_FROM) // LESS_FROM)
    if of_tail & 1 and of_head > of_tail + 2:
        return -1.0
    cause, onward = cuts.marks[cut, 2 * graph.size], cuts.marks[cut, graph.size + tail]
    if onward != NONE and is_no_better(graph, cause, letter, onward):
        return -1.0
    onward = cuts.marks[cut, graph.size + head] if graph.undirected else NONE
    return -1.0 if onward != NONE and is_no_better(graph, cause, letter, onward) else 0.0


@inlined
def may_leave(graph: Graph, cuts: Cuts, cut: int, node: int) -> bool:
    """False if no letter with this tail has a coefficient."""
    if cuts.kind[cut] != INFEASIBLE_PATH:
        return bool(cuts.marks[cut, node] & (FROM | LESS_FROM))
    return bool(cuts.marks[cut, node] > 0 or graph.is_home[node])


@inlined
def may_enter(graph: Graph, cuts: Cuts, cut: int, node: int) -> bool:
    if cuts.kind[cut] != INFEASIBLE_PATH:
        return bool(cuts.marks[cut, node] & (TO | LESS_TO))
    return bool(cuts.marks[cut, node] > 0 or graph.is_home[node])


@subroutine
def is_no_better(graph: Graph, cause: int, letter: int, other: int) -> bool:
    """Whether a path that fails with the other letter also fails with this one in its place."""
    tail, head = graph.tails[letter], graph.heads[letter]
    if letter == other or tail != graph.tails[other] or head != graph.heads[other]:
        return letter == other
    if graph.undirected and (graph.is_home[tail] or graph.is_home[head]):
        return False  # a tour of two cities has both
    if cause != CLOCK:
        shares = graph.budgets
        if shares.are_on_changes[cause] and graph.modes[letter] != graph.modes[other]:
            return False
        return bool(shares.of_letter[cause, letter] >= shares.of_letter[cause, other])
    departs, durations = graph.departs, graph.durations
    if departs[other] == np.inf:
        return bool(durations[letter] >= durations[other])
    arrives = departs[letter] + durations[letter]
    return bool(departs[letter] <= departs[other] and arrives >= departs[other] + durations[other])


@subroutine
def start_marked_cut(buffer: CutBuffer, kind: int) -> int:
    """Clear the next slot, and return it."""
    cuts, slot = buffer.cuts, buffer.found[0]
    cuts.kind[slot], cuts.teeth[slot], cuts.budget[slot], cuts.constant[slot] = kind, 0, 0, 0.0
    size = cuts.inside.shape[1]
    for node in range(size):
        cuts.inside[slot, node], cuts.weights[slot, node] = False, 0.0
        cuts.marks[slot, node], cuts.marks[slot, size + node] = 0, NONE
    cuts.marks[slot, 2 * size] = 0
    return int(slot)


@subroutine
def keep_marked_cut(buffer: CutBuffer, graph: Graph, letters: Ints, values: Floats) -> bool:
    """Keep the cut in the next slot if it is violated and new. Say whether it is violated."""
    cuts, slot = buffer.cuts, buffer.found[0]
    violation, fingerprint = cuts.constant[slot], np.int64(cuts.kind[slot])
    for node in range(graph.size):
        violation += cuts.weights[slot, node] * values[node]
    for place in range(len(letters)):
        value = values[graph.first_letter + place]
        if value > 0:
            violation -= value * marked_entry(graph, cuts, slot, letters[place])
    if violation < buffer.least_violation[0] or slot + 1 == len(buffer.violation):
        return False
    for mark in cuts.marks[slot]:
        fingerprint = fingerprint * 1_000_003 + mark
    for other in range(slot):
        if buffer.fingerprint[other] == fingerprint:
            return True
    buffer.violation[slot], buffer.fingerprint[slot] = violation, fingerprint
    buffer.found[0] += 1
    return True
