"""The labels in `solve`: beside the tree, the heuristic and a checkpoint."""

import itertools
import json
import math
import random
import time

import pytest
import trip_oracle
from cases import values_of
from hypothesis import given, settings
from strategies import timed_documents

import lexitour
from benchmarks import trips
from lexitour import Problem, solve
from lexitour.core.reduction import network_of
from lexitour.core.run import Run
from lexitour.lexi import labels

PACKAGE = "lexitour.lexi.labels"
OPTIMA = {  # proven by CP-SAT
    "timetable-12-4-6-s1": 375,
    "timetable-20-6-10-s2": 261,
    "cutting-49-12-0-s1": 1237,
}


def starve(patch):
    for name in ("beam.LAYER_BYTES", "beam.MOST_ANCESTORS", "searching._FIRST_ROUNDS"):
        patch.setattr(f"{PACKAGE}.{name}", 1)
    patch.setattr(f"{PACKAGE}.diagram.MOST_STATES", 2)


def few_pairs(size=24):
    rng = random.Random(5)
    points = [[rng.randint(0, 999), rng.randint(0, 999)] for _ in range(size)]
    before = [sorted(rng.sample(range(1, size), 2)) for _ in range(6)]
    return Problem(coordinates=points, metric="EUC_2D", start=0, before=before)


@pytest.mark.parametrize(("name", "optimum"), OPTIMA.items())
def test_timetables_and_cutting_orders_need_no_tree(name, optimum, monkeypatch):
    monkeypatch.setattr("lexitour.branch_cut.searching.set_up", None)
    result = solve(Problem.from_dict(trips.document(name)), threads=1)
    assert (result.status, result.value) == ("optimal", optimum)


@pytest.mark.parametrize("threads", [1, 2])
def test_the_heuristic_finds_the_best_plan_and_claims_no_bound(threads, monkeypatch):
    monkeypatch.setattr(f"{PACKAGE}.portfolio._WORK_ALONE", 0)
    problem = Problem.from_dict(trips.document("timetable-12-4-6-s1"))
    result = solve(problem, method="heuristic", threads=threads)
    assert (result.status, result.value, result.bound) == ("feasible", 375, None)
    assert result.stopped_by == "finished"


@settings(max_examples=40)
@given(timed_documents())
def test_the_tree_goes_on_where_the_labels_run_out_of_memory(document):
    with pytest.MonkeyPatch.context() as patch:
        starve(patch)
        result = solve(Problem.from_dict(document), best=2, threads=1)
    assert result.status in ("optimal", "infeasible")
    assert values_of(result) == pytest.approx(trip_oracle.best(document, 2), rel=1e-9, abs=1e-12)


@pytest.mark.parametrize("threads", [1, 2])
def test_taking_turns_with_the_tree_proves_what_the_tree_does(threads, monkeypatch):
    for name in ("_WORK_ALONE", "_HEAD_START", "_LONG_HEAD_START"):
        monkeypatch.setattr(f"{PACKAGE}.portfolio.{name}", 0)
    result = solve(few_pairs(), best=3, threads=threads)
    assert result.status == "optimal"
    assert values_of(result) == values_of(solve(few_pairs(), method="lexi", best=3, threads=1))


def stopped_at(poll, problem, **options):
    """With None, at the first plan: how many polls that takes depends on rounding."""

    def should_stop(run):
        if next(polls) >= poll if poll else run.walks:
            run.stop("interrupt")
        return run.stopped_by is not None

    polls = itertools.count()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Run, "should_stop", should_stop)
        return solve(problem, threads=1, **options)


def test_a_run_that_is_stopped_anywhere_has_a_true_bound_and_resumes(tmp_path):
    problem, statuses = Problem.from_dict(trips.document("cutting-49-12-0-s1")), set()
    for poll in (1, 10, 30, 60, 90, None, 10_000):
        result = stopped_at(poll, problem, checkpoint=(file := tmp_path / f"{poll}.json"))
        statuses.add(result.status)
        assert (result.bound or 0) <= 1237 <= (result.value or 1237)
        resumed = solve(problem, threads=1, checkpoint=file)
        assert (resumed.status, resumed.value) == ("optimal", 1237)
    assert statuses == {"unknown", "feasible", "optimal"}


def test_the_open_blocks_of_a_checkpoint_outlast_a_run_of_the_labels(tmp_path, monkeypatch):
    problem, file = Problem.from_dict(trips.document("timetable-12-4-6-s1")), tmp_path / "run.json"
    monkeypatch.setattr("lexitour.branch_cut.scheduler._WORK_BEFORE_TOURS", math.inf)
    for poll in (30, 100, 300, 1000):
        stopped_at(poll, problem, method="lexi", checkpoint=file)
        if blocks := json.loads(file.read_text())["state"]["open"]:
            break
    assert blocks
    stopped_at(5, problem, checkpoint=file)
    assert json.loads(file.read_text())["state"]["open"] == blocks


def test_a_tour_that_needs_more_slack_than_it_has_is_no_proof():
    """Whole moments get no slack, even where others of the problem are not whole."""
    late = 4_000_000_001
    legs = [[0, 1, 0, 1, {"time": late}], [0, 1, 0, 5, {"time": 0.5}], [1, 0, 0, 1, {"time": 1}]]
    result = solve(Problem(legs=legs, start=0, windows={1: [0, late - 1]}))
    assert (result.status, result.cost) == ("optimal", 6)


def test_beside_a_search_elsewhere_they_still_end_the_run(monkeypatch):
    def wait_for_workers():
        while not run.should_stop():
            time.sleep(0.001)

    monkeypatch.setattr(f"{PACKAGE}.portfolio._HEAD_START", 0)
    network = network_of(Problem.from_dict(trips.document("timetable-12-4-6-s1")))
    run = Run(whole=True, time_limit=60)
    labels.search_beside(wait_for_workers, network, run, proves=True)
    assert (run.is_proven, run.best_cost) == (True, 375)


@pytest.mark.parametrize(
    "changes", [{"salesmen": 2}, {"mode_rule": "distinct"}, {"required_edges": [[0, 1]]}]
)
def test_other_rules_are_left_to_the_tree(changes):
    problem = lexitour.generate("uniform", 6, 2, 3).replace(start=0, before=[[1, 2]])
    assert labels.suits(network_of(problem), 1)
    assert not labels.suits(network_of(problem.replace(**changes)), 1)
