"""Dominance, reach and round trips make the tree smaller, and lose none of the best plans."""

import numpy as np
import pytest
import small_trips
import trip_oracle
from cases import sample_network

from lexitour import Problem, solve
from lexitour.branch_cut.graph import graph_of
from lexitour.branch_cut.presolve import reach, round_trips
from lexitour.branch_cut.scheduler import Scheduler
from lexitour.core.run import Run

PRIZES = {"maximize": "prize", "visits": [2, 4]}


@pytest.fixture(autouse=True)
def _without_the_heuristic(monkeypatch):
    monkeypatch.setattr(Scheduler, "look_for_tours", lambda *_: None)


def assert_agrees(document, counts=(1, 2, 7)):
    expected = trip_oracle.best(document, max(counts))
    for best in counts:
        result = solve(Problem.from_dict(document), threads=1, best=best)
        assert result.status == ("optimal" if expected else "infeasible")
        values = [plan.value for plan in (result, *result.alternatives) if plan.tours]
        assert values == expected[:best]


def letter_count(document, best=1):
    return len(graph_of(sample_network(Problem.from_dict(document)), best).costs)


@pytest.mark.parametrize(
    ("rules", "drops"),
    [
        ({}, True),
        ({"minimize": "time", "budgets": {"cost": 60}}, True),
        ({"mode_uses": {0: [2, None]}}, True),
        ({"mode_uses": {1: [0, 1]}}, True),
        ({"required_edges": [[1, 2]]}, True),
        ({"required_legs": [[1, 2, 2]]}, False),
        ({"mode_rule": "change"}, False),
        ({"change_costs": 9}, False),
    ],
)
def test_dominated_legs_go_only_where_no_rule_needs_them(rules, drops):
    for seed in range(2):
        document = small_trips.trip(seed, "tour", 3, 6) | {"visits": 3, "budgets": {"time": 75}}
        document |= rules
        assert (letter_count(document) < letter_count(document, 3)) == drops
        assert_agrees(document)


def test_of_equal_legs_as_many_stay_as_plans_are_wanted():
    document = small_trips.trip(0, "tour", skew=5) | {"visits": 3, "budgets": {"time": 999}}
    document["costs"] *= 3
    document["quantities"]["time"] *= 3
    assert [letter_count(document, best) for best in (1, 2, 3)] == [30, 60, 90]
    assert_agrees(document)


@pytest.mark.parametrize("passes", [1, 60])
@pytest.mark.parametrize("skew", [0, 20])
@pytest.mark.parametrize("shape", ["tour", "ring", "path", "salesmen"])
def test_a_plan_that_just_keeps_its_budget_keeps_its_legs(monkeypatch, shape, skew, passes):
    monkeypatch.setattr(reach, "_MOST_PASSES", passes)
    document = small_trips.trip(1, shape, skew=skew)
    plans = small_trips.plans(document)
    times = np.array([max(small_trips.amount(document, "time", t) for t in p) for p in plans])
    sizes = []
    for budget in np.unique(times)[[0, 1, 2, 5, 9, -1]].tolist():
        relaxation = small_trips.relaxation_of(document | {"budgets": {"time": budget}})
        assert not np.isnan(small_trips.vectors(relaxation, plans)[times <= budget]).any()
        sizes.append(len(relaxation.graph.costs))
    assert sizes[0] < sizes[-1] or passes == 1


def test_a_rebate_brings_a_dear_leg_within_reach():
    document = small_trips.trip(0, "tour") | PRIZES | {"budgets": {"cost": 5}}
    document["city_quantities"]["cost"] = {3: -60}
    assert_agrees(document)


@pytest.mark.parametrize("budget", [25, 40, 55])
@pytest.mark.parametrize(
    "rules",
    [
        {"start": 0},
        {"start": 0, "change_costs": 4, "maximize": None},
        {"required": [2], "mode_rule": "change"},
        {"required": [1, 2]},
        {"groups": [[0, 1], [2, 3]]},
        {"mode_uses": {1: [2, None]}},
        {"mode_rule": "ordered"},
        {},
    ],
)
def test_round_trips_are_among_the_best_plans(rules, budget):
    document = small_trips.trip(budget, "tour", 2) | PRIZES | {"visits": [2, 3], "start": None}
    document |= rules | {"budgets": {"time": budget}}
    assert_agrees({field: value for field, value in document.items() if value is not None})


@pytest.mark.parametrize(("most_tested", "undirected"), [(2000, True), (-9, False)])
def test_orienteering_is_undirected_once_round_trips_are_listed(
    monkeypatch, most_tested, undirected
):
    monkeypatch.setattr(round_trips, "_MOST_TESTED", most_tested)
    document = small_trips.trip(0, "tour") | PRIZES | {"budgets": {"time": 50}}
    network, run = sample_network(Problem.from_dict(document)), Run(whole=True)
    assert graph_of(round_trips.without_round_trips(network, run), 1).undirected == undirected
    assert [len(walk.nodes) for walk in run.walks] == [2] * undirected
    assert_agrees(document)
