"""The recipes in the manual print what it says, and that is the optimum."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import highspy
import pytest

ROOT = Path(__file__).parents[2]
PAGE = ROOT / "docs" / "recipes.md"
RECIPES = dict(
    re.findall(r"## (.*)\n(?s:.*?)```console\n\$ ((?s:.*?))```", PAGE.read_text("utf-8"))
)
RECIPES["README"] = re.search(
    r"\$ (lexitour (?s:.*?))```", (ROOT / "README.md").read_text("utf-8")
)[1]


@pytest.mark.parametrize("title", [*re.findall("## (.*)", PAGE.read_text("utf-8")), "README"])
def test_a_command_prints_what_the_page_shows(command, monkeypatch, tmp_path, title):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)  # some write a file
    line, shown = RECIPES[title].replace("\\\n", "").split("\n", 1)
    # Any plan will do where there is no proof, and no test should wait for the clock.
    _, verb, *arguments = shlex.split(re.sub(r"--time-limit \d+", "--target 1e9", line))
    code, out, _ = command(verb, *arguments)
    assert code == 0
    assert doctest.OutputChecker().check_output(shown, out, doctest.ELLIPSIS), out
    if "Status  feasible" in shown:
        return

    command("convert", arguments[0], tmp_path / "a.lp", *arguments[1:])
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / "a.lp"))
    highs.run()
    value = re.search(r"Status  optimal\n\w+ +([\d.]+)", shown)[1]
    assert float(value) == round(highs.getObjectiveValue(), len(value.partition(".")[2]))


def test_the_python_runs(monkeypatch):
    monkeypatch.chdir(ROOT)
    outcome = doctest.testfile(str(PAGE), module_relative=False, encoding="utf-8")
    assert outcome.failed == 0 < outcome.attempted
