"""Budgets, objectives and their columns on the command line."""

import json
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
TRIP = [EXAMPLES / "traveller-legs.csv", "--groups", EXAMPLES / "traveller-cities.csv"]
TRIP += ["--start", "London", "--mode-rule", "free", "--column", "cost=Price (EUR)"]
LEGS = "from,to,mode,Price (EUR),Time,CO2 (kg)\na,b,bus,1,1:00,2\nb,a,air,3,0:20,40\n"


@pytest.fixture
def converted(command):
    def convert(*options, content=LEGS):
        outcome = command("convert", "-", "out.json", *options, stdin=content)
        assert outcome.code == 0, outcome.err
        return json.loads(Path("out.json").read_text())

    return convert


def test_the_cheapest_trip_within_100_hours(command):
    free = json.loads(command("solve", *TRIP, "--json").out)
    assert (free["status"], free["cost"]) == ("optimal", pytest.approx(589.84))
    trip = [*TRIP, "--budget", "time=100h"]
    result = json.loads(command("solve", *trip, "--json", "--output", "plan.csv").out)
    assert (result["status"], result["cost"]) == ("optimal", pytest.approx(690.84))
    assert result["totals"]["time"] <= 6000
    assert command("check", *trip, "plan.csv").code == 0
    assert command("check", *TRIP, "--budget", "time=90h", "plan.csv").code == 1
    again = command("solve", *trip, "--initial", "plan.csv", "--time-limit", 0, "--json")
    assert json.loads(again.out)["totals"] == result["totals"]


@pytest.mark.parametrize(
    ("typed", "budgets"),
    [
        ("time=100h", {"time": 6000}),
        ("Time=1 h 20 min", {"time": 80}),
        ("time=5:10", {"time": 310}),
        ("time=45m", {"time": 45}),
        ("time=45", {"time": 45}),
        ("co2=0.5t", {"co2": 500}),
        ("cost=\u20ac600", {"cost": 600}),
    ],
)
def test_a_budget_is_put_in_its_quantitys_unit(converted, typed, budgets):
    assert converted("--budget", typed)["budgets"] == budgets


def test_budgets_add_to_the_files_and_an_objective_replaces_its_own(converted):
    first = converted("--budget", "co2=50", "--budget", "time=2h", "--maximize", "co2")
    options = ["--budget", "cost=9", "--budget", "co2=60", "--minimize", "time"]
    second = converted(*options, "--change-cost", "15", content=json.dumps(first))
    assert second["budgets"] == {"co2": 60, "time": 120, "cost": 9}
    assert (second["minimize"], second["change_costs"], second.get("maximize")) == (
        "time",
        15,
        None,
    )


def test_switches_reach_the_problem(converted):
    assert converted("--pass-through")["pass_through"] is True
    assert converted("--all-columns")["legs"][0][4] == {"time": 60}
    document = converted("--speed", "30", content="from,to,km\na,b,10\n")
    assert document["legs"][0][4] == {"distance": 10, "time": 20}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--budget", "100h"], '--budget: "100h" is not NAME=AMOUNT'),
        (["--budget", "time=soon"], '"soon" is not an amount'),
        (["--budget", "co2=1,500"], '"1,500" is not an amount'),
        (["--budget", "co2=5h"], "--budget co2=5h: it is counted in kg, not in h"),
        (["--budget", "co3=5h"], 'line 1: there is no column "co3"; did you mean "CO2"?'),
        (["--minimize", "co2", "--maximize", "co2"], "give only one of them"),
        (["--change-cost", "-1"], "-1.0 is negative"),
    ],
)
def test_a_bad_option_is_one_error(command, options, message):
    outcome = command("convert", "-", "out.json", *options, stdin=LEGS)
    assert (outcome.code, message in outcome.err) == (2, True), outcome.err
