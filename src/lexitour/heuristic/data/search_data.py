"""A network as the kernels read it: places, sites, near lists and the cost of a leg.

A *place* is a node of the network, or a further salesman's copy of the depot. A *site* is a run of
places of which a plan visits at most one: a whole group where that holds, else a single place.
"""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from lexitour.jit.decorators import inlined, subroutine
from lexitour.jit.struct_of_arrays import Bundle
from lexitour.model.arrays import Floats, Floats2D, Floats3D, Ints, Ints3D, Record, Records

NO = -1
"""NONE, for kernels."""

DENSE, SPARSE, STRAIGHT, TAXI, LONGEST_AXIS, SPHERE = range(6)
LANDMARKS = 8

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
        ("tolerance", "f8"),  # smaller gains may be rounding error
        ("change", "?"),
        ("distinct", "?"),
        ("symmetric", "?"),
        ("width", "i8"),  # of a near list
        ("inward", "i8"),  # which near lists hold the legs into a site
        ("choosy", "?"),  # some sites stay unvisited
        ("capped", "?"),  # the capacity can bind
        ("salesmen", "i8"),
        ("capacity", "i8"),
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


@dataclass(frozen=True, eq=False)
class Atlas(Bundle):
    """What all threads of a search share, and none changes."""

    facts: Annotated[Record, FACTS]
    places: Annotated[Records, PLACE]
    place_of: Ints  # per node; NO for one that no plan can visit
    starts: Ints  # per site, its first place; then the number of places
    near: Ints3D  # [outward or inward, site, rank]: the sites with the cheapest legs, then NO
    prices: Floats3D  # the costs of those legs
    table: Floats2D  # [from, to]: the cost by the cheapest mode; empty where it would be large
    marks: Floats2D  # [site, landmark]: distances; empty unless most legs are missing
    values: Floats  # the network's own cost arrays; those that its store lacks are empty
    rows: Ints  # per city, where its sparse legs start
    heads: Ints
    modes: Ints


@inlined
def cost(atlas: Atlas, tail: int, head: int) -> float:
    """A leg's cost by its cheapest mode, or the penalty."""
    if len(atlas.table):
        return float(atlas.table[tail, head])
    return computed_cost(atlas, tail, head)


@subroutine
def computed_cost(atlas: Atlas, tail: int, head: int) -> float:
    """`cost` without the table: a distance, or a pass over the pair's modes."""
    facts, a, b = atlas.facts, atlas.places[tail], atlas.places[head]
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
        start, end, stride = span(atlas, a, b)
        while start < end:
            least = min(least, atlas.values[start])
            start += stride
        if least > facts.dearest and len(atlas.marks):
            width = 0.0
            for mark in range(LANDMARKS):
                width = max(width, abs(atlas.marks[a.site, mark] - atlas.marks[b.site, mark]))
            least += width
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
    return np.floor(least) if facts.rounded else least  # type: ignore[no-any-return]


@inlined
def span(atlas: Atlas, tail: Record, head: Record) -> tuple[int, int, int]:
    """Start, end and stride of a pair's entries in `atlas.values`, one per mode."""
    if atlas.facts.store == DENSE:
        cities = atlas.facts.city_count
        return tail.node * cities + head.node, len(atlas.values), cities * cities
    start, row_end = atlas.rows[tail.node], atlas.rows[tail.node + 1]
    end = row_end
    while start < end:
        middle = (start + end) >> 1
        if atlas.heads[middle] < head.node:
            start = middle + 1
        else:
            end = middle
    while end < row_end and atlas.heads[end] == head.node:
        end += 1
    return start, end, 1
