"""What each leg and city takes of a tour's budgets, and which legs no tour can afford."""

import math
from typing import NamedTuple

import numpy as np

from lexitour.branch_cut.presolve.dominance import leg_amounts
from lexitour.branch_cut.presolve.timing import home_flags
from lexitour.core.letters import Letters
from lexitour.core.network import Network
from lexitour.jit.decorators import kernel
from lexitour.model.amounts import Amounts
from lexitour.model.arrays import Flags, Floats, Floats2D, Floats3D, Ints

_MARGIN = 1 + 1e-11  # on a budget: more than the rounding of any sum of shares
_MOST_PASSES = 60
_MOST_BUDGETS = 127  # cuts number them in a byte


class BudgetShares(NamedTuple):
    """Per budget, amounts as parts of it. They are never negative, and a tour's add up to under 1.

    Home is any base, or a node of every tour; without one, the ways are 0.
    """

    of_letter: Floats2D  # with half of the amounts of its two cities
    of_visit: Floats2D  # per node, with half of its least legs; as parts of what the depot leaves
    way_out: Floats2D  # per node: no path of letters from home takes less
    way_back: Floats2D  # and no path to home
    of_change: Floats3D  # per arriving and leaving mode, for a team; it may have no modes
    are_on_legs: Flags  # per budget; otherwise on cities alone
    are_on_changes: Flags
    falling: float  # under `balance`, the objective's budget, which comes last; else 0


def budget_shares(letters: Letters, network: Network, undirected: bool) -> BudgetShares:
    """Of the resources that limit each tour, and that nothing gives back.

    Under `balance` the objective is one more, with a budget that no tour reaches.
    """
    budgets: list[tuple[Amounts, float | None]] = [
        (amounts, high)
        for amounts, _, high, is_per_tour in network.resources[: _MOST_BUDGETS - 1]
        if is_per_tour
    ]
    if network.shape.balance:
        budgets.append((network.shape.to_minimise, None))
    if not budgets:
        return _no_shares(len(letters.costs), network.size)
    of_letter, of_visit, of_change, are_on_legs, falling = [], [], [], [], 0.0
    modes = network.mode_count * (network.salesmen > 1 and network.shape.change_costs is not None)
    for amounts, limit in budgets:
        on_legs, on_nodes = leg_amounts(letters, amounts), np.zeros(network.size)
        if amounts.on_cities is not None:
            on_nodes[: len(amounts.on_cities)] = amounts.sign * amounts.on_cities
        steps = on_legs + (on_nodes[letters.tails] + on_nodes[letters.heads]) / 2
        changes = np.zeros((modes, modes))
        if modes and amounts.on_changes is not None:
            changes = amounts.on_changes
        largest = float(steps.max(initial=0) + changes.max(initial=0, where=changes < np.inf))
        high = 2.0 * network.size * largest if limit is None else limit
        if 1e-200 < high < math.inf and on_legs.min(initial=0) >= 0 and on_nodes.min() >= 0:
            of_letter.append(np.minimum(steps, 2 * high) / (high * _MARGIN))
            amounts_of_visits = on_nodes + _least_legs(letters, on_legs, network.size, undirected)
            of_visit.append(_demands(network, amounts_of_visits, high * _MARGIN))
            of_change.append(np.minimum(changes, 2 * high) / (high * _MARGIN))
            are_on_legs.append(on_legs.any() or changes.any())
            falling = high if limit is None else 0.0
    count = len(of_letter)
    ways = np.zeros((2, count, network.size))
    if count and (is_home := _homes(network)).any():
        ends = letters.tails, letters.heads
        for budget, steps in enumerate(of_letter):
            _shortest_paths(ways[0, budget], is_home, *ends, steps, undirected)
            _shortest_paths(ways[1, budget], is_home, *ends[::-1], steps, undirected)
    return BudgetShares(
        np.array(of_letter).reshape(count, len(letters.costs)),
        np.array(of_visit).reshape(count, network.size),
        ways[0],
        ways[1],
        np.array(of_change).reshape(count, modes, modes),
        np.array(are_on_legs, np.bool_),
        np.array([changes.any() for changes in of_change], np.bool_),
        falling,
    )


def _no_shares(letters: int, size: int) -> BudgetShares:
    per_node, flags = np.zeros((0, size)), np.zeros(0, np.bool_)
    of_letter, of_change = np.zeros((0, letters)), np.zeros((0, 0, 0))
    return BudgetShares(of_letter, per_node, per_node, per_node, of_change, flags, flags, 0.0)


def affordable(letters: Letters, shares: BudgetShares) -> Flags:
    """Per letter, whether the shortest tour through it keeps each budget."""
    least = shares.way_out[:, letters.tails] + shares.of_letter + shares.way_back[:, letters.heads]
    keeps_all: Flags = np.logical_and.reduce(least <= 1)
    return keeps_all


def _least_legs(letters: Letters, on_legs: Floats, size: int, undirected: bool) -> Floats:
    """Per node, half of its least leg out and of its least leg in."""
    least = np.full((2, size), on_legs.max(initial=0))
    np.minimum.at(least[0], letters.tails, on_legs)
    np.minimum.at(least[1], letters.heads, on_legs)
    halves: Floats = least.min(axis=0) if undirected else least.sum(axis=0) / 2
    return halves


def _demands(network: Network, amounts: Floats, budget: float) -> Floats:
    """From 0 to 1. Only a team has a use for them."""
    if not network.shape.bases:
        return np.zeros(network.size)
    room = budget - float(amounts[list(network.shape.homes)].min())
    return np.minimum(amounts, room) / room if room > 0 else np.zeros(network.size)


def _homes(network: Network) -> Flags:
    is_home = home_flags(network)
    if not is_home.any():
        is_home[list(network.shape.mandatory[:1])] = True
    return is_home


@kernel
def _shortest_paths(
    distance: Floats, is_source: Flags, tails: Ints, heads: Ints, steps: Floats, undirected: bool
) -> None:
    """By Bellman and Ford, up to 2, which is out of reach. All are 0 if that takes too long."""
    for node in range(len(distance)):
        distance[node] = 0.0 if is_source[node] else 2.0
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
