"""Which of a timetable's departures a cell of a plan names."""

import math
from collections.abc import Mapping
from datetime import datetime, timedelta

import numpy as np

from lexitour.formats.tables.grid import Typed
from lexitour.model.arrays import Longs
from lexitour.model.errors import LexitourError
from lexitour.model.inputs.durations import minutes
from lexitour.model.labels import Label
from lexitour.model.problem import Problem
from lexitour.model.shape import NONE
from lexitour.model.wording import shown

SAME_MOMENT = 1 / 60  # in minutes; a workbook keeps no finer times


def has_timetable(problem: Problem) -> bool:
    return problem._shape.clock is not None and problem._shape.clock.departures is not None


def ways_of(problem: Problem, leg: Mapping[str, Label | None]) -> tuple[int, int, Longs] | None:
    """Its tail, its head, and the ways of its mode between them; None if a label is unknown."""
    network, costs = problem._network, problem._shape.amounts["cost"].on_legs
    assert costs is not None
    tail, head = network.cities.find([str(leg["from"]), str(leg["to"])])
    is_stated = leg.get("mode") is not None
    mode = network.modes.find([str(leg["mode"])])[0] if is_stated else 0
    if NONE in (tail, head, mode):
        return None
    ways = np.arange(mode, costs.mode_count, len(problem.modes) if is_stated else 1)
    return tail, head, ways[costs.lookup(tail, head, ways) < np.inf]


def departure_in(problem: Problem, leg: Mapping[str, Label | None], text: str, place: str) -> float:
    """The leg's departure that the cell names, or else the moment that it names; or infinity."""
    clock, calendar = problem._shape.clock, problem._names.calendar
    if clock is None or not text.strip() or (found := ways_of(problem, leg)) is None:
        return math.inf
    city, candidates = found[0], []
    departures = [moment for moment in clock.departs(*found).tolist() if moment < math.inf] or [0.0]
    for moment in departures:
        if text.strip() == calendar.text(moment, city) and not isinstance(text, Typed):
            return float(moment)
        if not math.isnan(later := _minutes_after(calendar.value(moment, city), text)):
            candidates.append((abs(later), moment + later, moment))
    if not candidates:
        example = calendar.text(departures[0], city)
        raise LexitourError(f"{place}: the departure {shown(text)} is no time such as {example}")
    apart, stated, nearest = min(candidates)
    slack = SAME_MOMENT if calendar.format else 1e-14 * abs(nearest)
    return float(nearest if apart <= slack else stated)


def amount_in(text: str) -> float:
    """A workbook's number, or a length of time in minutes; else NaN."""
    amount = float(text) if isinstance(text, Typed) else minutes(text)
    return math.nan if amount is None else amount


def _minutes_after(value: datetime | timedelta | float, text: str) -> float:
    if isinstance(value, timedelta):
        return amount_in(text) - value.total_seconds() / 60
    if not isinstance(value, datetime):
        return amount_in(text) - value
    try:
        stated = datetime.fromisoformat(text.strip())
    except ValueError:
        return math.nan
    if stated.tzinfo is None or value.tzinfo is None:
        stated, value = stated.replace(tzinfo=None), value.replace(tzinfo=None)
    return (stated - value).total_seconds() / 60
