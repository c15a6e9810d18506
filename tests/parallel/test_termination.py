"""SIGTERM: the command treats it as Ctrl-C, and the library leaves it to its caller."""

import json
import os
import signal

import pytest

import lexitour

# As `timeout` does, it signals twice; and a shell starts background jobs with Ctrl-C ignored.
AT_THE_FIRST_PLAN = """
import signal, lexitour.cli.progress as progress
signal.signal(signal.SIGINT, signal.SIG_IGN)
def terminate(state):
    if state.cost is not None:
        signal.raise_signal(signal.SIGTERM)
        signal.raise_signal(signal.SIGTERM)
progress.PlainLines.show = lambda _, state: terminate(state)
"""
# A worker's first plan signals the whole job, as SLURM does.
FROM_A_WORKER = """
import lexitour.parallel.batch.processes as processes
processes._PROGRAM = processes._PROGRAM.replace("\\nserve()", '''
import os, lexitour.parallel.batch.job as job
def solve(problem, on_progress, solve=job.solve, **keywords):
    def watch(state):
        if state.cost is not None and not on_progress(state):
            os.killpg(0, signal.SIGTERM)
        return on_progress(state)
    return solve(problem, on_progress=watch, **keywords)
job.solve = solve
serve()''')
"""


@pytest.fixture
def slow(tmp_path):
    """A problem in slow.json that the paper's search has plans for at once, but cannot prove."""
    problem = lexitour.generate("road", 40, 4, 12, seed=1)
    lexitour.write(problem, tmp_path / "slow.json")
    return problem


def is_interrupted_plan(problem, path):
    document = json.loads(path.read_text())
    return document["stopped_by"] == "interrupt" and lexitour.check(problem, document).ok


def plans_in(checkpoint):
    return json.loads(checkpoint.read_text())["state"]["plans"]


@pytest.mark.parametrize("options", [[], ["--checkpoint=run"]])
def test_solve_prints_and_saves_its_best_plan(start, slow, tmp_path, options):
    arguments = ("solve", "slow.json", "--method=classic", "-o", "best.json", *options)
    process = start(*arguments, prelude=AT_THE_FIRST_PLAN)
    out, err = process.communicate(timeout=120)
    assert (process.returncode, "interrupted" in out, "Traceback" in err) == (143, True, False)
    assert is_interrupted_plan(slow, tmp_path / "best.json")
    assert not options or len(plans_in(tmp_path / "run")) == 1


def test_a_finished_search_is_saved_and_printed_all_the_same(start, example, tmp_path):
    while_saving = "import os, signal\nos.fsync = lambda _: signal.raise_signal(signal.SIGTERM)"
    process = start("solve", example, "--method=classic", "-o", "best.json", prelude=while_saving)
    assert "Cost    6" in process.communicate(timeout=120)[0]
    assert (process.returncode, json.loads((tmp_path / "best.json").read_text())["cost"]) == (0, 6)


def test_a_command_that_is_reading_ends_at_once(start, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    process = start("convert", "pipe", "out.json")
    with open(tmp_path / "pipe", "w"):  # returns once the command has opened its end
        process.terminate()
    assert (process.communicate(timeout=60), process.returncode) == (("", ""), 143)


def test_a_batch_saves_what_its_workers_have_found(start, slow, tmp_path):
    on_a_busy_machine = (
        "import time, lexitour.core.run as run\n"
        "run.Run.stop = lambda *given, stop=run.Run.stop: (stop(*given), time.sleep(0.2))"
    )
    prelude = FROM_A_WORKER + on_a_busy_machine
    process = start("batch", "slow.json", "--method=classic", "-o", "out", prelude=prelude)
    out, _ = process.communicate(timeout=120)
    assert (process.returncode, "1 feasible" in out) == (143, True)
    assert is_interrupted_plan(slow, tmp_path / "out/slow.json")


def test_a_program_ends_as_asked_once_its_checkpoint_is_saved(start, slow, tmp_path):
    program = (
        "import lexitour; problem = lexitour.read('slow.json')\n"
        "lexitour.solve(problem, method='classic', checkpoint='run', on_progress=terminate)"
    )
    assert start(prelude=AT_THE_FIRST_PLAN + program).wait(120) == -signal.SIGTERM
    assert len(plans_in(tmp_path / "run")) == 1


def test_a_program_ends_as_asked_once_its_batch_is_saved(start, slow, tmp_path):
    program = "import lexitour; lexitour.solve_many(['slow.json'], method='classic', output='out')"
    assert start(prelude=FROM_A_WORKER + program).wait(120) == -signal.SIGTERM
    assert is_interrupted_plan(slow, tmp_path / "out/slow.json")


def test_the_callers_own_handler_stays_in_charge(worked_example, tmp_path):
    heard = []
    before = signal.signal(signal.SIGTERM, lambda *_: heard.append(True))
    try:
        result = lexitour.solve(
            worked_example,
            method="classic",
            checkpoint=tmp_path / "run",
            on_progress=lambda _: signal.raise_signal(signal.SIGTERM),
        )
        during = len(heard)
        signal.raise_signal(signal.SIGTERM)
    finally:
        signal.signal(signal.SIGTERM, before)
    assert (result.status, during > 0, len(heard)) == ("optimal", True, during + 1)
