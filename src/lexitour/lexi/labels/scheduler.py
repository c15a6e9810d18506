"""The labels' turns in a thread of the tree."""

from lexitour.branch_cut.scheduler import Scheduler
from lexitour.core.network import Network
from lexitour.core.run import Run
from lexitour.lexi.labels.searching import LabelSearch

_SHARE_WHEN_AHEAD, _SHARE_WHEN_BEHIND = 3.0, 0.4  # for each unit of the other searches' work
_SHARE_OF_A_THREAD = 10.0


class LabelScheduler(Scheduler):
    """Whichever of the labels and the tree has the higher bound gets most of the work."""

    def __init__(
        self, network: Network, run: Run, seed: int, labels: LabelSearch, *, has_thread: bool
    ) -> None:
        """`has_thread`: the tree has others, so that this one can be spared."""
        super().__init__(network, run, seed)
        self._labels, self._has_thread = labels, has_thread
        self._allowance = self._tree_work_seen = 0.0

    def lead(self, work: float, share_of_tours: float) -> None:
        """Advance the labels, and the heuristic by its share of that."""
        before = self._labels.work
        self._labels.advance(before + work)
        self._allowance = self._labels.work
        due = share_of_tours * (self._labels.work - before)
        self._earned += due  # so that the tree does not charge the heuristic for it
        super().look_for_tours(due)

    def catch_up(self, tree_work: float) -> None:
        super().catch_up(tree_work)
        self._follow(max(tree_work - self._tree_work_seen, 0.0))
        self._tree_work_seen = max(tree_work, self._tree_work_seen)

    def look_for_tours(self, work: float) -> None:
        super().look_for_tours(work)
        self._follow(work)

    def _follow(self, work: float) -> None:
        is_ahead = self._labels.bound >= self._run.bound
        share = _SHARE_WHEN_AHEAD if is_ahead else _SHARE_WHEN_BEHIND
        self._allowance += work * (_SHARE_OF_A_THREAD if self._has_thread else share)
        self._labels.advance(self._allowance)
