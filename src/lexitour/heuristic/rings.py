"""Between a network's walks and the rings of places that the kernels work on."""

import numpy as np

from lexitour.engine.network import Network, Walk
from lexitour.heuristic.atlas import Atlas
from lexitour.model.arrays import Ints
from lexitour.model.costs import SparseCosts
from lexitour.model.rules import NONE


def ring_of(atlas: Atlas, network: Network, walk: Walk) -> Ints | None:
    """The walk's places and modes, as two rows; None for a one-city plan."""
    if len(walk.modes) == 0:
        return None
    count = len(atlas.places) - network.salesmen + 1
    place_of = np.empty(network.size, np.int32)
    place_of[atlas.places["node"][:count]] = np.arange(count)
    ring = np.stack((place_of[walk.nodes], walk.modes))
    if network.salesmen > 1:
        ring[0, np.flatnonzero(walk.nodes == network.depot)[1:]] = range(count, len(atlas.places))
    if not (atlas.facts["change"] or atlas.facts["distinct"]):
        ring[1] = NONE
    return ring


def from_depot(atlas: Atlas, ring: Ints) -> Ints:
    """The ring turned so that the depot, if there is one, comes first."""
    turn = int(np.argmax(ring[0] == atlas.facts["depot"]))
    return np.concatenate((ring[:, turn:], ring[:, :turn]), axis=1) if turn else ring


def lawful_walk(atlas: Atlas, network: Network, ring: Ints) -> tuple[Ints, Ints] | None:
    """The ring's nodes and modes, or None if it breaks a rule that the search only penalises.

    A missing leg is left for `Run.offer` to refuse.
    """
    ring = from_depot(atlas, ring)
    nodes, modes = atlas.places["node"][ring[0]], ring[1].copy()
    heads = np.concatenate((nodes[1:], nodes[:1]))
    if not network.visits_low <= len(nodes) - network.salesmen + 1 <= network.visits_high:
        return None
    if not network.joins(nodes, heads).all():
        return None
    real = (nodes != network.dummy) & (heads != network.dummy)
    if network.mode_rule == "free" or network.mode_count == 1:
        modes[real] = _cheapest_modes(network, nodes[real], heads[real])
    if (modes[real] == NONE).any():
        return None
    if atlas.facts["capped"]:
        lengths = np.diff(np.flatnonzero(nodes == network.depot), append=len(nodes))
        if lengths.max() > network.max_stops + 1:
            return None
    return nodes, modes


def _cheapest_modes(network: Network, tails: Ints, heads: Ints) -> Ints:
    costs = network.costs
    if costs.mode_count == 1:
        return np.zeros_like(tails)
    step = max((1 << (16 if isinstance(costs, SparseCosts) else 20)) // costs.mode_count, 1)
    modes = np.empty_like(tails)
    for first in range(0, len(tails), step):
        part = slice(first, first + step)
        table = costs.lookup(tails[part, None], heads[part, None], np.arange(costs.mode_count))
        modes[part] = table.argmin(axis=1)
    return modes
