"""What a suite is made of."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from benchmarks import instances
from benchmarks.bench import Bench
from benchmarks.records import Rows
from benchmarks.tables import Target

Findings = Iterator[Target | str]
"""Targets with their verdicts, and paragraphs or tables in Markdown."""

Curves = dict[str, list[float]]
"""Per solver, the seconds to success in each run; infinite for a failure."""


@dataclass(frozen=True)
class Suite:
    name: str
    about: str
    instances: Callable[[], list[str]]
    quick: str  # a regular expression: the instances of `--quick`
    measure: Callable[[Bench, str], None]  # runs the jobs of one instance
    findings: Callable[[Rows], Findings]
    solvers: tuple[str, ...]
    seeds: int = 1  # of the solvers; a random instance has its own in its name
    curves: Callable[[Rows], Curves] | None = None
    success: str = "proven"  # what the curves count


def at_equal_time(peer: str, limit: Callable[[str], float]) -> Callable[[Bench, str], None]:
    """The jobs of `heuristic` and a peer, each stopped at the best known value or at the limit."""

    def measure(bench: Bench, name: str) -> None:
        for solver in ("heuristic", peer):
            bench.run(name, solver, limit(name), target=instances.best_known(name))

    return measure
