"""From a problem's rules to a network, and between their two forms of a plan."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from lexitour.core.network import Network, Walk, is_broken
from lexitour.core.presolve import presolve
from lexitour.model.amounts import Amounts
from lexitour.model.arrays import Ints, Longs
from lexitour.model.costs import TariffCosts
from lexitour.model.placed import Route
from lexitour.model.problem import Problem
from lexitour.model.rule import beyond
from lexitour.model.shape import NONE, Shape
from lexitour.rules.balance import Balance
from lexitour.rules.bases import Bases
from lexitour.rules.change import Change
from lexitour.rules.distinct import Distinct
from lexitour.rules.ends import End, Start
from lexitour.rules.groups import Groups, Quotas
from lexitour.rules.objective import Objective
from lexitour.rules.ordered import Ordered
from lexitour.rules.pass_through import PassThrough
from lexitour.rules.quantities import Quantities
from lexitour.rules.required import Required
from lexitour.rules.salesmen import Salesmen
from lexitour.rules.stops import Stops
from lexitour.rules.visits import Visits
from lexitour.rules.within_group import WithinGroup

COUNTS = (Visits, Groups, Quotas, Required)
"""The rules that a network's groups and its range of visits express in full."""
BUILT_IN = (
    *(*COUNTS, Start, End, Salesmen, Bases, Stops),
    *(Change, Distinct, Ordered, WithinGroup, Quantities, Objective, Balance, PassThrough),
)
"""The rules that a network expresses in full. Every plan on offer is tested against the others."""
_MOST_TABULATED = 12_000_000  # legs; the engines for proofs take no more


def network_of(problem: Problem) -> Network | None:
    """The network of all plans with two or more cities, or None where counting leaves none.

    Raises `Infeasible` where counting shows why there is no plan at all.
    """
    scope = presolve(problem)
    shape, capacity = scope.shape, scope.capacity
    dummy = NONE if shape.closed else shape.city_count
    extra = int(dummy != NONE)
    size = shape.city_count + extra
    visits_low, visits_high = max(scope.floor, 2), scope.ceiling
    if scope.is_even:
        visits_low, visits_high = visits_low + visits_low % 2, visits_high - visits_high % 2
    visits_low, visits_high = visits_low + extra, visits_high + extra
    group_of, low, high = _groups_of_all(shape, size, [*shape.mandatory, *[dummy] * extra])
    members = np.bincount(group_of, minlength=len(low))
    high = np.minimum(high, members)
    visits_low, visits_high = max(visits_low, int(low.sum())), min(visits_high, int(high.sum()))
    if visits_low > visits_high or (low > high).any():
        return None
    low, high = (
        np.maximum(low, visits_low - (high.sum() - high)),
        np.minimum(high, visits_high - (low.sum() - low)),
    )
    if shape.has_open_team:
        shape = _with_room_for_tours(shape, visits_high)
    group_of, low, high = _split_full_groups(group_of, low, high, members)
    costs, objective = problem._costs, _objective(shape)
    if isinstance(costs, TariffCosts) and costs.leg_count <= _MOST_TABULATED:
        costs = costs.as_matrices()
    return Network(
        costs=costs,
        objective=objective,
        tie_breaker=None
        if shape.objective == "cost" and not shape.balance
        else shape.amounts["cost"],
        shape=replace(
            shape, visits_low=visits_low - extra, visits_high=visits_high - extra, capacity=capacity
        ),
        rules=problem._binding,
        side_rules=(side_rules := beyond(BUILT_IN, problem._binding)),
        resources=tuple(each for rule in side_rules for each in rule.resources(shape)),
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
        capacity=capacity if shape.bases else size,
        dummy=dummy,
        first=NONE if shape.closed else shape.start,
        last=shape.end,
    )


def one_city_walks(problem: Problem, most: int) -> list[Walk]:
    """Up to `most` of the plans that stay in one city. No search lists these."""
    shape = problem._shape
    if shape.visits_low > 1 or shape.bases or shape.fewest_visits > 1:
        return []
    welcome = np.append(shape.group_high, 1) > 0  # the last entry serves NONE
    if shape.group_low.any():
        welcome &= np.append(shape.group_low, 0) > 0
    cities = np.array(shape.mandatory or range(shape.city_count))
    cities = cities[welcome[shape.group_of[cities]]]
    if (goal := shape.to_minimise).on_cities is not None:
        cities = cities[np.argsort(goal.sign * goal.on_cities[cities], kind="stable")]
    lawful = (
        city for city in cities.tolist() if not is_broken(problem._binding, [([city], [])], shape)
    )
    return [one_city_walk(shape, city) for city in islice(lawful, most)]


def one_city_walk(shape: Shape, city: int) -> Walk:
    value = shape.to_minimise.total([([city], [])], is_ring=False)
    price = 0.0 if shape.objective == "cost" else shape.amounts["cost"].total([([city], [])], False)
    return Walk(np.array([city], np.int32), np.zeros(0, np.int32), value, price)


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
    return network.walk(nodes, modes)


def _with_room_for_tours(shape: Shape, visits: int) -> Shape:
    """Each tour takes a city besides the bases."""
    most = min(shape.salesmen, visits - len(shape.bases))
    spare = most - sum(base.low for base in shape.bases)
    bases = tuple(base._replace(high=min(base.high, base.low + spare)) for base in shape.bases)
    if len(bases) == 1:
        bases = (bases[0]._replace(low=max(bases[0].low, 1)),)
    return replace(shape, salesmen=most, bases=bases)


def _objective(shape: Shape) -> Amounts | None:
    goal = shape.to_minimise
    is_plain = shape.objective == "cost" and goal.on_cities is None and goal.on_changes is None
    return None if is_plain else goal


def _groups_of_all(shape: Shape, size: int, mandatory: list[int]) -> tuple[Longs, Longs, Longs]:
    """Groups for all nodes: one more for the ungrouped, and one for each mandatory node."""
    group_of = np.full(size, len(shape.group_low), np.int64)
    group_of[: shape.city_count] = np.where(
        shape.group_of == NONE, len(shape.group_low), shape.group_of
    )
    low = np.array([*shape.group_low.tolist(), 0] + [1] * len(mandatory), np.int64)
    high = np.array([*shape.group_high.tolist(), size] + [1] * len(mandatory), np.int64)
    for own_group, node in enumerate(mandatory, start=len(shape.group_low) + 1):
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
