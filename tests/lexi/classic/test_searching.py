"""The paper's search against exhaustive enumeration."""

import itertools
import math

import cases
import numpy as np
import oracle
import pytest
from cases import sample_network
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import core_documents

import lexitour
from lexitour import LexitourError, Plan, Problem
from lexitour.core.run import Run
from lexitour.lexi import classic
from lexitour.lexi.classic import searching


def searched(problem, run):
    classic.search(problem, sample_network(problem), run)
    return run


def cheapest(problem, best):
    """The costs of the plans found, as `check` recomputes them."""
    result = lexitour.solve(problem, method="classic", best=best)
    assert result.status == ("optimal" if result.tours else "infeasible")
    plans = [Plan(result.cost, result.tours), *result.alternatives] if result.tours else []
    verdicts = [lexitour.check(problem, plan) for plan in plans]
    assert all(verdicts)
    assert len(set(plans)) == len(plans)
    return [verdict.cost for verdict in verdicts]


def close_to(costs):
    return costs if all(cost == int(cost) for cost in costs) else pytest.approx(costs, 1e-9, 0)


@pytest.mark.parametrize("best", [1, 3])
def test_it_is_right_on_every_core_case(shared, best):
    for case in cases.load(shared, "core"):
        found = cheapest(Problem.from_dict(case["problem"]), best)
        assert found == close_to(case["cheapest"][:best]), case["id"]


@settings(max_examples=150)
@given(core_documents(max_cities=5), st.sampled_from([1, 2, 7]))
def test_it_agrees_with_the_oracle(document, best):
    assert cheapest(Problem.from_dict(document), best) == close_to(oracle.cheapest(document, best))


@pytest.mark.parametrize(
    ("changes", "tours", "first"),
    [({}, 1296, [6, 9, 9, 12]), ({"within_group": False}, 432, [9, 9, 12, 13])],
)
def test_it_lists_every_tour_of_the_worked_example(worked_example, changes, tours, first):
    costs = cheapest(worked_example.replace(**changes), 2000)
    assert (len(costs), costs[:4]) == (tours, first)


def test_it_finds_tours_dearer_than_the_papers_first_trial_value(worked_example):
    dear = worked_example.replace(costs=worked_example._costs.values + 10_000)
    assert cheapest(dear, 2) == [40_006, 40_009]


@pytest.mark.parametrize(
    "price",
    [
        lambda random: 10**15 + random.integers(9),  # the running sum passes 2^53
        lambda random: random.choice([1e8, 1e-6 * random.random()]),
        lambda random: random.choice([-1e8, 1e8, 1e8, 1e8]) + 1e-6 * random.random(),
        lambda random: random.choice([-1e15, 0, 0, 0]) + random.integers(9),
    ],
    ids=["huge", "penalties", "cancelling", "negative"],
)
def test_rounding_loses_no_plan(price):
    for seed in range(15):
        random = np.random.default_rng(seed)
        costs = [[[float(price(random)) for _ in range(5)] for _ in range(5)] for _ in range(3)]
        document = {"costs": costs, "visits": 4}
        assert cheapest(Problem(**document), 3) == close_to(oracle.cheapest(document, 3))


class ShortRun(Run):
    """Stops after a number of polls, as a time limit would, but at the same word every time."""

    def __init__(self, polls, **options):
        super().__init__(whole=True, **options)
        self.polls = itertools.count(polls, -1)

    def should_stop(self):
        if next(self.polls) <= 0:
            self.stop("time_limit")
        return super().should_stop()


@pytest.mark.parametrize("best", [1, 3])
def test_the_bound_is_true_wherever_the_search_is_stopped(worked_example, monkeypatch, best):
    monkeypatch.setattr(searching, "WORDS_PER_SLICE", 3)
    costs = oracle.cheapest(worked_example.to_dict(), 10)
    bounds = []
    for polls in (*range(100), *range(100, 2000, 25)):
        run = searched(worked_example, ShortRun(polls, best=best))
        missed = costs.copy()
        for walk in run.walks:
            if walk.cost in missed:
                missed.remove(walk.cost)
        assert run.bound <= missed[0] or run.bound == math.inf
        bounds.append(run.bound)
        if run.stopped_by == "finished":
            break
    assert [walk.cost for walk in run.walks] == costs[:best]
    assert {-math.inf, 3, 4, 5} <= set(bounds)  # 3 is the first row's LB


def test_the_time_limit_ends_a_search_that_is_far_from_done():
    problem = lexitour.generate("uniform", 40, 5, 20)
    result = lexitour.solve(problem, method="classic", time_limit=0.3)
    assert result.stopped_by == "time_limit"
    assert result.bound is None or result.bound <= 251  # the optimum, by CP-SAT


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"visits": [3, 5]}, "range of visits"),
        ({"group_visits": {"1": 1}}, "group_visits"),
        ({"group_visits": {"1": [0, None]}}, "group_visits"),
        ({"mode_rule": "distinct"}, "distinct"),
        ({"mode_rule": "ordered"}, "ordered"),
        ({"start": 1}, "start"),
        ({"end": 2}, "end"),
        ({"closed": False}, "open path"),
        ({"start": 1, "salesmen": 2}, "salesmen"),
        ({"max_stops": 3}, "max_stops"),
    ],
)
def test_a_further_rule_is_refused_by_name(worked_example, changes, named):
    with pytest.raises(LexitourError, match=f'{named}.*"auto"'):
        lexitour.solve(worked_example.replace(**changes), method="classic")
