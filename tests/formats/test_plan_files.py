"""Plans as CSV, CVRPLIB solutions, GeoJSON and GPX, read back by other libraries."""

import csv
import json
import struct

import numpy as np
import pytest
import vrplib
from plans_by_hand import HOSTILE, hostile, result_for, team, timetable
from pyogrio.raw import read as read_with_gdal

import lexitour
from lexitour import LexitourError, Problem, check
from lexitour.formats import read_plan, require_result_path

DEPOT = Problem(
    coordinates=[[0, 0], [3, 4], [6, 8], [0, 1], [1, 2]],
    metric="euclidean",
    cities=range(1, 6),
    start=1,
    salesmen=[1, None],
)


def layer(path, name=None):
    """Its fields by name, and its geometries as WKB."""
    facts, _, shapes, fields = read_with_gdal(path, layer=name)
    return dict(zip(facts["fields"], (field.tolist() for field in fields), strict=True)), shapes


def test_a_csv_has_the_schedule_as_typed_and_its_departures_read_back(tmp_path):
    (problem, result), path = timetable(), tmp_path / "plan.csv"
    result.save(path, problem=problem)
    first, _, last = csv.DictReader(path.read_text("utf-8-sig").splitlines())
    assert list(first.values())[-6:] == ["510", "30", "08:30", "09:30", "30", "10:00"]
    assert list(last.values())[-6:] == ["", "0", "11:45", "13:15", "", ""]
    assert check(problem, read_plan(path, problem)) == check(problem, result)
    path.write_text(path.read_text("utf-8").replace(",510,", ",511,"), "utf-8")
    assert "departs at 08:31" in check(problem, read_plan(path, problem)).violations[0]
    result.save(path)  # without the problem, moments are numbers
    assert path.read_text("utf-8").splitlines()[1].endswith(",510,,510,570,30,600")


def test_a_plan_that_was_typed_may_name_its_departures_by_the_clock(tmp_path):
    (problem, _), path = timetable(), tmp_path / "plan.csv"
    path.write_text("From,To,Mode,Cost,Departs\nA,B,rail,,7:30\nB,C,rail,,11:00\nC,A,foot,,\n")
    verdict = check(problem, read_plan(path, problem))
    assert (verdict.cost, "departs at 07:30" in verdict.violations[0]) == (15, True)


@pytest.mark.parametrize(
    ("problem", "rule"),
    [
        (team(budgets=None)[0], "bases"),
        (DEPOT.replace(balance=True), "balance"),
        (DEPOT.replace(salesmen=1, before=[[2, 3]]), "before"),
        (timetable()[0], "windows and departs"),
    ],
)
def test_a_gtsp_file_refuses_each_rule_by_name(tmp_path, problem, rule):
    with pytest.raises(LexitourError, match=f"cannot hold: .*{rule}"):
        lexitour.write(problem, tmp_path / "a.gtsp")


def test_in_a_sol_file_customer_c_is_node_c_plus_1(tmp_path):
    result, path = result_for(DEPOT, [0, 2, 1], [0, 3, 4]), tmp_path / "a.sol"
    result.save(path, problem=DEPOT)
    assert vrplib.read_solution(path) == {"routes": [[2, 1], [3, 4]], "cost": result.cost}
    assert read_plan(path, DEPOT) == {"tours": [[1, 3, 2], [1, 4, 5]]}


@pytest.mark.parametrize(
    ("cost", "is_right"), [("Cost 24.65", True), ("cost: 25", True), ("Cost 24.66", False)]
)
def test_a_sol_files_cost_is_checked_to_its_last_digit(tmp_path, cost, is_right):
    (path := tmp_path / "a.txt").write_text(f"Route #1: 2 1 \r\nRoute #2:\nRoute 3 : 3\t4\n{cost}")
    assert check(DEPOT, read_plan(path, DEPOT)).ok == is_right


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Route #1: 1 2\nRoute #2: 0 3", 'line 2: "0" is no customer; .* 1 to 4'),
        ("Route #1: 5", '"5" is no customer'),
        ("Route #1: 1 2\nRoute #2 3", "line 2: expected a route"),
        ("Route #1: 1\nCost many", 'line 2: cost "many" is not a number'),
    ],
)
def test_a_bad_sol_file_is_an_error_with_its_line(tmp_path, text, message):
    (path := tmp_path / "a.sol").write_text(text)
    with pytest.raises(LexitourError, match=message):
        read_plan(path, DEPOT)


@pytest.mark.parametrize(
    ("problem", "name", "message"),
    [
        (team()[0], "a.sol", "several bases"),
        (DEPOT.replace(start=2), "a.sol", "another start"),
        (timetable()[0], "a.sol", "which mode or departure"),
        (DEPOT, "a.gpx", "needs latitudes and longitudes, .* only coordinates in a plane"),
        (team()[0], "a.geojson", "needs latitudes and longitudes, and the problem has none"),
    ],
)
def test_what_a_format_cannot_hold_is_said_before_the_search(tmp_path, problem, name, message):
    with pytest.raises(LexitourError, match=message):
        require_result_path(problem, tmp_path / name)


def test_geojson_has_a_point_per_stop_and_a_line_per_leg_cut_at_the_date_line(tmp_path):
    (problem, result), path = hostile(), tmp_path / "a.geojson"
    result.save(path, problem=problem)
    fields, shapes = layer(path)
    assert fields["city"][:8] == fields["to"][15:] + fields["to"][8:15] == [*map(str, HOSTILE)]
    assert (fields["=Phone"][1], fields["city cost"][1]) == ("=HYPERLINK(1)", 7)
    assert struct.unpack("<BIdd", shapes[0])[1:] == (1, 176.5, -18)  # longitude first
    assert sum(fields["cost"][8:]) == pytest.approx(result.cost)
    lines = [each["geometry"] for each in json.loads(path.read_text("utf-8"))["features"][8:]]
    assert lines[1]["coordinates"] == [
        [[178.5, -17], [180, -16.25]],
        [[-180, -16.25], [-179.5, -16]],
    ]
    assert [line["type"] for line in lines].count("MultiLineString") == 2


def test_gpx_has_a_route_per_tour(tmp_path):
    problem, path = hostile()[0].replace(salesmen=2), tmp_path / "a.gpx"
    result_for(problem, [0, 1, 2], [0, 3, 4, 5, 6, 7]).save(path, problem=problem)
    assert layer(path, "routes")[0]["name"] == ["Salesman 1", "Salesman 2"]
    fields, shapes = layer(path, "route_points")
    assert fields["name"][:6] == ["=1+1", "007", "@x", "=1+1", "=1+1", "<r>&amp;</r>"]
    assert fields["route_fid"] == [0] * 4 + [1] * 7
    assert struct.unpack("<BIdd", shapes[2])[2:] == (-179.5, -16)
    assert "=Phone: =HYPERLINK(1); cost: 7" in layer(path, "waypoints")[0]["desc"][1]


def test_maps_have_the_schedule_and_true_degrees(tmp_path):
    points = [[38.24, 20.42], [-39.57, 26.15]]  # degrees and minutes
    problem = Problem(coordinates=points, metric="GEO", start=0, calendar={"format": "%H:%M"})
    problem = problem.replace(
        tariffs={"car": {"cost": [0, 1], "time": [90, 0]}}, windows={0: [480, 999]}
    )
    for name in ("a.geojson", "a.gpx"):
        result_for(problem, [0, 1]).save(tmp_path / name, problem=problem)
    _, second, leg, _ = json.loads((tmp_path / "a.geojson").read_text())["features"]
    assert np.allclose(second["geometry"]["coordinates"], [26.25, -39.95])
    assert (leg["properties"]["leave"], leg["properties"]["arrive"]) == ("08:00", "09:30")
    assert layer(tmp_path / "a.gpx", "route_points")[0]["desc"][2] == "by car, arrive 11:00"
