"""Problems and plans with quantities come back whole, or are refused by name."""

import json

import numpy as np
import pytest
import scipy.sparse

import lexitour
from lexitour import LexitourError, Problem, Result, formats
from lexitour.model.plans import labelled

MATRIX = [[None, 1, 5], [4, None, 2], [3, 6, None]]
POINTS = {"coordinates": [[0, 0], [3, 4], [6, 0]], "metric": "euclidean"}
ODD_NAMES = ["distance", "x", "Time", "time", "mode", "=1+1", " a;b ", "co\u2082", "hours", "via"]
LEGS = [
    ["a", "b", "rail", 5, {"time": 60, "co2": 1 / 3}],
    ["a", "b", "rail", 5, {"time": 90, "co2": 1e-7}],
    ["a", "b", "rail", 9, {"time": 20}],
    ["b", "a", "road", 2, {"time": 100 / 7}],
]
ODD_LEGS = [[*leg[:4], dict.fromkeys(ODD_NAMES, at / 7)] for at, leg in enumerate(LEGS)]
PROBLEMS = {
    "used": Problem(legs=LEGS, budgets={"time": 99}, minimize="co2", units={"time": "min"}),
    "only reported": Problem(legs=LEGS),
    "odd names": Problem(legs=ODD_LEGS, city_quantities={name: {"a": 1} for name in ODD_NAMES}),
    "matrices": Problem({"bus": MATRIX, "air": MATRIX}, quantities={"time": MATRIX}),
    "sparse": Problem(scipy.sparse.csr_array(np.roll(np.eye(3), 1, 1)), quantities={"t": MATRIX}),
    "prizes": Problem(MATRIX, city_quantities={"cost": {1: -2}, "p": {2: 1.5}}, maximize="p"),
    "points": Problem(**POINTS, quantities={"toll": MATRIX}, city_quantities={"time": {0: 3}}),
    "tariffs": Problem(
        **POINTS, tariffs={0: {"cost": [1, 2]}, 1: {"cost": [0, 3], "time": [1, 1]}}
    ),
    "one change cost": Problem([MATRIX, MATRIX], change_costs=15),
    "change costs": Problem(legs=LEGS, change_costs=[[0, None], [2.5, 1]]),
    "chains": Problem(legs=[[0, 1, "a", 1], [1, 2, "b", 1], [2, 0, "a", 1]], pass_through=True),
}


@pytest.mark.parametrize("extension", [".json", ".csv"])
@pytest.mark.parametrize("kind", PROBLEMS)
def test_a_problem_comes_back_whole(tmp_path, kind, extension):
    problem, path = PROBLEMS[kind], tmp_path / f"out{extension}"
    lexitour.write(problem, path)
    for names in ([], list(problem._shape.amounts)):
        back = lexitour.read(path, with_quantities=names)
        assert (back, back.units) == (problem, problem.units)
        assert back.city_quantities == problem.city_quantities


def test_amounts_are_columns_that_can_be_edited(tmp_path):
    lexitour.write(PROBLEMS["used"], path := tmp_path / "out.csv")
    text = path.read_text(encoding="utf-8-sig")
    assert text.startswith("from,to,mode,cost,time,co2,city")
    path.write_text(text.replace("a,b,rail,9,20,", "a,b,rail,9,0:25,"))
    assert lexitour.read(path).to_dict()["legs"][2][4] == {"time": 25, "co2": 0}


@pytest.mark.parametrize(
    ("fields", "name"),
    [
        ({"budgets": {"cost": 9}}, "budgets"),
        ({"city_quantities": {"cost": {0: 1}}}, "city_quantities"),
        ({"quantities": {"time": MATRIX}, "minimize": "time"}, "minimize"),
        ({"change_costs": [[1]]}, "change_costs"),
        ({"pass_through": True}, "pass_through"),
    ],
)
def test_a_gtsp_file_refuses_what_changes_the_answer(tmp_path, fields, name):
    with pytest.raises(LexitourError, match=f"cannot hold: .*{name}"):
        lexitour.write(Problem(MATRIX, **fields), tmp_path / "out.gtsp")


def test_a_gtsp_file_says_what_it_leaves_out(tmp_path, caplog):
    lexitour.write(Problem(MATRIX, quantities={"time": MATRIX}), tmp_path / "out.gtsp")
    assert '"time" will be left out' in caplog.text


def saved(problem, route, path):
    plan = labelled(problem, [route])
    lexitour.write(Result("feasible", "finished", None, plan.cost, None, "", 0, plan.tours), path)
    return plan, path.read_text(encoding="utf-8-sig").splitlines()


@pytest.mark.parametrize("way", [0, 2, 4])
@pytest.mark.parametrize("kind", ["only reported", "odd names"])
def test_a_plan_comes_back_with_the_very_legs_that_it_took(tmp_path, kind, way):
    problem, path = PROBLEMS[kind], tmp_path / "plan.csv"
    plan, _ = saved(problem, ([0, 1], [way, 1]), path)
    verdict = lexitour.check(problem, formats.read_plan(path, problem))
    assert (verdict.violations, verdict.totals) == ((), plan.totals)


def test_a_plan_lists_its_amounts_and_the_cities_that_it_passes(tmp_path):
    path = tmp_path / "plan.csv"
    _, lines = saved(PROBLEMS["only reported"], ([0, 1], [4, 1]), path)
    assert lines[:2] == ["plan,salesman,leg,from,to,mode,cost,time,co2", "1,1,1,a,b,rail,9,20,0"]
    problem = PROBLEMS["chains"]
    _, lines = saved(problem, ([0, 2, 1], [0, 0, 0]), path)
    assert lines[:2] == ["plan,salesman,leg,from,to,mode,cost,via", "1,1,1,0,2,a,2,1"]
    assert lexitour.check(problem, formats.read_plan(path, problem)) == lexitour.Verdict(6, ())


@pytest.mark.parametrize("kind", PROBLEMS)
def test_a_document_comes_back_whole_through_any_json_library(kind):
    problem = PROBLEMS[kind]
    assert Problem.from_dict(json.loads(json.dumps(problem.to_dict()))) == problem
