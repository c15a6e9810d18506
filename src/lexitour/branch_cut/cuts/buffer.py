"""The cut buffer: the violated cuts of one round of separation, each once."""

from typing import NamedTuple

import numpy as np

from lexitour.branch_cut.cuts.rows import Cuts
from lexitour.branch_cut.cuts.support_graph import Support
from lexitour.branch_cut.graph import Graph
from lexitour.jit.decorators import subroutine
from lexitour.jit.tuples import typed_once
from lexitour.model.arrays import Flags, Floats, Ints, Longs


@typed_once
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
    def with_room(cls, count: int, graph: Graph, has_marks: bool) -> "CutBuffer":
        groups = len(graph.group_low)
        return cls(
            Cuts.with_room(count + 1, graph.size, has_marks),
            np.zeros(1, np.int64),
            np.zeros(1),
            np.zeros(count + 1),
            np.zeros(count + 1, np.int64),
            np.zeros(graph.size, np.int32),
            np.zeros(groups, np.int32),
            np.zeros(groups),
        )


@subroutine
def start_cut(inside: Flags, weights: Floats, support: Support, members: int) -> float:
    """Start a cut around the front of the queue; return the legs out of it."""
    for node in range(len(inside)):
        inside[node] = False
        weights[node] = 0.0
    for place in range(members):
        inside[support.queue[place]] = True
    for base in support.bases:
        inside[base] = inside[support.bases[0]]
    legs_out = 0.0
    for place in range(members):
        arc = support.first_arc[support.queue[place]]
        while arc >= 0:
            if not inside[support.arc_head[arc]]:
                legs_out += support.weight[arc]
            arc = support.next_arc[arc]
    return legs_out


@subroutine
def keep_cut(
    buffer: CutBuffer, support: Support, kind: int, constant: float, legs_out: float
) -> bool:
    """Finish a cut that has only visits on its right."""
    slot = buffer.found[0]
    violation = constant - legs_out
    for node in range(len(support.visit)):
        violation += buffer.cuts.weights[slot, node] * support.visit[node]
    buffer.cuts.teeth[slot] = buffer.cuts.budget[slot] = 0
    return store_cut(buffer, support, kind, constant, violation)


@subroutine
def store_cut(
    buffer: CutBuffer, support: Support, kind: int, constant: float, violation: float
) -> bool:
    """Keep the cut in the next slot. The last slot is only ever worked in, never kept."""
    slot = buffer.found[0]
    if violation < buffer.least_violation[0] or slot + 1 == len(buffer.violation):
        return False
    inside, members = buffer.cuts.inside[slot], 0
    for node in range(len(inside)):
        members += inside[node]
    # As many legs leave a set as enter it, so the smaller side serves as well, and prices faster.
    flip = 2 * members > len(inside)
    if len(support.bases):  # how many legs leave those is open, so no set holds them
        flip = inside[support.bases[0]]
        for base in support.bases:
            inside[base] = flip
    fingerprint = np.int64(buffer.cuts.teeth[slot]) - buffer.cuts.budget[slot]
    for node in range(len(inside)):
        inside[node] ^= flip
        if support.visit[node] > 0:
            fingerprint = fingerprint * 1_000_003 + inside[node]
    for other in range(slot):
        if buffer.fingerprint[other] == fingerprint:
            return True
    buffer.cuts.constant[slot], buffer.cuts.kind[slot] = constant, kind
    buffer.violation[slot] = violation
    buffer.fingerprint[slot] = fingerprint
    buffer.found[0] += 1
    return True
