"""Timetables, time windows and order: proofs beside CP-SAT, and tours beside PyVRP and LKH 3."""

from benchmarks import instances, tables
from benchmarks.bench import Bench
from benchmarks.records import Rows
from benchmarks.suites.process import ANY_TOUR
from benchmarks.suites.suite import Findings, Suite, at_equal_time
from benchmarks.suites.trips import race_findings

RACED = [
    *instances.family("timetable", ["12-4-6", "20-6-10"]),
    *instances.family("cutting", ["49-12-0"]),
]
LARGER = instances.family("timetable", ["30-8-14"])
LARGEST = "timetable-100-8-13-s1"  # with just over 200,000 departures


def _measure_timetables(bench: Bench, instance: str) -> None:
    if instance == LARGEST:
        bench.close_workers()
        bench.run(instance, "auto", 30, target=ANY_TOUR, scaled=False)
        return
    for solver in ("auto", "cpsat-trips") if instance in RACED else ("auto",):
        bench.run(instance, solver, 60)


def _timetables(rows: Rows) -> Findings:
    yield from race_findings(rows.where(instance=RACED), on_average=10, on_each=1)
    yield tables.all_proven("30 cities: proven in 60 s", rows.where(instance=LARGER))
    largest = rows.where(instance=LARGEST)
    claim = "100 cities and 200,000 departures: a plan within 10 s"
    yield tables.on_each(claim, largest, lambda row: row.cost is not None and row.seconds <= 10)
    for row in largest.where(fault=None):
        size = row.extras["megabytes"]
        yield tables.Target("And in under 1 GB", f"{size:.0f} MB", size < 1000)
    yield tables.run_table(rows)


TIMETABLES = Suite(
    name="timetables",
    about="Seconds to prove trips by timetable, and cutting jobs with holes before outlines.",
    instances=lambda: [*RACED, *LARGER, LARGEST],
    quick="timetable-12-",
    measure=_measure_timetables,
    findings=_timetables,
    solvers=("auto", "cpsat-trips"),
)


def _proofs(folder: str, what: str, least: float, quick: str) -> Suite:
    def findings(rows: Rows) -> Findings:
        yield tables.share(f"{least:.0%} proven in 60 s", rows, lambda row: row.proven, least)
        yield tables.run_table(rows)

    return Suite(
        name=f"{folder}-proofs",
        about=f"`auto` on {what}.",
        instances=lambda: instances.collection(folder),
        quick=quick,
        measure=lambda bench, name: bench.run(name, "auto", 60),
        findings=findings,
        solvers=("auto",),
    )


TSPTW_PROOFS = _proofs("tsptw", "the TSP with time windows", 0.85, "n40w")
SOP_PROOFS = _proofs("sop", "TSPLIB's sequential ordering problems", 20 / 35, "ESC")


def _tsptw_tours(rows: Rows) -> Findings:
    ours = rows.where(solver="heuristic")
    yield tables.share("The best known on 95% in 10 s", ours, lambda row: row.excess <= 0, 0.95)
    yield tables.on_each("A plan for all", ours, lambda row: row.cost is not None)
    yield tables.no_worse("Ahead of PyVRP at equal time", rows, "pyvrp-teams")
    yield tables.run_table(rows)


TSPTW_TOURS = Suite(
    name="tsptw-tours",
    about="`heuristic` on the TSP with time windows, stopped at the best known cost.",
    instances=lambda: instances.collection("tsptw"),
    quick="n40w",
    measure=at_equal_time("pyvrp-teams", lambda _: 10),
    findings=_tsptw_tours,
    solvers=("heuristic", "pyvrp-teams"),
)


def _sop_tours(rows: Rows) -> Findings:
    claim = "Within 0.3% of the best known on average in 10 s"
    yield tables.within(claim, rows.where(solver="heuristic"), 0.003)
    yield tables.no_worse("No further from it than LKH 3", rows, "lkh")
    yield tables.run_table(rows)


SOP_TOURS = Suite(
    name="sop-tours",
    about="`heuristic` on sequential ordering problems, stopped at the best known cost.",
    instances=lambda: instances.collection("sop"),
    quick="ESC|ft53",
    measure=at_equal_time("lkh", lambda _: 10),
    findings=_sop_tours,
    solvers=("heuristic", "lkh"),
)
