"""The least that a tour through a city takes, to name one that no tour can serve.

Direct legs settle most cities at once. Only if they do not does Dijkstra's algorithm run.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from lexitour.model.amounts import Amounts
from lexitour.model.arrays import Flags, Floats
from lexitour.model.clock import Clock
from lexitour.model.shape import Shape

Onward = Callable[[int, float], Floats]
"""From a city and the amount on reaching it, the amounts on reaching each city by one leg."""
Search = Callable[[int, float, Onward], Floats]

_MOST_LOOKUPS = 20_000_000


def searches(shape: Shape, amounts: Amounts) -> Iterator[Search]:
    """By direct legs, whose amounts may be too high; and then by any, if that is quick enough."""
    yield lambda home, amount, onward: onward(home, amount)
    ways = 1 if amounts.on_legs is None else amounts.on_legs.mode_count
    if len(shape.homes) * shape.city_count**2 * ways <= _MOST_LOOKUPS:
        yield _dijkstra


def is_exact(search: Search) -> bool:
    return search is _dijkstra


def adding(shape: Shape, amounts: Amounts, *, backwards: bool = False) -> Onward:
    """A leg adds its least amount, and that of the city that it leaves in the plan."""
    cities, store = np.arange(shape.city_count), amounts.on_legs
    stays = np.zeros(len(cities)) if amounts.on_cities is None else amounts.on_cities

    def onward(city: int, amount: float) -> Floats:
        reached: Floats = np.full(len(cities), amount) + (stays if backwards else stays[city])
        if store is not None:
            here, others = np.array(city), cities[:, None]
            tails, heads = (others, here) if backwards else (here, others)
            reached += store.lookup(tails, heads, np.arange(store.mode_count)).min(axis=1)
        return reached

    return onward


def arriving(clock: Clock) -> Onward:
    """Moments by the clock, but with no gaps between a city's windows."""
    cities, ways = np.arange(len(clock.stays))[:, None], np.arange(clock.durations.mode_count)
    latest = clock.lenient(clock.latest)

    def onward(city: int, moment: float) -> Floats:
        ready = max(moment, clock.earliest[city]) + clock.stays[city]
        if moment > latest[city]:
            return np.full(len(cities), math.inf)
        departs = clock.departs(city, cities, ways)
        leaves = np.where(clock.lenient(departs) >= ready, departs, math.inf)
        leaves[departs == math.inf] = ready
        soonest: Floats = (leaves + clock.durations.lookup(city, cities, ways)).min(axis=1)
        return soonest

    return onward


def first_lacking(shape: Shape, is_served: Flags) -> tuple[int, int | None] | None:
    """A city that every plan needs and none can have, with its group if any of that would do."""
    is_served = is_served | shape.are_homes(np.arange(shape.city_count))
    for city in np.flatnonzero(shape.certain & ~is_served).tolist():
        return city, None
    for group in np.flatnonzero((shape.per_group(is_served) == 0) & (shape.group_low > 0)).tolist():
        return int(np.argmax(shape.group_of == group)), group
    return None


def _dijkstra(home: int, amount: float, onward: Onward) -> Floats:
    least = onward(home, amount)
    is_open = np.arange(len(least)) != home
    while True:
        waiting = np.where(is_open, least, math.inf)
        if waiting[city := int(waiting.argmin())] == math.inf:
            return least
        is_open[city] = False
        np.minimum(least, onward(city, float(least[city])), out=least)
