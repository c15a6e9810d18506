"""An order of the user's cities and groups, as one of the network's groups."""

import numpy as np

from lexitour.core.network import Network
from lexitour.model.arrays import Longs, Longs2D
from lexitour.model.shape import NONE

_MOST_PAIRS = 5_000_000


def pairs_of_groups(network: Network) -> Longs2D | None:
    """Rows of two, for a network that has one visit to each group. The tour's ends are left out.

    None if a pair binds only some cities of its groups, if one goes against the tour's ends, or
    if they are too many.
    """
    order, count = network.shape.order, len(network.group_low)
    assert order is not None
    if (whole := _expand(network, order.groups)) is None:
        return None
    group_of = network.group_of.astype(np.int64)
    early, late = group_of[order.cities].T
    binds = (early != NONE) & (late != NONE) & (early != late)
    keys, stated = np.unique((early * count + late)[binds], return_counts=True)
    sizes = np.bincount(group_of[group_of != NONE])
    is_partial = stated < sizes[keys // count] * sizes[keys % count]
    if not np.isin(keys[is_partial], whole).all():
        return None
    pairs = np.column_stack(np.divmod(np.concatenate((keys[~is_partial], whole)), count))
    stage = np.zeros(count, np.int8)
    for node, when in ((network.depot, -1), (network.first, -1), (network.last, 1)):
        if node != NONE:
            stage[group_of[node]] = when
    stages = stage[pairs]
    return None if (stages[:, 0] > stages[:, 1]).any() else pairs[stages[:, 0] == stages[:, 1]]


def _expand(network: Network, pairs: Longs2D) -> Longs | None:
    """A user's group may be several of the network's. Each pair of those, as one number."""
    shape, count = network.shape, len(network.group_low)
    cities = np.flatnonzero(network.group_of[: shape.city_count] != NONE)
    owners = np.full(count, NONE, np.int64)
    owners[network.group_of[cities]] = shape.group_of[cities]
    parts = np.argsort(owners, kind="stable")
    starts = np.searchsorted(owners[parts], np.arange(len(shape.group_low) + 1))
    sizes = np.diff(starts)[pairs]
    products = sizes.prod(axis=1)
    if products.sum() > _MOST_PAIRS:
        return None
    rows = np.repeat(np.arange(len(pairs)), products)
    within = np.arange(len(rows)) - (np.cumsum(products) - products)[rows]
    early, late = parts[starts[pairs[rows]].T + np.divmod(within, sizes[rows, 1])]
    keys: Longs = early * count + late
    return keys
