"""The solution pool: between a network's walks and the rings that the kernels work on."""

import math
from typing import NamedTuple

import numpy as np

from lexitour.core.network import Network, Walk, routes_of_walk
from lexitour.core.run import Run
from lexitour.heuristic.data.fixed_legs import FixedLegs, opaque_rules
from lexitour.heuristic.data.search_data import SearchData
from lexitour.heuristic.pacing import StoppingCriterion
from lexitour.model.arrays import Ints
from lexitour.model.costs import SparseCosts
from lexitour.model.placed import PlacedPlan
from lexitour.model.shape import NONE


class Ring(NamedTuple):
    cost: float  # penalties included
    stops: Ints  # [place or mode, position]


class Refusals:
    """Walks that beat the trial value but broke a side rule. Lawful ones may lie near them."""

    def __init__(self) -> None:
        self._kept: dict[str, tuple[int, Walk]] = {}

    def add(self, walk: Walk, violations: int, trial_value: float) -> None:
        kept = {role: old for role, old in self._kept.items() if old[1].cost < trial_value}
        kept["latest"] = new = (violations, walk)
        kept["cheapest"] = min(new, kept.get("cheapest", new), key=lambda each: each[1].cost)
        kept["mildest"] = min(
            new, kept.get("mildest", new), key=lambda each: (each[0], each[1].cost)
        )
        self._kept = kept  # in one step, since other threads read it

    def below(self, trial_value: float) -> list[Walk]:
        return [walk for _, walk in self._kept.values() if walk.cost < trial_value]


class SolutionPool:
    """Where all threads of a search hand in their rings, and collect those that others found."""

    def __init__(
        self, network: Network, run: Run, data: SearchData, *, keeps_side_rules: bool = False
    ) -> None:
        """`keeps_side_rules`: the search sees to it that no ring breaks one."""
        self.network, self.run, self.data = network, run, data
        self.tolerance = float(data.flags["tolerance"])
        self.fixed = FixedLegs(network)
        self.opaque_rules = () if keeps_side_rules else opaque_rules(network)
        self.refusals = Refusals()
        self.stopping = StoppingCriterion(
            len(data.starts) - 1, len(data.places), run.best, is_blind=bool(self.opaque_rules)
        )
        order = network.shape.order
        self._checking = 0 if order is None else 20_000 + len(order.cities) + len(order.groups)
        self._known = math.inf  # the cheapest ring handed in or collected
        # A ring that costs this much pays a penalty somewhere.
        self._penalised = float(max(data.flags["dearest"], 0) * data.flags["most"])
        self._penalised += float(data.flags["penalty"]) / 4
        self._depot, self._capped = int(data.flags["depot"]), bool(data.flags["capped"])
        self._has_modes = bool(data.flags["change"] or data.flags["distinct"])

    def wants(self, cost: float) -> bool:
        wants_runners_up = self.run.best > 1 or self.opaque_rules
        return cost < (self.run.trial_value if wants_runners_up else self._known) - self.tolerance

    def submit(self, ring: Ring) -> int:
        """Offer the ring to the run if it pays no penalty. Returns the work done."""
        self.stopping.note(ring.cost, self.tolerance)
        self._known = min(self._known, ring.cost)
        work = 6000 + 25 * len(ring.stops[0])
        ceiling = min(self.run.trial_value, self._penalised)
        if ring.cost < ceiling and (walk := self._lawful_walk(ring.stops)):
            work += self.offer(*walk)
        return work

    def offer(self, nodes: Ints, modes: Ints) -> int:
        """Offer a walk that keeps all but perhaps the side rules. Returns the work done."""
        if self.opaque_rules:
            return self._offer_or_remember(nodes, modes)
        if self.run.offer(self.network, nodes, modes) and self.run.best > 1:
            self.stopping.note_runner_up()
        return 6000 + 25 * len(nodes) + self._checking

    def _offer_or_remember(self, nodes: Ints, modes: Ints) -> int:
        network, run = self.network, self.run
        walk = Walk(nodes, modes, network.cost_of(nodes, modes))
        if walk.cost < run.trial_value:
            plan = PlacedPlan.of(routes_of_walk(network.shape, walk), network.shape)
            if violations := sum(1 for rule in network.side_rules for _ in rule.violations(plan)):
                self.refusals.add(walk, violations, run.trial_value)
            elif run.offer(network, nodes, modes):
                self.stopping.note_runner_up()
        return 12_000 + 100 * len(nodes)

    def collect(self) -> Ints | None:
        """The run's best walk as a ring, once, if it is better than all of ours."""
        if self.run.best_cost >= self._known - 1000 * self.tolerance:
            return None
        walk = self.run.walks[0]
        if len(walk.modes) == 0:
            return None
        self._known = walk.cost
        return self.stops_of(walk)

    def stops_of(self, walk: Walk) -> Ints:
        network, count = self.network, len(self.data.places)
        stops = np.stack((self.data.place_of[walk.nodes], walk.modes)).astype(np.int32)
        copies = np.flatnonzero(walk.nodes == network.depot)[1:]
        stops[0, copies] = np.arange(count - len(copies), count)
        if not self._has_modes:
            stops[1] = NONE
        return stops

    def _lawful_walk(self, stops: Ints) -> tuple[Ints, Ints] | None:
        """The ring's nodes and modes, or None if it breaks a rule that the search only penalises.

        A missing leg is left for `Run.offer` to refuse.
        """
        network = self.network
        if self._depot != NONE:
            stops = np.roll(stops, -int(np.argmax(stops[0] == self._depot)), axis=1)
        nodes, modes = self.data.places["node"][stops[0]], stops[1].copy()
        heads = np.concatenate((nodes[1:], nodes[:1]))
        if not network.visits_low <= len(nodes) - network.salesmen + 1 <= network.visits_high:
            return None
        if not network.joins(nodes, heads).all():
            return None
        real = (nodes != network.dummy) & (heads != network.dummy)
        if not self._has_modes:
            modes[real] = _cheapest_modes(network, self.fixed, nodes[real], heads[real])
        if (modes[real] == NONE).any():
            return None
        if self._capped:
            lengths = np.diff(np.flatnonzero(nodes == network.depot), append=len(nodes))
            if lengths.max() > network.capacity + 1:
                return None
        return nodes, modes


def _cheapest_modes(network: Network, fixed: FixedLegs, tails: Ints, heads: Ints) -> Ints:
    costs, modes = network.costs, np.zeros_like(tails)
    if costs.mode_count == 1:
        return modes
    step = (1 << (16 if isinstance(costs, SparseCosts) else 20)) // costs.mode_count
    for first in range(0, len(tails), step):
        part = slice(first, first + step)
        table = costs.lookup(tails[part, None], heads[part, None], np.arange(costs.mode_count))
        fixed.bar_other_modes(table, tails[part], heads[part])
        modes[part] = table.argmin(axis=1)
    return modes
