"""A memetic search (Moscato 1989) whose plans are made and improved by short annealing runs."""

import math
from abc import ABC, abstractmethod
from typing import Protocol

import numpy as np

from lexitour.core.network import Network, Walk
from lexitour.core.run import Run
from lexitour.heuristic.pacing import Steps, StoppingCriterion
from lexitour.heuristic.routes.data import OBJECTIVE, RouteData
from lexitour.heuristic.routes.population import Member, Population, Warmth
from lexitour.heuristic.routes.styles import Epoch
from lexitour.model.arrays import Ints

PYTHON = 60_000
"""The work that it takes to set up a run, to cross two plans, or to offer one."""
_RUGGED_WORK = 1e7
"""Under a clock or balance, the first short runs may all agree on the wrong plan."""


class AnnealingRun(Protocol):
    @property
    def best(self) -> tuple[float, float]: ...
    @property
    def is_done(self) -> bool: ...
    @property
    def warmth(self) -> Warmth: ...
    def best_walk(self) -> tuple[Ints, Ints]: ...
    def advance(self) -> int: ...


class Shared:
    """What all threads share."""

    def __init__(self, network: Network, run: Run, data: RouteData) -> None:
        self.network, self.run, self.data = network, run, data
        self.tolerance = 1e-12 * float(data.quantities[OBJECTIVE]["typical"])
        self.seen = np.zeros(1 << 16, np.int64)  # hashes of the plans that were listed
        self.was_refused = False  # by a rule that the kernel does not know
        stops = network.size + network.shape.fewest_tours - 1
        self.stopping = StoppingCriterion(len(data.members), stops, run.best)

    @property
    def wants_more_than_the_best(self) -> bool:
        return self.run.best > 1 or self.was_refused

    def walks(self) -> list[Walk]:
        """The run's that have legs, wherever they came from."""
        return [walk for walk in self.run.kept() if len(walk.modes)]

    def trial(self) -> tuple[float, float]:
        """The value and the tie-breaker that a plan must beat."""
        walks = self.run.walks
        return self.run.trial_value, walks[-1].price if walks else 0.0

    def offer(self, nodes: Ints, ways: Ints) -> int:
        """Returns the work done."""
        if not self.run.offer(self.network, nodes, ways):
            self.was_refused |= self.network.breaks(self.network.side_rules, nodes, ways)
        elif self.run.best > 1:
            self.stopping.note_runner_up()
        return PYTHON + 600 * len(nodes)


class MemeticSearch(ABC):
    """One thread's. A subclass makes the plans."""

    def __init__(self, shared: Shared, random: np.random.Generator) -> None:
        self._shared, self._random = shared, random
        self._network, self._data, self._size = (
            shared.network,
            shared.data,
            len(shared.data.members),
        )
        self._is_depot = shared.data.places["is_depot"][: shared.network.size]
        is_rugged = shared.network.shape.clock is not None or shared.network.shape.balance
        self._work_before_trust = _RUGGED_WORK * is_rugged
        self._warmth: Warmth | None = None  # of the last run, if that found a plan

    @abstractmethod
    def _new_member(self, index: int, effort: float) -> Steps[Member | None]: ...

    @abstractmethod
    def _adopt(self, walk: Walk) -> Steps[Member | None]: ...

    @abstractmethod
    def _breed(self, host: Member, donor: Member, effort: float) -> Steps[Member | None]: ...

    def _run_epoch(self, terms: Epoch, *, is_first: bool) -> Steps[None]:
        """Evolve a new population until it stops gaining."""
        shared, population = self._shared, Population(self._network.size)
        if is_first:
            yield from self._adopt_best(population)
        for index in range(terms.members - len(population.members)):
            population.add((yield from self._new_member(index, terms.effort)))
        yield from self._evolve(population, terms)
        if population.members and shared.stopping.spent >= self._work_before_trust:
            shared.stopping.note(population.best[0], shared.tolerance, is_final=True)
        if (yield from self._adopt_best(population)):
            yield from self._evolve(population, terms)

    def _evolve(self, population: Population, terms: Epoch) -> Steps[None]:
        idle = 0
        while len(population.members) > 1 and idle < terms.patience:
            host, donor = population.parents(self._random)
            best = population.best
            yield PYTHON + 30 * self._network.size
            population.admit((yield from self._breed(host, donor, terms.effort)))
            idle = 0 if population.best < best else idle + 1

    def _adopt_best(self, population: Population) -> Steps[bool]:
        """Take in the run's best walk, unless a member is as good."""
        walks = self._shared.walks()
        if not walks or population.best[0] <= walks[0].cost + self._shared.tolerance:
            return False
        population.add((yield from self._adopt(walks[0])))
        return True

    def _anneal(self, annealer: AnnealingRun) -> Steps[Member | None]:
        """Run it to its end. An offer takes time for each stop, so only some gains are offered."""
        yield PYTHON + 20 * self._size
        shared, offered, rest = self._shared, (math.inf, 0.0), 0
        while True:
            if annealer.best < offered and (rest <= 0 or annealer.is_done):
                offered = annealer.best
                shared.stopping.note(offered[0], shared.tolerance)
                if offered < shared.trial():
                    work = shared.offer(*annealer.best_walk())
                    rest = 10 * work
                    yield work
            if annealer.is_done:
                break
            work = annealer.advance()
            rest -= work
            yield work
        if annealer.best[0] == math.inf:
            return None
        return Member(Walk(*annealer.best_walk(), *annealer.best), annealer.warmth)
