"""Path crossover: between two stops that both parents visit, one takes the other's way."""

from typing import NamedTuple

import numpy as np

from lexitour.core.network import Walk
from lexitour.model.arrays import Flags, Ints, Longs
from lexitour.model.shape import NONE


class Child(NamedTuple):
    """A walk that may break the counts of visits, and any limit."""

    nodes: Ints
    ways: Ints
    order: Longs  # its places, first those that should stay if there is no room for all
    lost: Ints  # the host's nodes that it lacks
    seams: Ints  # those, and the nodes with a leg that neither parent has


def neighbours_in(nodes: Ints, size: int) -> Ints:
    """[node, next or previous]; NONE for a node that is not visited."""
    table = np.full((size, 2), NONE, np.int32)
    table[nodes[:-1], 0], table[nodes[-1], 0] = nodes[1:], nodes[0]
    table[nodes[1:], 1], table[nodes[0], 1] = nodes[:-1], nodes[-1]
    return table


def shared_legs(nodes: Ints, neighbours: Ints) -> Flags:
    """Which legs of a walk another one has too, in either direction."""
    heads = np.append(nodes[1:], nodes[0])
    shared: Flags = (neighbours[nodes, 0] == heads) | (neighbours[nodes, 1] == heads)
    return shared


def cross(host: Walk, donor: Walk, is_depot: Flags, random: np.random.Generator) -> Child | None:
    """None if the parents leave no choice. The child's tours keep the host's bases."""
    depot = int(np.argmax(is_depot)) if is_depot.any() else NONE
    one, other = (
        walk._replace(nodes=np.where(is_depot[walk.nodes], depot, walk.nodes))
        for walk in (host, donor)
    )
    if (child := _cross(one, other, len(is_depot), depot, random)) is not None:
        child.nodes[child.nodes == depot] = host.nodes[one.nodes == depot]
    return child


def _cross(
    host: Walk, donor: Walk, size: int, depot: int, random: np.random.Generator
) -> Child | None:
    at_host, at_donor = neighbours_in(host.nodes, size), neighbours_in(donor.nodes, size)
    nodes, ways, gift, gift_ways = host.nodes, host.modes, donor.nodes, donor.modes
    if depot == NONE:
        common = gift[at_host[gift, 0] != NONE]
        if len(common) < 2:
            return None
        start = random.choice(common)
        nodes, ways = (np.roll(part, -np.argmax(nodes == start)) for part in host[:2])
        gift, gift_ways = (np.roll(part, -np.argmax(gift == start)) for part in donor[:2])
    place = np.full(size, NONE)
    place[nodes] = np.arange(len(nodes))
    is_common = (place[gift] != NONE) & (gift != depot)
    ends = _ends(is_common, ~shared_legs(gift, at_host), gift == depot, random)
    if ends is None:
        return None
    path, path_ways = gift[ends[0] : ends[1] + 1], gift_ways[ends[0] : ends[1] + 1]
    first, last = place[path[0]], place[path[-1]]
    if first == NONE or last == NONE:
        first, last = _at_depot(first, last, np.append(np.flatnonzero(nodes == depot), len(nodes)))
    if first > last:
        first, last, path, path_ways = last, first, path[::-1], np.roll(path_ways[::-1], -1)
    if (nodes[first : last + 1] == depot).any():
        last = first - 1  # the ends lie in two tours
    is_given = np.zeros(size, np.bool_)
    is_given[path] = True
    kept = np.flatnonzero(~is_given[nodes])
    before, after = kept[kept < first], kept[kept > max(last, first - 1)]
    lost = nodes[kept[len(before) : len(kept) - len(after)]]
    child = np.concatenate((nodes[before], path, nodes[after]))
    is_new = ~(shared_legs(child, at_host) | shared_legs(child, at_donor))
    return Child(
        nodes=child,
        ways=np.concatenate((ways[before], path_ways, ways[after])),
        order=np.argsort(random.random(len(child)) - is_given[child]),
        lost=random.permutation(lost),
        seams=np.unique(np.concatenate((lost, child[is_new], path[[0, -1]]))),
    )


def _ends(
    is_common: Flags, is_foreign: Flags, is_depot: Flags, random: np.random.Generator
) -> tuple[int, int] | None:
    """The first and last place of a path in one of the donor's tours, round a leg of its own.

    It reaches on both sides to a stop that the host visits too, or to the end of the tour.
    """
    foreign = np.flatnonzero(is_foreign & ~is_depot)
    if not len(foreign):
        return None
    centre = int(random.choice(foreign))
    depots = np.concatenate(([-1], np.flatnonzero(is_depot), [len(is_depot)]))
    tour = np.searchsorted(depots, centre)
    low, high = int(depots[tour - 1]) + 1, int(depots[tour]) - 1
    common = low + np.flatnonzero(is_common[low : high + 1])
    middle = int(np.searchsorted(common, centre, "right"))
    back, on = ((1 + len(common) / 3) ** random.random(2)).astype(int)
    first = common[middle - back] if back <= middle else low
    last = common[middle + on - 1] if middle + on <= len(common) else high
    return int(first), int(last)


def _at_depot(first: int, last: int, depots: Longs) -> tuple[int, int]:
    """A path with an end that the host lacks goes on to the nearer end of the host's tour."""
    known = max(first, last)
    if known == NONE:
        return 1, 1
    tour = np.searchsorted(depots, known)
    low, high = int(depots[tour - 1]) + 1 if tour else 0, int(depots[tour]) - 1
    other = low if known - low < high - known else high
    return (known, other) if first == known else (other, known)
