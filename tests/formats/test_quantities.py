"""Further columns: quantities, times, stays and required cities, and OPLib's scores."""

import json
import logging
from datetime import time, timedelta

import pytest

import lexitour
from lexitour import LexitourError

LEGS = """From,To,Transport,Price (EUR),Duration,CO2 (kg),Remarks
A,B,train,50,1:30,4.5,?
A,B,train,30,2 h 15 min,4,#REF!
B,C,bus,20,45,2,
C,A,bus,10,1.5h,1,-7
"""
CITIES = """City,Country,Rating,Service minutes,Must see,Nights
A,N,9,30,,1
B,N,4,15,x,2
C,S,,0,no,0
"""


def legs_of(problem):
    return problem.to_dict()["legs"]


def amounts(problem, name):
    return [leg[4][name] for leg in legs_of(problem)]


def test_a_table_is_as_plain_as_ever_until_more_is_asked_for(read, caplog):
    caplog.set_level(logging.INFO)
    problem = read(LEGS, groups=CITIES, columns={"cost": "Price (EUR)"})
    assert set(problem.to_dict()) == {"format", "cities", "modes", "groups", "legs", "units"}
    assert legs_of(problem) == [
        ["A", "B", "train", 30],
        ["B", "C", "bus", 20],
        ["C", "A", "bus", 10],
    ]
    assert 'in.csv: --all-columns would also take "Duration" as time' in caplog.text
    assert 'take "Service minutes" as stay and "Must see" as required' in caplog.text


def test_a_named_quantity_takes_its_column_and_units(read):
    problem = read(LEGS, groups=CITIES, budgets={"time": 300, "co2": 9}, maximize="rating")
    assert legs_of(problem) == [
        ["A", "B", "train", 30, {"co2": 4, "time": 135}],
        ["A", "B", "train", 50, {"co2": 4.5, "time": 90}],
        ["B", "C", "bus", 20, {"co2": 2, "time": 45}],
        ["C", "A", "bus", 10, {"co2": 1, "time": 90}],
    ]
    assert problem.city_quantities == {"rating": {"A": 9, "B": 4}}
    assert problem.units == {"cost": "EUR", "co2": "kg", "time": "min"}
    assert (problem.required, problem.visits) == ((), (2, None))


def test_all_columns_takes_times_stays_and_required_cities(read):
    problem = read(LEGS, groups=CITIES, all_columns=True, required=["C"])
    assert amounts(problem, "time") == [135, 90, 45, 90]
    assert problem.city_quantities == {"time": {"A": 30, "B": 15}}
    assert problem.required == ("B", "C")


def test_roles_can_be_given_and_withheld(read):
    columns = {"stay": "nights", "time": None, "required": None, "cost": "Price (EUR)"}
    problem = read(LEGS, groups=CITIES, all_columns=True, columns=columns)
    assert problem.city_quantities == {"time": {"A": 1440, "B": 2880}}
    assert (len(legs_of(problem)[0]), problem.required) == (4, ())


@pytest.mark.parametrize(
    ("heading", "cell", "minutes"),
    [
        ("Duration", "5:10", 310),
        ("Duration", "105:00:30", 6300.5),
        ("Duration", "1h20", 80),
        ("Duration", "1 hour and 20 minutes", 80),
        ("Duration", "2d 3h", 3060),
        ("Duration", "45m", 45),
        ("Duration", "1,5 Std.", 90),
        ("Duration", "PT1H20M", 80),
        ("Duration", "0 days 05:10:00", 310),
        ("Duration (mm:ss)", "5:30", 5.5),
        ("Duration (hh:mm)", "5:30", 330),
        ("Hours", "4,1", 246),
        ("Time [h]", "2", 120),
        ("Time [h]", "20 min", 20),
        ("travel_time_s", "90", 1.5),
        ("Minutes", "75", 75),
        ("time", "75", 75),
    ],
)
def test_times_are_held_as_minutes(read, heading, cell, minutes):
    problem = read(f"from;to;price;{heading}\na;b;1;{cell}\nb;a;1;0\n", minimize="time")
    assert amounts(problem, "time") == [minutes, 0]


@pytest.mark.parametrize(
    ("heading", "cell", "name", "amount", "unit"),
    [
        ("co2_kg", "3", "CO2", 3, "kg"),
        ("CO\u2082\uff08kg\uff09", "3", "co2", 3, "kg"),
        ("CO2", "3 kg", "co2", 3, "kg"),
        ("Toll in EUR", "3", "toll", 3, "EUR"),
        ("Comfort (1-10)", "3", "comfort", 3, None),
        ("Driving (h)", "1:30", "driving", 1.5, "h"),
        ("Climb", "45 m", "climb", 45, "m"),
    ],
)
def test_another_quantity_keeps_its_unit(read, heading, cell, name, amount, unit):
    problem = read(f"from,to,price,{heading}\na,b,1,{cell}\n", with_quantities=[name])
    assert (amounts(problem, name), problem.units.get(name)) == ([amount], unit)


def test_costs_may_be_times_under_such_a_heading(read):
    problem = read(LEGS, columns={"cost": "Duration"})
    assert ([leg[3] for leg in legs_of(problem)], problem.units) == ([90, 45, 90], {"cost": "min"})


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",45,2,", ",45,-2,", r'in.csv, line 4: column "CO2 \(kg\)": "-2" is negative'),
        (",45,2,", ",45,,", r'in.csv, line 4: column "CO2 \(kg\)": the leg has a cost, but no'),
        (",45,2,", ",,2,", 'line 4: column "Duration": the leg has a cost, but no amount'),
        (",45,", ",soon,", 'line 4: column "Duration": "soon" is not a number'),
        (",45,", ",1:75,", 'line 4: column "Duration": "1:75" is not a number'),
        (",45,", ",12 km,", 'line 4: column "Duration": "12 km" is not a time'),
        (",45,", ',"1,500 min",', 'line 4: column "Duration": "1,500 min" may be 1500 or 1.5'),
        ("CO2 (kg)", "CO3 (kg)", 'line 1: there is no column "co2"; did you mean "CO3"'),
        ("Remarks", "co2 (g)", "line 1: the co2 column may be .*; rename one"),
        ("Remarks", "Hours", "the time column may be .*; give --column time=Duration or"),
        ("Duration", "Seat", 'no column "time" .*give --column time=NAME, or --speed'),
    ],
)
def test_a_fault_in_a_leg_is_placed(read, old, new, message):
    with pytest.raises(LexitourError, match=message):
        read(LEGS.replace(old, new), with_quantities=["co2", "time"])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("N,4", "N,-4", 'groups.csv, line 3: column "Rating": "-4" is negative'),
        (",x,", ",maybe,", 'groups.csv, line 3: column "Must see": "maybe" is neither yes nor no'),
        ("C,S,,", "A,N,8,", 'line 4: column "Rating": city "A" is already listed with another'),
    ],
)
def test_a_fault_in_a_city_is_placed(read, old, new, message):
    with pytest.raises(LexitourError, match=message):
        read(LEGS, groups=CITIES.replace(old, new), maximize="rating", all_columns=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": {"departs": "x"}}, 'there is no column "x"'),
        ({"columns": {"opens": "x"}}, "an opens column belongs to a city list"),
        ({"columns": {"stay": "x"}}, "a stay column belongs to a city list"),
        ({"columns": {"time": "Duration"}, "speed": 5}, "in only one way"),
        ({"columns": {"cost": "Price (EUR)"}, "speed": 5}, "--speed needs distances"),
        ({"speed": 0}, "speed: 0 is not a number of km per hour above 0"),
    ],
)
def test_a_request_that_cannot_be_met_is_refused(read, options, message):
    with pytest.raises(LexitourError, match=message):
        read(LEGS, **options)


def test_ways_back_and_cost_columns_share_a_rows_amounts(read):
    text = "from,to,Bus,Train,km\na,b,1,2,7\na,c,,,\n"
    problem = read(text, columns={"cost": ["Bus", "Train"]}, both_ways=True, minimize="km")
    assert amounts(problem, "km") == [7] * 4


def test_a_list_of_ratings_serves_any_problem(read):
    document = json.dumps({"costs": [[0, 1], [1, 0]], "city_quantities": {"load": {"0": 2}}})
    for content, more in ((",0,1\n0,,1\n1,1,\n", {}), (document, {"load": {0: 2}})):
        problem = read(content, groups="city,prize\n1,5\n", maximize="prize")
        assert problem.city_quantities == {"prize": {1: 5}} | more


def test_a_list_of_ratings_leaves_the_groups_alone(read):
    problem = read(
        "city,group,x,y\na,N,0,0\nb,S,3,4\n", groups="city,prize\nb,5\n", maximize="prize"
    )
    assert problem.groups == {"N": ("a",), "S": ("b",)}


def test_a_citys_amounts_are_put_in_the_unit_of_the_legs(read):
    options = {"columns": {"cost": "Price (EUR)"}, "minimize": "co2"}
    assert read(LEGS, groups="city,CO2 (t)\nA,2\n", **options).city_quantities["co2"] == {"A": 2000}
    with pytest.raises(LexitourError, match='"co2" is in l here, but in kg on the legs'):
        read(LEGS, groups="city,CO2 (l)\nA,2\n", **options)


def test_a_column_that_is_asked_for_is_no_group(read):
    problem = read("name,x,y,grade\na,0,0,1\nb,3,4,2\nc,0,4,2\n", maximize="grade")
    assert (problem.groups, problem.city_quantities["grade"]) == ({}, {"a": 1, "b": 2, "c": 2})


def test_a_workbooks_times_and_durations(workbook):
    cells = [time(5, 10), timedelta(hours=26, minutes=5), 90, 1.1]
    legs = [["a", f"b{at}", 1, cell] for at, cell in enumerate(cells)]

    def past_midnight(book):
        book["Legs"]["D5"].number_format = "h:mm"

    path = workbook(
        past_midnight,
        Legs=[["From", "To", "Price", "Duration"], *legs],
        Cities=[["City", "Stay"], ["a", time(0, 45)]],
    )
    problem = lexitour.read(path, all_columns=True)
    assert amounts(problem, "time") == [310, 1565, 90, 1584]
    assert problem.city_quantities == {"time": {"a": 45}}


def test_sheets_that_are_modes_each_need_the_column(workbook):
    bus, rail = ["from", "to", "price", "CO2 (kg)"], ["from", "to", "price", "CO2 (g)"]
    path = workbook(
        Bus=[bus, ["a", "b", 1, 2]], Rail=[rail, ["b", "a", 3, 500]], Air=[bus[:3], ["b", "a", 3]]
    )
    assert amounts(lexitour.read(path, sheet=["Bus", "Rail"], minimize="co2"), "co2") == [2, 0.5]
    with pytest.raises(LexitourError, match='sheet "Air", row 1: there is no column "co2"'):
        lexitour.read(path, sheet=["Bus", "Air"], minimize="co2")


def test_a_maps_properties_are_columns(read):
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [at, 50]},
            "properties": own,
        }
        for at, own in enumerate([{"name": "a", "Stars": 3}, {"name": "b"}])
    ]
    problem = read(
        json.dumps({"type": "FeatureCollection", "features": features}), maximize="stars"
    )
    assert (problem.city_quantities, problem.units) == ({"stars": {"a": 3}}, {"cost": "km"})


def test_a_routers_matrices_are_two_quantities(read):
    text = json.dumps({"durations": [[0, 600], [90, 0]], "distances": [[0, 9000], [1000, 0]]})
    problem = read(text, columns={"cost": "distances"}, budgets={"time": 20})
    assert lexitour.check(problem, [0, 1]).totals == {"cost": 10_000, "time": 11.5}
    problem = read(text, minimize="distance")
    assert lexitour.check(problem, [0, 1]).totals == {"cost": 690, "distance": 10_000}
    assert problem.units == {"cost": "s", "distance": "m"}
    assert read(text).units == {"cost": "s"}


@pytest.mark.parametrize(
    ("content", "minutes"),
    [
        ("city,x,y\n0,0,0\n1,30,40\n", 200),
        ("city,x (m),y (m)\n0,0,0\n1,3000,4000\n", 20),
        ("from,to,price,Distance (miles)\n0,1,7,4\n1,0,7,6\n", 32.18688),
        ("from,to,km\n0,1,4\n1,0,6\n", 20),
        ('{"legs": [[0, 1, 0, 4], [1, 0, 0, 6]]}', 20),
        ("[[0, 4], [6, 0]]", 20),
        ('{"durations": [[0, 1], [1, 0]], "distances": [[0, 4000], [6000, 0]]}', 20),
    ],
)
def test_a_speed_makes_times_from_distances(read, content, minutes):
    problem = read(content, speed=30, minimize="time")
    assert lexitour.check(problem, [0, 1]).value == pytest.approx(minutes)


OP = """NAME : four
TYPE : OP
DIMENSION : 4
COST_LIMIT : 12
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 0
3 3 4
4 50 50
NODE_SCORE_SECTION
1 1
3 20
2 5
4 99
DEPOT_SECTION
2
-1
EOF
"""


def test_an_oplib_file_asks_for_the_most_score_within_its_limit(read):
    problem = read(OP)
    assert (problem.start, problem.maximize, problem.budgets) == (2, "score", {"cost": 12})
    verdict = lexitour.check(problem, [2, 3, 1])
    assert (verdict.ok, verdict.value, verdict.cost) == (True, 26, 12)
    assert not lexitour.check(problem, [2, 4])
    assert read(OP, minimize="cost").maximize is None


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("COST_LIMIT : 12\n", "", "COST_LIMIT is missing"),
        (": 12", ": far", "line 4: COST_LIMIT must be a number"),
        ("2 5\n", "2 -5\n", "line 14: the score -5 is negative"),
        ("2 5\n", "7 5\n", "line 14: city 7 has a score, but does not exist"),
        ("2 5\n", "", "NODE_SCORE_SECTION has 3 cities, but DIMENSION is 4"),
        ("2\n-1", "2\n3\n-1", "DEPOT_SECTION has 2 depots"),
        ("2\n-1", "9\n-1", "line 17: the depot is city 9, which does not exist"),
        ("TYPE : OP", "TYPE : TSP", "COST_LIMIT"),
    ],
)
def test_a_fault_in_an_oplib_file_is_placed(read, old, new, message):
    with pytest.raises(LexitourError, match=message):
        read(OP.replace(old, new))
