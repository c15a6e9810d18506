"""Two changes to a ring that keep its places, each with its test against the order.

The SOP-3-exchange (Gambardella and Dorigo 2000) swaps two stretches that follow each other, and so
reverses nothing. A move is named by the tails of the legs that it replaces.
"""

from lexitour.heuristic.data.search_data import SearchData
from lexitour.heuristic.data.tour import Tour, link
from lexitour.heuristic.lns.local_search import reverse
from lexitour.heuristic.ordering.precedences import (
    EARLIER,
    LATER,
    Labels,
    Precedences,
    key_of,
    relabel,
)
from lexitour.jit.decorators import inlined, subroutine

_REACH = 1000
"""The longest stretch that a test walks."""


@inlined
def can_swap(
    data: SearchData, tour: Tour, precedences: Precedences, labels: Labels, a: int, b: int, c: int
) -> bool:
    """Whether `swap` leaves one ring, in order. It walks the shorter of the two stretches."""
    stops = tour.stops
    a, b, c = _from_the_first(data, labels, a, b, c)
    at_a, at_b, at_c = key_of(data, labels, a), key_of(data, labels, b), key_of(data, labels, c)
    tour.state.work += 4
    if at_b > at_c:
        return False
    early, late = b, stops[b].next
    for _ in range(_REACH):
        tour.state.work += 4
        one, other = data.places[early].site, data.places[late].site
        if _is_tied(tour, precedences, labels, LATER, one, at_b, at_c):
            return False
        if _is_tied(tour, precedences, labels, EARLIER, other, at_a, at_b):
            return False
        if stops[early].prev == a or late == c:
            return True
        early, late = stops[early].prev, stops[late].next
    return False


@subroutine
def swap(data: SearchData, tour: Tour, labels: Labels, a: int, b: int, c: int) -> None:
    """Make a, b and c lead to what followed b, c and a. The shorter stretch gets new keys."""
    stops = tour.stops
    a, b, c = _from_the_first(data, labels, a, b, c)
    a2, b2, c2 = stops[a].next, stops[b].next, stops[c].next
    early, late, length = a2, b2, 1
    while early != b and late != c:
        early, late, length = stops[early].next, stops[late].next, length + 1
    for tail, head in ((a, b2), (b, c2), (c, a2)):
        link(data, tour, tail, head)
    relabel(data, tour, labels, c if early == b else a, length)


@inlined
def try_reversal(
    data: SearchData, tour: Tour, precedences: Precedences, labels: Labels, a: int, b: int
) -> bool:
    """Turn round the stretch between the legs out of a and b, unless it holds a pair."""
    if key_of(data, labels, b) < key_of(data, labels, a):
        a, b = b, a
    low, high, place = key_of(data, labels, a), key_of(data, labels, b), a
    for length in range(1, _REACH):
        tour.state.work += 2
        place = tour.stops[place].next
        if _is_tied(tour, precedences, labels, LATER, data.places[place].site, low, high):
            return False
        if place == b:
            reverse(data, tour, a, b)
            relabel(data, tour, labels, a, length)
            return True
    return False


@inlined
def _from_the_first(
    data: SearchData, labels: Labels, a: int, b: int, c: int
) -> tuple[int, int, int]:
    """The same move, with the three turned so that the earliest leads."""
    at_a, at_b, at_c = key_of(data, labels, a), key_of(data, labels, b), key_of(data, labels, c)
    if at_a < min(at_b, at_c):
        return a, b, c
    return (b, c, a) if at_b < at_c else (c, a, b)


@inlined
def _is_tied(
    tour: Tour, precedences: Precedences, labels: Labels, side: int, site: int, low: int, high: int
) -> bool:
    """Whether a site with a key above `low` and up to `high` must come on that side of this one."""
    for entry in range(precedences.starts[side, site], precedences.starts[side, site + 1]):
        tour.state.work += 1
        if low < labels.sites[precedences.sites[side, entry]].key <= high:
            return True
    return False
