"""The HiGHS MIP solver, given only an exported file, finds the known optimum."""

import os

import cases
import highspy
import oracle
import pytest
import strategies
import trip_oracle
from hypothesis import assume, given, settings

import lexitour
from lexitour import LexitourError, Problem

EVERY = 1 if os.environ.get("LEXITOUR_ALL_CASES") else 30


def optimum(problem, path, tiny=False):
    """In a list, which is empty where there is none."""
    lexitour.write(problem, path)
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}.items():
        highs.setOptionValue(name, value)
    highs.setOptionValue("user_objective_scale", 30 * tiny)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return []
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    model = highs.getLp()
    columns = zip(model.col_names_, model.col_cost_, highs.getSolution().col_value, strict=True)
    amounts = ("spent", "largest")  # the only columns with a cost that are not 0 or 1
    return [sum(cost * round(x, 4 * name.startswith(amounts)) for name, cost, x in columns)]


def agrees(document, cheapest, path):
    tiny = bool(cheapest) and 0 < abs(cheapest[0]) < 1e-3
    found = optimum(Problem.from_dict(document), path, tiny)
    return found == pytest.approx(cheapest[:1], rel=1e-11, abs=1e-13)


@pytest.mark.parametrize("name", ["a.lp", "a.mps"])
def test_the_worked_example_gives_6(worked_example, tmp_path, name):
    assert optimum(worked_example, tmp_path / name) == [6]


@pytest.mark.parametrize("kind", ["core", "variants", "required", "quantities", "time", "teams"])
@pytest.mark.parametrize("name", ["a.lp", "a.mps"])
def test_the_shared_cases_give_their_optima(shared, tmp_path, kind, name):
    sample = cases.load(shared, kind)[::EVERY]
    wrong = [c["id"] for c in sample if not agrees(c["problem"], c["cheapest"], tmp_path / name)]
    assert wrong == []


@settings(max_examples=80)
@given(strategies.variant_documents(5) | strategies.requiring_documents(5))
def test_any_rules_together_give_the_oracles_optimum(tmp_path_factory, document):
    path = tmp_path_factory.getbasetemp() / "any.lp"
    assert agrees(document, oracle.cheapest(document, 1), path)


@settings(max_examples=120)
@given(strategies.trip_documents(4))
def test_any_quantities_give_the_oracles_optimum(tmp_path_factory, document):
    best = trip_oracle.best(document, 1)
    assume(not best or not 0 < abs(best[0]) < 1e-3)
    assert agrees(document, best, tmp_path_factory.getbasetemp() / "any.lp")


@settings(max_examples=150)
@given(strategies.timed_documents(4) | strategies.team_documents(4))
def test_any_clock_order_or_team_gives_the_oracles_optimum(tmp_path_factory, document):
    best = trip_oracle.best(document, 1)
    # A large constant in a row would want a tolerance of its own.
    assume(not best or best[0] == 0 or 1e-3 < abs(best[0]) < 1e6)
    assume(not document.get("balance") or Problem.from_dict(document)._costs.largest < 1e6)
    assert agrees(document, best, tmp_path_factory.getbasetemp() / "any.lp")


@pytest.mark.parametrize("name", ["a.lp", "a.mps"])
def test_labels_never_reach_the_file(tmp_path, name):
    problem = Problem([[0, 1], [2, 0]], cities=["x >= 9\nEnd", "Umeå"], name="Umeå\nEnd")
    assert optimum(problem, tmp_path / name) == [3]
    assert "Ume" not in (tmp_path / name).read_text(encoding="ascii")


def test_costs_that_a_solver_would_blur_get_a_note_or_are_refused(tmp_path, caplog):
    lexitour.write(Problem([[0, 1e-7], [2e-7, 0]]), tmp_path / "a.lp")
    assert "scale the objective" in caplog.text
    with pytest.raises(LexitourError, match="scale the costs down"):
        lexitour.write(Problem([[0, 2e15], [1, 0]]), tmp_path / "a.lp")
