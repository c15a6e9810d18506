"""The route kernel's search: of any problem, or of a fleet where it is one."""

from itertools import count

import numpy as np

from lexitour.core.network import Network, Walk
from lexitour.core.run import Run
from lexitour.heuristic.pacing import Steps, take_turns
from lexitour.heuristic.routes.annealer import Annealer
from lexitour.heuristic.routes.crossover import cross
from lexitour.heuristic.routes.data import RouteData
from lexitour.heuristic.routes.fleet.building import Case, case_of
from lexitour.heuristic.routes.fleet.searching import FleetSearch
from lexitour.heuristic.routes.lagrangian import LagrangianSearch, PlainSearch, is_worthwhile
from lexitour.heuristic.routes.memetic import MemeticSearch, Shared
from lexitour.heuristic.routes.population import Member
from lexitour.heuristic.routes.styles import HUGE, TINY, Style, Styles, epoch

_SHARE_FOR_LISTING = 0.3


class RouteSearch(Shared):
    def __init__(self, network: Network, run: Run, data: RouteData, plain: PlainSearch) -> None:
        super().__init__(network, run, data)
        self._plain = plain if is_worthwhile(network, data) else None
        self._case: Case | None = None
        building = case_of(network, data)
        try:
            while not run.should_stop():
                next(building)
        except StopIteration as built:
            self._case = built.value

    def improve(self, random: np.random.Generator) -> Steps[None]:
        """One thread's endless share. A fleet's search keeps only its best plans."""
        general = GeneralSearch(self, self._plain, random)
        if self._case is None:
            return general.search()
        return take_turns(
            FleetSearch(self, self._case, random).search(),
            general.list_for_ever(),
            lambda _: _SHARE_FOR_LISTING * self.wants_more_than_the_best,
        )


class GeneralSearch(MemeticSearch):
    def __init__(
        self, shared: Shared, plain: PlainSearch | None, random: np.random.Generator
    ) -> None:
        super().__init__(shared, random)
        flags = shared.data.flags
        exchanges = bool(flags["choosy"] and flags["fewest"] == flags["most"])
        self._styles = Styles(self._size, random, exchanges=exchanges)
        self._lagrangian = None
        if plain is not None:
            self._lagrangian = LagrangianSearch(shared.network, shared.run, shared.data, plain)

    def search(self) -> Steps[None]:
        """Evolve ever larger populations."""
        if not self._shared.walks():
            yield from self._from_nothing(self._styles.first())
        if self._size > HUGE:
            yield from self._anneal_ever_longer()
        for number in count():
            terms = epoch(self._size, number)
            if self._lagrangian is not None:  # there, children seldom better their parents
                terms = terms._replace(patience=terms.members)
            yield from self._run_epoch(terms, is_first=number == 0)

    def list_for_ever(self) -> Steps[None]:
        while True:
            yield from self._list_plans()

    def _anneal_ever_longer(self) -> Steps[None]:
        for number in count():
            if self._lagrangian is not None:
                yield from self._from_prices()
            elif walks := self._shared.walks():
                yield from self._from_walk(walks[0], self._styles.long(number))
            else:
                yield from self._from_nothing(self._styles.long(number))

    def _new_member(self, index: int, effort: float) -> Steps[Member | None]:
        if self._lagrangian is not None and index % 4 != 3:
            return self._from_prices()
        return self._from_nothing(self._styles.member(effort))

    def _adopt(self, walk: Walk) -> Steps[Member | None]:
        return self._from_walk(walk, self._styles.member(1.0))

    def _breed(self, host: Member, donor: Member, effort: float) -> Steps[Member | None]:
        if (child := cross(host.walk, donor.walk, self._is_depot, self._random)) is None:
            return None
        style = self._styles.child(effort, len(child.nodes))
        annealer = Annealer(self._data, self._random, style, host.warmth)
        yield from annealer.complete(child)
        return (yield from self._anneal(annealer))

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

    def _list_plans(self) -> Steps[None]:
        """Where the best plan met is not enough, offer every new one that the run would keep."""
        shared, random = self._shared, self._random
        if not shared.wants_more_than_the_best:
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
