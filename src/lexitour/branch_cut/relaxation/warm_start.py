"""A solved programme, stored. From its parent's, a block is two to three times as quick."""

import dataclasses

from lexitour.branch_cut.cuts.rows import PackedCuts
from lexitour.lp.dual_simplex import Basis
from lexitour.model.arrays import Ints


@dataclasses.dataclass(slots=True, eq=False)
class WarmStart:
    """It holds in any process that has the same graph."""

    columns: Ints
    rows: Ints
    column_age: Ints
    row_age: Ints
    basis: Basis
    cuts: PackedCuts

    @property
    def bytes(self) -> int:
        return 12 * len(self.basis) + sum(array.nbytes for array in self.cuts) + 2000
