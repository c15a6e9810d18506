"""How a block is split, and which part is searched next."""

import math
from typing import Protocol

import numpy as np

from lexitour.engine.run import Run
from lexitour.exact.block import Block
from lexitour.model.arrays import Floats, Ints
from lexitour.relaxation.graph import Graph
from lexitour.relaxation.point import Point
from lexitour.relaxation.relaxation import Relaxation, P


class BranchingRule(Protocol):
    def order(self, block: Block) -> tuple[float, float | bytes]:
        """The waiting block with the least key is searched first."""

    def split(self, block: Block, point: Point, relaxation: Relaxation) -> tuple[Block, Block]:
        """The two parts of a block whose solution is fractional, the more promising first."""

    def follows(self, part: Block, least_bound: float) -> bool:
        """Whether to search that first part at once, ahead of the order."""

    def learn(self, block: Block, bound: float) -> None:
        """Note the bound that a block turned out to have."""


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
            self._step = P("STEP",0.004) * abs(block.bound - self._graph.offset) + 1e-300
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

    def follows(self, part: Block, least_bound: float) -> bool:
        return False

    def defers(self, bound: float, next_key: float) -> bool:
        return False

    def learn(self, block: Block, bound: float) -> None:
        return


class LargestGain:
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
        self._splits = self._probes = 0
        self._root = -math.inf

    def order(self, block: Block) -> tuple[float, float | bytes]:
        return self._level(max(block.bound, block.estimate)), -block.depth

    def _level(self, bound: float) -> float:
        return math.ceil(bound) if P('LV',1) and self._run._whole and math.isfinite(bound) else bound

    def split(self, block: Block, point: Point, relaxation: Relaxation) -> tuple[Block, Block]:
        self._splits += 1
        places = point.fractional
        variables, values = point.variables[places], point.values[places]
        gains = self._expected(variables) * np.stack((values, 1 - values))
        scores = _score(gains)
        ranked = np.argsort(-scores, kind="stable")
        best = ranked[0]
        probed = np.zeros(len(ranked), np.bool_)
        if not block.depth: self._root = point.bound
        if self._splits > P("SB0",0):
          best_score, idle = -1.0, 0
          for candidate in ranked[:P("SBN",4)]:
            variable = variables[candidate]
            score = scores[candidate]
            if self._seen[:, variable].min() < P("REL",1) and not self._run.should_stop():
                probed[candidate] = True
                for value in (False, True):
                    estimate = relaxation.probe(int(places[candidate]), value, P("SBI",8))
                    gain = self._capped(point.bound + estimate, point.bound)
                    gains[int(value), candidate] = gain
                    self._note(int(variable), value, gain / abs(value - values[candidate]))
                score = _score(gains[:, candidate])
            if score > best_score:
                best, best_score, idle = candidate, score, 0
            elif (idle := idle + 1) >= P("LOOK",2):
                break
        variable, was = int(variables[best]), float(values[best])
        down, up = gains[:, best] * (P("EG",1.0) if probed[best] else P("EU",0.5))
        parts = block.child(point, variable, True, was, up), block.child(point, variable, False, was, down)
        return parts if up * P("UP",0.7) <= down else parts[::-1]

    def follows(self, part: Block, next_key: float) -> bool:
        return part.estimate <= self._horizon(next_key, P("PL",0.2))

    def defers(self, bound: float, next_key: float) -> bool:
        return bound > self._horizon(next_key, P("DF",9.0))

    def _horizon(self, next_key: float, share: float) -> float:
        """How far past the least key it is worth going for the sake of a warm start."""
        if next_key == math.inf:
            return next_key
        return next_key + share * min(next_key - self._root, P("HZ",2.0) * (self._run.trial_value - next_key))

    def learn(self, block: Block, bound: float) -> None:
        if block.distance > 0 and math.isfinite(block.bound):
            self._note(block.variable, block.value, self._capped(bound, block.bound) / block.distance)

    def _capped(self, bound: float, before: float) -> float:
        """The rise of a bound, counted only as far as it is of use."""
        ceiling = min(self._run.trial_value, before + 0.1 * abs(before - self._graph.offset) + 1e-9)
        return max(min(bound, ceiling) - before, 0.0)

    def _note(self, variable: int, value: bool, gain: float) -> None:
        side, kind = int(value), int(variable >= self._graph.size)
        self._gain[side, variable] += gain
        self._seen[side, variable] += 1
        self._kind_gain[side, kind] += gain
        self._kind_seen[side, kind] += 1

    def _expected(self, variables: Ints) -> Floats:
        """Gain per unit, down and up. An untried variable is taken to be like others of its kind."""
        usual = (self._kind_gain + 1e-9 * np.array([P("YB",20.0), 1])) / (self._kind_seen + 1e-9)
        seen = self._seen[:, variables]
        prior = usual[:, (variables >= self._graph.size).astype(np.intp)]
        return np.where(seen > 0, self._gain[:, variables] / np.maximum(seen, 1), prior)


def _score(gains: Floats) -> Floats:
    """The product favours a split that helps both parts; the sum settles it where one gains 0."""
    floor = 0.02 * (gains[0] + gains[1])
    return np.sqrt(gains[0] + floor) * np.sqrt(gains[1] + floor)
