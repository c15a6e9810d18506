"""The node processor: bounds one block, then drops it, splits it or takes its plan."""

import dataclasses
import math

import numpy as np

from lexitour.bounds.counting import counted_bounds, for_largest_tour
from lexitour.bounds.ordered_walks import walk_bounds
from lexitour.branch_cut.block import Block
from lexitour.branch_cut.branching.interface import BranchingRule
from lexitour.branch_cut.cuts.rows import KINDS
from lexitour.branch_cut.diving import dive
from lexitour.branch_cut.node_queue import NodeQueue
from lexitour.branch_cut.point import Point, walk_along
from lexitour.branch_cut.relaxation.relaxation import AT_ROOT, IN_TREE, WITH_BUDGETS, Relaxation
from lexitour.branch_cut.relaxation.warm_start import WarmStart
from lexitour.core.letters import Letters
from lexitour.core.network import Network
from lexitour.core.run import Run
from lexitour.model.arrays import Ints

_MANY_LETTERS = 20_000
_WORK_BEFORE_DIVES = 0.3  # a shorter proof meets its tours soon enough
_SHARE_OF_DIVES = 0.05  # and three times that while there is no tour
_ROOT_WINDOW = 4


class NodeProcessor:
    """One thread's share of a search: it takes blocks from the queue and puts back parts."""

    def __init__(
        self,
        network: Network,
        relaxation: Relaxation,
        rule: BranchingRule,
        queue: NodeQueue,
        run: Run,
    ) -> None:
        self.relaxation = relaxation
        self._blocks = 0  # that the run has yet to count
        self._network, self._rule, self._queue, self._run = network, rule, queue, run
        self._effort = WITH_BUDGETS if len(relaxation.graph.budgets.of_letter) else IN_TREE
        self._dive_work = 0.0
        self._present: WarmStart | None = None  # what the relaxation holds, if it was saved
        self._kept: Block | None = None
        self._root_bounds: list[float] = []

    def step(self) -> bool:
        """Search one block; false if none was waiting."""
        block = self._kept or self._queue.take()
        if block is None:
            return False
        self._blocks += block.depth > 0 or block.bound == -math.inf
        if block.bound == -math.inf and len(self.relaxation.graph.costs) > _MANY_LETTERS:
            self._bound_quickly()
        effort = self._effort if block.depth else AT_ROOT
        if block.start is not None and block.start is not self._present:
            self.relaxation.programme.restore(block.start)
        block.start = self._present = None
        point = self.relaxation.solve(block.fixings, block.bound, effort)
        self._rule.learn(block, math.inf if point is None else point.bound)
        parts = [] if point is None else self._parts(block, point)
        if block.depth == 0:
            self._note_root_bound(point)
        self._kept = None
        if parts and parts[0].distance and self._rule.follows(parts[0], self._queue.next_key):
            self._kept = parts.pop(0)
        if parts and self._run.stopped_by is None and parts[0].depth:
            self._present = self.relaxation.programme.save()
            for part in parts:
                part.start = self._present
        self._queue.replace(block, parts, self._kept)
        return True

    def report(self) -> None:
        """Add to the run's statistics what is new since last time."""
        added = self.relaxation.programme.added
        cuts = {kind: count for kind, count in zip(KINDS, added.tolist(), strict=True) if count}
        self._run.count(self._blocks, cuts)
        self._blocks = added[:] = 0

    def _note_root_bound(self, point: Point | None) -> None:
        """A root that holds nothing better has proven the trial value."""
        run = self._run
        bound = min(math.inf if point is None else point.bound, run.best_cost)
        if math.isfinite(bound):
            run.root_bound = float(math.ceil(bound)) if run.whole else bound

    def _bound_quickly(self) -> None:
        """Give the run a bound before the root's, which may be long in coming."""
        network, graph = self._network, self.relaxation.graph
        if network.mode_rule == "ordered" and not network.shape.has_open_team:
            letters = Letters(graph.tails, graph.heads, graph.modes, graph.costs)
            bounds = for_largest_tour(network, walk_bounds(network, letters, graph.offset))
        else:
            bounds = counted_bounds(network)
        for work, bound in bounds:
            self._run.raise_bound(bound)
            if self.relaxation.pause(work):
                return

    def _parts(self, block: Block, point: Point) -> list[Block]:
        """Blocks that together hold every plan of this one that is still worth finding."""
        if self._run.should_stop() or (block.depth == 0 and self._root_is_rising(point)):
            return [dataclasses.replace(block, bound=max(block.bound, point.bound))]
        if len(point.fractional):
            parts = list(self._rule.split(block, point, self.relaxation))
            self._dive_if_due(point)
            return parts
        if len(point.values) and self._offer(
            point.letters_used(self.relaxation.graph.first_letter)
        ):
            cutoff, limits = self._run.cutoff, self.relaxation.limits
            if point.bound > cutoff:
                return []
            if limits is not None and limits.lags_behind(cutoff):  # cuts may now remove the plan
                return [dataclasses.replace(block, bound=max(block.bound, point.bound), distance=0)]
            return self._lawler_partition(block, point)
        return self._split_blindly(block, point)

    def _dive_if_due(self, point: Point) -> None:
        before = self.relaxation.work
        share = _SHARE_OF_DIVES * (1 if self._run.walks else 3)
        if self._dive_work < share * (before - _WORK_BEFORE_DIVES):
            if (letters := dive(self.relaxation, point, self._run)) is not None:
                self._offer(letters)
            self._dive_work += self.relaxation.work - before

    def _root_is_rising(self, point: Point) -> bool:
        """Cuts at the root serve every block, so go on while the last few rounds have paid."""
        bounds = self._root_bounds
        bounds.append(point.bound)
        if point.settled or not len(point.fractional):
            return False
        if len(bounds) <= _ROOT_WINDOW:
            return True
        likely_gap = 0.05 * abs(point.bound - self.relaxation.graph.offset)
        gap = min(self._run.trial_value - point.bound, likely_gap)
        return point.bound - bounds[-1 - _ROOT_WINDOW] > 0.02 * gap

    def _offer(self, letters: Ints) -> bool:
        """False if the letters make no walk. One that breaks a rule is only to be split off."""
        walk = walk_along(self._network, self.relaxation.graph, letters)
        if walk is None:
            return False
        nodes, modes = walk
        if self._network.breaks(self._network.rules, nodes, modes):
            return True
        self._run.offer(self._network, nodes, modes)
        if self.relaxation.graph.undirected and self._run.best > 1:
            self._run.offer(self._network, np.roll(nodes[::-1], 1), modes[::-1])
        return True

    def _lawler_partition(self, block: Block, point: Point) -> list[Block]:
        """The block less the point's plan, by the partition of Lawler (1972).

        Part t has the plan's first t open letters, and not the next. The hardest to do without
        come first, so that the parts that hold further plans have few letters left to split on.
        An open team's plan may lie within another, so a last part has it all, and a further tour.
        """
        graph = self.relaxation.graph
        first, further_tour = graph.first_letter, None
        if len(graph.bases):
            used = point.letters_used(first)
            tours = int(graph.is_home[[graph.tails[used], graph.heads[used]]].sum()) // 2
            if tours < self._network.salesmen:
                further_tour = self.relaxation.tallies.more_tours(graph, tours)
                if further_tour is None:
                    return self._split_blindly(block, point)
        places = first + np.flatnonzero(point.values[first:] > 0.5)
        places = places[~np.isin(point.variables[places], point.fixings.ones)]
        gains = np.array([self.relaxation.gain_without(place) for place in places.tolist()])
        parts = []
        for place in np.argsort(-gains, kind="stable").tolist():
            variable = int(point.variables[places[place]])
            parts.append(block.child(point, variable, False, 0.0, float(gains[place])))
            block = block.child(point, variable, True, 1.0)
            point = dataclasses.replace(point, fixings=block.fixings)
        if further_tour is not None:
            parts.append(block.child(point, further_tour, True, 1.0))
        return parts[::-1]

    def _split_blindly(self, block: Block, point: Point) -> list[Block]:
        """The simplex gave nothing to go by. Any open letter will do, so the proof still holds."""
        letters = self.relaxation.open_letters()
        first = self.relaxation.graph.first_letter
        if len(letters):
            point = dataclasses.replace(point, fixings=block.fixings)
            variable = first + int(letters[0])
            return [block.child(point, variable, value, value) for value in (True, False)]
        ones = block.fixings.ones
        self._offer_if_lawful(ones[ones >= first] - first)
        return []

    def _offer_if_lawful(self, letters: Ints) -> None:
        if self.relaxation.is_plan(letters):
            self._offer(letters)
