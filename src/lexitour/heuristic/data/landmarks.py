"""Landmark lower bounds on shortest paths (Goldberg and Harrelson 2005), as the width of a gap.

Where most legs are missing, one penalty for all of them would give the search no way to go. The
largest difference of two sites' distances from a landmark is a lower bound on the path between
them, and close to it on any map. With that added to the penalty, the ends of a gap attract.
"""

import numpy as np

from lexitour.heuristic.data.search_data import LANDMARKS, NO, SearchData
from lexitour.heuristic.pacing import CALL, Steps
from lexitour.jit.decorators import inlined, kernel
from lexitour.jit.intrinsics import prefetch
from lexitour.model.arrays import Floats, Ints, Ints2D

_PIECE = 5000
_PULL = 6.0
"""How much more a gap's width counts than the cost of a leg."""


def place_landmarks(data: SearchData) -> Steps[None]:
    """Fill `data.marks`. Each landmark is the site farthest from the others."""
    count = len(data.marks)
    floor = min(data.prices[0, :, 0].min(), 0.0)
    distances, nearest = np.empty(count), np.full(count, np.inf)
    heap = np.empty((2, count), np.int32)
    for landmark in range(LANDMARKS):
        distances[:], size = np.inf, 1
        heap[0, 0] = source = nearest.argmax()
        distances[source] = 0.0
        while size:
            size = _dijkstra(data, floor, distances, heap, size)
            yield CALL + 100 * min(count, _PIECE)
        nearest = np.minimum(nearest, distances)
        farthest = distances.max(where=distances < np.inf, initial=0.0)
        data.marks[:, landmark] = _PULL * np.minimum(distances, farthest)
        yield 5 * CALL + 5 * count


def usual_width(data: SearchData) -> float:
    """Of the gap between two neighbouring sites; positive."""
    sites = np.arange(0, len(data.marks), 1 + len(data.marks) // 1000)
    others = data.near[0, sites, :3]
    widths = np.abs(data.marks[sites, None] - data.marks[others]).max(axis=2)[others != NO]
    usual = float(np.median(widths)) if len(widths) else 0.0
    return usual or float(data.flags["penalty"] / data.flags["most"]) / 10


@kernel
def _dijkstra(data: SearchData, floor: float, distances: Floats, heap: Ints2D, size: int) -> int:
    """Dijkstra's search along the near lists, both ways, with `floor` taken off every cost.

    Row 0 of `heap` is a binary heap of sites, and row 1 gives each site's position in it.
    Settles a piece of the sites, and returns the heap's new size.
    """
    for _ in range(_PIECE):
        if size == 0:
            break
        site, size = heap[0, 0], size - 1
        position = 0  # the gap sinks to a leaf, and the last site rises from there
        while 2 * position + 1 < size:
            child = 2 * position + 1
            child += child + 1 < size and distances[heap[0, child + 1]] < distances[heap[0, child]]
            heap[0, position], heap[1, heap[0, child]] = heap[0, child], position
            position = child
        _lift(distances, heap, heap[0, size], position)
        for side in range(1 + data.flags.inward):
            for rank in range(data.flags.width):
                other = data.near[side, site, rank]
                if other == NO:
                    break
                old, new = (
                    distances[other],
                    distances[site] + (data.prices[side, site, rank] - floor),
                )
                if new < old:
                    distances[other] = new
                    prefetch(data.near, side, other)
                    prefetch(data.prices, side, other)
                    _lift(distances, heap, other, size if old == np.inf else heap[1, other])
                    size += old == np.inf
    return size


@inlined
def _lift(distances: Floats, heap: Ints, site: int, position: int) -> None:
    while position > 0 and distances[heap[0, (position - 1) >> 1]] > distances[site]:
        parent = heap[0, (position - 1) >> 1]
        heap[0, position], heap[1, parent] = parent, position
        position = (position - 1) >> 1
    heap[0, position], heap[1, site] = site, position
