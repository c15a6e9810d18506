"""Make fixed legs so cheap that a ring without one is dearer than any ring with all."""

import math
from dataclasses import replace

import numpy as np

from lexitour.core.network import Network
from lexitour.heuristic.data.fixed_legs import IN, OUT, FixedLegs
from lexitour.heuristic.data.search_data import SPARSE, SearchData
from lexitour.heuristic.pacing import Steps
from lexitour.model.arrays import Ints
from lexitour.model.shape import NONE


def with_bonus(data: SearchData, network: Network, fixed: FixedLegs) -> Steps[SearchData]:
    """Comes last, so that symmetry, near lists and landmarks rest on the true costs."""
    flags, places, partners = data.flags, data.places, fixed.partners
    # Above a missing leg's penalty, so that no gap is closed at the price of a fixed leg.
    flags["bonus"] = bonus = 2.0 ** math.ceil(math.log2(3 * flags["penalty"]))
    flags["fixed_count"], flags["one_way"] = fixed.count, not fixed.either_way.all()
    flags["tolerance"] *= 4
    places["fixed"] = np.isin(places["node"], (fixed.tails, fixed.heads))
    slots = partners[places["node"]]
    is_head = ((slots[:, :, IN] != NONE) & (slots[:, :, OUT] == NONE)).any(axis=1)
    places["inner"] = is_head | (slots[:, 1].max(axis=1) != NONE)
    values = fixed.listed_values(bonus) if flags["store"] <= SPARSE else data.values
    yield 50 * len(places) + len(values)
    tails, heads = fixed.tails.astype(np.int32), fixed.heads.astype(np.int32)
    prices = np.where(network.joins(tails, heads), fixed.cheapest(fixed.tails, fixed.heads), np.inf)
    depots = np.flatnonzero(places["depot"]).tolist()
    for tail, head, price in zip(tails.tolist(), heads.tolist(), prices.tolist(), strict=True):
        for a in depots if tail == network.depot else [data.place_of[tail]]:
            for b in depots if head == network.depot else [data.place_of[head]]:
                if len(data.table) and price < np.inf:
                    data.table[a, b] = price - bonus
                _put_first(data.near[0, places["site"][a]], places["site"][b])
                _put_first(data.near[-1, places["site"][b]], places["site"][a])
        yield 5000
    return replace(data, values=values, partners=partners)


def _put_first(near: Ints, site: int) -> None:
    near[:] = [site, *near[near != site]][: len(near)]
