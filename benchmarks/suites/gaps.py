"""What `auto` proves within a limit, and the gap that it leaves where it cannot."""

from benchmarks import instances
from benchmarks.bench import Bench
from benchmarks.records import Row, Rows
from benchmarks.suites.races import proof_curves
from benchmarks.suites.suite import Findings, Suite
from benchmarks.tables import all_proven, on_each, run_table

TO_PROVE = ["11berlin52", "20kroA100", "ftv70", "kro124p"]
SMALL_ROADS = instances.family("road", ["40-5-20", "60-10-32"])
LARGE_ROADS = instances.family("road", ["84-12-44", "98-14-68"])
UNIFORM_300, UNIFORM_1000 = "uniform-300-30-200-s1", "uniform-1000-100-600-s1"
SMALL_FLIGHTS = ["flights-5", "flights-10", "flights-20"]
LARGE_FLIGHTS = ["flights-50", "flights-70"]
HIGHS_ON_FLIGHTS_30 = (7663, 7151)  # its cost and bound after 200 s


def _a_minute(bench: Bench, instance: str) -> None:
    bench.run(instance, "auto", 60)


def _measure_small(bench: Bench, instance: str) -> None:
    if instance in instances.gtsplib():
        bench.run(instance, "auto", 10, target=instances.best_known(instance), part="tour")
    if instance in TO_PROVE:
        bench.run(instance, "auto", 60, part="proof")


def _small(rows: Rows) -> Findings:
    claim = "Up to 200 cities: the best known cost within 10 s"
    yield on_each(claim, rows.where(part="tour"), lambda row: row.excess <= 0)
    yield all_proven(f"{', '.join(TO_PROVE)}: proven within 60 s", rows.where(part="proof"))
    yield run_table(rows)


SMALL_GTSPLIB = Suite(
    name="small-gtsplib",
    about="`auto` on GTSPLIB up to 200 cities, stopped at the best known cost, and four proofs.",
    instances=lambda: list(dict.fromkeys(instances.gtsplib_up_to(200) + TO_PROVE)),
    quick="11berlin52|39rat195",
    measure=_measure_small,
    findings=_small,
    solvers=("auto",),
)


def _measure_road(bench: Bench, instance: str) -> None:
    for solver in ("auto", "cpsat") if instance in LARGE_ROADS else ("auto",):
        bench.run(instance, solver, 60)


def _road(rows: Rows) -> Findings:
    yield all_proven("40 and 60 cities: proven within 60 s", rows.where(instance=SMALL_ROADS))
    peer = {row.instance: row.open_gap for row in rows.where(solver="cpsat", fault=None)}
    yield on_each(
        "84 and 98 cities: at most half of CP-SAT's gap after 60 s",
        rows.where(solver="auto", instance=list(peer)),
        lambda row: row.open_gap <= peer[row.instance] / 2,
    )
    yield run_table(rows)


ROAD = Suite(
    name="road",
    about="Distance-like costs, for 60 s. The gap is (cost - bound) / cost, or 100% with no tour.",
    instances=lambda: SMALL_ROADS + LARGE_ROADS,
    quick="-40-",
    measure=_measure_road,
    findings=_road,
    solvers=("auto", "cpsat"),
)


def _large_uniform(rows: Rows) -> Findings:
    yield all_proven("300 cities: proven within 60 s", rows.where(instance=UNIFORM_300))
    yield on_each(
        "1,000 cities: within 2% of the bound in 60 s",
        rows.where(instance=UNIFORM_1000),
        lambda row: row.tour_cost <= 1.02 * (row.bound or 0),
    )
    yield run_table(rows)


LARGE_UNIFORM = Suite(
    name="large-uniform",
    about="`auto` far past the paper's sizes, for 60 s.",
    instances=lambda: [UNIFORM_300, UNIFORM_1000],
    quick="-300-",
    measure=_a_minute,
    findings=_large_uniform,
    solvers=("auto",),
)


def _measure_gtsplib(bench: Bench, instance: str) -> None:
    bench.run(instance, "auto", 30 if instance in instances.gtsplib_up_to(200) else 300)


def _gtsplib(rows: Rows) -> Findings:
    small = rows.where(instance=instances.gtsplib_up_to(200))
    yield all_proven("Up to 200 cities: proven within 30 s", small)
    yield all_proven("Up to 443 cities: all but four proven within 300 s", rows, may_fail=4)
    yield run_table(rows)


GTSPLIB_PROOFS = Suite(
    name="gtsplib-proofs",
    about="`auto` on GTSPLIB: 30 s up to 200 cities, and 300 s up to 443.",
    instances=lambda: instances.gtsplib_up_to(443),
    quick="11berlin52|20kroA100",
    measure=_measure_gtsplib,
    findings=_gtsplib,
    solvers=("auto",),
    curves=proof_curves,
)


def _atsp(rows: Rows) -> Findings:
    yield all_proven("Proven within 60 s", rows)
    yield run_table(rows)


ATSP_PROOFS = Suite(
    name="atsp-proofs",
    about="`auto` on TSPLIB's asymmetric instances but p43, for 60 s.",
    instances=lambda: [name for name in instances.table("data/atsp/optima.csv") if name != "p43"],
    quick="ftv33|ftv70",
    measure=_a_minute,
    findings=_atsp,
    solvers=("auto",),
    curves=proof_curves,
)


def _measure_flights(bench: Bench, instance: str) -> None:
    for solver in ("auto", "cpsat", "highs") if instance in LARGE_FLIGHTS else ("auto",):
        bench.run(instance, solver, 60 if instance == "flights-30" else 30)


def _flights(rows: Rows) -> Findings:
    cost, bound = HIGHS_ON_FLIGHTS_30
    peers = rows.where(solver=("cpsat", "highs"), fault=None).by_instance()

    def is_no_dearer(row: Row) -> bool:
        return row.cost is not None and all(
            row.tour_cost <= p.tour_cost for p in peers[row.instance]
        )

    yield all_proven("5, 10 and 20 cities: proven within 30 s", rows.where(instance=SMALL_FLIGHTS))
    yield on_each(
        f"30 cities: a cost of at most {cost} and a bound of at least {bound} within 60 s",
        rows.where(instance="flights-30"),
        lambda row: row.tour_cost <= cost and (row.bound or 0) >= bound,
    )
    claim = "50 and 70 cities: after 30 s, no dearer than CP-SAT or the HiGHS MIP"
    yield on_each(claim, rows.where(solver="auto", instance=list(peers)), is_no_dearer)
    yield run_table(rows)


FLIGHTS = Suite(
    name="flights",
    about="Air fares by day (`mode_rule: ordered`). The peers have a flow layer per day, and "
    "start from a greedy tour.",
    instances=lambda: [*SMALL_FLIGHTS, "flights-30", *LARGE_FLIGHTS],
    quick="-(5|10)$",
    measure=_measure_flights,
    findings=_flights,
    solvers=("auto", "cpsat", "highs"),
)
