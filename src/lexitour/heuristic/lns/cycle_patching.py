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
_MOST_LOOKS = 40
"""Looks per place, after which the gaps that remain are likely to have no path."""
_WORK = 100
"""Of one look."""

_FIND_GAPS, _AUGMENT, _NAME_CYCLES, _JOIN, _JOIN_NEAR, _JOIN_ANYHOW, _WRITE = range(7)

LINK = np.dtype(
    [
        ("next", "i8"),
        ("prev", "i8"),
        ("search", "i4"),  # the last one that reached this place,
        ("taker", "i4"),  # and the place that would take over its next
        ("cycle", "i4"),  # leads to the same place from all of one cycle
        ("open", "?"),  # the leg to `next` is missing
    ],
    align=True,
)
STATE = np.dtype([("position", "i8"), ("cycles", "i8"), ("gain", "f8")], align=True)


@dataclass(frozen=True, eq=False)
class CycleCover(StructOfArrays):
    state: Annotated[Record, STATE]
    ring: Ints  # the places, in their old order
    visited: Longs  # per site, its place in the ring or NO
    links: Annotated[Records, LINK]  # per place
    queue: Ints


def patch_cycles(data: SearchData, ring: Ints, visited: Longs) -> Steps[bool]:
    """Put the ring's places into another order, if that is cheaper with its penalties."""
    links = np.zeros(len(data.places), LINK)
    cover = CycleCover(np.zeros(1, STATE)[0], ring, visited, links, np.empty_like(ring))
    links["next"][ring], links["prev"][ring] = np.roll(ring, -1), np.roll(ring, 1)
    links["search"] = links["cycle"] = NO
    looks = 0
    for stage in (_FIND_GAPS, _AUGMENT, _NAME_CYCLES, _JOIN, _JOIN, _JOIN_NEAR, _JOIN_ANYHOW):
        cover.state["position"] = 0
        while cover.state["position"] < len(ring):
            looked = _run_stage(data, cover, stage)
            looks += looked
            yield CALL + _WORK * looked
            if stage == _AUGMENT and looks > _MOST_LOOKS * len(ring):
                break
        if cover.state["cycles"] == 1:
            break
    if cover.state["gain"] <= 0:
        return False
    _run_stage(data, cover, _WRITE)
    return True


@kernel
def _run_stage(data: SearchData, cover: CycleCover, stage: int) -> int:
    """Take a stage through the next piece of the ring. Returns the looks that it took."""
    state, links, ring, looks = cover.state, cover.links, cover.ring, 0
    if stage == _WRITE:
        for position in range(1, len(ring)):
            ring[position] = links[ring[position - 1]].next
        return 0
    while state.position < len(ring) and looks < _PIECE:
        place = ring[state.position]
        state.position += 1
        looks += 1
        if stage == _FIND_GAPS:
            links[place].open = cost(data, place, links[place].next) > data.flags.dearest
        elif stage == _AUGMENT:
            looks += _augment(data, cover, place) if links[place].open else 0
        elif stage == _NAME_CYCLES:
            state.cycles += links[place].cycle == NO
            member = place
            while links[member].cycle == NO:
                links[member].cycle, member = place, links[member].next
        elif _cycle_of(links, place) == _cycle_of(links, ring[0]):
            continue  # the other cycles will come to this one
        elif stage == _JOIN_ANYHOW:
            _join(data, cover, place, ring[state.position - 2])
        else:
            _join_near(data, cover, place, stage == _JOIN)
    return looks


@inlined
def _augment(data: SearchData, cover: CycleCover, source: int) -> int:
    """Search breadth first for a chain of places that each take over the next one's next.

    It ends at a place with a gap, which gets the source's. Returns the looks.
    """
    links, queue = cover.links, cover.queue
    has_choices = len(data.places) > len(cover.visited)  # so a near leg may be another place's
    queue[0], turn, count = source, 0, 1
    while turn < min(count, _WIDEST):
        tail = queue[turn]
        turn += 1
        for rank in range(data.flags.width):
            site = data.near[0, data.places[tail].site, rank]
            if site == NO:
                break
            head = cover.visited[site]
            if head == NO or links[links[head].prev].search == source:
                continue
            if has_choices and cost(data, tail, head) > data.flags.dearest:
                continue
            loser = links[head].prev
            if has_bonus(data, loser, head):
                continue
            if links[loser].open:
                while tail != source:
                    _exchange(data, cover, tail, loser)
                    tail = links[tail].taker
                _exchange(data, cover, source, loser)
                return turn
            links[loser].search, links[loser].taker, queue[count] = source, tail, loser
            count += 1
    return turn


@inlined
def _join_near(data: SearchData, cover: CycleCover, tail: int, is_strict: bool) -> None:
    """Join other cycles to the tail's by near legs. `is_strict`: only where that opens no gap."""
    links, dearest = cover.links, data.flags.dearest
    for rank in range(data.flags.width):
        site = data.near[0, data.places[tail].site, rank]
        if site == NO or cover.state.cycles == 1:
            break
        head = cover.visited[site]
        if head != NO and _cycle_of(links, head) != _cycle_of(links, tail):
            other = links[head].prev
            if has_bonus(data, other, head) or has_bonus(data, tail, links[tail].next):
                continue
            gaps = int(cost(data, tail, head) > dearest) - links[tail].open - links[other].open
            if not is_strict or gaps + (cost(data, other, links[tail].next) > dearest) <= 0:
                _join(data, cover, tail, other)


@inlined
def _join(data: SearchData, cover: CycleCover, one: int, other: int) -> None:
    cover.links[_cycle_of(cover.links, one)].cycle = _cycle_of(cover.links, other)
    cover.state.cycles -= 1
    _exchange(data, cover, one, other)


@subroutine
def _exchange(data: SearchData, cover: CycleCover, one: int, other: int) -> None:
    """Two places swap what follows them."""
    links = cover.links
    for tail, head in ((one, links[other].next), (other, links[one].next)):
        price = cost(data, tail, head)
        cover.state.gain += cost(data, tail, links[tail].next) - price
        links[tail].next, links[head].prev = head, tail
        links[tail].open = price > data.flags.dearest


@inlined
def _cycle_of(links: Records, place: int) -> int:
    while links[place].cycle != place:
        links[place].cycle = links[links[place].cycle].cycle
        place = links[place].cycle
    return place
