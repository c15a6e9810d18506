"""How long and how hot each kind of a fleet's annealing runs is, and how large each population."""

from typing import NamedTuple

from lexitour.heuristic.routes.styles import Epoch

LARGE = 250
"""Customers. With more, a few long runs gain more than many short ones."""
HUGE = 2000
"""Customers. With more, there is no time for a population."""
SHARE_FOR_TIES = 0.1


class Style(NamedTuple):
    """The fields of `annealing.SCHEDULE` that say how to anneal. Temperatures are in legs."""

    steps: int
    hot: float
    cold: float
    neighbours: int
    legs: int
    pace: float = 0.005
    over: float = 0.4
    over_at_first: float = 0.12
    spread: float = 3.0


class Styles:
    def __init__(self, customers: int, *, has_shifts: bool) -> None:
        """`has_shifts`: there are several tours, and a clock that bars most near positions."""
        self._customers, self._is_large = customers, customers > LARGE
        self._neighbours = (12 if self._is_large else 8) + 16 * has_shifts
        self._legs = 30 if self._is_large else 70

    def epoch(self, number: int) -> Epoch:
        """Of a large problem, one that adds a single member to those of the last."""
        if self._is_large:
            return Epoch(6, 2.5 * 2.0 ** min(number, 20), self._customers // 4)
        members = min(8 << min(number, 2), 24)
        return Epoch(members, 1.5 ** min(number, 30), 50 * members)

    def first(self) -> Style:
        """Short, for a good plan soon."""
        return self._mending(300 + 10 * self._customers, 0.5, 0.05)

    def member(self, effort: float) -> Style:
        hot, cold = (1.5, 0.03) if self._is_large else (2.5, 0.06)
        return Style(int(100 * effort * self._customers), hot, cold, self._neighbours, self._legs)

    def child(self, seams: int, effort: float) -> Style:
        return self._mending(min(effort, 3.0) * (100 + 8 * seams), 0.3, 0.04)

    def long(self, number: int) -> Style:
        return self.member(0.3 * 3.0 ** min(number, 15))._replace(hot=0.7, cold=0.02)

    def ties(self, steps: float) -> Style:
        return self._mending(
            min(max(steps, 20 * self._customers), 200 * self._customers), 0.3, 0.02
        )

    def _mending(self, steps: float, hot: float, cold: float) -> Style:
        """It stays close to lawful plans."""
        return Style(int(steps), hot, cold, self._neighbours, self._legs, 0.05, 0.15, 0.0)
