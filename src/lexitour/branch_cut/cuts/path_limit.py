"""What a path is held against: the clock, or one budget."""

from typing import NamedTuple

import numpy as np

from lexitour.branch_cut.cuts.marks import CLOCK
from lexitour.branch_cut.graph import Graph
from lexitour.branch_cut.presolve.timing import Timing, is_late, next_begin
from lexitour.jit.decorators import subroutine
from lexitour.jit.tuples import typed_once
from lexitour.model.arrays import Floats, Floats2D, Ints
from lexitour.model.shape import NONE


@typed_once
class Limit(NamedTuple):
    """A path's *state* at a node is the moment of its stay, or the share that it has spent."""

    cause: int  # a budget, or CLOCK
    start: Floats  # per node: no tour gets there in a lower state
    timing: Timing
    scale: float  # of the shares that follow, which are as in `BudgetShares`
    of_letter: Floats
    of_change: Floats2D
    way_back: Floats
    modes: Ints

    @classmethod
    def of_clock(cls, timing: Timing) -> "Limit":
        unused = np.zeros(0), np.zeros((0, 0)), np.zeros(0), np.zeros(0, np.int32)
        return cls(CLOCK, timing.earliest, timing, 1.0, *unused)

    @classmethod
    def of_budget(cls, graph: Graph, budget: int, scale: float) -> "Limit":
        shares = graph.budgets
        parts = shares.of_letter[budget], shares.of_change[budget], shares.way_back[budget]
        return cls(budget, shares.way_out[budget], Timing.of_no_clock(), scale, *parts, graph.modes)


@subroutine
def step(limit: Limit, state: float, before: int, tail: int, letter: int, head: int) -> float:
    """The state at the head, after the letter `before`, if any; infinite if no tour can go on."""
    if limit.cause == CLOCK:
        begin = next_begin(limit.timing, state, tail, letter, head)
        return np.inf if is_late(limit.timing, begin, head) else begin
    state += limit.of_letter[letter]
    if before != NONE and len(limit.of_change):
        state += limit.of_change[limit.modes[before], limit.modes[letter]]
    return np.inf if (state + limit.way_back[head]) * limit.scale > 1 else state
