"""Tallies: whole counts to branch on, such as the legs by one mode or the visits with high prizes.

A budget leaves room for part of a flight or part of a city. Splitting on one flight only moves that
part to the next, while splitting on their number removes it.

A tally is a row, and a column per *level* k, which is 1 if the count passes k. These columns are in
no row. A block's choices among them set the row's sides, and the row's sum gives their values.
"""

import numpy as np

from lexitour.branch_cut.graph import Graph
from lexitour.core.network import Network
from lexitour.model.arrays import Flags, Flags2D, Floats, Ints
from lexitour.model.rows import Rows

_MOST_MODES = 6
_MOST_LEVELS = 256


class Tallies:
    def __init__(self, network: Network, graph: Graph) -> None:
        """Only where there are budgets or changes of mode."""
        self._modes = np.zeros(0, np.int64)
        self._sets: Flags2D = np.zeros((0, graph.size), np.bool_)
        if len(graph.budgets.of_letter) or network.shape.change_costs is not None:
            self._sets = _sets_of_nodes(network, graph)
            if 1 < network.mode_count <= _MOST_MODES and network.mode_rule in ("free", "change"):
                self._modes = np.unique(graph.modes[graph.modes >= 0]).astype(np.int64)
        self.count = len(self._modes) + len(self._sets)
        self._most = network.visits_high + network.salesmen
        self.levels = min(self._most, _MOST_LEVELS)
        self.columns = self.count * self.levels

    def formulate(self, rows: Rows) -> None:
        """After the rules, so that these come last of the essential rows and the columns."""
        added = rows.add("tally", np.arange(self.count), lower=0, upper=0)  # until `sides`
        rows.add_columns("passes", np.arange(self.columns))
        for row, mode in zip(added, self._modes, strict=False):
            rows.add_legs(row, np.flatnonzero(rows.legs.modes == mode))
        sets, nodes = np.nonzero(self._sets)
        rows.add_visits(added[len(self._modes) + sets], nodes)

    def sides(self, graph: Graph, lower: Flags, upper: Flags) -> tuple[Floats, Floats]:
        """The least and the most of each count, by the levels that a block fixes."""
        levels = slice(graph.first_tally, graph.first_letter)
        passes = lower[levels].reshape(self.count, -1)
        may_pass = upper[levels].reshape(self.count, -1)
        heights = np.arange(self.levels, dtype=np.float64)
        least = (passes * (heights + 1)).max(axis=1)
        return least, np.where(may_pass, self._most, heights).min(axis=1)

    def fill(self, graph: Graph, letters: Ints, values: Floats) -> None:
        """Give the levels their values in a solution. One at most of each tally is fractional."""
        modes = graph.modes[letters] == self._modes[:, None]
        counts = np.append(modes @ values[graph.first_letter :], self._sets @ values[: graph.size])
        excess = (counts[:, None] - np.arange(self.levels)).ravel()
        values[graph.first_tally : graph.first_letter] = np.minimum(np.maximum(excess, 0.0), 1.0)


def _sets_of_nodes(network: Network, graph: Graph) -> Flags2D:
    """All nodes, and those with at least half of the highest prize, where that says anything."""
    prizes, sets = -graph.visit_costs, []
    is_optional = (graph.group_high > 0)[graph.group_of] & (np.arange(graph.size) != graph.depot)
    if is_optional.any():
        is_the_objective = not graph.costs.any() and np.ptp(prizes[is_optional]) == 0
        if network.visits_low < network.visits_high and not is_the_objective:
            sets.append(is_optional)
        is_high = is_optional & (2 * prizes >= prizes[is_optional].max()) & (prizes > 0)
        if is_high.any() and (is_high != is_optional).any():
            sets.append(is_high)
    return np.array(sets, np.bool_).reshape(len(sets), graph.size)
