"""One thread's ring, which keeps the order."""

import numpy as np

from lexitour.heuristic.data.solution_pool import SolutionPool
from lexitour.heuristic.lns.annealer import Annealer
from lexitour.heuristic.ordering.annealing import anneal
from lexitour.heuristic.ordering.precedences import Precedences, new_labels
from lexitour.heuristic.ordering.sorting import list_wishes, rewrite_ring, sort_topologically


class OrderedAnnealer(Annealer):
    """Rings are built, crossed and rounded with no regard to the order, and then sorted."""

    def __init__(
        self, precedences: Precedences, pool: SolutionPool, random: np.random.Generator
    ) -> None:
        super().__init__(pool, random)
        count = len(self._tour.visited)
        self._precedences, self._labels = precedences, new_labels(count)
        self._wishes, self._order = np.empty((2, count), np.int32)

    def _link_ring(self) -> None:
        data, tour, labels = self._data, self._tour, self._labels
        side = list_wishes(data, tour, self._wishes)
        sort_topologically(self._precedences, side, self._wishes, labels.stack, self._order)
        rewrite_ring(data, tour, labels, side, self._order)
        super()._link_ring()

    def _make_steps(self, heat: float, end: int, *, settle: bool) -> None:
        precedences, parameters = self._precedences, self._parameters
        anneal(self._data, self._tour, precedences, self._labels, parameters, heat, end, settle)
