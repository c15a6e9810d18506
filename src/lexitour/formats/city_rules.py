"""The windows and orders that join a problem once it has its times: columns and typed times."""

import logging
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from lexitour.model.amount_fields import DEPARTS
from lexitour.model.errors import LexitourError, naming
from lexitour.model.inputs.opening_hours import Openings, typed_openings, windows_of
from lexitour.model.inputs.precedences import Precedences
from lexitour.model.inputs.timeline import Timeline
from lexitour.model.inputs.units import factor_between
from lexitour.model.labels import Labels, text_of
from lexitour.model.problem import Problem

if TYPE_CHECKING:
    from lexitour.formats.tables.city_list import CityList

log = logging.getLogger(__name__)


def order_fields(problem: Problem, lists: Sequence["CityList"]) -> dict[str, Any]:
    """The problem's pairs, with those under `before` in the lists."""
    if not (ordered := [own for own in lists if "before" in own.table.further.roles]):
        return {}
    pairs = Precedences(Labels("city", problem.cities), problem.groups)
    for own in ordered:
        own.visits().add_order_to(pairs)
    if (fields := pairs.fields(problem)) and problem._shape.is_ring:
        cause = "an order needs a first city; give --open or --start CITY"
        raise LexitourError(
            f"{ordered[0].table.header_place}: {cause}, or --column before= for none"
        )
    return fields


def window_fields(
    problem: Problem, lists: Sequence["CityList"], given: Any, dates: str | None, source: str
) -> dict[str, Any]:
    """The problem's windows, with those of the lists and then the `given` ones, city by city."""
    with naming(source):
        in_numbers, typed = typed_openings({} if given is None else given)
    listed = [rows for own in lists if (rows := own.visits().openings())]
    if not hasattr(in_numbers, "items"):
        return {"windows": in_numbers}  # which the problem refuses
    fields: dict[str, Any] = {}
    windows = {text_of(city): own for city, own in problem.windows.items()}
    if sources := [*listed, *([typed] if typed else [])]:
        timeline = _timeline(problem, lists, dates)
        found = windows_of(timeline, sources, _last_moment(problem))
        windows |= {_text(problem, city): own for city, own in found.items()}
        if found:
            _require_clock(problem, sources, bool(listed), source)
            fields = _calendar_fields(problem, timeline)
    if not (sources or in_numbers):
        return {}
    windows |= {_text(problem, city): own for city, own in in_numbers.items()}
    return fields | {"windows": windows or None}


def _text(problem: Problem, city: Any) -> Any:
    """One key for a city, by whatever name. What is no city is left for the problem to refuse."""
    if not isinstance(city, str | int):
        return city
    at = problem._network.cities.find([city])[0]
    return city if at < 0 else text_of(problem.cities[at])


def _timeline(problem: Problem, lists: Sequence["CityList"], dates: str | None) -> Timeline:
    if problem.calendar is not None:
        return Timeline.of(problem._names.calendar, problem.cities, dates)
    if problem._shape.clock is not None:  # Its moments are numbers, which have no date or zone.
        return Timeline(dates, zero=0)
    home = next((text_of(problem.cities[city]) for city in problem._shape.homes), None)
    return Timeline(dates, home, {k: v for own in lists for k, v in own.visits().zones().items()})


def _last_moment(problem: Problem) -> float:
    """The last that its timetable or its windows name."""
    if (clock := problem._shape.clock) is None:
        return 0
    moments = [clock.opens, clock.closes]
    if (table := problem._network.table) is not None and DEPARTS in table.amounts:
        moments.append(table.amounts[DEPARTS] + table.amounts["time"])
    return max(float(own[np.isfinite(own)].max(initial=0)) for own in moments)


def _require_clock(problem: Problem, sources: list[Openings], is_listed: bool, source: str) -> None:
    time, lacking = problem._shape.amounts.get("time"), []
    if not problem._shape.homes:
        lacking.append("a city where the tour begins (--start or --base)")
    if time is None or time.on_legs is None:
        lacking.append("a time for each leg (--speed, or --column time=NAME)")
    elif is_listed and factor_between(unit := problem.units.get("time", "min"), "min") != 1:
        lacking.append(f"the legs' times in minutes, not in {unit}")
    if lacking:
        column = sources[0].opens.main
        others = "; to leave them out, give --column opens= --column closes=" * is_listed
        place = column.place(0) if is_listed else source
        raise LexitourError(f"{place}: windows need {' and '.join(lacking)}{others}")


def _calendar_fields(problem: Problem, timeline: Timeline) -> dict[str, Any]:
    if (calendar := timeline.calendar()) is None:
        return {}
    if problem.calendar is not None:
        has_zones = "zones" in calendar and "zones" in problem.calendar
        return {"calendar": {**problem.calendar, "zones": calendar["zones"]}} if has_zones else {}
    if "time" not in problem.units:
        log.warning("the problem's times have no unit, and are taken as minutes")
    return {"calendar": calendar, "units": {"time": "min", **problem.units}}


def note_beginning(problem: Problem, source: str) -> None:
    """Waiting counts as time, so it matters when a tour is taken to begin."""
    clock, homes = problem._shape.clock, problem._shape.homes
    if clock is None or problem.calendar is None:
        return
    for home in [city for city in homes if not np.isfinite(clock.earliest[city])][:1]:
        begins, city = problem._names.moment(0, home), problem.cities[home]
        advice = f'--window "{city}=TIME.." sets another time'
        log.info("%s: the clock starts at %s; %s", source, begins, advice)
