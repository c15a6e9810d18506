"""Pseudocosts (Benichou and others 1971): a variable's mean gain per unit of movement."""

from collections import deque
from collections.abc import Iterable

import numpy as np

from lexitour.branch_cut.graph import Graph
from lexitour.core.open_nodes import PseudocostUpdate
from lexitour.model.arrays import Floats, Ints

_VISIT, _LETTER, _TALLY = range(3)
_FIRST_GUESS = np.array([20.0, 1.0, 1e6])  # a visit usually gains far more than a letter


class Pseudocosts:
    def __init__(self, graph: Graph) -> None:
        count = graph.first_letter + len(graph.costs)
        self._gain = np.zeros((2, count), np.float64)
        self._seen = np.zeros((2, count), np.int32)
        self._kind = np.full(count, _LETTER, np.int8)
        self._kind[: graph.size] = _VISIT
        self._kind[graph.first_tally : graph.first_letter] = _TALLY
        self._kind_gain = np.zeros((2, 3))  # by value and kind
        self._kind_seen = np.zeros((2, 3))
        self._unshared: deque[PseudocostUpdate] = deque(maxlen=1000)

    def update(self, variable: int, value: bool, gain: float) -> None:
        side, kind = int(value), int(self._kind[variable])
        self._unshared.append((variable, value, gain))
        self._gain[side, variable] += gain
        self._seen[side, variable] += 1
        self._kind_gain[side, kind] += gain
        self._kind_seen[side, kind] += 1

    def expected(self, variables: Ints) -> Floats:
        """Gain per unit, down and up. An untried variable is taken to be like its kind."""
        usual = (self._kind_gain + 1e-9 * _FIRST_GUESS) / (self._kind_seen + 1e-9)
        seen = self._seen[:, variables]
        prior = usual[:, self._kind[variables]]
        return np.where(seen > 0, self._gain[:, variables] / np.maximum(seen, 1), prior)

    def observations(self, variables: Ints) -> Ints:
        """How many gains of each are known, in the direction that has fewer."""
        fewer: Ints = self._seen[:, variables].min(axis=0)
        return fewer

    def exchange(self, others: Iterable[PseudocostUpdate]) -> list[PseudocostUpdate]:
        """Take in other processes' updates, and give those made here since last time."""
        own = list(self._unshared)
        for update in others:
            self.update(*update)
        self._unshared.clear()
        return own
