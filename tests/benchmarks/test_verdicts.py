"""The benchmark's arithmetic and its honesty, on rows made up for the purpose."""

from types import SimpleNamespace

import pytest

from benchmarks import records, summary, worker
from benchmarks.records import Job, Row, Rows
from benchmarks.solvers import Answer
from benchmarks.suites import SUITES
from benchmarks.tables import Target

FIRST, SECOND = "uniform-40-5-20-s1", "uniform-40-5-20-s2"


def row(instance, solver, seconds, **fields):
    proof = {"limit": 120, "status": "optimal", "cost": 100, "bound": 100}
    return Row(instance=instance, solver=solver, seconds=seconds, **proof | fields)


def target(suite, words, *rows):
    findings = SUITES[suite].findings(Rows(rows))
    [found] = [each for each in findings if isinstance(each, Target) and words in each.claim]
    return found


def test_a_ratio_is_against_the_faster_baseline_that_proved():
    stopped = {"status": "unknown", "cost": None, "bound": 0}
    rows = [
        *(row(FIRST, "auto", 0.1), row(FIRST, "cpsat", 90), row(FIRST, "highs", 40)),
        *(row(SECOND, "auto", 1), row(SECOND, "cpsat", 4), row(SECOND, "highs", 3.9, **stopped)),
    ]
    assert target("proofs", "15 times", *rows).measured == "40.0 times on 2, the least 4.00"
    assert [target("proofs", f"{n} times", *rows).holds for n in (15, 50)] == [True, False]
    assert target("proofs", "on each", *rows).losses == [f"{SECOND}: 4.00 times"]
    assert target("proofs", "`lexi`: 10", *rows).verdict == "not measured"


def test_a_quick_run_without_a_proof_wins_nothing():
    rows = row(FIRST, "auto", 0.01, status="feasible", bound=90), row(FIRST, "cpsat", 50)
    assert [target("proofs", words, *rows).holds for words in ("15 times", "each")] == [False] * 2


def test_a_miss_counts_as_the_time_limit():
    tour = {"status": "feasible", "bound": None, "best_known": 100, "limit": 10}
    rows = row("4br17", "heuristic", 0.5, **tour | {"cost": 101}), row("4br17", "glkh", 5, **tour)
    assert target("tour-peers", "GLKH", *rows).losses == ["4br17: 0.50 times"]


@pytest.mark.parametrize(
    "refuted",
    [
        [row(FIRST, "auto", 1, best_known=99)],
        [
            row(FIRST, "auto", 1, status="feasible", cost=105),
            row(FIRST, "cpsat", 1, cost=99, bound=0),
        ],
        [row(FIRST, "auto", 1, status="infeasible", cost=None), row(FIRST, "cpsat", 1)],
    ],
)
def test_a_false_bound_heads_the_page(refuted):
    page = summary.page({SUITES["proofs"]: Rows(refuted)}, None)
    assert page.split("\n\n")[1].startswith("## FAULTS")
    assert f"- auto on {FIRST}: a bound of" in page


@pytest.mark.parametrize(
    ("plan", "cost", "fault"), [([1, 2], 6, "visit"), (None, 6, "without a tour")]
)
def test_a_tour_that_fails_the_check_is_a_fault(plan, cost, fault):
    solver = SimpleNamespace(solve=lambda *_: Answer(1, "optimal", cost, cost, plan))
    measured = worker.measure(solver, Job(instance="worked-example", solver="cpsat", limit=1))
    assert fault in measured.fault
    assert not measured.proven


def test_a_wrong_cost_is_a_fault():
    solver = SimpleNamespace(solve=lambda *_: Answer(1, "feasible", 0, None, [0, 1, 2]))
    measured = worker.measure(solver, Job(instance="points-3", solver="glkh", limit=1))
    assert measured.fault.endswith("not 0")


def test_the_page_states_every_cut_and_every_late_run():
    rows = Rows([row(FIRST, "auto", 64, scale=0.5, limit=60), row(FIRST, "cpsat", 2)])
    page = summary.page({SUITES["proofs"]: rows}, None)
    assert "1 of 50 instances; time limits times 0.5; no lexi; no HiGHS MIP" in page
    assert "| holds in a cut run |" in page
    assert "**Late:** 1 of our runs" in page
    assert "FAULT" not in page


@pytest.mark.parametrize("name", SUITES)
@pytest.mark.usefixtures("shared")
def test_no_target_holds_when_every_job_crashes(name):
    suite, rows = SUITES[name], Rows()

    def crash(instance, solver, limit, cap=None, scaled=True, **more):
        rows.append(Row(instance=instance, solver=solver, limit=1, seconds=1, fault="died", **more))
        return rows[-1]

    bench = SimpleNamespace(run=crash, rows=rows, seeds=range, close_workers=list)
    for instance in suite.instances():
        suite.measure(bench, instance)
    assert {each.solver for each in rows} == set(suite.solvers)
    assert not [each for each in suite.findings(rows) if isinstance(each, Target) and each.holds]
    assert "## FAULTS" in summary.page({suite: rows}, None)


def test_a_torn_line_loses_no_other_row(tmp_path):
    file = tmp_path / "rows.jsonl"
    records.append(file, row(FIRST, "auto", 1))
    file.write_text(file.read_text() + '\n{"instance": "unif')
    records.append(file, row(SECOND, "auto", 2))
    records.append(file, row(FIRST, "auto", 3))
    assert [each.seconds for each in records.read(file)] == [3, 2]
