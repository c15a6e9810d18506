"""How a block is split, and which part is searched next."""

import math
from collections import deque
from collections.abc import Iterable
from typing import Protocol

import numpy as np

from lexitour.branch_cut.block import Block
from lexitour.branch_cut.graph import Graph
from lexitour.branch_cut.point import Point
from lexitour.branch_cut.relaxation.relaxation import Relaxation
from lexitour.core.open_nodes import PseudocostUpdate
from lexitour.core.run import Run
from lexitour.model.arrays import Floats, Ints

_PASS_WIDTH = 0.004  # of the root's bound
_FEWEST_CANDIDATES, _MOST_CANDIDATES = 2, 40
_SHARE_OF_STRONG_BRANCHING = 0.25  # of the work on a block, so a dear one is split with more care
_RELIABLE = 4  # so many measured gains each way, and a variable is probed no more
_STRONG_BRANCH_ITERATIONS = 8
_FIRST_GUESS = np.array([20.0, 1.0])  # a visit usually gains far more than a letter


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


class DictionaryOrder:
    """Lexi-search: split on the first fractional letter of the alphabet, words with it first.

    Depth first needs a trial value, so the words are swept in passes. Each takes the blocks under
    a guessed value a little above the last one, and leaves the others to a later pass.
    """

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._root_bound = self._step = 0.0

    def order(self, block: Block) -> tuple[float, float | bytes]:
        if block.depth == 0 or not math.isfinite(block.bound):
            return -math.inf, block.path
        if not self._step:
            self._root_bound = block.bound
            self._step = _PASS_WIDTH * abs(block.bound - self._graph.offset) + 1e-300
        return (block.bound - self._root_bound) // self._step, block.path

    def split(self, block: Block, point: Point, relaxation: Relaxation) -> tuple[Block, Block]:
        graph = self._graph
        places = point.fractional
        places = places[places >= graph.size] if places[-1] >= graph.size else places[:1]
        place = places[0]
        if len(places) > 1:
            letters = point.variables[places] - graph.size
            keys = (graph.heads, graph.tails, graph.modes, graph.costs)
            place = places[np.lexsort([key[letters] for key in keys])[0]]
        variable, was = int(point.variables[place]), float(point.values[place])
        return block.child(point, variable, True, was), block.child(point, variable, False, was)

    def follows(self, part: Block, next_key: float) -> bool:
        return False

    def learn(self, block: Block, bound: float) -> None:
        return

    def exchange_pseudocosts(self, others: Iterable[PseudocostUpdate]) -> list[PseudocostUpdate]:
        return []


class ReliabilityBranching:
    """Split where both parts' bounds should rise most, and search the least bound first.

    A variable's gain per unit of movement is measured by probing, then learnt from real splits.
    """

    def __init__(self, graph: Graph, run: Run) -> None:
        self._graph, self._run = graph, run
        count = graph.size + len(graph.costs)
        self._gain = np.zeros((2, count), np.float64)
        self._seen = np.zeros((2, count), np.int32)
        self._kind_gain = np.zeros((2, 2))  # by value, for visits and for letters
        self._kind_seen = np.zeros((2, 2))
        self._root_bound = math.inf
        self._pseudocosts: deque[PseudocostUpdate] = deque(maxlen=1000)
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
        gains = self._expected(variables) * np.stack((values, 1 - values))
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
            self._note(
                block.variable, block.value, self._capped(bound, block.bound) / block.distance
            )

    def exchange_pseudocosts(self, others: Iterable[PseudocostUpdate]) -> list[PseudocostUpdate]:
        own = list(self._pseudocosts)
        for update in others:
            self._note(*update)
        self._pseudocosts.clear()
        return own

    def _choose(self, point: Point, gains: Floats, relaxation: Relaxation) -> tuple[int, float]:
        """Correct the likeliest gains by probes; give the best, and how far to trust its gains."""
        places, before = point.fractional, relaxation.work
        self._work_of[relaxation] = before
        self._splits += 1
        # Of all threads, so that each spends the root's work on the first splits, which count most.
        per_block = (sum(self._work_of.copy().values()) - self._strong_branch_work) / self._splits
        ranked = np.argsort(-_score(gains), kind="stable")[:_MOST_CANDIDATES]
        is_measured = self._seen[:, point.variables[places[ranked]]].min(axis=0) < _RELIABLE
        count = len(ranked)
        for rank in is_measured.nonzero()[0].tolist():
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
        return int(ranked[best]), 1.0 if is_measured[best] else 0.5

    def _strong_branch(self, point: Point, place: int, relaxation: Relaxation) -> list[float]:
        """Measure and note a variable's gains, down and up."""
        variable, was = int(point.variables[place]), float(point.values[place])
        gains = []
        for value in (False, True):
            rise = relaxation.strong_branch(place, value, _STRONG_BRANCH_ITERATIONS)
            gains.append(self._capped(point.bound + rise, point.bound))
            self._note(variable, value, gains[-1] / abs(value - was))
        return gains

    def _capped(self, bound: float, before: float) -> float:
        """The rise of a bound, counted only as far as it is of use."""
        ceiling = min(self._run.trial_value, before + 0.1 * abs(before - self._graph.offset) + 1e-9)
        return max(min(bound, ceiling) - before, 0.0)

    def _note(self, variable: int, value: bool, gain: float) -> None:
        side, kind = int(value), int(variable >= self._graph.size)
        self._pseudocosts.append((variable, value, gain))
        self._gain[side, variable] += gain
        self._seen[side, variable] += 1
        self._kind_gain[side, kind] += gain
        self._kind_seen[side, kind] += 1

    def _expected(self, variables: Ints) -> Floats:
        """Gain per unit, down and up. An untried variable is taken to be like its kind."""
        usual = (self._kind_gain + 1e-9 * _FIRST_GUESS) / (self._kind_seen + 1e-9)
        seen = self._seen[:, variables]
        prior = usual[:, (variables >= self._graph.size).astype(np.intp)]
        return np.where(seen > 0, self._gain[:, variables] / np.maximum(seen, 1), prior)


def _score(gains: Floats) -> Floats:
    """A split must help both parts, so the smaller gain counts most."""
    score: Floats = np.minimum(gains[0], gains[1]) + 0.06 * np.maximum(gains[0], gains[1])
    return score
