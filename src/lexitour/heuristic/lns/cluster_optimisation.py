"""Cluster optimisation (Fischetti, Salazar González and Toth 1997; Karapetyan and Gutin 2012).

For a stretch of sites in a fixed order, the best places and modes are a shortest path.
"""

import numpy as np

from lexitour.heuristic.data.search_data import DENSE, NO, SearchData, cost, span
from lexitour.heuristic.data.tour import (
    CHOICES,
    ROOM,
    Tour,
    draw,
    prices_modes,
    set_mode,
    splice,
    touch,
)
from lexitour.jit.decorators import inlined, subroutine


@subroutine
def optimise_clusters(data: SearchData, tour: Tour, place: int, margin: int) -> None:
    """Optimise along the run of fresh legs at `place`, and `margin` legs beyond either end."""
    flags, state, stops = data.flags, tour.state, tour.stops
    most = min(ROOM, state.size) - 1
    back, calm = 0, 0
    while calm < margin and 2 * back + 2 < most:
        place = stops[place].prev
        back += 1
        calm = 0 if stops[place].fresh else calm + 1
    legs, calm = 0, 0
    tour.path[0] = place
    while legs < most and (legs <= back or calm < margin):
        calm = 0 if stops[place].fresh else calm + 1
        place = stops[place].next
        legs += 1
        tour.path[legs] = place
    # The cheapest places by any mode need not be the cheapest under the mode rule.
    modal = flags.change or flags.distinct
    if len(data.places) > len(tour.visited) and not (modal and draw(state, 2)):
        _optimise_places(data, tour, legs)
    if flags.change:
        _optimise_modes(data, tour, legs)
    for index in range(legs):
        stops[tour.path[index]].fresh = False


@inlined
def _optimise_places(data: SearchData, tour: Tour, legs: int) -> None:
    """A shortest path through the sites between the stretch's ends: CHOICES² per leg at most."""
    state = tour.state
    tour.values[0, 0] = 0.0
    tour.firsts[0] = tour.path[0]
    width = 1
    for index in range(1, legs + 1):
        place = tour.path[index]
        first, end = place, place + 1
        if index < legs:
            site = data.places[place].site
            first, end = data.starts[site], data.starts[site + 1]
            if end - first > CHOICES:
                first = min(max(place - draw(state, CHOICES), first), end - CHOICES)
                end = first + CHOICES
        tour.firsts[index] = first
        now, tails = index & 1, tour.firsts[index - 1]
        for head in range(first, end):
            best, pick = np.inf, 0
            for tail in range(width):
                value = tour.values[1 - now, tail] + cost(data, tails + tail, head)
                if value < best:
                    best, pick = value, tail
            tour.values[now, head - first] = best
            tour.picks[index, head - first] = pick
        state.work += 8 + (1 + width) * (end - first)
        width = end - first
    pick = 0
    for index in range(legs - 1, 0, -1):
        pick = tour.picks[index + 1, pick]
        old, new = tour.path[index], tour.firsts[index] + pick
        if new != old:
            splice(data, tour, tour.path[index - 1], old, new)
            tour.path[index] = new


@inlined
def _optimise_modes(data: SearchData, tour: Tour, legs: int) -> None:
    """The cheapest modes under `change`, in one pass over the modes of each leg.

    The next leg rules out one mode, so the two cheapest ways to get here by different modes are
    all that it needs. Row t of `picks` holds their modes, then the ways that they continue.
    """
    flags, state, stops = data.flags, tour.state, tour.stops
    best, second = 0.0, np.inf
    best_mode = stops[stops[tour.path[0]].prev].mode
    for index in range(legs):
        tail, head = tour.path[index], tour.path[index + 1]
        a, b = data.places[tail], data.places[head]
        before = NO if a.depot else best_mode
        after = stops[head].mode if index == legs - 1 and not b.depot else NO
        least = cost(data, tail, head)
        modeless = least > flags.dearest or tail == flags.dummy or head == flags.dummy
        least += 0.0 if modeless else flags.penalty
        one, two = (best + least, least, NO, False), (np.inf, 0.0, NO, False)
        start, end, stride, mode = 0, 0, 1, 0
        if not modeless:
            start, end, stride = span(data, a, b)
        while start < end:
            if flags.store != DENSE:
                mode = data.modes[start]
            way = mode == before
            value = data.values[start] + (second if way else best)
            if value < two[0] and mode != after:
                two = (value, data.values[start], mode, way)
                if value < one[0]:
                    one, two = two, one
            start += stride
            mode += 1
            state.work += 3
        best, tour.prices[index, 0], tour.picks[index, 0], tour.picks[index, 2] = one
        second, tour.prices[index, 1], tour.picks[index, 1], tour.picks[index, 3] = two
        best_mode = one[2]
    pick = 0
    for index in range(legs - 1, -1, -1):
        mode, price = tour.picks[index, pick], tour.prices[index, pick]
        pick = tour.picks[index, 2 + pick]
        stop = stops[tour.path[index]]
        if mode != stop.mode:
            set_mode(tour, touch(tour, tour.path[index]), mode)
            if prices_modes(flags):
                stop.leg = price
            stop.surcharge = price - stop.leg
