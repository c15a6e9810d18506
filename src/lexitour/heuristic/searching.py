"""The search for tours: breeding and bidding take turns, and the more successful gets more."""

import functools
import itertools
import math
from collections.abc import Callable

import numpy as np

from lexitour.engine.network import Network
from lexitour.engine.reduction import sample_network
from lexitour.engine.run import Run
from lexitour.heuristic.annealer import Annealer
from lexitour.heuristic.auction import Auction
from lexitour.heuristic.breeding import Population
from lexitour.heuristic.pacing import WORK_PER_SECOND, Patience, Steps, take_turns
from lexitour.heuristic.rings import Desk
from lexitour.heuristic.scheduling import Scheduler
from lexitour.heuristic.stitching import stitch
from lexitour.heuristic.styles import BOLD
from lexitour.heuristic.surveying import survey
from lexitour.heuristic.timetable import timetable_of
from lexitour.heuristic.varying import vary
from lexitour.model.costs import MetricCosts
from lexitour.model.families import generate
from lexitour.model.problem import Problem

Strand = Callable[[np.random.Generator], Steps[None]]
"""Starts one thread's endless share of a search."""


class TourSearch:
    """A search on one thread that its caller advances a slice at a time.

    The slices do not change its course, so it finds what `search` finds with the same work.
    """

    def __init__(self, network: Network, run: Run, seed: int) -> None:
        self._run = run
        self._credit = 0.0
        self._patience: Patience | None = None
        self._steps = self._search(network, seed)

    @property
    def stalled(self) -> bool:
        """Whether progress has ended. The search can still be advanced."""
        return self._patience is not None and self._patience.has_stalled

    @property
    def ended(self) -> bool:
        """Whether a search with nothing else to do would stop."""
        return self._patience is not None and self._patience.has_ended

    def advance(self, effort: float) -> None:
        """Do about `effort` seconds of counted work, or less if the run stops."""
        self._credit += effort * WORK_PER_SECOND
        while self._credit > 0 and not self._run.should_stop():
            work = next(self._steps)
            self._credit -= work
            if self._patience is not None:
                self._patience.spent += work

    def _search(self, network: Network, seed: int) -> Steps[None]:
        strand, self._patience = yield from _prepare(network, self._run)
        yield from strand(_random(seed, 0))


def search(network: Network, run: Run, *, threads: int, seed: int) -> None:
    """Offer ever better walks until progress ends or the run stops."""
    preparing = _prepare(network, run)
    try:
        while not run.should_stop():
            next(preparing)
        return
    except StopIteration as prepared:
        strand, patience = prepared.value

    def follow(thread: int) -> None:
        for work in strand(_random(seed, thread)):
            patience.spent += work
            if patience.has_ended or run.should_stop():
                return

    # On a tiny problem, threads would only queue for the interpreter.
    threads = min(threads, 1 + network.size // 20)
    run.in_parallel([functools.partial(follow, thread) for thread in range(threads)])


def warm_up() -> None:
    """Compile every kernel, or load it from the cache."""
    timed = generate("uniform", 8, 2, 5, modes=5).replace(mode_rule="ordered")
    TourSearch(sample_network(timed), Run(whole=True), 0).advance(0.005)
    legs = [[city, (city + step) % 8, 0, city % 3] for city in range(8) for step in (1, 2, 7)]
    for _ in _use_every_ring_kernel(sample_network(Problem(legs=legs))):
        pass


def _use_every_ring_kernel(network: Network) -> Steps[None]:
    desk = Desk(network, Run(whole=True, best=100), (yield from survey(network)))
    annealer = Annealer(desk, _random(0, 0))
    yield from annealer.build(BOLD)
    ring = yield from annealer.finish()
    yield from stitch(desk.atlas, ring.stops[0].copy(), np.arange(network.size))
    yield from annealer.cross(ring, ring, 3, BOLD)
    yield from annealer.roam(ring.stops)
    yield from itertools.islice(Auction(desk, annealer.random).hold(), 2)


def _random(seed: int, thread: int) -> np.random.Generator:
    return np.random.default_rng((seed % 2**64, thread))


def _prepare(network: Network, run: Run) -> Steps[tuple[Strand, Patience]]:
    """Set up what all threads share."""
    if network.mode_rule == "ordered" and network.mode_count > 1:
        scheduler = Scheduler(network, run, (yield from timetable_of(network)))
        return scheduler.schedule, scheduler.patience
    desk = Desk(network, run, (yield from survey(network)))
    return functools.partial(_improve, desk, Population(desk)), desk.patience


def _improve(desk: Desk, population: Population, random: np.random.Generator) -> Steps[None]:
    steps = _breed_and_bid(desk, population, random)
    if desk.run.best == 1:
        return steps
    return take_turns(steps, vary(Annealer(desk, random)), lambda _: 0.3)


def _breed_and_bid(desk: Desk, population: Population, random: np.random.Generator) -> Steps[None]:
    breeding = population.evolve(Annealer(desk, random))
    if isinstance(desk.network.costs, MetricCosts):
        return breeding
    auction = Auction(desk, random)

    def share_of_bidding(spent: int) -> float:
        """The loser's share starts at a half, and falls as the evidence grows."""
        if not population.has_begun:
            return 0
        losing = max(0.5 / math.sqrt(1 + spent / (2500 * len(desk.atlas.places))), 0.04)
        if auction.best < population.best_bred:
            return 1 - losing
        return 0.5 if auction.best < population.best_built else losing

    return take_turns(breeding, auction.hold(), share_of_bidding)
