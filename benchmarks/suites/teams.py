"""Teams: capacities, fair shares and service rounds, beside PyVRP and LKH 3."""

import math
from statistics import fmean

from benchmarks import instances, tables
from benchmarks.bench import Bench
from benchmarks.records import Rows
from benchmarks.suites.process import ANY_TOUR
from benchmarks.suites.suite import Findings, Suite, at_equal_time
from benchmarks.tables import Target, seconds


def _size(name: str) -> int:
    return int(instances.facts(name)["size"])


def _limit(name: str) -> int:
    return 10 if _size(name) <= 200 else 60


def _by_size(rows: Rows) -> dict[str, Rows]:
    return {
        "Up to 200 cities, 10 s": Rows(row for row in rows if _size(row.instance) <= 200),
        "Beyond, 60 s": Rows(row for row in rows if _size(row.instance) > 200),
    }


def _cvrp_tours(rows: Rows) -> Findings:
    parts = _by_size(rows)
    for what, part in parts.items():
        yield tables.no_worse(f"{what}: a mean gap no greater than PyVRP's", part, "pyvrp-teams")
    small = next(iter(parts.values())).where(solver="heuristic")
    yield tables.within("Up to 200 cities: at most 0.3%", small, 0.003)
    yield tables.run_table(rows)


CVRP_TOURS = Suite(
    name="cvrp-tours",
    about="`heuristic` on CVRPLIB, stopped at the best known cost.",
    instances=lambda: instances.collection("cvrp"),
    quick="A-n3|X-n101",
    measure=at_equal_time("pyvrp-teams", _limit),
    findings=_cvrp_tours,
    solvers=("heuristic", "pyvrp-teams"),
)


def _cvrp_proofs(rows: Rows) -> Findings:
    small = Rows(row for row in rows if _size(row.instance) <= 40)
    yield tables.all_proven("Up to 40 cities: proven in 60 s", small)
    yield tables.share("Up to 50 cities: 75% proven in 60 s", rows, lambda row: row.proven, 0.75)
    yield tables.run_table(rows)


CVRP_PROOFS = Suite(
    name="cvrp-proofs",
    about="`auto` on CVRPLIB up to 50 cities.",
    instances=lambda: instances.collection("cvrp", 50),
    quick="P-n2",
    measure=lambda bench, name: bench.run(name, "auto", 60),
    findings=_cvrp_proofs,
    solvers=("auto",),
)


def _minmax(rows: Rows) -> Findings:
    for (what, part), most in zip(_by_size(rows).items(), (0.003, 0.01), strict=True):
        claim = f"{what}: within {most:.1%} of the best known on average"
        yield tables.within(claim, part.where(solver="heuristic"), most)
        yield tables.no_worse(f"{what}: no further from it than LKH 3", part, "lkh")
    yield tables.run_table(rows)


MINMAX = Suite(
    name="minmax",
    about="`heuristic` on the shortest longest tour of a team, stopped at the best known.",
    instances=lambda: instances.collection("minmax"),
    quick="eil51",
    measure=at_equal_time("lkh", _limit),
    findings=_minmax,
    solvers=("heuristic", "lkh"),
)

_SERVICE_LIMITS = {"service-152-2-10": 10, "service-1002-2-70": 60}


def _measure_service(bench: Bench, instance: str) -> None:
    for solver in ("heuristic", "pyvrp-teams"):
        bench.run(instance, solver, _SERVICE_LIMITS[instances.size_of(instance)])


def _service(rows: Rows) -> Findings:
    for size, limit in _SERVICE_LIMITS.items():
        claim = f"{size}: no dearer than PyVRP in {limit} s, on average"
        pairs = {
            name: (ours.tour_cost, theirs.tour_cost)
            for name, runs in rows.by_instance().items()
            if instances.size_of(name) == size
            and (ours := runs.one(solver="heuristic"))
            and (theirs := runs.one(solver="pyvrp-teams"))
        }
        if not pairs:
            yield Target(claim)
            continue
        mean, peer = map(fmean, zip(*pairs.values(), strict=True))
        losses = [f"{name}: {a:g} against {b:g}" for name, (a, b) in pairs.items() if a > b]
        measured = f"{mean:.1f} against {peer:.1f}; dearer on {len(losses)} of {len(pairs)}"
        yield Target(claim, measured, mean <= peer and mean < math.inf, losses)
    yield tables.run_table(rows)


SERVICE = Suite(
    name="service",
    about="`heuristic` on customers with opening hours, served from two bases in shifts.",
    instances=lambda: instances.family("service", ["152-2-10", "1002-2-70"]),
    quick="-152-",
    measure=_measure_service,
    findings=_service,
    solvers=("heuristic", "pyvrp-teams"),
)

_GROWING = [(f"{kind}-1000", f"{kind}-10000") for kind in ("deliveries", "rounds")]


def _measure_scaling(bench: Bench, instance: str) -> None:
    for part in ("memory", "time"):
        bench.run(instance, "auto", 60, target=ANY_TOUR, part=part, scaled=False)


def _scaling(rows: Rows) -> Findings:
    for names in _GROWING:
        for part, unit in (("time", "s"), ("memory", "MB")):
            claim = f"{names[1]}: at most 15 times the {part} of {names[0]}"
            runs = [rows.one(instance=name, part=part, fault=None) for name in names]
            if not all(runs):
                yield Target(claim)
                continue
            small, large = (
                r.seconds if unit == "s" else r.extras["traced_megabytes"] for r in runs
            )
            measured = f"{seconds(small)} and {seconds(large)} {unit}: {large / small:.1f} times"
            have_plans = all(row.cost is not None for row in runs)
            yield Target(claim, measured, have_plans and large <= 15 * small)


TEAM_SCALING = Suite(
    name="team-scaling",
    about="`auto` until its first plan, on random customers with loads, and with opening hours.",
    instances=lambda: [name for names in _GROWING for name in names],
    quick="-1000$",
    measure=_measure_scaling,
    findings=_scaling,
    solvers=("auto",),
)
