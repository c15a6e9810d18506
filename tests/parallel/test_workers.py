"""A real scheduler and two worker processes."""

import asyncio
import json
import os
import random
import signal
import subprocess
import sys

import cases
import pytest
import trip_oracle

import lexitour
from lexitour import LexitourError, Problem, solve, solve_many
from lexitour.parallel.cluster.link import Link


def costs_of(result):
    return [plan.cost for plan in (result, *result.alternatives) if plan.tours]


def running(client):
    """The workers that are at one of our tasks."""
    tasks = client.run(lambda dask_worker: [task.key for task in dask_worker.state.executing])
    return [worker for worker, keys in tasks.items() if any("lexitour-s" in key for key in keys)]


def is_clean(client):
    return not client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks))


@pytest.mark.parametrize(
    ("changes", "cheapest"),
    [
        ({}, [6, 9, 9, 12]),
        ({"mode_rule": "distinct"}, []),
        ({"start": 1, "end": 6}, [11, 12, 15, 15]),
        ({"start": 1, "salesmen": 2, "visits": 5}, [16, 17, 17, 18]),
    ],
)
def test_the_worked_example(client, worked_example, changes, cheapest):
    result = solve(worked_example.replace(**changes), client=client, best=4)
    assert (result.status, costs_of(result)) == ("optimal" if cheapest else "infeasible", cheapest)


@pytest.mark.parametrize("best", [1, 3])
@pytest.mark.parametrize("name", ["core", "variants"])
def test_a_sample_of_the_shared_cases(client, shared, name, best):
    sample = cases.load(shared, name)[best::60]
    problems = [Problem.from_dict(case["problem"]) for case in sample]
    batch = solve_many(problems, client=client, best=best)
    for case, problem, in_batch in zip(sample, problems, batch, strict=True):
        for result in (solve(problem, client=client, best=best), in_batch):
            assert result.status == ("optimal" if case["cheapest"] else "infeasible")
            assert costs_of(result) == pytest.approx(case["cheapest"][:best], rel=1e-12, abs=0)


def test_no_trip_is_lost_among_workers(client, many_trips):
    problem, values = many_trips
    result = solve(problem, client=client, best=len(values))
    assert result.status == "optimal"
    assert [plan.value for plan in (result, *result.alternatives)] == values


def test_a_trade_off_by_the_command_line(client, command, tmp_path):
    legs = "from,to,mode,price,time\nA,B,rail,40,410\nA,B,air,90,170\n"
    (tmp_path / "legs.csv").write_text(legs)
    options = "--both-ways", "--mode-rule", "free", "--against", "time", "--json"
    code, out, _ = command(
        "tradeoff", "legs.csv", *options, "--scheduler", client.scheduler.address
    )
    pairs = [(each["cost"], each["totals"]["time"]) for each in json.loads(out)]
    assert (code, pairs) == (0, [(80, 820), (130, 580), (180, 340)])


@pytest.mark.parametrize("method", ["lexi", "classic", "heuristic"])
def test_every_method_by_the_command_line(client, command, example, method):
    address = client.scheduler.address
    code, out, _ = command("solve", example, "--scheduler", address, "--method", method, "--json")
    result = json.loads(out)
    assert (code, result["cost"], result["stopped_by"]) == (0, 6, "finished")
    assert result["status"] == ("feasible" if method == "heuristic" else "optimal")


def test_a_batch_by_a_scheduler_file(client, command, example, tmp_path):
    (tmp_path / "scheduler.json").write_text(json.dumps({"address": client.scheduler.address}))
    code, _, err = command("batch", example, "absent", "-o", "out", "--scheduler", "scheduler.json")
    assert (code, "absent: cannot read it" in err) == (1, True)
    assert json.loads((tmp_path / "out" / "worked-example.json").read_text())["cost"] == 6


def test_withdrawing_a_task_as_its_answer_is_fetched_leaves_the_client_working(client, until):
    from distributed import Client

    with Client(client.scheduler.address, set_as_default=False) as own:
        own._gather_semaphore = gate = asyncio.Semaphore(0)  # holds Dask's next fetch back
        task = Link(own).submit(abs, -1)
        until(lambda: own._gather_future is not None)
        task.cancel()
        own.sync(asyncio.sleep, 0.01)
        own.loop.add_callback(gate.release)
        assert own.submit(abs, -2).result() == 2
    until(lambda: is_clean(client))


def test_the_time_limit_stops_every_worker(client, endless, until):
    result = solve(endless, client=client, time_limit=1)
    assert (result.status, result.stopped_by) == ("feasible", "time_limit")
    assert lexitour.check(endless, result).ok
    until(lambda: not running(client) and is_clean(client))


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.usefixtures("ctrl_c_works")
def test_ctrl_c_stops_every_worker(client, endless, until):
    pressed = []

    def press_once(progress):
        if progress.cost is not None and not pressed:
            pressed.append(True)
            signal.raise_signal(signal.SIGINT)

    result = solve(endless, client=client, time_limit=None, on_progress=press_once)
    assert (result.status, result.stopped_by) == ("feasible", "interrupt")
    until(lambda: not running(client) and is_clean(client))


def test_a_killed_batch_leaves_no_worker_running(client, endless, start, until, tmp_path):
    lexitour.write(endless, tmp_path / "a.json")
    scheduler = ("--scheduler", client.scheduler.address)
    process = start("batch", "a.json", "-o", "out", "--time-limit", "none", *scheduler)
    until(lambda: running(client))
    process.kill()
    until(lambda: not running(client) and is_clean(client))


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_a_worker_killed_in_mid_proof_loses_no_plan(client, many_plans, monkeypatch, tmp_path):
    from lexitour.parallel.cluster.coordinating import Coordinator

    problem, cheapest = many_plans
    processes, killed, send = client.run(os.getpid), [], Coordinator._send

    def send_and_kill(coordinator, slot, seconds):
        send(coordinator, slot, seconds)
        if len(slot.hand) >= 5 and not killed:
            os.kill(processes[slot.worker], signal.SIGKILL)
            killed.append(slot.worker)

    monkeypatch.setattr(Coordinator, "_send", send_and_kill)
    result = solve(problem, client=client, best=200, checkpoint=tmp_path / "run", time_limit=None)
    assert (len(killed), result.status, costs_of(result)) == (1, "optimal", cheapest)
    assert costs_of(solve(problem, best=200, checkpoint=tmp_path / "run", time_limit=0)) == cheapest


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [(7, "expected a distributed.Client"), (" ", "expected a"), ("typo.json", "neither a file")],
)
def test_what_is_no_client_is_refused(worked_example, wrong, cause):
    pytest.importorskip("distributed")
    with pytest.raises(LexitourError, match=cause):
        solve(worked_example, client=wrong)


def test_without_dask_local_work_goes_on_and_a_cluster_says_what_to_install(example, tmp_path):
    script = tmp_path / "script.py"  # with no guard for its main code, as users write them
    script.write_text(
        "import sys, lexitour\n"
        "sys.modules['distributed'] = sys.modules['dask'] = None\n"
        f"problem = lexitour.read({str(example)!r})\n"
        "print(lexitour.solve_many([problem], method='classic')[0].cost)\n"
        "print(lexitour.solve(problem, method='classic', checkpoint='run.json').cost)\n"
        "lexitour.solve(problem, client='scheduler.json')\n"
    )
    done = subprocess.run(
        [sys.executable, script], cwd=tmp_path, capture_output=True, text=True, timeout=120
    )
    assert done.stdout.split() == ["6", "6"]
    assert done.stderr.endswith('pip install "lexitour[cluster]"\n')


def test_a_worker_takes_wholeness_from_the_objective(client):
    """The costs are whole, and the plans' times lie less than 1 apart."""
    dice = random.Random(3)
    times = [[dice.randint(1, 30) / 100 for _ in range(6)] for _ in range(6)]
    amounts = {"costs": [[[1] * 6] * 6], "quantities": {"time": [times]}, "minimize": "time"}
    document = {"cities": [*range(6)]} | amounts
    result = solve(Problem.from_dict(document), client=client, method="lexi", best=5)
    values = [plan.value for plan in (result, *result.alternatives)]
    assert (result.status, values) == ("optimal", pytest.approx(trip_oracle.best(document, 5)))
    assert result.statistics.nodes > 0
    assert result.statistics.root_bound <= result.value < 1


@pytest.mark.parametrize("name", ["time", "teams"])
def test_a_sample_of_the_shared_trips(client, shared, name):
    for case in cases.load(shared, name)[::75]:
        result = solve(Problem.from_dict(case["problem"]), client=client, method="lexi", best=3)
        assert result.status == ("optimal" if case["best"] else "infeasible")
        values = [plan.value for plan in (result, *result.alternatives) if plan.tours]
        assert values == pytest.approx(case["best"])
