"""Damaged plans and documents give an answer or a `LexitourError`, never another exception."""

import contextlib
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lexitour
from lexitour import LexitourError, Result
from lexitour.formats import read_plan
from lexitour.model.plans import labelled

JUNK = [None, True, -1, 1.5, 1e308, 10**30, "", "1", [], {}, [[]], [None], [1, 2], [{"legs": 3}]]


@pytest.fixture(scope="module")
def result(worked_example):
    plan = labelled(worked_example, [([0, 3, 2, 4], [0, 1, 2, 1])])
    return Result("optimal", "finished", None, 6, 6, "auto", 0.1, plan.tours)


def with_junk(value, random):
    """A copy in which one part, at any depth, is something else."""
    if not isinstance(value, dict | list) or not value or random.random() < 0.15:
        return random.choice(JUNK)
    copy = value.copy()
    key = random.choice(list(value) if isinstance(value, dict) else range(len(value)))
    copy[key] = with_junk(value[key], random)
    return copy


@pytest.mark.parametrize("name", ["plan.json", "plan.tour", "plan.csv"])
def test_a_plan_cut_anywhere_never_passes_at_another_cost(worked_example, result, tmp_path, name):
    lexitour.write(result, path := tmp_path / name)
    whole, costs = path.read_bytes(), set()
    for length in range(len(whole) + 1):
        path.write_bytes(whole[:length])
        with contextlib.suppress(LexitourError):
            verdict = lexitour.check(worked_example, read_plan(path, worked_example))
            costs |= {verdict.cost} if verdict.ok else set()
    assert costs == {6}


@settings(max_examples=200)
@given(random=st.randoms(use_true_random=True))
def test_any_part_of_a_document_may_be_junk(worked_example, result, tmp_path_factory, random):
    path = tmp_path_factory.getbasetemp() / "junk.json"
    path.write_text(json.dumps(with_junk(result.to_dict(), random)))
    with contextlib.suppress(LexitourError):
        verdict = lexitour.check(worked_example, read_plan(path, worked_example))
        assert verdict.violations or verdict.cost == 6
    path.write_text(json.dumps(with_junk(worked_example.to_dict(), random)))
    try:
        problem = lexitour.read(path)
    except LexitourError as error:
        problem, message = None, str(error)
    assert (
        lexitour.Problem.from_dict(problem.to_dict()) == problem if problem else "junk" in message
    )
