"""A job, its measured row, and the file that keeps the rows."""

import contextlib
import json
import math
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path

OUR_METHODS = ("auto", "lexi", "classic", "heuristic")


@dataclass(frozen=True, kw_only=True)
class Job:
    instance: str
    solver: str
    limit: float  # seconds
    scale: float = 1.0  # the share of the suite's own limit that `limit` is
    seed: int = 0
    threads: int = 1
    target: float | None = None
    part: str = ""  # tells apart the kinds of job in one suite

    @property
    def key(self) -> tuple[object, ...]:
        return (self.instance, self.solver, self.seed, self.threads, self.part)


@dataclass(frozen=True, kw_only=True)
class Row(Job):
    run: str = ""  # when and where it was measured
    seconds: float = 0.0
    status: str = "unknown"
    cost: float | None = None
    bound: float | None = None
    best_known: float | None = None
    fault: str | None = None  # a crash, a tour that fails `check`, or a wrong cost
    extras: dict[str, float] = field(default_factory=dict)

    @property
    def proven(self) -> bool:
        return self.status == "optimal" and not self.fault

    @property
    def tour_cost(self) -> float:
        """Infinite where there is no tour to trust."""
        return math.inf if self.cost is None or self.fault else self.cost

    @property
    def excess(self) -> float:
        """How far the tour is above the best known cost, as a fraction."""
        return self.tour_cost / self.best_known - 1 if self.best_known else math.inf

    @property
    def open_gap(self) -> float:
        """(cost - bound) / cost, and 1 where either is missing."""
        if self.cost is None or self.bound is None or self.fault:
            return 1.0
        bound = max(self.bound, 0) if self.cost > 0 else self.bound
        return (self.cost - bound) / (max(abs(self.cost), abs(bound)) or 1)

    @property
    def is_late(self) -> bool:
        """Whether one of our methods passed its time limit by more than 5% plus 0.2 s."""
        return self.solver in OUR_METHODS and self.seconds > 1.05 * self.limit + 0.2


class Rows(list[Row]):
    def where(self, **wanted: object) -> "Rows":
        """Rows whose fields have these values; a tuple or a list offers several."""
        choices = {name: v if isinstance(v, tuple | list) else [v] for name, v in wanted.items()}
        return Rows(row for row in self if all(getattr(row, n) in v for n, v in choices.items()))

    def one(self, **wanted: object) -> Row | None:
        return next(iter(self.where(**wanted)), None)

    def by_instance(self) -> dict[str, "Rows"]:
        found: dict[str, Rows] = {}
        for row in self:
            found.setdefault(row.instance, Rows()).append(row)
        return found


def faults(rows: Iterable[Row]) -> Iterator[str]:
    """Each row's own fault, and each bound or proof that a known or checked tour refutes."""
    for instance, runs in Rows(rows).by_instance().items():
        known = [row.best_known for row in runs if row.best_known is not None]
        cheapest = min(known + [row.tour_cost for row in runs])
        for row in runs:
            bound = {"optimal": row.cost, "infeasible": math.inf}.get(row.status, row.bound)
            if row.fault:
                yield f"{row.solver} on {instance}: {row.fault}"
            elif bound is not None and bound > cheapest + 1e-6:
                yield f"{row.solver} on {instance}: a bound of {bound}, yet a tour costs {cheapest}"


def append(path: Path, row: Row) -> None:
    with path.open("a", encoding="utf-8") as file:
        file.write("\n" + json.dumps(asdict(row)))  # a torn line must not take the next with it


def read(path: Path) -> Rows:
    """The rows in order. Where a job was run again, its latest row counts."""
    latest = {}
    for line in path.read_text(encoding="utf-8").splitlines() if path.exists() else ():
        with contextlib.suppress(json.JSONDecodeError):
            row = Row(**json.loads(line))
            latest[row.key] = row
    return Rows(latest.values())
