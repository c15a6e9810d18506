"""A weak bound for a network whose relaxation is too large or slow: every visit has a leg out."""

import math
from collections.abc import Iterator

import numpy as np

from lexitour.core.geometry import marks_on_a_line
from lexitour.core.network import Network
from lexitour.model.arrays import Floats, Longs
from lexitour.model.costs import DenseCosts, MetricCosts, SparseCosts, TariffCosts
from lexitour.model.shape import NONE, Shape

_CELLS_PER_STEP = 1 << 18
_CELL_SECONDS = 1.5e-8
_DISTANCE_SECONDS = 7e-8
_FIRST_REACH = 16
_NEAR_ENOUGH = 0.9  # of what looking at every leg could give

Bounds = Iterator[tuple[float, float]]


def counted_bounds(network: Network) -> Bounds:
    """Pairs of the work done, in about seconds, and a bound, which may be minus infinity."""
    return for_largest_tour(network, _of_sum(network))


def for_largest_tour(network: Network, bounds: Bounds) -> Bounds:
    """From bounds on the sum over the tours to bounds on the value, as `balance` needs."""
    shape = network.shape
    if not shape.balance:
        return bounds
    tours = shape.fewest_tours, shape.salesmen
    return ((work, least_largest(total, *tours)) for work, total in bounds)


def least_largest(total: float, fewest: int, most: int) -> float:
    """The least that the largest of so many amounts can be, if they add up to the total or more."""
    mean = total / (most if total > 0 else fewest)
    return math.nextafter(mean, -math.inf) if math.isfinite(mean) else mean


def _of_sum(network: Network) -> Bounds:
    costs = network.costs
    if network.shape.objective != "cost":
        assert network.objective is not None
        legs_never_pay = network.objective.sign > 0 or network.objective.on_legs is None
        return iter([(0.0, _least_off_legs(network))] * legs_never_pay)
    if isinstance(costs, TariffCosts):
        return iter(())
    if isinstance(costs, MetricCosts):
        return _of_points(network, costs)
    return _of_list(network, costs) if isinstance(costs, SparseCosts) else _of_table(network, costs)


def _of_list(network: Network, costs: SparseCosts) -> Bounds:
    cheapest = np.full(costs.city_count, np.inf)
    for first in range(0, len(costs.values), _CELLS_PER_STEP):
        legs = slice(first, first + _CELLS_PER_STEP)
        allowed = network.joins(costs.tails[legs], costs.heads[legs])
        np.minimum.at(cheapest, costs.tails[legs][allowed], costs.values[legs][allowed])
        yield _CELLS_PER_STEP * _CELL_SECONDS, -math.inf
    yield 0.0, _least_total(network, cheapest)


def _of_table(network: Network, costs: DenseCosts) -> Bounds:
    cities = np.arange(costs.city_count, dtype=np.int32)
    cheapest = np.full(costs.city_count, np.inf)
    step = max(_CELLS_PER_STEP // (costs.city_count * costs.mode_count), 1)
    for first in range(0, costs.city_count, step):
        values = costs.values[:, first : first + step].min(axis=0)
        allowed = network.joins(cities[first : first + step, None], cities)
        cheapest[first : first + step] = values.min(axis=1, where=allowed, initial=np.inf)
        yield _CELLS_PER_STEP * _CELL_SECONDS, -math.inf
    yield 0.0, _least_total(network, cheapest)


def _of_points(network: Network, costs: MetricCosts) -> Bounds:
    """Line the cities up, and look ever further from each until the rest are too far to count."""
    off_legs = _least_off_legs(network)
    yield 0.0, off_legs
    marks, slack = marks_on_a_line(costs)
    line = np.argsort(marks).astype(np.int32)
    marks = np.concatenate(([-np.inf], marks[line], [np.inf]))
    found, unseen = np.full((2, len(line)), np.inf)  # per city: of the legs seen, and of the rest
    places = np.flatnonzero(network.group_of[line] != NONE)
    seen, reach = 0, _FIRST_REACH
    while len(places):
        offsets = np.concatenate((np.arange(-reach, -seen), np.arange(seen + 1, reach + 1)))
        step = max(_CELLS_PER_STEP // len(offsets), 1)
        for first in range(0, len(places), step):
            some = places[first : first + step]
            tails, heads = line[some], line.take(some[:, None] + offsets, mode="clip")
            values = costs.lookup(tails[:, None], heads, 0)
            least = values.min(axis=1, where=network.joins(tails[:, None], heads), initial=np.inf)
            found[tails] = np.minimum(found[tails], least)
            yield heads.size * _DISTANCE_SECONDS, off_legs
        before, own, after = (marks.take(places + at, mode="clip") for at in (-reach, 1, reach + 2))
        unseen[line[places]] = np.maximum(np.minimum(own - before, after - own) - slack, 0.0)
        bound = _least_total(network, np.minimum(found, unseen))
        yield 8 * len(line) * _DISTANCE_SECONDS, bound
        if bound >= _NEAR_ENOUGH * _least_total(network, found):
            return
        places = places[unseen[line[places]] < found[line[places]]]
        seen, reach = reach, reach + reach // 2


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
    visits, shape = cheapest_visits(network, cheapest), network.shape
    terms = cheapest[visits]
    if shape.has_open_team:
        terms = np.append(terms[~shape.are_homes(visits)], _least_first_legs(shape, cheapest))
    elif network.dummy != NONE:
        # Whatever leg it saves, the rest cost no less than these without their dearest.
        terms = np.delete(terms, terms.argmax()) if terms.max() > 0 else terms
    elif network.salesmen > 1:
        terms = np.append(terms, np.full(network.salesmen - 1, cheapest[network.depot]))
    total = math.fsum([*terms.tolist(), _least_off_legs(network)])
    return total if math.isinf(total) else total - 1e-15 * abs(total)


def _least_first_legs(shape: Shape, cheapest: Floats) -> Floats:
    """Of the tours that an open team must make, and of any more that would pay."""
    legs = cheapest[list(shape.homes)]
    lows, highs = np.array([base[1:] for base in shape.bases]).T
    due, optional = np.repeat(legs, lows), np.sort(np.repeat(legs, highs - lows))
    count = min(max(len(due) + int((optional < 0).sum()), shape.fewest_tours), shape.salesmen)
    return np.concatenate((due, optional[: count - len(due)]))


def _least_off_legs(network: Network) -> float:
    """For the visits, and for an open team's bases once per tour."""
    shape, goal = network.shape, network.shape.to_minimise
    if not shape.has_open_team or goal.on_cities is None:
        return network.least_for_visits
    least = float((goal.sign * goal.on_cities[list(shape.homes)]).min(initial=0))
    return (network.least_for_visits + shape.salesmen * least) * (1 + 1e-15)
