"""How good the tours are, and how soon they come."""

import math
from statistics import fmean

from benchmarks import instances, tables
from benchmarks.bench import Bench
from benchmarks.records import Row, Rows
from benchmarks.suites.suite import Curves, Findings, Suite
from benchmarks.tables import NAMES, Target, on_each, percent

GLNS_SEEDS, PEER_SEEDS = 10, 3
PEERS, PEER_LIMIT = ("glkh", "pyvrp"), 10
LARGE = {"1183rl5915": (60, 0.015), "2702usa13509": (60, 0.015), "17180pla85900": (300, 0.04)}
UNPROVABLE = [
    *("157rat783", "217vm1084", "1183rl5915", "flights-50", "flights-70"),
    *("road-140-14-98-s4", "road-200-20-140-s3", "road-300-30-200-s3", "road-450-45-300-s2"),
    *("road-1000-100-600-s2", "uniform-300-30-200-s8", "uniform-450-45-300-s3"),
    *("uniform-40-5-30-s2+ordered", "uniform-80-10-60-s2+ordered", "road-60-10-32-s2+ordered"),
]
AUTO_LIMIT = 20


def _hits(rows: Rows) -> int:
    return sum(row.excess <= 0 for row in rows)


def _measure_glns(bench: Bench, instance: str) -> None:
    limit = float(instances.gtsplib()[instance]["glns_seconds"])
    for seed in bench.seeds(GLNS_SEEDS):
        bench.run(instance, "heuristic", limit, seed=seed, target=instances.best_known(instance))


def _glns(rows: Rows) -> Findings:
    lines, their_hits, their_gaps, fewer_hits, dearer = [], [], [], [], []
    for name, runs in rows.by_instance().items():
        known = instances.gtsplib()[name]
        hits, gap = _hits(runs), fmean(row.excess for row in runs)
        their_hits.append(int(known["glns_hits_of_10"]) / 10)
        their_gaps.append(float(known["glns_mean_cost"]) / int(known["best_known"]) - 1)
        ours = f"{hits} of {len(runs)}", percent(gap)
        theirs = f"{known['glns_hits_of_10']} of 10", percent(their_gaps[-1])
        lines.append([name, known["glns_seconds"], *ours, *theirs])
        if hits / len(runs) < their_hits[-1]:
            fewer_hits.append(f"{name}: {ours[0]}, GLNS {theirs[0]}")
        if gap > their_gaps[-1]:
            dearer.append(f"{name}: {ours[1]}, GLNS {theirs[1]}")
    share, gap = _hits(rows) / len(rows), fmean(row.excess for row in rows)
    measured = f"{share:.1%} of {len(rows)} (GLNS {fmean(their_hits):.1%})"
    yield Target("The best known cost in 90% of runs", measured, share >= 0.9, fewer_hits)
    measured = f"{percent(gap)} (GLNS {percent(fmean(their_gaps))})"
    yield Target("A mean gap of at most 0.015%", measured, gap <= 0.00015, dearer)
    headings = ["Instance", "Seconds", "Hits", "Mean gap", "GLNS, hits", "GLNS, mean gap"]
    yield tables.table(headings, lines)


GLNS = Suite(
    name="glns",
    about="`heuristic` in the mean seconds that the C++ GLNS reports, stopped at the best known "
    "cost. GLNS's figures are its published ones, **from another machine**, an Apple M4 Pro.",
    instances=lambda: [name for name, row in instances.gtsplib().items() if row["glns_seconds"]],
    quick="39rat195|53gil262|89pcb442",
    measure=_measure_glns,
    findings=_glns,
    solvers=("heuristic",),
    seeds=GLNS_SEEDS,
)


def _measure_peers(bench: Bench, instance: str) -> None:
    for seed in bench.seeds(PEER_SEEDS):
        for solver in ("heuristic", *PEERS):
            bench.run(
                instance, solver, PEER_LIMIT, seed=seed, target=instances.best_known(instance)
            )


def _times_to_hit(rows: Rows, solver: str) -> dict[str, float]:
    """Per instance, the geometric mean over its seeds. A miss counts as the time limit."""
    return {
        name: tables.geometric_mean(
            min(row.seconds, row.limit) if row.excess <= 0 else row.limit for row in runs
        )
        for name, runs in rows.where(solver=solver, fault=None).by_instance().items()
    }


def _peers(rows: Rows) -> Findings:
    times = {solver: _times_to_hit(rows, solver) for solver in ("heuristic", *PEERS)}
    ours = times["heuristic"]
    for peer in PEERS:
        ratios = {name: time / ours[name] for name, time in times[peer].items() if name in ours}
        claim = f"The best known cost 10 times sooner than {NAMES[peer]} (geometric mean)"
        yield tables.sooner(claim, ratios, 10)

    def cell(name: str, solver: str) -> str:
        runs = rows.where(instance=name, solver=solver)
        misses = f" (missed {len(runs) - _hits(runs)})" if _hits(runs) < len(runs) else ""
        return tables.seconds(times[solver][name]) + misses if name in times[solver] else "-"

    lines = ([name, *(cell(name, solver) for solver in times)] for name in rows.by_instance())
    yield tables.table(["Instance", *times], lines)


def _hit_curves(rows: Rows) -> Curves:
    return {
        solver: [row.seconds if row.excess <= 0 else math.inf for row in rows.where(solver=solver)]
        for solver in ("heuristic", *PEERS)
    }


TOUR_PEERS = Suite(
    name="tour-peers",
    about="Seconds to the best known cost on GTSPLIB up to 600 cities. A miss counts as the "
    f"limit, {PEER_LIMIT} s. GLKH's time includes starting its processes and reading the file. "
    "PyVRP needs a depot, so it tries each city of the smallest group in turn.",
    instances=lambda: instances.gtsplib_up_to(600),
    quick="11berlin52|20kroA100|39rat195",
    measure=_measure_peers,
    findings=_peers,
    solvers=("heuristic", *PEERS),
    seeds=PEER_SEEDS,
    curves=_hit_curves,
    success="at the best known cost",
)


def _measure_large(bench: Bench, instance: str) -> None:
    bench.close_workers()
    bench.run(instance, "heuristic", LARGE[instance][0])


def _large(rows: Rows) -> Findings:
    for name, (limit, most) in LARGE.items():
        claim = f"{name}: within {most:.1%} of the best known cost in {limit} s"
        yield on_each(claim, rows.where(instance=name), lambda row, most=most: row.excess <= most)
    claim = "17180pla85900: under 1 GB"
    if row := rows.one(instance="17180pla85900", fault=None):
        yield Target(claim, f"{row.extras['megabytes']:.0f} MB", row.extras["megabytes"] < 1000)
    else:
        yield Target(claim)
    lines = (
        [
            *(row.instance, tables.cost(row.cost), percent(row.excess)),
            *(tables.seconds(row.seconds), f"{row.extras['megabytes']:.0f}"),
        ]
        for row in rows.where(fault=None)
    )
    yield tables.table(["Instance", "Cost", "Above best known", "Seconds", "Peak MB"], lines)


LARGE_TOURS = Suite(
    name="large-tours",
    about="`heuristic` on 5,915 to 85,900 cities. Memory is the whole process's peak.",
    instances=lambda: list(LARGE),
    quick="1183rl5915",
    measure=_measure_large,
    findings=_large,
    solvers=("heuristic",),
)


def _measure_auto(bench: Bench, instance: str) -> None:
    for method in ("auto", "heuristic"):
        bench.run(instance, method, AUTO_LIMIT)


def _auto(rows: Rows) -> Findings:
    alone = {row.instance: row.tour_cost for row in rows.where(solver="heuristic", fault=None)}

    def is_close(row: Row) -> bool:
        return row.cost is not None and row.tour_cost <= 1.002 * alone[row.instance]

    paired = rows.where(solver="auto", instance=list(alone))
    yield on_each("The tour of `auto` is within 0.2% of that of `heuristic`", paired, is_close)
    lines = (
        [
            *(row.instance, row.status, tables.cost(row.cost), tables.cost(alone[row.instance])),
            percent(row.tour_cost / alone[row.instance] - 1),
        ]
        for row in paired
    )
    yield tables.table(["Instance", "Status", "auto", "heuristic", "Difference"], lines, left=2)


AUTO_TOURS = Suite(
    name="auto-tours",
    about=f"What looking for a proof costs the tour, where {AUTO_LIMIT} s are too few for one.",
    instances=lambda: UNPROVABLE,
    quick="157rat783",
    measure=_measure_auto,
    findings=_auto,
    solvers=("auto", "heuristic"),
)
