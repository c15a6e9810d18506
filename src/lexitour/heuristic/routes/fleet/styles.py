"""How long and how hot each kind of a fleet's annealing runs is, and how large each population."""

from typing import NamedTuple

from lexitour.heuristic.routes.styles import Epoch

HUGE = 2000
"""Customers. With more, one long run gains more than a population of short ones."""
SHARE_FOR_TIES = 0.1


class Style(NamedTuple):
    """The fields of `annealing.SCHEDULE` that say how to anneal. Temperatures are in legs."""

    steps: int
    hot: float
    cold: float
    spread: float = 3.0
    pace: float = 0.015
    over: float = 0.55
    over_at_first: float = 0.12
    removed: float = 10.0
    neighbours: int = 6
    thorough: int = 1
    exchanges: int = 30
    tries: int = 20


def epoch(customers: int, number: int) -> Epoch:
    members = min(10 << min(number, 3), 32)
    return Epoch(members, 1.3 ** min(number, 30), 60 * members)


def share_of_paths(tour_size: float) -> float:
    return min(tour_size / 60, 0.8)


def first(customers: int) -> Style:
    return Style(300 + 10 * customers, 0.5, 0.05, over_at_first=0.0, pace=0.1)


def member(customers: int, effort: float) -> Style:
    return Style(int(effort * 100 * customers), 2.5, 0.06)


def child(seams: int, effort: float) -> Style:
    return Style(int(effort * (100 + 8 * seams)), 0.3, 0.04, pace=0.05, over=0.3, over_at_first=0.0)


def long(customers: int, number: int) -> Style:
    return Style(int(30 * customers * 3.0 ** min(number, 15)), 1.0, 0.02)


def ties(customers: int, steps: float) -> Style:
    return Style(
        int(min(max(steps, 20 * customers), 200 * customers)),
        0.3,
        0.02,
        over=0.3,
        over_at_first=0.0,
    )
