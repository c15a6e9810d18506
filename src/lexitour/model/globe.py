"""Where on the globe a problem's cities lie."""

from typing import TYPE_CHECKING

import numpy as np

from lexitour.model.arrays import Floats
from lexitour.model.errors import LexitourError

if TYPE_CHECKING:
    from lexitour.model.problem import Problem

_LATITUDE_FIRST = ("haversine", "GEO", "GEOM")


def degrees_of(problem: "Problem") -> Floats | None:
    """Per city, its longitude and latitude; None unless the coordinates are known to be those."""
    if problem.coordinates is None:
        return None
    points = problem.coordinates[:, :2]
    if problem.metric == "GEO":  # DDD.MM: degrees and minutes
        points = np.trunc(points) + (points - np.trunc(points)) * 5 / 3
    if problem.metric in _LATITUDE_FIRST:
        points = points[:, ::-1]
    elif not problem._network.in_degrees:
        return None
    east, north = points.T
    if np.abs(north).max() > 90:
        return None
    return np.column_stack((np.where(np.abs(east) > 180, (east + 180) % 360 - 180, east), north))


def require_degrees(problem: "Problem") -> Floats:
    if (degrees := degrees_of(problem)) is None:
        has = "none" if problem.coordinates is None else "only coordinates in a plane"
        raise LexitourError(
            f"this format needs latitudes and longitudes, and the problem has {has}; "
            "give a city list with the columns lat and lon, or the metric haversine"
        )
    return degrees
