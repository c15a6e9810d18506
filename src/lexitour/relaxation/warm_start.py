"""A solved programme, stored. From its parent's, a block is two to three times as quick."""

import collections
import dataclasses

from lexitour.model.arrays import Bytes, Ints
from lexitour.relaxation.cuts import PackedCuts
from lexitour.simplex.dense import Snapshot

MOST_SNAPSHOT_BYTES = 64 << 20


@dataclasses.dataclass(slots=True, eq=False)
class WarmStart:
    """It holds in any process that has the same graph. A snapshot only spares the inverting."""

    columns: Ints
    rows: Ints
    column_age: Ints
    row_age: Ints
    basis: Bytes
    cuts: PackedCuts
    snapshot: Snapshot | None = None

    @property
    def bytes(self) -> int:
        """Without the snapshot."""
        return 9 * len(self.basis) + sum(array.nbytes for array in self.cuts) + 2000

    def bare(self) -> "WarmStart":
        return dataclasses.replace(self, snapshot=None)


class RecentSnapshots:
    """A snapshot is up to a hundred times as large as the rest, so only the latest keep theirs."""

    def __init__(self) -> None:
        self._holders: collections.deque[tuple[WarmStart, int]] = collections.deque()
        self._held = 0

    def attach(self, start: WarmStart, snapshot: Snapshot) -> None:
        start.snapshot = snapshot
        size = snapshot.inverse.nbytes + snapshot.numbers.nbytes + 16 * len(snapshot.entries.row)
        self._holders.append((start, size))
        self._held += size
        while self._held > MOST_SNAPSHOT_BYTES:
            oldest, size = self._holders.popleft()
            oldest.snapshot = None
            self._held -= size
