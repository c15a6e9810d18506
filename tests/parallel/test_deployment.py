"""Clusters that grow on demand, and the scripts of the manual."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import lexitour

MANUAL = (Path(__file__).parents[2] / "docs" / "cluster.md").read_text(encoding="utf-8")
SCRIPTS = [text for text in re.findall(r"```sh\n(.*?)```", MANUAL, re.DOTALL) if "dask" in text]


def workers_wanted(client):
    """The number that an adaptive cluster scales to."""
    return client.sync(client.scheduler.adaptive_target)


def test_a_long_proof_asks_for_more_workers_until_it_ends(client, until):
    problem = lexitour.generate("road", 100, 10, 60, seed=1)
    result = lexitour.solve(
        problem, best=50, client=client, on_progress=lambda _: workers_wanted(client) > 2
    )
    assert result.stopped_by == "interrupt"
    until(lambda: not client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)))


def test_a_batch_of_quick_problems_asks_for_more_workers(client, endless):
    results = lexitour.solve_many(
        [endless] * 100,
        method="heuristic",
        time_limit=0.5,
        client=client,
        on_result=lambda *_: workers_wanted(client) > 2,
    )
    assert results[-1].stopped_by == "interrupt"


@pytest.mark.skipif(os.name != "posix" or not shutil.which("bash"), reason="needs bash")
@pytest.mark.parametrize("script", SCRIPTS, ids=["one machine", "SLURM"])
def test_the_scripts_serve_no_page_to_others_and_read_no_stale_address(script, tmp_path):
    stand_ins = """
        dask() {
            echo "dask $*"
            if [ $1 = scheduler ]; then sleep 0.2; echo fresh > scheduler-7.json; sleep 1; fi
        }
        srun() { shift; "$@"; }
        lexitour() { if [[ $* = *scheduler-7* ]]; then cat scheduler-7.json; fi; }
        SLURM_JOB_ID=7
    """
    (tmp_path / "scheduler-7.json").write_text("stale\n")
    command = ["bash", "-c", stand_ins + script]
    lines = subprocess.check_output(command, cwd=tmp_path, text=True, timeout=60).splitlines()
    started = [line for line in lines if line.startswith("dask")]
    assert ["--dashboard-address 127.0.0.1:" in line for line in started] == [True, True]
    assert set(lines) - set(started) == ({"fresh"} if "SBATCH" in script else set())
