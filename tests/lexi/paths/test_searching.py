"""The path search alone, and what it leaves to the tree when it gives up."""

import math

import cases
import numpy as np
import oracle
import pytest
from cases import sample_network
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from strategies import core_documents, variant_documents

import lexitour
from lexitour import Problem, solve
from lexitour.core.reduction import one_city_walks
from lexitour.core.run import Run
from lexitour.lexi import paths
from lexitour.lexi.paths import completion, searching

DOCUMENTS = core_documents() | variant_documents()


def searched(problem, best=1):
    network = sample_network(problem)
    run = Run(whole=problem._costs.whole, best=best)
    for walk in one_city_walks(problem, best):
        run.keep(walk)
    paths.search(network, run)
    return run


def assert_proves(document, best):
    problem = Problem.from_dict(document)
    network = sample_network(problem)
    assume(network is not None and searching._suits(network))
    run = searched(problem, best)
    assert run.is_proven
    cheapest = oracle.cheapest(document, best)
    assert [walk.cost for walk in run.walks] == pytest.approx(cheapest, rel=1e-12, abs=0)


@settings(max_examples=400)
@given(DOCUMENTS, st.integers(1, 4))
def test_agrees_with_the_oracle(document, best):
    assert_proves(document, best)


@settings(max_examples=200)
@given(DOCUMENTS, st.integers(0, 99))
def test_any_multipliers_give_a_true_bound(document, seed):
    def tune_at_random(task, walks, multipliers, rounds, step):
        multipliers[completion.BEST] = np.random.default_rng(seed).normal(
            0, 5 * step, multipliers.shape[1]
        )
        return completion.tune_multipliers(task, walks, multipliers, 0, step)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(searching, "tune_multipliers", tune_at_random)
        assert_proves(document, 2)


@pytest.mark.parametrize(
    "name", ["uniform-15-3-9-s1", "uniform-40-5-20-s1", "uniform-60-10-32-s2", "ties-40-5-20-s4"]
)
def test_proves_the_papers_smaller_sizes(name):
    run = searched(cases.generated(name))
    assert (run.is_proven, run.best_cost) == (True, cases.OPTIMA[name])


def test_giving_up_at_any_point_leaves_a_true_bound(monkeypatch):
    problem = lexitour.generate("uniform", 40, 5, 20, seed=1)
    monkeypatch.setattr(searching, "_WORK_LIMIT_PER_LETTER", 0)
    bounds = set()
    for work_limit in range(1, 300_000, 5000):
        monkeypatch.setattr(searching, "_LEAST_WORK_LIMIT", work_limit)
        run = searched(problem)
        assert run.best_cost == 251 if run.is_proven else run.bound <= 251 <= run.best_cost
        bounds.add(run.bound)
    assert len(bounds) > 3


def test_the_tree_finishes_what_is_given_up(monkeypatch):
    problem = lexitour.generate("uniform", 40, 5, 20, seed=1)
    cheapest = [walk.cost for walk in searched(problem, 5).walks]
    monkeypatch.setattr(searching, "_WORK_LIMIT_PER_LETTER", 0)
    for work_limit in (1, 60_000, 120_000):
        monkeypatch.setattr(searching, "_LEAST_WORK_LIMIT", work_limit)
        assert not searched(problem, 5).is_proven
        result = solve(problem, best=5, threads=1)
        assert [plan.cost for plan in (result, *result.alternatives)] == cheapest


def test_stopping_at_every_poll():
    statuses = cases.statuses_when_stopped("uniform-40-5-20-s1", range(60))
    assert statuses == {"unknown", "feasible", "optimal"}


@pytest.mark.parametrize("scale", [1e-300, 1e-9, 1 / 3, 1e9, 1e90, 1e290])
def test_scaled_costs_keep_their_optimum(scale):
    problem = lexitour.generate("uniform", 15, 3, 9, seed=1)
    costs = (np.array(problem.to_dict()["costs"], float) + 0.5) * scale
    if scale >= 1e9:
        costs[0, 0, 1] = 0.5 + 300 * min(scale, 1e9)  # all whole, they would pass 2^53
    problem = problem.replace(costs=costs)
    result = solve(problem, threads=1)
    assert result.status == "optimal"
    assert math.isclose(result.cost, solve(problem, method="classic").cost, rel_tol=1e-9)


def test_distances_are_left_to_the_tree():
    assert searched(lexitour.generate("road", 40, 5, 20, seed=2)).bound == -math.inf


@pytest.mark.parametrize("best", [100, 150, 1000])
@pytest.mark.parametrize("name", ["uniform-15-3-9-s1", "uniform-40-5-20-s1"])
def test_many_plans_are_not_left_to_the_slower_tree(name, best):
    run = searched(cases.generated(name), best)
    assert (run.is_proven, len(run.walks)) == (True, best)
