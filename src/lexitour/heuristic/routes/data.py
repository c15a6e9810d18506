"""A network as the route kernel reads it.

A *quantity* is the objective, the tie-breaker, the count of faults, or a resource with an upper
limit. A *row* is one way to make a leg. On a row, a quantity's amount is a fixed part plus a rate
times one *column*: the distance, or a stored number. A *stop* is a node, or a further tour's copy
of its depot. An open team has a depot for every tour that it may make; one that leads to itself
is *idle*.
"""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from lexitour.core.geometry import Distance
from lexitour.jit.decorators import inlined, subroutine
from lexitour.jit.struct_of_arrays import StructOfArrays
from lexitour.model.arrays import Floats2D, Floats3D, Ints, Ints2D, Record, Records

NO = -1
"""NONE, for kernels."""

OBJECTIVE, TIE_BREAKER, FAULTS, RESOURCES = range(4)
"""Faults are missing legs, forbidden changes, repeats under `distinct`, and absent fixed legs."""

IDLE, MISSING, REAL = range(3)
"""The first rows and ways: one that adds nothing, as the dummy's legs do, and one fault."""

EARLIER, LATER, MEMBERS = range(3)
"""The lists that the order keeps for each *class*: a node, or after those, a user's group."""

_TAXI, _LONGEST_AXIS = Distance.TAXI.value, Distance.LONGEST_AXIS.value
_SPHERE = Distance.SPHERE.value

FLAGS = np.dtype(
    [
        ("metric", "i8"),  # the kind of distance, or NO
        ("scale", "f8"),  # these three as in `geometry`
        ("offset", "f8"),
        ("turn", "f8"),
        ("listed", "?"),  # each pair has its own rows
        ("uniform", "?"),  # two cities are joined by the row REAL and no other, in no fixed leg
        ("has_ways", "?"),  # some pair has more than one row
        ("has_changes", "?"),
        ("chained", "?"),  # a leg's best way depends on the modes of the two beside it
        ("distinct", "?"),
        ("ordered", "?"),
        ("symmetric", "?"),  # a leg between cities has the same amounts either way
        ("choosy", "?"),  # some nodes may stay unvisited
        ("timed", "?"),  # a clock runs
        ("sequenced", "?"),  # a clock or an order makes a tour more than the sum of its legs
        ("lateness", "i8"),  # these three are quantities, or NO
        ("disorder", "i8"),
        ("balance", "i8"),
        ("time_column", "i8"),
        ("city_count", "i8"),
        ("mode_count", "i8"),  # also the mode of the first two ways
        ("columns", "i8"),  # stored ones
        ("width", "i8"),  # of a near list
        ("fixed_width", "i8"),  # of `fixed_at`
        ("salesmen", "i8"),  # tours, the idle ones too
        ("bases", "i8"),
        ("fewest", "i8"),  # stops in a plan
        ("most", "i8"),
        ("depot", "i8"),  # the first tour's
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
        ("group", "i4"),
        ("zone", "i4"),
        ("is_depot", "?"),
        ("stays", "?"),  # it is never taken out
        ("may_idle", "?"),  # a depot whose amounts count only while a tour leaves it
    ],
    align=True,
)
GROUP = np.dtype([("low", "i4"), ("high", "i4"), ("start", "i4"), ("size", "i4")])
QUANTITY = np.dtype(
    [
        ("limit", "f8"),
        ("typical", "f8"),  # the size of what one city and a short leg add
        ("largest", "f8"),  # and of the most that they add
        ("column", "i8"),  # 0 for the distance, else 1 + a stored one
        ("per_tour", "?"),
        ("is_count", "?"),  # of legs or cities, so being near the limit does no harm
        ("has_waits", "?"),
    ],
    align=True,
)
FIXED_LEG = np.dtype([("tail", "i4"), ("head", "i4"), ("mode", "i4"), ("either_way", "i4")])
HOURS = np.dtype(
    [
        ("stay", "f8"),
        ("begins", "f8"),  # when a tour from this depot does,
        ("due", "f8"),  # and must be back, by its window and the budget of time
        ("first", "i4"),  # the range of its windows
        ("end", "i4"),
    ]
)


@dataclass(frozen=True, eq=False)
class RouteData(StructOfArrays):
    """What all threads of a search share, and none changes."""

    flags: Annotated[Record, FLAGS]
    places: Annotated[Records, PLACE]  # per stop
    groups: Annotated[Records, GROUP]
    members: Ints  # the usable nodes, by group
    depots: Ints  # per tour; empty for a ring
    near: Ints2D  # [node, rank]: the nodes with the cheapest legs to or from it, then NO
    quantities: Annotated[Records, QUANTITY]
    on_stops: Floats2D  # [stop, quantity]
    on_changes: Floats3D  # [arriving, leaving, quantity]
    fixed: Floats2D  # [way, quantity]
    rates: Floats2D
    mode_of: Ints  # per way
    way_of: Ints  # per row
    values: Floats2D  # [row, stored column]
    starts: Ints  # the first row of each pair of cities, or if there are `heads`, of each tail
    heads: Ints  # per row
    distances: Floats2D  # empty where it would be large
    fixed_legs: Annotated[Records, FIXED_LEG]
    fixed_at: Ints2D  # [node, any]: the fixed legs that touch it, then NO; none for a depot
    hours: Annotated[Records, HOURS]  # per stop; these four are empty without a clock
    windows: Floats2D  # [window, opens or closes]
    durations: Floats2D  # [way, fixed part or rate]
    departures: Floats2D  # [row, its moment or the last at which it is caught]; infinite for any
    group_classes: Ints  # per node, or NO; these three are empty without an order
    order_starts: Ints2D  # [list, class]
    order_items: Ints


@inlined
def distance(data: RouteData, tail: int, head: int) -> float:
    """Between two stops."""
    if len(data.distances):
        return float(data.distances[tail, head])
    return 0.0 if data.flags.metric == NO else _measured(data, tail, head)


@subroutine
def _measured(data: RouteData, tail: int, head: int) -> float:
    return length_between(data.flags, data.places[tail], data.places[head])


@inlined
def length_between(flags: Record, a: Record, b: Record) -> float:
    """Two places, by the metric."""
    x, y, z = abs(a.x - b.x), abs(a.y - b.y), abs(a.z - b.z)
    if flags.metric == _TAXI:
        length = x + y + z
    elif flags.metric == _LONGEST_AXIS:
        length = max(min(x, abs(x - flags.turn)), y, z)
    else:
        length = math.sqrt(x * x + y * y + z * z)
        if flags.metric == _SPHERE:
            length = 2 * math.asin(min(length / 2, 1.0))
    length = flags.scale * length + flags.offset
    return np.floor(length) if flags.offset else length  # type: ignore[no-any-return]


@subroutine
def rows_between(data: RouteData, tail: int, head: int) -> tuple[int, int]:
    """The range of rows from one stop to another. It is never empty."""
    flags, a, b = data.flags, data.places[tail], data.places[head]
    if a.zone == b.zone:
        if a.may_idle and tail == head:
            return IDLE, MISSING
        return MISSING, REAL
    if flags.dummy != NO:
        if flags.first != NO and (tail == flags.dummy) != (head == flags.first):
            return MISSING, REAL
        if flags.last != NO and (head == flags.dummy) != (tail == flags.last):
            return MISSING, REAL
        if tail == flags.dummy or head == flags.dummy:
            return IDLE, MISSING
    if not flags.listed:
        return REAL, len(data.way_of)
    if len(data.heads):
        start, row_end = data.starts[a.node], data.starts[a.node + 1]
        end = row_end
        while start < end:
            middle = (start + end) >> 1
            if data.heads[middle] < b.node:
                start = middle + 1
            else:
                end = middle
        while end < row_end and data.heads[end] == b.node:
            end += 1
    else:
        pair = a.node * flags.city_count + b.node
        start, end = data.starts[pair], data.starts[pair + 1]
    if start == end:
        return MISSING, REAL
    return start, end


@inlined
def mode_of_row(data: RouteData, row: int) -> int:
    return int(data.mode_of[data.way_of[row]])


@inlined
def amount(data: RouteData, row: int, length: float, quantity: int) -> float:
    way, column = data.way_of[row], data.quantities[quantity].column
    value = data.values[row, column - 1] if column else length
    return float(data.fixed[way, quantity] + data.rates[way, quantity] * value)


@inlined
def fixed_leg_met(data: RouteData, tail: int, head: int, mode: int, rank: int) -> int:
    """Of the few fixed legs at these two stops, the one with this rank if the leg is it, or NO."""
    a, b = data.places[tail], data.places[head]
    index: int = data.fixed_at[b.node if a.is_depot else a.node, rank]
    if index != NO:
        leg = data.fixed_legs[index]
        forwards = leg.tail == a.node and leg.head == b.node
        backwards = leg.either_way != 0 and leg.tail == b.node and leg.head == a.node
        if (forwards or backwards) and (leg.mode == NO or leg.mode == mode):
            return index
    return NO


@subroutine
def fixed_legs_met(data: RouteData, tail: int, head: int, row: int) -> int:
    met = 0
    for rank in range(data.flags.fixed_width):
        met += fixed_leg_met(data, tail, head, mode_of_row(data, row), rank) != NO
    return met
