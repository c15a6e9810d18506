"""What the engines are built round: which plans count, by position, with all defaults filled in."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lexitour.model.amounts import Amounts
from lexitour.model.arrays import Flags, Floats2D, Ints, Longs
from lexitour.model.clock import Clock
from lexitour.model.order import Order

ModeRule = Literal["change", "free", "distinct", "ordered"]

NONE = -1
"""In place of a position: no such city, group or mode."""


class Base(NamedTuple):
    """A city from which a team makes so many closed tours."""

    city: int
    low: int
    high: int


@dataclass(frozen=True, eq=False)
class Shape:
    """The rules fill it in. Upper ends are always numbers, and at most `city_count`."""

    city_count: int
    mode_count: int
    group_of: Ints  # per city; NONE for a city in no group
    group_low: Ints
    group_high: Ints
    visits_low: int
    visits_high: int
    capacity: int  # the most cities in one tour, `start` not counted
    mandatory: tuple[int, ...] = ()  # cities that every plan visits, each listed once
    mode_rule: ModeRule = "free"
    within_group: bool = True
    start: int = NONE  # NONE too where there are several bases
    end: int = NONE  # NONE on a closed tour
    closed: bool = True
    salesmen: int = 1  # the most tours
    bases: tuple[Base, ...] = ()  # of any team, so also the `start` of several salesmen
    balance: bool = False  # a team's largest tour counts, not their sum
    clock: Clock | None = None
    order: Order | None = None
    limits: Mapping[str, float] = field(default_factory=dict)  # the budgets, with any slack
    change_costs: Floats2D | None = None  # [arriving][leaving]; infinity forbids the pair
    amounts: Mapping[str, Amounts] = field(default_factory=dict)  # of each quantity, cost first
    objective: str = "cost"
    maximizes: bool = False

    @classmethod
    def of_any_tour(cls, city_count: int, mode_count: int) -> "Shape":
        group_of, no_groups = np.full(city_count, NONE, np.int32), np.zeros(0, np.int32)
        return cls(
            city_count, mode_count, group_of, no_groups, no_groups, 1, city_count, city_count
        )

    @property
    def is_ring(self) -> bool:
        """Whether a tour has no first city."""
        return self.closed and self.start == NONE and not self.bases

    @property
    def fewest_tours(self) -> int:
        return max(1, sum(base.low for base in self.bases))

    @property
    def has_open_team(self) -> bool:
        """Whether a plan is anything but a fixed number of tours from one city."""
        return len(self.bases) > 1 or self.fewest_tours < self.salesmen

    @property
    def homes(self) -> tuple[int, ...]:
        """The cities at which tours begin: the bases, or else `start`."""
        if self.bases:
            return tuple(base.city for base in self.bases)
        return () if self.start == NONE else (self.start,)

    def are_homes(self, cities: NDArray[Any]) -> Flags:
        found: Flags = np.isin(cities, self.homes) if len(self.bases) > 1 else cities == self.start
        return found

    def are_depots(self, cities: NDArray[Any]) -> Flags:
        """Homes that a tour also comes back to."""
        return self.are_homes(cities) if self.closed else np.zeros(cities.shape, np.bool_)

    @cached_property
    def certain(self) -> Flags:
        """Per city, whether counting shows that every plan visits it."""
        is_full = np.append(self.group_low >= self.per_group(), False)
        certain: Flags = is_full[self.group_of] | (self.visits_low >= self.city_count)
        certain[list(self.mandatory)] = True
        return certain

    def has_waits(self, quantity: str) -> bool:
        """Whether a tour's amount is more than its `amounts` add up to."""
        return quantity == "time" and self.clock is not None

    def is_whole(self, quantity: str) -> bool:
        if quantity == "time" and self.clock is not None:
            return self.clock.whole
        return self.amounts[quantity].whole

    @property
    def to_minimise(self) -> Amounts:
        """Summed over all tours and without waits, so not always the value."""
        amounts = self.amounts[self.objective]
        return replace(amounts, sign=-1.0) if self.maximizes else amounts

    @property
    def fewest_visits(self) -> int:
        """That meet every group's low and include the mandatory cities."""
        if not self.mandatory:
            return max(1, int(self.group_low.sum()))
        inside = self.per_group(np.array(self.mandatory, np.int64))
        outside = len(self.mandatory) - int(inside.sum())
        return max(1, int(np.maximum(self.group_low, inside).sum()) + outside)

    def per_group(self, cities: object = slice(None)) -> Longs:
        """How many of these cities, or of all, each group holds. Any index of cities will do."""
        groups = self.group_of[cities]  # type: ignore[call-overload]
        return np.bincount(groups + 1, minlength=len(self.group_low) + 1)[1:]

    def legs_for(self, visits: int) -> int:
        """The most, in a plan of two or more cities."""
        return visits + self.salesmen - max(len(self.bases), 1) if self.closed else visits - 1

    def fewest_legs_for(self, visits: int) -> int:
        return self.legs_for(visits) - self.salesmen + self.fewest_tours

    def fewest_visits_for(self, legs: int) -> int:
        return legs - self.legs_for(0)

    def most_visits_for(self, legs: int) -> int:
        return legs - self.fewest_legs_for(0)
