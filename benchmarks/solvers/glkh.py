"""GLKH with the settings of its own `runGLKH` script, run again with new seeds until it hits.

The variable GLKH holds the binary's path. It starts `./LKH`, which must lie beside it.
"""

import os
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import lexitour
from benchmarks import instances
from benchmarks.records import Job
from benchmarks.solvers import Answer

SETTINGS = {
    "PROBLEM_FILE": "problem.gtsp",
    "OUTPUT_TOUR_FILE": "best.tour",
    "PI_FILE": "problem.pi",  # the first run's ascent is timed, and serves the later ones
    "ASCENT_CANDIDATES": 500,
    "INITIAL_PERIOD": 1000,
    "MAX_CANDIDATES": 30,
    "MAX_TRIALS": 1000,
    "POPULATION_SIZE": 1,
    "PRECISION": 10,
    "RUNS": 1,
    "TRACE_LEVEL": 0,
}
GRACE = 2  # seconds in which to write its tour: its own limit leaves out the set-up


def solve(_: lexitour.Problem, job: Job) -> Answer:
    binary, answer, seed = Path(os.environ["GLKH"]).resolve(), Answer(0.0), 1000 * job.seed
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "TMP").mkdir()
        (folder / "LKH").symlink_to(binary.with_name("LKH"))
        (folder / "problem.gtsp").symlink_to(instances.file_of(job.instance))
        while answer.seconds < job.limit and (answer.cost is None or answer.cost > job.target):
            seed, left = seed + 1, job.limit - answer.seconds
            settings = SETTINGS | {"OPTIMUM": job.target, "SEED": seed, "TIME_LIMIT": left}
            (folder / "run.par").write_text("".join(f"{k} = {v}\n" for k, v in settings.items()))
            started = time.perf_counter()
            output = _run(binary, folder, left + GRACE)
            answer.seconds += time.perf_counter() - started
            if output is None:
                break
            cost = int(output.rpartition("Value = ")[2].partition(",")[0])
            if answer.cost is None or cost < answer.cost:
                ids = (folder / "best.tour").read_text().partition("TOUR_SECTION")[2].split()
                answer.status, answer.cost = "feasible", cost
                answer.plan = [int(city) for city in ids[: ids.index("-1")]]
    return answer


def _run(binary: Path, folder: Path, seconds: float) -> str | None:
    """What GLKH printed, or None if it and its LKH had to be ended."""
    command = [binary, "run.par"]
    with subprocess.Popen(
        command, cwd=folder, stdout=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        try:
            return process.communicate(timeout=seconds)[0]
        except subprocess.TimeoutExpired:
            return None
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
