"""Predecessor, successor and (pi, sigma) cuts (Balas, Fischetti and Pulleyblank 1995).

From a node that it visits, a tour gets home without passing any that must come before it. That
holds for each tour of a team, and backwards for those that must come after. One tour alone also
gets from the first of a pair to the second, without passing home or a node that lies outside them.
"""

from typing import NamedTuple

import numpy as np

from lexitour.branch_cut.cuts.buffer import CutBuffer
from lexitour.branch_cut.cuts.directed_support import BLOCKED, smallest_directed_cut
from lexitour.branch_cut.cuts.marks import FROM, TO, keep_marked_cut, start_marked_cut
from lexitour.branch_cut.cuts.rows import PRECEDENCE
from lexitour.branch_cut.cuts.support_graph import NEITHER, SINK, Support
from lexitour.branch_cut.graph import Graph
from lexitour.jit.decorators import kernel, subroutine
from lexitour.jit.tuples import typed_once
from lexitour.model.arrays import Flags, Flags2D, Floats, Ints, Longs, Longs2D


@typed_once
class Precedence(NamedTuple):
    """For one direction of travel."""

    backwards: bool
    behind: Flags2D  # [node, other]: once at the node, a tour no longer passes the other
    ahead: Flags2D  # its transpose
    nodes: Longs  # that have some behind them
    pairs: Longs2D  # rows of a node and one ahead of it; none for a team
    on_every_tour: Flags


@kernel
def separate_predecessors(
    buffer: CutBuffer,
    graph: Graph,
    order: Precedence,
    sources: Longs,
    support: Support,
    arcs: int,
    letters: Ints,
    values: Floats,
) -> None:
    """One flow for each of these nodes. Backwards, they give the successor cuts."""
    for source in sources:
        for node in range(graph.size):
            is_behind = order.behind[source, node]
            support.role[node] = BLOCKED if is_behind else NEITHER
            support.role[graph.size + node] = BLOCKED if is_behind else SINK
        members = smallest_directed_cut(
            support, arcs, source, values[source] - buffer.least_violation[0]
        )
        if members:
            # The set's last visit is behind none of its members, and nor is the stop after it.
            for member in support.queue[:members]:
                for node in range(graph.size if order.on_every_tour[member] else 0):
                    if order.behind[member, node] and not graph.is_home[node]:
                        support.role[node] = BLOCKED
            slot = _mark_sides(buffer, graph, order, support)
            buffer.cuts.weights[slot, source] = 1.0
            keep_marked_cut(buffer, graph, letters, values)


@kernel
def separate_pairs(
    buffer: CutBuffer,
    graph: Graph,
    order: Precedence,
    pairs: Longs2D,
    support: Support,
    arcs: int,
    letters: Ints,
    values: Floats,
) -> None:
    """One flow for each of these pairs."""
    for pair in range(len(pairs)):
        source, sink = pairs[pair, 0], pairs[pair, 1]
        for node in range(graph.size):
            is_outside = order.behind[source, node] | order.ahead[sink, node] | graph.is_home[node]
            support.role[node] = BLOCKED if is_outside else NEITHER
            support.role[graph.size + node] = BLOCKED
        support.role[source], support.role[sink] = NEITHER, SINK
        need = values[source] + values[sink] - 1 - buffer.least_violation[0]
        if smallest_directed_cut(support, arcs, source, need):
            slot = _mark_sides(buffer, graph, order, support)
            buffer.cuts.weights[slot, source] = buffer.cuts.weights[slot, sink] = 1.0
            buffer.cuts.constant[slot] = -1.0
            keep_marked_cut(buffer, graph, letters, values)


@subroutine
def _mark_sides(buffer: CutBuffer, graph: Graph, order: Precedence, support: Support) -> int:
    """Start a cut on the legs from the source's side to the rest, without the blocked nodes."""
    slot = start_marked_cut(buffer, PRECEDENCE)
    near, far = (TO, FROM) if order.backwards else (FROM, TO)
    for node in range(graph.size):
        if support.role[node + graph.size * np.int64(graph.is_home[node])] != BLOCKED:
            buffer.cuts.marks[slot, node] = near if support.reached_by[node] > -2 else far
    return slot
