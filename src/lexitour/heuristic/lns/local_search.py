"""2-opt (Croes 1958), and the 3-opt move that swaps two stretches, which includes Or-opt (Or 1976).

Both keep the places and change their order. Candidates are pruned by the gain criterion of Lin and
Kernighan (1973).
"""

from lexitour.heuristic.data.search_data import NO, SearchData, cost, excess_bonus, has_bonus
from lexitour.heuristic.data.tour import Tour, draw, fare, link, prices_modes, set_mode, touch
from lexitour.jit.decorators import inlined, subroutine
from lexitour.model.arrays import Record


@subroutine
def local_search(data: SearchData, tour: Tour, parameters: Record, a: int) -> bool:
    """Replace the leg out of `a` by the first move found that gains.

    A new leg must lead to a near site and keep the gain so far positive, as in Lin and Kernighan's
    search, so few moves are priced. A missing leg may also move at a loss of up to `slack`,
    and at either of its ends, so that it wanders until it closes.
    """
    flags, state, stops = data.flags, tour.state, tour.stops
    a2, width = stops[a].next, min(data.flags.width, parameters.breadth)
    gain, first, back = stops[a].leg - flags.tolerance, 0, False
    wanders = parameters.slack > 0 and stops[a].leg > flags.dearest
    if wanders:
        gain += parameters.slack * (draw(state, 1024) / 1024)
        width = flags.width
        first, back = draw(state, width), draw(state, 2) == 0
    for turn in range(first, first + width):
        rank = turn - width if turn >= width else turn
        state.work += 6
        if flags.symmetric or wanders:
            for forward in range(2):
                near = near_place(data, tour, a if forward else a2, rank, False)
                if near == NO:
                    continue
                b = near if forward else stops[near].prev
                b2 = stops[b].next
                added = cost(data, a, b) + cost(data, a2, b2)
                if flags.fixed_count:
                    added += excess_bonus(data, stops[a].prev, a, b)
                    added += excess_bonus(data, stops[b].prev, b, a)
                    added += excess_bonus(data, b2, a2, stops[a2].next)
                    added += excess_bonus(data, a2, b2, stops[b2].next)
                lawful = b != a and b != a2 and b2 != a
                if (
                    lawful
                    and added < gain + stops[b].leg
                    and _two_opt(data, tour, parameters, a, b)
                ):
                    return True
        if _swap_stretches(data, tour, parameters, a, rank, width, gain, back):
            return True
    return False


@inlined
def _swap_stretches(
    data: SearchData,
    tour: Tour,
    parameters: Record,
    a: int,
    rank: int,
    width: int,
    gain: float,
    back: bool,
) -> bool:
    """Make a, b and c lead to what followed b, c and a. This reverses nothing.

    The first two new legs come from near lists: out of a and b or, going `back`, into what follows
    a and c.
    """
    flags, stops = data.flags, tour.stops
    one, left = exchange(data, tour, a, rank, back)
    if one == NO or gain <= left:
        return False
    left = gain - left + stops[one].leg
    tour.state.work += 3 * width
    for other_rank in range(width):
        two, price = exchange(data, tour, one, other_rank, back)
        if (two == NO) | (two == a) | (left <= price):
            continue
        b, c = (two, one) if back else (one, two)
        a2, b2, c2 = stops[a].next, stops[b].next, stops[c].next
        rest = left - price + stops[two].leg - cost(data, a if back else c, b2 if back else a2)
        if rest <= 0 or (flags.capped and not stops[a].route == stops[b].route == stops[c].route):
            continue
        if prices_modes(flags):
            rest = gain + stops[b].leg + stops[c].leg
            for tail, head in ((a, b2), (b, c2), (c, a2)):
                before = stops[stops[tail].prev].mode
                rest -= fare(data, tour, tail, head, before, stops[head].mode)[0]
        if flags.fixed_count:
            for tail, head in ((a, b2), (b, c2), (c, a2)):
                rest -= excess_bonus(data, stops[tail].prev, tail, head)
                rest -= excess_bonus(data, tail, head, stops[head].next)
        if rest > 0 and _in_order(tour, parameters, a, b, c):
            for tail in (a, b, c):
                set_mode(tour, touch(tour, tail), NO)
            for tail, head in ((a, b2), (b, c2), (c, a2)):
                link(data, tour, tail, head)
            return True
    return False


@inlined
def exchange(data: SearchData, tour: Tour, tail: int, rank: int, back: bool) -> tuple[int, float]:
    """For a near leg in place of the one out of `tail`: whose leg it displaces, and its cost."""
    end = tour.stops[tail].next if back else tail
    near = near_place(data, tour, end, rank, back)
    other = near if back or near == NO else tour.stops[near].prev
    if (other == NO) | (other == tail):
        return NO, 0.0
    return other, cost(data, near if back else end, end if back else near)


@inlined
def near_place(data: SearchData, tour: Tour, place: int, rank: int, inward: bool) -> int:
    """The visited place of the site with that rank in a place's near list, or NO."""
    site = data.near[data.flags.inward & inward, data.places[place].site, rank]
    return NO if site == NO else tour.visited[site]


@inlined
def _in_order(tour: Tour, parameters: Record, a: int, b: int, c: int) -> bool:
    """Whether the ring meets b before c after a. Walks from all three until one meets another."""
    stops = tour.stops
    from_a, from_b, from_c = a, b, c
    for _ in range(parameters.reach):
        from_a, from_b, from_c = stops[from_a].next, stops[from_b].next, stops[from_c].next
        tour.state.work += 1
        if (from_a == b) | (from_b == c) | (from_c == a):
            return True
        if (from_a == c) | (from_b == a) | (from_c == b):
            return False
    return False


@subroutine
def _follows_one_way_leg(data: SearchData, tour: Tour, start: int, place: int) -> bool:
    """Whether the leg into a place, unless it leaves `start`, has a bonus in one direction only."""
    if place == NO or tour.stops[place].prev == start:
        return False
    before = tour.stops[place].prev
    return has_bonus(data, before, place) != has_bonus(data, place, before)


@inlined
def _two_opt(data: SearchData, tour: Tour, parameters: Record, a: int, b: int) -> bool:
    """Exchange the legs out of a and b by reversing the shorter side, if it is within reach.

    An open path's ends and a capped tour's depot must keep their direction, as must one-way legs.
    """
    state, stops = tour.state, tour.stops
    rigid = data.flags.capped or data.flags.dummy != NO
    from_a, from_b = a, b
    for _ in range(parameters.reach):
        state.work += 1
        if from_a != NO:
            from_a = stops[from_a].next
            from_a = NO if rigid and data.places[from_a].depot else from_a
        if from_b != NO:
            from_b = stops[from_b].next
            from_b = NO if rigid and data.places[from_b].depot else from_b
        if data.flags.one_way:
            from_a = NO if _follows_one_way_leg(data, tour, a, from_a) else from_a
            from_b = NO if _follows_one_way_leg(data, tour, b, from_b) else from_b
        if (from_a == b) | (from_b == a) | (from_a == from_b):
            break
    if from_a != b:
        if from_b != a:
            return False
        a, b = b, a
    place = b if data.flags.symmetric else stops[a].next
    while place != b:
        state.work += 4
        if cost(data, stops[place].next, place) > max(stops[place].leg, data.flags.dearest):
            return False
        place = stops[place].next
    reverse(data, tour, a, b)
    return True


@inlined
def reverse(data: SearchData, tour: Tour, a: int, b: int) -> None:
    """Turn round the stretch that follows a and ends with b."""
    state, stops = tour.state, tour.stops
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
    link(data, tour, a, b)
    place = first if data.flags.symmetric else b
    while place != first:
        link(data, tour, place, stops[place].next)
        stops[place].fresh = stops[place].leg > data.flags.dearest
        place = stops[place].next
    link(data, tour, first, after)
