"""Batches on local processes, and their folders."""

import csv
import json
import os
import signal
from concurrent.futures import Future
from pathlib import Path

import pytest

import lexitour
from lexitour import LexitourError, solve_many
from lexitour.parallel.batch import processes, running
from lexitour.parallel.batch.job import carry_out


@pytest.fixture
def solved(monkeypatch):
    """Jobs are carried out in this process, which is quicker, and are listed here."""
    jobs = []

    class Inline(processes.LocalWorkers):
        def submit(self, job):
            jobs.append(job)
            future = Future()
            future.set_result(carry_out(job, lambda: False))
            return future

    monkeypatch.setattr(running, "LocalWorkers", Inline)
    return jobs


@pytest.fixture
def write(tmp_path):
    """A file of a problem whose one tour has this cost."""

    def written(name, cost, **fields):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        lexitour.write(lexitour.Problem([[None, cost], [0, None]], **fields), tmp_path / name)
        return name

    return written


def costs_in(folder):
    return {p.name: json.loads(p.read_text()).get("cost") for p in Path(folder).glob("*.json")}


def summary_in(folder):
    with open(Path(folder) / "summary.csv", encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_results_come_in_order_and_a_bad_one_fails_alone(worked_example, example):
    problems = [worked_example.replace(visits=6), "absent.csv", worked_example.replace(start=1)]
    heard = {}
    results = solve_many(
        [*problems, example], method="classic", best=2, workers=2, on_result=heard.__setitem__
    )
    assert [(r.cost, r.alternatives[0].cost) for r in results[::3]] == [(18, 24), (6, 9)]
    assert [type(result) for result in results[1:3]] == [LexitourError] * 2
    assert ("absent.csv" in str(results[1]), "start" in str(results[2])) == (True, True)
    assert heard == dict(enumerate(results))


def test_a_bad_file_gives_exit_1_and_a_line_in_the_summary(command, solved, write, example):
    Path("=bad.json").write_text("{")
    code, out, err = command("batch", "=bad.json", write("a.json", 5), example, "-o", "new/out")
    assert (code, "Error: =bad.json, line 1" in err) == (1, True)
    assert "3 problems: 2 optimal, 1 failed." in out
    assert costs_in("new/out") == {"a.json": 5, "worked-example.json": 6}
    rows = [(row["problem"], row["status"], row["cost"]) for row in summary_in("new/out")]
    assert rows[:2] == [("'=bad.json", "failed", ""), ("a.json", "optimal", "5")]
    assert command("check", example, "new/out/worked-example.json")[0] == 0


def test_only_what_has_changed_is_solved_again(command, solved, write):
    def solves(*options):
        solved.clear()
        assert command("batch", "a.json", "b.json", "-o", "out", *options)[0] == 0
        return len(solved)

    write("a.json", 1)
    write("b.json", 2)
    assert [solves(), solves(), solves("--threads", 2, "--workers", 1)] == [2, 0, 0]
    write("a.json", 3)
    assert solves() == 1
    write("a.json", 3, cities=["x", "y"])
    assert solves() == 1
    Path("out/a.json").write_text(Path("out/a.json").read_text()[:50])
    Path("out/b.json").write_text(Path("out/b.json").read_text().replace('"cost": 2', '"cost": 1'))
    assert solves() == 2
    for option in (["--best", 2], ["--time-limit", "none"], ["--gap", "inf"], ["--start", 1]):
        write("a.json", 3)
        assert [solves(*option), solves(*option)] == [2, 0]
    assert costs_in("out") == {"a.json": 3, "b.json": 2}


def test_inputs_with_one_stem_never_overwrite_each_other(command, solved, write):
    names = ("a/x.json", "b/x.json", "b/X.csv", "x-2.json", "c/x.json")
    files = [write(name, cost) for cost, name in enumerate(names)]
    command("batch", *files[:4], "-o", "out")
    command("batch", files[4], "-o", "out")
    expected = {"x.json": 0, "x-3.json": 1, "X-4.json": 2, "x-2.json": 3, "x-5.json": 4}
    assert costs_in("out") == expected
    Path("a").rename("moved")
    assert "5 kept" in command("batch", *files[:0:-1], "moved/x.json", "-o", "out")[1]
    assert (costs_in("out"), len(solved)) == (expected, 5)


def test_no_problem_file_is_replaced(command, solved, write):
    write("b.json", 9)
    assert command("batch", write("a.json", 1), write("b.csv", 2), "-o", ".")[0] == 0
    assert costs_in(".") == {"a.json": None, "b.json": None, "a-2.json": 1, "b-2.json": 2}
    code, _, err = command("batch", write("summary.csv", 3), "-o", ".")
    assert (code, "would replace this problem file" in err) == (2, True)


def test_problems_in_memory_are_saved_under_their_names(solved, worked_example, tmp_path):
    problems = [worked_example.replace(name=n, visits=v) for n, v in [("../a", 4), (None, 6)]]
    for _ in range(2):
        assert [result.cost for result in solve_many(problems, output=tmp_path)] == [6, 18]
    assert (costs_in(tmp_path), len(solved)) == ({"a.json": 6, "problem.json": 18}, 2)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["-o", "a.json"], "it is a file"),
        (["-o", "out", "--workers", 0], "workers: 0"),
        (["-o", "out", "--workers", 2, "--scheduler", "scheduler.json"], "a cluster has its own"),
        (["-o", "out", "--visits", "many"], "--visits"),
        (["-o", "out", "--gap", -1], "gap"),
        (["-o", "out", "-"], "standard input"),
    ],
)
def test_bad_usage_is_one_error_and_writes_nothing(command, write, options, cause):
    code, _, err = command("batch", write("a.json", 1), *options)
    assert (code, cause in err, len(err.splitlines()), os.listdir()) == (2, True, 1, ["a.json"])


@pytest.mark.parametrize("problems", ["a.json", None, [3], {"a": 1}])
def test_what_is_no_list_of_problems_is_refused(problems):
    with pytest.raises(LexitourError, match="problems"):
        solve_many(problems)


def test_a_process_that_dies_takes_only_its_own_problem(worked_example, monkeypatch):
    send, sent = processes._Process.send, []

    def kill_the_first(process, message):
        if not sent:
            process.child.kill()
        sent.append(message)
        send(process, message)

    monkeypatch.setattr(processes._Process, "send", kill_the_first)
    first, second = solve_many([worked_example] * 2, workers=1, method="classic")
    assert ("its process" in str(first), second.cost) == (True, 6)


def test_libraries_in_a_worker_never_meet_the_pipe_that_it_listens_to(worked_example, monkeypatch):
    looking = """
import os, lexitour.parallel.batch.job as job
def solve(*_, **__):
    raise ValueError([os.path.samestat(os.fstat(n), os.stat(os.devnull)) for n in (0, 1)])
job.solve = solve
serve()"""
    monkeypatch.setattr(processes, "_PROGRAM", processes._PROGRAM.replace("\nserve()", looking))
    assert "[True, True]" in str(solve_many([worked_example])[0])


def test_patterns_that_the_shell_has_left_are_expanded(command, solved, write):
    for cost, name in enumerate(["[x]/b.json", "[x]/a.json", "[x]/c.csv", "d1.json", "x/e.json"]):
        write(name, cost)
    code, _, err = command("batch", "[x]/*.json", "d?.json", "*.gtsp", "-o", "out")
    assert [row["cost"] for row in summary_in("out")] == ["1", "0", "3", ""]
    assert (code, "*.gtsp: cannot read it" in err) == (1, True)


def test_a_batch_survives_kill_9_and_ctrl_c(start, until, write, endless, tmp_path):
    lexitour.write(endless, tmp_path / "long.json")
    files = [write("a.json", 1), write("b.json", 2), "long.json", write("c.json", 3)]
    options = ("-o", "out", "--time-limit", "none")
    process = start("batch", *files, *options, "--workers", 1)
    until((tmp_path / "out/b.json").exists)
    process.kill()
    process.communicate(timeout=60)  # its child holds the pipe, so this waits for that to end too
    before = {path: path.read_bytes() for path in (tmp_path / "out").glob("*.json")}

    process = start("batch", *files, *options, "--workers", 2)
    until((tmp_path / "out/c.json").exists)
    os.killpg(process.pid, signal.SIGINT)  # as a terminal does
    out, err = process.communicate(timeout=60)
    assert (process.returncode, "Traceback" in err, "2 kept" in out) == (130, False, True)
    assert {path: path.read_bytes() for path in before} == before
    assert costs_in(tmp_path / "out").items() >= {"a.json": 1, "b.json": 2, "c.json": 3}.items()


def test_an_interrupted_search_is_saved_and_taken_up_again(endless, tmp_path, monkeypatch):
    def stop_at_the_first_plan(problem, on_progress, **keywords):
        starts.append(keywords.get("initial"))
        return lexitour.solve(problem, on_progress=lambda p: p.cost is not None, **keywords)

    class Inline(processes.LocalWorkers):
        def submit(self, job):
            return self._threads.submit(carry_out, job, lambda: False)

    starts = []
    monkeypatch.setattr(running, "LocalWorkers", Inline)
    monkeypatch.setattr("lexitour.parallel.batch.job.solve", stop_at_the_first_plan)
    [first] = solve_many([endless], output=tmp_path)
    [second] = solve_many([endless], output=tmp_path)
    assert (first.stopped_by, starts[0], starts[1].tours) == ("interrupt", None, first.tours)
    assert second.cost <= first.cost


def test_a_stopped_batch_ends_its_searches_and_begins_no_more(worked_example, endless):
    problems = [worked_example, *[endless] * 4]
    results = solve_many(problems, workers=1, time_limit=None, on_result=lambda *_: True)
    assert [result.stopped_by for result in results] == ["finished", *["interrupt"] * 4]
    assert [result.status for result in results[2:]] == ["unknown"] * 3
