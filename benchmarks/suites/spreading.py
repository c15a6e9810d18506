"""Two workers against one: on a batch, and on one long proof."""

import itertools

from benchmarks import tables
from benchmarks.bench import Bench
from benchmarks.records import Row, Rows
from benchmarks.suites.suite import Findings, Suite
from benchmarks.tables import Target, seconds

BATCH_SPEED_UP, PROOF_SPEED_UP = 1.7, 1.5
PROOFS = [  # one short, and the others long
    "road-98-14-68-s1",
    "road-120-16-80-s1",
    "road-120-16-80-s2",
    "road-140-20-95-s2",
    "uniform-300-30-200-s1",
    "uniform-300-30-200-s4",
    "uniform-300-30-200-s6",
    "uniform-300-30-200-s8",
]
LONG, LIMIT = 30, 180
PLACES = {"local": "local processes", "dask": "Dask workers"}


def _measure_batch(bench: Bench, instance: str) -> None:
    for part, workers in itertools.product(PLACES, (1, 2)):
        bench.run(instance, "workers", 60, part=part, threads=workers)


def _batch(rows: Rows) -> Findings:
    for part, place in PLACES.items():
        claim = f"A batch: two {place} are {BATCH_SPEED_UP} times as fast as one"
        if not (pairs := _pairs(rows.where(part=part))):
            yield Target(claim)
        for one, two in pairs:
            ratio, count = one.seconds / two.seconds, one.extras["problems"]
            agree = two.proven and one.extras["total_cost"] == two.extras["total_cost"]
            measured = f"{ratio:.2f} times on {count} problems{'' if agree else '; costs differ'}"
            yield Target(
                f"{claim}, from {one.instance}", measured, agree and ratio >= BATCH_SPEED_UP
            )
    lines = (
        [
            *(row.instance, PLACES[row.part], row.threads, tables.proof_time(row)),
            seconds(row.extras["slowest_seconds"]),
        ]
        for row in rows.where(fault=None)
    )
    yield tables.table(["From", "On", "Workers", "Seconds", "Slowest problem, s"], lines, left=2)
    yield _task_table(rows.where(part="dask"))


def _measure_proof(bench: Bench, instance: str) -> None:
    alone = bench.run(instance, "workers", LIMIT, part="proof")
    if alone and not alone.fault:
        bench.run(instance, "workers", LIMIT, part="proof", threads=2)


def _proofs(rows: Rows) -> Findings:
    """Where one worker runs out of time, the ratio is less than the true one."""
    pairs = [(one, two) for one, two in _pairs(rows) if one.seconds >= LONG]
    yield tables.sooner(
        f"Proofs of {LONG} s or more: two workers are {PROOF_SPEED_UP} times as fast as one "
        "(geometric mean)",
        {one.instance: one.seconds / two.seconds for one, two in pairs},
        PROOF_SPEED_UP,
        valid=all(two.proven for _, two in pairs),
    )
    lines = (
        [row.instance, tables.outcome(row), row.threads, seconds(row.extras["root_seconds"])]
        for row in rows.where(fault=None)
    )
    yield tables.table(["Instance", "Outcome", "Workers", "Seconds at the root"], lines, left=2)
    yield _task_table(rows)


def _pairs(rows: Rows) -> list[tuple[Row, Row]]:
    sound = rows.where(fault=None)
    return [
        (one, two)
        for two in sound.where(threads=2)
        if (one := sound.one(threads=1, instance=two.instance))
    ]


def _task_table(rows: Rows) -> str:
    def line(row: Row) -> list[object]:
        figures, tasks = row.extras, row.extras["tasks"]
        return [
            *(row.instance, row.threads, tasks, seconds(figures["task_seconds"])),
            seconds(figures["answer_bytes"] / 1000),
            seconds(1000 * figures["pause_seconds"]),
            f"{figures['busy_seconds'] / (row.threads * row.seconds):.0%}",
            seconds(figures["worker_seconds"]),
            *(seconds(1000 * figures[f"{who}_seconds"] / tasks) for who in ("client", "scheduler")),
        ]

    headings = [
        *("Instance", "Workers", "Tasks", "Median task, s", "Median answer, kB"),
        *("Median pause, ms", "Workers busy", "Workers' CPU, s"),
        *("Client's CPU, ms a task", "Scheduler's CPU, ms a task"),
    ]
    return tables.table(headings, map(line, rows.where(fault=None)))


BATCH = Suite(
    name="batch",
    about="`solve_many` on problems of one size, from the named seed on. Local processes are "
    "started inside the time; a Dask cluster, on loopback, is running before.",
    instances=lambda: ["uniform-98-14-68-s1", "road-60-10-32-s1"],  # even, and with a straggler
    quick="road",
    measure=_measure_batch,
    findings=_batch,
    solvers=("workers",),
)

WORKERS = Suite(
    name="workers",
    about="One proof on a Dask cluster on loopback, with one thread to a worker. A pause is the "
    "time between two tasks on one worker. CPU a task includes what runs idle in between.",
    instances=lambda: PROOFS,
    quick="road-98",
    measure=_measure_proof,
    findings=_proofs,
    solvers=("workers",),
)
