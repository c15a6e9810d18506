"""Quantities, budgets, objectives, change costs and the trade-off, against enumeration."""

import json

import cases
import pytest
import trip_oracle
from cases import values_of
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from strategies import trip_documents

from lexitour import LexitourError, Problem, Result, check, solve, tradeoff

TRIP = Problem(
    legs=[
        [a, b, mode, cost, {"time": minutes}]
        for a, b in ("AB", "BC", "CA")
        for mode, cost, minutes in (("coach", 10, 300), ("rail", 20, 150), ("air", 50, 100))
    ],
    mode_rule="free",
    units={"time": "min"},
)


def pairs_of(front, against):
    return [(each.value, max(tour.totals[against] for tour in each.tours)) for each in front]


def assert_proves(problem, best, method, count):
    result = solve(problem, method=method, best=count, threads=1, time_limit=None)
    assert result.status == ("optimal" if best else "infeasible")
    assert values_of(result) == pytest.approx(best, rel=1e-9, abs=1e-12)
    sign = -1 if problem.maximize else 1
    for step in result.history if best else ():
        assert step.bound is None or sign * (step.bound - best[0]) <= 1e-9 * abs(best[0])
    return result


@settings(max_examples=300)
@given(trip_documents(4), st.sampled_from(["auto", "lexi"]), st.integers(1, 3))
def test_agrees_with_the_oracle(document, method, count):
    problem = Problem.from_dict(document)
    result = assert_proves(problem, trip_oracle.best(document, count), method, count)
    stored = json.loads(json.dumps(result.to_dict()))
    assert Result.from_dict(stored).tours == result.tours
    assert Problem.from_dict(json.loads(json.dumps(problem.to_dict()))) == problem
    if result.tours:
        assert check(problem, stored).totals == (result.totals or {"cost": result.cost})
        by_cities = check(problem, [tour.cities for tour in result.tours])
        assert by_cities.ok
        assert by_cities.value == pytest.approx(result.value, rel=1e-9, abs=1e-12)


@settings(max_examples=40)
@given(trip_documents(4), st.sampled_from(["time", "co2", "prize"]))
def test_the_front_is_the_oracles(document, against):
    assume("city_quantities" in document)
    assume(against not in (document.get("minimize"), document.get("maximize")))
    assume(not any(0 < abs(value) < 1e-3 for value in trip_oracle.best(document, 3)))
    expected = trip_oracle.front(document, against)
    front = tradeoff(Problem.from_dict(document), against, threads=1, time_limit=None)
    assert pairs_of(front, against) == [pytest.approx(pair, abs=1e-4) for pair in expected]
    assert {(each.status, each.stopped_by) for each in front} <= {("optimal", "finished")}


@pytest.mark.parametrize("method", ["auto", "lexi"])
def test_the_shared_cases(shared, method):
    for case in cases.load(shared, "quantities"):
        problem = Problem.from_dict(case["problem"])
        assert_proves(problem, case["best"], method, 3)
        if wanted := case.get("tradeoff"):
            front = tradeoff(problem, wanted["against"], method=method, threads=1)
            assert pairs_of(front, wanted["against"]) == [pytest.approx(p) for p in wanted["pairs"]]


def test_a_few_points_hold_both_ends_and_lie_on_the_front():
    whole = pairs_of(tradeoff(TRIP, "time"), "time")
    assert whole == [(30, 900), (40, 750), (50, 600), (60, 450), (90, 400), (120, 350), (150, 300)]
    assert pairs_of(tradeoff(TRIP, "time", points=3), "time") == whole[:3:2] + whole[-1:]
    assert pairs_of(tradeoff(TRIP, "time", points=1), "time") == whole[:1]
    assert pairs_of(tradeoff(TRIP, "time", points=50), "time") == whole
    assert pairs_of(tradeoff(TRIP.replace(budgets={"time": 400}), "time"), "time") == whole[4:]


def test_the_front_is_not_against_the_objective_or_a_stranger():
    for against, error in (("cost", "is the objective"), ("tme", 'did you mean "time"')):
        with pytest.raises(LexitourError, match=error):
            tradeoff(TRIP, against)


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"budgets": {"time": 240}}, "the quickest tour takes 5 h; the budget is 4 h"),
        ({"budgets": {"cost": 29.5}}, "the cheapest tour costs 30; the budget is 29.5"),
        (
            {"budgets": {"time": 450, "cost": 50}},
            "within the budget of cost, the quickest tour takes 10 h; the budget is 7 h 30 min",
        ),
    ],
)
def test_the_reason_names_the_budget_and_the_least_that_would_do(fields, reason):
    result = solve(TRIP.replace(**fields))
    assert (result.status, result.reason) == ("infeasible", reason)


def test_under_maximize_the_target_is_a_floor_and_the_bound_a_ceiling():
    points = [[city**2 % 31, city**3 % 29] for city in range(25)]
    prizes = {"prize": dict.fromkeys(range(25), 2)}
    problem = Problem(coordinates=points, metric="EUC_2D", city_quantities=prizes)
    problem = problem.replace(start=0, maximize="prize", budgets={"cost": 60})
    best, early = solve(problem, threads=1), solve(problem, threads=1, target=4)
    assert (best.status, best.bound, early.stopped_by) == ("optimal", best.value, "target")
    assert 4 <= early.value <= best.value <= (early.bound or 50)


def test_among_equal_values_a_cheaper_plan_is_preferred():
    problem = TRIP.replace(city_quantities={"prize": dict.fromkeys("ABC", 1)}, maximize="prize")
    reordered = problem.replace(modes=["air", "rail", "coach"])
    assert [(result.value, result.cost) for result in map(solve, (problem, reordered))] == [
        (3, 30)
    ] * 2


def test_a_budget_has_slack_only_where_something_is_not_whole():
    def is_kept(cost, budget):
        return check(Problem([[0, cost], [0, 0]], budgets={"cost": budget}), [0, 1]).ok

    assert is_kept(0.1 + 0.2, 0.3)
    assert is_kept(4e9 + 0.5, 4e9)
    assert not is_kept(4e9 + 1, 4e9)
    assert not is_kept(0.3000001, 0.3)


def test_a_checkpoint_keeps_legs_that_differ_only_in_their_amounts(tmp_path):
    legs = [[a, b, 0, cost, {"time": 9 - cost}] for a, b in ("AB", "BC", "CA") for cost in (1, 5)]
    problem = Problem(legs=legs, budgets={"time": 16})
    first = solve(problem, best=3, checkpoint=tmp_path / "run")
    again = solve(problem, best=3, checkpoint=tmp_path / "run", time_limit=0)
    assert (values_of(again), again.tours) == ([11, 11, 11], first.tours)
    assert solve(problem.replace(budgets=None), initial=first, time_limit=0).cost == 3
