"""Build a network's search data, in pieces short enough to read the clock between them."""

import numpy as np

from lexitour.core.network import Network
from lexitour.heuristic.data import geometry, locality
from lexitour.heuristic.data.bonus import with_bonus
from lexitour.heuristic.data.fixed_legs import FixedLegs
from lexitour.heuristic.data.landmarks import place_landmarks
from lexitour.heuristic.data.neighbours import Legs, are_mirrored, scan
from lexitour.heuristic.data.search_data import DENSE, FLAGS, LANDMARKS, PLACE, SPARSE, SearchData
from lexitour.heuristic.pacing import Steps
from lexitour.model.arrays import Ints, Record, Records
from lexitour.model.costs import Costs, DenseCosts, MetricCosts, SparseCosts
from lexitour.model.shape import NONE

NEAR = 20
"""The length of a near list."""
MOST_TABLED = 1500
"""Places. A larger table would miss the cache more often than it saves arithmetic."""
_MOST_UNSORTED = 200
"""Places. So few fit the cache in any order."""
_PIECE = 1 << 17
_CURVES, _WINDOW = 4, 16


def build_data(network: Network) -> Steps[SearchData]:
    """Linear in a matrix, and n log n on coordinates and lists of legs."""
    flags, legs = _flags(network), _legs(network.costs)
    places, starts = yield from _places(network, legs)
    cheapest, dearest, is_thin = yield from _cost_range(network.costs, legs)
    if network.dummy != NONE or network.visits_low < network.visits_high:
        cheapest, dearest = min(cheapest, 0.0), max(dearest, 0.0)
    spread = (dearest - cheapest) or abs(dearest) or 1.0
    flags["dearest"] = dearest
    flags["penalty"] = max(dearest, 0.0) + 2 * spread * flags["most"]
    flags["tolerance"] = 1e-14 * flags["penalty"]
    flags["is_selective"] = flags["fewest"] < len(starts) - 1
    originals = len(places) - network.salesmen + 1
    place_of = np.full(network.size, NONE, np.int32)
    place_of[places["node"][:originals]] = np.arange(originals)
    for role in ("depot", "dummy", "first", "last"):
        node = getattr(network, role)
        flags[role] = NONE if node == NONE else place_of[node]
    tabled = len(places) if len(places) <= MOST_TABLED else 0
    flags["symmetric"] = yield from _is_symmetric(network.costs, legs)
    flags["inward"] = not flags["symmetric"]
    sides = 1 + flags["inward"]
    near = np.full((sides, len(starts) - 1, max(min(NEAR, len(starts) - 2), 1)), NONE, np.int32)
    data = SearchData(
        flags,
        places,
        place_of,
        starts,
        near,
        np.full(near.shape, np.inf),
        np.empty((tabled, tabled)),
        np.zeros((is_thin * (len(starts) - 1), LANDMARKS)),
        np.zeros((0, 2, 2), np.int32),
        *legs,
    )
    flags["width"] = near.shape[2]
    yield from _fill(data, network.costs)
    if is_thin:
        yield from place_landmarks(data)
    if tabled and (is_thin or isinstance(network.costs, SparseCosts)):
        yield from _scan_all_pairs(data)
    if network.side_rules and (fixed := FixedLegs(network)).count:
        return (yield from with_bonus(data, network, fixed))
    return data


def _flags(network: Network) -> Record:
    flags, costs = np.zeros(1, FLAGS)[0], network.costs
    if isinstance(costs, MetricCosts):
        flags["store"], flags["scale"], flags["offset"] = geometry.RULERS[costs.metric]
        flags["rounded"] = flags["offset"] > 0
        flags["turn"] = geometry.full_turn(costs.metric)
    else:
        flags["store"] = DENSE if isinstance(costs, DenseCosts) else SPARSE
    flags["city_count"], flags["mode_count"] = costs.city_count, costs.mode_count
    # With one mode, counting has already left only plans that keep these rules.
    flags["change"] = network.mode_rule == "change" and costs.mode_count > 1
    flags["distinct"] = network.mode_rule == "distinct" and costs.mode_count > 1
    flags["salesmen"], flags["capacity"] = network.salesmen, network.capacity
    flags["capped"] = network.capacity < network.visits_high - network.salesmen
    flags["fewest"] = network.visits_low + network.salesmen - 1
    flags["most"] = network.visits_high + network.salesmen - 1
    return flags


def _places(network: Network, legs: Legs) -> Steps[tuple[Records, Ints]]:
    """The usable nodes by group, then the depot's copies, each copy in a group of its own."""
    usable = np.flatnonzero(network.group_of != NONE)
    keys = network.group_of[usable].astype(np.int64)
    costs = network.costs
    axes = geometry.positions(costs) if isinstance(costs, MetricCosts) else None
    if isinstance(costs, SparseCosts) or (axes is not None and len(keys) > _MOST_UNSORTED):
        yield 10 * len(keys)
        # Sites follow a curve, or come in patches, so that near ones are near in memory too.
        speakers = np.empty(len(network.group_low), np.int64)
        speakers[keys] = usable
        speakers = np.where(network.group_high[keys] > 1, usable, speakers[keys])
        if axes is None:
            along = (yield from locality.ranks(legs.rows, legs.heads)).take(speakers, mode="clip")
        else:
            along = (yield from geometry.curve_keys(axes.take(speakers, 1, mode="clip"), 0)) >> 21
        keys |= along.astype(np.int64) << 21
    nodes = usable[np.argsort(keys, kind="stable" if len(keys) < _PIECE else None)]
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
    if axes is not None:
        for axis, row in zip("xyz", axes, strict=True):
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


def _cost_range(costs: Costs, legs: Legs) -> Steps[tuple[float, float, bool]]:
    """The cheapest and the dearest leg, and whether most legs are missing."""
    if isinstance(costs, MetricCosts):
        return 0.0, 1.001 * costs.largest + 1e-300, False
    low, high, present = np.inf, -np.inf, 0
    for first in range(0, len(legs.values), 8 * _PIECE):
        values = legs.values[first : first + 8 * _PIECE]
        low = min(low, values.min())
        exists = values < np.inf
        high = max(high, values.max(where=exists, initial=-np.inf))
        present += int(np.count_nonzero(exists))
        yield len(values)
    is_thin = 2 * present < costs.city_count**2
    return (float(low), float(high), is_thin) if present else (0.0, 0.0, False)


def _is_symmetric(costs: Costs, legs: Legs) -> Steps[bool]:
    if isinstance(costs, SparseCosts):
        count, cursors = costs.city_count, legs.rows.copy()
        step = max(_PIECE * count // (count + len(costs.values)), 1)
        for first in range(0, count, step):
            if not are_mirrored(legs, cursors, first, end := min(first + step, count)):
                return False
            yield 5 * int(legs.rows[end] - legs.rows[first])
    elif isinstance(costs, DenseCosts):
        step = max(4 * _PIECE // costs.city_count, 1)
        for matrix in costs.values:
            for first in range(0, costs.city_count, step):
                rows = matrix[first : first + step]
                if (rows != matrix[:, first : first + step].T).any():
                    return False
                yield rows.size
    return True


def _scan(data: SearchData, order: Ints, window: int, costs_each: int) -> Steps[None]:
    step = max(_PIECE // costs_each, 1)
    for first in range(0, len(order), step):
        end = min(first + step, len(order))
        scan(data, order, window, first, end)
        yield 2 * costs_each * (end - first)


def _scan_all_pairs(data: SearchData) -> Steps[None]:
    count = len(data.places)
    costs_each = count * (int(data.flags["mode_count"]) if data.flags["store"] == DENSE else 1)
    return _scan(data, np.arange(count, dtype=np.int32), count, costs_each)


def _fill(data: SearchData, costs: Costs) -> Steps[None]:
    """Look at every pair of places, at every stored leg, or at pairs that are close on a curve."""
    places, count = data.places, len(data.places)
    if isinstance(costs, SparseCosts):
        legs_each = 1 + len(costs.values) // costs.city_count
        yield from _scan(data, np.arange(count, dtype=np.int32), 0, 2 * legs_each)
    elif len(data.table) or isinstance(costs, DenseCosts):
        yield from _scan_all_pairs(data)
    else:
        axes = np.stack([places[axis] for axis in "xyz"])
        for curve in range(_CURVES):
            keys = yield from geometry.curve_keys(axes, curve)
            order = np.argsort(keys).astype(np.int32)
            yield 10 * count
            # Of a run of places in one site, the two ends are enough to find its neighbours.
            turns = np.diff(places["site"][order], prepend=NONE, append=NONE) != 0
            yield from _scan(data, order[turns[1:] | turns[:-1]], _WINDOW, 4 * _WINDOW)
