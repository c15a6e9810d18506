"""An ejection chain (Glover 1996) steered by the auction algorithm (Bertsekas 1988).

It suits costs in which nearness means nothing. The ring is cut open into a path. The path's last
place, the *bidder*, takes the leg that is best at present prices, and whoever led to that leg's
head bids next. Each bid raises the head's price. Subtours, mode clashes and wrong counts may arise
on the way, each at a penalty that rises for as long as they are common.
"""

import numpy as np

from lexitour.heuristic.auction.chain import (
    DISCOUNTS,
    IDLE,
    NOTHING,
    OFFERS,
    Chain,
    cut,
    leave,
    take,
    where,
)
from lexitour.heuristic.data.search_data import (
    DENSE,
    NO,
    SPARSE,
    SearchData,
    cost,
    excess_bonus,
    has_bonus,
    span,
)
from lexitour.heuristic.data.tour import draw, fare
from lexitour.jit.decorators import inlined, kernel, subroutine
from lexitour.model.arrays import Record


@kernel
def bid(data: SearchData, chain: Chain, increment: float, work: int) -> None:
    """Bid until `state.work` reaches `work`, and keep the cheapest lawful ring met."""
    flags, state, lots = data.flags, chain.state, chain.lots
    while state.work < work:
        state.work += 40
        if state.bidder == NO:
            cut(data, chain, draw(state, len(lots)))
        bidder, lot = state.bidder, lots[state.bidder]
        before = NOTHING
        if bidder != state.start and lots[lot.prev].mode != NO and not data.places[bidder].depot:
            before = lots[lot.prev].mode
        excess = state.size - min(max(state.size, flags.fewest), flags.most)
        if state.subtours == state.clashes == state.broken_quotas == excess == 0:
            _note(data, chain, before)
        _steer(state, chain.quotas[lot.group], excess, increment)
        if lot.bids == 0:
            _list_offers(data, chain, bidder, increment)
        lot.bids -= 1
        rank, value = _best_offer(data, chain, before, increment)
        state.age += 1
        if bidder != state.start and (value == np.inf or state.age > 40 * len(lots)):
            # No leg seems to lead back. Close at any cost, and let later bids undo it.
            price, mode = fare(data, chain, bidder, state.start, NO, NO)
            take(data, chain, state.start, mode, price)
        elif rank == NO:
            lot.price += increment
            leave(data, chain)
        else:
            offer = chain.offers[bidder, rank]
            lots[offer.head].price += increment
            price = offer.cost + _discount(chain, bidder, offer.head)
            take(data, chain, offer.head, offer.mode, price)


@inlined
def _discount(chain: Chain, tail: int, head: int) -> float:
    discount = 0.0
    for rank in range(DISCOUNTS):
        entry = chain.discounts[tail, rank]
        discount = entry.discount if entry.head == head else discount
    return discount


@inlined
def _best_offer(data: SearchData, chain: Chain, before: int, increment: float) -> tuple[int, float]:
    """The rank of the bidder's best leg, or NO if it is best left out, and what that comes to."""
    flags, state, lots = data.flags, chain.state, chain.lots
    lot = lots[state.bidder]
    quota = chain.quotas[lot.group]
    grow = 0.2 * (max(state.size + 1 - flags.most, 0) - max(flags.fewest - state.size, 0))
    shrink = 0.2 * (max(flags.fewest - state.size + 1, 0) - max(state.size - flags.most, 0))
    shrink += state.quota_penalty * ((quota.count <= quota.low) - (quota.count > quota.high))
    pick, least = NO, lot.price + state.reward + quota.reward + increment * shrink
    barred = 0  # one bit per offer; no price could outbid the bonus of these
    for rank in range(OFFERS if flags.fixed_count else 0):
        barred |= (
            _is_met_already(data, chain, state.bidder, chain.offers[state.bidder, rank].head)
            << rank
        )
    noise_bits = draw(state, 1 << 3 * OFFERS)  # three bits of noise per offer
    for rank in range(OFFERS):
        offer = chain.offers[state.bidder, rank]
        other, side = lots[offer.head], where(chain, offer.head)
        quota = chain.quotas[other.group]
        entry = grow + state.quota_penalty * (
            (quota.count >= quota.high) - (quota.count < quota.low)
        )
        penalties = entry if side == IDLE else state.subtour_penalty * (1 - 2 * side)
        clashes = (offer.mode == before) + (offer.mode == other.bars)
        if flags.distinct:
            clashes = chain.uses[offer.mode + 1] * (offer.mode != NO)
        penalties += state.noise * ((noise_bits >> 3 * rank & 7) - 3.5) / 7
        value = offer.cost + other.price + increment * (penalties + state.clash_penalty * clashes)
        value = np.inf if barred >> rank & 1 else value
        pick = rank if value < least else pick
        least = value if value < least else least
    return pick, least


@subroutine
def _is_met_already(data: SearchData, chain: Chain, tail: int, head: int) -> bool:
    """Whether this is a fixed leg that is in use the other way, or from another depot copy."""
    if not has_bonus(data, tail, head) or where(chain, head) == IDLE:
        return False
    places, lots = data.places, chain.lots
    if places[tail].depot and data.flags.salesmen > 1:
        before, after = lots[head].prev, lots[head].next
        is_entered = before != NO and places[before].depot
        return bool(
            is_entered or (places[after].depot and excess_bonus(data, tail, head, after) > 0)
        )
    return bool(lots[tail].prev != NO and excess_bonus(data, lots[tail].prev, tail, head) > 0)


@inlined
def _steer(state: Record, quota: Record, excess: int, increment: float) -> None:
    """Move each penalty towards the level at which its fault is absent a set share of the time."""
    state.subtour_penalty = _steered(state.subtour_penalty, 0.35 - (state.subtours == 0))
    state.clash_penalty = _steered(state.clash_penalty, 0.7 - (state.clashes == 0))
    state.quota_penalty = _steered(state.quota_penalty, 0.5 - (state.broken_quotas == 0))
    state.reward -= 0.001 * increment * min(max(excess, -3), 3)
    # A group's reward pulls its count to the end of its range that binds, or fades away.
    aim = quota.low if quota.reward > 0 else quota.high
    quota.reward += 0.03 * increment * min(max(aim - quota.count, -1), 1)


@inlined
def _steered(penalty: float, push: float) -> float:
    """A penalty that has grown huge only freezes the fault in, so it starts again."""
    penalty += 0.003 * push
    return penalty if 0 < penalty < 25 else 0.0


@subroutine
def _note(data: SearchData, chain: Chain, before: int) -> None:
    """Keep the ring that closing the path would give, if it is lawful and the cheapest so far."""
    flags, state, lots = data.flags, chain.state, chain.lots
    bar = state.record - flags.tolerance - state.cost
    if cost(data, state.bidder, state.start) >= bar:
        return
    price, mode = fare(data, chain, state.bidder, state.start, before, lots[state.start].bars)
    if price >= bar:
        return
    state.work += 2 * state.size
    if flags.capped:
        place, stops = flags.depot, 0
        for _ in range(state.size - 1):
            place = state.start if place == state.bidder else lots[place].next
            stops = 0 if data.places[place].depot else stops + 1
            if stops > flags.capacity:
                return
    tail, place = state.bidder, state.start
    for _ in range(state.size if flags.fixed_count else 0):
        after = state.start if place == state.bidder else lots[place].next
        if excess_bonus(data, tail, place, after):
            return
        tail, place = place, after
    state.record, state.best_size = state.cost + price, state.size
    place = state.start
    for position in range(state.size):
        chain.best[0, position], chain.best[1, position] = place, lots[place].mode
        place = lots[place].next
    chain.best[1, state.size - 1] = mode


@subroutine
def _list_offers(data: SearchData, chain: Chain, tail: int, increment: float) -> None:
    """Choose a place's best few legs at present prices. One pass over its legs."""
    flags, count = data.flags, len(chain.lots)
    for rank in range(OFFERS):
        chain.values[rank] = chain.offers[tail, rank].cost = np.inf
    penalty = chain.state.clash_penalty * increment
    for rank in range(DISCOUNTS):
        if chain.discounts[tail, rank].discount > 0:
            _offer_modes(data, chain, tail, chain.discounts[tail, rank].head, penalty)
    first, end, stored = 0, count, flags.store == SPARSE and tail != flags.dummy
    if stored:  # its row of the store, then the depot and its copies
        node = data.places[tail].node
        first, end = data.rows[node] - flags.salesmen, data.rows[node + 1]
    for index in range(first, end):
        head = index
        if stored and index < first + flags.salesmen:
            head = flags.depot if index == first else count + first - index
        elif stored:
            head = data.place_of[data.heads[index]]
            repeated = index > first + flags.salesmen and data.heads[index - 1] == data.heads[index]
            head = NO if repeated or head == flags.depot else head
        if head != NO:
            price, least = chain.lots[head].price, cost(data, tail, head)
            is_good = least + price < chain.values[OFFERS - 1] and least <= flags.dearest
            if is_good and _discount(chain, tail, head) == 0:
                _offer_modes(data, chain, tail, head, penalty)
    chain.lots[tail].bids = 48 + (end - first) // 8
    chain.state.work += (end - first) * (2 if len(data.table) else 4 * flags.mode_count)


@subroutine
def _offer_modes(data: SearchData, chain: Chain, tail: int, head: int, penalty: float) -> None:
    """List the pair's three best modes, since the legs on either side rule out at most two."""
    flags, price, discount = data.flags, chain.lots[head].price, _discount(chain, tail, head)
    if not (flags.change or flags.distinct) or tail == flags.dummy or head == flags.dummy:
        _admit(chain, tail, head, NO, cost(data, tail, head) - discount, price)
        return
    first, second = NO, NO
    for _ in range(3):
        start, end, stride = span(data, data.places[tail], data.places[head])
        best, best_mode, best_extra, mode = np.inf, NO, 0.0, 0
        while start < end:
            mode = mode if flags.store == DENSE else data.modes[start]
            extra = penalty * chain.uses[mode + 1] * flags.distinct
            if data.values[start] + extra < best + best_extra and mode != first and mode != second:
                best, best_mode, best_extra = data.values[start], mode, extra
            start += stride
            mode += 1
            chain.state.work += 3
        if not _admit(chain, tail, head, best_mode, best - discount, price + best_extra):
            return
        first, second = best_mode, first


@subroutine
def _admit(chain: Chain, tail: int, head: int, mode: int, leg: float, extra: float) -> bool:
    rank, values = OFFERS - 1, chain.values
    if leg + extra >= values[rank]:
        return False
    while rank > 0 and values[rank - 1] > leg + extra:
        values[rank], chain.offers[tail, rank] = values[rank - 1], chain.offers[tail, rank - 1]
        rank -= 1
    offer = chain.offers[tail, rank]
    values[rank], offer.cost, offer.head, offer.mode = leg + extra, leg, head, mode
    chain.state.work += 12
    return True
