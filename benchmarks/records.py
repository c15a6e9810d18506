"""A job, its measured row, and the file that keeps the rows."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path


@dataclass(frozen=True, kw_only=True)
class Job:
    instance: str
    solver: str
    limit: float  # seconds
    seed: int = 0
    threads: int = 1
    target: float | None = None
    gap: float = 0.0
    part: str = ""  # tells apart the kinds of job in one suite


@dataclass(frozen=True, kw_only=True)
class Row(Job):
    started: str = ""  # when the command began that measured it
    seconds: float = 0.0
    status: str = "unknown"
    cost: float | None = None
    bound: float | None = None
    best_known: float | None = None
    fault: str | None = None  # a crash, a tour that fails `check`, or a false bound
    extras: dict[str, float] = field(default_factory=dict)

    @property
    def proven(self) -> bool:
        return self.status == "optimal" and not self.fault

    @property
    def excess(self) -> float:
        """How far the tour is above the best known cost, as a fraction."""
        if self.cost is None or not self.best_known or self.fault:
            return float("inf")
        return self.cost / self.best_known - 1

    @property
    def open_gap(self) -> float:
        """(cost - bound) / cost, and 1 where either is missing."""
        if self.cost is None or self.bound is None or self.fault:
            return 1.0
        return (self.cost - max(self.bound, 0)) / self.cost


def append(path: Path, row: Row) -> None:
    with path.open("a", encoding="utf-8") as file:
        file.write(json.dumps(asdict(row)) + "\n")


def read(path: Path) -> list[Row]:
    """The rows in order. Where a job was run again, its latest row counts."""
    rows = (Row(**json.loads(line)) for line in path.read_text(encoding="utf-8").splitlines())
    return list({(r.instance, r.solver, r.seed, r.threads, r.part): r for r in rows}.values())
