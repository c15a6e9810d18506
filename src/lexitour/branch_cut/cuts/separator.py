"""Finds sets of nodes whose cut a fractional solution violates."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lexitour.branch_cut.cuts.blossoms import BlossomWorkspace, separate_blossoms
from lexitour.branch_cut.cuts.buffer import (
    CutBuffer,
    try_capacity_cut,
    try_complement_cut,
    try_subtour_cut,
)
from lexitour.branch_cut.cuts.rows import Cuts
from lexitour.branch_cut.cuts.support_graph import (
    NEITHER,
    SINK,
    ZERO,
    Support,
    build_support,
    smallest_cut,
)
from lexitour.branch_cut.graph import Graph
from lexitour.branch_cut.point import WHOLE
from lexitour.jit.decorators import kernel, subroutine
from lexitour.model.arrays import Floats, Ints, Longs


class Groups(NamedTuple):
    start: Ints  # group g is nodes[start[g] : start[g + 1]]
    nodes: Ints
    mandatory: Ints  # the groups that every plan visits


class Separator:
    """Complete on whole solutions: one that is no plan always violates a cut found here."""

    def __init__(self, graph: Graph, should_stop: Callable[[], bool], *, blossoms: bool) -> None:
        self._graph, self._should_stop = graph, should_stop
        self._seeks_blossoms = blossoms and graph.visits_low >= 3
        self._make_room(graph.size)
        self._buffer = CutBuffer.with_room(min(2 * graph.size + 8, 600), graph)
        nodes = np.argsort(graph.group_of, kind="stable").astype(np.int32)
        start = np.searchsorted(graph.group_of[nodes], np.arange(len(graph.group_low) + 1))
        mandatory = np.flatnonzero(graph.group_low > 0).astype(np.int32)
        self._groups = Groups(start.astype(np.int32), nodes, mandatory)
        self._has_wide_groups = bool((np.diff(start)[mandatory] > 1).any())
        self._turn = 0
        self.work = 0.0  # as in `Simplex`

    @property
    def cuts(self) -> Cuts:
        return self._buffer.cuts

    def separate(self, letters: Ints, values: Floats, least: float, sweeps: int) -> Longs:
        """The places in `cuts` of those violated by `least` or more, most violated first.

        Up to `sweeps` times, and until some cut is found, each group is tried against another.
        """
        graph, buffer, groups = self._graph, self._buffer, self._groups
        if len(self._support.weight) < 2 * len(letters):
            self._make_room(2 * len(letters) + graph.size)
        support = self._support
        buffer.found[0], buffer.least_violation[0] = 0, least
        arcs = build_support(support, graph, letters, values)
        by_visit = np.argsort(-support.visit, kind="stable")
        separate_nodes(buffer, graph, groups, support, arcs, by_visit)
        if graph.capacity < graph.size:
            separate_capacity(buffer, graph, support, arcs)
        self.work += 2e-5 + 3e-9 * arcs * graph.size
        others = len(groups.mandatory) - 1
        for _ in range(min(sweeps, others) if self._has_wide_groups else 0):
            self._turn += 1
            self.work += 1e-5 + 1e-8 * arcs * others
            stride = 1 + self._turn * 7919 % others
            separate_groups(buffer, graph, groups, support, arcs, stride)
            if buffer.found[0] or self._should_stop():
                break
        if self._seeks_blossoms and sweeps and abs(values - 0.5).min() < 0.5 - WHOLE:
            flows = separate_blossoms(buffer, graph, self._workspace, support, self._sites, arcs)
            self.work += 1e-5 + 3e-9 * arcs * flows
        return np.argsort(-buffer.violation[: buffer.found[0]], kind="stable")

    def _make_room(self, edges: int) -> None:
        self._support = Support.with_room(self._graph.size, edges)
        if self._seeks_blossoms:
            self._sites = Support.with_room(self._graph.size, edges)
            self._workspace = BlossomWorkspace.of(self._graph, 2 * edges)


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
            try_subtour_cut(buffer, graph, support, members)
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
        _cast(groups, support, sink, SINK)
        sources = _enqueue_group(groups, support, source)
        members = smallest_cut(support, arcs, sources, 1 - buffer.least_violation[0])
        if members:
            try_subtour_cut(buffer, graph, support, members)
        _cast(groups, support, sink, NEITHER)


@kernel
def separate_capacity(buffer: CutBuffer, graph: Graph, support: Support, arcs: int) -> None:
    """Grow a set from each neighbour of the depot, always by the node most tied to it."""
    tie = support.spare  # free between flows
    start, salesmen = support.first_arc[graph.depot], graph.departures[graph.depot]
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
            if legs_out < needed and try_capacity_cut(buffer, graph, support, members):
                break
            arc = support.first_arc[node]
            while arc >= 0:
                tie[support.arc_head[arc]] += support.weight[arc]
                arc = support.next_arc[arc]
            rest = (graph.visits_low - members + graph.capacity - 2) // graph.capacity
            if legs_out + salesmen - 2 * tie[graph.depot] < rest - buffer.least_violation[0]:
                support.queue[members] = graph.depot
                try_complement_cut(buffer, graph, support, members + 1)
            node, least_rise = -1, np.inf
            for other in range(graph.size):
                is_open = support.role[other] == NEITHER and other != graph.depot
                if is_open and tie[other] > 0 and 1 - 2 * tie[other] < least_rise:
                    node, least_rise = other, 1 - 2 * tie[other]
        start = support.next_arc[start]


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
            _cast(groups, support, graph.group_of[node], SINK)  # keeps its followers out
            try_subtour_cut(buffer, graph, support, members + 1)
            _cast(groups, support, graph.group_of[node], NEITHER)


@subroutine
def _cast(groups: Groups, support: Support, group: int, role: int) -> None:
    for member in range(groups.start[group], groups.start[group + 1]):
        support.role[groups.nodes[member]] = role


@subroutine
def _enqueue_group(groups: Groups, support: Support, group: int) -> int:
    first = groups.start[group]
    count: int = groups.start[group + 1] - first
    for place in range(count):
        support.queue[place] = groups.nodes[first + place]
    return count
