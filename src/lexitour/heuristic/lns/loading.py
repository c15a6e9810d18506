"""Whole rings: make one, cross two, put one to work, and copy one out, all through `Tour.best`."""

from lexitour.heuristic.data.fixed_legs import OUT
from lexitour.heuristic.data.search_data import NO, SearchData, cost, excess_bonus, has_bonus
from lexitour.heuristic.data.tour import (
    Tour,
    count_visit,
    draw,
    enqueue,
    fare,
    has_room,
    prices_modes,
    set_mode,
)
from lexitour.jit.decorators import inlined, kernel, subroutine
from lexitour.model.arrays import Ints2D


@kernel
def construct(data: SearchData, tour: Tour, size: int) -> None:
    """Write a ring that keeps every count, by going on to the nearest site that has room."""
    flags, places = data.flags, data.places
    _clear(tour)
    copy = len(places) - flags.salesmen + 1
    for spare in range(copy, len(places)):
        count_visit(data, tour, spare, 1)
    if flags.last != NO:
        count_visit(data, tour, flags.last, 1)
        tour.best[0, size - 1] = flags.last
    place, depth, tour.log[0] = flags.depot, 0, 0
    for position in range(size - (flags.last != NO)):
        if position * flags.salesmen >= (flags.salesmen - len(places) + copy) * size:
            place, copy = copy, copy + 1
        else:
            if position == 1 and flags.first != NO:
                place = flags.first
            elif position > 0 and _fixed_next(data, tour, place) != NO:
                place = _fixed_next(data, tour, place)
            elif position > 0 or place == NO:
                tail = draw(tour.state, len(places)) if place == flags.dummy else place
                place = _nearest(data, tour, tail, size, not len(data.marks))
                while place == NO:  # back along the way, as in a depth-first search
                    depth -= depth > 0
                    place = _nearest(data, tour, tour.log[depth], size, depth == 0)
                    depth += place != NO and depth < position
            count_visit(data, tour, place, 1)
        tour.best[0, position] = tour.log[depth] = place
        depth += 1
    for position in range(size):
        tour.best[1, position], tour.dirty[position] = NO, 1
    tour.state.best_size = size


@subroutine
def _fixed_next(data: SearchData, tour: Tour, tail: int) -> int:
    """An unvisited place to which a fixed leg leads, or NO."""
    where = data.places[tail]
    if where.fixed:
        for slot in range(2):
            node = data.partners[where.node, slot, OUT]
            if node != NO and tour.visited[data.places[data.place_of[node]].site] == NO:
                return int(data.place_of[node])
        for rank in range(data.flags.width if where.depot else 0):
            site = data.near[0, where.site, rank]
            if site != NO and tour.visited[site] == NO and has_bonus(data, tail, data.starts[site]):
                return int(data.starts[site])
    return NO


@inlined
def _nearest(data: SearchData, tour: Tour, tail: int, size: int, anywhere: bool) -> int:
    """From the near list; failing that, by number, which on coordinates follows a curve.

    A path of fixed legs is entered part of the way along only if nothing else is left.
    """
    home, width, count = data.places[tail].site, data.flags.width, len(tour.visited)
    last_resort = NO
    for rank in range(width + 2 * count * anywhere):
        if rank < width:
            site = data.near[0, home, rank]
        else:
            site = home + (rank - width + 1) // 2 * (1 - 2 * ((rank - width) & 1))
        if 0 <= site < count and tour.visited[site] == NO:
            best = data.starts[site]
            if has_room(tour, data.places[best].group, size):
                if data.places[best].inner:
                    last_resort = best if last_resort == NO else last_resort
                    continue
                for head in range(best + 1, data.starts[site + 1]):
                    best = head if cost(data, tail, head) < cost(data, tail, best) else best
                return int(best)
    return int(last_resort) if anywhere else NO


@kernel
def cross(data: SearchData, tour: Tour, mother: Ints2D, father: Ints2D, length: int) -> None:
    """Write a stretch of the father's ring, then the mother's other sites in her order.

    The child has the mother's size and keeps every count. Only its new legs are dirty.
    """
    state, places, order = tour.state, data.places, tour.log
    size, others = mother.shape[1], father.shape[1]
    _clear(tour)
    for site in range(len(tour.visited)):
        order[site] = NO
    for position in range(size):
        order[places[mother[0, position]].site] = position
    first, agreement = draw(state, others), 0
    for index in range(first, first + length - 1):
        a, b = places[father[0, index % others]], places[father[0, (index + 1) % others]]
        agreement += (order[b.site] - order[a.site]) % size < size // 2
    backwards = data.flags.symmetric and data.flags.dummy == NO and 2 * agreement < length - 1
    backwards = backwards and not data.flags.one_way
    state.best_size, resume, unbroken = 0, draw(state, size), False
    for index in range(length):
        position = (first + (length - 1 - index if backwards else index)) % others
        mode = father[1, (position + others - backwards) % others]
        place = father[0, position]
        unbroken = _append(data, tour, place, mode, size, unbroken)
        resume = resume if order[places[place].site] == NO else order[places[place].site]
    unbroken = False
    for index in range(resume + 1, resume + 1 + size):
        position = index - size if index >= size else index
        unbroken = _append(data, tour, mother[0, position], mother[1, position], size, unbroken)
    state.work += 6 * size


@subroutine
def _append(data: SearchData, tour: Tour, place: int, mode: int, size: int, unbroken: bool) -> bool:
    """Add a place if there is room. `unbroken`: the last one led to it in the parent too."""
    end, where = tour.state.best_size, data.places[place]
    if tour.visited[where.site] != NO or not has_room(tour, where.group, size):
        return False
    count_visit(data, tour, place, 1)
    tour.best[0, end], tour.best[1, end], tour.dirty[end] = place, mode, 1
    if unbroken:
        tour.dirty[end - 1] = 0
    tour.state.best_size += 1
    return True


@kernel
def load(data: SearchData, tour: Tour) -> None:
    """Make `Tour.best` the ring, each leg by the cheapest mode left, and queue the dirty ones."""
    flags, state, stops, size = data.flags, tour.state, tour.stops, tour.state.best_size
    _clear(tour)
    for place in range(len(stops)):
        stop = stops[place]
        stop.next, stop.mode, stop.leg, stop.surcharge = NO, NO, 0.0, 0.0
        stop.stops = stop.queued = 0
    for mode in range(len(tour.uses)):
        tour.uses[mode] = 0
    route, state.cost, state.waiting = NO, 0.0, 0
    for position in range(size):
        place, head = tour.best[0, position], tour.best[0, (position + 1) % size]
        stops[place].next, stops[head].prev = head, place
        count_visit(data, tour, place, 1)
        route = place if data.places[place].depot else route
        if tour.dirty[position]:
            enqueue(tour, place)
        else:
            set_mode(tour, stops[place], tour.best[1, position])
    unmet = float(flags.fixed_count)
    for position in range(size):
        place = tour.best[0, position]
        stop = stops[place]
        stop.leg = price = cost(data, place, stop.next)
        if flags.change or flags.distinct:
            set_mode(tour, stop, NO)
            before, after = stops[stop.prev].mode, stops[stop.next].mode
            price, mode = fare(data, tour, place, stop.next, before, after)
            set_mode(tour, stop, mode)
            tour.best[1, position] = mode
        stop.leg = price if prices_modes(flags) else stop.leg
        stop.surcharge = price - stop.leg
        if data.places[place].fixed:
            # Bonuses are counted apart, so that a lawful ring has its true cost to many digits.
            if stop.leg <= flags.dearest - flags.bonus / 2 and has_bonus(data, place, stop.next):
                price, unmet = price + flags.bonus, unmet - 1
            unmet += excess_bonus(data, stop.prev, place, stop.next) / flags.bonus
        state.cost += price
        if flags.capped:
            route = place if data.places[place].depot else route
            stop.route = route
            stops[route].stops += place != route
            state.cost += flags.penalty * (place != route and stops[route].stops > flags.capacity)
    state.cost += unmet * flags.bonus
    state.anchor, state.record, state.unsaved = tour.best[0, 0], state.cost, False
    state.work += 10 * size + 2 * len(stops)


@subroutine
def _clear(tour: Tour) -> None:
    """Count no place as visited."""
    state = tour.state
    state.size = state.deficit = 0
    for site in range(len(tour.visited)):
        tour.visited[site] = NO
    for group in range(len(tour.quotas)):
        tour.quotas[group].count = 0
        state.deficit += tour.quotas[group].low


@kernel
def copy_ring(tour: Tour, ring: Ints2D) -> None:
    """Write the present ring's places and modes."""
    place = tour.state.anchor
    for position in range(tour.state.size):
        ring[0, position], ring[1, position] = place, tour.stops[place].mode
        place = tour.stops[place].next
