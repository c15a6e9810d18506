"""The `lexitour` command as a whole process. `job.part` is "first solve", "solve" or "help"."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import lexitour
from benchmarks import instances
from benchmarks.records import Job
from benchmarks.solvers import Answer


def solve(_: lexitour.Problem, job: Job) -> Answer:
    command = [str(Path(sys.executable).with_name("lexitour"))]
    if job.part == "help":
        return Answer(_timed([*command, "--help"], job)[0], "done")
    command += ["solve", str(instances.file_of(job.instance)), "--json"]
    if job.part == "first solve":
        with tempfile.TemporaryDirectory() as empty:
            seconds, done = _timed(command, job, NUMBA_CACHE_DIR=empty)
    else:
        if job.seed == 0:
            _timed(command, job)  # fills the cache
        seconds, done = _timed(command, job)
    result, extras = json.loads(done.stdout), {"says_compiling": "compil" in done.stderr.lower()}
    return Answer(seconds, result["status"], result["cost"], result["bound"], result, extras)


def _timed(
    command: list[str], job: Job, **variables: str
) -> tuple[float, subprocess.CompletedProcess[str]]:
    environment = os.environ | variables
    started = time.perf_counter()
    done = subprocess.run(
        command, env=environment, capture_output=True, text=True, check=True, timeout=job.limit
    )
    return time.perf_counter() - started, done
