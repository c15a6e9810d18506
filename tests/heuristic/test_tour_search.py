"""What the exact search and the installer rely on: repeatable slices, and a complete warm-up."""

import subprocess
import sys
from pathlib import Path

import pytest

from lexitour import generate, heuristic, solve
from lexitour.engine.reduction import network_of
from lexitour.engine.run import Run
from lexitour.heuristic import TourSearch


def costs_met(problem, seed, slices):
    run = Run(whole=True)
    search = TourSearch(network_of(problem._rules, problem._costs), run, seed)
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
    search = TourSearch(network_of(worked_example._rules, worked_example._costs), run, 0)
    assert not search.stalled
    search.advance(0.1)
    assert (search.stalled, run.best_cost) == (True, 6)


def test_a_stopped_run_is_not_advanced(worked_example):
    run = Run(whole=True, time_limit=0)
    TourSearch(network_of(worked_example._rules, worked_example._costs), run, 0).advance(1e9)
    assert run.walks == []


WARM_UP_THEN_SOLVE = """
import sys
import numpy as np
from numba.core.dispatcher import Dispatcher
from lexitour import Problem, generate, heuristic, solve

def versions():
    modules = [m for name, m in sys.modules.items() if name.startswith("lexitour.heuristic.")]
    kernels = [k for m in modules for k in vars(m).values() if isinstance(k, Dispatcher)]
    return {len(kernel.signatures) for kernel in kernels}

heuristic.warm_up()
assert versions() == {1}
legs = [[a, (a + b) % 9, day, a * day % 7] for a in range(9) for b in (1, 2) for day in range(9)]
dense = generate("road", 12, 3, 6, modes=7)
points = Problem(coordinates=np.arange(24).reshape(12, 2) % 7, metric="euclidean")
for problem in (dense, Problem(legs=legs), points):
    for rule in ("change", "distinct", "ordered", "free"):
        for rules in ({}, {"closed": False}, {"start": 0, "salesmen": 2}):
            solve(problem.replace(mode_rule=rule, **rules), method="heuristic", time_limit=0.02)
assert versions() == {1}
"""


def test_warm_up_compiles_every_kernel_for_every_problem():
    subprocess.run([sys.executable, "-c", WARM_UP_THEN_SOLVE], check=True)


def test_the_cache_watches_every_file_that_holds_compiled_code():
    """It watches files that name its module. Any other would leave stale code after an update."""
    marks = ("@kernel", "@subroutine", "@inlined", "@lower_builtin")
    sources = [path.read_text("utf-8") for path in Path(heuristic.__file__).parent.glob("*.py")]
    compiled = [source for source in sources if any(mark in source for mark in marks)]
    assert compiled
    assert all("lexitour.engine.jit" in source for source in compiled)
