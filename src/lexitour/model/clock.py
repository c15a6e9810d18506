"""The clock that `time` runs where there are windows or departures, by position."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lexitour.model.amounts import SLACK
from lexitour.model.arrays import Floats, Longs
from lexitour.model.costs import Costs, SparseCosts


class Schedule(NamedTuple):
    """One tour's moments, each as soon as can be. Leg t leaves stop t."""

    arrive: list[float]
    begin: list[float]
    leave: list[float]
    end: float
    waits: list[float]  # which, with the legs and the stays, add up to the tour's time
    late_stops: list[int]  # after the last, the return of a closed tour
    missed_legs: list[int]


@dataclass(frozen=True, eq=False)
class Clock:
    """Every city has a window; one that was given none is open from minus to plus infinity."""

    starts: Longs  # a city's windows are those from `starts[city]` up to `starts[city + 1]`
    opens: Floats
    closes: Floats
    stays: Floats
    durations: Costs  # by tail, head and way
    departures: SparseCosts | None  # likewise; it lacks the legs that leave at any time

    @cached_property
    def whole(self) -> bool:
        parts = (self.opens, self.closes, self.stays)
        stores = (self.durations, self.departures or self.durations)
        return all((part == np.rint(part)).all() for part in parts) and all(s.whole for s in stores)

    @cached_property
    def earliest(self) -> Floats:
        return self.opens[self.starts[:-1]]

    @cached_property
    def latest(self) -> Floats:
        return self.closes[self.starts[1:] - 1]

    @cached_property
    def beginnings(self) -> Floats:
        """Per city, when a tour from there begins."""
        return np.where(np.isfinite(self.earliest), self.earliest, 0.0)

    def departs(self, tails: ArrayLike, heads: ArrayLike, ways: ArrayLike) -> Floats:
        """Broadcasting. Infinite for a leg that leaves at any time."""
        if self.departures is None:
            return np.full(np.broadcast(tails, heads, ways).shape, np.inf)
        tails, heads, ways = np.broadcast_arrays(tails, heads, ways)
        is_listed = ways < self.departures.mode_count
        return np.where(is_listed, self.departures.lookup(tails, heads, ways * is_listed), np.inf)

    def lenient(self, limits: Floats) -> Floats:
        """For the engines: no moment that keeps one of these closes or departures is past this."""
        if self.whole:
            return limits
        return limits + SLACK * np.abs(np.where(np.isfinite(limits), limits, 0.0))

    def schedule(self, cities: Sequence[int], ways: Sequence[int]) -> Schedule:
        """A tour with as many legs as cities is closed. One that is late goes on regardless."""
        stops = list(cities)
        legs = stops[: len(ways)], (stops[1:] + stops[:1])[: len(ways)], ways
        durations, departs = self.durations.lookup(*legs).tolist(), self.departs(*legs).tolist()
        times = Schedule([], [], [], 0.0, [], [], [])
        now = _Moment(float(self.beginnings[stops[0]]))
        for at, city in enumerate(stops):
            times.arrive.append(now.value)
            opening = next((a for a, b in self._windows[city] if now.keeps(b)), None)
            if opening is None:
                times.late_stops.append(at)
            elif opening > now.value:
                times.waits.append(now.move_to(opening))
            times.begin.append(now.value)
            now.add(float(self.stays[city]))
            if at < len(ways) and departs[at] < math.inf:
                if now.keeps(departs[at]):
                    times.waits.append(now.move_to(departs[at]))
                else:
                    times.missed_legs.append(at)
            times.leave.append(now.value)
            now.add(durations[at] if at < len(ways) else 0.0)
        if len(ways) == len(stops) and not now.keeps(float(self.latest[stops[0]])):
            times.late_stops.append(len(stops))
        return times._replace(end=now.value)

    @cached_property
    def _windows(self) -> list[list[tuple[float, float]]]:
        pairs, starts = (
            [*zip(self.opens.tolist(), self.closes.tolist(), strict=True)],
            self.starts.tolist(),
        )
        return [pairs[first:end] for first, end in zip(starts, starts[1:], strict=False)]  # noqa: RUF007


class _Moment:
    """A running sum that knows whether all its terms are whole."""

    def __init__(self, value: float) -> None:
        self.value, self._is_whole = value, value.is_integer()

    def add(self, term: float) -> None:
        self.value += term
        self._is_whole &= term.is_integer()

    def move_to(self, value: float) -> float:
        wait, self.value, self._is_whole = value - self.value, value, value.is_integer()
        return wait

    def keeps(self, limit: float) -> bool:
        if self.value <= limit:
            return True
        is_exact = self._is_whole and limit.is_integer()
        return not is_exact and self.value - limit < SLACK * abs(limit)
