"""The auction's working memory: one open path, any number of subtours, and what is wrong with them.

A bid must know at once whether a place is on the path. So places are kept in *runs* of about the
root of their number, each led by its first place, and only the leaders are told of a change.
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from lexitour.heuristic.data.search_data import NO, SearchData
from lexitour.jit.decorators import inlined, subroutine
from lexitour.jit.struct_of_arrays import StructOfArrays
from lexitour.model.arrays import Floats, Ints2D, Longs, Record, Records, Records2D

PATH, SUBTOUR, IDLE = range(3)
"""Where a place is: on the path, in a subtour, or not visited."""
NOTHING = -2
"""Equal to no mode, not even to NO."""
OFFERS = 8
DISCOUNTS = 4

OFFER = np.dtype([("cost", "f8"), ("head", "i4"), ("mode", "i4")])  # the cost less any discount
DISCOUNT = np.dtype([("head", "i4"), ("discount", "f4")])  # so few digits come off a cost exactly
LOT = np.dtype(
    [
        ("price", "f8"),  # of a leg into the place, and of leaving it out
        ("leg", "f8"),
        ("next", "i4"),
        ("prev", "i4"),  # NO at the start of the path
        ("mode", "i4"),  # of the leg to `next`
        ("bars", "i4"),  # the mode that the leg into the place must not have, or NOTHING
        ("group", "i4"),
        ("bids", "i4"),  # left until its offers are listed afresh
        ("leader", "i4"),
        ("where", "i4"),  # this and the rest hold for leaders only
        ("last", "i4"),
        ("length", "i4"),
    ],
    align=True,
)
QUOTA = np.dtype(
    [
        ("count", "i4"),
        ("low", "i4"),
        ("high", "i4"),
        ("reward", "f8"),  # for a visit; infinite where every member is needed
    ],
    align=True,
)
STATE = np.dtype(
    [
        ("random", "u8"),
        ("work", "i8"),
        ("start", "i8"),
        ("bidder", "i8"),  # the end of the path, or NO while there is none
        ("age", "i8"),  # bids since the path was cut
        ("run_length", "i8"),
        ("size", "i8"),
        ("subtours", "i8"),
        ("clashes", "i8"),  # pairs of legs that break the mode rule
        ("broken_quotas", "i8"),  # groups outside their range
        ("subtour_penalty", "f8"),  # penalties are counted in increments
        ("clash_penalty", "f8"),
        ("quota_penalty", "f8"),
        ("reward", "f8"),  # for any visit
        ("noise", "f8"),  # in the value of an offer, in increments
        ("cost", "f8"),
        ("record", "f8"),  # the cost of `Chain.best`
        ("best_size", "i8"),
    ],
    align=True,
)


@dataclass(frozen=True, eq=False)
class Chain(StructOfArrays):
    state: Annotated[Record, STATE]
    lots: Annotated[Records, LOT]  # per place
    quotas: Annotated[Records, QUOTA]  # per group
    offers: Annotated[Records2D, OFFER]  # [place, rank]: its best legs at recent prices
    discounts: Annotated[Records2D, DISCOUNT]  # [place, rank]: legs made to seem cheaper, then NO
    values: Floats  # scratch, per rank
    uses: Longs  # legs per mode, after an entry for NO
    best: Ints2D  # [place or mode, position]


@inlined
def where(chain: Chain, place: int) -> int:
    found: int = chain.lots[chain.lots[place].leader].where
    return found


@subroutine
def cut(data: SearchData, chain: Chain, place: int) -> None:
    """Open the path: after a visited place, or as an idle place on its own."""
    state, lot = chain.state, chain.lots[place]
    state.age = 0
    if where(chain, place) == IDLE:
        state.start = place
        _enter(chain, place)
    else:
        state.start = lot.next
        _mark(chain, lot.next, place, PATH)
        _unlink(data, chain, place)


@subroutine
def take(data: SearchData, chain: Chain, head: int, mode: int, price: float) -> None:
    """Give the bidder a leg. Whoever led to its head bids next, or the head, if it was idle."""
    state, tail = chain.state, chain.state.bidder
    lot, other, was = chain.lots[tail], chain.lots[head], where(chain, head)
    state.bidder = NO
    if was == IDLE:
        _enter(chain, head)
    else:
        _mark(chain, head, tail if was == PATH else other.prev, PATH + SUBTOUR - was)
        if head != state.start:
            _unlink(data, chain, other.prev)
    lot.next, other.prev, lot.mode, lot.leg = head, tail, mode, price
    if data.flags.change and mode != NO and not data.places[tail].depot:
        lot.bars = mode
    chain.uses[mode + 1] += 1
    state.cost += price
    state.clashes += _clashes(data, chain, tail)


@inlined
def leave(data: SearchData, chain: Chain) -> None:
    """Leave the bidder out. The place before it bids next."""
    state, place = chain.state, chain.state.bidder
    _split(chain, place)
    _count(chain, place, -1)
    chain.lots[place].where, state.bidder = IDLE, NO
    if place != state.start:
        _unlink(data, chain, chain.lots[place].prev)


@inlined
def _enter(chain: Chain, place: int) -> None:
    _count(chain, place, 1)
    chain.lots[place].where, chain.state.bidder = PATH, place


@inlined
def _count(chain: Chain, place: int, change: int) -> None:
    state, quota = chain.state, chain.quotas[chain.lots[place].group]
    state.broken_quotas -= (quota.count < quota.low) | (quota.count > quota.high)
    quota.count += change
    state.broken_quotas += (quota.count < quota.low) | (quota.count > quota.high)
    state.size += change


@inlined
def _unlink(data: SearchData, chain: Chain, place: int) -> None:
    state, lot = chain.state, chain.lots[place]
    state.clashes -= _clashes(data, chain, place)
    state.cost -= lot.leg
    chain.uses[lot.mode + 1] -= 1
    chain.lots[lot.next].prev = NO
    lot.mode, lot.bars, state.bidder = NO, NOTHING, place


@inlined
def _clashes(data: SearchData, chain: Chain, place: int) -> int:
    """Between the leg out of a place and the others."""
    lots, lot = chain.lots, chain.lots[place]
    count: int = (lot.prev != NO and lot.bars == lots[lot.prev].mode) + (
        lot.mode == lots[lot.next].bars
    )
    if data.flags.distinct and lot.mode != NO:
        count = chain.uses[lot.mode + 1] - 1
    return count


@subroutine
def _mark(chain: Chain, first: int, last: int, side: int) -> None:
    """Move a stretch that ends with a run to the path or off it, joining short runs on the way."""
    state, lots = chain.state, chain.lots
    _split(chain, first)
    state.subtours += 1 if side == SUBTOUR else -1
    leader = first
    while lots[leader].last != last:
        lot = lots[leader]
        other = lots[lot.last].next
        if lot.length + lots[other].length <= state.run_length:
            lot.last = lots[other].last
            lot.length += _relabel(chain, other, lot.last, leader)
        else:
            lot.where, leader = side, other
        state.work += 3
    lots[leader].where = side


@inlined
def _split(chain: Chain, place: int) -> None:
    """Make a place the leader of the rest of its run."""
    lot = chain.lots[place]
    if lot.leader != place:
        old = chain.lots[lot.leader]
        lot.last, old.last = old.last, lot.prev
        lot.length = _relabel(chain, place, lot.last, place)
        old.length -= lot.length


@inlined
def _relabel(chain: Chain, place: int, last: int, leader: int) -> int:
    count = 1
    while place != last:
        chain.lots[place].leader = leader
        place = chain.lots[place].next
        count += 1
    chain.lots[last].leader = leader
    chain.state.work += count
    return count
