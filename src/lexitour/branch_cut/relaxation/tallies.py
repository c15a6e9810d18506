"""Tallies: whole counts to branch on, such as the tours, the legs by one mode or high prizes.

A budget leaves room for part of a flight or part of a city. Splitting on one flight only moves that
part to the next, while splitting on their number removes it.

A tally is a row, and a column per *level* k, which is 1 if the count passes k. These columns are in
no row. A block's choices among them set the row's sides, and the row's sum gives their values.
"""

import numpy as np

from lexitour.branch_cut.graph import Graph
from lexitour.core.network import Network
from lexitour.jit.decorators import kernel
from lexitour.model.arrays import Flags, Flags2D, Floats, Ints, Longs
from lexitour.model.rows import Rows

_MOST_MODES = _MOST_BASES = 6
_MOST_LEVELS = 256


class Tallies:
    def __init__(self, network: Network, graph: Graph) -> None:
        """Only where there are budgets, changes of mode, or an open number of tours."""
        self._modes = np.zeros(0, np.int64)
        self._sets: Flags2D = np.zeros((0, graph.size), np.bool_)
        if len(graph.budgets.of_letter) or network.shape.change_costs is not None:
            self._sets = _sets_of_nodes(network, graph)
            if 1 < network.mode_count <= _MOST_MODES and network.mode_rule in ("free", "change"):
                self._modes = np.unique(graph.modes[graph.modes >= 0]).astype(np.int64)
        self._bases = _sets_of_bases(network, graph) if len(graph.bases) else self._sets[:0]
        self.count = len(self._modes) + len(self._sets) + len(self._bases)
        self.of_all_tours: int | None = None
        if len(self._bases) and network.shape.fewest_tours < network.salesmen:
            self.of_all_tours = self.count - len(self._bases)
        # In a tally's row, for each thing that it counts.
        self.terms = np.array([1.0] * (self.count - len(self._bases)) + [2.0] * len(self._bases))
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
        for ends in rows.legs[:2]:
            sets, letters = np.nonzero(self._bases[:, ends])
            rows.add_legs(added[self.count - len(self._bases) + sets], letters)

    def more_tours(self, graph: Graph, tours: int) -> int | None:
        """The variable that says that a plan has more than so many, if there is one."""
        if self.of_all_tours is None or tours >= self.levels:
            return None
        return graph.first_tally + self.of_all_tours * self.levels + tours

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
        _fill_levels(values, graph, letters, self._modes, self._sets, self._bases)


@kernel
def _fill_levels(
    values: Floats, graph: Graph, letters: Ints, modes: Longs, sets: Flags2D, bases: Flags2D
) -> None:
    tallies = len(modes) + len(sets) + len(bases)
    levels = (graph.first_letter - graph.first_tally) // tallies
    for tally in range(tallies):
        count, among_sets = 0.0, tally - len(modes)
        is_of_visits = 0 <= among_sets < len(sets)
        for node in range(graph.size if is_of_visits else 0):
            count += values[node] * sets[among_sets, node]
        for place in range(0 if is_of_visits else len(letters)):
            letter, value = letters[place], values[graph.first_letter + place]
            if among_sets < 0:
                count += value * (graph.modes[letter] == modes[tally])
            else:
                is_base = bases[among_sets - len(sets)]
                count += value / 2 * (is_base[graph.tails[letter]] | is_base[graph.heads[letter]])
        for level in range(levels):
            values[graph.first_tally + tally * levels + level] = min(max(count - level, 0.0), 1.0)


def _sets_of_bases(network: Network, graph: Graph) -> Flags2D:
    """All bases, and each by itself, where the number of their tours is open."""
    shape, nodes = network.shape, np.arange(graph.size)
    sets = [graph.is_home] * (shape.fewest_tours < shape.salesmen)
    if 1 < len(shape.bases) <= _MOST_BASES:
        sets += [nodes == base.city for base in shape.bases if base.low < base.high]
    sets = [each for each in sets if each[graph.tails].any()]
    return np.array(sets, np.bool_).reshape(len(sets), graph.size)


def _sets_of_nodes(network: Network, graph: Graph) -> Flags2D:
    """All nodes, and those with at least half of the highest prize, where that says anything."""
    prizes, sets = -graph.visit_costs, []
    is_optional = (graph.group_high > 0)[graph.group_of] & ~graph.is_home
    if is_optional.any():
        is_the_objective = not graph.costs.any() and np.ptp(prizes[is_optional]) == 0
        if network.visits_low < network.visits_high and not is_the_objective:
            sets.append(is_optional)
        is_high = is_optional & (2 * prizes >= prizes[is_optional].max()) & (prizes > 0)
        if is_high.any() and (is_high != is_optional).any():
            sets.append(is_high)
    return np.array(sets, np.bool_).reshape(len(sets), graph.size)
