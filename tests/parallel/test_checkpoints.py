"""Stopping and resuming, and the files that are refused."""

import hashlib
import itertools
import json
import logging
import shutil
import signal
import threading
from pathlib import Path

import numpy as np
import oracle
import pytest
import trip_oracle
from cases import values_of
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import (
    core_documents,
    team_documents,
    timed_documents,
    trip_documents,
    variant_documents,
)

import lexitour
from lexitour import LexitourError, Problem, solve
from lexitour.branch_cut import searching
from lexitour.branch_cut.scheduler import Scheduler
from lexitour.core.run import Run

pytestmark = pytest.mark.usefixtures("tree_only")  # only the tree has blocks to save

VERSION_1 = Path(__file__).with_name("checkpoint-1.json")


def costs_of(result):
    return [plan.cost for plan in (result, *result.alternatives) if plan.tours]


def state_in(path):
    return json.loads(path.read_text())["state"]


def stopped_after(polls, problem, **options):
    """Stop wherever the search is at that poll. Only the tree finds plans, so it must lose none."""
    counter, should_stop = itertools.count(), Run.should_stop

    def counting(run):
        if threading.current_thread() is threading.main_thread() and next(counter) >= polls:
            run.stop("interrupt")
        return should_stop(run)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Run, "should_stop", counting)
        patch.setattr(Scheduler, "look_for_tours", lambda *_: None)
        return solve(problem, **{"threads": 1, "time_limit": None} | options)


def in_pieces(problem, path, methods, first=2, **options):
    """The result and the saved state of each of ever longer runs, until one finishes."""
    for turn, method in enumerate(itertools.cycle(methods)):
        polls = int(first * 1.3**turn) + turn
        result = stopped_after(polls, problem, method=method, checkpoint=path, **options)
        yield result, state_in(path)
        if result.stopped_by == "finished":
            return


@settings(max_examples=35)
@given(core_documents() | variant_documents(), st.sampled_from([1, 3, 12]))
def test_a_search_in_pieces_agrees_with_the_oracle(tmp_path_factory, document, best):
    path = tmp_path_factory.mktemp("pieces") / "run.json"
    cheapest = oracle.cheapest(document, best)
    pieces = in_pieces(Problem.from_dict(document), path, ["auto", "lexi"], best=best)
    results = [result for result, _ in pieces]
    assert results[-1].status == ("optimal" if cheapest else "infeasible")
    assert costs_of(results[-1]) == pytest.approx(cheapest, rel=1e-12, abs=0)
    for result in results if cheapest else ():
        assert result.bound is None or result.bound <= cheapest[0] + 1e-12 * abs(cheapest[0])


@settings(max_examples=35)
@given(trip_documents(4), st.sampled_from([1, 3, 12]))
def test_a_trip_in_pieces_agrees_with_the_oracle(tmp_path_factory, document, best):
    path = tmp_path_factory.mktemp("pieces") / "run.json"
    values = trip_oracle.best(document, best)
    *_, (result, _) = in_pieces(Problem.from_dict(document), path, ["auto", "lexi"], best=best)
    assert result.status == ("optimal" if values else "infeasible")
    assert values_of(result) == pytest.approx(values, rel=1e-9, abs=1e-12)


@settings(max_examples=40)
@given(team_documents() | timed_documents(), st.sampled_from([1, 3, 12]), st.sampled_from([1, 2]))
def test_teams_and_clocks_in_pieces_agree_with_the_oracle(
    tmp_path_factory, document, best, threads
):
    path = tmp_path_factory.mktemp("pieces") / "run.json"
    values, problem = trip_oracle.best(document, best), Problem.from_dict(document)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(searching, "_WORK_ALONE", 0)
        *_, (result, _) = in_pieces(problem, path, ["lexi"], best=best, threads=threads)
    assert result.status == ("optimal" if values else "infeasible")
    assert values_of(result) == pytest.approx(values, rel=1e-9, abs=1e-12)


@pytest.mark.parametrize("balance", [False, True])
def test_blocks_of_an_undirected_team_resume(tmp_path, balance):
    dice = np.random.default_rng(4)
    problem = Problem(
        coordinates=dice.integers(100, size=(10 if balance else 22, 2)),
        metric="EUC_2D",
        start=0,
        salesmen=[2, 7],
        max_stops=4,
        balance=balance,
    )
    pieces = list(in_pieces(problem, tmp_path / "run.json", ["auto"], 10))
    assert any(state["open"] and state["open"]["undirected"] for _, state in pieces)
    assert pieces[-1][0].value == solve(problem, best=2).value  # which searches directed legs


@pytest.mark.parametrize("threads", [1, 2])
def test_no_trip_is_lost_between_many_resumes(many_trips, tmp_path, monkeypatch, threads):
    problem, values = many_trips
    monkeypatch.setattr(searching, "_WORK_ALONE", 0)
    options = {"best": len(values), "threads": threads}
    pieces = list(in_pieces(problem, tmp_path / "run.json", ["auto"], 60, **options))
    assert any(state["open"] for _, state in pieces)
    assert values_of(pieces[-1][0]) == values


@pytest.mark.parametrize("threads", [1, 2])
def test_no_plan_is_lost_between_many_resumes(many_plans, tmp_path, monkeypatch, threads):
    problem, cheapest = many_plans
    monkeypatch.setattr(searching, "_WORK_ALONE", 0)
    path = tmp_path / "run.json"
    pieces = list(in_pieces(problem, path, ["auto"], 60, best=100, threads=threads))
    assert sum(bool(state["open"]) for _, state in pieces) >= 3
    assert costs_of(pieces[-1][0]) == cheapest[:100]
    bounds = [result.bound for result, _ in pieces if result.bound is not None]
    assert bounds == sorted(bounds)


def test_blocks_of_undirected_legs_resume(tmp_path):
    problem = lexitour.generate("road", 40, 6, 23, seed=2, modes=5)
    costs = np.array(problem.to_dict()["costs"], float)
    problem = problem.replace(costs=np.minimum(costs, costs.swapaxes(-1, -2)))
    pieces = list(in_pieces(problem, tmp_path / "run.json", ["auto"], 10))
    assert any(state["open"] and state["open"]["undirected"] for _, state in pieces)
    assert pieces[-1][0].cost == solve(problem, best=2).cost  # which searches directed legs


def test_a_file_of_version_1_still_resumes(many_plans, tmp_path, caplog):
    """Never write this file anew: users' checkpoints are like it."""
    problem, cheapest = many_plans
    path = shutil.copy(VERSION_1, tmp_path / "run.json")
    saved = state_in(VERSION_1)
    assert solve(problem, best=10, checkpoint=path, time_limit=0).bound == saved["bound"]
    assert state_in(path) == saved
    result = stopped_after(10**9, problem, best=10, checkpoint=path)
    assert (result.status, costs_of(result)) == ("optimal", cheapest[:10])
    assert "starts again" not in caplog.text


def rewritten(path, change):
    """As another release might have written it, with a right checksum."""
    document = json.loads(VERSION_1.read_text())
    change(document["state"])
    canonical = json.dumps(document["state"], sort_keys=True, separators=(",", ":"))
    document["sha256"] = hashlib.sha256(canonical.encode()).hexdigest()
    path.write_text(json.dumps(document, indent=1), encoding="utf-16")
    return path


def test_only_the_open_blocks_are_searched(many_plans, tmp_path):
    problem, cheapest = many_plans
    path = rewritten(tmp_path / "run.json", lambda state: state["open"].update(blocks=[]))
    assert costs_of(stopped_after(10**9, problem, best=10, checkpoint=path)) != cheapest[:10]


def test_blocks_of_another_alphabet_are_not_trusted(many_plans, tmp_path, caplog):
    problem, cheapest = many_plans
    path = rewritten(tmp_path / "a", lambda state: state["open"].update(blocks=[], alphabet="0"))
    assert costs_of(stopped_after(10**9, problem, best=10, checkpoint=path)) == cheapest[:10]
    assert "the proof starts again" in caplog.text


def test_the_heuristic_adds_its_plans_and_leaves_the_blocks(many_plans, tmp_path):
    problem, cheapest = many_plans
    path = shutil.copy(VERSION_1, tmp_path / "run.json")
    solve(problem, method="heuristic", best=10, checkpoint=path, threads=1, time_limit=0.3)
    assert state_in(path)["open"] == state_in(VERSION_1)["open"]
    assert state_in(path)["plans"] != state_in(VERSION_1)["plans"]
    assert costs_of(solve(problem, method="classic", best=10, checkpoint=path)) == cheapest[:10]


@pytest.mark.parametrize(("changes", "status"), [({}, "optimal"), ({"visits": 2}, "infeasible")])
def test_a_finished_search_needs_no_time(worked_example, tmp_path, changes, status):
    problem, path = worked_example.replace(**changes), tmp_path / "run.json"
    first = solve(problem, checkpoint=path, best=3)
    again = solve(problem.replace(name="renamed"), checkpoint=path, best=3, time_limit=0)
    assert (again.status, again.tours, again.reason) == (status, first.tours, first.reason)
    assert again.alternatives == first.alternatives
    assert [file.name for file in tmp_path.iterdir()] == ["run.json"]


def cheaper_leg(problem):
    costs = np.array(problem.to_dict()["costs"], float)
    costs[2, 14, 13] -= 1
    return problem.replace(costs=costs)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: "", "damaged"),
        (lambda text: "\x80\x04\0pickle", "damaged"),
        (lambda text: text.replace('"finished":false', '"finished":true'), "checksum"),
        (lambda text: text.replace('"bound":', '"bound":1', 1), "checksum"),
        (lambda text: text.replace("checkpoint/1", "checkpoint/2"), "a newer lexitour"),
        (lambda text: '{"format": "lexitour-result/1"}', "not a checkpoint"),
        (lambda text: "[1]", "not a checkpoint"),
    ],
)
def test_a_bad_file_is_refused_and_left_untouched(many_plans, tmp_path, spoil, cause):
    path, content = tmp_path / "run.json", spoil(VERSION_1.read_text()).encode("latin-1")
    path.write_bytes(content)
    with pytest.raises(LexitourError, match=rf"run\.json.*{cause}"):
        solve(many_plans[0], best=10, checkpoint=path)
    assert path.read_bytes() == content


@pytest.mark.parametrize(
    "change",
    [
        lambda state: state.pop("plans"),
        lambda state: state["plans"][0][0]["cities"].pop(),
        lambda state: state["open"]["choices"].append([0, 99, 0]),
        lambda state: state["open"]["blocks"][0]["with"].append(10**6),
    ],
)
def test_wrong_fields_under_a_right_checksum_are_refused(many_plans, tmp_path, change):
    with pytest.raises(LexitourError, match="damaged"):
        solve(many_plans[0], best=10, checkpoint=rewritten(tmp_path / "run.json", change))


@pytest.mark.parametrize(
    ("change", "best", "cause"),
    [
        (cheaper_leg, 10, "another problem"),
        (lambda problem: problem.replace(visits=8), 10, "another problem"),
        (lambda problem: problem.replace(mode_rule="free"), 10, "another problem"),
        (lambda problem: problem.replace(within_group=False), 10, "another problem"),
        (lambda problem: problem.replace(group_visits={0: 2}), 10, "another problem"),
        (lambda problem: problem.replace(start=0), 10, "another problem"),
        (lambda problem: problem, 11, "best=10, not 11"),
        (lambda problem: problem, 1, "best=10, not 1"),
    ],
)
def test_the_file_of_another_search_is_refused(many_plans, tmp_path, change, best, cause):
    path = shutil.copy(VERSION_1, tmp_path / "run.json")
    with pytest.raises(LexitourError, match=cause):
        solve(change(many_plans[0]), best=best, checkpoint=path)
    assert path.read_bytes() == VERSION_1.read_bytes()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--checkpoint", "absent/run.json"], "there is no folder absent"),
        (["--checkpoint", "."], "it is a folder"),
        (["--checkpoint", ""], "expected a path"),
        (["--checkpoint", "a.json", "-o", "./a.json"], "this is the checkpoint"),
    ],
)
def test_a_path_that_will_not_do_is_refused_before_the_search(command, example, options, cause):
    code, out, err = command("solve", example, *options)
    assert (code, out, cause in err) == (2, "", True)


def test_a_failure_to_save_does_not_cost_the_answer(worked_example, tmp_path, caplog):
    (tmp_path / "gone").mkdir()
    result = solve(
        worked_example,
        checkpoint=tmp_path / "gone" / "run.json",
        on_progress=lambda _: shutil.rmtree(tmp_path / "gone", ignore_errors=True),
    )
    assert result.cost == 6
    assert [record.levelno for record in caplog.records] == [logging.ERROR]


def test_a_run_resumes_after_kill_9(many_plans, start, until, command, tmp_path):
    problem, cheapest = many_plans
    path = tmp_path / "run.json"
    lexitour.write(problem, tmp_path / "problem.json")
    arguments = ("solve", "problem.json", "--best", 200, "--checkpoint", path, "--json")
    often = "import lexitour.parallel.checkpoints.keeping as k"
    often += "; k._SHORTEST_PAUSE = k._PAUSE_PER_SAVE = 0.01"
    often += "; import lexitour.lexi.paths as p; p.search = lambda *_: None"  # it saves no blocks
    bounds = []
    for plans in (1, 50, 200):
        before = path.exists() and state_in(path)["open"]

        def has_moved_on(before=before, plans=plans):
            state = path.exists() and state_in(path)
            return state and state["open"] not in (None, before) and len(state["plans"]) >= plans

        process = start(*arguments, "--threads", 1, prelude=often)
        until(has_moved_on)
        process.kill()
        assert process.wait(60) == -signal.SIGKILL
        bounds.append(state_in(path)["bound"])
    assert bounds == sorted(bounds)
    code, out, err = command(*arguments)
    assert (code, costs_of(lexitour.Result.from_dict(json.loads(out)))) == (0, cheapest)
    assert "resuming from" in err
