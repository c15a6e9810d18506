"""Blossom cuts (Edmonds 1965), separated after Letchford, Reinelt and Theis (2008).

They rest on parity: a plan crosses the border of any set an even number of times.

A *site* is a group with at most one visit, or else a single node. A plan of three or more visits
has at most one leg between two sites. Take a set of sites, the handle, and k such pairs across its
border, the teeth. If k is odd, a plan with a leg in every tooth crosses once more. So
legs out of the handle - legs within the teeth >= (1 - k) / 2.
"""

from typing import NamedTuple

import numpy as np

from lexitour.branch_cut.cuts.buffer import CutBuffer, store_cut
from lexitour.branch_cut.cuts.rows import BLOSSOM
from lexitour.branch_cut.cuts.support_graph import (
    NEITHER,
    SINK,
    ZERO,
    Support,
    add_edge,
    smallest_cut,
)
from lexitour.branch_cut.graph import Graph
from lexitour.jit.decorators import kernel, subroutine
from lexitour.jit.tuples import typed_once
from lexitour.model.arrays import Flags, Floats, Ints

_MOST_TEETH = 127  # they are numbered in a byte
_MOST_MOVES = 8  # of sites to the other side of a handle


@typed_once
class BlossomWorkspace(NamedTuple):
    """Room to look for blossoms. Each site goes by its first node."""

    site_of: Ints  # per node
    bare: int  # a site that may have two legs to another, and so is in no tooth; or -1
    legs: Floats  # per arc between two sites: the value of their letters
    parent: Ints  # per site, in a tree of smallest cuts
    handle: Flags  # per site
    tooth: Ints  # per site, from 1; 0 for none

    @classmethod
    def of(cls, graph: Graph, arcs: int) -> "BlossomWorkspace":
        nodes = np.arange(graph.size, dtype=np.int32)
        first = np.zeros(len(graph.group_high), np.int32)
        first[graph.group_of[::-1]] = nodes[::-1]
        site_of = np.where(graph.group_high[graph.group_of] == 1, first[graph.group_of], nodes)
        bare = int(site_of[graph.depot]) if graph.is_team else -1
        parent, tooth = np.zeros((2, graph.size), np.int32)
        return cls(site_of, bare, np.zeros(arcs), parent, np.zeros(graph.size, np.bool_), tooth)


@kernel
def separate_blossoms(
    buffer: CutBuffer,
    graph: Graph,
    workspace: BlossomWorkspace,
    nodes: Support,
    sites: Support,
    arcs: int,
) -> int:
    """Try the smallest cuts of Gusfield's tree (1990) as handles; return how many flows that took.

    An edge costs its value if it is no tooth, and 1 less its value if it is one. So the cuts are
    taken with the lesser of the two, as Letchford, Reinelt and Theis do.
    """
    arcs = _join_sites(workspace, nodes, sites, arcs)
    flows, root = 0, -1
    for site in range(graph.size):
        sites.role[site], workspace.parent[site] = NEITHER, -1
        workspace.handle[site], workspace.tooth[site] = False, 0
        arc = sites.first_arc[site]
        while arc >= 0 and sites.weight[arc] <= ZERO:
            arc = sites.next_arc[arc]
        if arc >= 0:
            root = site if root < 0 else root
            workspace.parent[site] = root
    for site in range(graph.size):
        parent = workspace.parent[site]
        if parent < 0:
            continue
        sites.queue[0] = site
        sites.role[parent] = NEITHER if site == root else SINK  # the root's is its whole component
        members = smallest_cut(sites, arcs, 1, 1 - 2 * buffer.least_violation[0])
        sites.role[parent] = NEITHER
        flows += 1
        for place in range(members):
            if site != root and workspace.parent[sites.queue[place]] == parent:
                workspace.parent[sites.queue[place]] = site
        if members > 1:
            _try_handle(buffer, workspace, nodes, sites, members)
    return flows


@subroutine
def _join_sites(workspace: BlossomWorkspace, nodes: Support, sites: Support, node_arcs: int) -> int:
    """Fill the support of the sites from that of the nodes; return its arc count."""
    for site in range(len(sites.first_arc)):
        sites.first_arc[site] = -1
    arcs = 0
    for arc in range(0, node_arcs, 2):
        tail, head = (
            workspace.site_of[nodes.arc_head[arc + 1]],
            workspace.site_of[nodes.arc_head[arc]],
        )
        if tail != head:
            arcs = add_edge(sites, arcs, tail, head, 2 * nodes.weight[arc])
    for arc in range(arcs):
        workspace.legs[arc] = legs = sites.weight[arc]
        if legs > 0.5 and workspace.bare not in (sites.arc_head[arc], sites.arc_head[arc ^ 1]):
            sites.weight[arc] = 1 - legs
    return int(arcs)


@subroutine
def _try_handle(
    buffer: CutBuffer, workspace: BlossomWorkspace, nodes: Support, sites: Support, members: int
) -> None:
    """Keep the blossom whose handle is at the front of the queue, if it is violated and new."""
    for place in range(members):
        workspace.handle[sites.queue[place]] = True
    slack, flipped = _weigh_border(workspace, sites, members)
    if slack < 1 - 2 * buffer.least_violation[0]:
        teeth, shared = _number_teeth(workspace, sites, members, flipped)
        for _ in range(_MOST_MOVES):
            if shared < 0:
                break
            members = _change_sides(workspace, sites, members, shared)
            slack, flipped = _weigh_border(workspace, sites, members)
            teeth, shared = _number_teeth(workspace, sites, members, flipped)
        if shared < 0 and teeth % 2 == 1 and teeth <= _MOST_TEETH:
            cuts, slot = buffer.cuts, buffer.found[0]
            for node in range(len(workspace.site_of)):
                cuts.inside[slot, node] = workspace.handle[workspace.site_of[node]]
                cuts.tooth[slot, node] = workspace.tooth[workspace.site_of[node]]
            _keep_blossom(buffer, nodes, teeth, (1 - slack) / 2)
    for site in range(len(workspace.handle)):
        workspace.handle[site] = False


@subroutine
def _weigh_border(workspace: BlossomWorkspace, sites: Support, members: int) -> tuple[float, int]:
    """The blossom's slack, which is under 1 if it is violated, and the arc that makes k odd.

    The teeth are the edges of more than a half. If those are even, the arc nearest a half is
    *flipped*: it joins them or leaves them. Otherwise the arc is -1.
    """
    slack, is_odd, flipped, extra = 0.0, False, -1, np.inf
    for place in range(members):
        site = sites.queue[place]
        arc = sites.first_arc[site]
        while arc >= 0:
            other, legs = sites.arc_head[arc], workspace.legs[arc]
            if not workspace.handle[other]:
                slack += sites.weight[arc]
                is_odd ^= sites.weight[arc] < legs
                if abs(1 - 2 * legs) < extra and workspace.bare not in (site, other):
                    flipped, extra = arc, abs(1 - 2 * legs)
            arc = sites.next_arc[arc]
    return (slack, -1) if is_odd else (slack + extra, flipped)


@subroutine
def _number_teeth(
    workspace: BlossomWorkspace, sites: Support, members: int, flipped: int
) -> tuple[int, int]:
    """Return their count, and a site that is in two of them or else -1."""
    for site in range(len(workspace.tooth)):
        workspace.tooth[site] = 0
    teeth = 0
    for place in range(members):
        site = sites.queue[place]
        arc = sites.first_arc[site]
        while arc >= 0:
            other = sites.arc_head[arc]
            is_tooth = (sites.weight[arc] < workspace.legs[arc]) != (arc == flipped)
            if is_tooth and not workspace.handle[other]:
                if workspace.tooth[site] or workspace.tooth[other]:
                    return teeth, site if workspace.tooth[site] else other
                teeth += 1
                workspace.tooth[site] = workspace.tooth[other] = teeth
            arc = sites.next_arc[arc]
    return teeth, -1


@subroutine
def _change_sides(workspace: BlossomWorkspace, sites: Support, members: int, site: int) -> int:
    """A site in two teeth has little else, so the blossom is as violated without those two."""
    workspace.handle[site] ^= True
    if workspace.handle[site]:
        sites.queue[members] = site
        return members + 1
    for place in range(members):
        if sites.queue[place] == site:
            sites.queue[place] = sites.queue[members - 1]
    return members - 1


@subroutine
def _keep_blossom(buffer: CutBuffer, support: Support, teeth: int, violation: float) -> None:
    """Finish a cut whose set and teeth are written."""
    slot = buffer.found[0]
    for node in range(len(support.visit)):
        buffer.cuts.weights[slot, node] = 0.0
    buffer.cuts.teeth[slot], buffer.cuts.budget[slot] = teeth, 0
    store_cut(buffer, support, BLOSSOM, (1 - teeth) / 2, violation)
