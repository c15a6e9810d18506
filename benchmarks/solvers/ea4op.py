"""EA4OP with its own settings, run again with new seeds until it hits or the time is up.

The variable EA4OP holds the path of `op-solver`. Its last run may finish past the limit.
"""

import json
import os
import subprocess
import tempfile
from pathlib import Path

import lexitour
from benchmarks import instances
from benchmarks.records import Job
from benchmarks.solvers import Answer


def solve(_: lexitour.Problem, job: Job) -> Answer:
    binary, answer, seed = Path(os.environ["EA4OP"]).resolve(), Answer(0.0), 1000 * job.seed
    file = instances.file_of(job.instance).resolve()
    while answer.seconds < job.limit and (answer.cost is None or answer.cost > job.target):
        seed += 1
        with tempfile.TemporaryDirectory() as folder:
            command = [binary, "opt", "--op-exact", "0", "--seed", str(seed), file]
            if subprocess.run(command, cwd=folder, stdout=subprocess.DEVNULL).returncode:
                break  # it crashes on some files
            phases = list(map(json.loads, Path(folder, "stats.json").read_text().splitlines()))
        answer.seconds += sum(max(phase["stats"]["time"], 1) for phase in phases) / 1000
        best = phases[-1]["sol"]
        if answer.cost is None or -best["val"] < answer.cost:
            answer.status, answer.cost, answer.plan = "feasible", -best["val"], best["cycle"]
    return answer
