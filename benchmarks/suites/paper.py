"""The paper's Table 5, and where its own search gives out."""

from statistics import fmean

from benchmarks import instances, tables
from benchmarks.bench import Bench
from benchmarks.records import Rows
from benchmarks.suites.suite import Findings, Suite

METHODS = ("classic", "lexi", "auto")
LIMITS = {"classic": 10, "lexi": 60, "auto": 60}
PAPER_MEANS = dict(zip(instances.SIZES, (0.0638, 2.8909, 6.2779, 14.778, 18.381), strict=True))
BETWEEN = ["20-4-11", "25-5-13", "30-5-15"]  # between the paper's first two sizes
SIZES = [instances.SIZES[0], *BETWEEN, *instances.SIZES[1:]]


def _measure(bench: Bench, instance: str) -> None:
    is_papers = instances.size_of(instance).removeprefix("uniform-") in PAPER_MEANS
    for method in METHODS if is_papers else ("classic", "auto"):
        bench.run(instance, method, LIMITS[method])


def _findings(rows: Rows) -> Findings:
    by_size = {size: rows.where(instance=instances.family("uniform", [size])) for size in SIZES}
    smallest = by_size[SIZES[0]].where(solver="classic")
    yield tables.all_proven("`classic` proves the 15-city size", smallest)
    yield "Mean seconds to the optimal tour and to its proof:"
    headings = [f"`{method}`, {what}" for method in METHODS for what in ("tour", "proof")]
    lines = (
        [size.replace("-", ", "), mean, *(cell for m in METHODS for cell in _times(part, m))]
        for size, mean in PAPER_MEANS.items()
        if (part := by_size[size])
    )
    yield tables.table(["Cities, groups, visits", "Paper, tour", *headings], lines)
    yield "Where `classic` gives out:"
    headings = ["Proven", "Seconds to a proof", "Mean gap at the end", "Million words a second"]
    lines = (
        [size.replace("-", ", "), *_reach(runs)]
        for size, part in by_size.items()
        if (runs := part.where(solver="classic", fault=None))
    )
    yield tables.table(["Cities, groups, visits", *headings], lines)


def _times(rows: Rows, method: str) -> list[str]:
    runs = rows.where(solver=method)
    optima = {row.instance: row.cost for row in rows if row.proven}
    found = [r for r in runs if r.tour_cost == optima.get(r.instance, r.best_known)]
    times = [r.extras["best_tour"] for r in found], [r.seconds for r in runs if r.proven]
    return [_mean(each, len(runs)) for each in times]


def _mean(times: list[float], runs: int) -> str:
    if len(times) < runs:
        return f"missed {runs - len(times)} of {runs}"
    return tables.seconds(fmean(times)) if times else "-"


def _reach(runs: Rows) -> list[str]:
    times = sorted(row.seconds for row in runs if row.proven)
    return [
        f"{len(times)} of {len(runs)}",
        " to ".join(dict.fromkeys(map(tables.seconds, times[:1] + times[-1:]))) or "-",
        tables.percent(fmean(row.open_gap for row in runs)),
        f"{fmean(row.extras['words_per_second'] for row in runs) / 1e6:.0f}",
    ]


TABLE5 = Suite(
    name="table5",
    about=f"The paper's five sizes as `uniform` problems. `classic` has {LIMITS['classic']} s and "
    f"the others {LIMITS['auto']} s. The paper's instances and machine differ from ours.",
    instances=lambda: instances.family("uniform", SIZES),
    quick="-(15|40)-",
    measure=_measure,
    findings=_findings,
    solvers=METHODS,
)
