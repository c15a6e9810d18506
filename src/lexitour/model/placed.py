"""A plan by position, as rules judge it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, SupportsInt

from lexitour.model.labels import Label
from lexitour.model.shape import Shape
from lexitour.model.wording import shown

Route = tuple[Sequence[int], Sequence[int]]
"""A tour's cities, each once, and its legs' modes. Leg t leaves city t."""


class Names(NamedTuple):
    """The user's labels, quoted for messages."""

    cities: Sequence[Label]
    modes: Sequence[Label]
    groups: Sequence[Label]

    def city(self, city: int) -> str:
        return shown(self.cities[city])

    def mode(self, mode: int) -> str:
        return shown(self.modes[mode])

    def group(self, group: SupportsInt) -> str:
        return shown(self.groups[int(group)])

    def leg(self, tail: int, head: int, mode: int | None = None) -> str:
        by = "" if mode is None or len(self.modes) == 1 else f" by mode {self.mode(mode)}"
        return f"leg from {self.city(tail)} to {self.city(head)}{by}"


@dataclass
class PlacedTour:
    """Leg t goes from `tails[t]` to `heads[t]` by `modes[t]`. `where` starts its messages."""

    cities: list[int]
    tails: list[int]
    heads: list[int]
    modes: list[int] = field(default_factory=list)
    where: str = ""

    @classmethod
    def through(cls, cities: Sequence[int], closed: bool, where: str = "") -> "PlacedTour":
        stops = list(cities)
        heads = stops[1:] + stops[:1] if closed and len(stops) > 1 else stops[1:]
        return cls(stops, stops[: len(heads)], heads, where=where)

    @property
    def legs(self) -> Iterator[tuple[int, int, int]]:
        return zip(self.tails, self.heads, self.modes, strict=True)


@dataclass
class PlacedPlan:
    """It need not be lawful in any way. A ring may be read from any of its cities."""

    tours: list[PlacedTour]
    shape: Shape
    names: Names

    @classmethod
    def of(cls, routes: Sequence[Route], shape: Shape) -> "PlacedPlan":
        """For the engines, which read no messages and so need no labels."""
        tours = [PlacedTour.through(cities, shape.closed) for cities, _ in routes]
        for tour, (_, modes) in zip(tours, routes, strict=True):
            tour.modes = list(modes)
        counts = (shape.city_count, shape.mode_count, len(shape.group_low))
        return cls(tours, shape, Names(*map(range, counts)))

    @cached_property
    def visited(self) -> set[int]:
        return set().union(*(tour.cities for tour in self.tours))

    @property
    def legs(self) -> Iterator[tuple[int, int, int]]:
        """Tail, head and mode."""
        return (leg for tour in self.tours for leg in tour.legs)
