"""Timetables, windows and orders in data frames."""

from datetime import datetime, time, timedelta
from zoneinfo import ZoneInfo

import pandas as pd
import polars as pl
import pytest

from lexitour import LexitourError, Problem


def as_rows(columns):
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


FRAMES = [dict, as_rows, pd.DataFrame, pl.DataFrame]


def legs(zone=None):
    return {
        "from": ["A", "B", "B"],
        "to": ["B", "A", "A"],
        "price": [1, 2, 3],
        "leaves": [datetime(2026, 6, day, 23, tzinfo=zone) for day in (3, 4)] + [None],
        "duration": [timedelta(hours=2), timedelta(hours=1), timedelta(minutes=5)],
    }


@pytest.mark.parametrize("zone", [None, ZoneInfo("Europe/Paris")])
@pytest.mark.parametrize("frame", FRAMES)
def test_a_timetable(frame, zone):
    windows = {"B": "2026-06-04 19:00..20:00"}
    problem = Problem.from_legs(
        frame(legs(zone)), columns={"departs": "leaves"}, start="A", windows=windows
    )
    amounts = [{"time": 120, "departs": 1380}, {"time": 60, "departs": 2820}, {"time": 5}]
    assert [leg[4] for leg in problem.to_dict()["legs"]] == amounts
    assert problem.windows == {"B": (2580, 2640)}
    assert problem._names.moment(1380, 0) == "2026-06-03 23:00" + "+02:00" * bool(zone)


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_a_frame_of_cities_beside_the_legs(frame):
    cities = {"city": ["A", "B", "B"], "group": ["N", "S", "S"], "then": ["S", None, None]}
    cities |= {"a": [None, time(8), time(14)], "b": [None, time(12), time(18)]}
    columns = {"opens": "a", "closes": "b", "before": "then"}
    problem = Problem.from_legs(legs(), groups=frame(cities), columns=columns, start="A")
    assert problem.windows == {"B": ((480, 720), (840, 1080))}
    assert problem.groups_before == (("N", "S"),)


def test_a_fault_names_its_row():
    table = legs() | {"lands": ["01:00", "soon", None]}
    with pytest.raises(LexitourError, match=r'legs\[1\]: column "lands": "soon" is not a time'):
        Problem.from_legs(table, columns={"arrives": "lands"}, start="A")
