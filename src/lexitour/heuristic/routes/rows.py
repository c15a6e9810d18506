"""List the rows of a network's legs, with one stored column for each store that is no distance."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lexitour.core.network import Network
from lexitour.heuristic.pacing import Steps
from lexitour.heuristic.routes.data import REAL
from lexitour.model.arrays import Floats, Floats2D, Ints
from lexitour.model.costs import Costs, DenseCosts, MetricCosts, SparseCosts, TariffCosts
from lexitour.model.rows import Legs
from lexitour.model.rule import Rule
from lexitour.rules.before import Before
from lexitour.rules.windows import Windows

_PIECE = 1 << 16
_MOST_PAIRS = 1 << 22
"""Of cities with sparse legs, for a table of each pair's first row."""
_MOST_FILTERED = 1 << 17
"""Legs on coordinates. So many are listed, to leave out those that a rule does not allow."""


class RowList(NamedTuple):
    """As in `RouteData`."""

    way_of: Ints
    values: Floats2D
    starts: Ints
    heads: Ints
    departs: Floats  # empty if no leg has a fixed moment
    is_symmetric: bool  # not worked out under a clock, which rules out turning a string freely
    has_ways: bool


def metric_of(store: Costs | None) -> MetricCosts | None:
    if isinstance(store, TariffCosts):
        return store.distances
    return store if isinstance(store, MetricCosts) else None


def rows_of(network: Network, stores: Sequence[Costs]) -> Steps[RowList]:
    """On coordinates all pairs share their rows, and memory is not quadratic."""
    costs, none = network.costs, np.zeros(0, np.int32)
    # A late or disordered leg has its own penalty, which is milder than a missing one's.
    unknown = (rule for rule in network.side_rules if not isinstance(rule, Windows | Before))
    filters = [rule for rule in unknown if type(rule).allows is not Rule.allows]
    if metric_of(costs) and not stores and not (filters and costs.leg_count <= _MOST_FILTERED):
        ways = np.arange(REAL + costs.mode_count, dtype=np.int32)
        values = np.zeros((len(ways), 0))
        return RowList(ways, values, none, none, np.zeros(0), True, costs.mode_count > 1)
    cities, room = costs.city_count, REAL + costs.leg_count
    is_searched = isinstance(costs, SparseCosts) and cities**2 > _MOST_PAIRS
    way_of, values = np.zeros(room, np.int32), np.zeros((room, len(stores)))
    way_of[:REAL] = np.arange(REAL)
    heads = np.zeros(room * is_searched, np.int32)
    clock = network.shape.clock
    departs = np.full(room if clock and clock.departures else 0, np.inf)
    starts = np.zeros(1 + (cities if is_searched else cities**2), np.int32)
    count, is_symmetric, has_ways = REAL, clock is None, False
    for legs in stored_legs(costs):
        work = (20 + 20 * len(stores)) * len(legs.tails)
        allowed = (
            network.joins(legs.tails.astype(np.int32), legs.heads.astype(np.int32))
            if is_searched
            else None
        )
        for rule in filters:
            by_modes = legs._replace(modes=legs.modes % network.mode_count)
            if (allows := rule.allows(by_modes, network.shape)) is not None:
                allowed = allows if allowed is None else allowed & allows
        if allowed is not None:
            legs = Legs._make(part[allowed] for part in legs)
        if len(legs.tails):
            end = count + len(legs.tails)
            way_of[count:end] = REAL + legs.modes
            for column, store in enumerate(stores):
                values[count:end, column] = forwards = store.lookup(*legs)
                if is_symmetric:
                    backwards = store.lookup(legs.heads, legs.tails, legs.modes)
                    is_symmetric = np.array_equal(forwards, backwards)
            if clock and len(departs):
                departs[count:end] = clock.departs(*legs)
            pairs = legs.tails.astype(np.int64) * cities + legs.heads
            has_ways = has_ways or bool((pairs[1:] == pairs[:-1]).any())
            if is_searched:
                heads[count:end] = legs.heads
            keys = legs.tails if is_searched else pairs
            starts[keys[0] + 1 : keys[-1] + 2] += np.bincount(keys - keys[0])
            count = end
        yield work
    starts[0] = REAL
    np.cumsum(starts, out=starts)
    yield len(starts)
    lists = way_of[:count], values[:count], starts, heads[:count], departs[:count]
    return RowList(*lists, is_symmetric, has_ways)


def stored_legs(costs: Costs) -> Iterator[Legs]:
    """By tail, head and way, in pieces."""
    if isinstance(costs, SparseCosts):
        for first in range(0, costs.leg_count, _PIECE):
            part = slice(first, first + _PIECE)
            yield Legs(costs.tails[part], costs.heads[part], costs.modes[part])
        return
    cities, ways = np.arange(costs.city_count), np.arange(costs.mode_count)
    step = max(_PIECE // (len(cities) * len(ways)), 1)
    for first in range(0, len(cities), step):
        if isinstance(costs, DenseCosts):
            block = costs.values[:, first : first + step].transpose(1, 2, 0)
        else:
            block = costs.lookup(cities[first : first + step, None, None], cities[:, None], ways)
        tails, heads, modes = np.nonzero(block < np.inf)
        yield Legs(tails + first, heads, modes)
