"""A Lagrangian heuristic: the plain searches on one price per leg, for the kernel to repair.

Insertion rests on nearness. Where that means nothing, as on random costs or under `ordered`, the
auction and the beam search find far better orders of cities.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lexitour.core.network import Network, Walk, routes_of_walk
from lexitour.core.run import Run
from lexitour.heuristic.pacing import Steps, StoppingCriterion
from lexitour.heuristic.routes.data import OBJECTIVE, RESOURCES, RouteData
from lexitour.heuristic.routes.limits import limits_of
from lexitour.heuristic.routes.rows import stored_legs
from lexitour.heuristic.routes.styles import TINY
from lexitour.model.arrays import Floats, Ints
from lexitour.model.costs import Costs, DenseCosts, SparseCosts
from lexitour.model.rows import Legs
from lexitour.model.shape import NONE

PlainSearch = Callable[
    [Network, Run], Steps[tuple[Callable[[np.random.Generator], Steps[None]], StoppingCriterion]]
]

_MOST_LEGS = 1 << 22
_SAMPLE = 200


def is_worthwhile(network: Network, data: RouteData) -> bool:
    """Whether the leg between a city's two nearest is often dearer than half of all legs."""
    costs, shape = network.costs, network.shape
    if data.flags["sequenced"] or shape.has_open_team or shape.balance:
        return False  # the plain searches know none of these
    if len(data.members) <= TINY or costs.leg_count > _MOST_LEGS:
        return False
    if network.mode_rule == "ordered" or not data.flags["listed"]:
        return network.mode_rule == "ordered"
    pairs = data.near[:: 1 + network.size // _SAMPLE, :2]
    pairs = pairs[(pairs != NONE).all(axis=1)]
    anywhere = np.random.default_rng(0).integers(costs.city_count, size=(_SAMPLE, 2))
    near, far = (
        costs.lookup(ends[:, :1], ends[:, 1:], np.arange(costs.mode_count)).min(axis=1)
        for ends in (pairs, anywhere)
    )
    return bool(4 * np.count_nonzero(near >= np.sort(far)[_SAMPLE // 2]) >= len(near))


class LagrangianSearch:
    """One thread's. After each walk, the multipliers move by the sign of its excess."""

    def __init__(self, network: Network, run: Run, data: RouteData, search: PlainSearch) -> None:
        self._network, self._run, self._search = network, run, search
        self._limits = limits_of(network)[RESOURCES:]
        self._objective = limits_of(network)[OBJECTIVE].amounts
        typical = data.quantities["typical"]
        self._multipliers = np.zeros(len(self._limits))
        self._moves = 0.03 * typical[OBJECTIVE] / typical[RESOURCES:]  # their last, with the sign
        self._work = 1e6 + 5e4 * len(data.members)
        self._last: Walk | None = None

    def next_walk(self, random: np.random.Generator) -> Steps[tuple[Ints, Ints] | None]:
        """It keeps the built-in rules and the fixed legs, but perhaps no limit."""
        network = self._network
        plain = replace(
            network,
            costs=(yield from self._priced()),
            shape=replace(network.shape, change_costs=None),
            side_rules=tuple(rule for rule in network.side_rules if rule.fixed_legs()),
            objective=None,
            tie_breaker=None,
            resources=(),
        )
        run = Run(whole=False)
        if self._last is not None and random.integers(2):
            run.keep(plain.walk(self._last.nodes, self._last.modes))
        strand, stopping = yield from self._search(plain, run)
        for work in strand(random):
            run.fractional = self._run.fractional
            stopping.spent += work
            yield work
            is_urgent = run.walks and not self._run.walks  # to find multipliers that give a plan
            if stopping.spent > self._work / (8 if is_urgent else 1) or stopping.has_stalled:
                break
        self._work *= 1.1 if run.walks else 2.0
        if not run.walks:
            return None
        self._last = run.walks[0]
        nodes, ways = self._last.nodes, self._ways(self._last)
        self._adapt(nodes, ways)
        yield 100_000 + 600 * len(nodes)
        return nodes, ways

    def _prices(self, legs: Legs) -> Floats:
        """A city's amounts go to the legs into it. Changes of mode are left to the repair."""
        prices = np.zeros(len(legs.tails))
        parts = (self._objective, *(limit.amounts for limit in self._limits))
        for amounts, multiplier in zip(parts, (1.0, *self._multipliers), strict=True):
            prices += multiplier * amounts.of_legs(*legs)
            if amounts.on_cities is not None:
                prices += multiplier * amounts.sign * amounts.on_cities[legs.heads]
        return prices

    def _priced(self) -> Steps[Costs]:
        costs, modes = self._network.costs, self._network.mode_count
        cities, pieces = costs.city_count, []
        ways = 0 if isinstance(costs, SparseCosts) else costs.mode_count
        table = np.full((ways, cities, cities), np.inf)
        for legs in stored_legs(costs):
            if len(table):
                table[legs.modes, legs.tails, legs.heads] = self._prices(legs)
            else:
                pieces.append(self._prices(legs))
            yield 30_000 + 10 * len(legs.tails) * (2 + len(self._limits))
        if not isinstance(costs, SparseCosts):
            return DenseCosts(table.reshape(-1, modes, cities, cities).min(axis=0))
        prices = np.concatenate((np.zeros(0), *pieces))
        return SparseCosts.from_legs(
            cities, modes, costs.tails, costs.heads, costs.modes % modes, prices
        )

    def _ways(self, walk: Walk) -> Ints:
        """Of each leg's mode, the way that gave it its price."""
        network, ways = self._network, walk.modes.copy()
        real = np.flatnonzero(ways != NONE)
        tails, heads = walk.nodes[real], np.roll(walk.nodes, -1)[real]
        least = np.full(len(real), np.inf)
        for offset in range(0, network.costs.mode_count, network.mode_count):
            legs = Legs(tails, heads, walk.modes[real] + offset)
            found = np.flatnonzero(network.costs.lookup(*legs) < np.inf)
            prices = self._prices(Legs._make(part[found] for part in legs))
            better = found[prices < least[found]]
            least[found] = np.minimum(least[found], prices)
            ways[real[better]] = legs.modes[better]
        return ways

    def _adapt(self, nodes: Ints, ways: Ints) -> None:
        """A move grows while its direction holds, and halves when that turns."""
        shape = self._network.shape
        routes = routes_of_walk(shape, Walk(nodes, ways, 0.0))
        for index, (amounts, high, is_per_tour, *_) in enumerate(self._limits):
            parts = [[route] for route in routes] if is_per_tour else [routes]
            is_over = any(amounts.total(part, shape.is_ring) > high for part in parts)
            multiplier, move = self._multipliers[index], self._moves[index]
            if is_over or multiplier > 0:
                size = max(abs(move) * (1.5 if is_over == (move > 0) else 0.5), multiplier / 20)
                self._moves[index] = size if is_over else -size
                self._multipliers[index] = max(multiplier + self._moves[index], 0.0)
