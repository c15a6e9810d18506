"""The `ordered` rule as the kernels read it: legs by day, and what is left to pay from each city.

A *day* is a leg's position in its tour, and so its mode. The cost to go comes from a relaxation
in which a tour may visit a city twice or never, but pays the city's price each time.
"""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from lexitour.core.network import Network
from lexitour.heuristic.data.fixed_legs import BROKEN, IN, OUT, FixedLegs, other_neighbour
from lexitour.heuristic.data.search_data import NO
from lexitour.heuristic.pacing import Steps
from lexitour.jit.decorators import inlined, kernel, subroutine
from lexitour.jit.struct_of_arrays import StructOfArrays
from lexitour.model.arrays import Floats, Floats2D, Ints, Ints3D, Longs, Record
from lexitour.model.costs import DenseCosts, SparseCosts

TERMS = np.dtype(
    [
        (name, "i8")
        for name in (
            "fewest",  # cities in a plan
            "most",
            "needed",  # by the groups
            "shortest",  # legs in a tour
            "longest",
            "salesmen",
            "home",  # the depot of a closed tour, or NO
            "last",
            "open",
        )
    ]
)


@dataclass(frozen=True, eq=False)
class Timetable(StructOfArrays):
    """What all threads of a search share, and none changes."""

    terms: Annotated[Record, TERMS]
    values: Floats  # by day, tail and head
    rows: Longs  # for sparse costs, each value's day times the number of cities, plus its tail
    heads: Ints
    group_of: Ints
    zone: Ints
    low: Ints
    high: Ints
    starts: Longs  # the cities at which a plan may begin
    partners: Ints3D  # see `fixed_legs`; empty if there are none
    rebate: Floats  # one number: what `values` takes off the fixed legs of a plan


@dataclass(frozen=True, eq=False)
class CostToGo(StructOfArrays):
    prices: Floats  # per city
    ahead: Floats2D  # [day, city]: the cost to the tour's end, prices included
    flow: Floats2D  # [day, city]: the chance that the relaxed tour is there


def timetable_of(network: Network) -> Steps[Timetable]:
    costs, is_open = network.costs, network.dummy != NO
    assert isinstance(costs, DenseCosts | SparseCosts)
    fixed = FixedLegs(network)
    values, rebate = costs.values.reshape(-1), np.zeros(1)
    if fixed.count:
        values, rebate[0] = _with_rebate(fixed, float(values.min()))
        yield 5000 * fixed.count + len(values)
    if isinstance(costs, SparseCosts):
        order = np.argsort(costs.modes.astype(np.int16), kind="stable")
        yield 3 * len(order)
        rows = costs.modes[order].astype(np.int64) * costs.city_count + costs.tails[order]
        yield 3 * len(order)
        legs = values[order], rows, costs.heads[order]
    else:
        legs = values, np.zeros(0, np.int64), np.zeros(0, np.int32)
    low = network.group_low.copy()
    if is_open:
        low[network.group_of[network.dummy]] = 0
    fewest, most = network.visits_low - is_open, network.visits_high - is_open
    shortest, longest = fewest - is_open, most - is_open
    if network.salesmen > 1:
        others = network.salesmen - 1
        shortest = max(2, fewest - others * network.capacity)
        longest = min(network.capacity + 1, most - others)
    home = NO if is_open else network.depot
    terms = (
        fewest,
        most,
        low.sum(),
        shortest,
        longest,
        network.salesmen,
        home,
        network.last,
        is_open,
    )
    group_of, zone = network.group_of[: costs.city_count], network.zone[: costs.city_count]
    groups = group_of, zone, low, network.group_high
    return Timetable(
        np.array([terms], TERMS)[0], *legs, *groups, _starts(network), fixed.partners, rebate
    )


def _with_rebate(fixed: FixedLegs, lowest: float) -> tuple[Floats, float]:
    """Every plan pays for the fixed legs, but a beam would put dear ones off until too late."""
    least = fixed.cheapest(fixed.tails, fixed.heads)
    back = fixed.cheapest(fixed.heads, fixed.tails)
    least = np.where(fixed.either_way, np.minimum(least, back), least)
    rebates = np.where(least < np.inf, least - lowest, 0.0)
    return fixed.listed_values(rebates), math.fsum(rebates / (1 + fixed.either_way))


def _starts(network: Network) -> Longs:
    start = network.depot if network.dummy == NO else network.first
    is_start = network.group_of[: network.costs.city_count] != NO
    if network.last != NO:
        is_start[network.last] = False
    return np.flatnonzero(is_start) if start == NO else np.array([start], np.int64)


@subroutine
def departures(timetable: Timetable, day: int, city: int) -> tuple[int, int]:
    """The start and end of a city's legs on a day in `values`."""
    row = day * len(timetable.zone) + city
    if len(timetable.rows) < len(timetable.values):
        return row * len(timetable.zone), (row + 1) * len(timetable.zone)
    start, end = 0, len(timetable.rows)
    while start < end:
        middle = (start + end) >> 1
        if timetable.rows[middle] < row:
            start = middle + 1
        else:
            end = middle
    while end < len(timetable.rows) and timetable.rows[end] == row:
        end += 1
    return start, end


@inlined
def head_of(timetable: Timetable, start: int, leg: int) -> int:
    return int(timetable.heads[leg]) if len(timetable.heads) else leg - start


@kernel
def propagate(
    timetable: Timetable, to_go: CostToGo, softness: float, first: int, end: int, forward: bool
) -> None:
    """Work out `ahead` backwards from the last day, or spread `flow` forwards from the first.

    The minimum over a city's legs is a soft one, so a city with many good ways on is worth more,
    and the flow answers smoothly to the prices. `first` and `end` count cells in that order.
    """
    terms, count, ahead = timetable.terms, len(timetable.zone), to_go.ahead
    for cell in range(first, end):
        day, city = cell // count, cell % count
        day = day if forward else terms.longest - day
        is_end = city == terms.last or (city == terms.home and day > 0)
        may_end = day >= terms.shortest and (is_end or terms.home == terms.last == NO)
        least, start, stop = 0.0 if may_end else np.inf, 0, 0
        if not is_end and day < terms.longest and not (forward and to_go.flow[day, city] < 1e-9):
            start, stop = departures(timetable, day, city)
        has_fixed = len(timetable.partners) > 0
        if forward:
            least = ahead[day, city]
        elif has_fixed:
            for leg in range(start, stop):
                if _may_join(timetable.partners, city, head_of(timetable, start, leg)):
                    least = min(least, _via(timetable, to_go, day, city, start, leg))
        else:
            for leg in range(start, stop):
                value = _via(timetable, to_go, day, city, start, leg)
                least = value if value < least else least
        total = math.exp(least / softness) if may_end else 0.0
        for leg in range(start, stop):
            excess = _via(timetable, to_go, day, city, start, leg) - least
            if excess < 12 * softness:
                if has_fixed and not _may_join(
                    timetable.partners, city, head_of(timetable, start, leg)
                ):
                    continue
                weight = math.exp(-excess / softness)
                total += weight
                if forward:
                    head = head_of(timetable, start, leg)
                    to_go.flow[day + 1, head] += weight * to_go.flow[day, city]
        if not forward:
            ahead[day, city] = least - softness * math.log(total) if total else least


@subroutine
def _may_join(partners: Ints3D, tail: int, head: int) -> bool:
    """Whether the fixed legs at both ends leave room for this one."""
    leaves = other_neighbour(partners, tail, head, OUT) != BROKEN
    return leaves and other_neighbour(partners, head, tail, IN) != BROKEN


@inlined
def _via(timetable: Timetable, to_go: CostToGo, day: int, city: int, start: int, leg: int) -> float:
    head = head_of(timetable, start, leg)
    value: float = timetable.values[leg] + to_go.prices[head] + to_go.ahead[day + 1, head]
    return np.inf if timetable.zone[city] == timetable.zone[head] else value
