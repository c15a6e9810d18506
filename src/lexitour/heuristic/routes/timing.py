"""The clock along one leg and at one stop, forwards and backwards.

What comes too late goes back in time, and is charged for it: the time warp of Nagata, Bräysy and
Dullaert (2010). So one late stop does not make all that follow it late.
"""

import math

from lexitour.heuristic.routes.data import RouteData, distance, rows_between
from lexitour.heuristic.routes.plan import Plan
from lexitour.jit.decorators import inlined, subroutine


@inlined
def duration(data: RouteData, row: int, length: float) -> float:
    way, column = data.way_of[row], data.flags.time_column
    value = data.values[row, column - 1] if column else length
    return float(data.durations[way, 0] + data.durations[way, 1] * value)


@inlined
def has_departure(data: RouteData, row: int) -> bool:
    return len(data.departures) > 0 and bool(data.departures[row, 0] < math.inf)


@inlined
def depart(data: RouteData, row: int, ready: float) -> tuple[float, float]:
    """When a leg leaves, and by how much it is missed."""
    if has_departure(data, row):
        return data.departures[row, 0], max(ready - data.departures[row, 1], 0.0)
    return ready, 0.0


@subroutine
def begin_stay(data: RouteData, stop: int, arrival: float) -> tuple[float, float]:
    """When it begins, and how late the arrival is. At a depot, the tour ends."""
    hours = data.hours[stop]
    if data.places[stop].is_depot:
        return arrival, max(arrival - hours.due, 0.0)
    window = hours.first
    while window < hours.end - 1 and data.windows[window, 1] < arrival:
        window += 1
    opens, closes = data.windows[window, 0], data.windows[window, 1]
    return min(max(arrival, opens), closes), max(arrival - closes, 0.0)


@subroutine
def last_arrival(data: RouteData, stop: int, ready: float) -> float:
    """After which a stay cannot be over by `ready`, or is over later than it must be."""
    hours = data.hours[stop]
    begin, window = ready - hours.stay, hours.end - 1
    while window > hours.first and data.windows[window, 0] > begin:
        window -= 1
    return float(max(min(begin, data.windows[window, 1]), data.windows[window, 0]))


@subroutine
def soonest_arrival(
    data: RouteData, plan: Plan, tail: int, head: int, ready: float
) -> tuple[float, float]:
    """By any way, and by how much its departure is missed, which is as little as can be."""
    start, end = rows_between(data, tail, head)
    length, soonest, least = distance(data, tail, head), math.inf, math.inf
    for row in range(start, end):
        leaves, missed = depart(data, row, ready)
        arrival = leaves + duration(data, row, length)
        if missed < least or (missed == least and arrival < soonest):
            soonest, least = arrival, missed
    plan.state.work += 4 + end - start
    return soonest, least


@subroutine
def last_departure(data: RouteData, plan: Plan, tail: int, head: int, due: float) -> float:
    """By any way that arrives by `due`, or failing that, by the one that arrives first."""
    start, end = rows_between(data, tail, head)
    length, last, least = distance(data, tail, head), -math.inf, math.inf
    for row in range(start, end):
        takes = duration(data, row, length)
        leaves, late = due - takes, 0.0
        if has_departure(data, row):
            leaves, late = data.departures[row, 1], max(data.departures[row, 0] + takes - due, 0.0)
        if late < least or (late == least and leaves > last):
            last, least = leaves, late
    plan.state.work += 4 + end - start
    return last
