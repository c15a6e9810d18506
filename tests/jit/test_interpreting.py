"""Under NUMBA_DISABLE_JIT=1 every kernel runs as plain Python, and gives the same answers."""

import os
import subprocess
import sys

SCRIPT = """
import numpy as np
from lexitour import Problem, generate, solve
from lexitour.core.reduction import network_of
from lexitour.core.run import Run
from lexitour.heuristic import TourSearch

def tours(problem, work):
    run = Run(whole=True)
    TourSearch(network_of(problem), run, 0).advance(work)
    return run.best_cost

road = generate("road", 7, 3, 5, modes=5)
points = Problem(coordinates=np.random.default_rng(2).integers(0, 99, (12, 2)), metric="EUC_2D")
legs = Problem(legs=[[a, (a + b) % 8, 0, a * b % 5] for a in range(8) for b in (1, 2, 7)])
team = road.replace(mode_rule="free", start=0, salesmen=2, max_stops=3)
print([solve(generate("uniform", 7, 2, 4), method=way).cost for way in ("auto", "classic")])
for problem in (road, points, legs, team, road.replace(mode_rule="ordered")):
    print(solve(problem, method="lexi", threads=1, time_limit=None).cost, tours(problem, 0.001))
"""


def test_plain_python_gives_what_machine_code_gives():
    plain, compiled = (
        subprocess.run(
            [sys.executable, "-W", "error::RuntimeWarning", "-c", SCRIPT],
            env=os.environ | {"NUMBA_DISABLE_JIT": disabled},
            stdout=subprocess.PIPE,
            check=True,
        ).stdout
        for disabled in "10"
    )
    assert plain == compiled
    assert len(plain.splitlines()) == 6
