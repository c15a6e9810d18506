"""A plan by position, as rules judge it."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, SupportsInt

from lexitour.model.calendar import Calendar
from lexitour.model.clock import Schedule
from lexitour.model.labels import Label
from lexitour.model.shape import Shape
from lexitour.model.wording import amount_text, shown

Route = tuple[Sequence[int], Sequence[int]]
"""A tour's cities, each once, and its legs' modes. Leg t leaves city t."""


class Names(NamedTuple):
    """The user's labels, quoted for messages."""

    cities: Sequence[Label]
    modes: Sequence[Label]
    groups: Sequence[Label]
    units: Mapping[str, str] = {}
    calendar: Calendar = Calendar()

    def city(self, city: int) -> str:
        return shown(self.cities[city])

    def mode(self, mode: int) -> str:
        return shown(self.modes[mode])

    def group(self, group: SupportsInt) -> str:
        return shown(self.groups[int(group)])

    def amount(self, quantity: str, amount: float) -> str:
        return amount_text(amount, self.units.get(quantity, ""))

    def moment(self, moment: float, city: int) -> str:
        return self.calendar.text(moment, city)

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
    ways: list[int] = field(default_factory=list)  # see `Amounts`
    choices: list[list[int]] = field(default_factory=list)  # per leg, the ways that it may mean

    @classmethod
    def through(cls, cities: Sequence[int], closed: bool, where: str = "") -> "PlacedTour":
        stops = list(cities)
        heads = stops[1:] + stops[:1] if closed and len(stops) > 1 else stops[1:]
        return cls(stops, stops[: len(heads)], heads, where=where)

    @property
    def legs(self) -> Iterator[tuple[int, int, int]]:
        return zip(self.tails, self.heads, self.modes, strict=True)

    def go_by(self, ways: Iterable[int], mode_count: int) -> None:
        self.ways = list(ways)
        is_plain = max(self.ways, default=0) < mode_count
        self.modes = self.ways if is_plain else [way % mode_count for way in self.ways]

    def changes(self, is_ring: bool) -> Iterator[tuple[int, int, int]]:
        """Each city at which two legs are compared, with their modes."""
        for at in range(0 if is_ring else 1, len(self.modes)):
            yield self.tails[at], self.modes[at - 1], self.modes[at]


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
            tour.go_by(modes, shape.mode_count)
        counts = (shape.city_count, shape.mode_count, len(shape.group_low))
        return cls(tours, shape, Names(range(counts[0]), range(counts[1]), range(counts[2])))

    def on_legs(self, tour: PlacedTour, quantity: str) -> list[float]:
        """Infinite for a leg that is missing."""
        store = self.shape.amounts[quantity].on_legs
        if store is None:
            return [0.0] * len(tour.ways)
        amounts: list[float] = store.lookup(tour.tails, tour.heads, tour.ways).tolist()
        return amounts

    def off_legs(self, tour: PlacedTour, quantity: str) -> list[float]:
        """On its cities, changes and waits. A forbidden change is a fault of its own."""
        amounts, terms = self.shape.amounts[quantity], []
        if amounts.on_cities is not None:
            terms += amounts.on_cities[tour.cities].tolist()
        if amounts.on_changes is not None:
            changes = (
                amounts.on_changes[old, new] for _, old, new in tour.changes(self.shape.is_ring)
            )
            terms += (float(cost) for cost in changes if cost < math.inf)
        if self.shape.has_waits(quantity) and (schedule := self.schedule(tour)) is not None:
            terms += schedule.waits
        return terms

    def schedule(self, tour: PlacedTour) -> Schedule | None:
        """None without a clock, or if a leg is missing."""
        if self.shape.clock is None:
            return None
        schedule = self.shape.clock.schedule(tour.cities, tour.ways)
        return schedule if schedule.end < math.inf else None

    def terms(self, tour: PlacedTour, quantity: str) -> list[float]:
        return self.on_legs(tour, quantity) + self.off_legs(tour, quantity)

    def total(self, quantity: str) -> float:
        return math.fsum(term for tour in self.tours for term in self.terms(tour, quantity))

    def value(self) -> float:
        objective = self.shape.objective
        if self.shape.balance:
            return max(math.fsum(self.terms(tour, objective)) for tour in self.tours)
        return self.total(objective)

    @cached_property
    def visited(self) -> set[int]:
        """A base counts, whether or not a tour leaves it."""
        bases = {base.city for base in self.shape.bases} if len(self.shape.bases) > 1 else set()
        return bases.union(*(tour.cities for tour in self.tours))

    @property
    def legs(self) -> Iterator[tuple[int, int, int]]:
        """Tail, head and mode."""
        return (leg for tour in self.tours for leg in tour.legs)
