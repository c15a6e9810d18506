"""Which nodes come before which, as stated or by their windows, and which legs that bars."""

import numpy as np

from lexitour.branch_cut.presolve.timing import Timing, home_flags
from lexitour.core.letters import Letters
from lexitour.core.network import Network
from lexitour.model.arrays import Flags, Flags2D
from lexitour.model.order import chained
from lexitour.model.shape import NONE

_MOST_TIMED_NODES = 300  # the shortest times between all of them take cubic work
_MOST_CHAINED_NODES = 1000  # and so does chaining


def certain_nodes(network: Network) -> Flags:
    """Those that every plan visits."""
    members = np.bincount(network.group_of + 1, minlength=len(network.group_low) + 1)[1:]
    is_full: Flags = np.append(network.group_low == members, False)
    return is_full[network.group_of]


def on_every_tour(network: Network) -> Flags:
    """Those that pairs chain through. No home is among them."""
    chains = network.salesmen == 1 and network.size <= _MOST_CHAINED_NODES
    return certain_nodes(network) & ~home_flags(network) & chains


def precedence_of(letters: Letters, network: Network, timing: Timing | None) -> Flags2D | None:
    """[first, second], for a tour that holds both; None if there is no pair.

    No home is a first: it comes before all, and a tour also returns to it.
    """
    shape, size = network.shape, network.size
    if shape.order is None and timing is None:
        return None
    precedes, cities = np.zeros((size, size), np.bool_), shape.city_count
    if shape.order is not None:
        precedes[:cities, :cities] = shape.order.matrix(shape.group_of)
    if timing is not None and size <= _MOST_TIMED_NODES:
        precedes |= _cannot_follow(letters, timing)
    precedes[home_flags(network)] = False
    precedes[network.group_of == NONE] = precedes[:, network.group_of == NONE] = False
    np.fill_diagonal(precedes, False)
    precedes = chained(precedes, on_every_tour(network))
    np.fill_diagonal(precedes, False)
    return precedes if precedes.any() else None


def has_node_between(precedes: Flags2D, through: Flags) -> Flags2D:
    """[first, second]: whether one of these nodes comes after the one and before the other."""
    inner = np.flatnonzero(through & precedes.any(axis=0) & precedes.any(axis=1))
    between: Flags2D = (
        precedes[:, inner].astype(np.float32) @ precedes[inner].astype(np.float32) > 0
    )
    return between


def in_order(precedes: Flags2D, letters: Letters, network: Network) -> Flags:
    """Per letter, whether it neither goes backwards nor skips a node that the tour must hold."""
    is_home, through = home_flags(network), on_every_tour(network)
    is_barred = precedes.T | has_node_between(precedes, through)
    is_barred[is_home] |= precedes[through].any(axis=0)
    is_barred[:, is_home] |= precedes[:, through].any(axis=1, keepdims=True) | precedes[:, is_home]
    return ~is_barred[letters.tails, letters.heads]


def _cannot_follow(letters: Letters, timing: Timing) -> Flags2D:
    """[one, other]: whether a tour that has been to the other is too late for the one."""
    size = len(timing.stays)
    times = np.full((size, size), np.inf)
    steps = timing.stays[letters.tails] + timing.durations
    np.minimum.at(times, (letters.tails, letters.heads), steps)
    for node in np.flatnonzero(~timing.is_home):  # by Floyd and Warshall
        np.minimum(times, times[:, node, None] + times[node], out=times)
    is_late: Flags2D = timing.earliest[:, None] + times > timing.latest + 4 * timing.tolerance
    is_late[timing.is_home] = False
    return is_late.T
