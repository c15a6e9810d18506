"""The ways round a programme that is too large, or a simplex that fails or lies."""

import numpy as np
import oracle
import pytest
from hypothesis import assume, given, settings
from strategies import core_documents, variant_documents

import lexitour
from lexitour import Problem, solve
from lexitour.branch_cut.relaxation import programme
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
