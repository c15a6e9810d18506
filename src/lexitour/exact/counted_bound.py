"""A weak bound for a network whose relaxation is too large or slow: every visit has a leg out."""

import math
from collections.abc import Iterator

import numpy as np

from lexitour.engine.network import Network
from lexitour.model.arrays import Floats, Longs
from lexitour.model.costs import DenseCosts, SparseCosts
from lexitour.model.rules import NONE

_CELLS_PER_STEP = 1 << 18
_CELL_SECONDS = 1.5e-8


def counted_bounds(network: Network) -> Iterator[tuple[float, float]]:
    """Pairs of the work done, in about seconds, and a bound, which may be minus infinity."""
    costs = network.costs
    cities = np.arange(costs.city_count, dtype=np.int32)
    cheapest = np.full(costs.city_count, np.inf)
    if isinstance(costs, SparseCosts):
        for first in range(0, len(costs.values), _CELLS_PER_STEP):
            legs = slice(first, first + _CELLS_PER_STEP)
            allowed = network.joins(costs.tails[legs], costs.heads[legs])
            np.minimum.at(cheapest, costs.tails[legs][allowed], costs.values[legs][allowed])
            yield _CELLS_PER_STEP * _CELL_SECONDS, -math.inf
    else:
        is_dense = isinstance(costs, DenseCosts)
        step = max(_CELLS_PER_STEP // (costs.city_count * costs.mode_count), 1)
        for first in range(0, costs.city_count, step):
            tails = cities[first : first + step, None]
            if isinstance(costs, DenseCosts):
                values = costs.values[:, first : first + step].min(axis=0)
            else:
                values = costs.lookup(tails, cities, 0)
            allowed = network.joins(tails, cities)
            cheapest[first : first + step] = values.min(axis=1, where=allowed, initial=np.inf)
            yield _CELLS_PER_STEP * _CELL_SECONDS, -math.inf if is_dense else 0.0
    yield 0.0, _least_total(network, cheapest)


def cheapest_visits(network: Network, values: Floats) -> Longs:
    """The nodes that the groups and the count demand, and any more that would pay."""
    order = np.lexsort((values, network.group_of))
    order = order[network.group_of[order] != NONE]
    groups = network.group_of[order]
    rank = np.arange(len(order)) - np.searchsorted(groups, groups)
    is_demanded = rank < network.group_low[groups]
    demanded, optional = (
        order[is_demanded],
        order[~is_demanded & (rank < network.group_high[groups])],
    )
    optional = optional[np.argsort(values[optional], kind="stable")]
    paying = len(demanded) + int((values[optional] < 0).sum())
    count = min(max(paying, network.visits_low), network.visits_high)
    return np.concatenate((demanded, optional[: count - len(demanded)]))


def _least_total(network: Network, cheapest: Floats) -> float:
    if network.dummy != NONE:  # the path's last city, whichever it is, leaves for nothing
        cheapest = np.append(cheapest, 0.0)
    terms = cheapest[cheapest_visits(network, cheapest)]
    if network.dummy != NONE:
        # Whatever leg it saves, the rest cost no less than these without their dearest.
        terms = np.delete(terms, terms.argmax()) if terms.max() > 0 else terms
    elif network.salesmen > 1:
        terms = np.append(terms, np.full(network.salesmen - 1, cheapest[network.depot]))
    total = math.fsum(terms.tolist())
    return total if math.isinf(total) else total - 1e-15 * abs(total)
