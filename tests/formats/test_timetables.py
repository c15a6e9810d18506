"""Departures and arrivals as people write them."""

import logging
import pickle
from datetime import date, datetime, time, timedelta

import pytest

import lexitour
from lexitour import LexitourError, Problem

HEAD = "From,To,Price,Departs,Arrives\n"


def times(problem):
    """Each leg's departure and minutes, by its price."""
    legs = sorted(problem.to_dict()["legs"], key=lambda leg: leg[3])
    return [(leg[4].get("departs"), leg[4]["time"]) for leg in legs]


def shown(problem, moment, city):
    return problem._names.moment(moment, problem.cities.index(city))


@pytest.fixture
def timetable(read):
    return lambda text, **options: read(text, **{"all_columns": True, "start": "A"} | options)


@pytest.mark.parametrize(
    ("departs", "arrives", "expected"),
    [
        ("08:30", "10:00", (510, 90)),
        ("8:30", "9:05", (510, 35)),
        ("08:30:30", "08:31:00", (510.5, 0.5)),
        ("8:30 PM", "12:15 AM", (1230, 225)),
        ("8h30", "10h15", (510, 105)),
        ("23:10", "06:00", (1390, 410)),
        ("2026-06-03 14:05", "2026-06-04 15:00", (845, 1495)),
        ("2026-06-03T23:05", "2026-06-04T01:00", (1385, 115)),
        ("13/06/2026 14:05", "13/06/2026 15:00", (845, 55)),
        ("6/13/2026 2:05 PM", "6/14/2026 2:05 PM", (845, 1440)),
        ("03.06.2026 14:05", "03.06.2026 15:00", (845, 55)),
        ("Wed 3 Jun 2026 14:05", "Thu 4 Jun 2026 01:00", (845, 655)),
        ("June 3, 2026 at 2:05 PM", "June 3, 2026 at 3:00 PM", (845, 55)),
        ("Fri 22:00", "Sat 06:00", (1320, 480)),
        ("Day 2 22:00", "Day 4 06:00", (1320, 1920)),
        ("2026-06-03T18:00-04:00", "2026-06-04T07:30+02:00", (1080, 450)),
        ("2026-06-03 18:00 EDT", "2026-06-04 07:30 CEST", (1080, 450)),
        ("10:00 UTC+2", "12:30 UTC-4", (600, 510)),
        ("1 h 20 min", "100 h", (80, 5920)),
        ("510", "600", (510, 90)),
    ],
)
def test_times_are_held_as_minutes_and_shown_as_typed(timetable, departs, arrives, expected):
    problem = timetable(f'{HEAD}A,B,1,"{departs}","{arrives}"\n')
    assert times(problem) == [expected]
    for own in (Problem.from_dict(problem.to_dict()), pickle.loads(pickle.dumps(problem))):
        assert shown(own.replace(visits=2), expected[0], "A") == departs
        assert shown(own, sum(expected), "B").removesuffix(" (+1 d)") == arrives


@pytest.mark.parametrize(
    ("departs", "arrives", "expected"),
    [
        ("23:10", "25:30", (1390, 140)),
        ("08:00", "09:00+1", (480, 1500)),
        ("08:00", "09:00 (+2 d)", (480, 2940)),
        ("0830", "0915", (510, 45)),
        ("08.30", "09.15", (510, 45)),
        ("8.30 Uhr", "9 Uhr", (510, 30)),
        ("Sun 23:00", "Mon 06:00", (1380, 420)),
        ("noon", "midnight", (720, 720)),
        ("8am", "1.30 p.m.", (480, 330)),
        ("2026-06-03 23:00", "06:00", (1380, 420)),
        ("2026-06-03 23:00", "4 Jun 06:00", (1380, 420)),
        ("2026-06-03T23:00:00.000Z", "2026-06-04T01:00:00+0100", (1380, 60)),
        # The clocks go forward in this night.
        ("2026-03-28 23:00 Europe/Paris", "06:00 Europe/Paris", (1380, 360)),
        # Across the date line, it lands on the day before.
        ("2026-06-03 00:30 +12:00", "11:00 -10:00", (30, 510)),
    ],
)
def test_further_spellings(timetable, departs, arrives, expected):
    assert times(timetable(f"{HEAD}A,B,1,{departs},{arrives}\n")) == [expected]


DATED = """Date,From,To,Transport,Price,Departure time,Arrival time
03/06/2026,A,B,train,1,22:00,06:00
13/06/2026,B,A,bus,2,08:00,09:30
"""


def test_a_date_beside_a_time_is_its_day_and_no_mode(timetable):
    problem = timetable(DATED)
    assert times(problem) == [(1320, 480), (10 * 1440 + 480, 90)]
    assert problem.modes == ("train", "bus")
    assert problem.calendar == {"format": "%d/%m/%Y %H:%M", "zero": "2026-06-03"}
    assert timetable(DATED, all_columns=False, columns={"departs": "departure time"}) == problem


@pytest.mark.parametrize("day", ["46176", "20260603", "3-Jun-26", "2026-06-03 00:00:00"])
def test_the_spellings_of_a_date_beside_a_time(timetable, day):
    problem = timetable(f"Date,{HEAD}{day},A,B,1,08:00,09:00\n")
    assert (problem.calendar["zero"], times(problem)) == ("2026-06-03", [(480, 60)])


def test_nothing_changes_until_it_is_asked_for(read, caplog):
    caplog.set_level(logging.INFO)
    problem = read(f"{HEAD}A,B,2,08:00,soon\nA,B,1,25/25,\n")
    assert problem.to_dict()["legs"] == [["A", "B", 0, 1]]
    assert 'would also take "Departs" as departs and "Arrives" as arrives' in caplog.text


def test_departure_and_arrival_may_be_the_cities(timetable):
    plain = timetable("Departure,Arrival,Price\nA,B,1\n")
    assert (plain.cities, plain.calendar) == (("A", "B"), None)
    text = "Departure,Arrival,Price,Departure time,Arrival date,Arrival time,Departure date\n"
    assert times(timetable(text + "A,B,1,08:00,2026-06-05,07:00,2026-06-03\n")) == [(480, 2820)]


def test_a_leg_without_a_departure_leaves_at_any_time(timetable):
    text = "From,To,Price,Departs,Arrives,Duration\nA,B,1,,,0:45\nA,B,2,08:00,09:00,\n"
    text += "A,B,3,08:00,,30\nA,B,4,08:00,10:00,26 h\nB,B,,?,?,\n"
    assert times(timetable(text)) == [(None, 45), (480, 60), (480, 30), (480, 1560)]


def test_without_a_price_the_time_is_the_cost_and_a_speed_gives_times(timetable):
    problem = timetable("From,To,Departs,Arrives\nA,B,08:00,09:10\n")
    assert problem.to_dict()["legs"] == [["A", "B", 0, 70, {"time": 70, "departs": 480}]]
    assert times(timetable("From,To,km,Departs\nA,B,50,08:00\n", speed=100)) == [(480, 30)]


def test_local_times_are_in_their_cities_zones(timetable):
    cities = "City,Time zone\nA,America/New_York\nB,Europe/Paris\n"
    text = f"{HEAD}A,B,1,2026-06-03 18:00,07:30\nB,A,2,2026-06-05 10:00,12:15\n"
    problem = timetable(text, groups=cities, windows={"B": "2026-06-04 09:00..10:00"})
    assert times(problem) == [(1080, 450), (2880 + 240, 495)]
    assert problem.windows == {"B": (1440 + 180, 1440 + 240)}
    assert shown(problem, 1530, "B") == "2026-06-04 07:30"
    assert problem._names.calendar.value(1530, 1) == datetime(2026, 6, 4, 7, 30)


def test_an_offset_that_changes_is_shown_as_typed(timetable):
    rows = [("2026-03-28T10:00+01:00", 600), ("2026-03-29T10:00+02:00", 1980)]
    text = "From,To,Price,Departs,Minutes\n" + "".join(f"A,B,{at},{own},5\n" for own, at in rows)
    problem = Problem.from_dict(timetable(text).to_dict())
    assert [(shown(problem, at, "A"), at) for at, _ in times(problem)] == rows


def test_a_workbooks_cells_and_a_sheet_for_each_mode(workbook):
    head = ["From", "To", "Price", "Date", "Departs", "Arrives"]
    train = [head, ["A", "B", 1, date(2026, 6, 4), time(23), timedelta(hours=25)]]
    ferry = [head, ["B", "A", 2, None, datetime(2026, 6, 3), datetime(2026, 6, 3, 8, 30)]]
    taxi = [["From", "To", "Price", "Duration"], ["A", "B", 3, time(2)]]
    path, sheets = workbook(train=train, ferry=ferry, taxi=taxi), ["train", "ferry", "taxi"]
    problem = lexitour.read(path, sheet=sheets, all_columns=True, start="A")
    assert times(problem) == [(2820, 120), (0, 510), (None, 120)]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (
            "03/06/2026 08:00,09:00",
            'line 2: column "Departs": "03/06/2026" may be 3 June or 6 March',
        ),
        ("13/06/2026 08:00,06/13/2026 09:00", '"06/13/2026" is no date with the day first'),
        ("Fri 2026-06-03 08:00,09:00", '"Fri 2026-06-03" is a Wednesday'),
        ("3 Jun 08:00,09:00", "lacks its year"),
        ("8:75,09:00", 'line 2: column "Departs": "8:75" is not a time'),
        ("2026-02-30 08:00,09:00", "is not a time"),
        ("2026-06-03 08:00,2026-06-03 07:00", "line 2: .* is before the leg's departure"),
        ("08:00,09:00\nB,A,2,2026-06-03 10:00,11:00", 'line 2: .*"08:00" names no day'),
        ("08:00,09:00\nB,A,2,10,11:00", 'line 3: .*"10" may be an hour or minutes'),
        ("46186.92,46187.27", 'line 2: .*"46186.92" may be a stored date or time'),
        ("0.375,0.5", "may be a stored date or time"),
        ("08:00,", "line 2: the leg has neither an arrival nor a time"),
        (",09:00", '"09:00" has no departure beside it'),
        ("08:00 CST,09:00", "is not a time"),
        ("08:00 Europe/Paris,09:00 UTC", "needs a date"),
        ("2026-10-25 02:30 Europe/Paris,09:00 UTC", "when Europe/Paris changes its clocks"),
        ("08:00Z,09:00 CET\nB,C,2,10:00,11:00", 'line 3: .*"11:00" has no zone, nor has city "C"'),
    ],
)
def test_a_fault_is_named_with_its_place(timetable, rows, message):
    with pytest.raises(LexitourError, match=f"^in.csv, .*{message}"):
        timetable(f"{HEAD}A,B,1,{rows}\n")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (DATED, {"start": None}, "needs a city where the tour begins"),
        (DATED, {"both_ways": True}, "says nothing of its way back"),
        (DATED, {"columns": {"date": "Dat"}}, 'no column "Dat"; did you mean "Date"'),
        (DATED, {"columns": {"arrives": None}}, "departures need the legs' times"),
        (DATED.replace("13/06/2026", "soon"), {}, 'line 3: column "Date": "soon" is not a date'),
        (HEAD[:-1] + ",Hours\nA,B,1,18:00,07:30,7.5", {}, "13 h 30 min after .* is 7 h 30 min"),
    ],
)
def test_what_cannot_be_met_is_refused(timetable, text, options, message):
    with pytest.raises(LexitourError, match=message):
        timetable(text, **options)


def test_an_option_settles_the_order_of_a_date(timetable):
    problem = timetable(f"{HEAD}A,B,1,03/06/2026 08:00,09:00\n", dates="month-first")
    assert problem.calendar == {"format": "%m/%d/%Y %H:%M", "zero": "2026-03-06"}


@pytest.mark.parametrize(
    ("calendar", "message"),
    [
        ({"zeroo": "2026-06-03"}, 'did you mean "zero"'),
        ({"zero": "3 June"}, "zero: expected a date"),
        ({"format": "%H %Q"}, '"%Q" is not one of'),
        ({"format": "%d %H"}, '"%d" needs a date'),
        ({"zone": "Mars/Olympus"}, "no known time zone"),
        ({"zones": {0: "UTC"}}, 'needs "zone"'),
        ({"zone": "UTC", "zones": {5: "UTC"}}, "city 5 is not in cities"),
        ({"zone": "UTC", "zones": {0: [[5, "UTC"], [1, "CET"]]}}, "rising moments"),
        ({"day": -1}, "no number of a day"),
    ],
)
def test_a_calendar_is_checked(calendar, message):
    with pytest.raises(LexitourError, match=f"^calendar.*{message}"):
        Problem([[0, 1], [1, 0]], calendar=calendar)


def test_a_moment_is_rounded_to_its_format_and_never_fails():
    calendar = Problem([[0, 1], [1, 0]], calendar={})._names.calendar
    texts = [calendar.text(moment, 0) for moment in (59.6, 1439.9, -30, 1e15, float("inf"))]
    assert texts == ["01:00", "00:00 (+1 d)", "23:30 (-1 d)", "1e+15", "inf"]
