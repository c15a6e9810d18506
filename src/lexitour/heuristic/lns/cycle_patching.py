"""Cycle patching (Karp 1979): close a new ring's gaps all at once, where most legs are missing.

A move that keeps the ring in one piece must reverse a part of it, or walk along it. So augmenting
paths, as in bipartite matching, first make a cycle cover: each place gets a leg out and a leg in.
Then the cycles are joined, two legs at a time. All of that is local, and takes nearly linear time.
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from lexitour.heuristic.data.search_data import NO, SearchData, cost, has_bonus
from lexitour.heuristic.pacing import CALL, Steps
from lexitour.jit.decorators import inlined, kernel, subroutine
from lexitour.jit.struct_of_arrays import StructOfArrays
from lexitour.model.arrays import Ints, Longs, Record, Records

_PIECE = 20_000
"""Places that one call looks out from."""
_WIDEST = 200_000
"""And one search for a path, which cannot pause."""
_STOPPING = 40
"""Looks per place, after which the gaps that remain are likely to have no path."""
_WORK = 100
"""Of one look."""

_FIND_GAPS, _AUGMENT, _NAME_LOOPS, _JOIN, _JOIN_NEAR, _JOIN_ANYHOW, _WRITE = range(7)

KNOT = np.dtype(
    [
        ("next", "i8"),
        ("prev", "i8"),
        ("search", "i4"),  # the last one that reached this place,
        ("taker", "i4"),  # and the place that would take over its next
        ("loop", "i4"),  # leads to the same place from all of one loop
        ("open", "?"),  # the leg to `next` is missing
    ],
    align=True,
)
TALLY = np.dtype([("position", "i8"), ("loops", "i8"), ("gain", "f8")], align=True)


@dataclass(frozen=True, eq=False)
class Fabric(StructOfArrays):
    tally: Annotated[Record, TALLY]
    ring: Ints  # the places, in their old order
    visited: Longs  # per site, its place in the ring or NO
    knots: Annotated[Records, KNOT]  # per place
    queue: Ints


def patch_cycles(data: SearchData, ring: Ints, visited: Longs) -> Steps[bool]:
    """Put the ring's places into another order, if that is cheaper with its penalties."""
    knots = np.zeros(len(data.places), KNOT)
    fabric = Fabric(np.zeros(1, TALLY)[0], ring, visited, knots, np.empty_like(ring))
    knots["next"][ring], knots["prev"][ring] = np.roll(ring, -1), np.roll(ring, 1)
    knots["search"] = knots["loop"] = NO
    looks = 0
    for stage in (_FIND_GAPS, _AUGMENT, _NAME_LOOPS, _JOIN, _JOIN, _JOIN_NEAR, _JOIN_ANYHOW):
        fabric.tally["position"] = 0
        while fabric.tally["position"] < len(ring):
            looked = _sweep(data, fabric, stage)
            looks += looked
            yield CALL + _WORK * looked
            if stage == _AUGMENT and looks > _STOPPING * len(ring):
                break
        if fabric.tally["loops"] == 1:
            break
    if fabric.tally["gain"] <= 0:
        return False
    _sweep(data, fabric, _WRITE)
    return True


@kernel
def _sweep(data: SearchData, fabric: Fabric, stage: int) -> int:
    """Take a stage through the next piece of the ring. Returns the looks that it took."""
    tally, knots, ring, looks = fabric.tally, fabric.knots, fabric.ring, 0
    if stage == _WRITE:
        for position in range(1, len(ring)):
            ring[position] = knots[ring[position - 1]].next
        return 0
    while tally.position < len(ring) and looks < _PIECE:
        place = ring[tally.position]
        tally.position += 1
        looks += 1
        if stage == _FIND_GAPS:
            knots[place].open = cost(data, place, knots[place].next) > data.flags.dearest
        elif stage == _AUGMENT:
            looks += _augment(data, fabric, place) if knots[place].open else 0
        elif stage == _NAME_LOOPS:
            tally.loops += knots[place].loop == NO
            member = place
            while knots[member].loop == NO:
                knots[member].loop, member = place, knots[member].next
        elif _loop_of(knots, place) == _loop_of(knots, ring[0]):
            continue  # the other loops will come to this one
        elif stage == _JOIN_ANYHOW:
            _join(data, fabric, place, ring[tally.position - 2])
        else:
            _join_near(data, fabric, place, stage == _JOIN)
    return looks


@inlined
def _augment(data: SearchData, fabric: Fabric, source: int) -> int:
    """Search breadth first for a chain of places that each take over the next one's next.

    It ends at a place with a gap, which gets the source's. Returns the looks.
    """
    knots, queue = fabric.knots, fabric.queue
    has_choices = len(data.places) > len(fabric.visited)  # so a near leg may be another place's
    queue[0], turn, count = source, 0, 1
    while turn < min(count, _WIDEST):
        tail = queue[turn]
        turn += 1
        for rank in range(data.flags.width):
            site = data.near[0, data.places[tail].site, rank]
            if site == NO:
                break
            head = fabric.visited[site]
            if head == NO or knots[knots[head].prev].search == source:
                continue
            if has_choices and cost(data, tail, head) > data.flags.dearest:
                continue
            loser = knots[head].prev
            if has_bonus(data, loser, head):
                continue
            if knots[loser].open:
                while tail != source:
                    _exchange(data, fabric, tail, loser)
                    tail = knots[tail].taker
                _exchange(data, fabric, source, loser)
                return turn
            knots[loser].search, knots[loser].taker, queue[count] = source, tail, loser
            count += 1
    return turn


@inlined
def _join_near(data: SearchData, fabric: Fabric, tail: int, is_strict: bool) -> None:
    """Join other loops to the tail's by near legs. `is_strict`: only where that opens no gap."""
    knots, dearest = fabric.knots, data.flags.dearest
    for rank in range(data.flags.width):
        site = data.near[0, data.places[tail].site, rank]
        if site == NO or fabric.tally.loops == 1:
            break
        head = fabric.visited[site]
        if head != NO and _loop_of(knots, head) != _loop_of(knots, tail):
            other = knots[head].prev
            if has_bonus(data, other, head) or has_bonus(data, tail, knots[tail].next):
                continue
            gaps = int(cost(data, tail, head) > dearest) - knots[tail].open - knots[other].open
            if not is_strict or gaps + (cost(data, other, knots[tail].next) > dearest) <= 0:
                _join(data, fabric, tail, other)


@inlined
def _join(data: SearchData, fabric: Fabric, one: int, other: int) -> None:
    fabric.knots[_loop_of(fabric.knots, one)].loop = _loop_of(fabric.knots, other)
    fabric.tally.loops -= 1
    _exchange(data, fabric, one, other)


@subroutine
def _exchange(data: SearchData, fabric: Fabric, one: int, other: int) -> None:
    """Two places swap what follows them."""
    knots = fabric.knots
    for tail, head in ((one, knots[other].next), (other, knots[one].next)):
        price = cost(data, tail, head)
        fabric.tally.gain += cost(data, tail, knots[tail].next) - price
        knots[tail].next, knots[head].prev = head, tail
        knots[tail].open = price > data.flags.dearest


@inlined
def _loop_of(knots: Records, place: int) -> int:
    while knots[place].loop != place:
        knots[place].loop = knots[knots[place].loop].loop
        place = knots[place].loop
    return place
