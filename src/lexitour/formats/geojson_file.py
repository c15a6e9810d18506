"""A plan as GeoJSON (RFC 7946): a point for each stop, and a line for each leg."""

import json
import math
from collections.abc import Iterator, Sequence
from datetime import date, time, timedelta
from itertools import pairwise
from typing import Any

from lexitour.model.globe import require_degrees
from lexitour.model.problem import Problem
from lexitour.model.result import Result, Tour
from lexitour.model.stop_rows import (
    MOMENTS,
    groups_by_city,
    positions_in,
    stop_record,
    stop_rows,
)

Position = list[float]


def geojson_pieces(problem: Problem, result: Result) -> Iterator[str]:
    """A feature to a line."""
    name = f'"name": {_json(problem.name)}, ' if problem.name else ""
    yield f'{{"type": "FeatureCollection", {name}"features": ['
    for at, (geometry, properties) in enumerate(_features(problem, result.tours)):
        feature = {"type": "Feature", "geometry": geometry, "properties": properties}
        yield f"{',' * bool(at)}\n{_json(feature)}"
    yield "\n]}\n"


def _features(problem: Problem, tours: Sequence[Tour]) -> Iterator[tuple[Any, dict[str, Any]]]:
    degrees, groups = require_degrees(problem), groups_by_city(problem)
    has_zones = problem._names.calendar.zone is not None
    for salesman, tour in enumerate(tours, 1):
        rows = stop_rows(problem, tour)
        records = [stop_record(problem, salesman, row, groups) for row in rows]
        for row, record in zip(rows, records, strict=True):
            for name in MOMENTS if tour.schedule else ():
                # ISO 8601 has no time without a date, and a local one would lack its zone.
                if isinstance(record[name], timedelta) or (has_zones and record[name]):
                    record[name] = problem._names.moment(getattr(row.times, name), row.position)
        for row, record in zip(rows[: len(tour.cities)], records, strict=False):
            point = {"type": "Point", "coordinates": degrees[row.position].tolist()}
            yield point, {name: _plain(value) for name, value in record.items()}
        for number, leg in enumerate(tour.legs, 1):
            facts: dict[str, Any] = {"salesman": salesman, "leg": number, "from": leg.origin}
            facts |= {"to": leg.destination, "mode": leg.mode, "cost": leg.cost}
            if tour.schedule:
                facts["leave"] = _plain(records[number - 1]["leave"])
                facts["arrive"] = _plain(records[number]["arrive"])
            facts |= {"quantity " * (name in facts) + name: x for name, x in leg.quantities.items()}
            cities = [leg.origin, *(step.destination for step in leg.via or (leg,))]
            yield _line(degrees[positions_in(problem._network.cities, cities)].tolist()), facts


def _line(positions: list[Position]) -> dict[str, Any]:
    """The shorter way round the globe, cut where that crosses the antimeridian (section 3.1.9)."""
    parts = [[positions[0]]]
    for (east, north), (next_east, next_north) in pairwise(positions):
        if abs(next_east - east) > 180:
            edge = math.copysign(180, east)
            span = next_east + 2 * edge - east
            crossing = north + (next_north - north) * ((edge - east) / span if span else 0)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([next_east, next_north])
    parts = [part for part in parts if part.count(part[0]) < len(part)] or parts[:1]
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts}


def _plain(value: object) -> object:
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value if value is None or isinstance(value, str | int | float) else str(value)


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)
