"""The forms in which costs and other amounts are stored. A store never changes."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lexitour.model import metrics
from lexitour.model.arrays import Flags, Floats, Ints, Longs
from lexitour.model.leg_order import leg_keys, sorted_legs

_BLOCK = 1 << 18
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


class _Listed(_Store):
    """A store that holds each of its costs."""

    values: Floats

    @cached_property
    def whole(self) -> bool:
        """Whether every cost is a whole number."""
        return _all_whole(self.values)

    @cached_property
    def largest(self) -> float:
        """No cost is larger in size."""
        return _largest(self.values)


@dataclass(frozen=True, eq=False)
class DenseCosts(_Listed):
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
class SparseCosts(_Listed):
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
        parts, costs = sorted_legs(city_count, mode_count, tails, heads, modes, values)
        return cls(city_count, mode_count, parts[0], parts[1], parts[2], costs)

    @property
    def leg_count(self) -> int:
        return len(self.values)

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
        return leg_keys(self.city_count, self.mode_count, self.tails, self.heads, self.modes)

    def lookup(self, tails: ArrayLike, heads: ArrayLike, modes: ArrayLike) -> Floats:
        """The legs' costs, broadcasting; +inf for a missing leg."""
        wanted = leg_keys(self.city_count, self.mode_count, tails, heads, modes)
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


@dataclass(frozen=True, eq=False)
class TariffCosts(_Store):
    """Per mode, a fixed amount plus a rate times the distance, computed on demand."""

    distances: MetricCosts
    fixed: Floats
    rates: Floats

    def __post_init__(self) -> None:
        self._freeze("fixed", np.float64)
        self._freeze("rates", np.float64)

    @property
    def city_count(self) -> int:
        return self.distances.city_count

    @property
    def mode_count(self) -> int:
        return len(self.rates)

    @property
    def leg_count(self) -> int:
        return self.distances.leg_count * self.mode_count

    @cached_property
    def whole(self) -> bool:
        has_whole_rates = (self.distances.whole and _all_whole(self.rates)) or not self.rates.any()
        return has_whole_rates and _all_whole(self.fixed)

    @property
    def largest(self) -> float:
        return float((abs(self.fixed) + abs(self.rates) * self.distances.largest).max())

    def largest_by_city(self) -> Floats:
        return np.full(self.city_count, self.largest)

    @property
    def touched(self) -> tuple[Flags, Flags]:
        return self.distances.touched

    def lookup(self, tails: ArrayLike, heads: ArrayLike, modes: ArrayLike) -> Floats:
        """The legs' costs, broadcasting; +inf from a city to itself."""
        lengths, modes = self.distances.lookup(tails, heads, 0), _indices(modes)
        exists = lengths < np.inf
        costs = self.fixed[modes] + self.rates[modes] * np.where(exists, lengths, 0.0)
        return np.where(exists, costs, np.inf)

    def as_matrices(self) -> DenseCosts:
        cities, modes = np.arange(self.city_count), np.arange(self.mode_count)
        return DenseCosts(self.lookup(cities[:, None], cities, modes[:, None, None]))


Costs = DenseCosts | SparseCosts | MetricCosts | TariffCosts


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


def is_symmetric(costs: Costs) -> bool:
    if isinstance(costs, DenseCosts):
        return np.array_equal(costs.values, costs.values.swapaxes(1, 2))
    if isinstance(costs, SparseCosts):
        return np.array_equal(costs.values, costs.lookup(costs.heads, costs.tails, costs.modes))
    return True
