"""The one form of problem that the engines solve, and the form of their answers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lexitour.model.amounts import Amounts, Resource
from lexitour.model.arrays import Flags, Floats, Ints
from lexitour.model.costs import Costs, TariffCosts
from lexitour.model.placed import PlacedPlan, Route
from lexitour.model.rule import Reduction, Rule, preserved_by
from lexitour.model.shape import NONE, ModeRule, Shape


class Walk(NamedTuple):
    """A plan as one closed walk: leg t leaves `nodes[t]` by `modes[t]` for the next node.

    The depot, if there is one, comes first, and again at the start of each further salesman's
    tour. Under `ordered` without a depot, the leg with the first mode comes first.
    A leg to or from the dummy has mode NONE. A one-city plan has no modes. Where legs have more
    ways than modes (see `Amounts`), `modes` holds the ways.
    """

    nodes: Ints
    modes: Ints
    cost: float  # what the search minimises
    price: float = 0.0  # breaks ties in that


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
    shape: Shape  # by cities, not nodes, and narrowed to the plans with legs
    rules: tuple[Rule, ...]  # all that bind
    side_rules: tuple[Rule, ...]  # those of them that the fields below do not express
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
    capacity: int  # nodes in one tour besides the depot; can bind only with several salesmen
    dummy: int  # the last node, or NONE
    first: int  # the only city that the dummy leads to, or NONE for any
    last: int  # the only city that leads to the dummy, or NONE for any
    objective: Amounts | None = None  # to minimise, where that is not just `costs` on the legs
    tie_breaker: Amounts | None = None  # to prefer, among plans that are equal in that
    resources: tuple[Resource, ...] = ()  # of the side rules
    stays_directed: bool = False  # a proof must not take a leg and its reverse as one letter

    @property
    def mode_count(self) -> int:
        return self.shape.mode_count

    @property
    def is_plain(self) -> bool:
        """Whether each leg has one mode and one number, which is all that counts."""
        has_one_number = self.objective is None and self.shape.change_costs is None
        is_stored = not isinstance(self.costs, TariffCosts)
        return has_one_number and is_stored and self.costs.mode_count == self.mode_count

    @cached_property
    def visit_costs(self) -> Floats | None:
        """The objective's, per node; the depot's for all salesmen together."""
        if self.objective is None or self.objective.on_cities is None:
            return None
        costs = np.zeros(self.size)
        costs[: self.shape.city_count] = self.objective.sign * self.objective.on_cities
        costs[self.depot] *= self.salesmen
        return costs

    @property
    def least_for_visits(self) -> float:
        """For a bound that looks only at legs."""
        return (
            0.0
            if self.visit_costs is None
            else math.fsum(self.visit_costs.clip(max=0)) * (1 + 1e-15)
        )

    def permits(self, reduction: Reduction) -> bool:
        return reduction in preserved_by(self.rules)

    def breaks(self, rules: Sequence[Rule], nodes: Ints, modes: Ints) -> bool:
        """Whether a walk breaks any of these, by their own judgement."""
        return bool(rules) and is_broken(
            rules, routes_of_walk(self.shape, Walk(nodes, modes, 0.0)), self.shape
        )

    def cost_of(self, nodes: Ints, modes: Ints) -> float:
        """Infinite if a leg is missing."""
        cost = math.fsum(self.leg_costs(nodes, modes).tolist())
        if self.objective is None or cost == math.inf:
            return cost
        return self._total(self.objective, nodes, modes)

    def walk(self, nodes: Ints, modes: Ints) -> Walk:
        """With copies of the arrays."""
        cost, price = self.cost_of(nodes, modes), 0.0
        if self.tie_breaker is not None and cost < math.inf:
            price = self._total(self.tie_breaker, nodes, modes)
        return Walk(nodes.astype(np.int32), modes.astype(np.int32), cost, price)

    def _total(self, amounts: Amounts, nodes: Ints, modes: Ints) -> float:
        return amounts.total(
            routes_of_walk(self.shape, Walk(nodes, modes, 0.0)), self.shape.is_ring
        )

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


def routes_of_walk(shape: Shape, walk: Walk) -> list[Route]:
    """One route per salesman, in an order that does not depend on how the walk was found."""
    nodes, modes = walk.nodes.tolist(), walk.modes.tolist()
    if not modes:
        return [(nodes, modes)]
    if not shape.closed:
        return [(nodes[1:], modes[1:-1])]
    if shape.start == NONE:
        turn = 0 if shape.mode_rule == "ordered" else int(walk.nodes.argmin())
        return [(nodes[turn:] + nodes[:turn], modes[turn:] + modes[:turn])]
    starts = np.flatnonzero(walk.nodes == shape.start).tolist()
    ends = [*starts[1:], len(nodes)]
    return sorted((nodes[a:b], modes[a:b]) for a, b in zip(starts, ends, strict=True))


def is_broken(rules: Sequence[Rule], routes: Sequence[Route], shape: Shape) -> bool:
    plan = PlacedPlan.of(routes, shape)
    return any(next(rule.violations(plan), None) is not None for rule in rules)
