"""String removal and greedy insertion with blinks (Christiaens and Vanden Berghe 2020).

Strings of places are taken out of the ring, then sites are visited until it is whole.
"""

import numpy as np

from lexitour.heuristic.data.search_data import NO, SearchData, cost, excess_bonus
from lexitour.heuristic.data.tour import (
    CHOICES,
    ROOM,
    Tour,
    draw,
    fare,
    has_room,
    prices_modes,
    splice,
)
from lexitour.jit.decorators import inlined, subroutine
from lexitour.model.arrays import Record


@subroutine
def ruin(data: SearchData, tour: Tour, parameters: Record, centre: int) -> None:
    """Remove a few strings of places, at `centre` and near it, and pool the sites to visit."""
    state, stops, places = tour.state, tour.stops, data.places
    state.pooled = state.opened = 0
    site, place = places[centre].site, centre
    for _ in range(1 + draw(state, parameters.strings)):
        if place != NO:
            length = 1 + draw(state, 1 + draw(state, parameters.string_length))
            for _ in range(1 + draw(state, length)):
                place = stops[place].prev
            for _ in range(min(length, state.size - 1)):
                old = stops[place].next
                if places[old].depot:
                    tour.gaps[state.opened] = place
                    state.opened += 1
                    place = old
                elif state.size > 1:
                    splice(data, tour, place, old, NO)
                    tour.pool[state.pooled] = places[old].site
                    state.pooled += 1
            tour.gaps[state.opened] = place
            state.opened += 1
        side = data.flags.inward * draw(state, 2)
        other = data.near[side, site, draw(state, data.flags.width)]
        place = NO if other == NO else tour.visited[other]


@inlined
def _pool_near(data: SearchData, tour: Tour, side: int, place: int, count: int) -> None:
    """Pool some of the unvisited sites near a place."""
    state = tour.state
    for _ in range(count):
        if place == data.flags.dummy:
            site = draw(state, len(tour.visited))
        else:
            rank = draw(state, 1 + draw(state, data.flags.width))
            site = data.near[side, data.places[place].site, rank]
        if site != NO and tour.visited[site] == NO and state.pooled < ROOM:
            tour.pool[state.pooled] = site
            state.pooled += 1


@subroutine
def recreate(data: SearchData, tour: Tour, parameters: Record, size: int) -> None:
    """Grow the ring to `size` places from the pool, in random order, each at its cheapest leg.

    Where there is a choice of sites, each visit goes to the cheapest of several.
    """
    flags, state = data.flags, tour.state
    candidates = 1
    if flags.is_selective:
        candidates += draw(state, parameters.candidates)
        if state.pooled < ROOM:
            tour.pool[state.pooled] = draw(state, len(tour.visited))
            state.pooled += 1
        for gap in range(2 * state.opened):
            place = tour.gaps[gap >> 1]
            if tour.stops[place].next != NO:
                place = tour.stops[place].next if gap & 1 else place
                _pool_near(data, tour, flags.inward & gap, place, parameters.unvisited_draws)
    while state.size < size or state.deficit > 0:
        best, best_tail, best_place, tried = np.inf, NO, NO, 0
        while tried < min(candidates, state.pooled):
            pick = tried + draw(state, state.pooled - tried)
            site = tour.pool[pick]
            group = data.places[data.starts[site]].group
            if tour.visited[site] != NO or not has_room(tour, group, size):
                state.pooled -= 1
                tour.pool[pick] = tour.pool[state.pooled]
                continue
            tour.pool[pick], tour.pool[tried] = tour.pool[tried], site
            tried += 1
            count = _nearby_legs(data, tour, parameters, site)
            price, tail, place = cheapest_visit(data, tour, parameters, site, count)
            if price < best:
                best, best_tail, best_place = price, tail, place
        if best_place == NO:
            return
        splice(data, tour, best_tail, NO, best_place)
        if flags.is_selective:
            side = flags.inward * draw(state, 2)
            _pool_near(data, tour, side, best_place, parameters.unvisited_draws)


@inlined
def cheapest_visit(
    data: SearchData, tour: Tour, parameters: Record, site: int, count: int
) -> tuple[float, int, int]:
    """The least that a visit to a site adds, the place before it, and the place visited.

    Tries the site's places in the legs out of `tour.tails[:count]`, and skips a leg now and then.
    """
    flags, state, stops = data.flags, tour.state, tour.stops
    first, end = data.starts[site], data.starts[site + 1]
    if end - first > CHOICES:
        first = min(max(first + draw(state, end - first) - CHOICES // 2, first), end - CHOICES)
        end = first + CHOICES
    if state.is_random and draw(state, 2):
        first += draw(state, end - first)
        end, tour.tails[0], count = first + 1, tour.tails[draw(state, count)], 1
    best, best_tail, best_place = np.inf, NO, NO
    blink = draw(state, parameters.blink)
    for index in range(count):
        if index == blink and count > 1:
            continue
        tail = tour.tails[index]
        stop = stops[tail]
        head, saving = stop.next, stop.leg
        if flags.capped and stops[stop.route].stops >= flags.capacity:
            saving -= flags.penalty
        if flags.fixed_count:
            saving += excess_bonus(data, stop.prev, tail, head)
            saving += excess_bonus(data, tail, head, stops[head].next)
        for place in range(first, end):
            price = cost(data, tail, place) + cost(data, place, head) - saving
            if price < best and prices_modes(flags):
                into, mode = fare(data, tour, tail, place, stops[stop.prev].mode, NO)
                price = into + fare(data, tour, place, head, mode, stops[head].mode)[0] - saving
            if price < best:
                best, best_tail, best_place = price, tail, place
    state.work += 16 + count * (2 + end - first)
    return best, best_tail, best_place


@inlined
def _nearby_legs(data: SearchData, tour: Tour, parameters: Record, site: int) -> int:
    """List in `tour.tails` the legs at near sites, at this step's gaps and at the dummy."""
    tour.tails[0] = tour.state.anchor
    count = list_gaps(data, tour, 1)
    other = draw(tour.state, len(tour.visited))
    for _ in range(parameters.random_sites):
        other = other + 1 if other + 1 < len(tour.visited) else 0
        tour.tails[count] = tour.visited[other]
        count += tour.visited[other] != NO
    return list_near_legs(data, tour, parameters, site, count)


@inlined
def list_gaps(data: SearchData, tour: Tour, count: int) -> int:
    """Add the legs at this step's gaps and at the dummy to `tour.tails[:count]`."""
    flags, state, stops = data.flags, tour.state, tour.stops
    for gap in range(state.opened):
        tour.tails[count] = tour.gaps[gap]
        count += stops[tour.gaps[gap]].next != NO
    if flags.dummy != NO and tour.stops[flags.dummy].next != NO:
        tour.tails[count], tour.tails[count + 1] = flags.dummy, stops[flags.dummy].prev
        count += 2
    return count


@inlined
def list_near_legs(data: SearchData, tour: Tour, parameters: Record, site: int, count: int) -> int:
    """Add the legs at a site's visited neighbours to `tour.tails[:count]`."""
    flags, stops = data.flags, tour.stops
    for side in range(flags.inward + 1):
        found = 0
        for rank in range(data.flags.width):
            other = data.near[side, site, rank]
            if other == NO or found == parameters.neighbours:
                break
            place = tour.visited[other]
            if place == NO:
                continue
            found += 1
            if side == 0:
                tour.tails[count] = stops[place].prev
                count += 1
            if side == flags.inward:
                tour.tails[count] = place
                count += 1
    return count
