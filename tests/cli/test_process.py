"""What only a process of its own shows: imports, pipes, encodings and signals."""

import json
import os
import signal
import subprocess
import sys

import pytest

COMMAND = [sys.executable, "-m", "lexitour"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes and signals")


def run(*arguments, stdin=b"", **environment):
    return subprocess.run(
        [*COMMAND, *arguments],
        input=stdin,
        capture_output=True,
        env=os.environ | environment,
        timeout=120,
    )


def imported_by(*arguments, stdin=b""):
    log = run(*arguments, stdin=stdin, PYTHONPROFILEIMPORTTIME="1").stderr.decode()
    return {line.rpartition("|")[2].strip() for line in log.splitlines()}


def test_help_imports_no_numerical_library():
    assert imported_by("solve", "--help") & {"typer", "numpy", "numba", "highspy"} == {"typer"}


def test_check_and_input_errors_import_no_solver(example):
    checking = imported_by("check", example, "-", stdin=b"TOUR_SECTION 1 4 3 5 -1")
    refusing = imported_by("solve", example, "--gap", "-1")
    assert checking & refusing & {"numpy"}
    assert not (checking | refusing) & {"numba", "highspy"}


def test_an_ascii_terminal_gets_escapes_and_json_stays_exact():
    problem = json.dumps({"name": "東京", "cities": ["Umeå"], "costs": [[None]]}).encode()
    text = run("solve", "-", stdin=problem, PYTHONIOENCODING="ascii")
    assert (text.returncode, rb"Stay in Ume\xe5" in text.stdout) == (0, True)
    document = run("solve", "-", "--json", stdin=problem, PYTHONIOENCODING="ascii").stdout
    assert json.loads(document)["tours"][0]["cities"] == ["Umeå"]


@posix_only
def test_a_closed_pipe_is_no_error():
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer) as pipe:
        done = subprocess.run(
            [*COMMAND, "generate", "ties-9-3-5-s1"], stdout=pipe, stderr=subprocess.PIPE, timeout=60
        )
    assert (done.returncode, done.stderr) == (0, b"")


@posix_only
def test_ctrl_c_while_reading_gives_130_and_no_traceback(tmp_path):
    os.mkfifo(tmp_path / "slow")
    with subprocess.Popen(
        [*COMMAND, "solve", tmp_path / "slow"],
        stderr=subprocess.PIPE,
        # A shell starts background jobs with Ctrl-C ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        with open(tmp_path / "slow", "w"):  # returns once the command has opened its end
            process.send_signal(signal.SIGINT)
        assert b"Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == 130
