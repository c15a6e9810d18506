"""Turns a set of nodes into the strongest cut that is valid for it."""

from typing import NamedTuple

import numpy as np

from lexitour.branch_cut.cuts.rows import Cuts
from lexitour.branch_cut.cuts.support_graph import SINK, Support
from lexitour.branch_cut.graph import Graph
from lexitour.jit.decorators import subroutine
from lexitour.model.arrays import Flags, Floats, Ints, Longs


class CutBuffer(NamedTuple):
    """The cuts of one round of separation, and room to work out the next."""

    cuts: Cuts
    found: Longs  # one entry
    least_violation: Floats  # one entry
    violation: Floats  # per cut
    fingerprint: Longs  # per cut
    leader: Ints  # per unvisited node: the node whose side of a cut it takes, or -1
    members: Ints  # per group, on one side of a cut
    mass: Floats  # per group: the sum of those members' visits

    @classmethod
    def with_room(cls, count: int, graph: Graph) -> "CutBuffer":
        groups = len(graph.group_low)
        return cls(
            Cuts.with_room(count + 1, graph.size),
            np.zeros(1, np.int64),
            np.zeros(1),
            np.zeros(count + 1),
            np.zeros(count + 1, np.int64),
            np.zeros(graph.size, np.int32),
            np.zeros(groups, np.int32),
            np.zeros(groups),
        )


@subroutine
def try_subtour_cut(buffer: CutBuffer, graph: Graph, support: Support, members: int) -> bool:
    """Keep the cut around the first `members` nodes of the queue, if it is violated and new.

    A plan that visits both sides of a cut leaves the set at least once. So legs out >= a + b - 1,
    where a and b are lower bounds on whether the plan visits each side. Linear in the nodes.
    """
    slot = buffer.found[0]
    inside, weights = buffer.cuts.inside[slot], buffer.cuts.weights[slot]
    legs_out = _mark(inside, weights, support, members)
    for node in range(graph.size):
        leader = buffer.leader[node]
        if leader >= 0 and support.role[node] != SINK and inside[leader]:
            inside[node] = True
    holds_in, anchor_in = _survey(buffer, graph, support, inside, np.bool_(True))
    holds_out, anchor_out = _survey(buffer, graph, support, inside, np.bool_(False))
    constant = -1.0
    for anchor, other_side_holds_a_plan in ((anchor_in, holds_out), (anchor_out, holds_in)):
        if not other_side_holds_a_plan:
            constant += 1
        elif anchor >= 0:
            _weigh_anchor(graph, inside, weights, anchor)
    return _keep(buffer, support, constant, legs_out)


@subroutine
def try_capacity_cut(buffer: CutBuffer, graph: Graph, support: Support, members: int) -> bool:
    """The same for the capacity, around a set without the depot: it needs enough salesmen."""
    slot = buffer.found[0]
    inside, weights = buffer.cuts.inside[slot], buffer.cuts.weights[slot]
    legs_out = _mark(inside, weights, support, members)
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
    return _keep(buffer, support, constant, legs_out)


@subroutine
def try_complement_cut(buffer: CutBuffer, graph: Graph, support: Support, members: int) -> bool:
    """Around a set with the depot: the visits that it cannot hold need enough salesmen too."""
    slot = buffer.found[0]
    legs_out = _mark(buffer.cuts.inside[slot], buffer.cuts.weights[slot], support, members)
    salesmen = (graph.visits_low - members + graph.capacity - 1) // graph.capacity
    return _keep(buffer, support, float(salesmen), legs_out)


@subroutine
def _mark(inside: Flags, weights: Floats, support: Support, members: int) -> float:
    """Start a cut around the front of the queue; return the legs out of it."""
    for node in range(len(inside)):
        inside[node] = False
        weights[node] = 0.0
    for place in range(members):
        inside[support.queue[place]] = True
    legs_out = 0.0
    for place in range(members):
        arc = support.first_arc[support.queue[place]]
        while arc >= 0:
            if not inside[support.arc_head[arc]]:
                legs_out += support.weight[arc]
            arc = support.next_arc[arc]
    return legs_out


@subroutine
def _survey(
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
def _keep(buffer: CutBuffer, support: Support, constant: float, legs_out: float) -> bool:
    """Finish a cut without teeth."""
    slot = buffer.found[0]
    violation = constant - legs_out
    for node in range(len(support.visit)):
        violation += buffer.cuts.weights[slot, node] * support.visit[node]
    buffer.cuts.teeth[slot] = 0
    return _file(buffer, support, constant, violation)


@subroutine
def keep_blossom(buffer: CutBuffer, support: Support, teeth: int, violation: float) -> None:
    """Finish a cut whose set and teeth are written."""
    slot = buffer.found[0]
    for node in range(len(support.visit)):
        buffer.cuts.weights[slot, node] = 0.0
    buffer.cuts.teeth[slot] = teeth
    _file(buffer, support, (1 - teeth) / 2, violation)


@subroutine
def _file(buffer: CutBuffer, support: Support, constant: float, violation: float) -> bool:
    """Keep the cut in the next slot. The last slot is only ever worked in, never kept."""
    slot = buffer.found[0]
    if violation < buffer.least_violation[0] or slot + 1 == len(buffer.violation):
        return False
    inside, members = buffer.cuts.inside[slot], 0
    for node in range(len(inside)):
        members += inside[node]
    # As many legs leave a set as enter it, so the smaller side serves as well, and prices faster.
    flip = 2 * members > len(inside)
    fingerprint = np.int64(buffer.cuts.teeth[slot])
    for node in range(len(inside)):
        inside[node] ^= flip
        if support.visit[node] > 0:
            fingerprint = fingerprint * 1_000_003 + inside[node]
    for other in range(slot):
        if buffer.fingerprint[other] == fingerprint:
            return True
    buffer.cuts.constant[slot] = constant
    buffer.violation[slot] = violation
    buffer.fingerprint[slot] = fingerprint
    buffer.found[0] += 1
    return True
