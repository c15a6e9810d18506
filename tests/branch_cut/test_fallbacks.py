"""The ways round a programme that is too large, or a simplex that fails or lies."""

import itertools
import math

import numpy as np
import oracle
import pytest
from cases import sample_network
from hypothesis import assume, given, settings
from strategies import core_documents, variant_documents

import lexitour
from lexitour import Problem, solve
from lexitour.bounds.ordered_walks import walk_bounds
from lexitour.branch_cut import searching as proof
from lexitour.branch_cut.graph import graph_of
from lexitour.branch_cut.relaxation import programme
from lexitour.core.reduction import one_city_walks
from lexitour.lp.dual_simplex import CompiledSimplex
from lexitour.lp.highs import HighsSimplex
from lexitour.lp.interface import Outcome

pytestmark = pytest.mark.usefixtures("tree_only")


def assert_right(document):
    result = solve(Problem.from_dict(document), threads=1, best=2)
    cheapest = oracle.cheapest(document, 2)
    assert result.status == ("optimal" if cheapest else "infeasible")
    costs = [plan.cost for plan in (result, *result.alternatives) if plan.tours]
    assert costs == pytest.approx(cheapest, rel=1e-12, abs=0)


@settings(max_examples=100)
@given(core_documents() | variant_documents())
def test_highs_alone_agrees_with_the_oracle(document):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(programme, "_COMPILED_ROWS", 0)
        assert_right(document)


@pytest.mark.parametrize("rows", [0, 110])
def test_highs_takes_over_a_programme_that_grows(monkeypatch, rows):
    monkeypatch.setattr(programme, "_COMPILED_ROWS", rows)
    result = solve(lexitour.generate("uniform", 40, 5, 20, seed=1), threads=1)
    assert (result.status, result.cost) == ("optimal", 251)


@settings(max_examples=60)
@given(variant_documents(max_cities=3))
def test_a_proof_survives_the_failure_of_every_solve(document):
    assume(np.size(document.get("costs", document.get("legs"))) <= 18)
    with pytest.MonkeyPatch.context() as patch:
        for simplex in (CompiledSimplex, HighsSimplex):
            patch.setattr(simplex, "solve", lambda *_: Outcome.FAILED)
        assert_right(document)


@settings(max_examples=100)
@given(variant_documents(max_cities=5))
def test_wrong_duals_cannot_make_a_wrong_proof(document):
    random, honest = np.random.default_rng(0), CompiledSimplex.solution

    def lying(simplex):
        values, duals = honest(simplex)
        return values, duals + random.normal(0, 3, len(duals))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(CompiledSimplex, "solution", lying)
        assert_right(document)


@settings(max_examples=150)
@given(variant_documents(max_cities=5))
def test_the_walk_bound_is_never_above_the_optimum(document):
    document = document | {"mode_rule": "ordered"}
    problem = Problem.from_dict(document)
    network = sample_network(problem)
    assume(network is not None and not one_city_walks(problem, 1))
    optimum = min(oracle.cheapest(document, 1), default=math.inf)
    bounds = itertools.islice(walk_bounds(network, graph_of(network, 1)), 60)
    assert all(bound <= optimum for _, bound in bounds)


@pytest.mark.parametrize(
    "rules",
    [{}, {"start": 0}, {"closed": False}, {"start": 0, "end": 1}, {"start": 0, "salesmen": 2}],
)
@pytest.mark.parametrize("visits", [7, 12, (5, 9)])
def test_the_walk_bound_comes_near_the_optimum(rules, visits):
    problem = lexitour.generate("uniform", 12, 3, 7, modes=12, cost_range=(200, 1000))
    problem = problem.replace(mode_rule="ordered", visits=visits, **rules)
    network = sample_network(problem)
    bound = max(bound for _, bound in walk_bounds(network, graph_of(network, 1)))
    assert 0.8 < bound / solve(problem, threads=1).cost <= 1


def test_a_network_too_large_for_the_relaxation_gets_tours_and_a_bound(monkeypatch):
    monkeypatch.setattr(proof, "MOST_NODES", 0)
    points = [(0, 0), (3, 0), (3, 4), (0, 4)]
    result = solve(Problem(coordinates=points, metric="EUC_2D"), threads=2)
    assert (result.status, result.cost, result.bound) == ("feasible", 14, 12)
