"""Build a network's `RouteData`, in pieces short enough for the clock to be read between them."""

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
    TIE_BREAKER,
    RouteData,
)
from lexitour.heuristic.routes.limits import Limit, limits_of
from lexitour.heuristic.routes.near import fill_near_lists
from lexitour.heuristic.routes.rows import RowList, metric_of, rows_of
from lexitour.heuristic.routes.sequence_tables import clock_tables, order_tables
from lexitour.model.arrays import Flags, Floats2D, Floats3D, Ints, Ints2D, Longs, Record, Records
from lexitour.model.costs import Costs, MetricCosts, TariffCosts
from lexitour.model.shape import NONE

_NEAR = 48
"""The length of a near list. Most of it may be unvisited."""
_MOST_TABLED = 600
"""Stops. A larger table of distances would miss the cache more often than it saves arithmetic."""
_SAMPLE = 300
"""Nodes, whose legs show how large each quantity's amounts are."""


def build_data(network: Network, value: float | None = None) -> Steps[RouteData]:
    """Given a `value`, for plans that are no worse than that, with the least tie-breaker."""
    cost = network.shape.amounts.get("cost")
    if cost is not None and isinstance(cost.on_legs, TariffCosts):
        network = replace(network, costs=cost.on_legs)  # and not their table, made for proofs
    limits = limits_of(network, value)
    metric = metric_of(network.costs)
    stores: list[Costs] = []
    quantities = np.zeros(len(limits), QUANTITY)
    for quantity, limit in zip(quantities, limits, strict=True):
        quantity["limit"], quantity["per_tour"] = limit.high, limit.is_per_tour
        quantity["is_count"], quantity["has_waits"] = limit.amounts.on_legs is None, limit.has_waits
        quantity["column"] = _column(limit.amounts.on_legs, metric, stores)
    clock = network.shape.clock
    time_column = _column(clock.durations, metric, stores) if clock else 0
    rows = yield from rows_of(network, stores)
    places, groups, members = _places(network, metric)
    fixed_legs, fixed_at = _fixed_legs(network)
    on_changes = _on_changes(network, limits)
    flags = _flags(network, metric, rows, fixed_legs)
    _count_stops(flags, network, places)
    flags["time_column"], roles = time_column, [limit.role for limit in limits]
    for role in ("lateness", "disorder", "balance"):
        flags[role] = roles.index(role) if role in roles else NONE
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
        **clock_tables(network, places["node"], rows.departs, time_column),
        **order_tables(network),
    )
    yield 200_000 + 50 * network.size
    _gauge(data, network, limits)
    yield from fill_near_lists(data, metric)
    _gauge(data, network, limits)
    yield 200_000
    return data


def _column(store: Costs | None, metric: MetricCosts | None, stores: list[Costs]) -> int:
    """Add a store to the list, unless it is there, or follows from the distance."""
    if store is None or (metric is not None and metric_of(store) == metric):
        return 0
    stores += [store] * all(store is not known for known in stores)
    return 1 + [store is known for known in stores].index(True)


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
    flags["timed"] = network.shape.clock is not None
    flags["sequenced"] = flags["timed"] or network.shape.order is not None
    is_symmetric = rows.is_symmetric and fixed_legs["either_way"].all()
    flags["symmetric"] = is_symmetric and not flags["sequenced"]
    flags["choosy"] = network.visits_low < np.count_nonzero(network.group_of != NONE)
    flags["city_count"], flags["mode_count"] = network.costs.city_count, network.mode_count
    flags["columns"], flags["width"] = rows.values.shape[1], min(_NEAR, network.size - 1)
    for field in ("dummy", "first", "last"):
        flags[field] = getattr(network, field)
    return flags


def _count_stops(flags: Record, network: Network, places: Records) -> None:
    """Every depot is a stop of every plan, but a base that may make no tour is not."""
    depots, bases = np.flatnonzero(places["is_depot"]), network.shape.bases
    flags["salesmen"], flags["depot"] = max(len(depots), 1), depots[0] if len(depots) else NONE
    flags["bases"] = np.count_nonzero(depots < network.size)
    further = flags["salesmen"] - max(len(bases), 1)
    flags["fewest"] = max(network.visits_low, len(bases) + 1) + further
    flags["most"] = network.visits_high + further


def _tours(network: Network) -> tuple[Longs, Flags]:
    """Each tour's depot, and whether it may idle: every base's first tour, then their second."""
    if not network.shape.has_open_team:
        count = network.salesmen * (network.depot != NONE)
        return np.full(count, network.depot), np.zeros(count, np.bool_)
    cities, lows, highs = np.array(sorted(network.shape.bases)).T
    ranks, bases = np.nonzero(np.arange(highs.max())[:, None] < highs)
    return cities[bases], ranks >= lows[bases]


def _places(network: Network, metric: MetricCosts | None) -> tuple[Records, Records, Ints]:
    """With the groups and their members. Two more groups hold the copies and the unusable."""
    homes, may_idle = _tours(network)
    originals = np.unique(homes)
    copies, group_count = len(homes) - len(originals), len(network.group_low)
    nodes = np.append(np.arange(network.size), homes[len(originals) :])
    places = np.zeros(len(nodes), PLACE)
    places["node"], places["zone"] = nodes, network.zone[nodes]
    group_of = np.where(network.group_of == NONE, group_count + 1, network.group_of)
    group_of[[base.city for base in network.shape.bases if base.high == 0]] = group_count + 1
    places["group"] = np.append(group_of, np.full(copies, group_count))
    places["is_depot"] = np.isin(nodes, originals)
    places["may_idle"][places["is_depot"]] = may_idle
    places["stays"] = places["is_depot"] | (nodes == network.first) | (nodes == network.last)
    if metric is not None:
        for axis, row in zip("xyz", geometry.positions(metric), strict=True):
            places[axis] = row.take(nodes, mode="clip")  # the dummy may lie anywhere
    groups = np.zeros(group_count + 2, GROUP)
    groups["size"][:group_count] = np.bincount(group_of, minlength=group_count)[:group_count]
    groups["low"][:-1] = np.append(np.minimum(network.group_low, groups["size"][:-2]), copies)
    groups["high"][:-1] = np.append(network.group_high, copies)
    groups["start"] = np.cumsum(groups["size"]) - groups["size"]
    members = np.argsort(group_of, kind="stable")[: groups["size"].sum()]
    return places, groups, members.astype(np.int32)


def _fixed_legs(network: Network) -> tuple[Records, Ints2D]:
    legs = [leg for rule in network.side_rules for leg in rule.fixed_legs()]
    bases = [base.city for base in network.shape.bases]
    touching: dict[int, list[int]] = {}
    for index, leg in enumerate(legs):
        for node in {leg.tail, leg.head} - {network.depot, *bases}:
            touching.setdefault(node, []).append(index)
    fixed_at = np.full((network.size, max(map(len, touching.values()), default=0)), NONE, np.int32)
    for node, indices in touching.items():
        fixed_at[node, : len(indices)] = indices
    rows = [tuple(leg._replace(mode=NONE) if leg.mode is None else leg) for leg in legs]
    return np.array(rows, FIXED_LEG), fixed_at


def _on_stops(network: Network, limits: list[Limit]) -> Floats2D:
    table = np.zeros((network.size, len(limits)))
    for index, (amounts, *_) in enumerate(limits):
        if amounts.on_cities is not None:
            table[: len(amounts.on_cities), index] = amounts.sign * amounts.on_cities
    return table


def _on_ways(
    network: Network, limits: list[Limit], quantities: Records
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


def _on_changes(network: Network, limits: list[Limit]) -> Floats3D:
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


def _gauge(data: RouteData, network: Network, limits: list[Limit]) -> None:
    """Set each quantity's sizes: from the shortest legs, once the near lists show them."""
    costs, ways = network.costs, np.arange(network.costs.mode_count)
    tails = np.arange(costs.city_count)[:: 1 + costs.city_count * len(ways) // (3 * _SAMPLE), None]
    heads = data.near[tails[:, 0], :5]
    if (heads == NONE).all():
        heads = (tails + np.linspace(1, costs.city_count - 1, 5).astype(int)) % costs.city_count
    legs = np.broadcast_arrays(tails[..., None], np.maximum(heads, 0)[..., None], ways)
    exist = costs.lookup(*legs) < np.inf
    for index, limit in enumerate(limits):
        amounts = network.shape.amounts["time"] if limit.role == "lateness" else limit.amounts
        on_legs = np.abs(amounts.of_legs(*(part[exist] for part in legs)))
        on_stops = np.abs(data.on_stops[:, index])
        changes = np.abs(data.on_changes[..., index]).max() if len(data.on_changes) else 0.0
        largest = on_stops.max() + changes + (amounts.on_legs.largest if amounts.on_legs else 0.0)
        largest += 0.0 if amounts.on_modes is None else np.abs(amounts.on_modes).max()
        typical = (on_legs.mean() if len(on_legs) else 0.0) + on_stops.mean()
        typical += changes * (index == TIE_BREAKER)  # which must never outweigh the objective
        data.quantities[index]["typical"] = typical or largest or 1.0
        data.quantities[index]["largest"] = largest or float(index == OBJECTIVE or bool(limit.role))
