"""Rounded capacity cuts (Laporte, Nobert and Desrochers 1985) for budgets.

A visit's demand is the least that it takes of a budget. As many legs leave a set as its demands
need salesmen. Sets are grown greedily from each node, as in Lysgaard, Letchford and Eglese (2004).
"""

import math

import numpy as np

from lexitour.branch_cut.cuts.buffer import CutBuffer, keep_cut, start_cut
from lexitour.branch_cut.cuts.support_graph import Support, add_to_set, empty_set
from lexitour.branch_cut.graph import Graph
from lexitour.jit.decorators import kernel, subroutine
from lexitour.model.arrays import Floats


@kernel
def separate_demands(buffer: CutBuffer, graph: Graph, support: Support, tie: Floats) -> None:
    """Keep the most violated set of each growth. Cubic in the nodes."""
    for budget in range(len(graph.budgets.of_visit)):
        for first in range(graph.size):
            if first != graph.depot and support.visit[first] > 0.5:
                _grow(buffer, graph, support, tie, graph.budgets.of_visit[budget], first)


@subroutine
def _grow(
    buffer: CutBuffer, graph: Graph, support: Support, tie: Floats, demands: Floats, node: int
) -> None:
    """No demand is above 1, so each skipped member lowers the count of salesmen by at most one."""
    empty_set(support, tie)
    members, demand, slack = 0, 0.0, 0.0  # legs out, plus the visits that the members lack
    most, best_members, best_salesmen = buffer.least_violation[0], 0, 0
    while node >= 0:
        demand += demands[node]
        slack += 1 - 2 * tie[node]
        members = add_to_set(support, tie, members, node)
        if demand > 1 and math.ceil(demand) - slack > most:
            best_members, best_salesmen = members, math.ceil(demand)
            most = best_salesmen - slack
        node, strongest = -1, 0.0
        for other in range(graph.size):
            if tie[other] > strongest and other != graph.depot:
                node, strongest = other, tie[other]
    if best_members:
        slot = buffer.found[0]
        weights = buffer.cuts.weights[slot]
        legs_out = start_cut(buffer.cuts.inside[slot], weights, support, best_members)
        for place in range(best_members):
            weights[support.queue[place]] = 1.0
        keep_cut(buffer, support, np.float64(best_salesmen - best_members), legs_out)
