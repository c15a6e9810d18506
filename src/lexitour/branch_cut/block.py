"""A block of words, or node of the search tree: the plans that agree with some choices."""

import math
from dataclasses import dataclass

from lexitour.branch_cut.point import NO_FIXINGS, Fixings, Point
from lexitour.branch_cut.relaxation.warm_start import WarmStart


@dataclass(slots=True, eq=False)
class Block:
    bound: float
    fixings: Fixings = NO_FIXINGS
    depth: int = 0
    path: bytes = b""  # per choice, 0 for "with" and 1 for "without": sorts in dictionary order
    variable: int = -1  # of the last choice
    value: bool = False
    distance: float = 0.0  # by which that choice moved the variable
    estimate: float = -math.inf  # of the bound that it will turn out to have
    start: WarmStart | None = None  # its parent's solved programme, while memory allows
    done: bool = False

    def child(
        self, point: Point, variable: int, value: bool, was: float, gain: float = 0.0
    ) -> "Block":
        return Block(
            bound=max(self.bound, point.bound),
            fixings=point.fixings.and_also(variable, value),
            depth=self.depth + 1,
            path=self.path + (b"\0" if value else b"\1"),
            variable=variable,
            value=value,
            distance=abs(value - was),
            estimate=max(self.bound, point.bound) + gain,
        )
