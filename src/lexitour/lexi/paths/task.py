"""A network as the kernels of the path search read it."""

from typing import NamedTuple

import numpy as np

from lexitour.bounds.walks import StagedLetters
from lexitour.core.letters import letters_of
from lexitour.core.network import Network
from lexitour.model.arrays import Ints, Longs
from lexitour.model.shape import NONE


class Task(NamedTuple):
    letters: StagedLetters  # the keys are modes; under `change` each letter bars its own
    group_of: Ints
    group_low: Ints
    group_high: Ints
    fewest: int  # legs
    most: int
    wraps: bool  # the last leg and the first differ in mode too

    @property
    def letter_counts(self) -> Longs:
        """Per node."""
        return self.letters.starts[1:] - self.letters.starts[:-1]


def task_of(network: Network) -> Task:
    letters = letters_of(network)
    letters = letters.select(np.lexsort((letters.costs, letters.tails)))
    changes = network.mode_rule == "change"
    return Task(
        StagedLetters(
            starts=letters.tails.searchsorted(np.arange(network.size + 1)),
            stride=0,
            heads=letters.heads,
            costs=letters.costs,
            keys=letters.modes,
            bars=letters.modes,
            has_bars=changes,
            cheapest_first=True,
        ),
        network.group_of,
        network.group_low,
        network.group_high,
        network.visits_low,
        network.visits_high,
        changes and network.depot == NONE,
    )


def first_nodes(network: Network) -> Longs:
    """As few as will do, such that every tour visits one."""
    if network.depot != NONE:
        return np.array([network.depot])
    usable: Longs = (network.group_of != NONE).nonzero()[0]
    groups = network.group_of[usable]
    needed = network.group_low.nonzero()[0]
    if not len(needed):
        return usable[: len(usable) - network.visits_low + 1]
    spare = np.bincount(groups, minlength=len(network.group_low)) - network.group_low
    group = needed[spare[needed].argmin()]
    members: Longs = usable[groups == group]
    return members[: spare[group] + 1]
