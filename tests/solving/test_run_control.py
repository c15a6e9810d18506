"""Whatever stops a run, the best plan so far and a true bound come back."""

import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import cases
import numpy as np
import pytest

import lexitour
from lexitour import LexitourError, Problem, solve

METHODS = ["auto", "lexi", "classic", "heuristic"]
OPTIMUM = 360  # of `hard`, proven by CP-SAT


@pytest.fixture(scope="module")
def hard():
    return lexitour.generate("uniform", 98, 14, 68, seed=2)


@pytest.fixture(scope="module")
def easy():
    return lexitour.generate("uniform", 40, 5, 20, seed=1)


def assert_honest(problem, result):
    assert result.bound is None or result.bound <= OPTIMUM
    assert result.status in ("feasible", "optimal") if result.tours else result.status == "unknown"
    assert not result.tours or lexitour.check(problem, result).cost == result.cost >= OPTIMUM
    assert result.status != "optimal" or result.cost == OPTIMUM


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("limit", [0, 0.003, 0.03])
def test_time_limit(hard, method, limit):
    result = solve(hard, method=method, time_limit=limit)
    assert result.stopped_by == "time_limit"
    assert_honest(hard, result)


@pytest.mark.parametrize("method", ["auto", "lexi"])
def test_gap(hard, method):
    result = solve(hard, method=method, gap=0.9, threads=1)
    assert (result.status, result.stopped_by) == ("feasible", "gap")
    assert 0 < result.gap <= 0.9
    assert_honest(hard, result)


@pytest.mark.parametrize("method", ["auto", "lexi", "heuristic"])
def test_target(hard, method):
    result = solve(hard, method=method, target=5000, threads=1)
    assert result.stopped_by == "target"
    assert result.cost <= 5000
    assert_honest(hard, result)


@pytest.mark.parametrize("method", METHODS)
def test_initial_is_never_lost(easy, method):
    best = solve(easy)
    result = solve(easy, method=method, initial=best, time_limit=0)
    assert (result.status, result.tours) == ("feasible", best.tours)


@pytest.mark.parametrize(
    "changes",
    [{}, {"start": 1, "end": 6}, {"closed": False}, {"start": 1, "salesmen": 2, "visits": 5}],
)
def test_initial_is_not_listed_twice(worked_example, changes):
    problem = worked_example.replace(**changes)
    plain = solve(problem, best=4)
    started = solve(problem, best=4, initial=plain)
    assert [plan.cost for plan in started.alternatives] == [p.cost for p in plain.alternatives]


def test_an_unlawful_initial_plan_is_refused(worked_example):
    with pytest.raises(LexitourError, match=r"^initial: .*visits"):
        solve(worked_example, initial=[1, 3, 5])


@pytest.mark.parametrize("method", ["auto", "lexi", "heuristic"])
@pytest.mark.parametrize("threads", [1, 2])
def test_on_progress_runs_in_the_callers_thread_and_may_stop(hard, method, threads):
    seen = []

    def on_progress(progress):
        seen.append((threading.get_ident(), progress.cost))
        return progress.cost is not None

    result = solve(hard, method=method, threads=threads, on_progress=on_progress)
    assert result.stopped_by == "interrupt"
    assert {thread for thread, _ in seen} == {threading.get_ident()}
    assert result.cost <= seen[-1][1]
    assert_honest(hard, result)


def test_an_error_in_on_progress_reaches_the_caller(hard):
    with pytest.raises(ZeroDivisionError):
        solve(hard, threads=2, on_progress=lambda _: 1 / 0)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("presses", [1, 2])
@pytest.mark.usefixtures("ctrl_c_works")
def test_ctrl_c_returns_the_best_so_far(hard, method, presses):
    def press(_):
        for _ in range(presses):
            signal.raise_signal(signal.SIGINT)

    result = solve(hard, method=method, on_progress=press)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert result.stopped_by == "interrupt"
    assert_honest(hard, result)


@pytest.mark.parametrize("method", ["auto", "lexi"])
@pytest.mark.parametrize("name", ["ties-60-10-32-s2", "ties-84-12-44-s2"], ids=["short", "long"])
def test_one_thread_and_one_seed_give_one_run(method, name):
    problem = cases.generated(name)
    first, second = (solve(problem, method=method, threads=1, seed=5, best=3) for _ in range(2))
    assert (first.tours, first.alternatives) == (second.tours, second.alternatives)


@pytest.mark.parametrize("method", ["auto", "lexi"])
@pytest.mark.parametrize("threads", [2, 5])
@cases.tree_only()
def test_threads_prove_what_one_does(method, threads):
    problem = lexitour.generate("uniform", 60, 10, 32, seed=4)
    alone, many = (solve(problem, method=method, threads=n, best=3) for n in (1, threads))
    assert (many.status, many.cost) == ("optimal", 277)
    assert [p.cost for p in many.alternatives] == [p.cost for p in alone.alternatives]


def test_calls_from_several_threads_do_not_mix():
    problems = [lexitour.generate("uniform", 40, 5, 20, seed=seed) for seed in range(1, 6)]
    with ThreadPoolExecutor(5) as pool:
        assert [result.cost for result in pool.map(solve, problems)] == [251, 214, 238, 189, 212]


def test_the_heuristic_claims_no_proof(worked_example):
    result = solve(worked_example, method="heuristic")
    assert (result.status, result.stopped_by, result.bound) == ("feasible", "finished", None)


def test_nothing_is_printed(easy, capfd):
    solve(easy)
    assert capfd.readouterr() == ("", "")


def test_infeasibility_that_counting_cannot_show_has_a_reason_too():
    two_islands = np.where(np.arange(6)[:, None] // 3 == np.arange(6) // 3, 1.0, np.inf)
    result = solve(Problem(two_islands))
    assert (result.status, result.cost, result.bound) == ("infeasible", None, None)
    assert "no plan" in result.reason


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "lexy"}, 'method: "lexy" .*did you mean "lexi"'),
        ({"time_limit": -1}, "time_limit: -1 is not a number of at least 0"),
        ({"time_limit": float("nan")}, "time_limit"),
        ({"gap": "1%"}, "gap"),
        ({"target": "low"}, "target"),
        ({"best": 0}, "best: 0"),
        ({"threads": 1.5}, "threads"),
        ({"seed": -1}, "seed"),
        ({"on_progress": 3}, "on_progress"),
    ],
)
def test_bad_keywords_are_named(worked_example, options, message):
    with pytest.raises(LexitourError, match=message):
        solve(worked_example, **options)
