"""Build a network's `RouteData`, in pieces short enough for the clock to be read between them."""

import math
from dataclasses import replace

import numpy as np

from lexitour.core import geometry
from lexitour.core.network import Network
from lexitour.heuristic.pacing import Steps
from lexitour.heuristic.routes.data import (
    FAULTS,
    FIXED_LEG,
    FLAGS,
    GROUP,
    MISSING,
    OBJECTIVE,
    PLACE,
    QUANTITY,
    REAL,
    RouteData,
)
from lexitour.heuristic.routes.near import fill_near_lists
from lexitour.heuristic.routes.rows import RowList, metric_of, rows_of
from lexitour.model.amounts import Amounts, Resource
from lexitour.model.arrays import Floats2D, Floats3D, Ints, Ints2D, Record, Records
from lexitour.model.costs import Costs, MetricCosts, TariffCosts
from lexitour.model.errors import LexitourError
from lexitour.model.shape import NONE

_NEAR = 48
"""The length of a near list. Most of it may be unvisited."""
_MOST_TABLED = 600
"""Stops. A larger table of distances would miss the cache more often than it saves arithmetic."""
_SAMPLE = 300
"""Nodes, whose legs show how large each quantity's amounts are."""


def build_data(network: Network) -> Steps[RouteData]:
    if network.shape.has_open_team or network.shape.balance:
        raise LexitourError("the heuristic takes no bases, range of salesmen or balance")
    cost = network.shape.amounts.get("cost")
    if cost is not None and isinstance(cost.on_legs, TariffCosts):
        network = replace(network, costs=cost.on_legs)  # and not their table, made for proofs
    limits = limits_of(network)
    metric = metric_of(network.costs)
    stores: list[Costs] = []
    quantities = np.zeros(len(limits), QUANTITY)
    for quantity, (amounts, _, high, is_per_tour) in zip(quantities, limits, strict=True):
        store = amounts.on_legs
        quantity["limit"], quantity["per_tour"] = high, is_per_tour
        quantity["is_count"] = store is None
        if store is not None and (metric is None or metric_of(store) != metric):
            stores += [store] * all(store is not known for known in stores)
            quantity["column"] = 1 + [store is known for known in stores].index(True)
    rows = yield from rows_of(network, stores)
    places, groups, members = _places(network, metric)
    fixed_legs, fixed_at = _fixed_legs(network)
    on_changes = _on_changes(network, limits)
    flags = _flags(network, metric, rows, fixed_legs)
    flags["has_changes"], flags["fixed_width"] = len(on_changes) > 0, fixed_at.shape[1]
    flags["chained"] = flags["ordered"] or (flags["has_changes"] and not flags["distinct"])
    fixed, rates = _on_ways(network, limits, quantities)
    modes = np.arange(network.costs.mode_count) % network.mode_count
    data = RouteData(
        flags=flags,
        places=places,
        groups=groups,
        members=members,
        depots=np.flatnonzero(places["is_depot"]).astype(np.int32),
        near=np.full((network.size, flags["width"]), NONE, np.int32),
        quantities=quantities,
        on_stops=_on_stops(network, limits)[places["node"]],
        on_changes=on_changes,
        fixed=fixed,
        rates=rates,
        mode_of=np.concatenate(([network.mode_count] * REAL, modes)).astype(np.int32),
        way_of=rows.way_of,
        values=rows.values,
        starts=rows.starts,
        heads=rows.heads,
        distances=(yield from _distances(network, metric, places["node"])),
        fixed_legs=fixed_legs,
        fixed_at=fixed_at,
    )
    yield 200_000 + 50 * network.size
    _gauge(data, network, limits)
    yield from fill_near_lists(data, metric)
    _gauge(data, network, limits)
    yield 200_000
    return data


def limits_of(network: Network) -> list[Resource]:
    """The quantities, each with an upper limit only: a lower one limits the negated amounts."""
    nothing = Amounts(network.mode_count)
    objective = network.objective or replace(nothing, on_legs=network.costs)
    limits = [
        Resource(amounts, -math.inf, high, False)
        for amounts, high in ((objective, 0), (network.tie_breaker or nothing, 0), (nothing, 0.5))
    ]
    for resource in network.resources:
        if resource.high < math.inf:
            limits.append(resource)
        if resource.low > -math.inf:
            negated = replace(resource.amounts, sign=-resource.amounts.sign)
            limits.append(resource._replace(amounts=negated, high=-resource.low))
    if network.capacity < network.visits_high - network.salesmen:
        stops = replace(nothing, on_cities=1.0 * (np.arange(network.size) != network.depot))
        limits.append(Resource(stops, -math.inf, network.capacity, True))
    return limits


def _flags(
    network: Network, metric: MetricCosts | None, rows: RowList, fixed_legs: Records
) -> Record:
    flags = np.zeros(1, FLAGS)[0]
    flags["metric"] = NONE
    if metric is not None:
        kind, flags["scale"], flags["offset"] = geometry.RULERS[metric.metric]
        flags["metric"], flags["turn"] = kind.value, geometry.full_turn(metric.metric)
    flags["listed"], flags["has_ways"] = len(rows.starts) > 0, rows.has_ways
    flags["distinct"] = network.mode_rule == "distinct"
    flags["ordered"] = network.mode_rule == "ordered"
    is_special = flags["listed"] or flags["has_ways"] or flags["distinct"] or len(fixed_legs)
    flags["uniform"] = not is_special and network.dummy == NONE
    flags["symmetric"] = rows.is_symmetric and fixed_legs["either_way"].all()
    flags["choosy"] = network.visits_low < np.count_nonzero(network.group_of != NONE)
    flags["city_count"], flags["mode_count"] = network.costs.city_count, network.mode_count
    flags["columns"], flags["width"] = rows.values.shape[1], min(_NEAR, network.size - 1)
    flags["fewest"] = network.visits_low + network.salesmen - 1
    flags["most"] = network.visits_high + network.salesmen - 1
    for field in ("salesmen", "depot", "dummy", "first", "last"):
        flags[field] = getattr(network, field)
    return flags


def _places(network: Network, metric: MetricCosts | None) -> tuple[Records, Records, Ints]:
    """With the groups and their members. Two more groups hold the copies and the unusable."""
    copies, group_count = network.salesmen - 1, len(network.group_low)
    nodes = np.append(np.arange(network.size), np.full(copies, network.depot))
    places = np.zeros(len(nodes), PLACE)
    places["node"], places["zone"] = nodes, network.zone[nodes]
    group_of = np.where(network.group_of == NONE, group_count + 1, network.group_of)
    places["group"] = np.append(group_of, np.full(copies, group_count))
    places["is_depot"] = nodes == network.depot
    places["stays"] = places["is_depot"] | (nodes == network.first) | (nodes == network.last)
    if metric is not None:
        for axis, row in zip("xyz", geometry.positions(metric), strict=True):
            places[axis] = row.take(nodes, mode="clip")  # the dummy may lie anywhere
    groups = np.zeros(group_count + 2, GROUP)
    groups["low"][:-1] = np.append(network.group_low, copies)
    groups["high"][:-1] = np.append(network.group_high, copies)
    groups["size"][:group_count] = np.bincount(group_of, minlength=group_count)[:group_count]
    groups["start"] = np.cumsum(groups["size"]) - groups["size"]
    members = np.argsort(group_of, kind="stable")[: groups["size"].sum()]
    return places, groups, members.astype(np.int32)


def _fixed_legs(network: Network) -> tuple[Records, Ints2D]:
    legs = [leg for rule in network.side_rules for leg in rule.fixed_legs()]
    touching: dict[int, list[int]] = {}
    for index, leg in enumerate(legs):
        for node in {leg.tail, leg.head} - {network.depot}:
            touching.setdefault(node, []).append(index)
    fixed_at = np.full((network.size, max(map(len, touching.values()), default=0)), NONE, np.int32)
    for node, indices in touching.items():
        fixed_at[node, : len(indices)] = indices
    rows = [tuple(leg._replace(mode=NONE) if leg.mode is None else leg) for leg in legs]
    return np.array(rows, FIXED_LEG), fixed_at


def _on_stops(network: Network, limits: list[Resource]) -> Floats2D:
    table = np.zeros((network.size, len(limits)))
    for index, (amounts, *_) in enumerate(limits):
        if amounts.on_cities is not None:
            table[: len(amounts.on_cities), index] = amounts.sign * amounts.on_cities
    return table


def _on_ways(
    network: Network, limits: list[Resource], quantities: Records
) -> tuple[Floats2D, Floats2D]:
    """The fixed parts and the rates."""
    ways = np.arange(network.costs.mode_count)
    fixed, rates = np.zeros((2, REAL + len(ways), len(limits)))
    fixed[MISSING, FAULTS] = 1.0
    for index, (amounts, *_) in enumerate(limits):
        store = amounts.on_legs
        if isinstance(store, TariffCosts) and quantities[index]["column"] == 0:
            fixed[REAL:, index], rates[REAL:, index] = store.fixed, store.rates
        elif store is not None:
            rates[REAL:, index] = 1.0
        if amounts.on_modes is not None:
            fixed[REAL:, index] += amounts.on_modes[ways % network.mode_count]
        fixed[:, index] *= amounts.sign
        rates[:, index] *= amounts.sign
    return fixed, rates


def _on_changes(network: Network, limits: list[Resource]) -> Floats3D:
    """Empty where no change counts."""
    modes, costs = network.mode_count, network.shape.change_costs
    is_counted = any(limit.amounts.on_changes is not None for limit in limits)
    if not is_counted and costs is None and network.mode_rule != "change":
        return np.zeros((0, 0, 0))
    table = np.zeros((modes + 1, modes + 1, len(limits)))
    for index, (amounts, *_) in enumerate(limits):
        if amounts.on_changes is not None:
            table[:-1, :-1, index] = amounts.sign * amounts.on_changes
    forbidden = np.eye(modes, dtype=np.bool_) & (network.mode_rule == "change")
    if costs is not None:
        forbidden |= costs == np.inf
    table[:-1, :-1][forbidden] = np.arange(len(limits)) == FAULTS
    return table


def _distances(network: Network, metric: MetricCosts | None, nodes: Ints) -> Steps[Floats2D]:
    count = len(nodes) if metric is not None and len(nodes) <= _MOST_TABLED else 0
    table = np.zeros((count, count))
    cities = np.minimum(nodes, network.costs.city_count - 1)
    for first in range(0, count, 100):
        assert metric is not None
        lengths = metric.lookup(cities[first : first + 100, None], cities, 0)
        table[first : first + 100] = np.where(lengths < np.inf, lengths, 0.0)
        yield 15 * lengths.size
    return table


def _gauge(data: RouteData, network: Network, limits: list[Resource]) -> None:
    """Set each quantity's sizes: from the shortest legs, once the near lists show them."""
    costs, ways = network.costs, np.arange(network.costs.mode_count)
    tails = np.arange(costs.city_count)[:: 1 + costs.city_count * len(ways) // (3 * _SAMPLE), None]
    heads = data.near[tails[:, 0], :5]
    if (heads == NONE).all():
        heads = (tails + np.linspace(1, costs.city_count - 1, 5).astype(int)) % costs.city_count
    legs = np.broadcast_arrays(tails[..., None], np.maximum(heads, 0)[..., None], ways)
    exist = costs.lookup(*legs) < np.inf
    for index, (amounts, *_) in enumerate(limits):
        on_legs = np.abs(amounts.of_legs(*(part[exist] for part in legs)))
        on_stops = np.abs(data.on_stops[:, index])
        changes = np.abs(data.on_changes[..., index]).max() if len(data.on_changes) else 0.0
        largest = on_stops.max() + changes + (amounts.on_legs.largest if amounts.on_legs else 0.0)
        largest += 0.0 if amounts.on_modes is None else np.abs(amounts.on_modes).max()
        typical = (on_legs.mean() if len(on_legs) else 0.0) + on_stops.mean()
        data.quantities[index]["typical"] = typical or largest or 1.0
        data.quantities[index]["largest"] = largest or float(index == OBJECTIVE)
