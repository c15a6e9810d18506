"""A city list's own columns and the unit of the costs come along with the problem."""

import json
import pickle
from datetime import date, time

import pytest

import lexitour

CITIES = "City,x,y,Phone,Note,\nA,0,0,007,=1+1,\nB,3,4,, ring twice,\n"


def details(problem):
    return problem._details.headings, dict(problem._details.rows)


def test_every_cell_stays_as_typed_through_changes_and_pickling(read):
    rows = {"A": ("A", "0", "0", "007", "=1+1"), "B": ("B", "3", "4", None, " ring twice")}
    problem = read(CITIES, speed=50, budgets={"time": 99})
    for own in (problem, problem.replace(start="B"), pickle.loads(pickle.dumps(problem))):
        assert details(own) == (("City", "x", "y", "Phone", "Note"), rows)


def test_a_workbook_keeps_its_types(workbook):
    row = ["A", 0, 0.5, "007", True, date(2026, 6, 3), time(8, 30)]
    header = ["City", "x", "y", "Code", "Key", "Since", "Lunch"]
    found = details(lexitour.read(workbook(one=[header, row, ["B", 3, 4]])))[1]
    assert found == {"A": tuple(row), "B": ("B", 3, 4, None, None, None, None)}
    assert [*map(type, found["A"][1:5])] == [int, float, str, bool]


@pytest.mark.parametrize("text", ["from,to,cost\n1,x,5\nx,1,5", '{"legs": [[1, "x", 5]]}'])
def test_a_groups_file_is_under_the_problems_labels(read, text):
    problem = read(text, groups="city,group,Phone\n1,N,007\n")
    assert details(problem) == (("city", "group", "Phone"), {problem.cities[0]: ("1", "N", "007")})


def test_a_groups_file_adds_its_columns(read):
    headings, rows = details(read(CITIES, groups="city,group\nB,N\n"))
    assert (headings[4:], rows["A"][5:], rows["B"][5:]) == (("Note", "group"), (None,), ("N",))


def test_a_map_gives_its_properties(read):
    point = {"type": "Point", "coordinates": [1, 2]}
    feature = {"type": "Feature", "geometry": point, "properties": {"name": "A", "seats": 4}}
    assert details(read(json.dumps(feature))) == (("name", "seats"), {"A": ("A", 4)})


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("from,to,Price (EUR)\na,b,1", "EUR"),
        ("from,to,cost\na,b,690.84 EUR", "EUR"),
        ("from,to,price,currency\na,b,1,chf", "CHF"),
        ("from,to,Price (net)\na,b,1", None),
        (",a,b\na,,12 km\nb,9 km,", "km"),
        ("city,lat,lon\na,1,2", "km"),
        ("city,X (mm),Y (mm)\na,1,2", "mm"),
        ("from,to,cost\na,b,1", None),
    ],
)
def test_the_unit_of_the_costs(read, text, unit):
    assert read(text).units.get("cost") == unit
