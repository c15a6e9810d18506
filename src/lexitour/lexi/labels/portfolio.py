"""How the labels share a run with the heuristic and the tree, all by counted work."""

import math
from collections.abc import Callable

from lexitour.core.network import Network
from lexitour.core.open_nodes import OpenNodes
from lexitour.core.run import Run
from lexitour.lexi.labels.searching import LabelSearch

_SLICE = 0.01
_WORK_ALONE = 0.1  # a shorter search is spared loading the heuristic
_HEAD_START, _LONG_HEAD_START = 0.5, 4.0  # the long one where a linear programme is weak
_SHARE_OF_TOURS, _SHARE_OF_STALLED_TOURS = 0.3, 0.05  # for each unit of the labels' work
_SHARE_OF_LEADING_TOURS = 4.0  # under a sparse order, exchanges find tours and a beam does not
_FEW_CITIES = 20  # the labels settle so few at once
_PATIENCE = 8.0  # of a search for tours, after its last gain


def prove(network: Network, run: Run, *, threads: int, seed: int, open_nodes: OpenNodes) -> None:
    """The labels go first. If that settles nothing, they take turns with the tree."""
    labels = LabelSearch(network, run)
    labels.advance(_WORK_ALONE)
    if run.should_stop():
        return
    from lexitour import branch_cut
    from lexitour.branch_cut.searching import set_up
    from lexitour.lexi.labels.scheduler import LabelScheduler

    scheduler = LabelScheduler(network, run, seed, labels, has_thread=threads > 1)
    while labels.work < _head_start(labels) and not (labels.has_ended or run.should_stop()):
        scheduler.lead(
            _SLICE, _SHARE_OF_STALLED_TOURS if scheduler.has_stalled else _SHARE_OF_TOURS
        )
    if run.should_stop():
        return
    if (tree := set_up(network, run, scheduler, in_dictionary_order=False)) is not None:
        tree.begin(open_nodes)
        tree.search(threads)
        return
    while not (labels.has_ended or run.should_stop()):
        scheduler.lead(_SLICE, _SHARE_OF_TOURS)
    if not run.should_stop():
        branch_cut.search(
            network,
            run,
            in_dictionary_order=False,
            threads=threads,
            seed=seed,
            open_nodes=open_nodes,
        )


def find_tours(network: Network, run: Run, *, threads: int, seed: int) -> None:
    """Beside the heuristic, until progress ends or the labels show that nothing is left to find."""
    labels = LabelSearch(network, run, proves=False)
    tours_lead = network.shape.clock is None and network.size > _FEW_CITIES
    if not tours_lead:
        labels.advance(_WORK_ALONE)
        if labels.is_complete or run.should_stop():
            return
    from lexitour.heuristic import TourSearch

    tours = TourSearch(network, run, seed)
    tours.advance(_WORK_ALONE * tours_lead)

    def lead() -> None:
        while not (labels.has_ended or run.should_stop()):
            if tours.ended and labels.work > 2 * labels.work_at_last_gain + _PATIENCE:
                labels.close()
            work = labels.work
            labels.advance(work + _SLICE)
            if not tours.ended:
                share = _SHARE_OF_LEADING_TOURS if tours_lead and not labels.is_dense else 1.0
                tours.advance((labels.work - work) * share * (0.2 if tours.stalled else 1.0))
        if labels.is_complete:
            run.stop("finished")
        tours.finish()

    others = (tours.for_thread(thread) for thread in range(1, threads))
    run.in_parallel([lead, *(other.finish for other in others)])


def search_beside(other: Callable[[], None], network: Network, run: Run, *, proves: bool) -> None:
    """Go first, and then on a thread of their own beside a search that mostly waits for others."""
    labels = LabelSearch(network, run, proves=proves)
    labels.advance(_HEAD_START)
    if labels.is_complete or run.should_stop():
        return

    def go_on() -> None:
        labels.advance(math.inf if proves else _PATIENCE)
        if labels.is_complete:
            run.stop("finished")

    run.in_parallel([other, go_on])


def _head_start(labels: LabelSearch) -> float:
    return _LONG_HEAD_START if labels.is_dense else _HEAD_START
