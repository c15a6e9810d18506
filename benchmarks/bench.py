"""Runs jobs one at a time, and saves each row as it comes."""

import importlib.util
import os
import sys
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from benchmarks import records
from benchmarks.records import Job, Row
from benchmarks.worker import Worker

MODULES = {
    **dict.fromkeys(("auto", "lexi", "classic", "heuristic"), "ours"),
    "command": "command",
    "cpsat": "cpsat",
    "highs": "highs",
    "glkh": "glkh",
    "pyvrp": "vrp",
}
LIBRARIES = {"cpsat": "ortools", "highs": "scipy", "pyvrp": "pyvrp"}


@dataclass
class Bench:
    started: str
    rows_file: Path = Path()
    time_limit: float | None = None  # caps every job's own
    most_seeds: int | None = None
    solvers: list[str] = field(default_factory=lambda: list(MODULES))
    skipped: dict[str, str] = field(default_factory=dict)  # solver: reason
    _workers: dict[str, Worker] = field(default_factory=dict)

    def seeds(self, count: int) -> range:
        return range(min(count, self.most_seeds or count))

    def run(self, instance: str, solver: str, limit: float, **options: Any) -> Row | None:
        """The job's row, or None where its solver is left out."""
        if solver not in self.solvers or self._is_absent(solver):
            return None
        limit = min(limit, self.time_limit or limit)
        job = Job(instance=instance, solver=solver, limit=limit, **options)
        module = MODULES[solver]
        if module not in self._workers or not self._workers[module].is_alive:
            self._workers[module] = Worker(module)
        row = replace(self._workers[module].run(job), started=self.started)
        records.append(self.rows_file, row)
        outcome = row.fault or f"{row.status}, cost {row.cost}, bound {row.bound}"
        print(f"{instance} {solver} {row.part}: {row.seconds:.3f} s, {outcome}", file=sys.stderr)
        return row

    def close_workers(self) -> None:
        """The next job starts in a fresh process, so that its peak memory is its own."""
        while self._workers:
            self._workers.popitem()[1].close()

    def _is_absent(self, solver: str) -> bool:
        if solver in LIBRARIES and not importlib.util.find_spec(LIBRARIES[solver]):
            self.skipped[solver] = f'{LIBRARIES[solver]} is missing; install the extra "bench"'
        if solver == "glkh":
            binary = Path(os.environ.get("GLKH", ""))
            if not (binary.is_file() and binary.with_name("LKH").is_file()):
                self.skipped[solver] = "give --glkh the path of a GLKH binary with LKH beside it"
        return solver in self.skipped
