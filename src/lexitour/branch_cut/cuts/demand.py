"""Rounded capacity cuts (Laporte, Nobert and Desrochers 1985) for budgets.

A visit's demand is the least that it takes of a budget. As many legs leave a set as its demands
need salesmen. Sets are grown greedily from each node, as in Lysgaard, Letchford and Eglese (2004),
and those that just need one more salesman are improved by tabu search (Augerat and others 1998).

No demand is above 1, so each skipped member lowers the count of salesmen by at most one. A set's
*slack* is its legs out plus the visits that its members lack: its size less the legs within it.
"""

import math
from typing import NamedTuple

import numpy as np

from lexitour.branch_cut.cuts.buffer import CutBuffer, keep_cut, start_cut
from lexitour.branch_cut.cuts.rows import CAPACITY
from lexitour.branch_cut.cuts.support_graph import Support
from lexitour.branch_cut.graph import Graph
from lexitour.jit.decorators import kernel, subroutine
from lexitour.jit.tuples import typed_once
from lexitour.model.arrays import Flags2D, Floats, Floats2D, Ints

_GROWN, _IMPROVED, _BEST = range(3)
_MOVES, _TENURE = 6, 3  # of the tabu search
_MOST_STEPS = 201**3
_PROMISING = 0.7  # a set whose cut has more room than this is not improved
_SHORTFALL = 0.5  # of slack, for lacking an average visit's demand


@typed_once
class DemandWorkspace(NamedTuple):
    demands: Floats  # per node
    is_member: Flags2D  # per set and node
    tie: Floats2D  # per set and node: the legs between the two
    free_at: Ints  # per node: the move from which it may change sides again

    @classmethod
    def with_room(cls, size: int) -> "DemandWorkspace":
        sets = np.zeros((3, size), np.bool_), np.zeros((3, size))
        return cls(np.zeros(size), *sets, np.zeros(size, np.int32))


@kernel
def separate_demands(
    buffer: CutBuffer,
    graph: Graph,
    support: Support,
    room: DemandWorkspace,
    scales: Floats,
    turn: int,
) -> int:
    """Return how many nodes were looked at. That is cubic, so many nodes take turns to begin."""
    steps, stride = 0, 1 + graph.size**3 // _MOST_STEPS
    moves = _MOVES if stride == 1 else 0
    for budget in range(len(scales)):
        total = 0.0
        for node in range(graph.size):
            demand = min(graph.budgets.of_visit[budget, node] * scales[budget], 1.0)
            room.demands[node] = demand
            total += demand * (not graph.is_home[node])
        for first in range(turn % stride, graph.size if total > 1 else 0, stride):
            if first != graph.depot and support.visit[first] > 0.5:
                penalty = _SHORTFALL * graph.size / total
                steps += _grow(buffer, graph, support, room, first, moves, penalty)
    return steps * graph.size


@subroutine
def _grow(
    buffer: CutBuffer,
    graph: Graph,
    support: Support,
    room: DemandWorkspace,
    node: int,
    moves: int,
    penalty: float,
) -> int:
    """By the node most tied to the set. Keep the most violated for each count of salesmen."""
    is_member, tie = room.is_member[_GROWN], room.tie[_GROWN]
    for other in range(graph.size):
        is_member[other], tie[other] = False, 0.0
    demand, slack, salesmen, most, steps = 0.0, 0.0, 1, -np.inf, 0
    while node >= 0:
        demand += room.demands[node]
        slack += _change_sides(support, room, _GROWN, node)
        if math.ceil(demand) > salesmen:
            _keep_best(buffer, graph, support, room, most)
            salesmen, most = math.ceil(demand), -np.inf
            if moves and slack < salesmen + _PROMISING:
                most = _improve(graph, support, room, demand, slack, moves, penalty)
                steps += moves
        if salesmen > 1 and salesmen - slack > max(most, 0.0) + 1e-9:
            most = salesmen - slack
            _copy_set(room, _GROWN, _BEST)
        node, strongest = -1, 0.0
        for other in range(graph.size):
            if tie[other] > strongest and not is_member[other] and other != graph.depot:
                node, strongest = other, tie[other]
        steps += 1
    _keep_best(buffer, graph, support, room, most)
    return steps


@subroutine
def _improve(
    graph: Graph,
    support: Support,
    room: DemandWorkspace,
    demand: float,
    slack: float,
    moves: int,
    penalty: float,
) -> float:
    """Lower the grown set's slack while it needs as many salesmen. Return the best violation."""
    is_member, tie = room.is_member[_IMPROVED], room.tie[_IMPROVED]
    _copy_set(room, _GROWN, _IMPROVED)
    for node in range(graph.size):
        tie[node], room.free_at[node] = room.tie[_GROWN, node], 0
    full, most = math.ceil(demand) - 1, -np.inf
    for move in range(moves):
        chosen, least = -1, np.inf
        for node in range(graph.size):
            if room.free_at[node] <= move and (is_member[node] or tie[node] > 1e-9):
                sign = -1.0 if is_member[node] else 1.0
                excess = demand + sign * room.demands[node] - full
                score = sign * (1 - tie[node]) + (
                    1e-3 * excess if excess > 0 else 0.1 - penalty * excess
                )
                if score < least and node != graph.depot:
                    chosen, least = node, score
        if chosen < 0:
            break
        demand += -room.demands[chosen] if is_member[chosen] else room.demands[chosen]
        slack += _change_sides(support, room, _IMPROVED, chosen)
        room.free_at[chosen] = move + 1 + _TENURE
        if demand > full and full + 1 - slack > max(most, 0.0) + 1e-9:
            most = full + 1 - slack
            _copy_set(room, _IMPROVED, _BEST)
    return most


@subroutine
def _change_sides(support: Support, room: DemandWorkspace, which: int, node: int) -> float:
    """Return the rise in the set's slack."""
    sign = -1.0 if room.is_member[which, node] else 1.0
    room.is_member[which, node] = sign > 0
    arc = support.first_arc[node]
    while arc >= 0:
        room.tie[which, support.arc_head[arc]] += 2 * sign * support.weight[arc]
        arc = support.next_arc[arc]
    return float(sign * (1 - room.tie[which, node]))


@subroutine
def _copy_set(room: DemandWorkspace, source: int, target: int) -> None:
    for node in range(len(room.demands)):
        room.is_member[target, node] = room.is_member[source, node]


@subroutine
def _keep_best(
    buffer: CutBuffer, graph: Graph, support: Support, room: DemandWorkspace, violation: float
) -> None:
    """Its demand is summed afresh, free of the rounding that moves have left."""
    if violation < buffer.least_violation[0]:
        return
    members, demand = 0, 0.0
    for node in range(graph.size):
        if room.is_member[_BEST, node]:
            support.queue[members] = node
            members, demand = members + 1, demand + room.demands[node]
    slot = buffer.found[0]
    weights = buffer.cuts.weights[slot]
    legs_out = start_cut(buffer.cuts.inside[slot], weights, support, members)
    for place in range(members):
        weights[support.queue[place]] = 1.0
    keep_cut(buffer, support, CAPACITY, np.float64(math.ceil(demand) - members), legs_out)
