"""The best places and modes for a stretch of the ring in a fixed order, by shortest paths."""

import numpy as np

from lexitour.engine.jit import inlined, subroutine
from lexitour.heuristic.atlas import DENSE, NO, Atlas, cost, span
from lexitour.heuristic.tour import (
    CHOICES,
    ROOM,
    Tour,
    draw,
    prices_modes,
    set_mode,
    splice,
    touch,
)


@subroutine
def repick(atlas: Atlas, tour: Tour, place: int, margin: int) -> None:
    """Re-pick along the run of fresh legs at `place`, and `margin` legs beyond either end."""
    facts, state, stops = atlas.facts, tour.state, tour.stops
    most = min(ROOM, state.size) - 1
    back, calm = 0, 0
    while calm < margin and 2 * back + 2 < most:
        place = stops[place].prev
        back += 1
        calm = 0 if stops[place].fresh else calm + 1
    legs, calm = np.int64(0), 0
    state.path[0] = place
    while legs < most and (legs <= back or calm < margin):
        calm = 0 if stops[place].fresh else calm + 1
        place = stops[place].next
        legs += 1
        state.path[legs] = place
    # The cheapest places by any mode need not be the cheapest under the mode rule.
    modal = facts.change or facts.distinct
    if len(atlas.places) > len(tour.visited) and not (modal and draw(state, np.int64(2))):
        _repick_places(atlas, tour, legs)
    if facts.change:
        _repick_modes(atlas, tour, legs)
    for index in range(legs):
        stops[state.path[index]].fresh = False


@inlined
def _repick_places(atlas: Atlas, tour: Tour, legs: int) -> None:
    """A shortest path through the sites between the stretch's ends: CHOICES² per leg at most."""
    state = tour.state
    state.values[0, 0] = 0.0
    state.firsts[0] = state.path[0]
    width = np.int64(1)
    for index in range(1, legs + 1):
        place = state.path[index]
        first, end = place, place + 1
        if index < legs:
            site = atlas.places[place].site
            first, end = np.int64(atlas.starts[site]), np.int64(atlas.starts[site + 1])
            if end - first > CHOICES:
                first = min(max(place - draw(state, np.int64(CHOICES)), first), end - CHOICES)
                end = first + CHOICES
        state.firsts[index] = first
        now, tails = index & 1, state.firsts[index - 1]
        for head in range(first, end):
            best, pick = np.inf, 0
            for tail in range(width):
                value = state.values[1 - now, tail] + cost(atlas, tails + tail, head)
                if value < best:
                    best, pick = value, tail
            state.values[now, head - first] = best
            state.picks[index, head - first] = pick
        state.work += 8 + (1 + width) * (end - first)
        width = end - first
    pick = 0
    for index in range(legs - 1, 0, -1):
        pick = state.picks[index + 1, pick]
        old, new = state.path[index], state.firsts[index] + pick
        if new != old:
            splice(atlas, tour, state.path[index - 1], old, new)
            state.path[index] = new


@inlined
def _repick_modes(atlas: Atlas, tour: Tour, legs: int) -> None:
    """The cheapest modes under `change`, in one pass over the modes of each leg.

    The next leg rules out one mode, so the two cheapest ways to get here by different modes are
    all that it needs. Row t of `picks` holds their modes, then the ways that they continue.
    """
    facts, state, stops, store = atlas.facts, tour.state, tour.stops, atlas.legs
    best, second = 0.0, np.inf
    best_mode = stops[stops[state.path[0]].prev].mode
    for index in range(legs):
        tail, head = state.path[index], state.path[index + 1]
        a, b = atlas.places[tail], atlas.places[head]
        before = NO if a.depot else best_mode
        after = stops[head].mode if index == legs - 1 and not b.depot else NO
        least = cost(atlas, tail, head)
        modeless = least > facts.dearest or tail == facts.dummy or head == facts.dummy
        least += 0.0 if modeless else facts.penalty
        one, two = (best + least, least, NO, False), (np.inf, 0.0, NO, False)
        start, end, stride, mode = np.int64(0), np.int64(0), np.int64(1), np.int64(0)
        if not modeless:
            start, end, stride = span(facts, store, a, b)
        while start < end:
            if facts.store != DENSE:
                mode = np.int64(store.modes[start])
            way = mode == before
            value = store.values[start] + (second if way else best)
            if value < two[0] and mode != after:
                two = (value, store.values[start], mode, way)
                if value < one[0]:
                    one, two = two, one
            start += stride
            mode += 1
            state.work += 3
        best, state.prices[index, 0], state.picks[index, 0], state.picks[index, 2] = one
        second, state.prices[index, 1], state.picks[index, 1], state.picks[index, 3] = two
        best_mode = one[2]
    pick = 0
    for index in range(legs - 1, -1, -1):
        mode, price = state.picks[index, pick], state.prices[index, pick]
        pick = state.picks[index, 2 + pick]
        stop = stops[state.path[index]]
        if mode != stop.mode:
            set_mode(state, touch(tour, state.path[index]), mode)
            if prices_modes(facts):
                stop.leg = price
            stop.surcharge = price - stop.leg
