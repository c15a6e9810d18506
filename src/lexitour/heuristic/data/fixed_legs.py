"""The legs that side rules fix, and how the kernels look them up.

`partners[node, slot, way]` has a slot for each of a node's two legs. It holds the other end under
OUT if a leg out of the node will do, under IN if a leg into it will, and else NONE. The depot of
several salesmen has more legs, so those are listed at their other ends only.
"""

import numpy as np

from lexitour.core.network import Network
from lexitour.jit.decorators import inlined
from lexitour.model.arrays import Floats, Ints, Ints3D, Longs
from lexitour.model.costs import DenseCosts, SparseCosts
from lexitour.model.rule import FixedLeg, Rule
from lexitour.model.shape import NONE

OUT, IN = range(2)
BROKEN = -2


class FixedLegs:
    """`tails`, `heads` and `modes` list every way to meet one: two for a leg of no direction."""

    def __init__(self, network: Network) -> None:
        legs = _distinct([leg for rule in network.side_rules for leg in rule.fixed_legs()])
        self.count = len(legs)
        ways = [(leg.tail, leg.head, NONE if leg.mode is None else leg.mode) for leg in legs]
        ways += [(leg.head, leg.tail, NONE) for leg in legs if leg.either_way]
        self.tails, self.heads, self.modes = np.array(sorted(ways), np.int64).reshape(-1, 3).T
        edges = {frozenset(leg[:2]) for leg in legs if leg.either_way}
        self.either_way = np.array([frozenset(way[:2]) in edges for way in sorted(ways)], np.bool_)
        self.partners = _partners(network, legs)
        self._costs, self._size = network.costs, network.size

    def bar_other_modes(self, table: Floats, tails: Ints | Longs, heads: Ints | Longs) -> None:
        """In `table[leg, mode]`, leave a leg whose mode is fixed only that one."""
        if (self.modes != NONE).any():
            keys = self.tails * self._size + self.heads
            wanted = tails.astype(np.int64) * self._size + heads
            found = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
            due = np.where(keys[found] == wanted, self.modes[found], NONE)[:, None]
            table[(due != NONE) & (due != np.arange(table.shape[1]))] = np.inf

    def cheapest(self, tails: Longs, heads: Longs) -> Floats:
        """These legs' costs by the cheapest mode that is left to them."""
        modes = np.arange(self._costs.mode_count)
        table = self._costs.lookup(tails[:, None], heads[:, None], modes)
        self.bar_other_modes(table, tails, heads)
        return np.asarray(table.min(axis=1))

    def listed_values(self, bonus: float | Floats) -> Floats:
        """A flat copy of the store's costs: fixed legs less `bonus`, and their other modes inf."""
        costs = self._costs
        assert isinstance(costs, DenseCosts | SparseCosts)
        values = costs.values.flatten()
        bonuses = np.broadcast_to(bonus, len(self.tails))
        for tail, head, mode, less in zip(self.tails, self.heads, self.modes, bonuses, strict=True):
            if isinstance(costs, DenseCosts):
                modes = np.arange(costs.mode_count)
                cells = (modes * costs.city_count + tail) * costs.city_count + head
            else:
                first, end = np.searchsorted(costs.tails, np.array((tail, tail + 1), np.int32))
                cells = first + np.flatnonzero(costs.heads[first:end] == head)
                modes = costs.modes[cells]
            values[cells] -= less
            values[cells[(mode != NONE) & (modes != mode)]] = np.inf
        values.flags.writeable = False
        return values


def opaque_rules(network: Network) -> tuple[Rule, ...]:
    """The side rules of which the search knows only whether a whole plan breaks them."""
    return tuple(rule for rule in network.side_rules if not rule.fixed_legs())


def _distinct(legs: list[FixedLeg]) -> list[FixedLeg]:
    """Without those that another implies."""
    directed = {leg[:2]: leg for leg in legs if not leg.either_way}
    directed |= {leg[:2]: leg for leg in legs if not leg.either_way and leg.mode is not None}
    edges = {(min(leg[:2]), max(leg[:2])): leg for leg in legs if leg.either_way}
    return [
        *directed.values(),
        *(leg for pair, leg in edges.items() if not (pair in directed or pair[::-1] in directed)),
    ]


def _partners(network: Network, legs: list[FixedLeg]) -> Ints3D:
    partners = np.full((network.size if legs else 0, 2, 2), NONE, np.int32)
    for leg in legs:
        for node, other, way in ((leg.tail, leg.head, OUT), (leg.head, leg.tail, IN)):
            if network.salesmen == 1 or node != network.depot:
                # A third leg overwrites the second, but then there is no plan to find.
                slot = partners[node, int(partners[node, 0].max() != NONE)]
                slot[way], slot[1 - way] = other, other if leg.either_way else NONE
    return partners


@inlined
def is_fixed(partners: Ints3D, tail: int, head: int) -> bool:
    leaves = (partners[tail, 0, OUT] == head) | (partners[tail, 1, OUT] == head)
    return bool(leaves | (partners[head, 0, IN] == tail) | (partners[head, 1, IN] == tail))


@inlined
def other_neighbour(partners: Ints3D, node: int, neighbour: int, way: int) -> int:
    """Given a node's leg one way, where its other must lead: a node, NONE for any, or BROKEN."""
    due = NONE
    for slot in range(2):
        met, opposite = partners[node, slot, way], partners[node, slot, 1 - way]
        if max(met, opposite) != NONE and (met == NONE or met != neighbour):
            due = opposite if due == NONE and opposite != NONE else BROKEN
    return int(due)
