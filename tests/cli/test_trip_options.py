"""Options for orders, windows and teams, as `convert` shows them."""

import json
from pathlib import Path

import pytest

CITIES = "City,Group,x,y\nA,N,0,0\nB,N,3,4\nC,S,6,8\nD,W,1,1\n"
TIMED = {
    "costs": [[0, 1, 1], [1, 0, 1], [1, 1, 0]],
    "quantities": {"time": [[0, 1, 1], [1, 0, 1], [1, 1, 0]]},
    "start": 0,
    "salesmen": 2,
    "windows": {"1": [0, 50], "2": [0, 60]},
    "before": [[1, 2]],
}


@pytest.fixture
def fields(command):
    def convert(text, *options):
        outcome = command("convert", "-", "out.json", *options, stdin=text)
        assert outcome.code == 0, outcome.err
        return json.loads(Path("out.json").read_text("utf-8"))

    return convert


def test_teams(fields):
    assert fields(CITIES, "--start", "A", "--salesmen", "2")["salesmen"] == 2
    team = fields(CITIES, "--start", "A", "--salesmen", "1:", "--balance")
    assert (team["salesmen"], team["balance"]) == ([1, None], True)


def test_bases_and_a_start_replace_each_other(fields):
    based = fields(json.dumps(TIMED), "--base", "0=0:2", "--base", "1=1")
    assert based["bases"] == {"0": [0, 2], "1": 1}
    assert not based.keys() & {"start", "salesmen"}
    assert "bases" not in fields(json.dumps(based), "--start", "2")


def test_pairs_may_name_groups(fields):
    found = fields(CITIES, "--open", "--before", "N", "S", "--before", "D", "N", "--before=A", "B")
    assert found["groups_before"] == [["N", "S"]]
    assert found["before"] == [["A", "B"], ["D", "A"], ["D", "B"]]


def test_pairs_and_windows_join_the_files(fields):
    found = fields(json.dumps(TIMED), "--before", "0", "2", "--window", "1=5..9")
    assert found["before"] == [[0, 2], [1, 2]]
    assert found["windows"] == {"1": [5, 9], "2": [0, 60]}


def test_times_in_options(fields):
    windows = ["A=2026-06-03 08:00..", "B=2026-06-05", "C=Thu 19:00..20:00", "C=Thu 21:00"]
    options = [part for window in windows for part in ("--window", window)]
    found = fields(CITIES, "--start", "A", "--speed", "50", "--budget", "time=8:00", *options)
    assert found["windows"] == {
        "A": [480, None],
        "B": [2880, 4319],
        "C": [[2580, 2640], [2700] * 2],
    }
    assert (found["budgets"], found["calendar"]["zero"]) == ({"time": 480}, "2026-06-03")
    assert fields(json.dumps(found), "--window", "D=Fri 01:00..")["windows"]["D"] == [2940, None]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--before A", "--before takes two cities"),
        ("--before A B", "give --open or --start"),
        ("--open --before A Z", '"Z" is neither a city nor a group'),
        ("--open --before A N", 'city "A" cannot come before itself'),
        ("--salesmen many", '--salesmen: "many" is not a count'),
        ("--base A", "is not NAME=N"),
        ("--base A=1 --base A=2", "given twice"),
        ("--base A=1 --start B", "drop --start"),
        ("--window B=soon", "is not CITY=FROM..TO"),
        ("--window B=8:00..9:00", "windows need a city where the tour begins"),
        ("--start A --speed 9 --window Z=8:00..", 'city "Z" is not in cities'),
        ("--start A --speed 9 --window B=9:00..8:00", 'windows["B"]: the window ends at "8:00"'),
    ],
)
def test_a_slip_is_named(command, options, message):
    outcome = command("convert", "-", "out.json", *options.split(), stdin=CITIES)
    assert (outcome.code, message in outcome.err) == (2, True), outcome.err


def test_the_cutting_job(fields, shared):
    text = (shared / "jobs" / "cutting.csv").read_text("utf-8")
    found = fields(text, "--column", "group=Contour", "--all-columns", "--open")
    holes = [name for name in found["groups"] if "hole" in name]
    assert sorted(found["groups_before"]) == sorted([hole, hole[:4] + "outer"] for hole in holes)


def test_the_planners_job(command, shared):
    bases = ["--base", "Base Manchester=0:10", "--base", "Base Leeds=0:10"]
    path = shared / "jobs" / "planner.xlsx"
    assert command("convert", path, "out.json", "--all-columns", "--speed", 50, *bases).code == 0
    found = json.loads(Path("out.json").read_text("utf-8"))
    assert (len(found["windows"]), "groups" in found) == (152, False)
    assert found["windows"]["C002 Brook Dental"] == [780, 1020]
