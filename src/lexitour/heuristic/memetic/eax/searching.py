"""Ever larger populations, each crossed until its members agree. Then the best of each are crossed.

A small population soon ends near the optimum, each time with other faults, which the last step
mends.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from lexitour.heuristic.data.search_data import NO
from lexitour.heuristic.data.solution_pool import Ring, SolutionPool
from lexitour.heuristic.lns.annealer import Annealer
from lexitour.heuristic.lns.styles import Style
from lexitour.heuristic.memetic.eax.crossover import cross_pairs
from lexitour.heuristic.memetic.eax.data import Members, adopt, new_members, new_workspace
from lexitour.heuristic.memetic.eax.insertion import insert_in_turn
from lexitour.heuristic.memetic.eax.quadrants import NEIGHBOURS, with_quadrants
from lexitour.heuristic.pacing import BURST, CALL, Steps
from lexitour.model.arrays import Ints

_FEWEST, _MOST = 100, 10_000
"""Cities. A population takes time that grows with their square."""
_FIRST_SIZE, _GROWTH, _LARGEST = 24, 1.4, 300
_SHUFFLE = 50
"""How many positions a city of a new member may be moved. Members must differ in long edges too."""
_DESCENT = Style(string_length=1, neighbours=1, random_sites=0, looks=1, breadth=NEIGHBOURS)
_PATIENCE = 20
"""Generations without a better tour."""
_MOST_ELITE, _COPIES = 20, 3


def suits(pool: SolutionPool) -> bool:
    """Whether the problem is a symmetric TSP with most legs, of a size at which this wins."""
    data, flags = pool.data, pool.data.flags
    return bool(
        _FEWEST <= len(data.places) == flags["fewest"] <= _MOST
        and flags["symmetric"]
        and not (flags["change"] or flags["distinct"] or pool.network.side_rules)
        and (flags["dummy"], flags["salesmen"], len(data.marks)) == (NO, 1, 0)
        and (data.near[0, :, NEIGHBOURS - 1] != NO).all()
    )


class EdgeAssembly:
    """Each thread has a population of its own, and they share the elite."""

    def __init__(self, pool: SolutionPool) -> None:
        self.best = math.inf
        self._pool, self._data, self._cities = pool, pool.data, len(pool.data.places)
        self._sizes = itertools.count()
        self._elite: list[Ring] = []  # the best of each population

    def search(self, random: np.random.Generator) -> Steps[None]:
        pool = self._pool
        self._data = yield from with_quadrants(pool.data)
        annealer = Annealer(pool, random, self._data)
        while True:
            size = min(round(_FIRST_SIZE * _GROWTH ** min(next(self._sizes), 50)), _LARGEST)
            members = new_members(size, self._cities)
            for member in range(size):
                adopt(self._data, members, member, (yield from self._new_ring(annealer)))
            yield from self._evolve(members, random, in_blocks=False)
            best = yield from self._evolve(members, random, in_blocks=True)
            pool.stopping.note(best.cost, pool.tolerance, is_final=True)
            self._elite = sorted([*self._elite, best], key=lambda ring: ring.cost)[:_MOST_ELITE]
            others = [pool.stops_of(walk) for walk in pool.run.kept()[:1]]
            yield from self._cross_all([*(ring.stops for ring in self._elite), *others], random)

    def _new_ring(self, annealer: Annealer) -> Steps[Ints]:
        """By random insertion, shuffled a little, and then brought to a local optimum."""
        cities, random = self._cities, annealer.random
        stops, links = np.full((2, cities), NO, np.int32), np.empty((cities, 2), np.int32)
        yield insert_in_turn(self._pool.data, random.permutation(cities), links, stops[0])
        stops = stops[:, np.argsort(np.arange(cities) + _SHUFFLE * random.random(cities))]
        yield 20 * CALL + 60 * cities
        yield from annealer.take(stops, _DESCENT, is_dirty=True)
        ring: Ints = (yield from annealer.finish()).stops[0]
        return ring

    def _cross_all(self, rings: Sequence[Ints], random: np.random.Generator) -> Steps[None]:
        members = new_members(_COPIES * len(rings), self._cities)
        for member in range(len(members.costs)):
            adopt(self._data, members, member, rings[member % len(rings)][0])
            yield CALL + 5 * self._cities
        yield from self._evolve(members, random, in_blocks=True)

    def _evolve(
        self, members: Members, random: np.random.Generator, *, in_blocks: bool
    ) -> Steps[Ring]:
        """Until the best member stays the same for long, or all do for three generations."""
        pool, size = self._pool, len(members.costs)
        space = new_workspace(self._cities, int(random.integers(1 << 63)))
        best, idle, barren = Ring(math.inf, members.order), 0, 0
        while idle < _PATIENCE and barren < 3:
            turns, done, space.state["replaced"] = random.permutation(size), 0, 0
            while done < size:
                space.state["work"] = 0
                done = cross_pairs(self._data, members, space, turns, done, in_blocks, BURST)
                yield int(space.state["work"]) + CALL
            idle, barren = idle + 1, 0 if space.state["replaced"] else barren + 1
            leader = int(members.costs.argmin())
            if members.costs[leader] < best.cost - pool.tolerance:
                order = members.order[leader]
                best = Ring(
                    float(members.costs[leader]), np.stack((order, np.full_like(order, NO)))
                )
                idle, self.best = 0, min(self.best, best.cost)
                yield pool.submit(best) if pool.wants(best.cost) else CALL
        return best
