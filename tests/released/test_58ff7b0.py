"""Files that release 58ff7b0 wrote open whole. They are never to be written again."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import lexitour
from lexitour import Problem, Result, generate, solve
from lexitour.model.fingerprint import fingerprint

PROBLEMS = {
    "plain": (generate("road", 30, 5, 16, seed=2), [1907]),
    "ordered": (
        generate("uniform", 12, 3, 9, modes=9, seed=1).replace(mode_rule="ordered", closed=False),
        [316, 353],
    ),
    "symmetric": (
        Problem(coordinates=np.arange(36).reshape(18, 2) ** 3 % 101, metric="EUC_2D"),
        [411, 411, 412],
    ),
}


@pytest.fixture(autouse=True)
def _among_copies(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(Path(__file__).with_name("58ff7b0"), tmp_path / "stored"))


def document(name):
    return json.loads(Path(name).read_text("utf-8"))


def test_the_problem_and_the_table_are_read_and_written_as_they_were():
    problem = lexitour.read("problem.json")
    assert problem.to_dict() == document("problem.json")
    assert lexitour.read("table.csv") == problem
    for name in ("problem.json", "table.csv"):
        lexitour.write(problem, f"new-{name}")
        assert Path(f"new-{name}").read_bytes() == Path(name).read_bytes()


def test_the_result():
    problem, stored = lexitour.read("problem.json"), document("result.json")
    assert Result.from_dict(stored).to_dict() == stored | {
        "value": 300,
        "alternatives": [plan | {"value": plan["cost"]} for plan in stored["alternatives"]],
    }
    assert lexitour.check(problem, stored) == lexitour.Verdict(300, ())


def test_a_batch_keeps_its_finished_results():
    stored = [Result.from_dict(document(f"batch/{name}.json")) for name in ("problem", "table")]
    results = lexitour.solve_many(["problem.json", "table.csv"], output="batch", workers=1)
    assert [result.to_dict() for result in results] == [result.to_dict() for result in stored]


def test_documents_and_fingerprints_are_unchanged():
    lines = Path("fingerprints.jsonl").read_text("utf-8").splitlines()
    assert len(lines) == 30
    for stored in map(json.loads, lines):
        problem = Problem.from_dict(stored["document"])
        assert (fingerprint(problem), repr(problem)) == (stored["fingerprint"], stored["repr"])
        assert json.dumps(problem.to_dict()) == json.dumps(stored["document"])


@pytest.mark.parametrize("method", ["auto", "lexi"])
@pytest.mark.parametrize("name", PROBLEMS)
def test_a_proof_goes_on_from_its_open_blocks(name, method, caplog):
    problem, cheapest = PROBLEMS[name]
    blocks = len(document(f"{name}.checkpoint")["state"]["open"]["blocks"])
    caplog.set_level("INFO", "lexitour")
    result = solve(problem, method=method, best=len(cheapest), checkpoint=f"{name}.checkpoint")
    assert result.status == "optimal"
    assert [plan.cost for plan in (result, *result.alternatives)] == cheapest
    assert f"{blocks} open blocks" in caplog.text
    assert "starts again" not in caplog.text
