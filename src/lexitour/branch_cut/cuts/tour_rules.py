"""Separation for what each tour must keep by itself: its base, its order, its clock and budgets."""

import numpy as np

from lexitour.branch_cut.cuts.buffer import CutBuffer
from lexitour.branch_cut.cuts.directed_support import build_directed
from lexitour.branch_cut.cuts.infeasible_path import PathWorkspace, separate_paths
from lexitour.branch_cut.cuts.path_elimination import separate_returns
from lexitour.branch_cut.cuts.path_limit import Limit
from lexitour.branch_cut.cuts.precedence import Precedence, separate_pairs, separate_predecessors
from lexitour.branch_cut.cuts.support_graph import Support
from lexitour.branch_cut.graph import Graph
from lexitour.branch_cut.presolve.precedence import (
    certain_nodes,
    has_node_between,
    on_every_tour,
    precedence_of,
)
from lexitour.branch_cut.tour_limits import TourLimits
from lexitour.core.letters import Letters
from lexitour.core.network import Network
from lexitour.model.arrays import Floats, Ints, Longs

_PAIRS_IN_TREE, _PAIRS_AT_ROOT = 3, 20  # per node and round
_MOST_STEPS = 60_000_000  # of one family in one round, which the run cannot stop


class TourRules:
    """What the threads of a search share."""

    def __init__(self, network: Network, graph: Graph, limits: TourLimits) -> None:
        self.is_certain = certain_nodes(network)
        self.orders: list[Precedence] = []
        letters = Letters(graph.tails, graph.heads, graph.ways, graph.costs)
        timing = None if network.shape.clock is None else limits.timing
        if (precedes := precedence_of(letters, network, timing)) is None:
            return
        through = on_every_tour(network)
        is_pair = precedes & ~has_node_between(precedes, through) & ~graph.is_home
        pairs = np.argwhere(is_pair & (network.salesmen == 1))
        follows = np.ascontiguousarray(precedes.T)
        for backwards, behind, ahead in ((False, follows, precedes), (True, precedes, follows)):
            nodes = np.flatnonzero(behind.any(axis=1) & ~graph.is_home)
            own = np.ascontiguousarray(pairs[:, ::-1] if backwards else pairs)
            self.orders.append(Precedence(backwards, behind, ahead, nodes, own, through))


class TourSeparator:
    def __init__(self, graph: Graph, rules: TourRules, limits: TourLimits) -> None:
        self._graph, self._rules, self._limits = graph, rules, limits
        self._rounds = 0
        self._along_paths: tuple[float, list[Limit]] | None = None  # with their cutoff
        self._make_room(2 * graph.size)

    def separate(
        self, buffer: CutBuffer, letters: Ints, values: Floats, is_thorough: bool
    ) -> float:
        """Return the work, as in `Simplex`."""
        graph, work = self._graph, 0.0
        if len(self._support.weight) < 2 * len(letters):
            self._make_room(2 * len(letters))
        support = self._support
        if len(graph.bases) > 1:
            arcs = build_directed(support, graph, letters, values, False)
            separate_returns(buffer, graph, support, arcs, letters, values)
            work += 1e-5 + 3e-8 * arcs * len(graph.bases)
        self._rounds += 1
        per_node = _PAIRS_AT_ROOT if is_thorough else _PAIRS_IN_TREE
        for order in self._rules.orders:
            arcs = build_directed(support, graph, letters, values, order.backwards)
            sources = _in_turn(order.nodes, self._rounds, 10 + _MOST_STEPS // graph.size**2)
            separate_predecessors(buffer, graph, order, sources, support, arcs, letters, values)
            most = min(graph.size * per_node, _MOST_STEPS // (10 * graph.size))
            pairs = order.pairs[(self._rounds + order.backwards) % 2 :: 2]
            pairs = _in_turn(pairs, self._rounds // 2, most)
            separate_pairs(buffer, graph, order, pairs, support, arcs, letters, values)
            work += 2e-5 + 3e-8 * arcs * (len(sources) + len(pairs))
        for limit in self._path_limits():
            steps = separate_paths(buffer, graph, self._paths, limit, letters, values)
            work += 2e-5 + 5e-8 * steps
        return work

    def _path_limits(self) -> list[Limit]:
        graph, limits = self._graph, self._limits
        if self._along_paths is None or self._along_paths[0] != limits.cutoff:
            # One tour's budget is a row, and sets say all about amounts on cities alone.
            budgets = np.flatnonzero(
                graph.budgets.are_on_legs & (limits.scales > 0) & graph.is_team
            )
            found = [Limit.of_budget(graph, at, limits.scales[at]) for at in budgets.tolist()]
            found += [Limit.of_clock(limits.timing)] * (len(graph.durations) > 0)
            self._along_paths = limits.cutoff, found
        return self._along_paths[1]

    def _make_room(self, edges: int) -> None:
        self._support = Support.with_room(2 * self._graph.size, edges)
        self._paths = PathWorkspace.with_room(self._rules.is_certain, 2 * edges)


def _in_turn(items: Longs, turn: int, most: int) -> Longs:
    """No more than so many, and each of them within a few turns."""
    stride = 1 + len(items) // most
    return np.ascontiguousarray(items[turn % stride :: stride])
