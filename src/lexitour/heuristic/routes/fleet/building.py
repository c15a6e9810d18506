"""Tell whether a network is a vehicle routing problem, and build its `Fleet`."""

import math
from typing import NamedTuple

import numpy as np

from lexitour.core.network import Network
from lexitour.heuristic.pacing import Steps
from lexitour.heuristic.routes.data import RESOURCES, RouteData
from lexitour.heuristic.routes.fleet.data import (
    BASE,
    COST,
    FIELDS,
    LIMITS,
    SITE,
    TERMS,
    TIME,
    Fleet,
)
from lexitour.heuristic.routes.limits import limits_of
from lexitour.heuristic.routes.styles import TINY
from lexitour.model.amounts import Amounts
from lexitour.model.arrays import Flags, Floats, Floats2D, Ints2D, Records
from lexitour.model.costs import Costs, TariffCosts
from lexitour.model.rule import beyond
from lexitour.model.shape import NONE, Base
from lexitour.rules.budgets import Budgets
from lexitour.rules.windows import Windows

SUPPORTED = (Budgets, Windows)
"""Of the side rules."""

_MOST_TABLED = 600
"""Cities on coordinates. A larger table would miss the cache more often than it saves."""
_MOST_LISTED = 5000
_PIECE = 1 << 16


class Case(NamedTuple):
    fleet: Fleet
    limits: Floats  # of each tour
    typical: Floats  # what one city and a short leg add to each of those
    short_legs: Floats
    base_legs: Floats


def case_of(network: Network, data: RouteData) -> Steps[Case | None]:
    """None if the general kernel is needed."""
    if not _applies(network, data) or (roles := _roles(network)) is None:
        return None
    amounts, limits = roles
    flags, size, shape = data.flags, network.size, network.shape
    terms, sites = np.zeros(1, TERMS)[0], np.zeros(size, SITE)
    terms["timed"], terms["has_times"] = flags["timed"], amounts[TIME] is not None
    terms["is_time_the_value"], terms["balance"] = shape.has_waits(shape.objective), shape.balance
    for field, each in zip(FIELDS, amounts, strict=True):
        if each is not None and each.on_cities is not None:
            sites[field] = each.sign * each.on_cities
    is_base = data.places["is_depot"][:size]
    if flags["timed"]:
        sites["opens"], sites["closes"] = data.windows.T
        sites["opens"][is_base] = data.hours["begins"][:size][is_base]
        sites["closes"][is_base] = data.hours["due"][:size][is_base]
    stores = [each.on_legs if each is not None else None for each in amounts]
    cost_store, time_store = stores[COST], stores[TIME]
    assert cost_store is not None
    terms["fault"] = 8 * (size + 1) * (cost_store.largest + np.abs(sites["cost"]).max()) or 1.0
    terms["fixed_cost"], terms["cost_rate"] = _tariff(cost_store)
    terms["fixed_time"], terms["time_rate"] = _tariff(time_store)
    tables = [np.zeros((0, 0))] * 4
    if flags["listed"] or size <= _MOST_TABLED:
        tables = yield from _tables(network, cost_store, time_store, float(terms["fault"]))
    customers = np.setdiff1d(np.arange(size), shape.homes).astype(np.int32)
    near = _near_customers(data.near, is_base)
    keys = _sort_keys(network, sites, cost_store)
    bases = _bases(network)
    fleet = Fleet(
        terms, flags, data.places, sites, bases, data.depots, customers, near, keys, *tables
    )
    yield 100_000 + 300 * size
    short_legs, base_legs = _leg_sizes(fleet, stores)
    typical = short_legs + [abs(sites[field].mean()) for field in FIELDS]
    return Case(fleet, limits, np.where(typical > 0, typical, 1.0), short_legs, base_legs)


def _applies(network: Network, data: RouteData) -> bool:
    flags, shape, costs = data.flags, network.shape, network.costs
    is_routing = shape.closed and bool(flags["salesmen"] > 1 or flags["timed"])
    visits_all = network.visits_low == network.size and network.size - len(shape.homes) > TINY
    has_one_way = costs.mode_count == 1 and not (flags["has_changes"] or len(data.departures))
    has_one_window = not flags["timed"] or len(data.windows) == network.size
    if flags["listed"]:
        has_most_legs = network.size <= _MOST_LISTED and 2 * len(data.way_of) > network.size**2
    else:
        has_most_legs = network.size <= _MOST_TABLED or shape.within_group
    is_supported = network.mode_rule == "free" and not beyond(SUPPORTED, network.side_rules)
    return all((is_routing, visits_all, has_one_way, has_one_window, has_most_legs, is_supported))


def _roles(network: Network) -> tuple[list[Amounts | None], Floats] | None:
    """The amounts and the limit of the loads, the time and the cost, if four are enough."""
    shape, given = network.shape, limits_of(network)
    names = ["cost" if shape.has_waits(shape.objective) else shape.objective]
    if shape.maximizes or shape.amounts[names[0]].on_legs is None:
        return None
    amounts: list[Amounts | None] = [None] * LIMITS
    amounts[COST] = shape.amounts[names[0]]
    amounts[TIME] = shape.amounts["time"] if shape.clock else None
    limits = np.full(LIMITS, math.inf)
    for limit in given[RESOURCES:]:
        if limit.role:
            continue
        places = range(LIMITS) if limit.amounts.on_legs is None else (TIME,)
        same = [index for index in (TIME, COST) if amounts[index] is limit.amounts]
        free = same or [index for index in places if amounts[index] is None]
        if not free:
            return None
        amounts[free[0]], limits[free[0]] = limit.amounts, limit.high
    if shape.clock:
        limits[TIME] = math.inf  # it is in the bases' hours
    return amounts, limits


def _tariff(store: Costs | None) -> tuple[float, float]:
    if isinstance(store, TariffCosts):
        return float(store.fixed[0]), float(store.rates[0])
    return 0.0, float(store is not None)


def _tables(
    network: Network, cost_store: Costs, time_store: Costs | None, fault: float
) -> Steps[list[Floats2D]]:
    """Equal ones share their memory."""
    nodes = np.arange(network.size, dtype=np.int32)
    costs, times = np.zeros((len(nodes), len(nodes))), np.zeros((len(nodes), len(nodes)))
    step = max(_PIECE // len(nodes), 1)
    for first in range(0, len(nodes), step):
        tails, rows = nodes[first : first + step, None], slice(first, first + step)
        block = network.costs.lookup(tails, nodes, 0)
        exists = (network.zone[tails] != network.zone) & (block < np.inf)
        if cost_store is not network.costs:
            block = cost_store.lookup(tails, nodes, 0)
        costs[rows] = np.where(exists, block, fault)
        if time_store is not None:
            times[rows] = np.where(exists, time_store.lookup(tails, nodes, 0), 0.0)
        yield 10 * exists.size
    np.fill_diagonal(costs, 0.0)
    tables = [costs, _transposed(costs)]
    yield 2 * costs.size
    if time_store is None:
        return [*tables, times, times]  # untouched, so they take no memory
    return tables + (tables if np.array_equal(costs, times) else [times, _transposed(times)])


def _transposed(table: Floats2D) -> Floats2D:
    return table if np.array_equal(table, table.T) else table.T.copy()


def _near_customers(near: Ints2D, is_base: Flags) -> Ints2D:
    is_dropped = (near == NONE) | is_base[near]
    order = np.argsort(is_dropped, axis=1, kind="stable")
    return np.take_along_axis(np.where(is_dropped, np.int32(NONE), near), order, axis=1)


def _sort_keys(network: Network, sites: Records, costs: Costs) -> Floats2D:
    """Far cities first, as the first row; then as often as Christiaens and Vanden Berghe do."""
    nodes = np.arange(network.size)
    away = np.full(network.size, np.inf)
    for home in network.shape.homes:
        np.minimum(away, costs.lookup(home, nodes, 0), out=away)
    sizes = sites["load"] if sites["load"].any() else sites["time"]
    keys = [-away, -away, away] + [-sizes] * (4 if np.ptp(sizes[away < np.inf]) else 0)
    if network.shape.clock is not None:
        keys += [sites["closes"] - sites["opens"], sites["opens"], -sites["closes"]]
    return np.array(keys)


def _bases(network: Network) -> Records:
    shape = network.shape
    given = [base for base in sorted(shape.bases or [Base(shape.start, 1, 1)]) if base.high]
    bases = np.zeros(len(given), BASE)
    bases["low"], bases["high"] = np.array(given).T[1:]
    bases["first"] = np.cumsum(bases["high"]) - bases["high"]
    return bases


def _leg_sizes(fleet: Fleet, stores: list[Costs | None]) -> tuple[Floats, Floats]:
    """Of a short leg and of one from the nearest base, less what even the shortest has."""
    tails = fleet.customers[:: 1 + len(fleet.customers) // 300, None]
    homes, sizes = fleet.depots[: len(fleet.bases)], np.zeros((2, LIMITS))
    for index, store in enumerate(stores):
        if store is not None:
            short = store.lookup(tails, np.maximum(fleet.near[tails[:, 0], :6], 0), 0)
            long = store.lookup(homes, tails, 0).min(axis=1)
            short, long = (np.minimum(legs, store.largest) for legs in (short, long))
            sizes[1, index] = max(long.mean() - short.min(), 0.0)
            sizes[0, index] = max(short.mean() - short.min(), sizes[1, index] / 100) or 1.0
    return sizes[0], sizes[1]
