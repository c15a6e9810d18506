"""The `lexitour` command as a whole process, freshly installed as a user would.

`job.part` is one of `SOURCES`, for a first solve, or "help".
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
import venv
from pathlib import Path
from statistics import median

import lexitour
from benchmarks import instances
from benchmarks.records import Job
from benchmarks.solvers import Answer

WHEEL, GIT_URL, UNCOMPILED = SOURCES = ("wheel", "git URL", "no compiled code")
REPEATS = 5

_ROOT = Path(__file__).parents[2]
_UNSET = ("PYTHONPATH", "NUMBA_CACHE_DIR", "XDG_CACHE_HOME")


def solve(_: lexitour.Problem, job: Job) -> Answer:
    if job.part == "help":
        command = [sys.executable, "-m", "lexitour", "--help"]
        return Answer(median(_timed(command, job)[0] for _ in range(REPEATS)), "done")
    with tempfile.TemporaryDirectory() as scratch:
        folder, home = Path(scratch, "environment"), Path(scratch, "home")
        home.mkdir()
        venv.create(folder, with_pip=True, symlinks=True)
        install = _install(folder, job)
        command = [folder / "bin" / "lexitour", "solve", instances.file_of(job.instance), "--json"]
        if job.part != UNCOMPILED:
            subprocess.run(["chmod", "-R", "a-w", folder, home], check=True)
            command = [*_without_privileges(), *command]
        seconds, done = _timed(command, job, HOME=str(home))
        warm = median(_timed(command, job, HOME=str(home))[0] for _ in range(REPEATS))
        subprocess.run(["chmod", "-R", "u+w", folder, home], check=True)
    result = json.loads(done.stdout)
    extras = {"says_compiling": "compil" in done.stderr.lower(), "warm": warm, "install": install}
    return Answer(seconds, result["status"], result["cost"], result["bound"], result, extras)


def _install(folder: Path, job: Job) -> float:
    """The seconds that it takes. A build starts from an empty cache."""
    pip = [folder / "bin" / "python", "-m", "pip", "--quiet", "--disable-pip-version-check"]
    variables = {"NUMBA_CACHE_DIR": str(folder / "build-cache")}
    if job.part == UNCOMPILED:
        variables["HATCH_BUILD_NO_HOOKS"] = "true"
    source = f"git+{_ROOT.as_uri()}"
    if job.part != GIT_URL:
        _timed([*pip, "wheel", "--no-deps", "--wheel-dir", folder, _ROOT], job, **variables)
        (source,) = folder.glob("*.whl")
    return _timed([*pip, "install", source], job, **variables)[0]


def _without_privileges() -> list[str]:
    """Root may write to read-only files."""
    if os.geteuid() != 0 or not shutil.which("setpriv"):
        return []
    return ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]


def _timed(
    command: list[str | Path], job: Job, **variables: str
) -> tuple[float, subprocess.CompletedProcess[str]]:
    environment = {name: value for name, value in os.environ.items() if name not in _UNSET}
    started = time.perf_counter()
    done = subprocess.run(
        command,
        env=environment | variables,
        capture_output=True,
        text=True,
        check=True,
        timeout=job.limit,
    )
    return time.perf_counter() - started, done
