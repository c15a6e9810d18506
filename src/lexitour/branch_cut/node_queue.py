"""The node queue: the blocks that are still to be searched, shared by all threads."""

import heapq
import itertools
import math
import threading
from collections.abc import Callable, Iterable

from lexitour.branch_cut.block import Block
from lexitour.core.run import Run

Order = Callable[[Block], tuple[float, float | bytes]]

MOST_HELD = 256 << 20  # bytes of warm starts


class NodeQueue:
    """Tells the run the least bound of all unfinished blocks, waiting or taken.

    A partial one, which holds only some of a proof's blocks, has no bound to tell.
    """

    def __init__(self, run: Run, order: Order, *, is_partial: bool = False) -> None:
        self.is_followed = False  # whether the latest caller of `replace` kept a block
        self._run = run
        self._is_partial = is_partial
        self._order = order
        self._waiting: list[tuple[tuple[float, float | bytes], int, Block]] = []
        self._unfinished: list[tuple[float, int, Block]] = []
        self._held = 0  # bytes in the waiting blocks' warm starts
        self._takes_to_review = 100
        self._tickets = itertools.count()
        self._lock = threading.Lock()

    @property
    def waiting(self) -> int:
        return len(self._waiting)

    @property
    def next_key(self) -> float:
        """The order's first key for the block that would be taken next."""
        with self._lock:
            return self._waiting[0][0][0] if self._waiting else math.inf

    def unfinished(self) -> list[Block]:
        """The blocks, waiting or taken, that together hold every plan still worth finding."""
        with self._lock:
            cutoff = self._run.cutoff
            blocks = (block for bound, _, block in self._unfinished if bound <= cutoff)
            return [block for block in blocks if not block.done]

    def drain(self) -> list[Block]:
        """Give up the unfinished blocks, with their warm starts."""
        blocks = self.unfinished()
        with self._lock:
            self._waiting, self._unfinished, self._held = [], [], 0
        return blocks

    def take(self) -> Block | None:
        """The next block that may still hold a plan worth keeping; None if none is waiting."""
        with self._lock:
            self._takes_to_review -= 1
            if self._takes_to_review <= 0:
                self._bring_forward_least_bounds()
            while self._waiting:
                block = heapq.heappop(self._waiting)[2]
                self._held -= block.start.bytes if block.start else 0
                if block.bound <= self._run.cutoff:
                    return block
                block.done, block.start = True, None
            self._tell_bound()
        return None

    def replace(self, block: Block | None, waiting: Iterable[Block], kept: Block | None) -> None:
        """Put its parts in place of a block. The caller goes on with `kept` without taking it."""
        with self._lock:
            for part in waiting:
                ticket = next(self._tickets)
                heapq.heappush(self._waiting, (self._order(part), ticket, part))
                heapq.heappush(self._unfinished, (part.bound, ticket, part))
                self._held += part.start.bytes if part.start else 0
            if self._held > MOST_HELD:
                self._free_memory()
            self.is_followed = kept is not None
            if kept is not None:
                heapq.heappush(self._unfinished, (kept.bound, next(self._tickets), kept))
            if block is not None:
                block.done = True
            self._tell_bound()

    def _bring_forward_least_bounds(self) -> None:
        """A block with a high estimate would wait to the end, and hold the run's bound down."""
        count = 1 + len(self._waiting) // 50
        for _, _, block in heapq.nsmallest(count, self._waiting, key=lambda entry: entry[2].bound):
            block.estimate = block.bound
        self._waiting = [(self._order(block), ticket, block) for _, ticket, block in self._waiting]
        heapq.heapify(self._waiting)
        self._takes_to_review = 10 * count

    def _free_memory(self) -> None:
        """Drop the warm starts of the blocks that will wait longest."""
        holders = sorted(entry for entry in self._waiting if entry[2].start)
        while self._held > 0.75 * MOST_HELD:
            block = holders.pop()[2]
            self._held -= block.start.bytes if block.start else 0
            block.start = None

    def _tell_bound(self) -> None:
        while self._unfinished and self._unfinished[0][2].done:
            heapq.heappop(self._unfinished)
        if not self._is_partial:
            self._run.raise_bound(self._unfinished[0][0] if self._unfinished else math.inf)
