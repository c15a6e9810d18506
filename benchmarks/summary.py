"""The page of results, made from the saved rows alone, so that it says what was really run."""

from collections.abc import Iterable, Iterator

from benchmarks import records, tables
from benchmarks.bench import why_absent
from benchmarks.records import Rows
from benchmarks.suites.suite import Suite
from benchmarks.tables import NAMES, Target

METHOD = (
    "One process ran at a time, on one thread unless stated. Times leave out compilation and "
    "reading the problem; a peer's include building its model. Every tour went through "
    "`lexitour.check`, and every bound was held against every known tour."
)


def page(measured: dict[Suite, Rows], plot_file: str | None) -> str:
    every_row = [row for rows in measured.values() for row in rows]
    parts = ["# Benchmark results"]
    if faults := list(records.faults(every_row)):
        parts += ["## FAULTS: do not trust these results", _list(faults)]
    parts += [METHOD, _list(dict.fromkeys(row.run for row in every_row)), overview(measured)]
    if plot_file:
        parts.append(f"![The share of runs that succeeded within each time]({plot_file})")
    for suite, rows in measured.items():
        parts += _section(suite, rows)
    return "\n\n".join(filter(None, parts)) + "\n"


def overview(measured: dict[Suite, Rows]) -> str:
    lines = (
        [suite.name, target.claim, target.measured, _verdict(target, suite, rows)]
        for suite, rows in measured.items()
        for target in suite.findings(rows)
        if isinstance(target, Target)
    )
    return tables.table(["Suite", "Target", "Measured", "Verdict"], lines, left=4)


def cuts(suite: Suite, rows: Rows) -> Iterator[str]:
    """Each way in which the rows fall short of the whole suite."""
    wanted, run = suite.instances(), rows.by_instance()
    if len(run) < len(wanted):
        yield f"{len(run)} of {len(wanted)} instances"
    if (seeds := len({row.seed for row in rows})) < suite.seeds:
        yield f"{seeds} of {suite.seeds} seeds"
    for scale in sorted({row.scale for row in rows} - {1}):
        yield f"time limits times {scale:g}"
    for solver in suite.solvers:
        if not rows.where(solver=solver):
            reason = why_absent(solver)
            yield f"no {NAMES.get(solver, solver)}" + (f" ({reason})" if reason else "")


def _verdict(target: Target, suite: Suite, rows: Rows) -> str:
    is_cut = target.holds is not None and any(cuts(suite, rows))
    return target.verdict + (" in a cut run" if is_cut else "")


def _section(suite: Suite, rows: Rows) -> Iterator[str]:
    yield f"## {suite.name}"
    yield suite.about
    if shortfalls := list(cuts(suite, rows)):
        yield f"**A cut run:** {'; '.join(shortfalls)}."
    if len({row.run for row in rows}) > 1:
        yield "These rows come from more than one run of the benchmark."
    findings = list(suite.findings(rows))
    targets = [finding for finding in findings if isinstance(finding, Target)]
    lines = ([target.claim, target.measured, _verdict(target, suite, rows)] for target in targets)
    yield tables.table(["Target", "Measured", "Verdict"], lines, left=3)
    for target in targets:
        if target.losses:
            yield f'Losses under "{target.claim}":\n\n{_list(target.losses)}'
    if late := [row for row in rows if row.is_late]:
        worst = max(late, key=lambda row: row.seconds - row.limit)
        yield (
            f"**Late:** {len(late)} of our runs passed the time limit by over 5% plus 0.2 s. "
            f"{worst.instance} took {tables.seconds(worst.seconds)} s for {worst.limit:.3g} s."
        )
    yield from (finding for finding in findings if isinstance(finding, str))


def _list(items: Iterable[str]) -> str:
    return "\n".join(f"- {item}" for item in items)
