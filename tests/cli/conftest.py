import io
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from lexitour.cli.app import run

EXAMPLES = Path(__file__).parents[2] / "examples"


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def example():
    return str(EXAMPLES / "worked-example.json")


@pytest.fixture
def command(capsys, monkeypatch, tmp_path):
    """Run `lexitour ARGUMENTS` in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, stdin=""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        return Outcome(run([str(argument) for argument in arguments]), *capsys.readouterr())

    return invoke
