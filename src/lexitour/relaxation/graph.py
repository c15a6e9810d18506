"""The letters that a proof must consider, with the rules in a form that kernels can read."""

from typing import NamedTuple

import numpy as np

from lexitour.engine.letters import Letters, letters_of
from lexitour.engine.network import Network
from lexitour.model.arrays import Flags, Floats, Ints
from lexitour.model.shape import NONE


class Graph(NamedTuple):
    """Variable v is the visit to node v if v < size, and otherwise letter v - size."""

    size: int
    tails: Ints
    heads: Ints
    modes: Ints
    costs: Floats
    offset: float  # a plan costs this plus the costs of its letters
    undirected: bool  # a letter stands for a leg in either direction
    departures: Floats  # per node: how many legs leave it when it is visited
    group_of: Ints  # unusable nodes are in a last group, with high = 0
    group_low: Ints
    group_high: Ints
    visits_low: int
    depot: int
    max_stops: int


def graph_of(network: Network, best: int) -> Graph:
    """Leave out only what the `best` cheapest plans can do without."""
    letters = letters_of(network)
    if network.mode_rule == "ordered":
        letters = letters.select(_on_schedule(network, letters))
    else:
        letters = _cheapest_modes(letters, network, best)
    undirected = not network.stays_directed and _is_reversible(network, letters)
    if undirected:
        letters = letters.select(letters.tails < letters.heads)
    costs, offset = _without_common_part(network, letters)
    departures = np.ones(network.size)
    if network.depot != NONE:
        departures[network.depot] = network.salesmen
    groups = len(network.group_low)
    return Graph(
        size=network.size,
        tails=letters.tails,
        heads=letters.heads,
        modes=letters.modes,
        costs=costs,
        offset=offset,
        undirected=undirected,
        departures=departures,
        group_of=np.where(network.group_of == NONE, groups, network.group_of).astype(np.int32),
        group_low=np.append(network.group_low, 0).astype(np.int32),
        group_high=np.append(network.group_high, 0).astype(np.int32),
        visits_low=network.visits_low,
        depot=network.depot,
        max_stops=network.max_stops,
    )


def real_legs(network: Network, visits: int) -> int:
    """How many legs, the dummy's apart, a plan with this many nodes has."""
    return visits - 2 if network.dummy != NONE else visits + network.salesmen - 1


def _cheapest_modes(letters: Letters, network: Network, best: int) -> Letters:
    """Keep so many modes of each pair that `best` of them are free, whatever the other legs use."""
    barred = {"free": 0, "change": 2}.get(
        network.mode_rule, real_legs(network, network.visits_high)
    )
    count = barred + best
    if network.mode_count <= count:
        return letters
    pair = letters.tails.astype(np.int64) * network.size + letters.heads
    order = np.lexsort((letters.costs, pair))
    kept = np.ones(len(pair), np.bool_)
    kept[order[count:]] = pair[order[count:]] != pair[order[:-count]]
    return letters.select(kept)


def _on_schedule(network: Network, letters: Letters) -> Flags:
    """Under `ordered`: the letters whose mode fits their place in a tour."""
    tails, heads, modes, _ = letters
    others = network.salesmen - 1
    longest = real_legs(network, network.visits_high) - 2 * others
    shortest = real_legs(network, network.visits_low) - others * (network.max_stops + 1)
    if others:
        longest = min(longest, network.max_stops + 1)
    fits: Flags = modes < longest
    origin = network.depot if network.dummy == NONE else network.first
    goal = network.depot if network.dummy == NONE else network.last
    if origin != NONE:
        fits &= (tails == origin) == (modes == 0)
    if goal != NONE:
        fits &= np.where(heads == goal, modes >= shortest - 1, modes < longest - 1)
    fits |= modes == NONE
    return fits


def _is_reversible(network: Network, letters: Letters) -> bool:
    """Whether every plan is a ring of three or more that costs the same backwards."""
    if network.visits_low < 3 or network.salesmen > 1 or network.mode_rule == "ordered":
        return False
    if network.dummy != NONE:
        return False
    forward = letters.tails < letters.heads
    if not np.isclose(letters.costs[forward].sum(), letters.costs[~forward].sum(), 1e-9, 0):
        return False  # spares most asymmetric problems the sort
    there, back = letters.select(forward), letters.select(~forward)
    back = back.select(np.argsort(back.heads, kind="stable"))
    return (
        np.array_equal(there.tails, back.heads)
        and np.array_equal(there.heads, back.tails)
        and np.array_equal(there.modes, back.modes)
        and np.array_equal(there.costs, back.costs)
    )


def _without_common_part(network: Network, letters: Letters) -> tuple[Floats, float]:
    """Costs such as 1e9 + 1 and 1e9 + 2 are told apart more easily as 0 and 1."""
    real = letters.modes != NONE
    if not network.costs.whole or network.visits_low < network.visits_high or not real.any():
        return letters.costs, 0.0
    least = float(letters.costs.min(where=real, initial=np.inf))
    if abs(least) < 1e4:
        return letters.costs, 0.0
    return letters.costs - least * real, least * real_legs(network, network.visits_low)
