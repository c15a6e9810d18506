"""Subtour elimination cuts (Dantzig, Fulkerson and Johnson 1954), separated by minimum cuts.

A plan may skip nodes, so they take the generalized form of Fischetti, Salazar and Toth (1997).
"""

from typing import NamedTuple

import numpy as np

from lexitour.branch_cut.cuts.buffer import CutBuffer, keep_cut, start_cut
from lexitour.branch_cut.cuts.rows import SUBTOUR
from lexitour.branch_cut.cuts.support_graph import (
    NEITHER,
    SINK,
    ZERO,
    Support,
    smallest_cut,
)
from lexitour.branch_cut.graph import Graph
from lexitour.jit.decorators import kernel, subroutine
from lexitour.model.arrays import Flags, Floats, Ints, Longs


class Groups(NamedTuple):
    start: Ints  # group g is nodes[start[g] : start[g + 1]]
    nodes: Ints
    mandatory: Ints  # the groups that every plan visits


@kernel
def separate_nodes(
    buffer: CutBuffer, graph: Graph, groups: Groups, support: Support, arcs: int, by_visit: Longs
) -> None:
    """Try each node with its neighbours, then cut it off from all more surely visited nodes.

    A cut that holds a surer node was that node's to find, so each flow ends at the nearest of
    them, and is short.
    """
    _choose_leaders(buffer, graph, groups, support)
    for node in range(graph.size):
        support.role[node] = NEITHER
    for node in by_visit:
        if support.visit[node] > 0:
            _try_neighbours(buffer, graph, groups, support, node)
    for place in range(graph.size):
        node = by_visit[place]
        need = support.visit[node] - buffer.least_violation[0]
        if need <= 0:
            break
        if support.role[node] == SINK:
            continue
        support.queue[0] = node
        members = smallest_cut(support, arcs, 1, need) if place else 0
        if members:
            _try_subtour_cut(buffer, graph, support, members)
        _sink_with_its_path(support, node)


@kernel
def separate_groups(
    buffer: CutBuffer, graph: Graph, groups: Groups, support: Support, arcs: int, stride: int
) -> None:
    """Cut each mandatory group off from the one `stride` places on: a plan must join the two."""
    count = len(groups.mandatory)
    for node in range(graph.size):
        support.role[node] = NEITHER
    for place in range(count):
        source, sink = groups.mandatory[place], groups.mandatory[(place + stride) % count]
        _set_role(groups, support, sink, SINK)
        sources = _enqueue_group(groups, support, source)
        members = smallest_cut(support, arcs, sources, 1 - buffer.least_violation[0])
        if members:
            _try_subtour_cut(buffer, graph, support, members)
        _set_role(groups, support, sink, NEITHER)


@subroutine
def _try_subtour_cut(buffer: CutBuffer, graph: Graph, support: Support, members: int) -> bool:
    """Keep the cut around the first `members` nodes of the queue, if it is violated and new.

    A plan that visits both sides of a cut leaves the set at least once. So legs out >= a + b - 1,
    where a and b are lower bounds on whether the plan visits each side. Linear in the nodes.
    """
    slot = buffer.found[0]
    inside, weights = buffer.cuts.inside[slot], buffer.cuts.weights[slot]
    legs_out = start_cut(inside, weights, support, members)
    for node in range(graph.size):
        leader = buffer.leader[node]
        if leader >= 0 and support.role[node] != SINK and inside[leader]:
            inside[node] = True
    holds_in, anchor_in = _inspect_side(buffer, graph, support, inside, np.bool_(True))
    holds_out, anchor_out = _inspect_side(buffer, graph, support, inside, np.bool_(False))
    constant = -1.0
    for anchor, other_side_holds_a_plan in ((anchor_in, holds_out), (anchor_out, holds_in)):
        if not other_side_holds_a_plan:
            constant += 1
        elif anchor >= 0:
            _weigh_anchor(graph, inside, weights, anchor)
    return keep_cut(buffer, support, SUBTOUR, constant, legs_out)


@subroutine
def _inspect_side(
    buffer: CutBuffer, graph: Graph, support: Support, inside: Flags, side: np.bool_
) -> tuple[bool, int]:
    """Whether one side could hold a whole plan, and its anchor: the node most surely visited.

    In a group with at most one visit, a node is as sure as all its fellows on that side together.
    """
    for group in range(len(buffer.members)):
        buffer.members[group] = 0
        buffer.mass[group] = 0.0
    anchor, surest = -1, 0.0
    for node in range(graph.size):
        if inside[node] == side:
            group = graph.group_of[node]
            buffer.members[group] += 1
            buffer.mass[group] += support.visit[node]
            sureness = buffer.mass[group] if graph.group_high[group] == 1 else support.visit[node]
            if sureness > surest:
                anchor, surest = node, sureness
    room = 0
    for group in range(len(buffer.members)):
        members, high = buffer.members[group], graph.group_high[group]
        if members < graph.group_low[group]:
            return False, anchor
        room += members if members < high else high
    return room >= graph.visits_low, anchor


@subroutine
def _weigh_anchor(graph: Graph, inside: Flags, weights: Floats, anchor: int) -> None:
    weights[anchor] = 1.0
    group = graph.group_of[anchor]
    if graph.group_high[group] == 1:
        for node in range(graph.size):
            if graph.group_of[node] == group and inside[node] == inside[anchor]:
                weights[node] = 1.0


@subroutine
def _sink_with_its_path(support: Support, node: int) -> None:
    """The ends of a leg that carries all their visit act as one: that makes no cut larger."""
    whole = support.visit[node] - ZERO
    support.role[node], support.queue[0] = SINK, node
    waiting = 1
    while waiting:
        waiting -= 1
        arc = support.first_arc[support.queue[waiting]]
        while arc >= 0:
            other = support.arc_head[arc]
            is_tied = 2 * support.weight[arc] > whole and support.visit[other] > whole
            if is_tied and support.role[other] != SINK:
                support.role[other], support.queue[waiting] = SINK, other
                waiting += 1
            arc = support.next_arc[arc]


@subroutine
def _choose_leaders(buffer: CutBuffer, graph: Graph, groups: Groups, support: Support) -> None:
    """In a group with one visit, unvisited nodes follow the most visited one.

    Otherwise the next solution would dodge the cut by moving to one of them.
    """
    for group in range(len(graph.group_high)):
        leader, most = -1, 0.0
        if graph.group_high[group] == 1:
            for member in range(groups.start[group], groups.start[group + 1]):
                if support.visit[groups.nodes[member]] > most:
                    leader = groups.nodes[member]
                    most = support.visit[leader]
        for member in range(groups.start[group], groups.start[group + 1]):
            node = groups.nodes[member]
            buffer.leader[node] = leader if support.visit[node] == 0 else -1


@subroutine
def _try_neighbours(
    buffer: CutBuffer, graph: Graph, groups: Groups, support: Support, node: int
) -> None:
    """No tour goes from a node to a neighbour, or its group of one visit, and straight back."""
    arc = support.first_arc[node]
    while arc >= 0:
        neighbour = support.arc_head[arc]
        group = graph.group_of[neighbour]
        as_one = graph.group_high[group] == 1
        weight = support.weight[arc]
        arc = other = support.next_arc[arc]
        while as_one and other >= 0:
            if graph.group_of[support.arc_head[other]] == group:
                weight += support.weight[other]
            other = support.next_arc[other]
        if 2 * weight > support.visit[node] + buffer.least_violation[0]:
            support.queue[0] = neighbour
            members = _enqueue_group(groups, support, group) if as_one else 1
            support.queue[members] = node
            _set_role(groups, support, graph.group_of[node], SINK)  # keeps its followers out
            _try_subtour_cut(buffer, graph, support, members + 1)
            _set_role(groups, support, graph.group_of[node], NEITHER)


@subroutine
def _set_role(groups: Groups, support: Support, group: int, role: int) -> None:
    for member in range(groups.start[group], groups.start[group + 1]):
        support.role[groups.nodes[member]] = role


@subroutine
def _enqueue_group(groups: Groups, support: Support, group: int) -> int:
    first = groups.start[group]
    count: int = groups.start[group + 1] - first
    for place in range(count):
        support.queue[place] = groups.nodes[first + place]
    return count
