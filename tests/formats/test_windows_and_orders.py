"""A city list's opening hours and orders, and windows that are typed as times."""

import logging
from datetime import date, datetime, time

import pytest

import lexitour
from lexitour import LexitourError

HEAD = "City,x,y,Opens,Closes\nA,0,0,,\n"
TIMETABLE = """From,To,Price,Departs,Arrives
A,B,1,2026-06-03 08:00,09:00
B,A,2,2026-06-05 08:00,09:00
"""


@pytest.fixture
def visits(read):
    usual = {"all_columns": True, "start": "A", "speed": 60}
    return lambda text, **options: read(text, **usual | options)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("08:00,17:00", (480, 1020)),
        ("8am,5 pm", (480, 1020)),
        ("08:00,", (480, None)),
        (",17:00", (0, 1020)),
        ("18:00,00:00", (1080, 1440)),
        ("22:00,02:00+1", (1320, 1560)),
        ("480,1020.5", (480, 1020.5)),
        ("08:00-12:00,", (480, 720)),
        ("until 12:00,", (0, 720)),
        ('"08:00-12:00, 14:00-18:00",', ((480, 720), (840, 1080))),
        ("14:00 \N{EN DASH} 18:00 / 8:00 to 12:00,", ((480, 720), (840, 1080))),
        ("14:00,18:00\nB,3,4,08:00,12:00", ((480, 720), (840, 1080))),
        ("14:00,18:00\nB,,,08:00,12:00\nB,,,11:00,14:00", (480, 1080)),
        ("2026-06-03,2026-06-04", (0, 2879)),
        ("2026-06-03 19:00,20:00", (1140, 1200)),
        ("2026-06-03 19:00-20:00,", (1140, 1200)),
        ("2026-06-03T19:00-04:00,", (1140, None)),
        ('"June 3, 2026 19:00-20:00, June 4, 2026 1pm-2pm",', ((1140, 1200), (2220, 2280))),
        ("always,", None),
    ],
)
def test_the_spellings_of_a_window(visits, cells, expected):
    assert visits(f"{HEAD}B,3,4,{cells}\n").windows.get("B") == expected


@pytest.mark.parametrize(
    "headings", ["Earliest,Latest", "Ready time,Due date", "start,end", "Window start,Window end"]
)
def test_the_usual_headings(visits, headings):
    problem = visits(f"id,x,y,{headings}\nA,0,0,0,900\nB,3,4,480,600\n")
    assert problem.windows == {"A": (0, 900), "B": (480, 600)}


def test_hours_in_a_heading_and_a_decimal_comma(visits):
    assert visits("City;x;y;Opens (h);Closes (h)\nA;0;0;8,5;17\n").windows == {"A": (510, 1020)}
    assert visits("City,x,y,Opening hours\nA,0,0,9-17\n").windows == {"A": (540, 1020)}


def test_further_rows_of_a_customer_need_not_repeat_the_first(visits):
    text = (
        "Customer,x,y,Opens,Closes,Stay,Must\nA,0,0,,,0,\nB,3,4,8:00,9:00,30,x\nB,,,10:00,11:00,,"
    )
    problem = visits(text)
    assert (problem.cities, problem.required) == (("A", "B"), ("B",))
    assert problem.city_quantities == {"time": {"B": 30}}
    assert problem.windows == {"B": ((480, 540), (600, 660))}


def test_a_workbooks_cells_with_a_date_beside_them(workbook):
    rows = [["City", "x", "y", "Date", "Opens", "Closes"], ["A", 0, 0, date(2026, 6, 3), time(8)]]
    rows += [["B", 3, 4, date(2026, 6, 4)], ["C", 6, 8, None, None, datetime(2026, 6, 3, 12)]]
    problem = lexitour.read(workbook(one=rows), all_columns=True, start="A", speed=60)
    assert problem.windows == {"A": (480, 1439), "B": (1440, 2879), "C": (0, 720)}


def test_hours_without_a_day_hold_on_each_day_of_a_timetable(visits):
    problem = visits(TIMETABLE, groups="City,Opening hours\nB,09:00-17:00\n", speed=None)
    assert problem.windows == {"B": ((540, 1020), (1980, 2460), (3420, 3900))}


@pytest.mark.parametrize(
    ("window", "expected"),
    [
        ("Fri 19:00..20:00", (4020, 4080)),
        ("Thursday", (1440, 2879)),
        ("5 June 19:00", (4020, 4020)),
        (date(2026, 6, 4), (1440, 2879)),
        ((datetime(2026, 6, 4, 1), None), (1500, None)),
        ([["2026-06-03", "2026-06-03"], "2026-06-05 12:00.."], ((0, 1439), (3600, None))),
        ([5, 6], (5, 6)),
    ],
)
def test_a_window_as_a_keyword(visits, window, expected):
    assert visits(TIMETABLE, speed=None, windows={"B": window}).windows == {"B": expected}


def test_a_keyword_replaces_that_citys_windows_and_finds_the_legs_times(read, visits):
    problem = visits(f"{HEAD}B,3,4,8:00,9:00\nC,1,1,8:00,9:00", windows={"B": "10:00.."})
    assert problem.windows == {"B": (600, None), "C": (480, 540)}
    problem = read("From,To,Price,Duration\nA,B,1,1:30\n", start="A", windows={"B": [5, 6]})
    assert problem.to_dict()["legs"] == [["A", "B", 0, 1, {"time": 90}]]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("17:00,09:00", 'line 3: the window ends at "09:00", before it begins'),
        ("17:00-09:00,", 'line 3: the window ends at "09:00"'),
        ("08:00-12:00,17:00", '"08:00-12:00" is not a time'),
        ("closed,", 'line 3: column "Opens": "closed" is not a time'),
        ("2-5pm,", '"2" may be an hour or minutes'),
        ("03/06/2026,04/06/2026", "line 3: .* may be 3 June or 6 March"),
        ("8:00,9:00\nB,3,5,10:00,11:00", 'line 4: city "B" is already listed elsewhere'),
        ("8:00,9:00\nC,1,1,1026-06-03,9026-06-03\nD,2,2,8:00,9:00", "is a date mistyped"),
    ],
)
def test_a_fault_is_named_with_its_place(visits, cells, message):
    with pytest.raises(LexitourError, match=f"^in.csv, .*{message}"):
        visits(f"{HEAD}B,3,4,{cells}\n")


def test_what_windows_need_is_named(read, visits):
    with pytest.raises(
        LexitourError, match=r"windows need a city .*--start.* and a time .*--speed"
    ):
        read(f"{HEAD}B,3,4,8:00,9:00\n", all_columns=True)
    with pytest.raises(LexitourError, match="may be Friday 2026-06-05 or 2026-06-12"):
        visits(TIMETABLE.replace("06-05", "06-12"), speed=None, windows={"B": "Fri"})
    with pytest.raises(LexitourError, match="has a date, but the other times have none"):
        visits("From,To,km,Departs\nA,B,1,8:00\n", windows={"B": "2026-06-05"})


def test_columns_that_are_not_asked_for_change_nothing(read, caplog):
    caplog.set_level(logging.INFO)
    problem = read("City,x,y,Opens,Closes,Before\nA,0,0,?,?,?\nB,3,4,,,\n")
    assert problem == read("City,x,y\nA,0,0\nB,3,4\n")
    assert '"Opens" as opens, "Closes" as closes and "Before" as before' in caplog.text


def test_bases_serve_every_customer_unless_groups_are_asked_for(read, caplog):
    text, bases = "Customer,Region,x,y\nA,,0,0\nB,N,1,1\nC,N,2,2\nD,S,3,3\n", {"A": [0, 2]}
    assert read(text, bases=bases).visits == 4
    assert "--column group=Region" in caplog.text
    assert read(text, bases=bases, columns={"group": "Region"}).visits == 3
    assert read(text.replace("Region", "Group"), bases=bases).visits == 3


def ordered(read, *cells):
    cities = ["a,N", "b,N", "c,S", '"d, e",S', "f,"]
    rows = (
        f'{city},{at},0,"{cell}"' for at, (city, cell) in enumerate(zip(cities, cells, strict=True))
    )
    problem = read("City,Group,x,y,Before\n" + "\n".join(rows), all_columns=True, closed=False)
    return problem.before, problem.groups_before


def test_an_order_names_cities_and_groups(read, caplog):
    assert ordered(read, "S", "S", "", "-", "") == ((), (("N", "S"),))
    assert ordered(read, "b, c", "d, e", "", "", "N; d, e")[0] == (
        *(("a", "b"), ("a", "c"), ("b", "d, e")),
        *(("f", "a"), ("f", "b"), ("f", "d, e")),
    )
    assert "only some" not in caplog.text
    assert ordered(read, "S", "", "", "", "") == ((("a", "c"), ("a", "d, e")), ())
    assert 'line 2: column "Before": only some cities of group "N" name "S"' in caplog.text


@pytest.mark.parametrize(
    ("cell", "message"),
    [("c, Z", '"Z" is neither a city nor a group'), ("b", "before itself"), ("N", "before itself")],
)
def test_a_fault_in_an_order_is_placed(read, cell, message):
    with pytest.raises(LexitourError, match=f'line 3: column "Before": .*{message}'):
        ordered(read, "", cell, "", "", "")


def test_numbered_cities_in_an_order(read):
    text = "id,x,y,Precedes\n1,0,0,2 3\n2,1,1,3.0\n3,2,2,\n"
    assert read(text, all_columns=True, start=1).before == ((1, 2), (1, 3), (2, 3))
    with pytest.raises(LexitourError, match="give --open or --start"):
        read(text, all_columns=True)


def test_units_and_a_total_are_no_customers(visits):
    problem = visits("Customer,x,y,Stay\n,km,km,min\nA,1,0,5\nB,3,4,10\nTotal,4,4,15\n")
    assert problem.city_quantities == {"time": {"A": 5, "B": 10}}
