"""Starting points from a fractional solution, which shows where a good plan goes."""

import numpy as np

from lexitour.core.fractional import FractionalSolution
from lexitour.heuristic.auction.chain import DISCOUNT, DISCOUNTS
from lexitour.heuristic.data.search_data import NO, SearchData
from lexitour.model.arrays import Floats, Ints, Records

WORK_PER_LEG = 600
"""Of `greedy_paths`."""
_LARGEST_DISCOUNT = 1e38  # discounts are single floats
_BLUR = 0.25  # noise in the shares, so that one fractional solution gives many rings


def greedy_paths(
    data: SearchData, fractional: FractionalSolution, random: np.random.Generator
) -> Ints:
    """Places of different sites: the paths that the surest legs make, one after another."""
    tails, heads, shares = _legs(data, fractional)
    order = np.argsort(-shares * np.exp(_BLUR * random.normal(size=len(shares))), kind="stable")
    tails, heads, room = tails[order], heads[order], round(shares.sum())
    sites = data.places["site"]
    place_of: dict[int, int] = {}
    ending_at: dict[int, list[int]] = {}  # each path of sites, under both of its ends
    for tail, head, a, b in np.stack((tails, heads, sites[tails], sites[heads]), 1).tolist():
        one = ending_at.get(a) if a in place_of else [a]
        other = ending_at.get(b) if b in place_of else [b]
        if one is None or other is None or one is other or a == b:
            continue
        if len(place_of) + (len(one) == 1) + (len(other) == 1) > room:
            continue
        if fractional.undirected:
            one, other = one[:: 1 if one[-1] == a else -1], other[:: 1 if other[0] == b else -1]
        if one[-1] == a and other[0] == b:
            place_of.setdefault(a, tail)
            place_of.setdefault(b, head)
            ending_at.pop(a, None)
            ending_at.pop(b, None)
            ending_at[one[0]] = ending_at[other[-1]] = one + other
    paths = [[place_of[site] for site in path] for end, path in ending_at.items() if end == path[0]]
    return np.array([place for path in paths for place in path], np.int32)


def discounts(data: SearchData, fractional: FractionalSolution, most: float) -> Records:
    """Per place, its surest legs out, each with a discount in proportion to its share."""
    tails, heads, shares = _legs(data, fractional)
    if fractional.undirected:
        tails, heads, shares = np.append(tails, heads), np.append(heads, tails), np.tile(shares, 2)
    order = np.lexsort((-shares, tails))
    tails, heads, shares = tails[order], heads[order], shares[order]
    ranks = np.arange(len(tails)) - np.searchsorted(tails, tails)
    kept = ranks < DISCOUNTS
    table = np.full((len(data.places), DISCOUNTS), np.array((NO, 0), DISCOUNT))
    table["head"][tails[kept], ranks[kept]] = heads[kept]
    table["discount"][tails[kept], ranks[kept]] = min(most, _LARGEST_DISCOUNT) * shares[kept]
    return table


def _legs(data: SearchData, fractional: FractionalSolution) -> tuple[Ints, Ints, Floats]:
    """Tails and heads as places, and each pair's share by all modes together."""
    is_taken = fractional.shares > 1e-3
    letters, count = fractional.letters[is_taken], len(data.places)
    tails, heads = (
        data.place_of[fractional.tails[letters]],
        data.place_of[fractional.heads[letters]],
    )
    is_known = (tails != NO) & (heads != NO)
    keys = (tails.astype(np.int64) * count + heads)[is_known]
    pairs, index = np.unique(keys, return_inverse=True)
    shares = np.bincount(index, fractional.shares[is_taken][is_known]).astype(np.float64)
    return (pairs // count).astype(np.int32), (pairs % count).astype(np.int32), shares
