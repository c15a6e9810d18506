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


CUSTOMERS = {
    "name": ["A", "B", "B", "C"],
    "x": [0, 3, None, 6],
    "y": [0, 4, None, 8],
    "Opens": ["08:00", "09:00", "14:00", None],
    "Closes": ["18:00", "12:00", "15:00", None],
    "Stay": [0, 30, None, 10],
    "Before": [None, "C", None, None],
    "Phone": ["007", None, None, "=1"],
}


@pytest.mark.parametrize("frame", FRAMES[1:])
def test_all_columns_of_a_frame_of_points(frame):
    tariffs = {"van": {"cost": [0, 1], "time": [0, 1.2]}}
    problem = Problem.from_coordinates(
        frame(CUSTOMERS), all_columns=True, start="A", tariffs=tariffs
    )
    assert problem.windows == {"A": (480, 1080), "B": ((540, 720), (840, 900))}
    assert problem.city_quantities == {"time": {"B": 30, "C": 10}}
    assert problem.before == (("B", "C"),)
    assert problem._details.headings == tuple(CUSTOMERS)
    assert problem._details.rows["C"] == ("C", 6, 8, None, None, 10, None, "=1")


def test_all_columns_of_legs_and_the_order_of_dates():
    table = {"from": ["A"], "to": ["B"], "cost": [1], "dep": ["03/06/2026 8:00"], "arr": ["9:00"]}
    problem = Problem.from_legs(table, all_columns=True, dates="month-first", start="A")
    assert problem.calendar["zero"] == "2026-03-06"


@pytest.mark.parametrize("make", [Problem.from_legs, lambda rows, **own: Problem(legs=rows, **own)])
def test_a_frame_of_groups_keeps_its_columns_as_they_were(make):
    cities = pd.DataFrame({"city": ["B", "A"], "group": ["N", "S"], "phone": ["007", None]})
    problem = make([("A", "B", 1)], groups=cities)
    cities.loc[0, "phone"] = "changed"
    assert dict(problem._details.rows) == {"A": ("A", "S", None), "B": ("B", "N", "007")}
