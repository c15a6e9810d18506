"""The k best plans take work in proportion to k, and keep to the time limit."""

import json
import shutil
from pathlib import Path

import cases
import numpy as np
import oracle
import pytest

from lexitour import Problem, solve, solving
from lexitour.core import run

POINTS = np.random.default_rng(1).random((30, 2)) * 1000


def costs_of(result):
    return [plan.cost for plan in (result, *result.alternatives)]


@pytest.mark.parametrize("best", [10, 100])
def test_a_symmetric_plan_takes_a_few_blocks(best):
    with cases.at_most_blocks(20 + 4 * best):
        result = solve(Problem(coordinates=POINTS, metric="euclidean"), best=best, threads=1)
    assert (result.status, len(result.alternatives)) == ("optimal", best - 1)


@pytest.mark.parametrize("method", ["auto", "lexi"])
@pytest.mark.parametrize(
    "rules", [{}, {"start": 2}, {"visits": [3, 5]}, {"groups": [[0, 1], [2, 3], [4, 5]]}]
)
@pytest.mark.parametrize("mode_rule", ["free", "change"])
def test_both_directions_of_symmetric_plans_are_listed(method, rules, mode_rule):
    costs = np.random.default_rng(2).integers(0, 30, (3, 6, 6))
    document = {"costs": (costs + costs.transpose(0, 2, 1)).tolist(), "mode_rule": mode_rule}
    document |= {"visits": 4} | rules
    with cases.tree_only():
        result = solve(Problem.from_dict(document), method=method, best=25, threads=1)
    assert (result.status, costs_of(result)) == ("optimal", oracle.cheapest(document, 25))


def test_a_checkpoint_that_tells_the_directions_apart_is_resumed(tmp_path, caplog):
    points = [[37 * city % 101, 59 * city**2 % 103] for city in range(9)]
    document = {"coordinates": points, "metric": "EUC_2D"}
    path = Path(shutil.copy(Path(__file__).with_name("checkpoint-directed.json"), tmp_path))
    assert not json.loads(path.read_text())["state"]["open"]["undirected"]
    result = solve(Problem.from_dict(document), best=20, threads=1, checkpoint=path)
    assert (result.status, costs_of(result)) == ("optimal", oracle.cheapest(document, 20))
    assert "starts again" not in caplog.text


@pytest.mark.parametrize(("limit", "status"), [(300, "feasible"), (2000, "optimal")])
def test_the_time_limit_covers_the_checking_of_plans(monkeypatch, limit, status):
    """On a clock that ticks once for each plan checked."""
    checked, check = [], solving.check
    monkeypatch.setattr(solving, "check", lambda *given: checked.append(1) or check(*given))
    monkeypatch.setattr(run, "clock", lambda: len(checked))
    problem = cases.generated("uniform-15-3-9-s1")
    result = solve(problem, best=400, time_limit=limit, threads=1)
    assert (result.status, result.seconds) == (status, min(limit, 400))
    assert result.stopped_by == ("finished" if status == "optimal" else "time_limit")
    assert len(costs_of(result)) == min(limit, 400)
    assert result.bound == result.cost == cases.OPTIMA[problem.name]
