"""Whole rings: make one, put one to work, and copy one out. All go through `Tour.best`."""

import numpy as np

from lexitour.engine.jit import inlined, kernel
from lexitour.heuristic.atlas import NO, Atlas, cost
from lexitour.heuristic.tour import (
    Tour,
    count_visit,
    draw,
    enqueue,
    fare,
    has_room,
    prices_modes,
    set_mode,
)
from lexitour.model.arrays import Ints


@kernel
def construct(atlas: Atlas, tour: Tour, size: int, salesmen: int) -> None:
    """Write a ring that keeps every count, by going on to the nearest site that has room.

    `tour.queue` holds the sites in the order in which to fall back on them. Needs an empty ring.
    """
    facts, state, places = atlas.facts, tour.state, atlas.places
    copy, fallback, place = len(places) - salesmen + 1, 0, facts.depot
    for spare in range(copy, len(places)):
        count_visit(atlas, tour, spare, True)
    if facts.last != NO:
        count_visit(atlas, tour, facts.last, True)
        tour.best[0, size - 1] = facts.last
    for position in range(size - (facts.last != NO)):
        if position * salesmen >= (salesmen - len(places) + copy) * size:
            place, copy = copy, copy + 1
        else:
            if position == 1 and facts.first != NO:
                place = facts.first
            elif position > 0:
                place = _nearest(atlas, tour, place, size)
            while place == NO:
                site = tour.queue[fallback]
                first, end = atlas.starts[site], atlas.starts[site + 1]
                if tour.visited[site] == NO and has_room(tour, np.int64(places[first].group), size):
                    place = first + draw(state, np.int64(end - first))
                fallback += 1
            count_visit(atlas, tour, place, True)
        tour.best[0, position] = place
    state.best_size = size


@inlined
def _nearest(atlas: Atlas, tour: Tour, tail: int, size: int) -> int:
    for site in atlas.near[0, atlas.places[tail].site]:
        if site == NO or tour.visited[site] != NO:
            continue
        best = np.int64(atlas.starts[site])
        if has_room(tour, np.int64(atlas.places[best].group), size):
            for head in range(best + 1, atlas.starts[site + 1]):
                best = head if cost(atlas, tail, head) < cost(atlas, tail, best) else best
            return int(best)
    return int(NO)


@kernel
def load(atlas: Atlas, tour: Tour, mend: bool) -> None:
    """Make `Tour.best` the ring, which must be empty. Legs without a mode get the cheapest left."""
    facts, state, stops, size = atlas.facts, tour.state, tour.stops, tour.state.best_size
    route, state.cost = NO, 0.0
    for position in range(size):
        place = np.int64(tour.best[0, position])
        head = tour.best[0, position + 1 if position + 1 < size else 0]
        stops[place].next, stops[head].prev = head, place
        set_mode(state, stops[place], np.int64(tour.best[1, position]))
        count_visit(atlas, tour, place, True)
        if mend:
            enqueue(tour, place)
    for position in range(size):
        place = np.int64(tour.best[0, position])
        stop = stops[place]
        stop.leg = price = cost(atlas, place, stop.next)
        if facts.change or facts.distinct:
            set_mode(state, stop, NO)
            before, after = stops[stop.prev].mode, stops[stop.next].mode
            price, mode = fare(atlas, state, place, stop.next, before, after)
            set_mode(state, stop, mode)
            tour.best[1, position] = mode
        stop.leg = price if prices_modes(facts) else stop.leg
        stop.surcharge = price - stop.leg
        state.cost += price
        if facts.capped:
            route = place if atlas.places[place].depot else route
            stop.route = route
            stops[route].stops += place != route
            state.cost += facts.penalty * (stops[route].stops > facts.max_stops)
    state.anchor, state.record, state.unsaved = tour.best[0, 0], state.cost, False
    state.work += 20 * size


@kernel
def copy_ring(tour: Tour, ring: Ints) -> None:
    """Write the present ring's places and modes."""
    place = tour.state.anchor
    for position in range(tour.state.size):
        ring[0, position], ring[1, position] = place, tour.stops[place].mode
        place = tour.stops[place].next
