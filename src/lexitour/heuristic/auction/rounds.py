"""Rounds of the auction on one thread, each from an empty ring but at the prices of the last."""

import math

import numpy as np

from lexitour.heuristic.auction.chain import (
    DISCOUNT,
    DISCOUNTS,
    IDLE,
    LOT,
    NOTHING,
    OFFER,
    OFFERS,
    QUOTA,
    STATE,
    Chain,
)
from lexitour.heuristic.auction.ejection_chain import bid
from lexitour.heuristic.data.rounding import discounts
from lexitour.heuristic.data.search_data import NO, SearchData
from lexitour.heuristic.data.solution_pool import Ring, SolutionPool
from lexitour.heuristic.data.tour import ranges
from lexitour.heuristic.pacing import BURST, CALL, Steps
from lexitour.model.arrays import Floats
from lexitour.model.shape import NONE

_GUIDED_WORK = 2e4  # per place in one round; fresh guidance pays more than a longer round


class Auction:
    """In a guided one, the legs of the latest fractional solution seem a little cheaper."""

    def __init__(
        self, pool: SolutionPool, random: np.random.Generator, *, is_guided: bool = False
    ) -> None:
        self.best = math.inf
        self._pool, self._random, self._is_guided = pool, random, is_guided

    def search(self) -> Steps[None]:
        """Run ever longer rounds, with increments near that of the best round so far."""
        pool, random = self._pool, self._random
        gap = _typical_gap(pool.data)
        chain = _new_chain(pool, gap, random)
        count = len(chain.lots)
        yield 20 * CALL + 30 * count
        work, favourite, increment = 4e3 * count * math.log10(count), 0.6 * gap, 0.6 * gap
        while True:
            _restart(chain)
            chain.state["cost"] = pool.data.flags["bonus"] * pool.data.flags["fixed_count"]
            self._turn_some_edges(chain)
            if self._is_guided and (fractional := pool.run.fractional) is not None:
                chain.discounts[:] = discounts(pool.data, fractional, gap)
                chain.lots["bids"] = chain.state["noise"] = 0  # new offers, and variety enough
                work = min(work, _GUIDED_WORK * count)
                yield 30 * CALL + 100 * count
            best = self.best
            cost = yield from self._round(chain, increment, work)
            pool.stopping.note(cost, pool.tolerance, is_final=not self._is_guided)
            favourite = increment if cost < best else favourite
            if cost >= best:  # prices alone keep leading to the same rings
                chain.state["noise"] = 8 * random.random() ** 1.5
            increment = min(max(favourite * 2 ** random.normal(0, 1), gap / 20), 20 * gap)
            work = min(1.3 * work, 2e3 * count * count + 1e5)

    def _turn_some_edges(self, chain: Chain) -> None:
        """A fixed leg of no direction is entered at its cheaper end, and no bid turns it round."""
        pool, fixed, prices = self._pool, self._pool.fixed, chain.lots["price"]
        if not fixed.either_way.any() or not (walks := pool.run.kept()):
            return
        nodes = walks[0].nodes
        after = np.full(pool.network.size, NONE)
        after[nodes] = np.roll(nodes, -1)
        is_used = fixed.either_way & (after[fixed.tails] == fixed.heads)
        ends = pool.data.place_of[np.stack((fixed.tails[is_used], fixed.heads[is_used]))]
        turns = self._random.random(ends.shape[1]) * (ends.shape[1] + 1) < 1.5
        tails, heads = np.where(turns, ends[::-1], ends)
        prices[tails], prices[heads] = np.sort(prices[ends], axis=0)

    def _round(self, chain: Chain, increment: float, work: float) -> Steps[float]:
        pool, state = self._pool, chain.state
        bursts, submitted, rest = max(math.ceil(work / BURST), 2), math.inf, 0
        for burst in range(bursts):
            start, cooling = int(state["work"]), 2 ** (0.5 - burst / (bursts - 1))
            bid(pool.data, chain, increment * cooling, start + int(work / bursts))
            done = int(state["work"]) - start + CALL
            record, rest = float(state["record"]), rest - done
            if record < submitted and pool.wants(record) and (rest <= 0 or burst == bursts - 1):
                submitting = pool.submit(Ring(record, chain.best[:, : state["best_size"]]))
                submitted, rest, done = record, 10 * submitting, done + submitting
            self.best = min(self.best, record)
            yield done
        return float(state["record"])


def _new_chain(pool: SolutionPool, gap: float, random: np.random.Generator) -> Chain:
    data, count = pool.data, len(pool.data.places)
    chain = Chain(
        state=np.zeros(1, STATE)[0],
        lots=np.zeros(count, LOT),
        quotas=ranges(pool.network, QUOTA),
        offers=np.zeros((count, OFFERS), OFFER),
        discounts=np.full((count, DISCOUNTS), np.array((NO, 0), DISCOUNT)),
        values=np.empty(OFFERS),
        uses=np.zeros(pool.network.mode_count + 1, np.int64),
        best=np.empty((2, data.flags["most"]), np.int32),
    )
    chain.lots["group"] = data.places["group"]
    chain.lots["price"] = 0.1 * gap * random.random(count)  # breaks ties
    needed = np.bincount(data.places["group"]) == chain.quotas["low"]
    chain.quotas["reward"] = np.where(needed, np.inf, 0.0)
    chain.state["reward"] = _median(data.prices[0, :, 0], otherwise=0.0)
    chain.state["random"] = random.integers(1 << 63)
    chain.state["run_length"] = 2 + math.isqrt(count)
    return chain


def _restart(chain: Chain) -> None:
    state, lots = chain.state, chain.lots
    lots["price"] -= lots["price"].min()
    lots["next"] = lots["prev"] = lots["mode"] = state["bidder"] = NONE
    lots["leader"] = lots["last"] = np.arange(len(lots))
    lots["bars"], lots["where"], lots["length"] = NOTHING, IDLE, 1
    chain.quotas["count"] = chain.uses[:] = state["size"] = state["cost"] = 0
    state["subtours"], state["clashes"] = 0, 0
    state["broken_quotas"] = np.count_nonzero(chain.quotas["low"])
    state["subtour_penalty"], state["clash_penalty"], state["quota_penalty"] = 1, 5, 3
    state["record"] = np.inf


def _typical_gap(data: SearchData) -> float:
    """By how much a site's next cheapest leg is usually dearer than the one before."""
    prices = data.prices[0, :: 1 + len(data.starts) // 1000]
    counts = np.minimum((prices < np.inf).sum(axis=1), 12)
    rows = np.flatnonzero(counts > 1)
    gaps = (prices[rows, counts[rows] - 1] - prices[rows, 0]) / (counts[rows] - 1)
    return _median(gaps[gaps > 0], otherwise=0.01 * data.flags["penalty"] / data.flags["most"])


def _median(values: Floats, otherwise: float) -> float:
    finite = np.sort(values[values < np.inf])
    return float(finite[len(finite) // 2] if len(finite) else otherwise)
