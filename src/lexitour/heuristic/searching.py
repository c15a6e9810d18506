"""The search for tours, run to its end or a slice at a time, on one or more threads."""

import copy
import threading
from collections.abc import Callable

import numpy as np

from lexitour.core.network import Network, Walk
from lexitour.core.run import Run
from lexitour.heuristic.beam.searching import TimetableSearch
from lexitour.heuristic.beam.timetable import timetable_of
from lexitour.heuristic.data.building import build_data
from lexitour.heuristic.data.solution_pool import SolutionPool
from lexitour.heuristic.pacing import CALL, WORK_PER_SECOND, Steps, StoppingCriterion
from lexitour.heuristic.portfolio import Portfolios, plain_configuration

Strand = Callable[[np.random.Generator], Steps[None]]
"""Starts one thread's endless share of a search."""


class _Groundwork:
    """What all threads of a search share. Any of them may take the next step to lay it."""

    def __init__(self, network: Network, run: Run) -> None:
        self.stopping: StoppingCriterion | None = None  # known once it is laid
        self._strand: Strand | None = None
        self._laying = _prepare(network, run)
        self._lock = threading.Lock()

    def lay(self) -> Steps[Strand]:
        while self._strand is None:
            yield self._step()
        return self._strand

    def _step(self) -> int:
        with self._lock:
            try:
                return next(self._laying) if self._strand is None else 0
            except StopIteration as laid:
                if laid.value is None:
                    return CALL  # it failed on another thread, which stops the run
                self._strand, self.stopping = laid.value
                return 0


class TourSearch:
    """A search on one thread that its caller advances a slice at a time.

    The slices do not change its course, so it finds what `search` finds with the same work.
    """

    def __init__(self, network: Network, run: Run, seed: int) -> None:
        self._run, self._seed = run, seed
        self._credit = 0.0
        self._groundwork = _Groundwork(network, run)
        self._steps = self._search(0)

    @property
    def stalled(self) -> bool:
        """Whether other work is now likelier to pay. The search can still be advanced."""
        stopping = self._groundwork.stopping
        return stopping is not None and stopping.has_stalled

    @property
    def ended(self) -> bool:
        """Whether a search with nothing else to do would stop."""
        stopping = self._groundwork.stopping
        return stopping is not None and stopping.has_ended

    def for_thread(self, thread: int) -> "TourSearch":
        """A further thread's part of this search."""
        twin = copy.copy(self)
        twin._credit, twin._steps = 0.0, twin._search(thread)
        return twin

    def advance(self, effort: float) -> None:
        """Do about `effort` seconds of counted work, or less if the run stops."""
        self._credit += effort * WORK_PER_SECOND
        while self._credit > 0 and not self._run.should_stop():
            self._credit -= self._step()

    def finish(self) -> None:
        """Go on until progress ends or the run stops."""
        while not (self.ended or self._run.should_stop()):
            self._step()

    def prepare(self) -> None:
        """Do the part that further threads could only wait for."""
        while self._groundwork.stopping is None and not self._run.should_stop():
            self._step()

    def _step(self) -> int:
        work = next(self._steps)
        if (stopping := self._groundwork.stopping) is not None:
            stopping.spent += work
        return work

    def _search(self, thread: int) -> Steps[None]:
        strand = yield from self._groundwork.lay()
        yield from strand(_random(self._seed, thread))


def search(network: Network, run: Run, *, threads: int, seed: int) -> None:
    """Offer ever better walks until progress ends or the run stops."""
    first = TourSearch(network, run, seed)
    first.prepare()
    # On a tiny problem, threads would only queue for the interpreter.
    threads = min(threads, 1 + network.size // 20)
    others = (first.for_thread(thread) for thread in range(1, threads))
    run.in_parallel([part.finish for part in (first, *others)])


def polish(network: Network, walk: Walk, seed: int) -> Walk:
    """A lawful walk that is no worse in value or in the tie-breaker, from a short search."""
    from lexitour.heuristic.routes import polishing

    return polishing.polish(network, walk, seed)


def _random(seed: int, thread: int) -> np.random.Generator:
    return np.random.default_rng((seed % 2**64, thread))


def _prepare(network: Network, run: Run) -> Steps[tuple[Strand, StoppingCriterion]]:
    """Set up what all threads share."""
    shape = network.shape
    if shape.order:
        from lexitour.heuristic.ordering.searching import prepare

        if (prepared := (yield from prepare(network, run))) is not None:
            return prepared
    is_trip = shape.clock or shape.order or shape.has_open_team or shape.balance
    if is_trip or network.resources or not network.is_plain:
        from lexitour.heuristic.routes import building, searching

        data = yield from building.build_data(network)
        routes = searching.RouteSearch(network, run, data, _prepare_plain)
        return routes.improve, routes.stopping
    return (yield from _prepare_plain(network, run))


def _prepare_plain(network: Network, run: Run) -> Steps[tuple[Strand, StoppingCriterion]]:
    if network.mode_rule == "ordered" and network.mode_count > 1:
        scheduler = TimetableSearch(network, run, (yield from timetable_of(network)))
        return scheduler.schedule, scheduler.stopping
    pool = SolutionPool(network, run, (yield from build_data(network)))
    return Portfolios(pool, plain_configuration(pool)).improve, pool.stopping
