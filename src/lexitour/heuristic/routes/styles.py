"""How long and how hot each kind of annealing run is, and how large each population."""

from typing import NamedTuple

import numpy as np

TINY = 12
"""Nodes. So few get many short runs, of every style."""
HUGE = 3000
"""Nodes. With more, one long run gains more than a population of short ones."""


class Style(NamedTuple):
    """The fields of `annealing.SCHEDULE` that say how to anneal."""

    steps: int
    hot: float
    cold: float
    margin: float
    least_fault_weight: float
    removed: int
    over: float = 0.4


class Epoch(NamedTuple):
    members: int
    effort: float  # multiplies the steps of every run
    patience: int  # children without a gain, after which it ends


def epoch(nodes: int, number: int) -> Epoch:
    if nodes <= TINY:
        return Epoch(2, 1.0, 1)
    members = min((3 if nodes < 100 else 6) << min(number, 3), 24)
    return Epoch(members, 1.2 ** min(number, 30), 5 * members)


class Styles:
    """For a problem of so many nodes. Most runs have the usual penalties, and some have others."""

    def __init__(self, nodes: int, random: np.random.Generator, *, exchanges: bool) -> None:
        """`exchanges`: a city can come in only for another. Many small steps then do better."""
        self._nodes, self._random = nodes, random
        self._length = 2.5 if exchanges and nodes > TINY else 1.0
        self._removed = 8 if exchanges else min(9 + nodes // 9, 30)

    def first(self) -> Style:
        """Short, for a plan soon."""
        return self._drawn(100 + self._nodes / 4, 0.15)._replace(least_fault_weight=2.0)

    def member(self, effort: float) -> Style:
        return self._drawn(self._length * effort * (500 + 3 * self._nodes), 0.15)

    def child(self, effort: float, stops: int) -> Style:
        return self._drawn(self._length * effort * (120 + 0.6 * stops), 0.06)

    def repair(self) -> Style:
        """Of a good walk that may break a limit."""
        return self._drawn(400 + self._nodes, 0.03)._replace(least_fault_weight=2.0)

    def long(self, number: int) -> Style:
        return self._drawn(self._nodes * 2.0 ** min(number, 20), 0.4)._replace(margin=1.0)

    def listing(self, *, is_strict: bool) -> Style:
        """Warm throughout, to meet many plans. A strict run meets poor lawful ones too."""
        style = self._drawn(1200, 0.8 if self._nodes <= TINY else 0.2)
        return style._replace(cold=0.1, over=0.02 if is_strict else style.over)

    def _drawn(self, steps: float, hot: float) -> Style:
        margin, fault_weight, random = 1.0 if self._nodes >= 100 else 2.0, 2.0, self._random
        if self._nodes <= TINY or random.random() < 0.15:
            margin = (0.0, 0.4, 3.0)[random.integers(3)]
            fault_weight = (0.02, 0.2, 2.0)[random.integers(3)]
        return Style(int(steps), hot, 0.02, margin, fault_weight, self._removed)
