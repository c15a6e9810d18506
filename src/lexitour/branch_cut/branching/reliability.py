"""Reliability branching (Achterberg, Koch and Martin 2005), with best-estimate node selection.

It joins pseudocosts to strong branching (Applegate, Bixby, Chvatal and Cook 1995).
"""

import math
from collections.abc import Iterable

import numpy as np

from lexitour.branch_cut.block import Block
from lexitour.branch_cut.branching.pseudocosts import Pseudocosts
from lexitour.branch_cut.graph import Graph
from lexitour.branch_cut.point import Point
from lexitour.branch_cut.relaxation.relaxation import Relaxation
from lexitour.core.open_nodes import PseudocostUpdate
from lexitour.core.run import Run
from lexitour.model.arrays import Floats

_FEWEST_CANDIDATES, _MOST_CANDIDATES = 2, 40
_SHARE_OF_STRONG_BRANCHING = 0.25  # of the work on a block, so a dear one is split with more care
_RELIABLE = 4  # so many measured gains each way, and a variable needs no more strong branching
_STRONG_BRANCH_ITERATIONS = 8


class ReliabilityBranching:
    """Split where both parts' bounds should rise most, and search the least bound first.

    A variable's gains are measured by strong branching until its pseudocosts are reliable.
    """

    def __init__(self, graph: Graph, run: Run) -> None:
        self._graph, self._run = graph, run
        self._root_bound = math.inf
        self._pseudocosts = Pseudocosts(graph)
        self._work_of: dict[Relaxation, float] = {}  # per thread, at its latest split
        self._splits, self._strong_branch_work = 0, 0.0

    def order(self, block: Block) -> tuple[float, float | bytes]:
        """With whole costs, bounds that round up alike are equal, and the deepest goes first."""
        bound = max(block.bound, block.estimate)
        return math.ceil(bound) if self._run.whole and math.isfinite(bound) else bound, -block.depth

    def split(self, block: Block, point: Point, relaxation: Relaxation) -> tuple[Block, Block]:
        self._root_bound = min(self._root_bound, point.bound)
        places = point.fractional
        variables, values = point.variables[places], point.values[places]
        gains = self._pseudocosts.expected(variables) * np.stack((values, 1 - values))
        best, trust = self._choose(point, gains, relaxation)
        variable, was = int(variables[best]), float(values[best])
        down, up = gains[:, best] * trust
        with_it = block.child(point, variable, True, was, up)
        without = block.child(point, variable, False, was, down)
        return (with_it, without) if 0.7 * up <= down else (without, with_it)

    def follows(self, part: Block, next_key: float) -> bool:
        """It is worth going a little past the least key for the sake of a warm programme."""
        if next_key == math.inf:
            return True
        leeway = min(next_key - self._root_bound, 2 * (self._run.trial_value - next_key))
        return part.estimate <= next_key + 0.2 * leeway

    def learn(self, block: Block, bound: float) -> None:
        if block.distance > 0 and math.isfinite(block.bound):
            self._pseudocosts.update(
                block.variable, block.value, self._capped(bound, block.bound) / block.distance
            )

    def exchange_pseudocosts(self, others: Iterable[PseudocostUpdate]) -> list[PseudocostUpdate]:
        return self._pseudocosts.exchange(others)

    def _choose(self, point: Point, gains: Floats, relaxation: Relaxation) -> tuple[int, float]:
        """Strong branch on the likeliest; give the best, and how far to trust its gains."""
        places, before = point.fractional, relaxation.work
        self._work_of[relaxation] = before
        self._splits += 1
        # Of all threads, so that each spends the root's work on the first splits, which count most.
        per_block = (sum(self._work_of.copy().values()) - self._strong_branch_work) / self._splits
        ranked = np.argsort(-_score(gains), kind="stable")[:_MOST_CANDIDATES]
        is_unreliable = self._pseudocosts.observations(point.variables[places[ranked]]) < _RELIABLE
        count = len(ranked)
        for rank in is_unreliable.nonzero()[0].tolist():
            if rank >= count or self._run.should_stop():
                break
            gains[:, ranked[rank]] = self._strong_branch(
                point, int(places[ranked[rank]]), relaxation
            )
            if relaxation.work - before > _SHARE_OF_STRONG_BRANCHING * per_block:
                count = max(rank + 1, _FEWEST_CANDIDATES)
        self._work_of[relaxation] = relaxation.work
        self._strong_branch_work += relaxation.work - before
        best = _score(gains[:, ranked[:count]]).argmax()
        return int(ranked[best]), 1.0 if is_unreliable[best] else 0.5

    def _strong_branch(self, point: Point, place: int, relaxation: Relaxation) -> list[float]:
        """Measure and note a variable's gains, down and up."""
        variable, was = int(point.variables[place]), float(point.values[place])
        gains = []
        for value in (False, True):
            rise = relaxation.strong_branch(place, value, _STRONG_BRANCH_ITERATIONS)
            gains.append(self._capped(point.bound + rise, point.bound))
            self._pseudocosts.update(variable, value, gains[-1] / abs(value - was))
        return gains

    def _capped(self, bound: float, before: float) -> float:
        """The rise of a bound, counted only as far as it is of use."""
        ceiling = min(self._run.trial_value, before + 0.1 * abs(before - self._graph.offset) + 1e-9)
        return max(min(bound, ceiling) - before, 0.0)


def _score(gains: Floats) -> Floats:
    """A split must help both parts, so the smaller gain counts most."""
    score: Floats = np.minimum(gains[0], gains[1]) + 0.06 * np.maximum(gains[0], gains[1])
    return score
