"""Rounded capacity cuts (Laporte, Nobert and Desrochers 1985), with a demand of 1 per visit.

As many legs leave a set as its visits need salesmen. Sets are grown greedily, as in Augerat and
others (1998).
"""

import numpy as np

from lexitour.branch_cut.cuts.buffer import CutBuffer, keep_cut, start_cut
from lexitour.branch_cut.cuts.rows import CAPACITY
from lexitour.branch_cut.cuts.support_graph import (
    NEITHER,
    SINK,
    Support,
    legs_out_of,
)
from lexitour.branch_cut.graph import Graph
from lexitour.jit.decorators import kernel, subroutine


@kernel
def separate_capacity(buffer: CutBuffer, graph: Graph, support: Support, arcs: int) -> None:
    """Grow a set from each neighbour of the depot, always by the node most tied to it."""
    tie = support.spare  # free between flows
    start, salesmen = support.first_arc[graph.depot], legs_out_of(support, graph.depot)
    while start >= 0:
        for node in range(graph.size):
            support.role[node] = NEITHER
            tie[node] = 0.0
        node = support.arc_head[start]
        members, mass, legs_out = 0, 0.0, 0.0
        while node >= 0:
            support.role[node] = SINK
            support.queue[members] = node
            members += 1
            mass += support.visit[node]
            legs_out += support.visit[node] - 2 * tie[node]
            whole = (members + graph.capacity - 1) // graph.capacity + mass - members
            needed = max(whole - buffer.least_violation[0], mass / graph.capacity)
            if legs_out < needed and _try_capacity_cut(buffer, graph, support, members):
                break
            arc = support.first_arc[node]
            while arc >= 0:
                tie[support.arc_head[arc]] += support.weight[arc]
                arc = support.next_arc[arc]
            rest = _salesmen_beyond(graph, members + 1)
            if legs_out + salesmen - 2 * tie[graph.depot] < rest - buffer.least_violation[0]:
                support.queue[members] = graph.depot
                _try_complement_cut(buffer, graph, support, members + 1)
            node, least_rise = -1, np.inf
            for other in range(graph.size):
                is_open = support.role[other] == NEITHER and other != graph.depot
                if is_open and tie[other] > 0 and 1 - 2 * tie[other] < least_rise:
                    node, least_rise = other, 1 - 2 * tie[other]
        start = support.next_arc[start]


@subroutine
def _try_capacity_cut(buffer: CutBuffer, graph: Graph, support: Support, members: int) -> bool:
    """Around the front of the queue, which lacks the depot: its visits need enough salesmen."""
    slot = buffer.found[0]
    inside, weights = buffer.cuts.inside[slot], buffer.cuts.weights[slot]
    legs_out = start_cut(inside, weights, support, members)
    mass = 0.0
    for place in range(members):
        mass += support.visit[support.queue[place]]
    # Each skipped member lowers the count of salesmen by at most one.
    constant = float((members + graph.capacity - 1) // graph.capacity - members)
    weight = 1.0
    if mass / graph.capacity > mass + constant:
        constant, weight = 0.0, (1 - 1e-15) / graph.capacity
    for place in range(members):
        weights[support.queue[place]] = weight
    return keep_cut(buffer, support, CAPACITY, constant, legs_out)


@subroutine
def _try_complement_cut(buffer: CutBuffer, graph: Graph, support: Support, members: int) -> bool:
    """Around a set with the depot: the visits that it cannot hold need enough salesmen too."""
    slot = buffer.found[0]
    legs_out = start_cut(buffer.cuts.inside[slot], buffer.cuts.weights[slot], support, members)
    return keep_cut(buffer, support, CAPACITY, float(_salesmen_beyond(graph, members)), legs_out)


@subroutine
def _salesmen_beyond(graph: Graph, members: int) -> int:
    """For the visits outside a set, whose one member for the depot stands for all bases."""
    visits = graph.visits_low - members - max(len(graph.bases) - 1, 0)
    return (visits + graph.capacity - 1) // graph.capacity
