"""What one tour may take, where the trial value limits that too.

Under `balance` no tour of a better plan passes the cutoff, and nor does one whose time is the
objective. So the cutoff acts as a budget, or a closing time, that falls as the search goes on.
"""

import math

import numpy as np

from lexitour.branch_cut.graph import Graph
from lexitour.branch_cut.presolve.precedence import certain_nodes
from lexitour.branch_cut.presolve.timing import Timing, in_time, timing_of, within
from lexitour.core.letters import Letters
from lexitour.core.network import Network
from lexitour.model.arrays import Flags

_MOST_SCALE = 1e200


class TourLimits:
    """Arrays are replaced, never changed, so a shallow copy is a copy."""

    def __init__(self, network: Network, graph: Graph) -> None:
        shape, shares = network.shape, graph.budgets
        self._graph, self._network = graph, network
        self._letters = Letters(graph.tails, graph.heads, graph.ways, graph.costs)
        self._closes_sooner = shape.has_waits(shape.objective)
        self.cutoff = math.inf
        self.scales = np.ones(len(shares.of_letter))  # of each budget's shares; 0 for no limit
        if shares.falling:
            self.scales[-1] = 0.0
        self.timing = (
            Timing.of_no_clock() if shape.clock is None else timing_of(self._letters, network)
        )

    def lags_behind(self, cutoff: float) -> bool:
        """Whether `tighten` would change anything."""
        return cutoff < self.cutoff and (self._closes_sooner or self._graph.budgets.falling > 0)

    def tighten(self, cutoff: float) -> Flags:
        """Give the letters that some tour within the cutoff may still use."""
        graph, shares, self.cutoff = self._graph, self._graph.budgets, cutoff
        is_of_use = np.ones(len(graph.costs), np.bool_)
        if shares.falling:
            scale = shares.falling / max(cutoff, shares.falling / _MOST_SCALE)
            self.scales = np.append(self.scales[:-1], scale if scale >= 1 else 0.0)
            ways = shares.way_out[-1, graph.tails] + shares.way_back[-1, graph.heads]
            is_of_use &= (ways + shares.of_letter[-1]) * scale <= 1
        if self._closes_sooner:
            self.timing = within(self.timing, self._letters, cutoff)
            is_of_use &= in_time(self.timing, self._letters)
        return is_of_use

    def farthest_round_trip(self) -> float:
        """A bound on the largest tour: that to a city which every plan visits."""
        shares = self._graph.budgets
        if not shares.falling:
            return -math.inf
        ways = (shares.way_out[-1] + shares.way_back[-1])[certain_nodes(self._network)]
        return shares.falling * float(ways.max(initial=0))


def has_tour_rules(network: Network, graph: Graph) -> bool:
    """Whether some cut speaks of one tour's legs in their order."""
    shape = network.shape
    has_budgets = graph.is_team and bool(graph.budgets.are_on_legs.any() or graph.budgets.falling)
    return has_budgets or len(shape.bases) > 1 or shape.clock is not None or shape.order is not None
