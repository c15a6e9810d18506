"""Fill the table of costs and the near lists, a few places at a time."""

from lexitour.engine.jit import inlined, kernel
from lexitour.heuristic.atlas import NO, SPARSE, Atlas, computed_cost
from lexitour.model.arrays import Ints


@kernel
def scan(atlas: Atlas, order: Ints, window: int, first: int, end: int) -> None:
    """Look at the legs out of `order[first:end]` to the places within `window` in that order.

    With sparse costs, `order` gives each city's place instead, and only stored legs are looked at.
    `prices` holds the costs by which `atlas.near` is sorted.
    """
    facts, places = atlas.facts, atlas.places
    for index in range(first, end):
        tail = order[index]
        start, stop = max(index - window, 0), min(index + window + 1, len(order))
        if window == 0:
            start, stop = atlas.rows[index], atlas.rows[index + 1]
        for other in range(start, stop):
            head = order[atlas.heads[other] if window == 0 else other]
            if tail == NO or head == NO:
                continue
            price = computed_cost(atlas, tail, head)
            if len(atlas.table):
                atlas.table[tail, head] = price
            a, b = places[tail].site, places[head].site
            if a != b and price <= facts.dearest and tail != facts.dummy and head != facts.dummy:
                for side in range(1 + (facts.store <= SPARSE)):
                    if price < atlas.prices[side, a, facts.width - 1]:
                        _admit(atlas, side, a, b, price)
                    a, b = b, a


@inlined
def _admit(atlas: Atlas, side: int, owner: int, site: int, price: float) -> None:
    """Put a site into a sorted list, in place of its own dearer entry or of the last."""
    near, prices, rank = atlas.near, atlas.prices, 0
    while (
        rank < atlas.facts.width - 1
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
