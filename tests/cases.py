"""Problems with known answers, and ways to solve them that several tests need."""

import contextlib
import itertools
import json
from functools import cache

import pytest

import lexitour
from lexitour.branch_cut.node_processor import NodeProcessor
from lexitour.core.reduction import network_of
from lexitour.core.run import Run
from lexitour.model.scope import Infeasible

OPTIMA = {  # proven by CP-SAT
    "uniform-15-3-9-s1": 464,
    "uniform-40-5-20-s1": 251,
    "uniform-60-10-32-s2": 231,
    "uniform-84-12-44-s1": 203,
    "ties-40-5-20-s4": 32,
    "ties-60-10-32-s1": 38,
    "road-15-3-9-s4": 2551,
    "road-40-5-20-s2": 1969,
}


def generated(name):
    family, *sizes, seed = name.split("-")
    return lexitour.generate(family, *map(int, sizes), seed=int(seed[1:]))


def sample_network(problem):
    """None where counting leaves no plan with a leg."""
    with contextlib.suppress(Infeasible):
        return network_of(problem)


@cache
def load(shared, name):
    """The shared cases of one file, as dicts of `id`, `problem` and its 3 `cheapest`."""
    lines = (shared / "cases" / f"{name}.jsonl").read_text(encoding="utf-8").splitlines()
    return [{"cheapest": case.get("best")} | case for case in map(json.loads, lines)]


@contextlib.contextmanager
def tree_only():
    """`auto` without the path search and the labels, which prove most small problems first."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("lexitour.lexi.paths.search", lambda *_: None)
        patch.setattr("lexitour.lexi.labels.suits", lambda *_: False)
        yield


@contextlib.contextmanager
def at_most_blocks(most):
    """Fail once the tree has searched more."""
    step, blocks = NodeProcessor.step, itertools.count()

    def counted_step(explorer):
        assert next(blocks) < most
        return step(explorer)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(NodeProcessor, "step", counted_step)
        yield


def statuses_when_stopped(name, last_polls):
    """Stop a solve at each of these polls, and hold its plan and its bound against the optimum."""

    def should_stop(run):
        if next(polls) >= last:
            run.stop("interrupt")
        return run.stopped_by is not None

    problem, optimum, statuses = generated(name), OPTIMA[name], set()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Run, "should_stop", should_stop)
        for last in last_polls:  # noqa: B007
            polls = itertools.count()
            result = lexitour.solve(problem, threads=1)  # raises if the plan breaks a rule
            statuses.add(result.status)
            assert (result.bound or 0) <= optimum <= (result.cost or optimum)
            assert result.status != "optimal" or result.cost == optimum
    return statuses


def values_of(result):
    return [plan.value for plan in (result, *result.alternatives) if plan.tours]
