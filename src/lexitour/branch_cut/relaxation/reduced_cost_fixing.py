"""Reduced-cost fixing (Crowder, Johnson and Padberg 1983): which letters are worth pricing."""

import math

import numpy as np

from lexitour.branch_cut.graph import Graph
from lexitour.model.arrays import Flags, Floats, Ints

_NEAR_PER_NODE = 6


class ReducedCostFixing:
    """The root's duals give each letter a bound: no plan that uses it costs less.

    A letter whose bound passes the cutoff is fixed at 0, or dead. Until there is a good trial value
    few are, so only those under a threshold are priced: a bound on their plans that stays under it
    holds for all the others too. Arrays are replaced, never changed, so a shallow copy is a copy.
    """

    def __init__(self, graph: Graph) -> None:
        self.alive = self.near = np.arange(len(graph.costs), dtype=np.int32)
        self.threshold = math.inf
        self._graph = graph
        self._letter_bounds = np.full(len(graph.costs), -np.inf)  # per living letter
        self._root_bound = -math.inf
        self._eliminated_at = math.inf
        self._least_span: float | None = None

    def raise_letter_bounds(self, bound: float, reduced: Floats, mandatory: Flags) -> None:
        """A plan with a letter pays its reduced cost and those of its two ends."""
        graph, alive = self._graph, self.alive
        ends = np.maximum(reduced[: graph.size], 0) * ~mandatory[: graph.size]
        extra = np.maximum(reduced[graph.first_letter :].take(alive), 0)
        extra += ends.take(graph.tails.take(alive)) + ends.take(graph.heads.take(alive))
        self._letter_bounds = np.maximum(
            self._letter_bounds, (bound + extra * (1 - 1e-15)) + graph.offset
        )
        self._root_bound = max(self._root_bound, bound + graph.offset)
        self._eliminated_at, self._least_span = math.inf, None

    def rule_out(self, is_of_use: Flags) -> None:
        """The other letters die at the next elimination."""
        self._letter_bounds = np.where(is_of_use[self.alive], self._letter_bounds, np.inf)
        self._eliminated_at = math.inf

    def eliminate(self, cutoff: float) -> Ints | None:
        """Return the letters that have died since the last call, if any may have."""
        if cutoff >= self._eliminated_at:
            return None
        self._eliminated_at = cutoff
        lives = self._letter_bounds <= cutoff
        dead = self.alive[~lives]
        self.alive, self._letter_bounds = self.alive[lives], self._letter_bounds[lives]
        self.near, self.threshold = self.alive, math.inf
        return dead

    def set_threshold(self, bound: float, cutoff: float) -> None:
        """For a block with this bound so far."""
        fewest = _NEAR_PER_NODE * self._graph.size
        if len(self.alive) <= 2 * fewest or not math.isfinite(bound + self._root_bound):
            self.near, self.threshold = self.alive, math.inf
            return
        if self._least_span is None:
            self._least_span = (
                float(np.partition(self._letter_bounds, fewest)[fewest]) - self._root_bound
            )
        span = self._least_span + 1.5 * max(bound - self._root_bound, 0)
        if cutoff - self._root_bound < 2 * span:  # implied fixings are then worth more
            self.near, self.threshold = self.alive, math.inf
        elif not span <= self.threshold - self._root_bound <= 2 * span:
            self.threshold = self._root_bound + 1.4 * span
            self.near = self.alive[self._letter_bounds <= self.threshold]
