"""Moves that keep the places and change their order: 2-opt, and the swap of two stretches."""

from lexitour.heuristic.atlas import NO, Atlas, Record, cost
from lexitour.heuristic.drafts import inlined, subroutine  # cached by lexitour.engine.jit
from lexitour.heuristic.tour import Tour, fare, link, prices_modes, set_mode, touch


@subroutine
def reconnect(atlas: Atlas, tour: Tour, dials: Record, a: int) -> bool:
    """Replace the leg out of `a` by the first move found that gains.

    A new leg must lead to a near site and keep the gain so far positive, as in Lin and Kernighan's
    search, so few moves are priced.
    """
    facts, state, stops = atlas.facts, tour.state, tour.stops
    a2, width = stops[a].next, min(atlas.facts.width, dials.breadth)
    gain = stops[a].leg - facts.tolerance
    for rank in range(width):
        state.work += 6
        if facts.symmetric:
            for forward in range(2):
                near = _near(atlas, tour, a if forward else a2, rank)
                if near == NO:
                    continue
                b = near if forward else stops[near].prev
                b2 = stops[b].next
                added = cost(atlas, a, b) + cost(atlas, a2, b2)
                lawful = b != a and b != a2 and b2 != a
                if lawful and added < gain + stops[b].leg and _two_opt(atlas, tour, dials, a, b):
                    return True
        b2 = _near(atlas, tour, a, rank)
        if b2 == NO or b2 == a2:
            continue
        left = gain - cost(atlas, a, b2)
        if left <= 0:
            continue
        b = stops[b2].prev
        left += stops[b].leg
        state.work += 3 * width
        for other_rank in range(width):
            c2 = _near(atlas, tour, b, other_rank)
            if c2 == NO or c2 == a2 or c2 == b2:
                continue
            c = stops[c2].prev
            rest = left - cost(atlas, b, c2)
            if rest <= 0 or rest + stops[c].leg <= cost(atlas, c, a2):
                continue
            if facts.capped and not stops[a].route == stops[b].route == stops[c].route:
                continue
            if prices_modes(facts):
                rest = gain + stops[b].leg + stops[c].leg
                for tail, head in ((a, b2), (b, c2), (c, a2)):
                    before = stops[stops[tail].prev].mode
                    rest -= fare(atlas, tour, tail, head, before, stops[head].mode)[0]
            if rest > 0 and _in_order(tour, dials, a, b, c):
                for tail in (a, b, c):
                    set_mode(tour, touch(tour, tail), NO)
                for tail, head in ((a, b2), (b, c2), (c, a2)):
                    link(atlas, tour, tail, head)
                return True
    return False


@inlined
def _near(atlas: Atlas, tour: Tour, place: int, rank: int) -> int:
    """The visited place of the site with that rank in a place's outward list, or NO."""
    site = atlas.near[0, atlas.places[place].site, rank]
    return NO if site == NO else tour.visited[site]


@inlined
def _in_order(tour: Tour, dials: Record, a: int, b: int, c: int) -> bool:
    """Whether the ring meets b before c after a. Walks from all three until one meets another."""
    stops = tour.stops
    from_a, from_b, from_c = a, b, c
    for _ in range(dials.reach):
        from_a, from_b, from_c = stops[from_a].next, stops[from_b].next, stops[from_c].next
        tour.state.work += 1
        if (from_a == b) | (from_b == c) | (from_c == a):
            return True
        if (from_a == c) | (from_b == a) | (from_c == b):
            return False
    return False


@inlined
def _two_opt(atlas: Atlas, tour: Tour, dials: Record, a: int, b: int) -> bool:
    """Exchange the legs out of a and b by reversing the shorter side, if it is within reach.

    An open path's ends and a capped tour's depot must keep their direction.
    """
    state, stops = tour.state, tour.stops
    rigid = atlas.facts.capped or atlas.facts.dummy != NO
    from_a, from_b = a, b
    for _ in range(dials.reach):
        state.work += 1
        if from_a != NO:
            from_a = stops[from_a].next
            from_a = NO if rigid and atlas.places[from_a].depot else from_a
        if from_b != NO:
            from_b = stops[from_b].next
            from_b = NO if rigid and atlas.places[from_b].depot else from_b
        if from_a == b or from_b == a or from_a == from_b:
            break
    if from_a != b:
        if from_b != a:
            return False
        a, b = b, a
    first, after = stops[a].next, stops[b].next
    set_mode(tour, touch(tour, a), NO)
    set_mode(tour, touch(tour, b), NO)
    place, leg, surcharge, mode, fresh = first, 0.0, 0.0, NO, False
    while place != after:
        stop = touch(tour, place)
        place = stop.next
        stop.next, stop.prev = stop.prev, stop.next
        stop.leg, leg = leg, stop.leg
        stop.surcharge, surcharge = surcharge, stop.surcharge
        stop.mode, mode = mode, stop.mode
        stop.fresh, fresh = fresh, stop.fresh
        state.work += 4
    link(atlas, tour, a, b)
    link(atlas, tour, first, after)
    return True
