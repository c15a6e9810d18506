"""The one form of problem that the engines solve, and the form of their answers."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lexitour.model.arrays import Flags, Floats, Ints
from lexitour.model.costs import Costs
from lexitour.model.shape import NONE, ModeRule


class Walk(NamedTuple):
    """A plan as one closed walk: leg t leaves `nodes[t]` by `modes[t]` for the next node.

    The depot, if there is one, comes first, and again at the start of each further salesman's
    tour. Under `ordered` without a depot, the leg with the first mode comes first.
    A leg to or from the dummy has mode NONE. A one-city plan has no modes.
    """

    nodes: Ints
    modes: Ints
    cost: float


@dataclass(frozen=True, eq=False)
class Network:
    """Find `salesmen` closed tours that together visit two or more nodes.

    Nodes are the cities by position and, for an open path, one dummy after them. The dummy closes
    the path with legs of cost 0 and no mode. It is the depot, and counts as a visit here.

    Every usable node is in a group, and a node that every plan visits is alone in its own, with
    low = high = 1. The ranges are tightened against each other, so the classic generalized TSP
    and the TSP both show as low = high = 1 for all groups.
    """

    costs: Costs
    size: int
    group_of: Ints  # per node; NONE for a node that no plan can visit
    group_low: Ints
    group_high: Ints
    visits_low: int  # distinct nodes, the depot once
    visits_high: int
    mode_rule: ModeRule
    zone: Ints  # per node; no leg joins two nodes of one zone
    depot: int  # where every tour starts, exempt from `change`; or NONE
    salesmen: int
    max_stops: int  # nodes in one tour besides the depot; can bind only with several salesmen
    dummy: int  # the last node, or NONE
    first: int  # the only city that the dummy leads to, or NONE for any
    last: int  # the only city that leads to the dummy, or NONE for any
    stays_directed: bool = False  # a proof must not take a leg and its reverse as one letter

    @property
    def mode_count(self) -> int:
        return self.costs.mode_count

    def joins(self, tails: Ints, heads: Ints) -> Flags:
        """Whether the rules allow a leg between these nodes, be its cost missing or not."""
        allowed: Flags = (self.zone[tails] != self.zone[heads]) & (
            (self.group_of[tails] != NONE) & (self.group_of[heads] != NONE)
        )
        if self.first != NONE:
            allowed &= (tails == self.dummy) == (heads == self.first)
        if self.last != NONE:
            allowed &= (heads == self.dummy) == (tails == self.last)
        return allowed

    def leg_costs(self, nodes: Ints, modes: Ints) -> Floats:
        """The cost of each leg of a walk, the dummy's left out."""
        heads = np.concatenate((nodes[1:], nodes[:1]))
        if self.dummy == NONE:
            return self.costs.lookup(nodes, heads, modes)
        real = modes != NONE
        return self.costs.lookup(nodes[real], heads[real], modes[real])
