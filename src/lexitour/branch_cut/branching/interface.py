"""What the search asks of a branching rule, which also selects the next node."""

from collections.abc import Iterable
from typing import Protocol

from lexitour.branch_cut.block import Block
from lexitour.branch_cut.point import Point
from lexitour.branch_cut.relaxation.relaxation import Relaxation
from lexitour.core.open_nodes import PseudocostUpdate


class BranchingRule(Protocol):
    def order(self, block: Block) -> tuple[float, float | bytes]:
        """The waiting block with the least key is searched first."""

    def split(self, block: Block, point: Point, relaxation: Relaxation) -> tuple[Block, Block]:
        """The two parts of a block whose solution is fractional, the more promising first."""

    def follows(self, part: Block, next_key: float) -> bool:
        """Whether to search that first part at once, ahead of the order."""

    def learn(self, block: Block, bound: float) -> None:
        """Note the bound that a block turned out to have."""

    def exchange_pseudocosts(self, others: Iterable[PseudocostUpdate]) -> list[PseudocostUpdate]:
        """Take in what other processes have learnt, and give what is new here since last time."""
