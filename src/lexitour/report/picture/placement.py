"""Where each city is drawn: on its coordinates, or else beside the others of its group."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from lexitour.model.arrays import Floats, Longs
from lexitour.model.globe import degrees_of
from lexitour.model.problem import Problem
from lexitour.model.shape import NONE

MOST_ON_A_RING = 120
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


@dataclass(frozen=True)
class Placement:
    kind: Literal["map", "ring", "grid"]
    points: Floats  # per city: x and y
    outlines: Sequence[Floats] = ()  # per group; none where the groups lie across each other
    aspect: float = 1.0  # how much longer a unit of y is drawn than a unit of x
    on_earth: bool = False  # then x and y are longitude and latitude


def placement_of(problem: Problem, visited: Longs) -> Placement:
    """`visited` lists cities in the order of travel, which a layout by group follows."""
    group_of = problem._shape.group_of.astype(np.int64)
    if problem.coordinates is not None and _are_spread(problem.coordinates[:, :2]):
        degrees = degrees_of(problem)
        points = problem.coordinates[:, :2] if degrees is None else degrees
        return _on_map(points, degrees is not None, group_of, problem._shape.order is not None)
    group_count = len(problem.groups)
    clusters = _clusters(group_of, group_count, visited)
    if len(group_of) <= MOST_ON_A_RING:
        return _on_ring(clusters, group_of, group_count)
    return _on_grid(clusters, group_of)


def members_of(group_of: Longs) -> list[Longs]:
    """Each group's cities."""
    cities = np.argsort(group_of, kind="stable")
    return np.split(cities, np.searchsorted(group_of[cities], np.arange(group_of.max() + 1)))[1:]


def _are_spread(points: Floats) -> bool:
    """Whether a plot can tell the points apart, and its sums will not overflow."""
    largest = np.abs(points).max()
    return bool(1e-100 < largest < 1e100 and np.ptp(points, axis=0).max() > 1e-12 * largest)


def _on_map(points: Floats, on_earth: bool, group_of: Longs, may_nest: bool) -> Placement:
    aspect = 1.0
    if on_earth:
        east, north = points.T
        across_date_line = np.ptp(east % 360) < np.ptp(east) / 2
        points = np.column_stack((east % 360 if across_date_line else east, north))
        aspect = 1 / max(math.cos(math.radians((north.min() + north.max()) / 2)), 0.2)
    hulls = [_hull(points[cities]) for cities in members_of(group_of)]
    # Groups in an order often lie in one another, as a hole does in its outline.
    are_apart = sum(map(_area, hulls)) <= (1.5 if may_nest else 0.8) * np.ptp(points, axis=0).prod()
    return Placement("map", points, hulls if are_apart else (), aspect, on_earth)


def _clusters(group_of: Longs, group_count: int, visited: Longs) -> list[Longs]:
    """The groups, and each city in no group alone. Both they and their cities go by first visit."""
    cities = np.arange(len(group_of))
    turn = cities + len(visited)
    turn[visited] = np.arange(len(visited))
    by_turn = np.argsort(turn)
    cluster_of = np.where(group_of == NONE, group_count + cities, group_of)
    clusters: dict[int, list[int]] = {}
    for city, cluster in zip(by_turn.tolist(), cluster_of[by_turn].tolist(), strict=True):
        clusters.setdefault(cluster, []).append(city)
    return [np.array(cluster) for cluster in clusters.values()]


def _on_ring(clusters: list[Longs], group_of: Longs, group_count: int) -> Placement:
    """Clockwise from the top. No leg then passes through a third city."""
    gap = 0.7 if group_count else 0.0
    places, taken = np.zeros(len(group_of)), 0.0
    for cluster in clusters:
        places[cluster] = taken + np.arange(len(cluster))
        taken += len(cluster) + gap
    angles = 2 * math.pi * (places - places[clusters[0]].mean()) / taken
    arcs = (np.linspace(angles[c].min(), angles[c].max(), 40) for c in members_of(group_of))
    return Placement("ring", _dial(angles), [_dial(arc) for arc in arcs])


def _on_grid(clusters: list[Longs], group_of: Longs) -> Placement:
    """A disc per cluster, in rows that run to and fro."""
    points = np.zeros((len(group_of), 2))
    columns = math.ceil(math.sqrt(1.3 * len(clusters)))
    seeds = np.arange(max(map(len, clusters)), dtype=np.float64)
    sunflower = 0.33 * np.sqrt(seeds / len(seeds))[:, None] * _dial(_GOLDEN_ANGLE * seeds)
    for place, cluster in enumerate(clusters):
        row, column = divmod(place, columns)
        centre = (columns - 1 - column if row % 2 else column, -row)
        points[cluster] = sunflower[: len(cluster)] + centre
    return Placement("grid", points, [_hull(points[cities]) for cities in members_of(group_of)])


def _dial(angles: Floats) -> Floats:
    return np.column_stack((np.sin(angles), np.cos(angles)))


def _hull(points: Floats) -> Floats:
    """The convex hull, by the monotone chain."""
    ordered = sorted(points.tolist())
    return np.array(_chain(ordered)[:-1] + _chain(reversed(ordered))[:-1] or ordered)


def _chain(points: Iterable[list[float]]) -> list[list[float]]:
    chain: list[list[float]] = []
    for x, y in points:
        while len(chain) > 1:
            (x0, y0), (x1, y1) = chain[-2:]
            if (x1 - x0) * (y - y0) > (y1 - y0) * (x - x0):
                break
            chain.pop()
        chain.append([x, y])
    return chain


def _area(polygon: Floats) -> float:
    x, y = (polygon - polygon[0]).T
    return float(abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2)
