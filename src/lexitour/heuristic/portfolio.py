"""Which search for rings gets the work: they take turns, and the more successful gets more."""

import math

import numpy as np

from lexitour.heuristic.auction.rounds import Auction
from lexitour.heuristic.data.solution_pool import Desk
from lexitour.heuristic.lns.annealer import Annealer
from lexitour.heuristic.lns.runners_up import vary
from lexitour.heuristic.memetic.population import Population
from lexitour.heuristic.pacing import Steps, take_turns
from lexitour.model.costs import MetricCosts

_ROUGH = 0.1  # a sketch whose bound is this far under the best tour is seldom worth following


class Team:
    """Breeding and bidding. Threads share the population, and each holds its own auction."""

    def __init__(self, desk: Desk, *, is_guided: bool) -> None:
        self._desk, self._is_guided = desk, is_guided
        self._population = Population(desk, is_guided=is_guided)
        self._auctions: list[Auction] = []

    @property
    def best(self) -> float:
        return min([self._population.best_bred, *(auction.best for auction in self._auctions)])

    def play(self, random: np.random.Generator) -> Steps[None]:
        desk, population = self._desk, self._population
        breeding = population.evolve(Annealer(desk, random))
        if isinstance(desk.network.costs, MetricCosts):
            yield from breeding
        auction = Auction(desk, random, is_guided=self._is_guided)
        self._auctions.append(auction)

        def share_of_bidding(spent: int) -> float:
            """The loser's share starts at a half, and falls as the evidence grows."""
            if not population.has_begun:
                return 0
            losing = max(0.5 / math.sqrt(1 + spent / (2500 * len(desk.atlas.places))), 0.04)
            if auction.best < population.best_bred:
                return 1 - losing
            return 0.5 if auction.best < population.best_built else losing

        yield from take_turns(breeding, auction.hold(), share_of_bidding)


class Teams:
    """One team works from the costs alone. Beside a proof, another follows its sketches.

    They keep their rings apart: the first then takes the course that it would without a proof, and
    a poor sketch costs only time.
    """

    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._plain, self._guided = Team(desk, is_guided=False), Team(desk, is_guided=True)

    def improve(self, random: np.random.Generator) -> Steps[None]:
        """Offer ever better walks, for ever."""
        steps = take_turns(self._plain.play(random), self._follow(random), self._share_of_guided)
        if self._desk.run.best == 1:
            return steps
        return take_turns(steps, vary(Annealer(self._desk, random)), lambda _: 0.3)

    def _follow(self, random: np.random.Generator) -> Steps[None]:
        yield from self._guided.play(random.spawn(1)[0])

    def _share_of_guided(self, _spent: int) -> float:
        run = self._desk.run
        if run.sketch is None:
            return 0
        if self._guided.best <= self._plain.best:
            return 0.85
        return 0.05 if run.best_cost - run.bound > _ROUGH * abs(run.best_cost) else 0.3
