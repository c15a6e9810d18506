"""Linear rows over the legs and the visits, as rules state them.

The linear relaxation, the LP/MPS export and the choice of modes in `check` all read these.
"""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lexitour.model.arrays import Flags, Floats, Longs
from lexitour.model.rule import Rule
from lexitour.model.shape import NONE, Shape

Positions = NDArray[np.signedinteger[Any]]


class Legs(NamedTuple):
    tails: Positions
    heads: Positions
    modes: Positions


class Counts(NamedTuple):
    """How many visits a plan makes. Here every city is in a group, if need be in a spare one."""

    group_of: Positions
    group_low: Positions
    group_high: Positions
    low: int
    high: int

    @classmethod
    def of(cls, shape: Shape) -> "Counts":
        group_of = np.where(shape.group_of == NONE, len(shape.group_low), shape.group_of)
        low, high = np.append(shape.group_low, 0), np.append(shape.group_high, shape.city_count)
        return cls(group_of, low, high, shape.visits_low, shape.visits_high)


class Family(NamedTuple):
    """Rows that are named alike: row i is `name_` and the i-th of each of `keys`."""

    name: str
    keys: tuple[Positions, ...]
    lower: Floats
    upper: Floats
    is_lazy: bool  # few will bind, so the relaxation waits until one is violated
    is_binary: bool = False  # of columns


class Terms(NamedTuple):
    """Row `rows[i]` has the coefficient `values[i]` on the leg or the visit `places[i]`."""

    rows: Longs
    places: Longs
    values: Floats


class EndTerms(NamedTuple):
    """The same for all legs that leave, or enter, `cities[i]` by `modes[i]`. Each pair is once."""

    rows: Longs
    cities: Longs
    modes: Longs
    value: float

    def leg_by_leg(self, cities: Positions, modes: Positions) -> Terms:
        """For legs with these tails, or heads, and modes."""
        which, places = matches(_pairs(self.cities, self.modes + 1), _pairs(cities, modes + 1))
        return Terms(self.rows[which], places, np.full(len(places), self.value))


class Rows:
    """Every method broadcasts its arrays together, and terms on one variable add up.

    If every rule preserves reversal, a leg here may stand for both of its directions.
    """

    def __init__(
        self, shape: Shape, legs: Legs, counts: Counts, ends: tuple[Positions, Positions]
    ) -> None:
        self.shape, self.legs, self.counts = shape, legs, counts
        self.ends = ends
        """Cities and modes, which cover every pair that some leg leaves or enters."""
        self.ways = legs.modes
        """Per leg; see `Amounts`. The reader sets this and the next two before any rule's turn."""
        self.takes_columns = False
        """Whether it can hold columns other than the legs and the visits."""
        self.must_be_complete = False
        """Whether it needs rows that are too weak for a relaxation, and none that only tighten."""
        self.shared: dict[str, Any] = {}
        """Columns that several rules need, under a name."""
        self.count = self.column_count = 0
        self.column_families: list[Family] = []
        self.on_others: list[Terms] = []
        self.families: list[Family] = []
        self.on_visits: list[Terms] = []
        self.on_legs: list[Terms] = []
        self.on_departures: list[EndTerms] = []
        self.on_arrivals: list[EndTerms] = []

    def add(
        self,
        name: str,
        *keys: Positions,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        is_lazy: bool = False,
    ) -> Longs:
        """One row per key, or a single one without keys. Returns their numbers."""
        count = len(keys[0]) if keys else 1
        sides = (np.full(count, side, np.float64) for side in (lower, upper))
        self.families.append(Family(name, keys, next(sides), next(sides), is_lazy))
        self.count += count
        return np.arange(self.count - count, self.count)

    def add_columns(
        self, name: str, *keys: Positions, upper: float = 1.0, is_binary: bool = False
    ) -> Longs:
        """From 0 up, one per key, or a single one. Returns their numbers.

        A proof may branch on them, so unless `must_be_complete` each is 0 or 1 in every plan.
        """
        assert upper == 1 or self.must_be_complete
        count = len(keys[0]) if keys else 1
        self.column_families.append(
            Family(name, keys, np.zeros(count), np.full(count, upper), False, is_binary)
        )
        self.column_count += count
        return np.arange(self.column_count - count, self.column_count)

    def add_others(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        """`columns` are from `add_columns`."""
        self.on_others.append(_terms(rows, columns, values))

    def add_visits(self, rows: ArrayLike, cities: ArrayLike, values: ArrayLike = 1) -> None:
        self.on_visits.append(_terms(rows, cities, values))

    def add_legs(self, rows: ArrayLike, places: ArrayLike, values: ArrayLike = 1) -> None:
        """`places` are in `legs`."""
        self.on_legs.append(_terms(rows, places, values))

    def add_departures(self, rows: ArrayLike, cities: ArrayLike, modes: ArrayLike) -> None:
        """Cheaper than `add_legs`: the relaxation stores these per city, not per leg."""
        self.on_departures.append(EndTerms(*_flat(rows, cities, modes), 1.0))

    def add_arrivals(
        self, rows: ArrayLike, cities: ArrayLike, modes: ArrayLike, value: float = 1.0
    ) -> None:
        """An open path arrives at its first city by the mode NONE."""
        self.on_arrivals.append(EndTerms(*_flat(rows, cities, modes), value))

    @cached_property
    def leg_terms(self) -> Terms:
        """All that is on legs, once every rule has had its say."""
        legs, parts = self.legs, list(self.on_legs)
        for ends, cities in ((self.on_departures, legs.tails), (self.on_arrivals, legs.heads)):
            parts += (terms.leg_by_leg(cities, legs.modes) for terms in ends)
        return summed(parts)

    def sides(self) -> tuple[Floats, Floats]:
        lower = np.concatenate([np.zeros(0), *(family.lower for family in self.families)])
        return lower, np.concatenate([np.zeros(0), *(family.upper for family in self.families)])


def allowed_legs(rules: Iterable[Rule], legs: Legs, shape: Shape) -> Flags | None:
    """None if no rule forbids any."""
    verdicts = [allowed for rule in rules if (allowed := rule.allows(legs, shape)) is not None]
    return np.logical_and.reduce(verdicts) if verdicts else None


def ends_of_legs(legs: Legs, mode_count: int) -> tuple[Longs, Longs]:
    """For `Rows.ends`, where all pairs of a city and a mode would be too many."""
    keys = np.concatenate((legs.tails, legs.heads), dtype=np.int64) * mode_count
    return np.divmod(np.unique(keys + np.tile(legs.modes, 2)), mode_count)


def legs_between(legs: Legs, tails: Positions, heads: Positions) -> tuple[Longs, Longs]:
    """For each leg that joins one of these pairs: which pair, and its place in `legs`."""
    return matches(_pairs(tails, heads), _pairs(legs.tails, legs.heads))


def matches(wanted: Longs, keys: Longs) -> tuple[Longs, Longs]:
    """The places in each of all pairs that are equal."""
    order = np.argsort(wanted, kind="stable")
    found = np.flatnonzero(np.isin(keys, wanted))
    first, end = (wanted[order].searchsorted(keys[found], side) for side in ("left", "right"))
    repeats = end - first
    within = np.arange(repeats.sum()) - np.repeat(np.cumsum(repeats) - repeats, repeats)
    return order[np.repeat(first, repeats) + within], np.repeat(found, repeats)


def summed(parts: list[Terms]) -> Terms:
    """One term per variable and row, in that order."""
    rows, places, values = joined(parts)
    width = int(rows.max(initial=0)) + 1
    keys, inverse = np.unique(places * width + rows, return_inverse=True)
    places, rows = np.divmod(keys, width)
    return Terms(rows, places, np.bincount(inverse, values, len(keys)).astype(np.float64))


def joined(parts: list[Terms]) -> Terms:
    none = Terms(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))
    return Terms._make(map(np.concatenate, zip(none, *parts, strict=True)))


def _pairs(first: Positions, second: Positions) -> Longs:
    return first.astype(np.int64) << 32 | second


def _terms(rows: ArrayLike, places: ArrayLike, values: ArrayLike) -> Terms:
    numbers = np.empty(np.broadcast(rows, places, values).shape)
    numbers[...] = values
    return Terms(*_flat(rows, places, np.zeros(numbers.shape, np.int64))[:2], numbers.ravel())


def _flat(first: ArrayLike, second: ArrayLike, third: ArrayLike) -> tuple[Longs, Longs, Longs]:
    table = np.empty((3, *np.broadcast(first, second, third).shape), np.int64)
    table[0], table[1], table[2] = first, second, third
    table = table.reshape(3, -1)
    return table[0], table[1], table[2]
