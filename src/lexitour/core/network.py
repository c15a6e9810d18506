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
    tour. With several bases each tour begins with its own, and its last leg leads back there:
    see `Network.heads_of`. A base without a tour is not listed.
    Under `ordered` without a depot, the leg with the first mode comes first.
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

    If `shape.has_open_team`, there may be fewer, and `shape.bases` says how many from where.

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
    depot: int  # where every tour starts, exempt from `change`; NONE for a ring or several bases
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
        """The objective's, per node; the depot's for all salesmen together.

        Those of an open team's bases are on the legs that leave them: see `leg_values`.
        """
        if self.objective is None or self.objective.on_cities is None:
            return None
        costs = np.zeros(self.size)
        costs[: self.shape.city_count] = self.objective.sign * self.objective.on_cities
        costs[self.depot] *= self.salesmen if self.depot != NONE else 1
        if self.shape.has_open_team:
            costs[list(self.shape.homes)] = 0
        return costs

    def leg_values(self, tails: Ints, heads: Ints, ways: Ints) -> Floats:
        """The objective's, for legs between cities."""
        goal = self.objective or self.shape.to_minimise
        values = goal.of_legs(tails, heads, ways)
        if self.shape.has_open_team and goal.on_cities is not None:
            values += goal.sign * goal.on_cities[tails] * self.shape.are_homes(tails)
        return values

    @property
    def is_additive(self) -> bool:
        """Whether a plan's value is the plain sum of its terms: with no waits, and no largest."""
        return not (self.shape.balance or self.shape.has_waits(self.shape.objective))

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
        if cost < math.inf and not self.is_additive:
            routes = routes_of_walk(self.shape, Walk(nodes, modes, 0.0))
            return PlacedPlan.of(routes, self.shape).value()
        if self.objective is None or cost == math.inf:
            return cost
        return self._total(self.objective, nodes, modes)

    def walk(self, nodes: Ints, modes: Ints) -> Walk:
        """With copies of the arrays."""
        if len(self.shape.bases) > 1:  # in one order, so that equal plans are equal walks
            routes = routes_of_walk(self.shape, Walk(nodes, modes, 0.0))
            nodes, modes = (np.concatenate(part) for part in zip(*routes, strict=True))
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
        if len(self.shape.bases) > 1:
            allowed &= ~(self.shape.are_homes(tails) & self.shape.are_homes(heads))
        if self.first != NONE:
            allowed &= (tails == self.dummy) == (heads == self.first)
        if self.last != NONE:
            allowed &= (heads == self.dummy) == (tails == self.last)
        return allowed

    def heads_of(self, nodes: Ints) -> Ints:
        """Where each leg of a walk leads."""
        heads = np.concatenate((nodes[1:], nodes[:1]))
        if len(self.shape.bases) > 1:
            firsts = np.flatnonzero(self.shape.are_homes(nodes))
            heads[np.roll(firsts, -1) - 1] = nodes[firsts]
        return heads

    def leg_costs(self, nodes: Ints, modes: Ints) -> Floats:
        """The cost of each leg of a walk, the dummy's left out."""
        heads = self.heads_of(nodes)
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
    if shape.is_ring:
        turn = 0 if shape.mode_rule == "ordered" else int(walk.nodes.argmin())
        return [(nodes[turn:] + nodes[:turn], modes[turn:] + modes[:turn])]
    starts = np.flatnonzero(shape.are_homes(walk.nodes)).tolist()
    ends = [*starts[1:], len(nodes)]
    return sorted((nodes[a:b], modes[a:b]) for a, b in zip(starts, ends, strict=True))


def is_broken(rules: Sequence[Rule], routes: Sequence[Route], shape: Shape) -> bool:
    plan = PlacedPlan.of(routes, shape)
    return any(next(rule.violations(plan), None) is not None for rule in rules)
