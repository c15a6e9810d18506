"""Time to a proof, against the general solvers."""

import math

from benchmarks import instances, tables
from benchmarks.bench import Bench
from benchmarks.records import Row, Rows
from benchmarks.suites.suite import Curves, Findings, Suite
from benchmarks.tables import Target

BASELINES = ("cpsat", "highs")
LIMIT = 120


def proof_curves(rows: Rows) -> Curves:
    solvers = dict.fromkeys(row.solver for row in rows)
    return {solver: list(map(_time_to_proof, rows.where(solver=solver))) for solver in solvers}


def _time_to_proof(row: Row) -> float:
    return row.seconds if row.proven else math.inf


def _faster_baseline(runs: Rows) -> Row | None:
    """Where none proved it, the one that stopped first: that understates the ratio."""
    sound = runs.where(solver=BASELINES, fault=None)
    return min(sound, key=lambda row: (not row.proven, row.seconds), default=None)


def _ratios(rows: Rows, method: str) -> dict[str, float]:
    return {
        name: baseline.seconds / ours.seconds
        for name, runs in rows.by_instance().items()
        if (baseline := _faster_baseline(runs)) and (ours := runs.one(solver=method))
    }


def _sooner(claim: str, rows: Rows, method: str, times: float) -> Target:
    proven = all(row.proven for row in rows.where(solver=method))
    return tables.sooner(claim, _ratios(rows, method), times, valid=proven)


def _race_table(rows: Rows, solvers: list[str], methods: list[str]) -> str:
    ratios = [_ratios(rows, method) for method in methods]
    lines = (
        [
            name,
            tables.cost(min(row.tour_cost for row in runs)),
            *(tables.proof_time(runs.one(solver=solver)) for solver in solvers),
            *(f"{ratio[name]:.1f}" if name in ratio else "-" for ratio in ratios),
        ]
        for name, runs in rows.by_instance().items()
    )
    return tables.table(["Instance", "Cost", *solvers, *(f"Ratio, {m}" for m in methods)], lines)


def _measure_proofs(bench: Bench, instance: str) -> None:
    for method in ("auto", "lexi"):
        bench.run(instance, method, LIMIT)
    # The last race's winner goes first, since its time is all that the other then gets.
    winners = filter(None, map(_faster_baseline, bench.rows.by_instance().values()))
    favourite = [BASELINES[0], *(row.solver for row in winners)][-1]
    cap = math.inf
    for solver in sorted(BASELINES, key=lambda solver: solver != favourite):
        if (row := bench.run(instance, solver, LIMIT, cap=cap)) and row.proven:
            cap = row.seconds


def _proofs(rows: Rows) -> Findings:
    uniform = Rows(row for row in rows if row.instance.startswith("uniform"))
    yield tables.all_proven("`auto` proves every problem", rows.where(solver="auto"))
    for times in (15, 50):
        claim = f"`auto`: {times} times sooner than the faster baseline (geometric mean)"
        yield _sooner(claim, rows, "auto", times)
    claim, ratios = "`auto`: 5 times sooner on each", _ratios(rows, "auto")
    unproven = {row.instance for row in rows.where(solver="auto", proven=False)}
    losses = [f"{name}: {r:.2f} times" for name, r in ratios.items() if r < 5 or name in unproven]
    yield (
        Target(claim, f"least {min(ratios.values()):.2f}", not losses, losses)
        if ratios
        else Target(claim)
    )
    yield tables.all_proven("`lexi` proves every `uniform` problem", uniform.where(solver="lexi"))
    yield _sooner("`lexi`: 10 times sooner on `uniform` (geometric mean)", uniform, "lexi", 10)
    yield "Geometric means of the seconds and of the ratios, by size:"
    yield _size_table(rows)
    yield "Each problem. The second baseline is stopped once it has used the first one's time."
    yield _race_table(rows, ["auto", "lexi", *BASELINES], ["auto", "lexi"])


def _size_table(rows: Rows) -> str:
    lines = []
    for size in dict.fromkeys(instances.size_of(row.instance) for row in rows):
        part = Rows(row for row in rows if instances.size_of(row.instance) == size)
        baselines = filter(None, map(_faster_baseline, part.by_instance().values()))
        columns = [[row.seconds for row in part.where(solver=m)] for m in ("auto", "lexi")]
        columns += [[row.seconds for row in baselines]]
        columns += [list(_ratios(part, method).values()) for method in ("auto", "lexi")]
        means = (tables.seconds(tables.geometric_mean(c)) if c else "-" for c in columns)
        lines.append([size, *means])
    headings = ["Problems", "auto", "lexi", "Faster baseline", "Ratio, auto", "Ratio, lexi"]
    return tables.table(headings, lines)


def _curves_with_faster_baseline(rows: Rows) -> Curves:
    baselines = filter(None, map(_faster_baseline, rows.by_instance().values()))
    ours = proof_curves(rows.where(solver=("auto", "lexi")))
    return ours | {"faster of CP-SAT and HiGHS MIP": list(map(_time_to_proof, baselines))}


PROOFS = Suite(
    name="proofs",
    about=f"Seconds to prove the `uniform` and `ties` problems, within {LIMIT} s. A ratio is the "
    "faster baseline's time over ours.",
    instances=lambda: [
        name for kind in ("uniform", "ties") for name in instances.family(kind, instances.SIZES)
    ],
    quick="-(15|40)-",
    measure=_measure_proofs,
    findings=_proofs,
    solvers=("auto", "lexi", *BASELINES),
    curves=_curves_with_faster_baseline,
)


def _measure_rules(bench: Bench, instance: str) -> None:
    for solver in ("auto", "cpsat"):
        bench.run(instance, solver, LIMIT)


def _rules(rows: Rows) -> Findings:
    for rule in instances.RULES:
        part = Rows(row for row in rows if row.instance.endswith(f"+{rule}"))
        yield _sooner(
            f"{rule}: proven 10 times sooner than by CP-SAT (geometric mean)", part, "auto", 10
        )
    yield "Where CP-SAT ran out of time, the true ratio is higher."
    yield _race_table(rows, ["auto", "cpsat"], ["auto"])


RULES = Suite(
    name="rules",
    about=f"Seconds to prove `uniform-60-10-32` under a further rule, within {LIMIT} s: a fixed "
    "start and end (path), three salesmen, three with at most 12 stops each, and two to four "
    "visits in every group (quotas).",
    instances=lambda: [
        f"{name}+{rule}"
        for rule in instances.RULES
        for name in instances.family("uniform", ["60-10-32"])
    ],
    quick="path",
    measure=_measure_rules,
    findings=_rules,
    solvers=("auto", "cpsat"),
    curves=proof_curves,
)
