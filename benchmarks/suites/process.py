"""Starting up, growing with the problem, using a second thread, and stopping on time."""

import itertools
from statistics import fmean, median

from benchmarks import instances, tables
from benchmarks.bench import Bench
from benchmarks.records import Rows
from benchmarks.solvers.command import REPEATS, SOURCES, UNCOMPILED, WHEEL
from benchmarks.suites.suite import Findings, Suite
from benchmarks.tables import Target, percent, seconds

ANY_TOUR = 1e18  # as a target

GROWING = ["points-10000", "points-100000", "sparse-10000", "sparse-100000"]
LONG_PROOFS = [  # many, since a tree's size varies by two times from run to run
    *instances.family("uniform", ["300-30-200"], seeds=6),
    *instances.family("road", ["120-16-80"], seeds=3),
    *("road-60-10-32-s82", "road-98-14-68-s5", "road-98-14-68-s9", "road-140-20-95-s2"),
]
LONG_TOURS = ["479pr2392", "1183rl5915"]
HARD_TO_STOP = ["flights-70", "uniform-1000-100-600-s1", "17180pla85900", "sparse-100000"]
TOUR_LIMIT, TOUR_SEEDS, SPEED_UP = 16, 5, 1.6
LONG, PROOF_LIMIT, PROOF_SEEDS = 10, 120, 3


def _measure_startup(bench: Bench, instance: str) -> None:
    for part in ("help", WHEEL) if instance == "worked-example" else SOURCES:
        bench.run(instance, "command", 300, scaled=False, part=part)


def _startup(rows: Rows) -> Findings:
    solves = rows.where(part=list(SOURCES), fault=None)
    for row in solves:
        warm, compiles = row.extras["warm"], bool(row.extras["says_compiling"])
        measured = f"{seconds(row.seconds)} s against {seconds(warm)} s"
        if row.part == UNCOMPILED:
            yield Target(
                f"With {row.part}, a first solve says that it compiles", measured, compiles
            )
        else:
            claim = f"From a {row.part}, {row.instance} first takes at most twice a warm run"
            yield Target(claim, measured, row.seconds <= 2 * warm and not compiles)
    limits = [
        ("The worked example", row.extras["warm"], 1.5)
        for row in solves.where(instance="worked-example")
    ]
    limits += [("`--help`", row.seconds, 0.4) for row in rows.where(part="help", fault=None)]
    for what, took, most in limits:
        yield Target(f"{what} takes under {most} s", f"{seconds(took)} s", took < most)
    lines = (
        [
            row.instance,
            row.part,
            *map(seconds, (row.extras["install"], row.seconds, row.extras["warm"])),
        ]
        for row in solves
    )
    yield tables.table(["Instance", "From", "Install, s", "First, s", "Warm, s"], lines, left=2)


STARTUP = Suite(
    name="startup",
    about="The command as a whole process, with its default threads, from a fresh install of the "
    "checkout. The install and the home are read-only, except where there is no compiled code. "
    f"Warm figures are medians of {REPEATS}.",
    instances=lambda: ["worked-example", "39rat195"],
    quick="worked-example",
    measure=_measure_startup,
    findings=_startup,
    solvers=("command",),
)


def _measure_scaling(bench: Bench, instance: str) -> None:
    for part, seed in [*(("time", seed) for seed in bench.seeds(3)), ("memory", 0)]:
        row = bench.run(instance, "heuristic", 30, target=ANY_TOUR, part=part, seed=seed)
        if row and row.cost is None:
            return


def _scaling(rows: Rows) -> Findings:
    measures = {"time": "first_tour", "memory": "traced_megabytes"}
    figures = {
        (name, part): median(row.extras[extra] for row in runs)
        for part, extra in measures.items()
        for name, runs in rows.where(part=part, status="feasible", fault=None).by_instance().items()
    }
    for small, large, part in ((s, f"{s}0", part) for s in GROWING[::2] for part in measures):
        claim = f"{small} to {large}: at most 15 times the {part}"
        if (small, part) in figures and (large, part) in figures:
            growth = figures[large, part] / figures[small, part]
            yield Target(claim, f"{growth:.1f} times", growth <= 15)
        elif rows.where(instance=[small, large], cost=None):
            yield Target(claim, "no tour", holds=False)
        else:
            yield Target(claim)
    lines = (
        [name, *(seconds(figures[name, p]) if (name, p) in figures else "-" for p in measures)]
        for name in rows.by_instance()
    )
    yield tables.table(["Instance", "Seconds to a first tour", "MB allocated"], lines)


SCALING = Suite(
    name="scaling",
    about="`heuristic` until its first tour, within 30 s, on random points and on legs to each "
    "point's eight nearest. Memory is the peak that `solve` allocates, in a run of its own.",
    instances=lambda: GROWING,
    quick="points",
    measure=_measure_scaling,
    findings=_scaling,
    solvers=("heuristic",),
    seeds=3,
)


def _measure_threads(bench: Bench, instance: str) -> None:
    for seed in bench.seeds(PROOF_SEEDS) if instance in LONG_PROOFS else ():
        alone = bench.run(instance, "auto", PROOF_LIMIT, part="proof", seed=seed)
        if alone and alone.proven and alone.seconds >= LONG * alone.scale:
            bench.run(instance, "auto", PROOF_LIMIT, part="proof", seed=seed, threads=2)
    for seed in bench.seeds(TOUR_SEEDS) if instance in LONG_TOURS else ():
        if alone := bench.run(instance, "heuristic", TOUR_LIMIT, part="tour", seed=seed):
            cap = alone.seconds / SPEED_UP
            bench.run(instance, "heuristic", TOUR_LIMIT, cap=cap, part="tour", seed=seed, threads=2)
    if instance in HARD_TO_STOP:
        for method, limit in itertools.product(("auto", "heuristic"), (0.1, 1, 3)):
            bench.run(instance, method, limit, scaled=False, part=f"stop at {limit} s", threads=2)


def _threads(rows: Rows) -> Findings:
    pairs = [
        (one, two)
        for two in rows.where(threads=2)
        if (one := rows.one(threads=1, instance=two.instance, seed=two.seed, part=two.part))
    ]
    proofs = [(one, two) for one, two in pairs if one.part == "proof" and one.seconds >= LONG]
    yield tables.sooner(
        f"Proofs of {LONG} s or more: two threads are {SPEED_UP} times as fast (geometric mean)",
        {f"{one.instance}, seed {one.seed}": one.seconds / two.seconds for one, two in proofs},
        SPEED_UP,
        valid=all(two.proven for _, two in proofs),
    )
    claim = f"Tours: two threads are as good in 1/{SPEED_UP} of the time (mean cost)"
    if changes := [two.tour_cost / one.tour_cost - 1 for one, two in pairs if one.part == "tour"]:
        yield Target(claim, f"{percent(fmean(changes))} dearer", fmean(changes) <= 0)
    else:
        yield Target(claim)
    late = [
        f"{r.instance} by {r.solver}: {seconds(r.seconds)} s for {r.limit:.3g} s"
        for r in rows
        if r.is_late or r.fault
    ]
    worst = max(row.seconds - row.limit for row in rows)
    claim = "No run passes its time limit by more than 5% plus 0.2 s"
    yield Target(claim, f"at worst {max(worst, 0):.2f} s over, in {len(rows)} runs", not late, late)
    lines = (
        [row.instance, row.solver, row.part, tables.outcome(row), row.threads, f"{row.limit:.3g}"]
        for row in rows
    )
    yield tables.table(["Instance", "Method", "Job", "Outcome", "Threads", "Limit"], lines, left=4)


THREADS = Suite(
    name="threads",
    about="One thread against two, and short time limits on large problems.",
    instances=lambda: LONG_PROOFS + LONG_TOURS + HARD_TO_STOP,
    quick="479pr2392|flights-70",
    measure=_measure_threads,
    findings=_threads,
    solvers=("auto", "heuristic"),
    seeds=TOUR_SEEDS,
)
