"""From a problem's rules to a network, and between their two forms of a plan."""

import math
from collections.abc import Sequence

import numpy as np

from lexitour.engine.network import Network, Walk
from lexitour.model.arrays import Ints, Longs
from lexitour.model.costs import Costs
from lexitour.model.plans import Route
from lexitour.model.rules import NONE, Rules


def network_of(rules: Rules, costs: Costs) -> Network | None:
    """The network of all plans with two or more cities, or None where counting leaves none."""
    dummy = NONE if rules.closed else rules.city_count
    size = rules.city_count + (dummy != NONE)
    max_stops = _max_stops(rules)
    visits_low, visits_high = (end + (dummy != NONE) for end in _visits(rules, max_stops))

    required = [node for node in (rules.start, rules.end, dummy) if node != NONE]
    group_of, low, high = _groups_of_all(rules, size, required)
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
        mode_rule=rules.mode_rule,
        zone=_zones(rules, group_of, high),
        depot=rules.start if rules.closed else dummy,
        salesmen=rules.salesmen,
        max_stops=max_stops if rules.salesmen > 1 else size,
        dummy=dummy,
        first=NONE if rules.closed else rules.start,
        last=rules.end,
    )


def one_city_walks(rules: Rules, most: int) -> list[Walk]:
    """Up to `most` of the plans that stay in one city. No search lists these."""
    if rules.visits_low > 1 or rules.salesmen > 1 or rules.group_low.sum() > 1:
        return []
    welcome = np.append(rules.group_high, 1) > 0  # the last entry serves NONE
    if rules.group_low.any():
        welcome &= np.append(rules.group_low, 0) > 0
    allowed = welcome[rules.group_of]
    for city in (rules.start, rules.end):
        if city != NONE:
            allowed &= np.arange(rules.city_count) == city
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


def routes_of_walk(rules: Rules, walk: Walk) -> list[Route]:
    """One route per salesman, in an order that does not depend on how the walk was found."""
    nodes, modes = walk.nodes.tolist(), walk.modes.tolist()
    if not modes:
        return [(nodes, modes)]
    if not rules.closed:
        return [(nodes[1:], modes[1:-1])]
    if rules.start == NONE:
        turn = 0 if rules.mode_rule == "ordered" else int(walk.nodes.argmin())
        return [(nodes[turn:] + nodes[:turn], modes[turn:] + modes[:turn])]
    starts = np.flatnonzero(walk.nodes == rules.start).tolist()
    ends = [*starts[1:], len(nodes)]
    return sorted((nodes[a:b], modes[a:b]) for a, b in zip(starts, ends, strict=True))


def _max_stops(rules: Rules) -> int:
    """The most cities in one tour, `start` not counted."""
    if rules.mode_rule != "ordered":
        return rules.max_stops
    cities = rules.mode_count + (not rules.closed)
    return min(rules.max_stops, cities - (rules.start != NONE))


def _visits(rules: Rules, max_stops: int) -> tuple[int, int]:
    low = max(rules.visits_low, rules.salesmen + 1)
    high = min(rules.visits_high, rules.salesmen * max_stops + (rules.start != NONE))
    if rules.mode_rule == "distinct":
        legs_beyond_visits = rules.salesmen - 1 if rules.closed else -1
        high = min(high, rules.mode_count - legs_beyond_visits)
    if rules.mode_rule == "change" and rules.mode_count == 1:
        high = min(high, 1 if rules.closed else 2)
    is_ring = rules.closed and rules.start == NONE
    if rules.mode_rule == "change" and rules.mode_count == 2 and is_ring:
        low, high = low + low % 2, high - high % 2  # two modes alternate only round an even ring
    return low, high


def _groups_of_all(rules: Rules, size: int, required: list[int]) -> tuple[Longs, Longs, Longs]:
    """Groups for all nodes: one more for the ungrouped, and one for each required node."""
    group_of = np.full(size, len(rules.group_low), np.int64)
    group_of[: rules.city_count] = np.where(
        rules.group_of == NONE, len(rules.group_low), rules.group_of
    )
    low = np.array([*rules.group_low.tolist(), 0] + [1] * len(required), np.int64)
    high = np.array([*rules.group_high.tolist(), size] + [1] * len(required), np.int64)
    for own_group, node in enumerate(required, start=len(rules.group_low) + 1):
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


def _zones(rules: Rules, group_of: Longs, high: Longs) -> Ints:
    """One zone per node, but one per group where no leg may stay inside that group."""
    size = len(group_of)
    zone = np.where(high[group_of] == 1, size + group_of, np.arange(size))
    if not rules.within_group:
        grouped = np.flatnonzero(rules.group_of != NONE)
        zone[grouped] = size + len(high) + rules.group_of[grouped]
    return zone.astype(np.int32)
