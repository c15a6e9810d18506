"""Lexi-search's branching rule: words are searched in dictionary order."""

import math
from collections.abc import Iterable

import numpy as np

from lexitour.branch_cut.block import Block
from lexitour.branch_cut.graph import Graph
from lexitour.branch_cut.point import Point
from lexitour.branch_cut.relaxation.relaxation import Relaxation
from lexitour.core.open_nodes import PseudocostUpdate

_PASS_WIDTH = 0.004  # of the root's bound


class DictionaryOrder:
    """Lexi-search: split on the first fractional letter of the alphabet, words with it first.

    Depth first needs a trial value, so the search goes in passes. Each takes the blocks under a
    guessed value a little above the last one, and leaves the others to a later pass.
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
        places = (
            places[places >= graph.first_letter] if places[-1] >= graph.first_letter else places[:1]
        )
        place = places[0]
        if len(places) > 1:
            letters = point.variables.take(places) - graph.first_letter
            keys = (graph.heads, graph.tails, graph.modes, graph.costs)
            place = places[np.lexsort([key.take(letters) for key in keys])[0]]
        variable, was = int(point.variables[place]), float(point.values[place])
        return block.child(point, variable, True, was), block.child(point, variable, False, was)

    def follows(self, part: Block, next_key: float) -> bool:
        return False

    def learn(self, block: Block, bound: float) -> None:
        return

    def exchange_pseudocosts(self, others: Iterable[PseudocostUpdate]) -> list[PseudocostUpdate]:
        return []
