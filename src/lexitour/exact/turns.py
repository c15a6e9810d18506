"""How much of a thread's time goes to the heuristic, which supplies trial values."""

from typing import TYPE_CHECKING

from lexitour.engine.network import Network
from lexitour.engine.run import Run

if TYPE_CHECKING:
    from lexitour.heuristic import TourSearch

_LEAST_TURN = 5e-4


class Turns:
    """All amounts are counted work, in about seconds, so that a run can be repeated exactly."""

    def __init__(self, network: Network, run: Run, seed: int) -> None:
        self._network, self._run, self._seed = network, run, seed
        self._tours: TourSearch | None = None
        self._share, self._most_reward = (0.12, 0.4) if _is_within_reach(network) else (1.0, 2.0)
        self._work = 0.0
        self._work_at_last_gain = 0.0

    @property
    def has_stalled(self) -> bool:
        return self._tours is not None and self._tours.stalled

    def catch_up(self, tree_work: float) -> None:
        """Take the turn that is due, if any.

        Most proofs need only a little help, and get more for as long as the heuristic gains. Where
        none is likely, the best tour is all that the user will get, so the heuristic comes first.
        """
        share = 0.03 if self.has_stalled else self._share
        reward = min(2 * self._work_at_last_gain, self._most_reward * tree_work)
        due = share * tree_work + reward - self._work
        if due > _LEAST_TURN:
            self.look_for_tours(due)

    def look_for_tours(self, work: float) -> None:
        if self._tours is None:
            from lexitour.heuristic import TourSearch  # the smallest problems never load it

            self._tours = TourSearch(self._network, self._run, self._seed)
        before = self._run.trial_value
        self._tours.advance(work)
        self._work += work
        if self._run.trial_value < before:
            self._work_at_last_gain = self._work


def _is_within_reach(network: Network) -> bool:
    """Whether the programme is small enough for many blocks a second."""
    rows_per_node = network.mode_count if network.mode_rule == "ordered" else 3
    return network.size * rows_per_node <= 1400
