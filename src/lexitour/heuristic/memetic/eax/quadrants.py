"""Quadrant neighbours (Johnson and McGeoch 1997): near lists that also lead out of a cluster."""

from dataclasses import replace

import numpy as np

from lexitour.heuristic.data.search_data import NO, SPARSE, SearchData, cost
from lexitour.heuristic.pacing import BURST, CALL, Steps
from lexitour.jit.decorators import inlined, kernel
from lexitour.model.arrays import Floats, Longs, Record

NEIGHBOURS = 10
"""The start of a near list, which is all that edge assembly looks at."""


def with_quadrants(data: SearchData) -> Steps[SearchData]:
    """On coordinates, a copy in which each city's first neighbours lie on all four sides of it."""
    if data.flags["store"] <= SPARSE:
        return data
    data = replace(data, near=data.near.copy(), prices=data.prices.copy())
    picks, squares, count = np.empty(4, np.int64), np.empty(4), len(data.places)
    step = 1 + 4 * BURST // count
    for first in range(0, count, step):
        yield CALL + _mend_lists(data, picks, squares, first, min(first + step, count))
    return data


@kernel
def _mend_lists(data: SearchData, picks: Longs, squares: Floats, first: int, end: int) -> int:
    """Put the nearest city of each quadrant that has none in a list's last ranks.

    A city with such a quadrant takes a pass over all others. Returns the work done.
    """
    places, work = data.places, 0
    for city in range(first, end):
        here, lacking, free = places[city], 15, NEIGHBOURS
        for rank in range(NEIGHBOURS - 3):
            lacking &= ~(1 << _quadrant(here, places[data.near[0, city, rank]]))
        for quadrant in range(4):
            picks[quadrant], squares[quadrant] = NO, np.inf
        for other in range(len(places) if lacking else 0):
            there = places[other]
            square = (there.x - here.x) ** 2 + (there.y - here.y) ** 2 + (there.z - here.z) ** 2
            quadrant = _quadrant(here, there)
            if 0 < square < squares[quadrant]:
                picks[quadrant], squares[quadrant] = other, square
        work += 20 + (lacking > 0) * len(places)
        for quadrant in range(4):
            if lacking >> quadrant & 1 and picks[quadrant] != NO:
                free = _admit(data, city, picks[quadrant], free)
    return work


@inlined
def _admit(data: SearchData, city: int, other: int, free: int) -> int:
    """Put a city in at the rank before `free`, and sort it in behind. Returns that rank."""
    near, prices, price = data.near, data.prices, cost(data, city, other)
    rank = free - 1
    while rank < NEIGHBOURS - 1 and prices[0, city, rank + 1] < price:
        near[0, city, rank], prices[0, city, rank] = (
            near[0, city, rank + 1],
            prices[0, city, rank + 1],
        )
        rank += 1
    near[0, city, rank], prices[0, city, rank] = other, price
    return free - 1


@inlined
def _quadrant(here: Record, there: Record) -> int:
    """Each has one half of an axis, so that a row of cities lies in two."""
    x, y = there.x - here.x, there.y - here.y
    is_lower = (y < 0) | ((y == 0) & (x < 0))
    return int(2 * is_lower + (((x >= 0) if is_lower else (x <= 0)) & (y != 0)))
