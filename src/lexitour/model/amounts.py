"""Anything that adds up along a tour, by position.

Legs with one from, to and mode may differ in their amounts. A leg's *way* tells those apart: it is
its mode plus a multiple of the number of modes. In most problems the ways are just the modes.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lexitour.model.arrays import Floats, Floats2D
from lexitour.model.costs import Costs

SLACK = 1e-9
"""A total that passes a limit by less than this part of it keeps it, unless all is whole."""


@dataclass(frozen=True, eq=False)
class Amounts:
    """A tour's amount is `sign` times the sum of these parts. None stands for zeros."""

    mode_count: int
    on_legs: Costs | None = None  # by tail, head and way; it has every leg that has a cost
    on_modes: Floats | None = None  # for each leg by that mode
    on_cities: Floats | None = None  # `start` counts in every tour
    on_changes: Floats2D | None = None  # [arriving][leaving], at each city of a ring but `start`
    sign: float = 1.0

    @cached_property
    def whole(self) -> bool:
        parts = (self.on_modes, self.on_cities, self.on_changes)
        are_whole = all(part is None or (part == np.rint(part)).all() for part in parts)
        return are_whole and (self.on_legs is None or self.on_legs.whole)

    def of_legs(self, tails: ArrayLike, heads: ArrayLike, ways: ArrayLike) -> Floats:
        """Broadcasting, and with the sign. Only for legs that exist."""
        amounts = np.zeros(np.broadcast(tails, heads, ways).shape)
        if self.on_legs is not None:
            amounts += self.on_legs.lookup(tails, heads, ways)
        if self.on_modes is not None:
            amounts += self.on_modes[np.asarray(ways, np.int64) % self.mode_count]
        return self.sign * amounts

    def terms(self, cities: Sequence[int], ways: Sequence[int], is_ring: bool) -> Iterator[float]:
        """All that one tour adds up, with the sign. Leg t leaves city t."""
        stops = list(cities)
        heads = (stops[1:] + stops[:1])[: len(ways)]
        yield from self.of_legs(stops[: len(ways)], heads, ways).tolist()
        if self.on_cities is not None:
            yield from (self.sign * self.on_cities[stops]).tolist()
        if self.on_changes is not None and len(ways) > 1:
            modes = np.asarray(ways) % self.mode_count
            changes = self.sign * self.on_changes[np.roll(modes, 1), modes]
            yield from changes[0 if is_ring else 1 :].tolist()

    def total(self, tours: Sequence[tuple[Sequence[int], Sequence[int]]], is_ring: bool) -> float:
        """Of tours given as their cities and ways, summed exactly."""
        return math.fsum(term for tour in tours for term in self.terms(*tour, is_ring)) + 0.0


class Resource(NamedTuple):
    """What a route must keep within limits. The limits already hold any slack."""

    amounts: Amounts
    low: float
    high: float
    is_per_tour: bool  # else the whole plan's total counts
