"""Every metric as one of four kinds of distance in space."""

import enum
from typing import NamedTuple

import numpy as np

from lexitour.model import metrics
from lexitour.model.arrays import Floats
from lexitour.model.costs import MetricCosts

_UP = 1 - 1e-9  # added before rounding down, this rounds up
_DOWN = 1e-300  # an offset that changes nothing, but has the cost rounded down


class Distance(enum.Enum):
    STRAIGHT = enum.auto()
    TAXI = enum.auto()
    LONGEST_AXIS = enum.auto()
    SPHERE = enum.auto()


class Ruler(NamedTuple):
    """A distance costs `scale * distance + offset`, rounded down if there is an offset."""

    kind: Distance
    scale: float = 1.0
    offset: float = 0.0


RULERS = {
    "euclidean": Ruler(Distance.STRAIGHT),
    "manhattan": Ruler(Distance.TAXI),
    "haversine": Ruler(Distance.SPHERE, metrics.EARTH_RADIUS_KM),
    "EUC_2D": Ruler(Distance.STRAIGHT, 1.0, 0.5),
    "EUC_3D": Ruler(Distance.STRAIGHT, 1.0, 0.5),
    "MAN_2D": Ruler(Distance.TAXI, 1.0, 0.5),
    "MAN_3D": Ruler(Distance.TAXI, 1.0, 0.5),
    "MAX_2D": Ruler(Distance.LONGEST_AXIS, 1.0, 0.5),
    "MAX_3D": Ruler(Distance.LONGEST_AXIS, 1.0, 0.5),
    "CEIL_2D": Ruler(Distance.STRAIGHT, 1.0, _UP),
    "FLOOR_2D": Ruler(Distance.STRAIGHT, 1.0, _DOWN),
    "EXACT_2D": Ruler(Distance.STRAIGHT, 1000.0, 0.5),
    "ATT": Ruler(Distance.STRAIGHT, 0.1**0.5, _UP),
    "GEO": Ruler(Distance.SPHERE, metrics.TSPLIB_RADIUS_KM, 1.0),
    "GEOM": Ruler(Distance.SPHERE, 1000 * metrics.TSPLIB_RADIUS_KM, 1.0),
    "XRAY1": Ruler(Distance.LONGEST_AXIS, 100.0, 0.5),
    "XRAY2": Ruler(Distance.LONGEST_AXIS, 100.0, 0.5),
}


def positions(costs: MetricCosts) -> Floats:
    """The cities' x, y and z, as three rows."""
    points = costs.points
    if RULERS[costs.metric].kind == Distance.SPHERE:
        north, east = (metrics.geo_radians if costs.metric == "GEO" else np.radians)(points).T
        return np.stack((np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)))
    if costs.metric == "XRAY2":
        points = points / (1.25, 1.5, 1.15)
    axes = np.zeros((3, len(points)))
    axes[: points.shape[1]] = points.T
    return axes


def full_turn(metric: str) -> float:
    """After how far the x axis comes round again."""
    return {"XRAY1": 360.0, "XRAY2": 360.0 / 1.25}.get(metric, np.inf)


def marks_on_a_line(costs: MetricCosts) -> tuple[Floats, float]:
    """A mark per city, and a slack: no leg costs less than its ends' marks differ, less that."""
    ruler = RULERS[costs.metric]
    axes = ruler.scale * positions(costs)
    if full_turn(costs.metric) < np.inf:
        axes = axes[1:]  # the two ends of x are neighbours
    # GEO's arc cosine loses half the digits of a short leg, and the square of a tiny one is 0.
    noise = 1e-7 * float(abs(axes).max()) + 1e-150
    rounded_off = {0.5: 0.5, _DOWN: 1.0}.get(ruler.offset, 0.0)  # the other rulers never round down
    return axes[np.ptp(axes, axis=1).argmax()], noise + rounded_off
