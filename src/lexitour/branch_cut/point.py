"""What the relaxation is asked, and what it answers."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lexitour.branch_cut.graph import Graph
from lexitour.core.network import Network
from lexitour.jit.decorators import kernel
from lexitour.model.arrays import Floats, Ints
from lexitour.model.shape import NONE

WHOLE = 1e-6
"""A value this close to 0 or 1 is not fractional."""


class Fixings(NamedTuple):
    """The variables that a block of words fixes."""

    ones: Ints
    zeros: Ints

    def and_also(self, variable: int, value: bool) -> "Fixings":
        extra = np.array([variable], np.int32)
        if value:
            return Fixings(np.concatenate((self.ones, extra)), self.zeros)
        return Fixings(self.ones, np.concatenate((self.zeros, extra)))


NO_FIXINGS = Fixings(np.zeros(0, np.int32), np.zeros(0, np.int32))


@dataclass(frozen=True)
class Point:
    """A solution of a block's relaxation."""

    bound: float  # safe: no plan in the block that is worth keeping costs less
    fixings: Fixings  # the block's, and those that follow from reduced costs
    variables: Ints
    values: Floats  # of `variables`; empty if the simplex failed
    settled: bool  # false if the solution may still violate a row or cut

    @cached_property
    def fractional(self) -> Ints:
        """Places in `variables`."""
        places = np.empty(len(self.values), np.int32)
        return places[: _list_fractional(places, self.values)]

    def letters_used(self, first_letter: int) -> Ints:
        """Of a whole solution."""
        return self.variables[first_letter:][self.values[first_letter:] > 0.5] - first_letter


@kernel
def _list_fractional(places: Ints, values: Floats) -> int:
    count = 0
    for place in range(len(values)):
        places[count] = place
        count += abs(values[place] - 0.5) < 0.5 - WHOLE
    return count


@kernel
def is_whole(values: Floats) -> bool:
    fractional = 0
    for place in range(len(values)):
        fractional += abs(values[place] - 0.5) <= 0.5 - WHOLE
    return fractional == 0


def walk_along(network: Network, graph: Graph, letters: Ints) -> tuple[Ints, Ints] | None:
    """The nodes and modes of the closed walk that these letters make, or None if they make none."""
    onward: dict[int, list[tuple[int, int]]] = {}
    legs = zip(
        *(end[letters].tolist() for end in (graph.tails, graph.heads, graph.ways)), strict=True
    )
    for tail, head, mode in legs:
        onward.setdefault(tail, []).append((head, mode))
        if graph.undirected:
            onward.setdefault(head, []).append((tail, mode))
    nodes, modes = [], []
    origins = graph.bases.tolist() or [_origin(network, graph, letters)]
    for origin in origins:
        node = origin
        while onward.get(node) and (node == origin or node not in origins):
            head, mode = onward[node].pop()
            if graph.undirected:
                onward[head].remove((node, mode))
            nodes.append(node)
            modes.append(mode)
            node = head
        if node != origin:
            return None
    if not nodes or len(nodes) != len(letters):
        return None
    return np.array(nodes, np.int32), np.array(modes, np.int32)


def _origin(network: Network, graph: Graph, letters: Ints) -> int:
    if network.depot != NONE:
        return network.depot
    return int(graph.tails[letters[graph.modes[letters].argmin()]])  # as `ordered` needs it
