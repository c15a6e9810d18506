"""`required`, `required_legs`, `required_edges` and `mode_uses`, outside the search."""

import json
import pickle
from collections import defaultdict

import oracle
import pytest
from hypothesis import given, settings
from strategies import requiring_documents

import lexitour
from lexitour import LexitourError, Problem, check, solve
from lexitour.model.fingerprint import fingerprint
from lexitour.report.wording import problem_summary, rules_in_words

ALL = {
    "required": [6],
    "required_legs": [[1, 4], [4, 3, 2]],
    "required_edges": [[3, 6]],
    "mode_uses": {1: [0, 2], 3: 1},
}
FIXED = """TYPE: {}
DIMENSION: 5
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: FULL_MATRIX
FIXED_EDGES_SECTION
{}
EDGE_WEIGHT_SECTION
0 1 5 9 1
1 0 1 5 9
5 1 0 1 5
9 5 1 0 1
1 9 5 1 0
"""


@settings(max_examples=150)
@given(requiring_documents(4))
def test_check_gives_each_order_of_cities_its_cheapest_lawful_modes(document):
    cheapest = defaultdict(list)
    for cost, tours in oracle.plans(document):
        cheapest[tuple(tuple(cities) for cities, _ in tours)].append(cost)
    problem = Problem.from_dict(document)
    for order, costs in list(cheapest.items())[:6]:
        verdict = check(problem, [list(cities) for cities in order])
        assert verdict.violations == ()
        assert verdict.cost == pytest.approx(min(costs), rel=1e-12)


@pytest.mark.parametrize(
    ("fields", "violation"),
    [
        ({"required": [6]}, "city 6 is required, but the plan does not visit it"),
        ({"required_legs": [[4, 1]]}, "required_legs asks for the leg from 4 to 1, which the plan"),
        ({"required_legs": [[1, 4, 2]]}, "the leg from 1 to 4 by mode 2, which the plan lacks"),
        ({"required_edges": [[1, 3]]}, "required_edges asks for a leg between 1 and 3"),
        ({"mode_uses": {2: [0, 1]}}, "the plan has 2 legs by mode 2, but mode_uses is 0 to 1"),
    ],
)
def test_check_names_what_is_broken(worked_example, fields, violation):
    [broken] = check(worked_example.replace(**fields), solve(worked_example)).violations
    assert violation in broken


@pytest.mark.parametrize(
    ("fields", "error"),
    [
        ({"required": [7]}, r"required\[0\]: city 7 is not in cities"),
        ({"required": "1"}, "required: expected a list of cities"),
        ({"required_legs": [1, 4]}, r"required_legs\[0\]: expected \[from, to\] or"),
        ({"required_legs": [[1, 4], [1, 4, 2, 0]]}, r"required_legs\[1\]: expected"),
        ({"required_legs": [[1, 4, 9]]}, r"required_legs\[0\]: mode 9 is not in modes"),
        ({"required_edges": [[1, 4, 1]]}, r"required_edges\[0\]: expected \[city, city\]"),
        ({"mode_uses": {9: 1}}, "mode_uses: mode 9 is not in modes"),
        ({"mode_uses": {1: -1}}, r"mode_uses\[1\]"),
        ({"mode_uses": [1]}, "mode_uses: expected mode names with counts"),
    ],
)
def test_a_bad_value_is_named_with_its_place(worked_example, fields, error):
    with pytest.raises(LexitourError, match=error):
        worked_example.replace(**fields)


def test_they_count_in_the_default_visits_once_each(worked_example):
    problem = worked_example.replace(visits=None, required=[1, 2], required_legs=[[2, 3], [3, 1]])
    assert problem.visits == 4


@pytest.mark.parametrize("name", ["a.json", "a.csv"])
def test_a_problem_comes_back_whole(worked_example, tmp_path, name):
    problem = worked_example.replace(**ALL)
    lexitour.write(problem, tmp_path / name)
    assert lexitour.read(tmp_path / name) == pickle.loads(pickle.dumps(problem)) == problem
    assert json.loads(json.dumps(problem.to_dict()))["required_legs"] == ALL["required_legs"]


def test_each_makes_another_problem(worked_example):
    problems = [worked_example, *(worked_example.replace(**{f: ALL[f]}) for f in ALL)]
    assert len(set(problems)) == len(set(map(fingerprint, problems))) == 5
    idle = worked_example.replace(required=[], required_legs=[], mode_uses={1: [0, None]})
    assert (idle, fingerprint(idle)) == (worked_example, fingerprint(worked_example))


def test_the_report_states_them(worked_example):
    problem = worked_example.replace(**ALL)
    assert rules_in_words(problem)[-4:] == [
        "Visit 6.",
        "Travel from 1 to 4 and from 4 to 3 by 2.",
        "Travel, either way, between 3 and 6.",
        "Make at most 2 legs by 1 and 1 leg by 3.",
    ]
    assert "1 required city, 2 required legs, 1 fixed edge, at most" in problem_summary(problem)


@pytest.mark.parametrize("field", ALL)
def test_classic_and_gtsp_refuse_them(tmp_path, field):
    value = {"required": [0], "mode_uses": {0: 2}}.get(field, [[0, 1]])
    problem = Problem([[1] * 3] * 3, groups=[[0, 2], [1]], **{field: value})
    with pytest.raises(LexitourError, match=f"not {field};"):
        solve(problem, method="classic")
    with pytest.raises(LexitourError, match=f"cannot hold: {field}"):
        lexitour.write(problem, tmp_path / "a.gtsp")


@pytest.mark.parametrize(("kind", "cost"), [("TSP", 5), ("ATSP", 13)])
def test_fixed_edges_go_either_way_only_in_a_symmetric_file(tmp_path, kind, cost):
    (tmp_path / "a.tsp").write_text(FIXED.format(kind, "1 2\n4 3\n-1"))
    problem = lexitour.read(tmp_path / "a.tsp")
    assert [solve(problem).cost] == oracle.cheapest(problem.to_dict(), 1) == [cost]


@pytest.mark.parametrize(
    ("edges", "error"),
    [("1 2\n3 6\n-1", "line 7: a fixed edge has city 6"), ("1 2\n3\n-1", "line 7: the last")],
)
def test_a_bad_fixed_edge_is_named_with_its_line(tmp_path, edges, error):
    (tmp_path / "a.tsp").write_text(FIXED.format("TSP", edges))
    with pytest.raises(LexitourError, match=error):
        lexitour.read(tmp_path / "a.tsp")


def test_linhp318_has_its_published_optimum(shared):
    problem = lexitour.read(shared / "data" / "dialects" / "linhp318.tsp")
    result = solve(problem, threads=1, time_limit=None)
    fixed = problem._costs.lookup(0, 213, 0)
    assert (result.status, result.cost - fixed) == ("optimal", 41345)
