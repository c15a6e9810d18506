"""Budgets, changes of mode and prizes: proofs beside CP-SAT, orienteering, and a large map."""

from statistics import fmean

from benchmarks import instances, tables
from benchmarks.bench import Bench
from benchmarks.records import Row, Rows
from benchmarks.suites.process import ANY_TOUR
from benchmarks.suites.suite import Findings, Suite
from benchmarks.tables import Target, percent, seconds

RACED = [
    *instances.family("budget", ["25-8-14", "60-10-32"]),
    *instances.family("changes", ["25-8-14", "40-8-20"]),
    *instances.family("prizes", ["25-1-10", "40-1-15"]),
]
LARGER = [
    *instances.family("budget", ["98-14-68"]),
    *instances.family("changes", ["60-10-32"]),
    *instances.family("prizes", ["60-1-25"]),
]


def _measure_trips(bench: Bench, instance: str) -> None:
    for solver in ("auto", "cpsat-trips") if instance in RACED else ("auto",):
        bench.run(instance, solver, 60)


def race_findings(rows: Rows, *, on_average: int, on_each: int) -> Findings:
    """How many times sooner than CP-SAT `auto` is to prove them."""
    ours = rows.where(solver="auto")
    pairs = [
        (row, peer)
        for row in ours
        if (peer := rows.one(instance=row.instance, solver="cpsat-trips"))
    ]
    ratios = {row.instance: peer.seconds / row.seconds for row, peer in pairs}
    claim = f"Proven {on_average} times sooner than by CP-SAT (geometric mean)"
    yield tables.sooner(claim, ratios, on_average, valid=all(row.proven for row in ours))
    raced = Rows(row for row, _ in pairs)
    claim = f"And {on_each} times on each" if on_each > 1 else "And never later"
    yield tables.on_each(claim, raced, lambda row: row.proven and ratios[row.instance] >= on_each)


def _trips(rows: Rows) -> Findings:
    yield from race_findings(rows.where(instance=RACED), on_average=30, on_each=3)
    yield tables.all_proven("The larger ones: proven in 60 s", rows.where(instance=LARGER))
    yield "A prize is shown negated. Where CP-SAT ran out of time, the true ratio is higher."
    yield tables.run_table(rows)


TRIPS = Suite(
    name="trips",
    about="Seconds to prove trips with a time budget, with change costs, and with prizes.",
    instances=lambda: RACED + LARGER,
    quick="-25-",
    measure=_measure_trips,
    findings=_trips,
    solvers=("auto", "cpsat-trips"),
)


def _size(name: str) -> int:
    return int(instances.oplib()[name]["size"])


def _shortfall(row: Row) -> float:
    return 1.0 if row.cost is None or row.fault else 1 - row.cost / row.best_known


def _orienteering_proofs(rows: Rows) -> Findings:
    small = Rows(row for row in rows if _size(row.instance) <= 200)
    yield tables.all_proven("Up to 200 cities: proven in 60 s", small)
    proven = sum(row.proven for row in rows)
    claim = "Up to 400 cities: 90% proven in 300 s"
    yield Target(claim, f"{proven} of {len(rows)}", proven >= 0.9 * len(rows))
    yield tables.run_table(rows)


ORIENTEERING_PROOFS = Suite(
    name="orienteering-proofs",
    about="`auto` on OPLib up to 400 cities. Scores are shown negated.",
    instances=lambda: [name for name in instances.oplib() if _size(name) <= 400],
    quick="att48",
    measure=lambda bench, name: bench.run(name, "auto", 60 if _size(name) <= 200 else 300),
    findings=_orienteering_proofs,
    solvers=("auto",),
)


def _orienteering_tours(rows: Rows) -> Findings:
    ours = rows.where(solver="heuristic")
    for is_small, what, most in (
        (True, "Up to 400 cities, 2 s", 0.001),
        (False, "Beyond, 30 s", 0.01),
    ):
        claim = f"{what}: within {percent(most)} of the best known on average"
        part = [row for row in ours if (_size(row.instance) <= 400) == is_small]
        mean = fmean(map(_shortfall, part)) if part else None
        yield (
            Target(claim)
            if mean is None
            else Target(claim, f"{percent(mean)} on {len(part)}", mean <= most)
        )
    if peer := [row for row in rows.where(solver="ea4op") if row.cost is not None]:
        short, took = fmean(map(_shortfall, peer)), fmean(row.seconds for row in peer)
        yield f"EA4OP is {percent(short)} short on {len(peer)}, in {seconds(took)} s on average."
    yield tables.run_table(rows)


def _measure_orienteering_tours(bench: Bench, name: str) -> None:
    limit, best = 2 if _size(name) <= 400 else 30, instances.best_known(name)
    bench.run(name, "heuristic", limit, target=-best)
    if _size(name) <= 400:  # beyond, one of its runs takes minutes
        bench.run(name, "ea4op", limit, target=best)


ORIENTEERING_TOURS = Suite(
    name="orienteering-tours",
    about="`heuristic` on OPLib, stopped at the best known score. Scores are shown negated.",
    instances=lambda: list(instances.oplib()),
    quick="att48|kroA200",
    measure=_measure_orienteering_tours,
    findings=_orienteering_tours,
    solvers=("heuristic", "ea4op"),
)


def _measure_tariffs(bench: Bench, instance: str) -> None:
    for part in ("time", "memory"):
        bench.run(instance, "auto", 30, target=ANY_TOUR, part=part, scaled=False)


def _tariffs(rows: Rows) -> Findings:
    claim = "10,000 points with tariffs and a budget: a plan within 5 s"
    timed = rows.where(instance="tariffs-10000", part="time")
    yield tables.on_each(claim, timed, lambda row: row.cost is not None and row.seconds <= 5)
    claim = "Four times the points take at most eight times the memory"
    sizes = [row.extras["traced_megabytes"] for row in rows.where(part="memory", fault=None)]
    if len(sizes) == 2:
        yield Target(claim, " and ".join(map(seconds, sizes)) + " MB", sizes[1] <= 8 * sizes[0])
    yield tables.run_table(rows)


TARIFFS = Suite(
    name="tariffs",
    about="`auto` until its first plan, on random points with three tariffs and a time budget.",
    instances=lambda: ["tariffs-10000", "tariffs-40000"],
    quick="-10000",
    measure=_measure_tariffs,
    findings=_tariffs,
    solvers=("auto",),
)
