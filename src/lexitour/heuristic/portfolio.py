"""An algorithm portfolio: the searches take turns, and the more successful gets more work."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lexitour.heuristic.auction.rounds import Auction
from lexitour.heuristic.data.solution_pool import SolutionPool
from lexitour.heuristic.lns.annealer import Annealer
from lexitour.heuristic.lns.runners_up import vary
from lexitour.heuristic.lns.styles import BOLD, FINE, Style, Styles
from lexitour.heuristic.memetic.eax import searching as eax
from lexitour.heuristic.memetic.population import Population
from lexitour.heuristic.pacing import Steps, take_turns
from lexitour.model.costs import MetricCosts

_CLOSE = 0.005  # from this far above the best tour, edge assembly will overtake it
_ROUGH = 0.1  # with a bound this far under the best tour, the relaxation is a poor guide


class Configuration(NamedTuple):
    """What suits one kind of problem."""

    styles: tuple[Style, ...]
    has_auction: bool = False
    annealer: Callable[[SolutionPool, np.random.Generator], Annealer] = Annealer
    effort: float = 1.0


def plain_configuration(pool: SolutionPool) -> Configuration:
    if isinstance(pool.network.costs, MetricCosts):
        return Configuration((BOLD,))
    return Configuration((BOLD, FINE), has_auction=True)


class Portfolio:
    """Memetic search and auction. Threads share the population, and each has its own auction."""

    def __init__(
        self, pool: SolutionPool, configuration: Configuration, *, is_guided: bool
    ) -> None:
        self._pool, self._configuration, self._is_guided = pool, configuration, is_guided
        styles = Styles(configuration.styles)
        self._population = Population(pool, styles, configuration.effort, is_guided=is_guided)
        self._auctions: list[Auction] = []

    @property
    def best(self) -> float:
        return min([self._population.best_overall, *(auction.best for auction in self._auctions)])

    def search(self, random: np.random.Generator) -> Steps[None]:
        pool, population = self._pool, self._population
        memetic = population.evolve(self._configuration.annealer(pool, random))
        if not self._configuration.has_auction:
            yield from memetic
        auction = Auction(pool, random, is_guided=self._is_guided)
        self._auctions.append(auction)

        def share_of_auction(spent: int) -> float:
            """The loser's share starts at a half, and falls as the evidence grows."""
            if not population.has_begun:
                return 0
            losing = max(0.5 / math.sqrt(1 + spent / (2500 * len(pool.data.places))), 0.04)
            if auction.best < population.best_overall:
                return 1 - losing
            return 0.5 if auction.best < population.best_built else losing

        yield from take_turns(memetic, auction.search(), share_of_auction)


class Portfolios:
    """One works from the costs alone. Beside a proof, another follows its fractional solutions.

    They keep their rings apart: the first then takes the course that it would without a proof, and
    a poor relaxation costs only time.
    """

    def __init__(self, pool: SolutionPool, configuration: Configuration) -> None:
        self._pool, self._configuration = pool, configuration
        self._edge_assembly = eax.EdgeAssembly(pool) if eax.suits(pool) else None
        self._plain, self._guided = (
            Portfolio(pool, configuration, is_guided=False),
            Portfolio(pool, configuration, is_guided=True),
        )

    def improve(self, random: np.random.Generator) -> Steps[None]:
        """Offer ever better walks, for ever."""
        steps = self._plain.search(random)
        if self._edge_assembly is not None:
            crossing = self._edge_assembly.search(random.spawn(1)[0])
            steps = take_turns(steps, crossing, self._share_of_edge_assembly)
        steps = take_turns(steps, self._follow(random), self._share_of_guided)
        if self._pool.run.best == 1 and not self._pool.opaque_rules:
            return steps
        share = 0.6 if self._pool.opaque_rules else 0.3
        return take_turns(
            steps, vary(self._configuration.annealer(self._pool, random)), lambda _: share
        )

    def _follow(self, random: np.random.Generator) -> Steps[None]:
        yield from self._guided.search(random.spawn(1)[0])

    @property
    def _best_assembled(self) -> float:
        return math.inf if self._edge_assembly is None else self._edge_assembly.best

    def _share_of_edge_assembly(self, spent: int) -> float:
        """Its tours are poor until late, so the others must serve a short time limit."""
        if spent < 1e6 + 5 * len(self._pool.data.places) ** 2:
            return 0
        rival = self._plain.best
        return 0.97 if self._best_assembled <= rival + _CLOSE * abs(rival) else 0.6

    def _share_of_guided(self, _spent: int) -> float:
        run = self._pool.run
        if run.fractional is None:
            return 0
        if self._guided.best <= min(self._plain.best, self._best_assembled):
            return 0.85
        return 0.05 if run.best_cost - run.bound > _ROUGH * abs(run.best_cost) else 0.3
