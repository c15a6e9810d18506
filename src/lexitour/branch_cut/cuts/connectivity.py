"""Connectivity cuts (Kobeaga, Merino and Lozano 2020), for prizes.

If all the prizes in a set with the depot do not beat the trial value, a better plan leaves it.
"""

import numpy as np

from lexitour.branch_cut.cuts.buffer import CutBuffer, keep_cut, start_cut
from lexitour.branch_cut.cuts.rows import CONNECTIVITY
from lexitour.branch_cut.cuts.support_graph import Support, add_to_set, empty_set, legs_out_of
from lexitour.branch_cut.graph import Graph
from lexitour.jit.decorators import kernel
from lexitour.model.arrays import Floats, Longs


@kernel
def separate_connectivity(
    buffer: CutBuffer, graph: Graph, support: Support, tie: Floats, by_distance: Longs, most: float
) -> None:
    """Grow a set from the depot while its prizes stay under `most`. Quadratic in the nodes."""
    empty_set(support, tie)
    node, members, prizes, legs_out = graph.depot, 0, 0.0, 0.0
    fewest, best_members, best_prizes = 1 - buffer.least_violation[0], 0, 0.0
    while node >= 0:
        prizes += max(-graph.visit_costs[node], 0.0)
        if prizes >= most:
            break
        own = legs_out_of(support, node) if node == graph.depot else support.visit[node]
        legs_out += own - 2 * tie[node]
        members = add_to_set(support, tie, members, node)
        if legs_out < fewest + 1e-6:
            fewest, best_members, best_prizes = legs_out, members, prizes
        node, least_rise = -1, np.inf
        for other in range(graph.size):
            if tie[other] > 0 and support.visit[other] - 2 * tie[other] < least_rise:
                node, least_rise = other, support.visit[other] - 2 * tie[other]
    if best_members:
        slot = buffer.found[0]
        inside = buffer.cuts.inside[slot]
        legs_out = start_cut(inside, buffer.cuts.weights[slot], support, best_members)
        for other in by_distance:  # or the next solution would dodge the cut by one of these
            prize = max(-graph.visit_costs[other], 0.0)
            if support.visit[other] == 0 and not inside[other] and best_prizes + prize < most:
                inside[other] = True
                best_prizes += prize
        keep_cut(buffer, support, CONNECTIVITY, 1.0, legs_out)
