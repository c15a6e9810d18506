"""A plan as GPX 1.1: a route for each tour, and a waypoint for each city that it visits."""

from collections.abc import Iterator
from typing import Any

from gpxpy.gpx import GPX, GPXRoute, GPXRoutePoint, GPXWaypoint

from lexitour.model.globe import require_degrees
from lexitour.model.labels import Label
from lexitour.model.problem import Problem
from lexitour.model.result import Result
from lexitour.model.stop_rows import MOMENTS, StopRow, details_of, positions_in, stop_rows
from lexitour.report.itinerary import moment_text
from lexitour.report.layout import printable
from lexitour.report.measures import totals_of, totals_text
from lexitour.report.team import is_team, tour_name
from lexitour.report.wording import has_modes, headline, title_of


def gpx_text(problem: Problem, result: Result) -> str:
    degrees, document = require_degrees(problem), GPX()
    document.creator = "lexitour"
    document.name = printable(title_of(problem))
    document.description = printable(headline(problem, result))

    def place(city: Label) -> dict[str, Any]:
        east, north = degrees[positions_in(problem._network.cities, [city])[0]].tolist()
        east = -east if east == 180 else east  # the schema stops short of it
        return {"latitude": north, "longitude": east, "name": printable(city)}

    waypoints: dict[Label, GPXWaypoint] = {}
    for number, tour in enumerate(result.tours, 1):
        name = tour_name(problem, number, tour) if is_team(problem) else title_of(problem)
        route = GPXRoute(printable(name), printable(totals_text(problem, totals_of(tour))), number)
        for row in stop_rows(problem, tour):
            passed = row.leg.via[1:] if row.leg else ()
            route.points += [GPXRoutePoint(**place(step.origin), type="passed") for step in passed]
            words = printable(", ".join(_arrival(problem, row)))
            route.points.append(GPXRoutePoint(**place(row.city), description=words or None))
            if row.city not in waypoints:
                words = printable("; ".join(_details(problem, row.city)))
                waypoints[row.city] = GPXWaypoint(**place(row.city), description=words or None)
        document.routes.append(route)
    document.waypoints = list(waypoints.values())
    return document.to_xml(version="1.1") + "\n"


def _arrival(problem: Problem, row: StopRow) -> Iterator[str]:
    if row.leg and has_modes(problem):
        yield f"by {row.leg.mode}"
    for name in MOMENTS:
        if (moment := getattr(row.times, name)) is not None and (
            name != "begin" or row.times.wait_to_begin
        ):
            yield f"{name} {moment_text(problem, moment, row.position)}"


def _details(problem: Problem, city: Label) -> Iterator[str]:
    for heading, cell in zip(problem._details.headings, details_of(problem, city), strict=True):
        if cell is not None:
            is_whole = isinstance(cell, float) and cell.is_integer()
            yield f"{heading}: {f'{cell:.0f}' if is_whole else cell}"
