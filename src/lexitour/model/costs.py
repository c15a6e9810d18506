"""The three ways a problem's costs are stored. A store owns its arrays and never changes."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lexitour.model import metrics
from lexitour.model.arrays import Flags, Floats, Ints, Longs

_BLOCK = 1 << 14
"""Cells scanned at a time, so that a scan of a large store needs no large temporary."""


class _Store:
    """Equality, and pickling that keeps the arrays read-only and leaves caches behind."""

    def _parts(self: Any) -> tuple[Any, ...]:
        return tuple(getattr(self, field.name) for field in fields(self))

    def _freeze(self, name: str, dtype: type) -> None:
        array: Any = np.ascontiguousarray(getattr(self, name), dtype=dtype).view()
        array.flags.writeable = False
        object.__setattr__(self, name, array)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._parts()

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        return all(map(np.array_equal, self._parts(), other._parts()))


def _blocks(values: Floats) -> list[Floats]:
    cells = values.reshape(-1)
    return [cells[first : first + _BLOCK] for first in range(0, cells.size, _BLOCK)]


def _all_whole(values: Floats) -> bool:
    return all((block == np.rint(block)).all() for block in _blocks(values))


def _largest(values: Floats) -> float:
    sizes = (np.abs(block).max(where=block < np.inf, initial=0.0) for block in _blocks(values))
    return float(max(sizes, default=0.0))


@dataclass(frozen=True, eq=False)
class DenseCosts(_Store):
    """`values[mode, from, to]`, +inf for a missing leg and on the diagonal."""

    values: Floats

    def __post_init__(self) -> None:
        self._freeze("values", np.float64)

    @property
    def city_count(self) -> int:
        return int(self.values.shape[1])

    @property
    def mode_count(self) -> int:
        return int(self.values.shape[0])

    @cached_property
    def leg_count(self) -> int:
        return sum(int(np.count_nonzero(block < np.inf)) for block in _blocks(self.values))

    @cached_property
    def whole(self) -> bool:
        """Whether every cost is a whole number."""
        return _all_whole(self.values)

    @cached_property
    def largest(self) -> float:
        """No cost is larger in size."""
        return _largest(self.values)

    def largest_by_city(self) -> Floats:
        """Per city, a size that no leg out of it exceeds."""
        return np.array([_largest(self.values[:, city]) for city in range(self.city_count)])

    @cached_property
    def touched(self) -> tuple[Flags, Flags]:
        """Per city, whether some leg leaves it and whether some leg enters it."""
        leaves = np.zeros(self.city_count, dtype=np.bool_)
        enters = leaves.copy()
        cities = np.arange(self.city_count)
        # One ring of legs settles a complete matrix without reading the rest of it.
        if (self.values[0, cities - 1, cities] < np.inf).all():
            return ~leaves, ~enters
        for matrix in self.values:
            leaves |= matrix.min(axis=1) < np.inf
            enters |= matrix.min(axis=0) < np.inf
        return leaves, enters

    def lookup(self, tails: ArrayLike, heads: ArrayLike, modes: ArrayLike) -> Floats:
        """The legs' costs, broadcasting; +inf for a missing leg."""
        return np.asarray(self.values[_indices(modes), _indices(tails), _indices(heads)])


@dataclass(frozen=True, eq=False)
class SparseCosts(_Store):
    """Legs sorted by (tail, head, mode): unique, finite, and none from a city to itself."""

    city_count: int
    mode_count: int
    tails: Ints
    heads: Ints
    modes: Ints
    values: Floats

    def __post_init__(self) -> None:
        for name in ("tails", "heads", "modes"):
            self._freeze(name, np.int32)
        self._freeze("values", np.float64)

    @classmethod
    def from_legs(
        cls,
        city_count: int,
        mode_count: int,
        tails: ArrayLike,
        heads: ArrayLike,
        modes: ArrayLike,
        values: ArrayLike,
    ) -> "SparseCosts":
        """From legs in any order. Loops and missing legs go; of repeats the cheapest stays."""
        costs = np.asarray(values, dtype=np.float64)
        keys = _keys(city_count, mode_count, tails, heads, modes)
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
        return cls(city_count, mode_count, parts[0], parts[1], parts[2], costs)

    @property
    def leg_count(self) -> int:
        return len(self.values)

    @cached_property
    def whole(self) -> bool:
        """Whether every cost is a whole number."""
        return _all_whole(self.values)

    @cached_property
    def largest(self) -> float:
        """No cost is larger in size."""
        return _largest(self.values)

    def largest_by_city(self) -> Floats:
        """Per city, a size that no leg out of it exceeds."""
        sizes = np.zeros(self.city_count)
        np.maximum.at(sizes, self.tails, np.abs(self.values))
        return sizes

    @cached_property
    def touched(self) -> tuple[Flags, Flags]:
        """Per city, whether some leg leaves it and whether some leg enters it."""
        leaving = np.bincount(self.tails, minlength=self.city_count)
        entering = np.bincount(self.heads, minlength=self.city_count)
        return leaving > 0, entering > 0

    @cached_property
    def _sorted_keys(self) -> Longs:
        return _keys(self.city_count, self.mode_count, self.tails, self.heads, self.modes)

    def lookup(self, tails: ArrayLike, heads: ArrayLike, modes: ArrayLike) -> Floats:
        """The legs' costs, broadcasting; +inf for a missing leg."""
        wanted = _keys(self.city_count, self.mode_count, tails, heads, modes)
        if not self.values.size:
            return np.full(wanted.shape, np.inf)
        at = np.minimum(np.searchsorted(self._sorted_keys, wanted), self.values.size - 1)
        return np.where(self._sorted_keys[at] == wanted, self.values[at], np.inf)


@dataclass(frozen=True, eq=False)
class MetricCosts(_Store):
    """One mode, whose costs are distances between `points[city]`, computed on demand."""

    points: Floats
    metric: str

    def __post_init__(self) -> None:
        self._freeze("points", np.float64)

    @property
    def city_count(self) -> int:
        return len(self.points)

    @property
    def mode_count(self) -> int:
        return 1

    @property
    def leg_count(self) -> int:
        return self.city_count * (self.city_count - 1)

    @cached_property
    def whole(self) -> bool:
        """Whether every cost is sure to be a whole number."""
        return self.metric.isupper() or (self.metric == "manhattan" and _all_whole(self.points))

    @cached_property
    def largest(self) -> float:
        """No cost is larger in size."""
        return metrics.farthest(self.metric, self.points)

    def largest_by_city(self) -> Floats:
        """Per city, a size that no leg out of it exceeds."""
        return np.full(self.city_count, self.largest)

    @property
    def touched(self) -> tuple[Flags, Flags]:
        """Per city, whether some leg leaves it and whether some leg enters it."""
        every = np.full(self.city_count, self.city_count > 1)
        return every, every

    def lookup(self, tails: ArrayLike, heads: ArrayLike, modes: ArrayLike) -> Floats:
        """The legs' costs, broadcasting; +inf from a city to itself."""
        tails, heads = _indices(tails), _indices(heads)
        lengths = metrics.distances(self.metric, self.points[tails], self.points[heads])
        return np.where((tails != heads) & (_indices(modes) == 0), lengths, np.inf)


Costs = DenseCosts | SparseCosts | MetricCosts


def same_costs(first: Costs, second: Costs) -> bool:
    """Whether two stores of one size are equal. A matrix equals the list of its legs."""
    if isinstance(first, DenseCosts) and isinstance(second, SparseCosts):
        first, second = second, first
    if isinstance(first, SparseCosts) and isinstance(second, DenseCosts):
        listed = second.lookup(first.tails, first.heads, first.modes)
        return first.leg_count == second.leg_count and np.array_equal(listed, first.values)
    return first == second


def _indices(positions: ArrayLike) -> Longs:
    return np.asarray(positions, dtype=np.int64)


def _keys(cities: int, mode_count: int, tails: ArrayLike, heads: ArrayLike, by: ArrayLike) -> Longs:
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
