"""A memetic search (Moscato 1989) whose plans are made and improved by short annealing runs."""

import math
from itertools import count

import numpy as np

from lexitour.core.network import Network, Walk
from lexitour.core.run import Run
from lexitour.heuristic.pacing import Steps, StoppingCriterion
from lexitour.heuristic.routes.annealer import Annealer, Warmth
from lexitour.heuristic.routes.crossover import cross
from lexitour.heuristic.routes.data import OBJECTIVE, RouteData
from lexitour.heuristic.routes.lagrangian import LagrangianSearch, PlainSearch, is_worthwhile
from lexitour.heuristic.routes.population import Member, Population
from lexitour.heuristic.routes.styles import HUGE, TINY, Epoch, Style, Styles, epoch
from lexitour.model.arrays import Ints

_PYTHON = 60_000
"""The work that it takes to set up a run, to cross two plans, or to offer one."""


class RouteSearch:
    """What all threads share."""

    def __init__(self, network: Network, run: Run, data: RouteData, plain: PlainSearch) -> None:
        self.network, self.run, self.data = network, run, data
        self.plain = plain if is_worthwhile(network, data) else None
        self.tolerance = 1e-12 * float(data.quantities[OBJECTIVE]["typical"])
        self.seen = np.zeros(1 << 16, np.int64)  # hashes of the plans that were listed
        self.was_refused = False  # by a rule that the kernel does not know
        stops = network.size + network.shape.fewest_tours - 1
        self.stopping = StoppingCriterion(len(data.members), stops, run.best)

    def improve(self, random: np.random.Generator) -> Steps[None]:
        """One thread's endless share."""
        return _Strand(self, random).search()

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
        return _PYTHON + 600 * len(nodes)


class _Strand:
    def __init__(self, shared: RouteSearch, random: np.random.Generator) -> None:
        self._shared, self._random = shared, random
        self._network, self._data, self._size = (
            shared.network,
            shared.data,
            len(shared.data.members),
        )
        flags = shared.data.flags
        exchanges = bool(flags["choosy"] and flags["fewest"] == flags["most"])
        self._styles = Styles(self._size, random, exchanges=exchanges)
        self._warmth: Warmth | None = None  # of the last run, if that found a plan
        self._lagrangian = None
        if shared.plain is not None:
            self._lagrangian = LagrangianSearch(
                shared.network, shared.run, shared.data, shared.plain
            )

    def search(self) -> Steps[None]:
        """Evolve ever larger populations, each until it stops gaining."""
        shared, styles = self._shared, self._styles
        if not shared.walks():
            yield from self._from_nothing(styles.first())
        if self._size > HUGE:
            yield from self._anneal_ever_longer()
        for number in count():
            population, terms = Population(self._network.size), epoch(self._size, number)
            if self._lagrangian is not None:  # there, children seldom better their parents
                terms = terms._replace(patience=terms.members)
            if number == 0:
                yield from self._adopt_best(population)
            for index in range(terms.members - len(population.members)):
                if self._lagrangian is not None and index % 4 != 3:
                    population.add((yield from self._from_prices()))
                else:
                    population.add((yield from self._from_nothing(styles.member(terms.effort))))
            yield from self._evolve(population, terms)
            if population.members:
                shared.stopping.note(population.best[0], shared.tolerance, is_final=True)
            if (yield from self._adopt_best(population)):
                yield from self._evolve(population, terms)

    def _anneal_ever_longer(self) -> Steps[None]:
        for number in count():
            if self._lagrangian is not None:
                yield from self._from_prices()
            elif walks := self._shared.walks():
                yield from self._from_walk(walks[0], self._styles.long(number))
            else:
                yield from self._from_nothing(self._styles.long(number))

    def _evolve(self, population: Population, terms: Epoch) -> Steps[None]:
        network, idle = self._network, 0
        is_depot = self._data.places["is_depot"][: network.size]
        while len(population.members) > 1 and idle < terms.patience:
            host, donor = population.parents(self._random)
            best = population.best
            child = cross(host.walk, donor.walk, is_depot, self._random)
            yield _PYTHON + 30 * network.size
            if child is not None:
                style = self._styles.child(terms.effort, len(child.nodes))
                annealer = Annealer(self._data, self._random, style, host.warmth)
                yield from annealer.complete(child)
                population.admit((yield from self._anneal(annealer)))
            idle = 0 if population.best < best else idle + 1

    def _adopt_best(self, population: Population) -> Steps[bool]:
        """Take in the run's best walk, unless a member is as good."""
        walks = self._shared.walks()
        if not walks or population.best[0] <= walks[0].cost + self._shared.tolerance:
            return False
        population.add((yield from self._from_walk(walks[0], self._styles.member(1.0))))
        return True

    def _from_nothing(self, style: Style) -> Steps[Member | None]:
        annealer = Annealer(self._data, self._random, style, self._warmth)
        yield from self._construct(annealer)
        member = yield from self._anneal(annealer)
        self._warmth = None if member is None else member.warmth
        yield from self._list_plans()
        return member

    def _from_walk(self, walk: Walk, style: Style) -> Steps[Member | None]:
        annealer = Annealer(self._data, self._random, style, self._warmth)
        yield annealer.load(walk.nodes, walk.modes)
        member = yield from self._anneal(annealer)
        self._warmth = None if member is None else member.warmth
        yield from self._list_plans()
        return member

    def _from_prices(self) -> Steps[Member | None]:
        assert self._lagrangian is not None
        if (found := (yield from self._lagrangian.next_walk(self._random))) is None:
            return None
        return (yield from self._from_walk(Walk(*found, 0.0), self._styles.repair()))

    def _construct(self, annealer: Annealer) -> Steps[None]:
        """Annealing seldom moves a tour to another region, so plans begin in different ones."""
        random, costs = self._random, self._network.costs
        order = random.permutation(self._data.members)
        centres = order[: random.integers(5), None, None]
        if len(centres) and self._data.flags["choosy"] and TINY < self._size <= HUGE:
            tails, heads = (np.minimum(part, costs.city_count - 1) for part in (centres, order))
            away = costs.lookup(tails, heads[:, None], np.arange(min(costs.mode_count, 4)))
            ranks = np.argsort(np.argsort(away.min(axis=(0, 2)), kind="stable"))
            order = order[np.argsort(ranks * random.uniform(0.3, 1, len(order)))]
        forced = self._size if random.random() < 0.2 else int(random.integers(4))
        yield from annealer.construct(order, forced, random.uniform(0.3, 1.3))

    def _anneal(self, annealer: Annealer) -> Steps[Member | None]:
        """Run it to its end. An offer takes time for each stop, so only some gains are offered."""
        yield _PYTHON + 20 * self._size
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

    def _list_plans(self) -> Steps[None]:
        """Where the best plan met is not enough, offer every new one that the run would keep."""
        shared, random = self._shared, self._random
        if shared.run.best == 1 and not shared.was_refused:
            return
        walks = shared.walks()
        is_short = len(walks) < shared.run.best
        style = self._styles.listing(is_strict=is_short or random.random() < 0.5)
        annealer = Annealer(self._data, random, style, self._warmth)
        if walks and (not is_short or random.integers(2)):
            walk = walks[random.integers(len(walks))]
            yield annealer.load(walk.nodes, walk.modes)
        else:
            yield from self._construct(annealer)
        while not annealer.is_done:
            has_found, work = annealer.advance_to_new_plan(shared.trial(), shared.seen)
            yield work + (shared.offer(*annealer.best_walk()) if has_found else 0)
