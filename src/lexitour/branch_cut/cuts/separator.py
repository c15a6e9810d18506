"""Separation: asks each family for the cuts that a fractional solution violates."""

import math
from collections.abc import Callable

import numpy as np

from lexitour.branch_cut.cuts.blossom import BlossomWorkspace, separate_blossoms
from lexitour.branch_cut.cuts.buffer import (
    CutBuffer,
)
from lexitour.branch_cut.cuts.capacity import separate_capacity
from lexitour.branch_cut.cuts.connectivity import separate_connectivity
from lexitour.branch_cut.cuts.demand import DemandWorkspace, separate_demands
from lexitour.branch_cut.cuts.multistar import separate_multistars
from lexitour.branch_cut.cuts.rows import Cuts
from lexitour.branch_cut.cuts.subtour import Groups, separate_groups, separate_nodes
from lexitour.branch_cut.cuts.support_graph import (
    Support,
    build_support,
)
from lexitour.branch_cut.cuts.tour_rules import TourRules, TourSeparator
from lexitour.branch_cut.graph import Graph
from lexitour.branch_cut.point import is_whole
from lexitour.branch_cut.tour_limits import TourLimits
from lexitour.model.arrays import Floats, Ints, Longs
from lexitour.model.shape import NONE

_SHARE_ON_WHOLE, _SHARE_ON_FRACTIONAL = 0.01, 0.2  # of the least violation, for a multistar


class Separator:
    """Complete on whole solutions: one that is no plan always violates a cut found here."""

    def __init__(
        self,
        graph: Graph,
        should_stop: Callable[[], bool],
        *,
        blossoms: bool,
        limits: TourLimits | None = None,
        tour_rules: TourRules | None = None,
    ) -> None:
        self._graph, self._should_stop, self._limits = graph, should_stop, limits
        self._tours = None
        if limits is not None and tour_rules is not None:
            self._tours = TourSeparator(graph, tour_rules, limits)
        self._seeks_blossoms = blossoms and graph.visits_low >= 3
        self._has_budgets = graph.depot != NONE and len(graph.budgets.of_letter) > 0
        self._has_prizes = self._has_budgets and bool(
            graph.costs.min(initial=0) >= 0 > graph.visit_costs.min() and graph.offset == 0
        )
        if self._has_budgets:
            self._tie, self._demands = np.zeros(graph.size), DemandWorkspace.with_room(graph.size)
            self._by_distance = np.argsort(graph.budgets.way_out.sum(axis=0), kind="stable")
            self._ones = np.ones(len(graph.budgets.of_letter))
        self._make_room(graph.size)
        has_marks = self._tours is not None
        per_node = 8 if has_marks or (self._has_budgets and graph.is_team) else 2
        self._buffer = CutBuffer.with_room(min(per_node * graph.size + 8, 600), graph, has_marks)
        nodes = graph.group_of.argsort(kind="stable").astype(np.int32)
        start = graph.group_of[nodes].searchsorted(np.arange(len(graph.group_low) + 1))
        mandatory = graph.group_low.nonzero()[0].astype(np.int32)
        if len(graph.bases) > 1:
            mandatory = np.setdiff1d(mandatory, graph.group_of[graph.bases[1:]])
        self._groups = Groups(start.astype(np.int32), nodes, mandatory)
        self._has_wide_groups = bool((start[mandatory + 1] - start[mandatory] > 1).any())
        self._passes = self._turn = 0
        self.work = 0.0  # as in `Simplex`

    @property
    def cuts(self) -> Cuts:
        return self._buffer.cuts

    def separate(
        self,
        letters: Ints,
        values: Floats,
        least: float,
        group_passes: int,
        cutoff: float = math.inf,
    ) -> Longs:
        """The places in `cuts` of those violated by `least` or more, most violated first.

        Up to `group_passes` times, until some cut is found, each group is tried against another.
        The cuts hold for every plan that costs no more than `cutoff`.
        """
        graph, buffer, groups = self._graph, self._buffer, self._groups
        if len(self._support.weight) < 2 * len(letters):
            self._make_room(2 * len(letters) + graph.size)
        support = self._support
        buffer.found[0], buffer.least_violation[0] = 0, least
        arcs = build_support(support, graph, letters, values)
        by_visit = (-support.visit).argsort(kind="stable")
        separate_nodes(buffer, graph, groups, support, arcs, by_visit)
        if graph.capacity < graph.size:
            separate_capacity(buffer, graph, support, arcs)
        self.work += 2e-5 + 3e-9 * arcs * graph.size
        others = len(groups.mandatory) - 1
        for _ in range(min(group_passes, others) if self._has_wide_groups else 0):
            self._passes += 1
            self.work += 1e-5 + 1e-8 * arcs * others
            stride = 1 + self._passes * 7919 % others
            separate_groups(buffer, graph, groups, support, arcs, stride)
            if buffer.found[0] or self._should_stop():
                break
        if self._seeks_blossoms and group_passes and not is_whole(values):
            flows = separate_blossoms(buffer, graph, self._workspace, support, self._sites, arcs)
            self.work += 1e-5 + 3e-9 * arcs * flows
        if self._has_prizes and cutoff < 0:
            most = -cutoff * (1 - 1e-12)
            separate_connectivity(buffer, graph, support, self._tie, self._by_distance, most)
            self.work += 1e-5 + 1e-9 * graph.size**2
        if self._has_budgets:
            self._separate_budgets(letters, values, arcs, group_passes > 1)
        if self._tours is not None:
            buffer.least_violation[0] = least
            self.work += self._tours.separate(buffer, letters, values, group_passes > 1)
        return (-buffer.violation[: buffer.found[0]]).argsort(kind="stable")

    def _separate_budgets(
        self, letters: Ints, values: Floats, arcs: int, is_thorough: bool
    ) -> None:
        graph, buffer, budgets = self._graph, self._buffer, len(self._graph.budgets.of_letter)
        scales = self._ones if self._limits is None else self._limits.scales
        if graph.is_team:
            self._turn += 1
            steps = separate_demands(
                buffer, graph, self._support, self._demands, scales, self._turn
            )
            self.work += 1e-5 + 3e-9 * steps
        elif not is_thorough:
            return  # one tour's budget is a row already, and these dense ones slow the tree
        buffer.least_violation[0] *= _SHARE_ON_WHOLE if is_whole(values) else _SHARE_ON_FRACTIONAL
        separate_multistars(buffer, graph, self._support, self._flow, scales, letters, values)
        self.work += 1e-5 + 5e-9 * budgets * arcs * graph.size

    def _make_room(self, edges: int) -> None:
        if self._has_budgets:
            self._flow = Support.with_room(self._graph.size + 1, edges + self._graph.size)
        self._support = Support.with_room(self._graph.size, edges, self._graph.bases)
        if self._seeks_blossoms:
            self._sites = Support.with_room(self._graph.size, edges)
            self._workspace = BlossomWorkspace.of(self._graph, 2 * edges)
