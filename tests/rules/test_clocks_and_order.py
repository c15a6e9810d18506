"""`windows`, `departs`, `before` and `groups_before` in the model: fields, `check` and reasons."""

import json
import pickle

import pytest
import strategies
import trip_oracle
from hypothesis import given, settings

import lexitour
from lexitour import LexitourError, Problem, Result, Stop, check
from lexitour.core.reduction import network_of
from lexitour.model.fingerprint import fingerprint
from lexitour.model.scope import Infeasible

TIMES = [[0, 10, 20], [10, 0, 10], [20, 10, 0]]
DAY = Problem(
    [[0, 1, 2], [2, 0, 1], [1, 2, 0]],
    cities=["home", "shop", "museum"],
    quantities={"time": TIMES},
    city_quantities={"time": {"home": 5, "shop": 30, "museum": 60}},
    start="home",
    windows={"home": [480, 1000], "shop": [[400, 490], [540, 600]], "museum": [600, None]},
)
TRAINS = Problem(
    legs=[
        ["A", "B", "rail", 9, {"time": 60, "departs": 100}],
        ["A", "B", "rail", 5, {"time": 60, "departs": 300}],
        ["B", "A", "rail", 7, {"time": 60, "departs": 200}],
        ["B", "A", "rail", 20, {"time": 90}],
    ],
    start="A",
)


def test_a_stay_waits_for_the_next_window_and_the_wait_counts():
    tour = lexitour.solve(DAY).tour
    assert tour.schedule == (
        Stop("home", 480, 480, 485),
        Stop("shop", 495, 540, 570),
        Stop("museum", 580, 600, 660),
    )
    assert tour.totals == {"cost": 3, "time": 200}
    assert lexitour.solve(DAY.replace(budgets={"time": 199})).status == "infeasible"


def test_departures_make_legs_differ_and_one_that_is_gone_cannot_be_taken():
    result = lexitour.solve(TRAINS, best=9)
    plans = [result, *result.alternatives]
    taken = [(plan.cost, [leg.departs for leg in plan.tours[0].legs]) for plan in plans]
    assert taken == [(16, [100, 200]), (25, [300, None]), (29, [100, None])]
    assert [plan.totals["time"] for plan in plans] == [260, 450, 250]
    assert all(check(TRAINS, plan).ok for plan in plans)
    assert Result.from_dict(json.loads(json.dumps(result.to_dict()))).tours == result.tours


def test_check_finds_departures_for_a_plan_that_states_none():
    assert check(TRAINS, ["A", "B"]).cost == 16
    timed = Problem(legs=TRAINS.to_dict()["legs"][:3], start="A")
    legs = [{"from": "A", "to": "B", "mode": "rail"}, {"from": "B", "to": "A", "mode": "rail"}]
    assert check(timed, {"legs": legs}) == lexitour.Verdict(16, ())


@pytest.mark.parametrize(
    ("departs", "violation"),
    [
        ((300, 200), 'the leg from "B" to "A" departs at 200, but the stay lasts until 360'),
        ((101, 200), 'there is no leg from "A" to "B" that departs at 101'),
    ],
)
def test_check_names_a_departure_that_is_missed_or_does_not_exist(departs, violation):
    legs = [
        {"from": a, "to": b, "mode": "rail", "departs": moment}
        for (a, b), moment in zip(["AB", "BA"], departs, strict=True)
    ]
    assert violation in check(TRAINS, {"legs": legs}).violations


def test_check_names_a_late_stop_and_a_late_return():
    problem = DAY.replace(windows={**DAY.windows, "home": [480, 700]}, calendar={})
    assert check(problem, ["home", "museum", "shop"]).violations == (
        'the tour reaches "shop" at 11:10, but windows allows 10:00 at the latest',
        'the tour is back at "home" at 11:50, but windows allows 11:40 at the latest',
    )


@pytest.mark.parametrize(
    ("legs", "latest", "is_kept"),
    [((0.1, 0.2), 0.3, True), ((0.1, 0.200001), 0.3, False), ((2e9, 1), 2e9, False)],
)
def test_only_a_fractional_moment_has_slack(legs, latest, is_kept):
    rows = [[at, at + 1, 0, 1, {"time": time}] for at, time in enumerate(legs)]
    problem = Problem(legs=rows, start=0, end=2, windows={2: [0, latest]})
    assert check(problem, [0, 1, 2]).ok == is_kept
    assert (lexitour.solve(problem).status == "optimal") == is_kept


def test_pairs_neither_require_a_city_nor_chain_through_one_left_out():
    problem = Problem([[1] * 4] * 4, start=0, visits=3, before=[[1, 2], [2, 3]])
    assert check(problem, [0, 3, 1]).ok
    assert check(problem, [0, 2, 1]).violations == (
        "before puts 1 ahead of 2, but the tour visits 2 and then 1",
    )
    assert not check(problem.replace(before=[[1, 0]]), [0, 2, 1]).ok


@pytest.mark.parametrize(
    ("changes", "error"),
    [
        ({"windows": {"shop": [60, 50]}}, r'windows\["shop"\]: the window ends at 50, before it'),
        (
            {"windows": {"shop": [[0, 50], [50, 60]]}},
            r'windows\["shop"\]\[1\]: .* rising and apart',
        ),
        ({"windows": {"shop": [None, 50]}}, "the earliest is missing"),
        ({"windows": {"shop": [1, 2, 3]}}, r"expected \[earliest, latest\]"),
        ({"windows": {"shop": []}}, r"expected \[earliest, latest\]"),
        ({"windows": {"shop": [0, 1e300]}}, "past the limit"),
        ({"windows": {"shops": [1, 2]}}, 'did you mean "shop"'),
        ({"windows": [1, 2]}, "windows: expected cities with"),
        ({"start": None}, "windows: a clock needs a start"),
        ({"quantities": None}, 'windows: a clock needs the legs to have a quantity "time"'),
        ({"pass_through": True}, "does not combine with windows"),
        ({"budgets": {"departs": 1}}, "no quantity's name"),
        ({"before": [["shop", "shop"]]}, r'before\[0\]: "shop" cannot come before itself'),
        ({"before": [["shop"]]}, r"before\[0\]: expected \[city, city\]"),
        ({"groups_before": [["a", "b"]]}, "groups_before: it needs groups"),
        ({"start": None, "windows": None, "before": [["shop", "home"]]}, "a ring has no first"),
    ],
)
def test_a_bad_value_is_named_with_its_place(changes, error):
    with pytest.raises(LexitourError, match=error):
        DAY.replace(**changes)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        (
            {"windows": {"home": [480, None], "museum": [0, 500]}},
            'no tour can serve "museum" in time: no leg reaches it before 505, and its last '
            "window closes at 500",
        ),
        (
            {"windows": {"home": [480, 650], "museum": [600, None]}},
            'no tour can serve "museum" in time: a tour through it is back at "home" at 680 at '
            "the soonest, and must be by 650",
        ),
        (
            {"before": [["shop", "museum"], ["museum", "shop"]]},
            'the pairs of before make a cycle: "museum" before "shop" before "museum"; '
            "drop one of them",
        ),
        ({"before": [["shop", "home"]]}, 'start "home" before "shop" before start "home"'),
    ],
)
def test_a_simple_cause_of_no_plan_is_named(changes, reason):
    result = lexitour.solve(DAY.replace(**changes))
    assert result.status == "infeasible"
    assert reason in result.reason


def test_a_cycle_of_groups_is_named():
    groups = {"holes": [1, 2], "outline": [3, 4]}
    pairs = [["holes", "outline"], ["outline", "holes"]]
    problem = Problem([[1] * 5] * 5, groups=groups, groups_before=pairs, closed=False)
    assert 'group "holes" before group "outline"' in lexitour.solve(problem).reason


def test_a_window_that_only_a_detour_reaches_is_not_refuted():
    times = {"time": [[0, 1, 50], [1, 0, 1], [1, 1, 0]]}
    problem = Problem([[1] * 3] * 3, quantities=times, start=0, windows={2: [0, 2]})
    assert lexitour.solve(problem).tour.cities == (0, 1, 2)


def test_every_moment_and_pair_counts_in_equality_and_the_fingerprint():
    later = [[*leg[:4], leg[4] | {"departs": 101}] for leg in TRAINS.to_dict()["legs"][1:2]]
    problems = [
        DAY,
        DAY.replace(windows={**DAY.windows, "museum": [601, None]}),
        DAY.replace(before=[["shop", "museum"]]),
        DAY.replace(before=[["museum", "shop"]]),
        TRAINS,
        TRAINS.replace(legs=[*TRAINS.to_dict()["legs"], *later]),
    ]
    assert len(set(map(fingerprint, problems))) == len(problems)
    assert all(problems.count(problem) == 1 for problem in problems)


@settings(max_examples=100)
@given(strategies.timed_documents() | strategies.team_documents())
def test_documents_and_pickles_keep_the_problem(document):
    problem = Problem.from_dict(document)
    written = Problem.from_dict(json.loads(json.dumps(problem.to_dict())))
    for twin in (written, pickle.loads(pickle.dumps(problem)), problem.replace()):
        assert twin == problem
        assert fingerprint(twin) == fingerprint(problem)


@settings(max_examples=250)
@given(strategies.timed_documents(4) | strategies.team_documents(4))
def test_check_gives_each_order_of_cities_the_oracles_best_value(document):
    problem, sign = Problem.from_dict(document), -1 if "maximize" in document else 1
    if problem._costs.largest > 1e6:
        return  # the choice of modes is a programme with tolerances
    best = trip_oracle.by_order(document)
    for tours in trip_oracle.orders(document)[:6]:
        verdict = check(problem, [*map(list, tours)])
        assert verdict.ok == (tours in best), verdict
        if verdict.ok:
            assert verdict.value == pytest.approx(
                sign * min(sign * x for x in best[tours]), abs=1e-6
            )


@settings(max_examples=400)
@given(strategies.timed_documents() | strategies.team_documents())
def test_counting_refutes_only_what_has_no_plan(document):
    try:
        network_of(Problem.from_dict(document))
    except Infeasible as proof:
        assert trip_oracle.best(document, 1) == [], proof  # noqa: PT017
