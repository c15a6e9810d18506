"""How the work is shared between the tree and the heuristic."""

import pytest
from cases import sample_network

from lexitour import generate, solve
from lexitour.branch_cut.scheduler import Scheduler
from lexitour.core.run import Run
from lexitour.heuristic.lns.annealer import Annealer

PROBLEM = generate("road", 100, 10, 50)


def started():
    run = Run(whole=True)
    scheduler = Scheduler(sample_network(PROBLEM), run, 0)
    scheduler.look_for_tours(0.002)
    return run, scheduler


def work_granted(gap_in_legs, tree_work):
    run, scheduler = started()
    run.raise_bound(run.best_cost * (1 - gap_in_legs / 50))
    granted = []
    scheduler.look_for_tours = granted.append
    scheduler.catch_up(tree_work)
    return sum(granted)


def test_the_wider_the_gap_the_more_goes_to_the_heuristic():
    narrow, middling, wide = (work_granted(legs, tree_work=10) for legs in (2, 4.5, 8))
    assert narrow < 2 < middling < 20 < wide


def test_a_wide_gap_means_nothing_at_first():
    assert 0 < work_granted(20, tree_work=0.1) == work_granted(1, tree_work=0.1)


def test_a_short_proof_does_without_the_heuristic():
    scheduler, granted = Scheduler(sample_network(PROBLEM), Run(whole=True), 0), []
    scheduler.look_for_tours = granted.append
    scheduler.catch_up(0.009)
    assert not granted
    scheduler.catch_up(0.011)
    assert granted


def test_a_further_thread_does_not_start_from_nothing():
    _, scheduler = started()
    scheduler.look_for_tours(0.05)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Annealer, "cross", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):  # it crosses tours from the first one's rings
            scheduler.for_thread(1).look_for_tours(0.0005)


def test_the_relaxation_hands_its_solutions_to_the_heuristic(monkeypatch):
    fractionals, trace = [], Annealer.trace
    monkeypatch.setattr(
        Annealer, "trace", lambda *args: fractionals.append(args[1]) or trace(*args)
    )
    solve(PROBLEM, threads=1, time_limit=None, on_progress=lambda _: bool(fractionals))
    assert fractionals[0].shares.sum() == pytest.approx(50)
