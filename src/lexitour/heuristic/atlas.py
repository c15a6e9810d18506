"""A network as the kernels read it: places, sites, near lists and the cost of a leg.

A *place* is a node of the network, or a further salesman's copy of the depot. A *site* is a run of
places of which a plan visits at most one: a whole group where that holds, else a single place.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lexitour.engine.jit import inlined, subroutine
from lexitour.model.arrays import Floats, Ints

Records = NDArray[np.void] | Any  # kernels read their fields as attributes
Record = Any

NO = np.int64(-1)
"""NONE for kernels. A plain literal would make Numba compile a subroutine a second time."""

DENSE, SPARSE, STRAIGHT, TAXI, LONGEST_AXIS, SPHERE = range(6)

FACTS = np.dtype(
    [
        ("store", "i8"),  # DENSE, SPARSE, or the kind of distance
        ("scale", "f8"),  # a distance costs `scale * distance + offset`,
        ("offset", "f8"),
        ("rounded", "?"),  # rounded down if this is set
        ("turn", "f8"),  # after which the x axis comes round again
        ("city_count", "i8"),
        ("mode_count", "i8"),
        ("dearest", "f8"),  # no leg that exists costs more
        ("penalty", "f8"),  # for a missing leg or a stop too many: more than any plan can save
        ("change", "?"),
        ("distinct", "?"),
        ("symmetric", "?"),
        ("inward", "i8"),  # which near lists hold the legs into a site
        ("choosy", "?"),  # some sites stay unvisited
        ("capped", "?"),  # `max_stops` can bind
        ("max_stops", "i8"),
        ("fewest", "i8"),  # places in a plan
        ("most", "i8"),
        ("depot", "i8"),
        ("dummy", "i8"),
        ("first", "i8"),
        ("last", "i8"),
    ],
    align=True,
)
PLACE = np.dtype(
    [
        ("x", "f8"),
        ("y", "f8"),
        ("z", "f8"),
        ("node", "i4"),
        ("site", "i4"),
        ("group", "i4"),
        ("zone", "i4"),
        ("depot", "?"),
    ],
    align=True,
)


class Atlas(NamedTuple):
    """What all threads of a search share, and none changes."""

    facts: Record
    places: Records
    starts: Ints  # per site, its first place; then the number of places
    near: Ints  # [outward or inward, site, rank]: the sites with the cheapest legs, then NO
    table: Floats  # [from, to]: the cost by the cheapest mode; empty where it would be large
    legs: "Legs"


class Legs(NamedTuple):
    """The network's own cost arrays, read-only. Those that its store lacks are empty."""

    values: Floats
    rows: Ints  # per city, where its sparse legs start
    heads: Ints
    modes: Ints


@inlined
def cost(atlas: Atlas, tail: int, head: int) -> float:
    """A leg's cost by its cheapest mode, or the penalty."""
    if atlas.table.shape[0]:
        return float(atlas.table[np.uint64(tail), np.uint64(head)])
    return computed_cost(atlas.facts, atlas.places, atlas.legs, tail, head)


@subroutine
def computed_cost(facts: Record, places: Records, legs: Legs, tail: int, head: int) -> float:
    """`cost` without the table: a distance, or a pass over the pair's modes."""
    a, b = places[tail], places[head]
    least: float = facts.penalty
    if a.zone == b.zone:
        return least
    if facts.dummy != NO:
        if facts.first != NO and (tail == facts.dummy) != (head == facts.first):
            return least
        if facts.last != NO and (head == facts.dummy) != (tail == facts.last):
            return least
        if tail == facts.dummy or head == facts.dummy:
            return 0.0
    if facts.store <= SPARSE:
        start, end, stride = span(facts, legs, a, b)
        while start < end:
            least = min(least, legs.values[start])
            start += stride
        return least
    x, y, z = abs(a.x - b.x), abs(a.y - b.y), abs(a.z - b.z)
    if facts.store == TAXI:
        distance = x + y + z
    elif facts.store == LONGEST_AXIS:
        distance = max(min(x, abs(x - facts.turn)), y, z)
    else:
        distance = math.sqrt(x * x + y * y + z * z)
        if facts.store == SPHERE:
            distance = 2 * math.asin(min(distance / 2, 1.0))
    least = facts.scale * distance + facts.offset
    return np.floor(least) if facts.rounded else least


@inlined
def span(facts: Record, legs: Legs, tail: Record, head: Record) -> tuple[int, int, int]:
    """Start, end and stride of a pair's entries in `legs.values`, one per mode."""
    if facts.store == DENSE:
        cities = facts.city_count
        return tail.node * cities + head.node, len(legs.values), cities * cities
    start, row_end = np.int64(legs.rows[tail.node]), np.int64(legs.rows[tail.node + 1])
    end = row_end
    while start < end:
        middle = (start + end) >> 1
        if legs.heads[middle] < head.node:
            start = middle + 1
        else:
            end = middle
    while end < row_end and legs.heads[end] == head.node:
        end += 1
    return int(start), int(end), 1
