"""What the engines are built round: which plans count, by position, with all defaults filled in."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from lexitour.model.amounts import Amounts
from lexitour.model.arrays import Floats2D, Ints, Longs

ModeRule = Literal["change", "free", "distinct", "ordered"]

NONE = -1
"""In place of a position: no such city, group or mode."""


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
    start: int = NONE
    end: int = NONE  # NONE on a closed tour
    closed: bool = True
    salesmen: int = 1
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
        return self.closed and self.start == NONE

    @property
    def to_minimise(self) -> Amounts:
        amounts = self.amounts[self.objective]
        return replace(amounts, sign=-1.0) if self.maximizes else amounts

    @property
    def depot(self) -> int:
        """The city that a tour both leaves and comes back to, or NONE."""
        return self.start if self.closed else NONE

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
        """In a plan of two or more cities."""
        return visits + self.salesmen - 1 if self.closed else visits - 1

    def visits_for(self, legs: int) -> int:
        return legs - self.legs_for(0)
