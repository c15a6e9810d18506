"""The legs that a fractional solution uses, with their directions.

Every leg into a home ends at a copy of it, `graph.size` places on, so no flow passes through one.
"""

from lexitour.branch_cut.cuts.support_graph import NEITHER, ZERO, Support, push_flow
from lexitour.branch_cut.graph import Graph
from lexitour.jit.decorators import kernel, subroutine
from lexitour.model.arrays import Floats, Ints

BLOCKED = 2
"""A role: no flow enters the node."""


@kernel
def build_directed(
    support: Support, graph: Graph, letters: Ints, values: Floats, backwards: bool
) -> int:
    """An arc weighs the value of its letters, and its reverse nothing. Return the arc count."""
    for node in range(2 * graph.size):
        support.first_arc[node], support.role[node] = -1, NEITHER
    arcs = 0
    for column in range(len(letters)):
        letter, value = letters[column], values[graph.first_letter + column]
        if value > ZERO:
            tail, head = graph.tails[letter], graph.heads[letter]
            if backwards:
                tail, head = head, tail
            end = head + graph.size * graph.is_home[head]
            support.arc_head[arcs], support.arc_head[arcs + 1] = end, tail
            support.next_arc[arcs], support.first_arc[tail] = support.first_arc[tail], arcs
            support.next_arc[arcs + 1], support.first_arc[end] = support.first_arc[end], arcs + 1
            support.weight[arcs], support.weight[arcs + 1] = value, 0.0
            arcs += 2
    return arcs


@subroutine
def smallest_directed_cut(support: Support, arcs: int, source: int, need: float) -> int:
    """As `smallest_cut`, round the blocked nodes. `reached_by` is over -2 on the source's side."""
    for arc in range(arcs):
        support.spare[arc] = support.weight[arc]
    for node in range(len(support.role)):
        support.reached_by[node] = -3 if support.role[node] == BLOCKED else -2
    support.queue[0], support.reached_by[source] = source, -1
    return push_flow(support, 1, need)
