"""One solver in a process of its own: libraries may clash, and a hung job can be ended."""

import functools
import importlib
import math
import multiprocessing
import resource
import signal
import sys
from dataclasses import asdict
from multiprocessing.connection import Connection
from types import ModuleType

import lexitour
from benchmarks import instances
from benchmarks.records import Job, Row

GRACE = 180  # seconds beyond a job's limit, for imports, compilation, loading and checking


class Worker:
    def __init__(self, module: str) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(module, far_end), daemon=True)
        self._process.start()
        far_end.close()

    @property
    def is_alive(self) -> bool:
        return self._process.is_alive()

    def run(self, job: Job) -> Row:
        try:
            self._pipe.send(job)
            if self._pipe.poll(job.limit + GRACE):
                return self._pipe.recv()
            fault = f"no answer {GRACE} s after the time limit"
        except (EOFError, OSError):
            fault = "the solver's process died"
        self.close()
        return Row(**asdict(job), seconds=job.limit, fault=fault)

    def close(self) -> None:
        self._process.terminate()  # first in a way that lets it end its own children
        self._process.join(2)
        self._process.kill()
        self._process.join()


def measure(solver: ModuleType, job: Job) -> Row:
    """Run the job, and hold its answer against `lexitour.check`."""
    problem = _load(job.instance)
    answer = solver.solve(problem, job)
    memory = {"megabytes": _peak_megabytes()}
    fault = "a cost without a tour" if answer.plan is None and answer.cost is not None else None
    if answer.plan is not None:
        verdict = lexitour.check(problem, answer.plan)
        if not verdict.ok:
            fault = "; ".join(verdict.violations)
        elif not math.isclose(
            verdict.value * (-1 if problem.maximize else 1), answer.cost, rel_tol=1e-9
        ):
            fault = f"the tour costs {verdict.value}, not {answer.cost}"
    return Row(
        **asdict(job),
        seconds=answer.seconds,
        status=answer.status,
        cost=answer.cost,
        bound=answer.bound,
        best_known=instances.best_known(job.instance),
        fault=fault,
        extras=memory | answer.extras,
    )


_load = functools.lru_cache(maxsize=1)(instances.load)


def _serve(module: str, pipe: Connection) -> None:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    solver = importlib.import_module(f"benchmarks.solvers.{module}")
    if hasattr(solver, "warm_up"):
        solver.warm_up()
    try:
        while job := pipe.recv():
            try:
                pipe.send(measure(solver, job))
            except Exception as error:
                pipe.send(Row(**asdict(job), seconds=job.limit, fault=repr(error)))
    except (EOFError, KeyboardInterrupt):
        return


def _peak_megabytes() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6
