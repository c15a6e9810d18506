"""Path elimination cuts (Laporte, Nobert and Arpin 1986): no tour ends at another base.

They take the multi-cut form of Bektas, Gouveia and Santos (2017). As many legs leave a set of
cities, for other cities or for a base, as enter it from that base.
"""

from lexitour.branch_cut.cuts.buffer import CutBuffer
from lexitour.branch_cut.cuts.directed_support import BLOCKED, smallest_directed_cut
from lexitour.branch_cut.cuts.marks import (
    FROM,
    LESS_FROM,
    LESS_TO,
    TO,
    keep_marked_cut,
    start_marked_cut,
)
from lexitour.branch_cut.cuts.rows import PATH_ELIMINATION
from lexitour.branch_cut.cuts.support_graph import NEITHER, SINK, Support, legs_out_of
from lexitour.branch_cut.graph import Graph
from lexitour.jit.decorators import kernel
from lexitour.model.arrays import Floats, Ints


@kernel
def separate_returns(
    buffer: CutBuffer, graph: Graph, support: Support, arcs: int, letters: Ints, values: Floats
) -> None:
    """Exact, by one flow per base: all that leaves it must get back to it."""
    for base in graph.bases:
        support.role[graph.size + base] = BLOCKED
    for base in graph.bases:
        tours = legs_out_of(support, base)
        support.role[graph.size + base] = SINK
        if smallest_directed_cut(support, arcs, base, tours - buffer.least_violation[0]):
            marks = buffer.cuts.marks[start_marked_cut(buffer, PATH_ELIMINATION)]
            for node in range(graph.size):
                if not graph.is_home[node]:
                    marks[node] = FROM | LESS_TO if support.reached_by[node] > -2 else TO
            marks[base] = TO | LESS_FROM
            keep_marked_cut(buffer, graph, letters, values)
        support.role[graph.size + base] = BLOCKED
    for base in graph.bases:
        support.role[graph.size + base] = NEITHER
