"""Generalized multistar cuts (Gouveia 1995; Letchford and Salazar 2006), for any budget.

A tour enters a set without the depot, passes through and leaves it. That stretch, the shortest way
out to it and the shortest way back keep the budget. So the legs out of the set are at least the
shares of the budget that all such stretches and ways take.
"""

import numpy as np

from lexitour.branch_cut.cuts.buffer import CutBuffer, store_cut
from lexitour.branch_cut.cuts.rows import MULTISTAR, Cuts
from lexitour.branch_cut.cuts.support_graph import (
    NEITHER,
    SINK,
    ZERO,
    Support,
    add_edge,
    merged,
    smallest_cut,
)
from lexitour.branch_cut.graph import ARRIVING, COLUMN, LEAVING, NODE, Graph
from lexitour.jit.decorators import inlined, kernel, subroutine
from lexitour.model.arrays import Floats, Ints


@inlined
def budget_share(graph: Graph, cuts: Cuts, cut: int, letter: int) -> float:
    """The letter's coefficient on the right of a multistar."""
    budget, tail, head = cuts.budget[cut] - 1, graph.tails[letter], graph.heads[letter]
    enters = cuts.inside[cut, tail] == cuts.inside[cut, graph.depot]
    leaves = cuts.inside[cut, head] == cuts.inside[cut, graph.depot]
    if enters and leaves:
        return 0.0
    out, step, back = _shares(graph, budget, cuts.scale[cut], letter)
    share: float = step + (enters * out + leaves * back)
    return share


@inlined
def turn_share(graph: Graph, cuts: Cuts, cut: int, turn: int) -> float:
    """The same for a change of mode."""
    if cuts.inside[cut, graph.turns[turn, NODE]] == cuts.inside[cut, graph.depot]:
        return 0.0
    return _share_of_turn(graph, cuts.budget[cut] - 1, cuts.scale[cut], turn)


@inlined
def _share_of_turn(graph: Graph, budget: int, scale: float, turn: int) -> float:
    arriving, leaving = graph.turns[turn, ARRIVING], graph.turns[turn, LEAVING]
    return min(scale * np.float64(graph.budgets.of_change[budget, arriving, leaving]), 2.0)


@inlined
def _shares(graph: Graph, budget: int, scale: float, letter: int) -> tuple[float, float, float]:
    """Of the way out to a letter, of itself and of the way back. 2 is out of reach anyway."""
    shares, tail, head = graph.budgets, graph.tails[letter], graph.heads[letter]
    return (
        min(scale * shares.way_out[budget, tail], 2.0),
        min(scale * shares.of_letter[budget, letter], 2.0),
        min(scale * shares.way_back[budget, head], 2.0),
    )


@kernel
def separate_multistars(
    buffer: CutBuffer,
    graph: Graph,
    nodes: Support,
    flow: Support,
    scales: Floats,
    letters: Ints,
    values: Floats,
) -> None:
    """Exact, by one minimum cut per budget. `flow` has a node more than the graph, the source."""
    for budget in range(len(scales)):
        arcs = _build_network(flow, graph, budget, scales[budget], letters, values)
        flow.queue[0] = graph.size
        smallest_cut(flow, arcs, 1, np.inf)
        for node in range(graph.size):
            if flow.reached_by[node] >= 0:
                buffer.cuts.scale[buffer.found[0]] = scales[budget]
                _try_component(buffer, nodes, flow, budget, node)


@subroutine
def _build_network(
    flow: Support, graph: Graph, budget: int, scale: float, letters: Ints, values: Floats
) -> int:
    """A set's violation is the weight of its edges to the source, less that of all others out."""
    gain, arcs = flow.visit, 0
    for node in range(graph.size + 1):
        flow.first_arc[node], flow.role[node], gain[node] = -1, NEITHER, 0.0
    flow.role[graph.depot] = SINK
    for column in range(len(letters)):
        letter, value = letters[column], values[graph.first_letter + column]
        if value > ZERO:
            tail, head = merged(graph, graph.tails[letter]), merged(graph, graph.heads[letter])
            out, step, back = _shares(graph, budget, scale, letter)
            gain[head] += value * (step + out - back) / 2
            gain[tail] += value * (step + back - out) / 2
            arcs = add_edge(flow, arcs, tail, head, value * max(1 - out - step - back, 0.0) / 2)
    for turn in range(len(graph.turns)):
        value = values[graph.turns[turn, COLUMN]]
        gain[graph.turns[turn, NODE]] += value * _share_of_turn(graph, budget, scale, turn)
    for node in range(graph.size):
        if gain[node] != 0 and node != graph.depot:
            other = graph.size if gain[node] > 0 else graph.depot
            arcs = add_edge(flow, arcs, node, other, abs(gain[node]))
    return int(arcs)


@subroutine
def _try_component(
    buffer: CutBuffer, nodes: Support, flow: Support, budget: int, first: int
) -> None:
    """Of the source's side. Its nodes no longer count as reached."""
    cuts, slot, source = buffer.cuts, buffer.found[0], len(nodes.visit)
    for node in range(source):
        cuts.inside[slot, node], cuts.weights[slot, node] = node == first, 0.0
    flow.queue[0], flow.reached_by[first] = first, -2
    waiting, violation = 1, 0.0
    while waiting:
        waiting -= 1
        arc = flow.first_arc[flow.queue[waiting]]
        while arc >= 0:
            other = flow.arc_head[arc]
            if other == source:
                violation += flow.weight[arc]
            elif flow.reached_by[other] >= 0:
                cuts.inside[slot, other], flow.reached_by[other] = True, -2
                flow.queue[waiting] = other
                waiting += 1
            elif not cuts.inside[slot, other]:
                violation -= flow.weight[arc]
            arc = flow.next_arc[arc]
    cuts.teeth[slot], cuts.budget[slot] = 0, budget + 1
    store_cut(buffer, nodes, MULTISTAR, 0.0, violation)
