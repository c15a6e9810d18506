"""The clock and the order, as the fields of `RouteData` that hold them."""

import math
from typing import Any

import numpy as np

from lexitour.core.network import Network
from lexitour.heuristic.routes.data import HOURS, REAL
from lexitour.model.arrays import Floats, Ints
from lexitour.model.costs import TariffCosts
from lexitour.model.shape import NONE


def clock_tables(network: Network, nodes: Ints, departs: Floats, column: int) -> dict[str, Any]:
    """For stops at these nodes. Moments count from a tour's beginning, to keep their digits."""
    shape, clock = network.shape, network.shape.clock
    if clock is None:
        empty = np.zeros((0, 2))
        return {
            "hours": np.zeros(0, HOURS),
            "windows": empty,
            "durations": empty,
            "departures": empty,
        }
    origin = clock.beginnings[shape.homes[0]]
    cities = np.where(nodes == network.dummy, shape.start, nodes)
    hours = np.zeros(len(nodes), HOURS)
    hours["first"], hours["end"] = clock.starts[cities], clock.starts[cities + 1]
    hours["stay"] = np.where(nodes == network.dummy, 0.0, clock.stays[cities])
    hours["begins"] = clock.beginnings[cities] - origin
    hours["due"] = hours["begins"] + shape.limits.get("time", math.inf)
    if shape.closed:
        hours["due"] = np.minimum(hours["due"], clock.lenient(clock.latest)[cities] - origin)
    durations = np.zeros((REAL + network.costs.mode_count, 2))
    durations[REAL:, 1] = 1.0
    if isinstance(clock.durations, TariffCosts) and column == 0:
        durations[REAL:] = np.column_stack((clock.durations.fixed, clock.durations.rates))
    return {
        "hours": hours,
        "windows": np.column_stack((clock.opens, clock.lenient(clock.closes))) - origin,
        "durations": durations,
        "departures": np.column_stack((departs, clock.lenient(departs))) - origin,
    }


def order_tables(network: Network) -> dict[str, Any]:
    """Pairs of groups stay so, since their pairs of cities could be very many."""
    shape, order, size = network.shape, network.shape.order, network.size
    group_classes, items = np.full(size * bool(order), NONE, np.int32), np.zeros(0, np.int32)
    starts = np.zeros((3, size + len(shape.group_low) + 1 if order else 0), np.int32)
    if order is not None:
        grouped = np.flatnonzero(np.isin(shape.group_of, order.groups))
        group_classes[grouped] = size + shape.group_of[grouped]
        first, second = np.concatenate((order.cities, size + order.groups)).T
        nodes = np.arange(size)
        members = np.append(nodes, group_classes[grouped]), np.append(nodes, grouped)
        for row, (owners, listed) in zip(
            starts, ((second, first), (first, second), members), strict=True
        ):
            row[:] = len(items) + np.searchsorted(np.sort(owners), np.arange(len(row)))
            items = np.append(items, listed[np.argsort(owners, kind="stable")].astype(np.int32))
    return {"group_classes": group_classes, "order_starts": starts, "order_items": items}
