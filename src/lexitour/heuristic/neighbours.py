"""Fill the table of costs and the near lists, a few places at a time."""

import numpy as np

from lexitour.engine.jit import inlined, kernel
from lexitour.heuristic.atlas import NO, SPARSE, Atlas, computed_cost
from lexitour.model.arrays import Floats, Ints


@kernel
def scan(atlas: Atlas, prices: Floats, order: Ints, window: int, first: int, end: int) -> None:
    """Look at the legs out of `order[first:end]` to the places within `window` in that order.

    With sparse costs, `order` gives each city's place instead, and only stored legs are looked at.
    `prices` holds the costs by which `atlas.near` is sorted.
    """
    facts, places, legs = atlas.facts, atlas.places, atlas.legs
    for index in range(first, end):
        tail = np.int64(order[index])
        start, stop = max(index - window, 0), min(index + window + 1, len(order))
        if window == 0:
            start, stop = legs.rows[index], legs.rows[index + 1]
        for other in range(start, stop):
            head = np.int64(order[legs.heads[other] if window == 0 else other])
            if tail == NO or head == NO:
                continue
            price = computed_cost(facts, places, legs, tail, head)
            if atlas.table.shape[0]:
                atlas.table[tail, head] = price
            a, b = places[tail].site, places[head].site
            if a != b and price <= facts.dearest and tail != facts.dummy and head != facts.dummy:
                for side in range(1 + (facts.store <= SPARSE)):
                    if price < prices[side, a, -1]:
                        _admit(atlas.near[side, a], prices[side, a], b, price)
                    a, b = b, a


@inlined
def _admit(near: Ints, prices: Floats, site: int, price: float) -> None:
    """Put a site into a sorted list, in place of its own dearer entry or of the last."""
    rank = 0
    while rank < len(near) - 1 and near[rank] != site and near[rank] != NO:
        rank += 1
    if price < prices[rank]:
        while rank > 0 and prices[rank - 1] > price:
            near[rank], prices[rank] = near[rank - 1], prices[rank - 1]
            rank -= 1
        near[rank], prices[rank] = site, price
