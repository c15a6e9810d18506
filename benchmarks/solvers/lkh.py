"""LKH 3 on a sequential ordering problem or a min-max team, until it hits or the time is up.

The variable LKH holds the binary's path. Its own limit is per run, so it is watched and ended from
here: it writes each better tour to a file.
"""

import os
import subprocess
import tempfile
import time
from pathlib import Path

import lexitour
from benchmarks import instances
from benchmarks.records import Job
from benchmarks.solvers import Answer

COMMON = ["PROBLEM_FILE = problem", "OUTPUT_TOUR_FILE = best.tour", "RUNS = 100000"]
FOR_ORDER = ["SPECIAL", "MAX_TRIALS = 10000"]
FOR_TEAM = ["SPECIAL", "MAX_TRIALS = 10000", "MTSP_OBJECTIVE = MINMAX", "PRECISION = 10"]
PAUSE = 0.01


def solve(problem: lexitour.Problem, job: Job) -> Answer:
    with tempfile.TemporaryDirectory() as name:
        folder, settings = Path(name), [*COMMON, f"SEED = {job.seed + 1}", "TRACE_LEVEL = 0"]
        if problem.balance:
            (folder / "problem").write_text(_unrounded(problem))
            settings += [*FOR_TEAM, f"SALESMEN = {problem.salesmen}"]
        else:
            (folder / "problem").symlink_to(instances.file_of(job.instance))
            settings += FOR_ORDER
        (folder / "run.par").write_text("\n".join(settings) + "\n")
        command = [Path(os.environ["LKH"]).resolve(), "run.par"]
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as process:
            try:
                return _watch(process, folder / "best.tour", problem, job)
            finally:
                process.kill()


def _watch(process: subprocess.Popen, file: Path, problem: lexitour.Problem, job: Job) -> Answer:
    answer, seen, started, is_running = Answer(0.0), "", time.perf_counter(), True
    while is_running and (answer.cost is None or answer.cost > job.target):
        time.sleep(PAUSE)
        answer.seconds = time.perf_counter() - started
        is_running = process.poll() is None and answer.seconds < job.limit
        text = file.read_text() if file.exists() else ""
        if text != seen and text.rstrip().endswith("EOF"):
            plan, seen = _plan(problem, text), text
            verdict = lexitour.check(problem, plan)
            if verdict.ok and (answer.cost is None or verdict.value < answer.cost):
                answer.status, answer.cost, answer.plan = "feasible", verdict.value, plan
    return answer


def _unrounded(problem: lexitour.Problem) -> str:
    points = (f"{at} {x} {y}" for at, (x, y) in enumerate(problem.coordinates.tolist(), 1))
    head = ["TYPE: TSP", f"DIMENSION: {len(problem.cities)}", "EDGE_WEIGHT_TYPE: EXACT_2D"]
    return "\n".join([*head, "SCALE: 100", "NODE_COORD_SECTION", *points, "EOF\n"])


def _plan(problem: lexitour.Problem, text: str) -> list[list[object]]:
    """Numbers past the last city are copies of the first."""
    ids = [int(word) for word in text.partition("TOUR_SECTION")[2].partition("-1")[0].split()]
    tours: list[list[object]] = []
    for number in ids[ids.index(1) :] + ids[: ids.index(1)]:
        if number == 1 or number > len(problem.cities):
            tours.append([problem.cities[0]])
        else:
            tours[-1].append(problem.cities[number - 1])
    return tours
