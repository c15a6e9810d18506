"""Selective route exchange (Nagata and Kobayashi 2010): some whole tours of one plan in another."""

import numpy as np

from lexitour.core.network import Walk
from lexitour.heuristic.routes.crossover import Child, neighbours_in, shared_legs
from lexitour.model.arrays import Flags, Floats, Ints, Longs

_MOST_GIVEN = 16


def exchange_tours(
    host: Walk, donor: Walk, is_base: Flags, most_tours: Ints, random: np.random.Generator
) -> Child | None:
    """The donor's tours push out those of the host that they overlap most.

    `most_tours` is per node. None if the donor has no leg of its own.
    """
    size, nodes, gift = len(is_base), host.nodes, donor.nodes
    at_host = neighbours_in(nodes, size)
    is_inner = ~is_base[gift] & ~is_base[np.roll(gift, -1)]
    foreign = np.flatnonzero(is_inner & ~shared_legs(gift, at_host))
    if not len(foreign):
        return None
    tours, gift_tours = np.cumsum(is_base[nodes]) - 1, np.cumsum(is_base[gift]) - 1
    tour_of, is_customer = np.zeros(size, np.int64), ~is_base[gift]
    tour_of[nodes] = tours
    first = int(gift_tours[random.choice(foreign)])
    is_chosen, covered = _choose(first, gift_tours[is_customer], tour_of[gift[is_customer]], random)
    given = gift[is_chosen[gift_tours]]
    is_kept = covered <= 0.5
    if random.integers(2):  # as many tours as before
        is_kept = np.argsort(np.argsort(-covered, kind="stable")) >= is_chosen.sum()
    homes = nodes[is_base[nodes]]
    counts = np.bincount(np.append(homes[is_kept], given[is_base[given]]), minlength=size)
    for base in np.flatnonzero(counts > most_tours):
        own = np.flatnonzero(is_kept & (homes == base))
        is_kept[own[np.argsort(covered[own], kind="stable")][most_tours[base] - counts[base] :]] = (
            False
        )
    is_given = np.zeros(size, np.bool_)
    is_given[given] = ~is_base[given]
    child = np.append(nodes[is_kept[tours] & ~is_given[nodes]], given)
    lost = nodes[~is_kept[tours] & ~is_given[nodes] & ~is_base[nodes]]
    moved = nodes[is_kept[tours] & is_given[nodes]]
    seams = np.concatenate(
        (lost, moved, at_host[moved].ravel(), gift[foreign[is_given[gift[foreign]]]][:1])
    )
    return Child(
        child, np.zeros_like(child), np.arange(0), random.permutation(lost), np.unique(seams)
    )


def _choose(
    first: int, givers: Longs, takers: Longs, random: np.random.Generator
) -> tuple[Flags, Floats]:
    """Which of the donor's tours to give, and what share of each of the host's they hold.

    The arrays have each customer's tour in the two plans. The next tour is always the one that
    does most to complete those of the host which have been broken into.
    """
    giver_sizes, taker_sizes = np.bincount(givers), np.bincount(takers)
    is_chosen, covered = np.zeros(len(giver_sizes), np.bool_), np.zeros(len(taker_sizes))
    most, tour = min(len(giver_sizes) / 2, _MOST_GIVEN), first
    for _ in range(round(random.uniform(0.51, max(most, 1)))):
        is_chosen[tour] = True
        covered += np.bincount(takers[givers == tour], minlength=len(covered)) / taker_sizes
        scores = np.where(is_chosen, 0.0, np.bincount(givers, covered[takers]) / giver_sizes)
        tour = int(np.argmax(scores))
        if scores[tour] == 0:
            break
    return is_chosen, covered
