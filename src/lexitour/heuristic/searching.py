"""The search for tours: rounds of annealing, each longer than the last."""

import functools
import math

import numpy as np

from lexitour.engine.network import Network
from lexitour.engine.reduction import network_of
from lexitour.engine.run import Run
from lexitour.heuristic import rings
from lexitour.heuristic.surveying import Steps, survey
from lexitour.heuristic.worker import Ring, Worker
from lexitour.model.families import generate

WORK_PER_SECOND = 4e8


class TourSearch:
    """A search on one thread that its caller advances a slice at a time."""

    def __init__(self, network: Network, run: Run, seed: int) -> None:
        self.stalled = False
        self._network, self._run = network, run
        self._credit = 0.0
        self._steps = self._search(np.random.default_rng(seed))

    def advance(self, effort: float) -> None:
        """Do about `effort` seconds of counted work, or less if the run stops."""
        self._credit += effort * WORK_PER_SECOND
        while self._credit > 0 and not self._run.should_stop():
            self._credit -= next(self._steps)

    def _search(self, random: np.random.Generator) -> Steps[None]:
        network, run = self._network, self._run
        if network.mode_rule == "ordered":
            self.stalled = True
            while True:
                yield 10**9
        atlas = yield from survey(network)
        worker = Worker(network, run, atlas, random)
        best = Ring(math.inf, np.zeros((2, 0), np.int32))
        work, idle = 3000.0 * len(atlas.places), 0
        while True:
            known = rings.ring_of(atlas, network, run.walks[0]) if run.walks else None
            if known is not None and (run.best_cost < best.cost or idle % 2):
                worker.take(known, mend=True)
            else:
                worker.build()
            yield from worker.settle()
            yield from worker.anneal(work, 0.3, 0.02)
            found = worker.best()
            idle = 0 if found.cost < best.cost - worker.dials["tolerance"] else idle + 1
            best = best if idle else found
            work *= 1.3
            self.stalled = idle > 12


def search(network: Network, run: Run, *, threads: int, seed: int) -> None:
    """Offer ever better walks until progress ends or the run stops."""

    def work(thread: int) -> None:
        tours = TourSearch(network, run, seed + thread)
        while not (tours.stalled or run.should_stop()):
            tours.advance(0.001)

    run.in_parallel([functools.partial(work, thread) for thread in range(threads)])


def warm_up() -> None:
    """Compile every kernel, or load it from the cache."""
    problem = generate("uniform", 6, 2, 4)
    network = network_of(problem._rules, problem._costs)
    assert network is not None
    search(network, Run(whole=True), threads=1, seed=0)
