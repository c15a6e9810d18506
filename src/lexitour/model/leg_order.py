"""The order in which a list of legs is stored: by tail, then head, then mode."""

import numpy as np
from numpy.typing import ArrayLike

from lexitour.model.arrays import Floats, Ints, Longs

_BLOCK = 1 << 14
"""Keys taken apart at a time, so that the temporaries stay in the processor's cache."""


def sorted_legs(
    city_count: int,
    mode_count: int,
    tails: ArrayLike,
    heads: ArrayLike,
    modes: ArrayLike,
    values: ArrayLike,
) -> tuple[Ints, Floats]:
    """The real legs, each once at its least cost: rows of tails, heads and modes, and the costs."""
    costs = np.asarray(values, dtype=np.float64)
    keys = leg_keys(city_count, mode_count, tails, heads, modes)
    if not (real := np.isfinite(costs) & np.not_equal(tails, heads)).all():
        keys, costs = keys[real], costs[real]
    costs = costs.take(_sort(keys, city_count * city_count * mode_count))
    if (keys[1:] == keys[:-1]).any():
        firsts = np.flatnonzero(np.diff(keys, prepend=-1))
        keys, costs = keys[firsts], np.minimum.reduceat(costs, firsts)
    parts = np.empty((3, len(keys)), dtype=np.int32)
    for first in range(0, len(keys), _BLOCK):
        block = keys[first : first + _BLOCK]
        pairs = block // mode_count
        left = pairs // city_count
        found = (left, pairs - left * city_count, block - pairs * mode_count)
        for part, positions in zip(parts, found, strict=True):
            part[first : first + _BLOCK] = positions
    return parts, costs


def leg_keys(
    cities: int, mode_count: int, tails: ArrayLike, heads: ArrayLike, by: ArrayLike
) -> Longs:
    """One number per leg that sorts as (tail, head, mode) does."""
    keys = np.empty(np.broadcast(tails, heads, by).shape, dtype=np.int64)
    keys[...] = tails
    for size, positions in ((cities, heads), (mode_count, by)):
        keys *= size
        np.add(keys, positions, out=keys, casting="unsafe")  # An empty list counts as floats.
    return keys


def _sort(keys: Longs, limit: int) -> Longs:
    """Sort keys below `limit` in place, and give the place that each came from."""
    spare = len(keys).bit_length()
    if limit << spare >= 2**63:
        order = np.argsort(keys)
        keys[:] = keys[order]
        return order
    # Sorting each key with its place in its low bits is quicker than `argsort`.
    order = np.arange(len(keys))
    keys <<= spare
    keys |= order
    keys.sort()
    np.bitwise_and(keys, 2**spare - 1, out=order)
    keys >>= spare
    return order
