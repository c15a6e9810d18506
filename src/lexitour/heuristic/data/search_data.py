"""A network as the kernels read it: places, sites, near lists and the cost of a leg.

A *place* is a node of the network, or a further salesman's copy of the depot. A *site* is a run of
places of which a plan visits at most one: a whole group where that holds, else a single place.
"""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from lexitour.heuristic.data.fixed_legs import IN, OUT, is_fixed
from lexitour.jit.decorators import inlined, subroutine
from lexitour.jit.struct_of_arrays import StructOfArrays
from lexitour.model.arrays import Floats, Floats2D, Floats3D, Ints, Ints3D, Record, Records

NO = -1
"""NONE, for kernels."""

DENSE, SPARSE, STRAIGHT, TAXI, LONGEST_AXIS, SPHERE = range(6)
LANDMARKS = 8

FLAGS = np.dtype(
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
        ("bonus", "f8"),  # comes off a fixed leg's cost; 0 if there is none
        ("fixed_count", "i8"),
        ("one_way", "?"),  # some fixed leg has a direction, which `symmetric` overlooks
        ("change", "?"),
        ("distinct", "?"),
        ("symmetric", "?"),
        ("width", "i8"),  # of a near list
        ("inward", "i8"),  # which near lists hold the legs into a site
        ("is_selective", "?"),  # some sites stay unvisited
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
        ("fixed", "?"),  # an end of a fixed leg
        ("inner", "?"),  # and no start of a path of them
    ],
    align=True,
)


@dataclass(frozen=True, eq=False)
class SearchData(StructOfArrays):
    """What all threads of a search share, and none changes."""

    flags: Annotated[Record, FLAGS]
    places: Annotated[Records, PLACE]
    place_of: Ints  # per node; NO for one that no plan can visit
    starts: Ints  # per site, its first place; then the number of places
    near: Ints3D  # [outward or inward, site, rank]: the sites with the cheapest legs, then NO
    prices: Floats3D  # the costs of those legs
    table: Floats2D  # [from, to]: the cost by the cheapest mode; empty where it would be large
    marks: Floats2D  # [site, landmark]: distances; empty unless most legs are missing
    partners: Ints3D  # see `fixed_legs`; empty if there are none
    values: Floats  # the network's cost arrays; those that its store lacks are empty
    rows: Ints  # per city, where its sparse legs start
    heads: Ints
    modes: Ints


@inlined
def cost(data: SearchData, tail: int, head: int) -> float:
    """A leg's cost by its cheapest mode, or the penalty."""
    if len(data.table):
        return float(data.table[tail, head])
    return computed_cost(data, tail, head)


@subroutine
def computed_cost(data: SearchData, tail: int, head: int) -> float:
    """`cost` without the table: a distance, or a pass over the pair's modes."""
    flags, a, b = data.flags, data.places[tail], data.places[head]
    least: float = flags.penalty
    if a.zone == b.zone:
        return least
    if flags.dummy != NO:
        if flags.first != NO and (tail == flags.dummy) != (head == flags.first):
            return least
        if flags.last != NO and (head == flags.dummy) != (tail == flags.last):
            return least
        if tail == flags.dummy or head == flags.dummy:
            return 0.0
    if flags.store <= SPARSE:
        start, end, stride = span(data, a, b)
        while start < end:
            least = min(least, data.values[start])
            start += stride
        if least > flags.dearest and len(data.marks):
            width = 0.0
            for mark in range(LANDMARKS):
                width = max(width, abs(data.marks[a.site, mark] - data.marks[b.site, mark]))
            least += width
        return least
    x, y, z = abs(a.x - b.x), abs(a.y - b.y), abs(a.z - b.z)
    if flags.store == TAXI:
        distance = x + y + z
    elif flags.store == LONGEST_AXIS:
        distance = max(min(x, abs(x - flags.turn)), y, z)
    else:
        distance = math.sqrt(x * x + y * y + z * z)
        if flags.store == SPHERE:
            distance = 2 * math.asin(min(distance / 2, 1.0))
    least = flags.scale * distance + flags.offset
    least = float(np.floor(least)) if flags.rounded else least
    if a.fixed and is_fixed(data.partners, a.node, b.node):  # listed costs hold the bonus already
        least -= flags.bonus
    return least


@inlined
def has_bonus(data: SearchData, tail: int, head: int) -> bool:
    """Whether a leg between these places meets a fixed one."""
    a, b = data.places[tail], data.places[head]
    return bool(a.fixed and is_fixed(data.partners, a.node, b.node))


@subroutine
def excess_bonus(data: SearchData, before: int, place: int, after: int) -> float:
    """A tour there and back earns the bonus of one fixed leg twice. This takes one back."""
    places = data.places
    if after == NO or not places[place].fixed or places[before].node != places[after].node:
        return 0.0
    node, other = places[place].node, places[after].node
    for slot in range(2):
        if data.partners[node, slot, OUT] == data.partners[node, slot, IN] == other:
            return float(data.flags.bonus / (1 + (before == after)))  # a ring of two shares it
    return 0.0


@inlined
def span(data: SearchData, tail: Record, head: Record) -> tuple[int, int, int]:
    """Start, end and stride of a pair's entries in `data.values`, one per mode."""
    if data.flags.store == DENSE:
        cities = data.flags.city_count
        return tail.node * cities + head.node, len(data.values), cities * cities
    start, row_end = data.rows[tail.node], data.rows[tail.node + 1]
    end = row_end
    while start < end:
        middle = (start + end) >> 1
        if data.heads[middle] < head.node:
            start = middle + 1
        else:
            end = middle
    while end < row_end and data.heads[end] == head.node:
        end += 1
    return start, end, 1
