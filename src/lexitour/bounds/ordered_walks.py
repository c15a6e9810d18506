"""A quick bound for `ordered`, whose linear programme has a row per city and day and is slow.

A tour is relaxed to a walk through the days that may come back to a city, though not at once. It
earns a price for each visit, and the cheapest lawful choice of cities pays those prices back.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lexitour.bounds.counting import cheapest_visits
from lexitour.branch_cut.graph import Graph, real_legs
from lexitour.core.letters import Letters
from lexitour.core.network import Network
from lexitour.jit.decorators import kernel
from lexitour.model.arrays import Floats, Floats3D, Ints2D, Ints3D
from lexitour.model.shape import NONE

_MOST_ROUNDS = 600
_LETTER_SECONDS = 4e-9


class Labels(NamedTuple):
    """Per day and node: the cheapest way there, and the next cheapest, from another node."""

    cost: Floats3D
    letter: Ints3D  # the last of that way; -1 at the start
    origin: Ints2D  # the node from which the cheapest way comes


def walk_bounds(network: Network, graph: Graph) -> Iterator[tuple[float, float]]:
    """Pairs of the work done, in about seconds, and a bound. The volume algorithm sets prices."""
    walks = _Walks(network, graph)
    work = 1e-4 + _LETTER_SECONDS * len(graph.costs)
    prices = np.zeros(graph.size)
    best, lacking = walks.bound(prices)
    yield work, best
    step, failures = 0.3 * abs(best - graph.offset) / network.visits_high or 1.0, 0
    for _ in range(_MOST_ROUNDS):
        if not (math.isfinite(best) and lacking.any()):
            return
        trial = prices + step * lacking / abs(lacking).max()
        bound, latest = walks.bound(trial)
        if bound > best:
            step *= 1.1 if lacking @ latest >= 0 else 1.0
            best, prices, failures = bound, trial, 0
        elif (failures := failures + 1) % 10 == 0:
            step *= 0.66
        lacking = 0.93 * lacking + 0.07 * latest
        yield work, best


class _Walks:
    def __init__(self, network: Network, graph: Graph) -> None:
        self._network, self._offset = network, graph.offset + network.least_for_visits
        letters = Letters(graph.tails, graph.heads, graph.modes, graph.costs)
        real = letters.select(letters.modes != NONE)
        order = np.argsort(real.modes.astype(np.int16), kind="stable")
        self._letters = Letters._make(column[order] for column in real)
        self._dearest = float(abs(real.costs).max(initial=0))
        days = int(real.modes.max(initial=0)) + 2
        self._labels = Labels(
            np.zeros((days, graph.size, 2)),
            np.zeros((days, graph.size, 2), np.int32),
            np.zeros((days, graph.size), np.int32),
        )
        nodes = np.arange(graph.size)
        self._starts = self._ends = nodes if graph.depot == NONE else nodes[[graph.depot]]
        if network.dummy != NONE:
            self._starts = letters.heads[letters.tails == network.dummy]
            self._ends = letters.tails[letters.heads == network.dummy]
        self._fewest_legs = 2 if network.salesmen > 1 else real_legs(network, network.visits_low)

    def bound(self, prices: Floats) -> tuple[float, Floats]:
        """Also how many visits each node lacks, which is the way that its price should go."""
        network, labels = self._network, self._labels
        is_open = network.dummy != NONE
        labels.cost[:], labels.letter[0], labels.origin[:] = np.inf, -1, NONE
        labels.cost[0, self._starts, 0] = -prices[self._starts] if is_open else 0.0
        sweep_days(labels, self._letters, prices, network.depot)
        totals = labels.cost[self._fewest_legs :, self._ends, 0]
        if not totals.size or totals.min() == np.inf:
            return math.inf, prices
        day, end = np.unravel_index(totals.argmin(), totals.shape)
        lacking = np.zeros(network.size)
        legs = self._fewest_legs + int(day)
        first = trace_walk(labels, self._letters, legs, int(self._ends[end]), lacking)
        lacking[first] -= is_open
        lacking *= network.salesmen
        chosen = cheapest_visits(network, prices)
        lacking[chosen] += 1
        if network.depot != NONE:
            lacking[network.depot] = 0  # so its price stays 0
        total = network.salesmen * float(totals.min()) + math.fsum(prices[chosen]) + self._offset
        terms = network.salesmen * len(labels.cost) + len(chosen)
        magnitude = terms * (self._dearest + float(abs(prices).max())) + abs(self._offset)
        return total - 2.0**-51 * terms * magnitude, lacking


@kernel
def sweep_days(labels: Labels, letters: Letters, prices: Floats, depot: int) -> None:
    """The letters come in the order of their days."""
    for letter in range(len(letters.costs)):
        day, tail, head = letters.modes[letter], letters.tails[letter], letters.heads[letter]
        may_close = head == depot or (depot == NONE and day == 1)  # a tour of two cities
        turns_back = labels.origin[day, tail] == head and not may_close
        cost = labels.cost[day, tail, 1 if turns_back else 0] + letters.costs[letter] - prices[head]
        costs, lasts = labels.cost[day + 1, head], labels.letter[day + 1, head]
        if cost < costs[0]:
            costs[1], lasts[1] = costs[0], lasts[0]
            costs[0], lasts[0], labels.origin[day + 1, head] = cost, letter, tail
        elif cost < costs[1]:
            costs[1], lasts[1] = cost, letter


@kernel
def trace_walk(labels: Labels, letters: Letters, legs: int, node: int, lacking: Floats) -> int:
    """Count down each node that the cheapest walk to this one arrives at; return its first."""
    after = NONE
    for day in range(legs, 0, -1):
        lacking[node] -= 1
        is_second = labels.origin[day, node] == after and labels.cost[day, node, 1] < np.inf
        after, node = node, letters.tails[labels.letter[day, node, 1 if is_second else 0]]
    return node
