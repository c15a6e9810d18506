"""What each leg and city takes of a tour's budgets, and which legs no tour can afford."""

import math
from typing import NamedTuple

import numpy as np

from lexitour.branch_cut.presolve.dominance import leg_amounts
from lexitour.core.letters import Letters
from lexitour.core.network import Network
from lexitour.jit.decorators import kernel
from lexitour.model.arrays import Flags, Floats, Floats2D, Ints
from lexitour.model.shape import NONE

_MARGIN = 1 + 1e-11  # on a budget: more than the rounding of any sum of shares
_MOST_PASSES = 60
_MOST_BUDGETS = 127  # cuts number them in a byte


class BudgetShares(NamedTuple):
    """Per budget, amounts as parts of it. They are never negative, and a tour's add up to under 1.

    Changes of mode are left out. Home is a node of every tour; without one, the ways are 0.
    """

    of_letter: Floats2D  # with half of the amounts of its two cities
    of_visit: Floats2D  # per node, with half of its least legs; as parts of what the depot leaves
    way_out: Floats2D  # per node: no path of letters from home takes less
    way_back: Floats2D  # and no path to home


def budget_shares(letters: Letters, network: Network, undirected: bool) -> BudgetShares:
    """Of the resources that limit each tour, and that nothing gives back."""
    of_letter, of_visit = [], []
    for amounts, _, high, is_per_tour in network.resources[:_MOST_BUDGETS]:
        if not (is_per_tour and 1e-200 < high < math.inf):
            continue
        on_legs, on_nodes = leg_amounts(letters, amounts), np.zeros(network.size)
        if amounts.on_cities is not None:
            on_nodes[: len(amounts.on_cities)] = amounts.sign * amounts.on_cities
        if on_legs.min(initial=0) >= 0 and on_nodes.min() >= 0:
            steps = on_legs + (on_nodes[letters.tails] + on_nodes[letters.heads]) / 2
            of_letter.append(np.minimum(steps, 2 * high) / (high * _MARGIN))
            of_visit.append(_demands(letters, network, on_legs, on_nodes, high * _MARGIN))
    count = len(of_letter)
    ways = np.zeros((2, count, network.size))
    if count and (home := _home(network)) != NONE:
        ends = letters.tails, letters.heads
        for budget, steps in enumerate(of_letter):
            _shortest_paths(ways[0, budget], home, *ends, steps, undirected)
            _shortest_paths(ways[1, budget], home, *ends[::-1], steps, undirected)
    return BudgetShares(
        np.reshape(of_letter, (count, len(letters.costs))),
        np.reshape(of_visit, ways[0].shape),
        *ways,
    )


def affordable(letters: Letters, shares: BudgetShares) -> Flags:
    """Per letter, whether the shortest tour through it keeps each budget."""
    least = shares.way_out[:, letters.tails] + shares.of_letter + shares.way_back[:, letters.heads]
    keeps_all: Flags = np.logical_and.reduce(least <= 1)
    return keeps_all


def _demands(
    letters: Letters, network: Network, on_legs: Floats, on_nodes: Floats, budget: float
) -> Floats:
    """From 0 to 1. Only several salesmen have a use for them."""
    if network.salesmen == 1:
        return np.zeros(network.size)
    least = np.full((2, network.size), budget)
    np.minimum.at(least[0], letters.tails, on_legs)
    np.minimum.at(least[1], letters.heads, on_legs)
    amounts = on_nodes + least.sum(axis=0) / 2
    room = budget - float(amounts[network.depot])
    return np.minimum(amounts, room) / room if room > 0 else np.zeros(network.size)


def _home(network: Network) -> int:
    if network.depot != NONE:
        return network.depot
    return next(iter(network.shape.mandatory), NONE)


@kernel
def _shortest_paths(
    distance: Floats, source: int, tails: Ints, heads: Ints, steps: Floats, undirected: bool
) -> None:
    """By Bellman and Ford, up to 2, which is out of reach. All are 0 if that takes too long."""
    for node in range(len(distance)):
        distance[node] = 0.0 if node == source else 2.0
    for _ in range(_MOST_PASSES):
        has_changed = False
        for letter in range(len(steps)):
            tail, head, step = tails[letter], heads[letter], steps[letter]
            if distance[tail] + step < distance[head]:
                distance[head], has_changed = distance[tail] + step, True
            elif undirected and distance[head] + step < distance[tail]:
                distance[tail], has_changed = distance[head] + step, True
        if not has_changed:
            return
    for node in range(len(distance)):
        distance[node] = 0.0
