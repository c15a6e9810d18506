"""Fill the near lists, a few nodes at a time."""

import numpy as np

from lexitour.core import geometry
from lexitour.heuristic.data.geometry import curve_keys
from lexitour.heuristic.pacing import Steps
from lexitour.heuristic.routes.data import MISSING, NO, RouteData
from lexitour.heuristic.routes.penalties import cheapest, set_prices
from lexitour.heuristic.routes.plan import Plan, empty_plan
from lexitour.jit.decorators import kernel, subroutine
from lexitour.model.arrays import Floats2D, Ints
from lexitour.model.costs import MetricCosts

_MOST_PAIRED = 1000
"""Nodes on coordinates. Beyond, only those that are close on a space-filling curve are compared."""
_CURVES, _WINDOW = 4, 40
_PIECE = 1 << 15


def fill_near_lists(data: RouteData, metric: MetricCosts | None) -> Steps[None]:
    plan = empty_plan(data)
    plan.penalties["multiplier"] = 1 / data.quantities["typical"]
    prices = np.full(data.near.shape, np.inf)
    cities = data.members[data.members != data.flags["dummy"]]

    def scanned(order: Ints, window: int, pairs_each: int) -> Steps[None]:
        step = max(_PIECE // pairs_each, 1)
        for first in range(0, len(order), step):
            end = min(first + step, len(order))
            _scan(data, plan, prices, order, window, first, end)
            yield 10 * pairs_each * (end - first)

    if len(data.heads):
        yield from scanned(cities, 0, 1 + len(data.heads) // len(cities))
    elif metric is None or data.flags["listed"] or len(cities) <= _MOST_PAIRED:
        yield from scanned(cities, len(cities), len(cities))
    else:
        axes = geometry.positions(metric)[:, cities]
        for curve in range(_CURVES):
            keys = yield from curve_keys(axes, curve)
            yield from scanned(cities[np.argsort(keys)], _WINDOW, 2 * _WINDOW)
        for leg in data.fixed_legs:
            yield from scanned(np.array([leg["tail"], leg["head"]], np.int32), 1, 100)


@kernel
def _scan(
    data: RouteData, plan: Plan, prices: Floats2D, order: Ints, window: int, first: int, end: int
) -> None:
    """The legs from `order[first:end]` to those within `window` in that order; if 0, all listed."""
    set_prices(data, plan, 0.0)
    for index in range(first, end):
        tail = order[index]
        start, stop = max(index - window, 0), min(index + window + 1, len(order))
        if window == 0:
            start, stop = data.starts[tail], data.starts[tail + 1]
        elif data.flags.symmetric:
            stop = index
        for other in range(start, stop):
            head = order[other] if window else data.heads[other]
            price, row = cheapest(data, plan, tail, head)
            if row != MISSING:
                _admit(data, prices, tail, head, price)
                _admit(data, prices, head, tail, price)


@subroutine
def _admit(data: RouteData, prices: Floats2D, owner: int, node: int, price: float) -> None:
    """Put a node into a sorted list, in place of its own dearer entry or of the last."""
    near, rank, last = data.near, 0, data.flags.width - 1
    if price >= prices[owner, last]:
        return
    while rank < last and near[owner, rank] != node and near[owner, rank] != NO:
        rank += 1
    if price < prices[owner, rank]:
        while rank > 0 and prices[owner, rank - 1] > price:
            near[owner, rank], prices[owner, rank] = near[owner, rank - 1], prices[owner, rank - 1]
            rank -= 1
        near[owner, rank], prices[owner, rank] = node, price
