"""What goes from one worker to another only to make it quicker: warm starts and learnt gains."""

from collections import OrderedDict, deque
from collections.abc import Iterable, Mapping, Sequence

from lexitour.core.open_nodes import OpenBlock, PseudocostUpdate

MOST_BYTES = 128 << 20
_MOST_REPORTS = 8


class StartStore:
    def __init__(self) -> None:
        self._starts: OrderedDict[OpenBlock, tuple[int, bytes]] = OrderedDict()  # with who has each
        self._held = 0

    def __contains__(self, block: object) -> bool:
        return block in self._starts

    def keep(self, maker: int, starts: Mapping[OpenBlock, bytes]) -> None:
        """The oldest make room."""
        self.forget(starts)
        for block, start in starts.items():
            self._starts[block] = maker, start
            self._held += len(start)
        while self._held > MOST_BYTES:
            self.forget([next(iter(self._starts))])

    def for_slot(self, slot: int, blocks: Iterable[OpenBlock]) -> dict[OpenBlock, bytes]:
        """The starts that a slot lacks for its hand. It then holds them, and the others do not."""
        lacking = {}
        for block in blocks:
            holder, start = self._starts.get(block, (slot, b""))
            if holder != slot:
                self._starts[block], lacking[block] = (slot, start), start
        return lacking

    def forget(self, blocks: Iterable[OpenBlock]) -> None:
        for block in blocks:
            self._held -= len(self._starts.pop(block, (0, b""))[1])


class PseudocostStore:
    """Only those of the latest reports, so that a task does not grow with the number of slots."""

    def __init__(self) -> None:
        self._latest: deque[tuple[set[int], Sequence[PseudocostUpdate]]] = deque(
            maxlen=_MOST_REPORTS
        )

    def keep(self, maker: int, pseudocosts: Sequence[PseudocostUpdate]) -> None:
        self._latest.append(({maker}, pseudocosts))

    def new_to(self, slot: int) -> list[PseudocostUpdate]:
        new: list[PseudocostUpdate] = []
        for knowers, pseudocosts in self._latest:
            if slot not in knowers:
                knowers.add(slot)
                new += pseudocosts
        return new
