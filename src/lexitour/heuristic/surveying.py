"""Build a network's atlas, in pieces short enough for the clock to be read between them."""

from collections.abc import Generator, Iterator
from typing import TypeVar

import numpy as np

from lexitour.engine.network import Network
from lexitour.heuristic import geometry
from lexitour.heuristic.atlas import DENSE, FACTS, PLACE, SPARSE, Atlas, Legs, Record, Records
from lexitour.heuristic.neighbours import scan
from lexitour.model.arrays import Floats, Ints
from lexitour.model.costs import Costs, DenseCosts, MetricCosts, SparseCosts
from lexitour.model.rules import NONE

T = TypeVar("T")
Steps = Generator[int, None, T]
"""A computation that pauses every few milliseconds, and yields the work done since it last did."""

NEAR = 20
"""The length of a near list."""
MOST_TABLED = 1500
"""Places. A larger table would miss the cache more often than it saves arithmetic."""
_PIECE = 1 << 17
_CURVES, _WINDOW = 4, 16


def survey(network: Network) -> Steps[Atlas]:
    """Linear in the stored costs, and n log n on coordinates."""
    facts = _facts(network)
    places, starts = yield from _places(network)
    legs = _legs(network.costs)
    cheapest, dearest = yield from _cost_range(network.costs, legs)
    if network.dummy != NONE or network.visits_low < network.visits_high:
        cheapest, dearest = min(cheapest, 0.0), max(dearest, 0.0)
    spread = (dearest - cheapest) or abs(dearest) or 1.0
    facts["dearest"] = dearest
    facts["penalty"] = max(dearest, 0.0) + 2 * spread * facts["most"]
    facts["choosy"] = facts["fewest"] < len(starts) - 1
    facts["depot"], facts["dummy"], facts["first"], facts["last"] = (
        NONE if node == NONE else np.argmax(places["node"] == node)
        for node in (network.depot, network.dummy, network.first, network.last)
    )
    tabled = len(places) if len(places) <= MOST_TABLED else 0
    sides = 1 if isinstance(network.costs, MetricCosts) else 2
    near = np.full((sides, len(starts) - 1, max(min(NEAR, len(starts) - 2), 1)), NONE, np.int32)
    atlas = Atlas(facts, places, starts, near, np.empty((tabled, tabled)), legs)
    yield from _fill(atlas, network.costs)
    facts["symmetric"] = yield from _is_symmetric(network.costs)
    facts["inward"] = not facts["symmetric"]
    return atlas


def _facts(network: Network) -> Record:
    facts, costs = np.zeros(1, FACTS)[0], network.costs
    if isinstance(costs, MetricCosts):
        facts["store"], facts["scale"], facts["offset"] = geometry.RULERS[costs.metric]
        facts["rounded"] = facts["offset"] > 0
        facts["turn"] = geometry.full_turn(costs.metric)
    else:
        facts["store"] = DENSE if isinstance(costs, DenseCosts) else SPARSE
    facts["city_count"], facts["mode_count"] = costs.city_count, costs.mode_count
    # With one mode, counting has already left only plans that keep these rules.
    facts["change"] = network.mode_rule == "change" and costs.mode_count > 1
    facts["distinct"] = network.mode_rule == "distinct" and costs.mode_count > 1
    facts["max_stops"] = network.max_stops
    facts["capped"] = network.max_stops < network.visits_high - network.salesmen
    facts["fewest"] = network.visits_low + network.salesmen - 1
    facts["most"] = network.visits_high + network.salesmen - 1
    return facts


def _places(network: Network) -> Steps[tuple[Records, Ints]]:
    """The usable nodes by group, then the depot's copies, each copy in a group of its own."""
    usable = np.flatnonzero(network.group_of != NONE)
    nodes = usable[np.argsort(network.group_of[usable], kind="stable")]
    yield 8 * len(nodes)
    copies = np.arange(network.salesmen - 1)
    groups = np.concatenate((network.group_of[nodes], len(network.group_low) + copies))
    nodes = np.concatenate((nodes, np.full_like(copies, network.depot)))
    opens = np.ones(len(nodes) + 1, np.bool_)
    opens[1:-1] = (groups[1:] != groups[:-1]) | (
        network.group_high[network.group_of[nodes[1:]]] > 1
    )
    places = np.zeros(len(nodes), PLACE)
    for field, values in (
        ("node", nodes),
        ("group", groups),
        ("site", np.cumsum(opens[:-1]) - 1),
        ("zone", network.zone[nodes]),
        ("depot", nodes == network.depot),
    ):
        places[field] = values
        yield len(nodes)
    if isinstance(network.costs, MetricCosts):
        for axis, row in zip("xyz", geometry.positions(network.costs), strict=True):
            places[axis] = row.take(nodes, mode="clip")  # the dummy may lie anywhere
            yield len(nodes)
    return places, np.flatnonzero(opens).astype(np.int32)


def _legs(costs: Costs) -> Legs:
    none = np.zeros(0, np.int32)
    if isinstance(costs, SparseCosts):
        rows = np.searchsorted(costs.tails, np.arange(costs.city_count + 1, dtype=np.int32))
        legs = Legs(costs.values, rows.astype(np.int32), costs.heads, costs.modes)
    else:
        values = costs.values.reshape(-1) if isinstance(costs, DenseCosts) else np.zeros(0)
        legs = Legs(values, none, none, none)
    for array in legs:
        array.flags.writeable = False
    return legs


def _cost_range(costs: Costs, legs: Legs) -> Steps[tuple[float, float]]:
    if isinstance(costs, MetricCosts):
        return 0.0, 1.001 * costs.largest + 1e-300
    low, high = np.inf, -np.inf
    for first in range(0, len(legs.values), 8 * _PIECE):
        values = legs.values[first : first + 8 * _PIECE]
        low = min(low, values.min())
        high = max(high, values.max(where=values < np.inf, initial=-np.inf))
        yield len(values)
    return (float(low), float(high)) if low <= high else (0.0, 0.0)


def _is_symmetric(costs: Costs) -> Steps[bool]:
    if isinstance(costs, SparseCosts):
        ends = 0
        while ends < len(costs.values):  # most stores fail on the first few legs
            part = slice(ends, ends := ends + min(ends + 16, _PIECE // 4))
            back = costs.lookup(costs.heads[part], costs.tails[part], costs.modes[part])
            if (back != costs.values[part]).any():
                return False
            yield 40 * len(back)
    elif isinstance(costs, DenseCosts):
        step = max(4 * _PIECE // costs.city_count, 1)
        for matrix in costs.values:
            for first in range(0, costs.city_count, step):
                rows = matrix[first : first + step]
                if (rows != matrix[:, first : first + step].T).any():
                    return False
                yield rows.size
    return True


def _fill(atlas: Atlas, costs: Costs) -> Steps[None]:
    prices = np.full(atlas.near.shape, np.inf)
    for order, window, legs_each in _scans(atlas, costs):
        step = max(_PIECE // legs_each, 1)
        for first in range(0, len(order), step):
            end = min(first + step, len(order))
            scan(atlas, prices, order, window, first, end)
            yield 8 * legs_each * (end - first)


def _scans(atlas: Atlas, costs: Costs) -> Iterator[tuple[Ints, int, int]]:
    """Orders and windows for `scan`, each with the number of costs that it reads per place."""
    places, count = atlas.places, len(atlas.places)
    if len(atlas.table) or isinstance(costs, DenseCosts):
        yield np.arange(count, dtype=np.int32), count, count * costs.mode_count
    elif isinstance(costs, SparseCosts):
        place_of = np.full(costs.city_count + 1, NONE, np.int32)
        place_of[places["node"]] = np.arange(count)
        yield place_of[:-1], 0, 1 + 2 * len(costs.values) // costs.city_count
    else:
        axes: Floats = np.stack([places[axis] for axis in "xyz"])
        low, extent = axes.min(axis=1), float(np.ptp(axes, axis=1).max()) or 1.0
        for curve in range(_CURVES):
            shift = (curve * np.array([0.382, 0.271, 0.618])) % 1
            order = np.argsort(geometry.curve_keys(axes, low, extent, shift)).astype(np.int32)
            # Of a run of places in one site, the two ends are enough to find its neighbours.
            turns = np.diff(places["site"][order], prepend=NONE, append=NONE) != 0
            yield order[turns[1:] | turns[:-1]], _WINDOW, 4 * _WINDOW
