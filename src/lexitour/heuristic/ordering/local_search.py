"""The SOP-3-exchange (Gambardella and Dorigo 2000), and 2-opt on stretches that hold no pair.

The exchange swaps two stretches that follow each other, and so reverses nothing. Candidates come
from the near lists by the gain criterion, and only those that gain are tested against the order.
"""

from lexitour.heuristic.data.search_data import NO, SearchData, cost
from lexitour.heuristic.data.tour import Tour, draw, link
from lexitour.heuristic.lns.local_search import exchange, near_place, reverse
from lexitour.heuristic.ordering.precedences import (
    EARLIER,
    LATER,
    Labels,
    Precedences,
    is_tied,
    key_of,
    relabel,
)
from lexitour.jit.decorators import inlined, subroutine
from lexitour.model.arrays import Record


@subroutine
def local_search(
    data: SearchData,
    tour: Tour,
    precedences: Precedences,
    labels: Labels,
    parameters: Record,
    a: int,
) -> bool:
    """Replace the leg out of `a` by the first lawful move found that gains.

    A missing leg may also move at a loss of up to `slack`, so that it wanders until it closes.
    """
    flags, state, stops = data.flags, tour.state, tour.stops
    gain, width, first = stops[a].leg - flags.tolerance, min(flags.width, parameters.breadth), 0
    if parameters.slack > 0 and stops[a].leg > flags.dearest:
        gain += parameters.slack * (draw(state, 1024) / 1024)
        width, first = flags.width, draw(state, flags.width)
    for turn in range(2 * first, 2 * (first + width)):
        rank, back = (turn >> 1) - width * (turn >= 2 * width), turn & 1 == 1
        state.work += 3
        if _price(data, tour, a, rank, back) >= gain:
            continue
        if flags.symmetric:
            b = near_place(data, tour, stops[a].next if back else a, rank, False)
            b = stops[b].prev if back and b != NO else b
            if _two_opt(data, tour, precedences, labels, parameters.reach, a, b, gain):
                return True
        one, left = exchange(data, tour, a, rank, back)
        if one == NO or gain <= left:
            continue
        left = gain - left + stops[one].leg
        for other_rank in range(width):
            if _price(data, tour, one, other_rank, back) >= left:
                break
            state.work += 4
            two, price = exchange(data, tour, one, other_rank, back)
            if (two == NO) | (two == a):
                continue
            b, c = (two, one) if back else (one, two)
            closing = cost(data, a if back else c, stops[b if back else a].next)
            if left - price + stops[two].leg > closing and _swap_stretches(
                data, tour, precedences, labels, parameters.reach, a, b, c
            ):
                return True
    return False


@inlined
def _price(data: SearchData, tour: Tour, tail: int, rank: int, back: bool) -> float:
    """The least that the new leg of an `exchange` can cost."""
    site = data.places[tour.stops[tail].next if back else tail].site
    return float(data.prices[data.flags.inward & back, site, rank])


@inlined
def _swap_stretches(
    data: SearchData,
    tour: Tour,
    precedences: Precedences,
    labels: Labels,
    reach: int,
    a: int,
    b: int,
    c: int,
) -> bool:
    """Make a, b and c lead to what followed b, c and a, if that leaves one ring, in order.

    It takes as long as the shorter of the two stretches that change places.
    """
    stops = tour.stops
    at_a, at_b, at_c = key_of(data, labels, a), key_of(data, labels, b), key_of(data, labels, c)
    tour.state.work += 4
    if at_b < at_c < at_a:
        a, b, c, at_a, at_b, at_c = b, c, a, at_b, at_c, at_a
    elif at_c < at_a < at_b:
        a, b, c, at_a, at_b, at_c = c, a, b, at_c, at_a, at_b
    elif not at_a < at_b < at_c:
        return False
    a2, b2, c2 = stops[a].next, stops[b].next, stops[c].next
    early, late = b, b2
    for length in range(1, reach):
        tour.state.work += 4
        one, other = data.places[early].site, data.places[late].site
        if is_tied(tour, precedences, labels, LATER, one, at_b + 1, at_c) or is_tied(
            tour, precedences, labels, EARLIER, other, at_a + 1, at_b
        ):
            return False
        if early == a2 or late == c:
            for tail, head in ((a, b2), (b, c2), (c, a2)):
                link(data, tour, tail, head)
            relabel(data, tour, labels, c if early == a2 else a, length)
            return True
        early, late = stops[early].prev, stops[late].next
    return False


@inlined
def _two_opt(
    data: SearchData,
    tour: Tour,
    precedences: Precedences,
    labels: Labels,
    reach: int,
    a: int,
    b: int,
    gain: float,
) -> bool:
    """Exchange the legs out of a and b, if that gains and no pair lies between them."""
    stops = tour.stops
    if (b == NO) | (b == a) | (b == stops[a].next) | (b == stops[a].prev):
        return False
    gain += stops[b].leg
    if key_of(data, labels, b) < key_of(data, labels, a):
        a, b = b, a
    tour.state.work += 4
    if cost(data, a, b) + cost(data, stops[a].next, stops[b].next) >= gain:
        return False
    low, high, place = key_of(data, labels, a) + 1, key_of(data, labels, b), a
    for length in range(1, reach):
        tour.state.work += 2
        place = stops[place].next
        if is_tied(tour, precedences, labels, LATER, data.places[place].site, low, high):
            return False
        if place == b:
            reverse(data, tour, a, b)
            relabel(data, tour, labels, a, length)
            return True
    return False
