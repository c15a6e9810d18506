"""Fill the table of costs and the near lists, a few places at a time."""

from typing import Annotated, NamedTuple

import numpy as np

from lexitour.heuristic.data.search_data import NO, SearchData, computed_cost
from lexitour.jit.decorators import inlined, kernel
from lexitour.model.arrays import READ_ONLY, Floats, Ints


class Legs(NamedTuple):
    """The last four arrays of the search data."""

    values: Annotated[Floats, READ_ONLY]
    rows: Annotated[Ints, READ_ONLY]
    heads: Annotated[Ints, READ_ONLY]
    modes: Annotated[Ints, READ_ONLY]


@kernel
def scan(data: SearchData, order: Ints, window: int, first: int, end: int) -> None:
    """Look at the legs out of `order[first:end]` to the places within `window` in that order.

    With sparse costs, `window` is 0, and only stored legs are looked at.
    `prices` holds the costs by which `data.near` is sorted.
    """
    flags, places = data.flags, data.places
    is_mirrored = flags.symmetric and window > 0 and len(data.table) > 0 and flags.dummy == NO
    for index in range(first, end):
        tail = order[index]
        start, stop = max(index - window, 0), min(index + window + 1, len(order))
        if window == 0:
            if tail == flags.dummy:
                continue
            start, stop = data.rows[places[tail].node], data.rows[places[tail].node + 1]
        site, least = NO, np.inf  # of a run of heads in one site, only the cheapest counts
        for other in range(start, index if is_mirrored else stop):
            head = data.place_of[data.heads[other]] if window == 0 else order[other]
            if head == NO:
                continue
            price = computed_cost(data, tail, head)
            if len(data.table):
                data.table[tail, head] = price
            if is_mirrored:
                data.table[head, tail] = price
            if places[head].site != site:
                _note(data, places[tail].site, site, least, is_mirrored)
                site, least = places[head].site, np.inf
            if tail != flags.dummy and head != flags.dummy:
                least = min(least, price)
        _note(data, places[tail].site, site, least, is_mirrored)
        if is_mirrored:
            data.table[tail, tail] = flags.penalty


@inlined
def _note(data: SearchData, tail: int, head: int, price: float, is_mirrored: bool) -> None:
    """Offer a leg between two sites to the near lists of both."""
    flags = data.flags
    if tail != head and price <= flags.dearest:
        if price < data.prices[0, tail, flags.width - 1]:
            admit(data, 0, tail, head, price)
        inward = flags.inward
        if (inward or is_mirrored) and price < data.prices[inward, head, flags.width - 1]:
            admit(data, inward, head, tail, price)


@inlined
def admit(data: SearchData, side: int, owner: int, site: int, price: float) -> None:
    """Put a site into a sorted list, in place of its own dearer entry or of the last."""
    near, prices, rank = data.near, data.prices, 0
    while (
        rank < data.flags.width - 1
        and near[side, owner, rank] != site
        and near[side, owner, rank] != NO
    ):
        rank += 1
    if price < prices[side, owner, rank]:
        while rank > 0 and prices[side, owner, rank - 1] > price:
            near[side, owner, rank], prices[side, owner, rank] = (
                near[side, owner, rank - 1],
                prices[side, owner, rank - 1],
            )
            rank -= 1
        near[side, owner, rank], prices[side, owner, rank] = site, price


@kernel
def are_mirrored(legs: Legs, cursors: Ints, first: int, end: int) -> bool:
    """Whether the stored legs out of these cities all have their like the other way.

    Legs are sorted, so each city's are asked for in their own order; `cursors` has the next one.
    """
    for tail in range(first, end):
        for leg in range(legs.rows[tail], legs.rows[tail + 1]):
            head = legs.heads[leg]
            back = cursors[head]
            cursors[head] += 1
            if back == legs.rows[head + 1] or legs.heads[back] != tail:
                return False
            if legs.modes[back] != legs.modes[leg] or legs.values[back] != legs.values[leg]:
                return False
    return True
