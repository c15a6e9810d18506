"""The route kernel against exhaustive enumeration, under every rule."""

import cases
import oracle
import pytest
import trip_oracle
from hypothesis import given, settings
from strategies import (
    requiring_documents,
    team_documents,
    timed_documents,
    trip_documents,
    variant_documents,
)

from lexitour import Problem, solve
from lexitour.core.network import Network


@pytest.fixture(scope="module", autouse=True)
def every_network_goes_to_the_route_kernel():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Network, "is_plain", False)
        yield


def values_of(document, best=1):
    """`solve` raises if a plan breaks a rule."""
    problem = Problem.from_dict(document)
    result = solve(problem, method="heuristic", threads=1, time_limit=None, best=best)
    return [plan.value for plan in (result, *result.alternatives)] if result.tours else []


@settings(max_examples=150)
@given(requiring_documents(5) | variant_documents(5))
def test_finds_the_oracles_optimum(document):
    assert values_of(document) == pytest.approx(oracle.cheapest(document, 1), rel=1e-9, abs=0)


@settings(max_examples=50)
@given(requiring_documents(4))
def test_finds_the_runners_up(document):
    assert values_of(document, 3) == pytest.approx(oracle.cheapest(document, 3), rel=1e-9, abs=0)


def test_finds_runners_up_far_above_the_best_and_above_unlawful_plans():
    legs = [[0, 1, "a", 3, {"time": 1}], [0, 2, "b", 47, {"time": 9}], [0, 3, "b", 99, {"time": 9}]]
    legs += [[0, city, "a", 4, {"time": 13}] for city in (2, 3, 4, 5)]
    document = {"legs": legs, "start": 0, "closed": False, "visits": 2, "budgets": {"time": 12}}
    assert values_of(document, 3) == [3, 47, 99]


@settings(max_examples=150)
@given(trip_documents(4))
def test_finds_the_best_trip(document):
    assert values_of(document) == pytest.approx(trip_oracle.best(document, 1), rel=1e-9, abs=1e-12)


@settings(max_examples=50)
@given(timed_documents(4) | team_documents(5))
def test_finds_the_best_plan_with_clocks_order_and_teams(document):
    assert values_of(document) == pytest.approx(trip_oracle.best(document, 1), rel=1e-9, abs=1e-12)


def test_dear_changes_among_tiny_costs_do_not_outweigh_the_objective():
    legs = [[a, b, "slow", 1e-6, {"time": 2}] for a in range(4) for b in range(4) if a != b]
    legs += [[0, 1, "fast", 1e-6, {"time": 1}], [2, 3, "fast", 1e-6, {"time": 1}]]
    document = {"legs": legs, "start": 0, "minimize": "time", "change_costs": 1000}
    assert values_of(document) == [6]


@pytest.mark.parametrize(
    ("name", "step"), [("required", 4), ("quantities", 8), ("time", 10), ("teams", 8)]
)
def test_a_sample_of_the_shared_cases(shared, name, step):
    sample = [case for case in cases.load(shared, name)[::step] if case["cheapest"] is not None]
    assert len(sample) > 50
    for case in sample:
        assert values_of(case["problem"]) == pytest.approx(case["cheapest"][:1], rel=1e-9, abs=0)
