"""A network as the kernels of the path search read it."""

from typing import NamedTuple

import numpy as np

from lexitour.core.letters import letters_of
from lexitour.core.network import Network
from lexitour.model.arrays import Floats, Ints, Longs
from lexitour.model.shape import NONE


class Task(NamedTuple):
    starts: Longs  # per node, its first letter; each node's letters come cheapest first
    heads: Ints
    modes: Ints
    costs: Floats
    group_of: Ints
    group_low: Ints
    group_high: Ints
    fewest: int  # legs
    most: int
    changes: bool  # legs in a row differ in mode,
    wraps: bool  # and so do the last and the first


def task_of(network: Network) -> Task:
    letters = letters_of(network)
    letters = letters.select(np.lexsort((letters.costs, letters.tails)))
    changes = network.mode_rule == "change"
    return Task(
        np.searchsorted(letters.tails, np.arange(network.size + 1)),
        letters.heads,
        letters.modes,
        letters.costs,
        network.group_of,
        network.group_low,
        network.group_high,
        network.visits_low,
        network.visits_high,
        changes,
        changes and network.depot == NONE,
    )


def first_nodes(network: Network) -> Longs:
    """As few as will do, such that every tour visits one."""
    if network.depot != NONE:
        return np.array([network.depot])
    usable = np.flatnonzero(network.group_of != NONE)
    groups = network.group_of[usable]
    needed = np.flatnonzero(network.group_low)
    if not len(needed):
        return usable[: len(usable) - network.visits_low + 1]
    spare = np.bincount(groups, minlength=len(network.group_low)) - network.group_low
    group = needed[spare[needed].argmin()]
    members: Longs = usable[groups == group]
    return members[: spare[group] + 1]
