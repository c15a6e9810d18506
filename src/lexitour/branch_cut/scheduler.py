"""How much of a thread's time goes to the heuristic, which supplies trial values."""

import math
from typing import TYPE_CHECKING

from lexitour.core.network import Network
from lexitour.core.run import Run

if TYPE_CHECKING:
    from lexitour.heuristic import TourSearch

_LEAST_SLICE = 5e-4
_WORK_BEFORE_TOURS = 0.01  # a shorter proof is spared loading the heuristic, or compiling it
_STALLED_SHARE = 0.03
_MOST_SHARE = 6.0
_NARROW_GAP, _WIDE_GAP = 3.0, 6.0  # in legs; the tree seldom closes a gap beyond the first
_WORK_BEFORE_DOUBT = 0.2  # until then, a wide gap says only that the search has just begun
_WORK_BEFORE_DOUBT_OF_PRIZES = 10.0  # their gap starts wide, and a few splits close most of it


class Scheduler:
    """All amounts are counted work, in about seconds, so that a run can be repeated exactly."""

    def __init__(self, network: Network, run: Run, seed: int) -> None:
        self._network, self._run, self._seed = network, run, seed
        self._tours: TourSearch | None = None
        self._usual, self._most_reward = (0.12, 0.15) if _is_within_reach(network) else (1.0, 2.0)
        self._work = self._work_at_last_gain = 0.0
        self._work_before_doubt = (
            _WORK_BEFORE_DOUBT_OF_PRIZES if network.shape.maximizes else _WORK_BEFORE_DOUBT
        )
        self._earned = self._tree_work = 0.0

    @property
    def has_stalled(self) -> bool:
        return self._tours is not None and self._tours.stalled

    @property
    def has_ended(self) -> bool:
        return self._tours is not None and self._tours.ended

    def for_thread(self, thread: int) -> "Scheduler":
        """For a further thread, which shares the same search for tours."""
        twin = Scheduler(self._network, self._run, self._seed)
        twin._tours = self._search().for_thread(thread)
        return twin

    def catch_up(self, tree_work: float) -> None:
        """Give the heuristic the work that is due, if any. It gets more for as long as it gains."""
        if tree_work > self._tree_work:
            done, self._tree_work = tree_work - self._tree_work, tree_work
            self._earned += self._share() * done
        reward = min(2 * self._work_at_last_gain, self._most_reward * tree_work)
        due = self._earned + reward - self._work
        if due > _LEAST_SLICE and tree_work > _WORK_BEFORE_TOURS:
            self.look_for_tours(due)

    def look_for_tours(self, work: float) -> None:
        before = self._run.trial_value
        self._search().advance(work)
        self._work += work
        if self._run.trial_value < before:
            self._work_at_last_gain = self._work

    def _search(self) -> "TourSearch":
        if self._tours is None:
            from lexitour.heuristic import TourSearch  # the smallest problems never load it

            self._tours = TourSearch(self._network, self._run, self._seed)
        return self._tours

    def _share(self) -> float:
        """The heuristic's work for each unit of the tree's.

        Most proofs need only a little help. Where none is likely, the best tour is all that the
        user will get, so the heuristic comes first.
        """
        usual = _STALLED_SHARE if self.has_stalled else self._usual
        if self._tree_work < self._work_before_doubt or self.has_ended:
            return usual
        doubt = (self._gap_in_legs() - _NARROW_GAP) / (_WIDE_GAP - _NARROW_GAP)
        return usual * math.pow(_MOST_SHARE / usual, min(max(doubt, 0.0), 1.0))

    def _gap_in_legs(self) -> float:
        """How many of the best tour's average legs lie between its cost and the bound."""
        run = self._run
        if not run.walks or run.best_cost == 0:
            return 0.0  # the tree may yet show that there is no tour
        return (run.best_cost - run.bound) / abs(run.best_cost) * len(run.walks[0].modes)


def _is_within_reach(network: Network) -> bool:
    """Whether the programme is small enough for many blocks a second."""
    rows_per_node = network.mode_count if network.mode_rule == "ordered" else 3
    return network.size * rows_per_node <= 1400
