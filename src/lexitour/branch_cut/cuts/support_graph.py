"""The support graph: the legs that a fractional solution uses, undirected.

Minimum cuts in it are found by shortest augmenting paths (Edmonds and Karp 1972).
"""

from typing import NamedTuple

import numpy as np

from lexitour.branch_cut.graph import Graph
from lexitour.jit.decorators import inlined, kernel, subroutine
from lexitour.jit.tuples import typed_once
from lexitour.model.arrays import Floats, Ints

ZERO = 1e-7
NEITHER, SINK = 0, 1

_NO_BASES = np.zeros(0, np.int32)


@typed_once
class Support(NamedTuple):
    """Edges are pairs of arcs 2e and 2e + 1, in one linked list per node.

    An edge weighs half the value of the letters between its ends, so the weight that crosses the
    border of a set equals the legs out of it. The depot stands for all of a team's bases.
    """

    visit: Floats  # per node
    first_arc: Ints  # per node; -1 ends a list
    next_arc: Ints
    arc_head: Ints
    weight: Floats  # per arc
    spare: Floats  # per arc: what a flow leaves; equal to `weight` between flows
    role: Ints  # per node, in a flow
    reached_by: Ints  # per node: an arc, -1 for a source, -2 if not reached
    queue: Ints
    bases: Ints  # as in `Graph`

    @classmethod
    def with_room(cls, size: int, edges: int, bases: Ints = _NO_BASES) -> "Support":
        return cls(
            np.zeros(size),
            np.zeros(size, np.int32),
            np.zeros(2 * edges, np.int32),
            np.zeros(2 * edges, np.int32),
            np.zeros(2 * edges),
            np.zeros(2 * edges),
            np.zeros(size, np.int32),
            np.zeros(size, np.int32),
            np.zeros(size, np.int32),
            bases,
        )


@kernel
def build_support(support: Support, graph: Graph, letters: Ints, values: Floats) -> int:
    """Fill the support from the values of the programme's columns; return its arc count."""
    for node in range(graph.size):
        support.visit[node] = values[node] if values[node] > ZERO else 0.0
        support.first_arc[node] = -1
    for base in graph.bases[1:]:
        support.visit[base] = 0.0
    arcs = 0
    for column in range(len(letters)):
        letter, value = letters[column], values[graph.first_letter + column]
        if value > ZERO:
            tail, head = merged(graph, graph.tails[letter]), merged(graph, graph.heads[letter])
            arcs = add_edge(support, arcs, tail, head, value / 2)
    return int(arcs)


@inlined
def merged(graph: Graph, node: int) -> int:
    return graph.depot if graph.is_home[node] else node


@inlined
def add_edge(support: Support, arcs: int, tail: int, head: int, weight: float) -> int:
    """Add weight to an edge, which may be new; return the arc count."""
    arc = support.first_arc[tail]
    while arc >= 0 and support.arc_head[arc] != head:
        arc = support.next_arc[arc]
    if arc < 0:
        arc = arcs
        arcs += 2
        support.arc_head[arc], support.arc_head[arc + 1] = head, tail
        support.next_arc[arc], support.first_arc[tail] = support.first_arc[tail], arc
        support.next_arc[arc + 1], support.first_arc[head] = support.first_arc[head], arc + 1
        support.weight[arc] = 0.0
    support.weight[arc] += weight
    support.weight[arc ^ 1] = support.weight[arc]
    return arcs


@subroutine
def legs_out_of(support: Support, node: int) -> float:
    legs, arc = 0.0, support.first_arc[node]
    while arc >= 0:
        legs, arc = legs + support.weight[arc], support.next_arc[arc]
    return legs


@subroutine
def empty_set(support: Support, tie: Floats) -> None:
    """Begin to grow a set. `tie` is each node's weight to it, and minus infinity for a member."""
    for node in range(len(support.visit)):
        tie[node] = 0.0


@subroutine
def add_to_set(support: Support, tie: Floats, members: int, node: int) -> int:
    """The members are the front of the queue; return their count."""
    support.queue[members], tie[node] = node, -np.inf
    arc = support.first_arc[node]
    while arc >= 0:
        tie[support.arc_head[arc]] += support.weight[arc]
        arc = support.next_arc[arc]
    return members + 1


@subroutine
def smallest_cut(support: Support, arcs: int, sources: int, need: float) -> int:
    """Push flow from the first `sources` nodes of the queue to the nodes whose role is SINK.

    Return 0 once `need` gets through. Otherwise the source side of a smallest cut is left at the
    front of the queue, and its size is returned. One breadth-first search per augmenting path.
    """
    for arc in range(arcs):
        support.spare[arc] = support.weight[arc]
    for node in range(len(support.visit)):
        support.reached_by[node] = -2
    for place in range(sources):
        support.reached_by[support.queue[place]] = -1
    return push_flow(support, sources, need)


@subroutine
def push_flow(support: Support, sources: int, need: float) -> int:
    """Through the spare arcs, and the nodes that count as not reached."""
    while need > 0:
        reached, sink = _search(support, int(sources))
        if sink < 0:
            return reached
        need -= _augment(support, sink)
        for place in range(sources, reached):
            support.reached_by[support.queue[place]] = -2
    return 0


@subroutine
def _search(support: Support, sources: int) -> tuple[int, int]:
    """How many nodes the queue holds when a sink is met, and that sink or -1."""
    reached = sources
    place = 0
    while place < reached:
        arc = support.first_arc[support.queue[place]]
        place += 1
        while arc >= 0:
            node = support.arc_head[arc]
            if support.reached_by[node] == -2 and support.spare[arc] > ZERO:
                support.reached_by[node] = arc
                support.queue[reached] = node
                reached += 1
                if support.role[node] == SINK:
                    return reached, node
            arc = support.next_arc[arc]
    return reached, -1


@subroutine
def _augment(support: Support, sink: int) -> float:
    amount = np.inf
    arc = support.reached_by[sink]
    while arc >= 0:
        if support.spare[arc] < amount:
            amount = support.spare[arc]
        arc = support.reached_by[support.arc_head[arc ^ 1]]
    arc = support.reached_by[sink]
    while arc >= 0:
        support.spare[arc] -= amount
        support.spare[arc ^ 1] += amount
        arc = support.reached_by[support.arc_head[arc ^ 1]]
    return amount
