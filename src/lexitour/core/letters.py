"""Every allowed leg of a network, listed."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from lexitour.core.network import Network
from lexitour.model.arrays import Flags, Floats, Ints, Longs
from lexitour.model.costs import DenseCosts, SparseCosts
from lexitour.model.shape import NONE

_FEW_LEGS = 2000


class Letters(NamedTuple):
    tails: Ints
    heads: Ints
    modes: Ints  # NONE on the dummy's legs
    costs: Floats

    def select(self, which: Flags | Longs | Ints) -> "Letters":
        return Letters(self.tails[which], self.heads[which], self.modes[which], self.costs[which])


def most_letters(network: Network) -> int:
    """How many legs `letters_of` would look at. Ask first: on coordinates it is quadratic."""
    if isinstance(network.costs, SparseCosts):
        return len(network.costs.values)
    return network.mode_count * network.costs.city_count**2


def letters_of(network: Network) -> Letters:
    """The allowed legs between cities, by tail, head and mode; then the dummy's."""
    costs = network.costs
    cities = np.arange(costs.city_count, dtype=np.int32)
    if isinstance(costs, SparseCosts):
        stored = Letters(costs.tails, costs.heads, costs.modes, costs.values)
        letters = stored.select(network.joins(costs.tails, costs.heads))
    else:
        if isinstance(costs, DenseCosts):
            values = costs.values.transpose(1, 2, 0)
        else:
            values = costs.lookup(
                cities[:, None, None], cities[:, None], np.arange(costs.mode_count)
            )
        present = np.isfinite(values) & network.joins(cities[:, None], cities)[:, :, None]
        if present.size <= _FEW_LEGS:
            tails, heads, modes = np.array(present.nonzero(), np.int32)
        else:  # in less memory
            axes: tuple[Ints, ...] = np.indices(present.shape, np.int32, sparse=True)
            tails, heads, modes = (np.broadcast_to(axis, present.shape)[present] for axis in axes)
        letters = Letters(tails, heads, modes, values[present])
    if network.dummy == NONE:
        return letters
    dummy = np.full_like(cities, network.dummy)
    tails, heads = np.concatenate((dummy, cities)), np.concatenate((cities, dummy))
    closing = Letters(tails, heads, np.full_like(tails, NONE), np.zeros(len(tails)))
    closing = closing.select(network.joins(tails, heads))
    parts: Iterable[tuple[Any, Any]] = zip(letters, closing, strict=True)
    return Letters._make(np.concatenate(pair) for pair in parts)
