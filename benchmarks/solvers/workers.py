"""Lexitour on `job.threads` worker processes. `job.part` is "proof", "local" or "dask".

The last two solve a batch: the instance, and those of its size with the following seeds.
"""

import contextlib
import itertools
import logging
import logging.handlers
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

import lexitour
from benchmarks import instances
from benchmarks.records import Job
from benchmarks.solvers import Answer
from lexitour.jit.building import load_all

BATCH_SIZE = 128
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def warm_up() -> None:
    load_all()


def solve(problem: lexitour.Problem, job: Job) -> Answer:
    if job.part == "local":
        return _batch(job, workers=job.threads)
    from distributed import get_task_stream

    with _cluster(job.threads) as client:
        before = _processor_seconds(client)
        with get_task_stream(client) as stream:
            answer = (
                _proof(problem, job, client) if job.part == "proof" else _batch(job, client=client)
            )
            spent = {who: now - before[who] for who, now in _processor_seconds(client).items()}
    answer.extras |= spent | _task_figures(stream.data)
    return answer


def _proof(problem: lexitour.Problem, job: Job, client: Any) -> Answer:
    notes, log = (
        logging.handlers.BufferingHandler(100),
        logging.getLogger("lexitour.parallel.cluster"),
    )
    log.setLevel(logging.DEBUG)
    log.addHandler(notes)
    started = time.perf_counter()
    result = lexitour.solve(problem, client=client, time_limit=job.limit, seed=job.seed)
    seconds = time.perf_counter() - started
    log.removeHandler(notes)
    root = [note.args[0] for note in notes.buffer if note.msg.startswith("blocks are dealt")]
    extras = {"root_seconds": min(root, default=seconds)}
    plan = result if result.tours else None
    return Answer(seconds, result.status, result.cost, result.bound, plan, extras)


def _batch(job: Job, **where: Any) -> Answer:
    """The time includes starting local processes, and writing the results."""
    size, first = instances.size_of(job.instance), instances.seed_of(job.instance)
    count = max(round(BATCH_SIZE * job.scale), 2)
    problems = [instances.load(f"{size}-s{first + number}") for number in range(count)]
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        results = lexitour.solve_many(problems, output=folder, time_limit=job.limit, **where)
        seconds = time.perf_counter() - started
    for problem, result in zip(problems, results, strict=True):
        if isinstance(result, Exception) or not lexitour.check(problem, result).ok:
            raise RuntimeError(f"{problem.name}: {result}")
    status = "optimal" if all(result.status == "optimal" for result in results) else "feasible"
    extras = {"problems": count, "total_cost": sum(result.cost for result in results)}
    extras["slowest_seconds"] = max(result.seconds for result in results)
    return Answer(seconds, status, results[0].cost, results[0].bound, results[0], extras)


@contextlib.contextmanager
def _cluster(workers: int) -> Iterator[Any]:
    """A scheduler and workers as users start them, each worker with the kernels loaded."""
    from distributed import Client

    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
        common = [*LOOPBACK, "--scheduler-file", str(Path(folder) / "scheduler.json")]
        worker = ["worker", "--nthreads", "1", "--no-nanny", "--local-directory", folder]
        for command in (["scheduler", "--port", "0"], *[worker] * workers):
            arguments = [sys.executable, "-m", "dask", *command, *common]
            process = stack.enter_context(subprocess.Popen(arguments, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
        client = stack.enter_context(Client(scheduler_file=common[-1], set_as_default=False))
        client.wait_for_workers(workers, timeout=60)
        client.run(load_all)
        lexitour.solve(lexitour.generate("road", 30, 5, 15), client=client)
        yield client


def _processor_seconds(client: Any) -> dict[str, float]:
    return {
        "client_seconds": time.process_time(),
        "scheduler_seconds": client.run_on_scheduler(lambda: time.process_time()),
        "worker_seconds": sum(client.run(lambda: time.process_time()).values()),
    }


def _task_figures(records: list[dict[str, Any]]) -> dict[str, float]:
    tasks = sorted(
        (record["worker"], span["start"], span["stop"], record["nbytes"])
        for record in records
        for span in record["startstops"]
        if span["action"] == "compute" and record["key"].startswith("lexitour-s")
    )
    pauses = [b[1] - a[2] for a, b in itertools.pairwise(tasks) if a[0] == b[0]]
    return {
        "tasks": len(tasks),
        "task_seconds": median(stop - start for _, start, stop, _ in tasks),
        "busy_seconds": sum(stop - start for _, start, stop, _ in tasks),
        "pause_seconds": median(pauses or [0]),
        "answer_bytes": median(size for *_, size in tasks),
    }
