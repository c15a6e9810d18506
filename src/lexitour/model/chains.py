"""The cheapest chains of legs between cities, by Dijkstra's algorithm or Floyd and Warshall's."""

import heapq
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from lexitour.model.arrays import Ints2D, Longs
from lexitour.model.costs import Costs, DenseCosts, SparseCosts
from lexitour.model.limits import require_size
from lexitour.model.shape import NONE

_DIJKSTRA_STEP = 60  # a leg or a city in plain Python, in cells of Floyd and Warshall's


@dataclass(frozen=True, eq=False)
class Chains:
    """From each of the `stops` to every city. No cost is negative."""

    amounts: Mapping[str, Costs]  # of the real legs, per quantity
    legs: SparseCosts  # the cheapest of each pair
    stops: Longs  # rising
    last_leg: Ints2D  # per stop and city, its place in `legs`; NONE at the stop and out of reach

    @classmethod
    def of(cls, costs: Costs, amounts: Mapping[str, Costs], stops: Longs) -> "Chains":
        size = costs.city_count
        require_size("pass_through", stored_costs=len(stops) * size)
        legs = _cheapest_of_each_pair(costs)
        if _DIJKSTRA_STEP * len(stops) * (legs.leg_count + 8 * size) < size**3:
            rows = legs.tails.searchsorted(np.arange(size + 1)).tolist()
            lists = rows, legs.heads.tolist(), legs.values.tolist()
            return cls(
                amounts,
                legs,
                stops,
                np.array([_dijkstra(stop, *lists) for stop in stops.tolist()], np.int32),
            )
        return cls(amounts, legs, stops, _floyd_warshall(legs)[stops])

    def between(self, tail: int, head: int) -> list[tuple[int, int, int]]:
        """The real legs, as tail, head and mode."""
        last_leg, chain = self.last_leg[self.stops.searchsorted(tail)], []
        while (leg := last_leg[head]) != NONE:
            chain.append((int(self.legs.tails[leg]), head, int(self.legs.modes[leg])))
            head = chain[-1][0]
        return chain[::-1]

    def store(self, amounts: Costs) -> Costs:
        """These amounts summed along the chain between any two stops, by pointer jumping."""
        legs, stops = self.legs, self.stops
        sums = np.append(amounts.lookup(legs.tails, legs.heads, legs.modes), 0.0)[self.last_leg]
        before = np.append(legs.tails, 0)[self.last_leg]
        before = np.where(self.last_leg == NONE, stops[:, None], before)
        while (before != stops[:, None]).any():
            sums += np.take_along_axis(sums, before, axis=1)
            before = np.take_along_axis(before, before, axis=1)
        sums = np.where(self.last_leg == NONE, np.inf, sums)[:, stops]
        if len(stops) == legs.city_count:
            return DenseCosts(sums[None])
        tails, heads = np.repeat(stops, len(stops)), np.tile(stops, len(stops))
        return SparseCosts.from_legs(legs.city_count, 1, tails, heads, 0 * tails, sums.ravel())


def _cheapest_of_each_pair(costs: Costs) -> SparseCosts:
    size, count = costs.city_count, costs.mode_count
    if isinstance(costs, SparseCosts):
        pairs = costs.tails.astype(np.int64) * size + costs.heads
        order = np.lexsort((costs.values, pairs))
        kept = order[np.diff(pairs[order], prepend=-1) > 0]
        tails, heads, modes = costs.tails[kept], costs.heads[kept], costs.modes[kept]
        return SparseCosts(size, count, tails, heads, modes, costs.values[kept])
    require_size("pass_through", stored_costs=count * size * size)
    cities = np.arange(size)
    table = costs.lookup(cities[:, None, None], cities[:, None], np.arange(count))
    ends = np.repeat(cities, size), np.tile(cities, size)
    return SparseCosts.from_legs(
        size, count, *ends, table.argmin(axis=2).ravel(), table.min(axis=2).ravel()
    )


def _dijkstra(source: int, rows: list[int], heads: list[int], costs: list[float]) -> list[int]:
    distance, last_leg = [math.inf] * (len(rows) - 1), [NONE] * (len(rows) - 1)
    distance[source], waiting = 0.0, [(0.0, source)]
    while waiting:
        reached, city = heapq.heappop(waiting)
        for leg in range(rows[city], rows[city + 1]) if reached == distance[city] else ():
            if (total := reached + costs[leg]) < distance[head := heads[leg]]:
                distance[head], last_leg[head] = total, leg
                heapq.heappush(waiting, (total, head))
    return last_leg


def _floyd_warshall(legs: SparseCosts) -> Ints2D:
    """A chain must gain more than rounding can, or a cycle of free legs might get into one."""
    size = legs.city_count
    distance, last_leg = np.full((size, size), np.inf), np.full((size, size), NONE, np.int32)
    distance[legs.tails, legs.heads] = legs.values
    last_leg[legs.tails, legs.heads] = np.arange(legs.leg_count)
    np.fill_diagonal(distance, 0.0)
    margin = 1.0 if legs.whole else 1 + 1e-13
    for city in range(size):
        through = distance[:, city, None] + distance[city]
        is_shorter = through * margin < distance
        np.copyto(distance, through, where=is_shorter)
        np.copyto(last_leg, last_leg[city].copy(), where=is_shorter)
    return last_leg
