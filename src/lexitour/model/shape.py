"""A problem's rules by position instead of by label, with every default filled in."""

from dataclasses import dataclass
from typing import Literal

from lexitour.model.arrays import Ints

ModeRule = Literal["change", "free", "distinct", "ordered"]

NONE = -1
"""In place of a position: no such city, group or mode."""


@dataclass(frozen=True, eq=False)
class Shape:
    """Upper ends are always numbers: a range with no upper end stops at `city_count`."""

    city_count: int
    mode_count: int
    group_of: Ints  # per city; NONE for a city in no group
    group_low: Ints
    group_high: Ints
    visits_low: int
    visits_high: int
    mode_rule: ModeRule
    within_group: bool
    start: int
    end: int  # NONE on a closed tour
    closed: bool
    salesmen: int
    max_stops: int  # `city_count` where there is no limit
