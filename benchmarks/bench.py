"""Runs a suite's jobs one at a time, and saves each row as it comes."""

import importlib.util
import math
import os
import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from benchmarks import records
from benchmarks.records import OUR_METHODS, Job, Row
from benchmarks.worker import Worker

MODULES = {
    **dict.fromkeys(OUR_METHODS, "ours"),
    "command": "command",
    "workers": "workers",
    "cpsat": "cpsat",
    "cpsat-trips": "cpsat_trips",
    "highs": "highs",
    "glkh": "glkh",
    "pyvrp": "vrp",
    "pyvrp-teams": "vrp_teams",
    "ea4op": "ea4op",
    "lkh": "lkh",
}
LIBRARIES = {
    "cpsat": "ortools",
    "cpsat-trips": "ortools",
    "highs": "scipy",
    "pyvrp": "pyvrp",
    "pyvrp-teams": "pyvrp",
}
BINARIES = {"ea4op": ("EA4OP", "an op-solver"), "lkh": ("LKH", "an LKH 3")}


@dataclass(frozen=True)
class Options:
    run: str = ""
    scale: float = 1.0  # of every time limit
    most_seeds: int | None = None
    solvers: tuple[str, ...] = tuple(MODULES)
    redo: tuple[str, ...] = ()  # solvers whose saved rows are not used again


def why_absent(solver: str) -> str | None:
    if solver in LIBRARIES and not importlib.util.find_spec(LIBRARIES[solver]):
        return f'{LIBRARIES[solver]} is not installed; it comes with the extra "bench"'
    binary = Path(os.environ.get("GLKH", ""))
    if solver == "glkh" and not (binary.is_file() and binary.with_name("LKH").is_file()):
        return "--glkh did not name a GLKH binary with LKH beside it"
    if solver in BINARIES and not Path(os.environ.get(BINARIES[solver][0], "")).is_file():
        return "the variable {} does not name {} binary".format(*BINARIES[solver])
    return None


class Bench:
    def __init__(self, rows_file: Path, options: Options) -> None:
        self.rows = records.read(rows_file)
        self._rows_file = rows_file
        self._options = options
        self._workers: dict[str, Worker] = {}

    def seeds(self, count: int) -> range:
        return range(min(count, self._options.most_seeds or count))

    def run(
        self,
        instance: str,
        solver: str,
        limit: float,
        *,
        cap: float = math.inf,
        scaled: bool = True,
        **more: Any,
    ) -> Row | None:
        """The job's row, or None where its solver is left out. `cap` applies after the scale."""
        options = self._options
        if solver not in options.solvers or why_absent(solver):
            return None
        scale = options.scale if scaled else 1.0
        job = Job(
            instance=instance, solver=solver, limit=min(limit * scale, cap), scale=scale, **more
        )
        saved = next((row for row in self.rows if row.key == job.key), None)
        if saved and saved.scale == job.scale and not saved.fault and solver not in options.redo:
            return saved
        module = MODULES[solver]
        if module not in self._workers or not self._workers[module].is_alive:
            self._workers[module] = Worker(module)
        row = replace(self._workers[module].run(job), run=options.run)
        self._keep(row)
        return row

    def close_workers(self) -> None:
        """The next job starts in a fresh process, so that its peak memory is its own."""
        while self._workers:
            self._workers.popitem()[1].close()

    def _keep(self, row: Row) -> None:
        told = set(records.faults(self.rows.where(instance=row.instance)))
        records.append(self._rows_file, row)
        self.rows = records.Rows([*(old for old in self.rows if old.key != row.key), row])
        name = " ".join(filter(None, (row.instance, row.solver, row.part)))
        outcome = f"{row.status}, cost {row.cost}, bound {row.bound}"
        print(f"{name}: {row.seconds:.3f} s, {outcome}", file=sys.stderr)
        for fault in records.faults(self.rows.where(instance=row.instance)):
            if fault not in told:
                print(f"*** FAULT *** {fault}", file=sys.stderr)
