"""What the exact search and the installer rely on: repeatable slices, and a complete warm-up."""

import pytest
from cases import sample_network

from lexitour import generate, solve
from lexitour.core.run import Run
from lexitour.heuristic import TourSearch


def costs_met(problem, seed, slices):
    run = Run(whole=True)
    search = TourSearch(sample_network(problem), run, seed)
    for effort in slices:
        search.advance(effort)
    return [cost for _, cost, _ in run.history], run.walks[0].nodes.tolist()


@pytest.mark.parametrize("rule", ["change", "distinct", "ordered"])
def test_one_seed_gives_one_course_however_it_is_sliced(rule):
    problem = generate("uniform", 50, 5, 25, modes=25).replace(mode_rule=rule)
    whole = costs_met(problem, 1, [1 / 16])
    assert costs_met(problem, 1, [1 / 1024] * 64) == whole
    assert costs_met(problem, 2, [1 / 16]) != whole


def test_one_seed_gives_one_result():
    problem = generate("ties", 15, 3, 9)
    one, other = (solve(problem, method="heuristic", threads=1, seed=7, best=3) for _ in range(2))
    assert (one.tours, one.alternatives) == (other.tours, other.alternatives)


def test_stalls_once_nothing_is_left_to_find(worked_example):
    run = Run(whole=True)
    search = TourSearch(sample_network(worked_example), run, 0)
    assert not search.stalled
    search.advance(0.1)
    assert (search.stalled, run.best_cost) == (True, 6)


def test_a_stopped_run_is_not_advanced(worked_example):
    run = Run(whole=True, time_limit=0)
    TourSearch(sample_network(worked_example), run, 0).advance(1e9)
    assert run.walks == []
