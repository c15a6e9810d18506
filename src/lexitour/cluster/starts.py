"""Warm starts on their way from one worker to another. A block without one is only slower."""

from collections import OrderedDict
from collections.abc import Iterable, Mapping

from lexitour.engine.remainder import OpenBlock

MOST_BYTES = 128 << 20


class StartStore:
    def __init__(self) -> None:
        self._starts: OrderedDict[OpenBlock, tuple[int, bytes]] = OrderedDict()  # with their makers
        self._held = 0

    def keep(self, maker: int, starts: Mapping[OpenBlock, bytes]) -> None:
        """The oldest make room."""
        for block, start in starts.items():
            self._pop(block)
            self._starts[block] = maker, start
            self._held += len(start)
        while self._held > MOST_BYTES:
            self._pop(next(iter(self._starts)))

    def for_seat(self, seat: int, blocks: Iterable[OpenBlock]) -> dict[OpenBlock, bytes]:
        """Give up the starts of blocks that were dealt, and return those that the seat lacks."""
        popped = ((block, *self._pop(block)) for block in blocks)
        return {block: start for block, maker, start in popped if start and maker != seat}

    def _pop(self, block: OpenBlock) -> tuple[int, bytes]:
        maker, start = self._starts.pop(block, (-1, b""))
        self._held -= len(start)
        return maker, start
