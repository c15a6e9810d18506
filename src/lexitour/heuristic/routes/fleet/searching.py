"""The memetic search for a fleet."""

from itertools import count

import numpy as np

from lexitour.core.network import Walk
from lexitour.core.run import TOLERANCE
from lexitour.heuristic.pacing import Steps
from lexitour.heuristic.routes.crossover import cross
from lexitour.heuristic.routes.fleet import styles
from lexitour.heuristic.routes.fleet.annealer import FleetAnnealer
from lexitour.heuristic.routes.fleet.building import Case
from lexitour.heuristic.routes.fleet.crossover import exchange_tours
from lexitour.heuristic.routes.fleet.styles import Style, Styles
from lexitour.heuristic.routes.memetic import MemeticSearch, Shared
from lexitour.heuristic.routes.population import Member, Population

_LONG_TOUR = 60
_LEARNING = 0.15
"""Multipliers swing widely within a run, so the next begins with a mean of those at many ends."""


class FleetSearch(MemeticSearch):
    def __init__(self, shared: Shared, case: Case, random: np.random.Generator) -> None:
        super().__init__(shared, random)
        self._case, self._customers = case, case.fleet.customers
        self._most_tours = np.bincount(
            shared.data.places["node"][shared.data.depots], minlength=shared.network.size
        ).astype(np.int32)
        has_shifts = bool(case.fleet.terms["timed"]) and shared.network.salesmen > 1
        self._styles = Styles(len(self._customers), has_shifts=has_shifts)
        self._credit = 0.0  # steps that may go to breaking ties

    def search(self) -> Steps[None]:
        if not self._shared.walks():
            yield from self._from_nothing(self._styles.first())
        if len(self._customers) > styles.HUGE:
            yield from self._anneal_ever_longer()
        if len(self._customers) > styles.LARGE:
            yield from self._add_ever_better_members()
        for number in count():
            yield from self._run_epoch(self._styles.epoch(number), is_first=number == 0)

    def _anneal_ever_longer(self) -> Steps[None]:
        for number in count():
            if walks := self._shared.walks():
                yield from self._from_walk(walks[0], self._styles.long(number))
            else:
                yield from self._from_nothing(self._styles.long(number))

    def _add_ever_better_members(self) -> Steps[None]:
        shared, population = self._shared, Population(self._network.size)
        yield from self._adopt_best(population)
        for number in count():
            terms = self._styles.epoch(number)
            if member := (yield from self._new_member(number, terms.effort)):
                shared.stopping.note(member.walk.cost, shared.tolerance, is_final=True)
            population.add(member)
            del population.members[terms.members :]
            yield from self._adopt_best(population)
            yield from self._evolve(population, terms)

    def _new_member(self, index: int, effort: float) -> Steps[Member | None]:
        return self._from_nothing(self._styles.member(effort))

    def _adopt(self, walk: Walk) -> Steps[Member | None]:
        return self._from_walk(walk, self._styles.member(0.3)._replace(hot=0.4))

    def _breed(self, host: Member, donor: Member, effort: float) -> Steps[Member | None]:
        """Long tours are seldom alike in two plans, so there a path is given more often."""
        random, is_base = self._random, self._is_depot
        tours = len(host.walk.nodes) - len(self._customers)
        if tours < 3 or random.random() < min(len(self._customers) / tours / _LONG_TOUR, 0.8):
            child = cross(host.walk, donor.walk, is_base, random)
        else:
            child = exchange_tours(host.walk, donor.walk, is_base, self._most_tours, random)
        if child is None or not len(seams := child.seams[~is_base[child.seams]]):
            return None
        style = self._styles.child(len(seams), effort)
        annealer = FleetAnnealer(self._case, random, style, self._warmth)
        yield from annealer.begin(child.nodes, child.lost, seams)
        return (yield from self._finish(annealer, style))

    def _from_nothing(self, style: Style) -> Steps[Member | None]:
        """Far customers go in first, so that tours grow towards their bases."""
        customers = self._customers
        ranks = np.argsort(np.argsort(self._case.fleet.sort_keys[0, customers], kind="stable"))
        order = customers[np.argsort(ranks * self._random.uniform(0.7, 1, len(ranks)))]
        annealer = FleetAnnealer(self._case, self._random, style, self._warmth)
        yield from annealer.begin(order[:0], order)
        return (yield from self._finish(annealer, style))

    def _from_walk(self, walk: Walk, style: Style) -> Steps[Member | None]:
        annealer = FleetAnnealer(self._case, self._random, style, self._warmth)
        yield from annealer.begin(walk.nodes, walk.nodes[:0])
        return (yield from self._finish(annealer, style))

    def _finish(self, annealer: FleetAnnealer, style: Style) -> Steps[Member | None]:
        """Under balance a run cares little for the smaller tours, so the best plans get another."""
        member = yield from self._anneal(annealer)
        old, new = self._warmth or annealer.warmth, annealer.warmth
        self._warmth = new._replace(
            multipliers=old.multipliers * (new.multipliers / old.multipliers) ** _LEARNING
        )
        self._credit += styles.SHARE_FOR_TIES * style.steps
        if member is None or not self._network.shape.balance or self._credit < 0:
            return member
        value = member.walk.cost + TOLERANCE * abs(member.walk.cost) / 100
        if member.walk.cost - TOLERANCE * abs(value) > self._shared.run.best_cost:
            return member
        style = self._styles.ties(self._credit)
        self._credit -= style.steps
        annealer = FleetAnnealer(self._case, self._random, style, None, value)
        yield from annealer.begin(member.walk.nodes, member.walk.nodes[:0])
        cheaper = yield from self._anneal(annealer)
        return member if cheaper is None else member._replace(walk=cheaper.walk)
