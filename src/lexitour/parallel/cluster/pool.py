"""The unfinished blocks of a proof that many workers share."""

import heapq
import itertools
import math
import threading
from collections import defaultdict
from collections.abc import Container, Iterable

from lexitour.core.open_nodes import OpenBlock
from lexitour.core.run import Run

Hand = dict[int, OpenBlock]
"""Blocks that were dealt to one task, by their tickets."""

_Queue = list[tuple[tuple[float, int], int]]  # a heap of ranks and tickets

# Another slot's block may lack its warm start, so only one in so many is dealt regardless.
_BEST_OF_ALL = 64  # to keep all slots on promising blocks
_FILLING = 8  # to a slot that is short of its own
_LEAST_BOUNDS = 16  # of its own, or one with a high estimate would hold the bound down to the end


class Pool:
    """A block stays unfinished, and in the bound, until a report puts its parts in its place."""

    def __init__(self, run: Run, blocks: Iterable[OpenBlock]) -> None:
        self._run = run
        self._unfinished: dict[int, OpenBlock] = {}
        self._waiting: dict[int, int | None] = {}  # with the slot that made each
        self._gone: defaultdict[int, list[OpenBlock]] = defaultdict(list)
        self._bounds: list[tuple[float, int]] = []
        self._queue: _Queue = []
        self._by_bound_of: defaultdict[int | None, _Queue] = defaultdict(list)
        self._queue_of: defaultdict[int, _Queue] = defaultdict(list)
        self._tickets = itertools.count()
        self._fresh_entries = 0  # since the heaps were last cleared of stale ones
        self._lock = threading.Lock()  # a checkpoint reads from a thread of its own
        self.replace({}, blocks, maker=None)

    def __len__(self) -> int:
        return len(self._unfinished)

    @property
    def waiting(self) -> int:
        return len(self._waiting)

    def unfinished(self) -> list[OpenBlock]:
        with self._lock:
            cutoff = self._run.cutoff
            return [block for block in self._unfinished.values() if block.bound <= cutoff]

    def deal(self, slot: int, count: int, warm: Container[OpenBlock] = ()) -> Hand:
        """The most promising blocks: mostly the slot's own, and those with a `warm` start."""
        hand: Hand = {}
        with self._lock:
            self._draw(self._queue, slot, hand, 1 + count // _BEST_OF_ALL)
            for maker in (slot, None):
                least = min(len(hand) + 1 + count // _LEAST_BOUNDS, count)
                self._draw(self._by_bound_of[maker], slot, hand, least)
            self._draw_warm(slot, hand, count, warm)
            self._draw(self._queue_of[slot], slot, hand, count)
            self._draw(self._queue, slot, hand, 1 + count // _FILLING)
            self._tell_bound()
        return hand

    def gone_from(self, slot: int) -> list[OpenBlock]:
        """The slot's blocks that were dealt to others since it last asked."""
        return self._gone.pop(slot, [])

    def replace(self, hand: Hand, parts: Iterable[OpenBlock], maker: int | None) -> None:
        """The run must already hold the walks that were found in the hand."""
        with self._lock:
            for part in parts:
                ticket = next(self._tickets)
                self._fresh_entries += 1
                self._unfinished[ticket] = part
                self._waiting[ticket] = maker
                heapq.heappush(self._bounds, (part.bound, ticket))
                entry = (part.rank, ticket)
                heapq.heappush(self._queue, entry)
                heapq.heappush(self._by_bound_of[maker], ((part.bound, 0), ticket))
                if maker is not None:
                    heapq.heappush(self._queue_of[maker], entry)
            for ticket in hand:
                del self._unfinished[ticket]
            if self._fresh_entries > 4 * len(self._unfinished) + 1000:
                self._drop_stale_entries()
            self._tell_bound()

    def take_back(self, hand: Hand) -> None:
        self.replace(hand, hand.values(), maker=None)

    def _draw(self, queue: _Queue, slot: int, hand: Hand, count: int) -> None:
        cutoff = self._run.cutoff
        while queue and len(hand) < count:
            ticket = heapq.heappop(queue)[1]
            if ticket in self._waiting:
                maker = self._waiting.pop(ticket)
                if maker is not None and maker != slot:
                    self._gone[maker].append(self._unfinished[ticket])
                if self._unfinished[ticket].bound <= cutoff:
                    hand[ticket] = self._unfinished[ticket]
                else:
                    del self._unfinished[ticket]

    def _draw_warm(self, slot: int, hand: Hand, count: int, warm: Container[OpenBlock]) -> None:
        """The best of all, up to the first that would be cold."""
        queue = self._queue
        while queue and len(hand) < count:
            ticket = queue[0][1]
            if ticket not in self._waiting:
                heapq.heappop(queue)
            elif self._waiting[ticket] == slot or self._unfinished[ticket] in warm:
                self._draw([heapq.heappop(queue)], slot, hand, count)
            else:
                return

    def _drop_stale_entries(self) -> None:
        """A block that is drawn from one heap stays in the others."""
        self._fresh_entries = 0
        self._bounds = sorted(entry for entry in self._bounds if entry[1] in self._unfinished)
        for queue in (self._queue, *self._by_bound_of.values(), *self._queue_of.values()):
            queue[:] = sorted(entry for entry in queue if entry[1] in self._waiting)

    def _tell_bound(self) -> None:
        while self._bounds and self._bounds[0][1] not in self._unfinished:
            heapq.heappop(self._bounds)
        self._run.raise_bound(self._bounds[0][0] if self._bounds else math.inf)
