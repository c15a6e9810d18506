"""Markdown tables, the figures in them, and targets with their verdicts."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean

from benchmarks.records import Row, Rows

NAMES = {
    "cpsat": "CP-SAT",
    "cpsat-trips": "CP-SAT",
    "highs": "HiGHS MIP",
    "glkh": "GLKH",
    "pyvrp": "PyVRP",
    "pyvrp-teams": "PyVRP",
    "ea4op": "EA4OP",
    "lkh": "LKH 3",
}


@dataclass(frozen=True)
class Target:
    claim: str
    measured: str = "-"
    holds: bool | None = None  # None where nothing was measured
    losses: Sequence[str] = ()

    @property
    def verdict(self) -> str:
        return {True: "holds", False: "**fails**", None: "not measured"}[self.holds]


def on_each(claim: str, rows: Rows, passes: Callable[[Row], bool], *, may_fail: int = 0) -> Target:
    """A target that every row must meet, but for `may_fail` of them."""
    if not rows:
        return Target(claim)
    losses = [f"{row.instance} by {row.solver}: {outcome(row)}" for row in rows if not passes(row)]
    measured = f"{len(rows) - len(losses)} of {len(rows)}"
    if len(rows) == 1:
        measured = outcome(rows[0])
    elif len(losses) < len(rows):
        measured += f", the slowest in {seconds(max(r.seconds for r in rows if passes(r)))} s"
    return Target(claim, measured, len(losses) <= may_fail, losses)


def all_proven(claim: str, rows: Rows, *, may_fail: int = 0) -> Target:
    return on_each(claim, rows, lambda row: row.proven, may_fail=may_fail)


def share(claim: str, rows: Rows, passes: Callable[[Row], bool], least: float) -> Target:
    """A target that this fraction of the rows must meet."""
    return on_each(claim, rows, passes, may_fail=len(rows) - math.ceil(least * len(rows) - 1e-9))


def mean_excess(rows: Rows) -> float:
    """Over the best known. A run that beats it counts as level, and one without a tour as 100%."""
    return fmean(min(max(row.excess, 0), 1) for row in rows)


def within(claim: str, rows: Rows, most: float) -> Target:
    """A target for the mean excess."""
    if not rows:
        return Target(claim)
    hits = sum(row.excess <= 0 for row in rows)
    measured = f"{percent(mean_excess(rows))}; the best known on {hits} of {len(rows)}"
    return Target(claim, measured, mean_excess(rows) <= most)


def no_worse(claim: str, rows: Rows, peer: str) -> Target:
    """A target for the mean excess of `heuristic` and a peer's, where the peer has a plan."""
    theirs = Rows(row for row in rows.where(solver=peer) if row.cost is not None)
    ours = rows.where(solver="heuristic", instance=[row.instance for row in theirs])
    if not ours:
        return Target(claim)
    sides = (
        f"{percent(mean_excess(side))} in {seconds(fmean(row.seconds for row in side))} s"
        for side in (ours, theirs)
    )
    measured = f"{' against '.join(sides)}, on {len(ours)}"
    if lacking := len(rows.where(solver=peer)) - len(theirs):
        measured += f"; {NAMES[peer]} has no plan for {lacking} more"
    return Target(claim, measured, mean_excess(ours) <= mean_excess(theirs))


def sooner(claim: str, ratios: dict[str, float], times: float, *, valid: bool = True) -> Target:
    """A target for the geometric mean of a peer's time over ours."""
    if not ratios:
        return Target(claim)
    mean = geometric_mean(ratios.values())
    measured = f"{mean:.1f} times on {len(ratios)}, the least {min(ratios.values()):.2f}"
    losses = [f"{name}: {ratio:.2f} times" for name, ratio in ratios.items() if ratio < 1]
    return Target(
        claim, measured + ("" if valid else "; not all proven"), valid and mean >= times, losses
    )


def geometric_mean(values: Iterable[float]) -> float:
    logs = [math.log(value) for value in values]
    return math.exp(sum(logs) / len(logs))


def table(headings: Sequence[str], lines: Iterable[Sequence[object]], *, left: int = 1) -> str:
    """The first `left` columns hold text and the others figures. No lines, no table."""
    rule = ["---" if column < left else "--:" for column in range(len(headings))]
    body = [" | ".join(map(str, line)) for line in lines]
    rows = [" | ".join(NAMES.get(title, title) for title in headings), " | ".join(rule), *body]
    return "\n".join(f"| {row} |" for row in rows) if body else ""


def run_table(rows: Rows) -> str:
    """A line per run."""
    headings = ["Instance", "Solver", "Status", "Cost", "Bound", "Gap", "Best known", "Seconds"]
    lines = (
        [
            *(
                row.instance,
                NAMES.get(row.solver, row.solver),
                "FAULT" if row.fault else row.status,
            ),
            *(cost(row.cost), cost(row.bound), "-" if row.bound is None else percent(row.open_gap)),
            *(cost(row.best_known), seconds(row.seconds)),
        ]
        for row in rows
    )
    return table(headings, lines, left=3)


def outcome(row: Row) -> str:
    if row.fault:
        return "FAULT"
    found = "no tour" if row.cost is None else f"cost {cost(row.cost)}"
    if row.proven:
        found += ", proven"
    elif row.cost is not None and row.bound is not None:
        found += f", bound {cost(row.bound)} (gap {percent(row.open_gap)})"
    if 0 < row.excess < math.inf:
        found += f", {percent(row.excess)} above the best known"
    return f"{found}, {seconds(row.seconds)} s"


def proof_time(row: Row | None) -> str:
    if row is None:
        return "-"
    return "FAULT" if row.fault else f"{'' if row.proven else '> '}{seconds(row.seconds)}"


def seconds(value: float) -> str:
    """Three significant digits, never with an exponent."""
    return f"{value:.{max(2 - math.floor(math.log10(value)), 0) if value > 0 else 0}f}"


def cost(value: float | None) -> str:
    return "-" if value is None or math.isinf(value) else f"{round(value, 1):.12g}"


def percent(fraction: float) -> str:
    if not math.isfinite(fraction):
        return "no tour"
    return f"{fraction:.3%}" if 0 < abs(fraction) < 0.001 else f"{fraction:.2%}"
