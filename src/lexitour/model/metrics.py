"""Distances between points. The upper-case metrics round exactly as TSPLIB does."""

from collections.abc import Callable

import numpy as np

from lexitour.model.arrays import Floats

EARTH_RADIUS_KM = 6371.0088
TSPLIB_RADIUS_KM = 6378.388
TSPLIB_PI = 3.141592
"""The published optima of GEO instances depend on this short value."""


def _nearest(values: Floats) -> Floats:
    """Halves round up, unlike NumPy's."""
    return np.floor(values + 0.5)


def _squared(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.square(a - b).sum(axis=-1))


def _euclidean(a: Floats, b: Floats) -> Floats:
    return np.sqrt(_squared(a, b))


def _manhattan(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.abs(a - b).sum(axis=-1))


def _maximum(a: Floats, b: Floats) -> Floats:
    return _nearest(np.abs(a - b).max(axis=-1))


def _haversine(a: Floats, b: Floats) -> Floats:
    a, b = np.radians(a), np.radians(b)
    halves = np.square(np.sin((a - b) / 2))
    share = halves[..., 0] + np.cos(a[..., 0]) * np.cos(b[..., 0]) * halves[..., 1]
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(share, 1.0))))


def geo_radians(points: Floats) -> Floats:
    """GEO's DDD.MM, degrees and minutes, as radians."""
    # TSPLIB's text rounds the degrees, but its optima were computed by truncating them.
    degrees = np.trunc(points)
    return np.asarray(TSPLIB_PI * (degrees + 5.0 * (points - degrees) / 3.0) / 180.0)


def _geo(a: Floats, b: Floats) -> Floats:
    a, b = geo_radians(a), geo_radians(b)
    across = np.cos(a[..., 1] - b[..., 1])
    apart, together = np.cos(a[..., 0] - b[..., 0]), np.cos(a[..., 0] + b[..., 0])
    cosine = 0.5 * ((1.0 + across) * apart - (1.0 - across) * together)
    return np.asarray(np.floor(TSPLIB_RADIUS_KM * np.arccos(np.clip(cosine, -1.0, 1.0)) + 1.0))


def _geom(a: Floats, b: Floats) -> Floats:
    a, b = np.pi * (a / 180.0), np.pi * (b / 180.0)
    north_a, north_b, across = a[..., 0], b[..., 0], a[..., 1] - b[..., 1]
    sine, cosine = np.square(np.sin(across / 2)), np.square(np.cos(across / 2))
    east = np.cos(north_b) * np.sin(across)
    north = np.sin(north_a + north_b) * sine - np.sin(north_a - north_b) * cosine
    up = np.cos(north_a - north_b) * cosine - np.cos(north_a + north_b) * sine
    angle = np.arctan2(np.sqrt(east * east + north * north), up)
    return np.asarray(np.floor(6378388.0 * angle + 1.0))


def _xray(a: Floats, b: Floats, speeds: tuple[float, float, float]) -> Floats:
    """Hundredths of the time that the slowest of three motors takes; the first turns freely."""
    turns = np.abs(a - b)
    turns[..., 0] = np.minimum(turns[..., 0], np.abs(turns[..., 0] - 360.0))
    return _nearest(100.0 * (turns / speeds).max(axis=-1))


_DISTANCES: dict[str, Callable[[Floats, Floats], Floats]] = {
    "euclidean": _euclidean,
    "manhattan": _manhattan,
    "haversine": _haversine,
    "EUC_2D": lambda a, b: _nearest(_euclidean(a, b)),
    "EUC_3D": lambda a, b: _nearest(_euclidean(a, b)),
    "MAN_2D": lambda a, b: _nearest(_manhattan(a, b)),
    "MAN_3D": lambda a, b: _nearest(_manhattan(a, b)),
    "MAX_2D": _maximum,
    "MAX_3D": _maximum,
    "CEIL_2D": lambda a, b: np.ceil(_euclidean(a, b)),
    "FLOOR_2D": lambda a, b: np.floor(_euclidean(a, b)),
    "EXACT_2D": lambda a, b: _nearest(1000.0 * _euclidean(a, b)),  # in thousandths, as LKH has it
    "ATT": lambda a, b: np.ceil(np.sqrt(_squared(a, b) / 10.0)),
    "GEO": _geo,
    "GEOM": _geom,
    "XRAY1": lambda a, b: _xray(a, b, (1.0, 1.0, 1.0)),
    "XRAY2": lambda a, b: _xray(a, b, (1.25, 1.5, 1.15)),
}

METRICS = tuple(_DISTANCES)

_HALF_WAY_ROUND = {"haversine": 20_016.0, "GEO": 20_040.0, "GEOM": 20_038_298.0}


def distances(metric: str, a: Floats, b: Floats) -> Floats:
    """From the points `a` to the points `b`, coordinates along the last axis, broadcasting."""
    return _DISTANCES[metric](a, b)


def dimensions(metric: str) -> tuple[int, ...]:
    """How many coordinates a point may have."""
    if metric in ("euclidean", "manhattan"):
        return (2, 3)
    return (3,) if metric.endswith("3D") or metric.startswith("XRAY") else (2,)


def farthest(metric: str, points: Floats) -> float:
    """A distance that no two of the points exceed."""
    if metric in _HALF_WAY_ROUND:
        return _HALF_WAY_ROUND[metric]
    low, high = points.min(axis=0), points.max(axis=0)
    with np.errstate(over="ignore"):
        if metric.startswith("XRAY"):
            return float(100.0 * _maximum(low, high) + 100.0)
        return float(distances(metric, low, high))
