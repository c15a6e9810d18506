import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import lexitour
from benchmarks import trips
from lexitour.cli.app import run
from lexitour.jit.building import load_all


@pytest.fixture(scope="session")
def client():
    """A real scheduler and two worker processes, on loopback. A killed worker is replaced."""
    distributed = pytest.importorskip("distributed")
    load_all()  # a worker's compiling would count towards a test's time limit
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address=None,
        scheduler_kwargs={"dashboard": False},
        silence_logs=100,
    )
    with cluster, distributed.Client(cluster, set_as_default=False) as connected:
        yield connected


@pytest.fixture(scope="session")
def many_plans():
    """A problem, and so many of its cheapest plans that a lost block would show.

    No heuristic finds them all. They come from the paper's search, which has no blocks to lose.
    """
    problem = lexitour.generate("road", 15, 3, 7, seed=2)
    result = lexitour.solve(problem, method="classic", best=200, time_limit=None)
    return problem, [plan.cost for plan in (result, *result.alternatives)]


@pytest.fixture(scope="session", params=["budget", "changes", "prizes"])
def many_trips(request):
    """The same for a budget, changes and prizes. The values are those of one unbroken search."""
    problem = lexitour.Problem.from_dict(trips.document(f"{request.param}-16-3-8-s1"))
    result = lexitour.solve(problem, method="lexi", best=40, threads=1, time_limit=None)
    return problem, [plan.value for plan in (result, *result.alternatives)]


@pytest.fixture(scope="session")
def endless():
    """No test lasts long enough to prove it."""
    return lexitour.generate("road", 250, 25, 170, seed=1)


@pytest.fixture
def command(capsys, monkeypatch, tmp_path):
    """Run `lexitour ARGUMENTS` in this process, in an empty folder: its code, output and errors."""
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: (run([str(word) for word in arguments]), *capsys.readouterr())


@pytest.fixture
def start(tmp_path):
    """Start `lexitour ARGUMENTS` as a process."""
    if os.name != "posix":
        pytest.skip("needs POSIX signals")
    processes = []

    def started(*arguments, prelude=""):
        program = f"{prelude}\nfrom lexitour.cli import main; main()"
        process = subprocess.Popen(
            [sys.executable, "-c", program, *map(str, arguments)],
            cwd=tmp_path,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
            # A shell starts background jobs with Ctrl-C ignored.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        processes.append(process)
        return process

    yield started
    for process in processes:
        process.kill()
        process.communicate(timeout=60)


@pytest.fixture
def until():
    def wait(condition):
        end = time.monotonic() + 120
        while not (value := condition()):
            assert time.monotonic() < end, "it never happened"
            time.sleep(0.01)
        return value

    return wait


@pytest.fixture
def example():
    return Path(__file__).parents[2] / "examples" / "worked-example.json"
