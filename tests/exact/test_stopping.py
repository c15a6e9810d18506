"""A search that is stopped at any moment, in a dive too, leaves a lawful plan and a true bound."""

import itertools

import pytest

import lexitour
from lexitour.engine.run import Run
from lexitour.exact import tree, turns

pytestmark = pytest.mark.usefixtures("tree_only")


@pytest.mark.parametrize(
    ("family", "sizes", "seed", "optimum"),
    [("uniform", (15, 3, 9), 1, 464), ("road", (15, 3, 9), 4, 2551), ("ties", (40, 5, 20), 4, 32)],
)
def test_stopping_at_every_poll(monkeypatch, family, sizes, seed, optimum):
    problem = lexitour.generate(family, *sizes, seed=seed)
    monkeypatch.setattr(tree, "_WORK_BEFORE_DIVES", 0)
    monkeypatch.setattr(tree, "_SHARE_OF_DIVES", 0.9)
    monkeypatch.setattr(turns.Turns, "look_for_tours", lambda *_: None)

    def should_stop(run):
        if next(polls) >= last:
            run.stop("interrupt")
        return run.stopped_by is not None

    monkeypatch.setattr(Run, "should_stop", should_stop)
    statuses = set()
    for last in [*range(120), 10**9]:  # noqa: B007
        polls = itertools.count()
        result = lexitour.solve(problem, threads=1)  # raises if the plan breaks a rule
        statuses.add(result.status)
        assert (result.bound or 0) <= optimum <= (result.cost or optimum)
        assert result.status != "optimal" or result.cost == optimum
    assert {"unknown", "optimal"} <= statuses
