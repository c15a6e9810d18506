"""From a problem's rules to a network, and between their two forms of a plan."""

import math
from collections.abc import Sequence

import numpy as np

from lexitour.engine.network import Network, Walk
from lexitour.model.arrays import Ints, Longs
from lexitour.model.costs import Costs
from lexitour.model.plans import Route
from lexitour.model.shape import NONE, Shape


def network_of(shape: Shape, costs: Costs) -> Network | None:
    """The network of all plans with two or more cities, or None where counting leaves none."""
    dummy = NONE if shape.closed else shape.city_count
    size = shape.city_count + (dummy != NONE)
    max_stops = _max_stops(shape)
    visits_low, visits_high = (end + (dummy != NONE) for end in _visits(shape, max_stops))

    required = [node for node in (shape.start, shape.end, dummy) if node != NONE]
    group_of, low, high = _groups_of_all(shape, size, required)
    members = np.bincount(group_of, minlength=len(low))
    high = np.minimum(high, members)
    visits_low, visits_high = max(visits_low, int(low.sum())), min(visits_high, int(high.sum()))
    if visits_low > visits_high or (low > high).any():
        return None
    low, high = (
        np.maximum(low, visits_low - (high.sum() - high)),
        np.minimum(high, visits_high - (low.sum() - low)),
    )
    group_of, low, high = _split_full_groups(group_of, low, high, members)
    return Network(
        costs=costs,
        size=size,
        group_of=group_of.astype(np.int32),
        group_low=low.astype(np.int32),
        group_high=high.astype(np.int32),
        visits_low=visits_low,
        visits_high=visits_high,
        mode_rule=shape.mode_rule,
        zone=_zones(shape, group_of, high),
        depot=shape.start if shape.closed else dummy,
        salesmen=shape.salesmen,
        max_stops=max_stops if shape.salesmen > 1 else size,
        dummy=dummy,
        first=NONE if shape.closed else shape.start,
        last=shape.end,
    )


def one_city_walks(shape: Shape, most: int) -> list[Walk]:
    """Up to `most` of the plans that stay in one city. No search lists these."""
    if shape.visits_low > 1 or shape.salesmen > 1 or shape.group_low.sum() > 1:
        return []
    welcome = np.append(shape.group_high, 1) > 0  # the last entry serves NONE
    if shape.group_low.any():
        welcome &= np.append(shape.group_low, 0) > 0
    allowed = welcome[shape.group_of]
    for city in (shape.start, shape.end):
        if city != NONE:
            allowed &= np.arange(shape.city_count) == city
    no_modes = np.zeros(0, np.int32)
    return [Walk(np.array([c], np.int32), no_modes, 0.0) for c in np.flatnonzero(allowed)[:most]]


def walk_of(network: Network, routes: Sequence[Route]) -> Walk:
    """A lawful plan of two or more cities as a walk. The inverse of `routes_of_walk`."""
    nodes = np.concatenate([cities for cities, _ in routes]).astype(np.int32)
    modes = np.concatenate([modes for _, modes in routes]).astype(np.int32)
    if network.dummy != NONE:
        nodes = np.insert(nodes, 0, network.dummy)
        modes = np.pad(modes, 1, constant_values=NONE)
    elif network.depot != NONE and nodes[0] != network.depot:
        turn = -int(np.argmax(nodes == network.depot))
        nodes, modes = np.roll(nodes, turn), np.roll(modes, turn)
    return Walk(nodes, modes, math.fsum(network.leg_costs(nodes, modes).tolist()))


def routes_of_walk(shape: Shape, walk: Walk) -> list[Route]:
    """One route per salesman, in an order that does not depend on how the walk was found."""
    nodes, modes = walk.nodes.tolist(), walk.modes.tolist()
    if not modes:
        return [(nodes, modes)]
    if not shape.closed:
        return [(nodes[1:], modes[1:-1])]
    if shape.start == NONE:
        turn = 0 if shape.mode_rule == "ordered" else int(walk.nodes.argmin())
        return [(nodes[turn:] + nodes[:turn], modes[turn:] + modes[:turn])]
    starts = np.flatnonzero(walk.nodes == shape.start).tolist()
    ends = [*starts[1:], len(nodes)]
    return sorted((nodes[a:b], modes[a:b]) for a, b in zip(starts, ends, strict=True))


def _max_stops(shape: Shape) -> int:
    """The most cities in one tour, `start` not counted."""
    if shape.mode_rule != "ordered":
        return shape.max_stops
    cities = shape.mode_count + (not shape.closed)
    return min(shape.max_stops, cities - (shape.start != NONE))


def _visits(shape: Shape, max_stops: int) -> tuple[int, int]:
    low = max(shape.visits_low, shape.salesmen + 1)
    high = min(shape.visits_high, shape.salesmen * max_stops + (shape.start != NONE))
    if shape.mode_rule == "distinct":
        legs_beyond_visits = shape.salesmen - 1 if shape.closed else -1
        high = min(high, shape.mode_count - legs_beyond_visits)
    if shape.mode_rule == "change" and shape.mode_count == 1:
        high = min(high, 1 if shape.closed else 2)
    is_ring = shape.closed and shape.start == NONE
    if shape.mode_rule == "change" and shape.mode_count == 2 and is_ring:
        low, high = low + low % 2, high - high % 2  # two modes alternate only round an even ring
    return low, high


def _groups_of_all(shape: Shape, size: int, required: list[int]) -> tuple[Longs, Longs, Longs]:
    """Groups for all nodes: one more for the ungrouped, and one for each required node."""
    group_of = np.full(size, len(shape.group_low), np.int64)
    group_of[: shape.city_count] = np.where(
        shape.group_of == NONE, len(shape.group_low), shape.group_of
    )
    low = np.array([*shape.group_low.tolist(), 0] + [1] * len(required), np.int64)
    high = np.array([*shape.group_high.tolist(), size] + [1] * len(required), np.int64)
    for own_group, node in enumerate(required, start=len(shape.group_low) + 1):
        low[group_of[node]] -= 1
        high[group_of[node]] -= 1
        group_of[node] = own_group
    return group_of, np.maximum(low, 0), high


def _split_full_groups(
    group_of: Longs, low: Longs, high: Longs, members: Longs
) -> tuple[Longs, Longs, Longs]:
    """Drop groups that get no visit, and split those whose every node is visited."""
    full = (low == members) & (members > 1)
    kept = (high > 0) & ~full
    renumbered = np.where(kept, np.cumsum(kept) - 1, NONE)[group_of]
    alone = np.flatnonzero(full[group_of])
    renumbered[alone] = kept.sum() + np.arange(len(alone))
    ones = np.ones(len(alone), np.int64)
    return renumbered, np.concatenate((low[kept], ones)), np.concatenate((high[kept], ones))


def _zones(shape: Shape, group_of: Longs, high: Longs) -> Ints:
    """One zone per node, but one per group where no leg may stay inside that group."""
    size = len(group_of)
    zone = np.where(high[group_of] == 1, size + group_of, np.arange(size))
    if not shape.within_group:
        grouped = np.flatnonzero(shape.group_of != NONE)
        zone[grouped] = size + len(high) + shape.group_of[grouped]
    return zone.astype(np.int32)
