"""When a list's legs leave and how long they take, from their departures and arrivals."""

from collections.abc import Callable, Collection

import numpy as np

from lexitour.model.arrays import Flags, Floats
from lexitour.model.inputs.clock_headings import TIMETABLE_ROLES
from lexitour.model.inputs.moment_columns import MomentColumns, TextColumn, Times
from lexitour.model.inputs.moment_text import DAY, Kind
from lexitour.model.inputs.timeline import Places, Timeline
from lexitour.model.wording import amount_text

NO_TIME = "the leg has neither an arrival nor a time; give one, or write 0"

_ROUNDING = 1  # minute, by which a duration may differ from the times at its two ends


def leg_times(
    timeline: Timeline,
    roles: Collection[str],
    column: Callable[[str], TextColumn],
    places: list[Places],
    minutes: Floats,
) -> tuple[Floats, Floats]:
    """Per leg its instant, infinite if it leaves at any time, and its minutes, NaN if unknown.

    `column` gives that of any of the `roles`, `places` are the legs' two ends, and `minutes` is
    what a column of durations says.
    """
    columns = [MomentColumns.of(role, roles, column) for role in TIMETABLE_ROLES if role in roles]
    departs, *others = timeline.read(columns)
    departs, *others = timeline.settle([departs, *(_in_its_week(own, departs) for own in others)])
    timeline.drop_idle_zones([departs, *others])
    if timeline.kind > Kind.CLOCK:
        lacks_day = (departs.kinds > Kind.BLANK) & (departs.kinds <= Kind.CLOCK)
        departs.refuse(lacks_day, "names no day, although other times do")
    arrivals = [_on_its_day(own, departs) for own in others]
    timeline.learn_zones(list(zip([departs, *arrivals], places, strict=False)))
    leaving = timeline.instants(departs, places[0], is_strict=True)
    for typed, arrives in zip(others, arrivals, strict=True):
        typed.refuse((typed.kinds > Kind.BLANK) & np.isnan(leaving), "has no departure beside it")
        taken = _minutes_until(timeline, typed, arrives, places[1], leaving, minutes)
        minutes = np.where(np.isnan(taken), minutes, taken)
    return np.where(np.isnan(leaving), np.inf, leaving), minutes


def _is_time_of_day(arrives: Times) -> Flags:
    return np.asarray((arrives.kinds == Kind.CLOCK) & (arrives.seconds < DAY))


def _in_its_week(arrives: Times, departs: Times) -> Times:
    """The Monday after a Sunday is in the next."""
    are_weekdays = (arrives.kinds == Kind.WEEKDAY) & (departs.kinds == Kind.WEEKDAY)
    return arrives._replace(days=arrives.days + 7 * (are_weekdays & (arrives.days < departs.days)))


def _on_its_day(arrives: Times, departs: Times) -> Times:
    """One without a day is on that of its departure, or after midnight if it would be earlier."""
    later = np.maximum(np.ceil((departs.seconds - arrives.seconds) / DAY), 0)
    lacks_day = (arrives.kinds == Kind.CLOCK) & (departs.kinds > Kind.CLOCK)
    return arrives._replace(
        kinds=np.where(lacks_day, departs.kinds, arrives.kinds),
        days=np.where(lacks_day, departs.days, arrives.days),
        seconds=arrives.seconds + DAY * later * _is_time_of_day(arrives),
    )


def _minutes_until(
    timeline: Timeline, typed: Times, arrives: Times, at: Places, leaving: Floats, stated: Floats
) -> Floats:
    taken = timeline.instants(arrives, at) - leaving
    # Zones, or a duration of more than a day, may put it on another day after all.
    days = np.where(np.isnan(stated), np.ceil(-taken / DAY), np.rint((60 * stated - taken) / DAY))
    days = np.where(_is_time_of_day(typed), days, 0)
    arrives = arrives._replace(seconds=arrives.seconds + DAY * days)
    taken = np.round((timeline.instants(arrives, at, is_strict=True) - leaving) / 60, 9)
    if (differs := np.abs(taken - stated) > _ROUNDING).any():
        row = differs.argmax()
        one, other = (amount_text(own[row], "min") for own in (taken, stated))
        typed.refuse(
            differs,
            f"is {one} after the departure, but the leg's time is {other}; give the cities' "
            "time zones, or leave one column out with --column time= or --column arrives=",
        )
    typed.refuse(taken < 0, "is before the leg's departure")
    return taken
