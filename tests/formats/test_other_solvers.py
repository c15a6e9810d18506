"""CBC, GLPK and GLKH, given only an exported file, find the oracle's optimum.

Each is skipped where it is absent. The variable GLKH holds that program's path, with LKH beside it.
"""

import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import oracle
import pytest
import strategies
from hypothesis import example, given, settings

import lexitour
from lexitour import Problem


def output_of(*command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=60)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def cbc(path):
    text = output_of("cbc", path.name, "solve", "solution", "out.txt", folder=path.parent)
    assert not re.search(r"###|[1-9]\d* errors", text)
    verdict = (path.parent / "out.txt").read_text().partition("\n")[0]
    return (
        [] if "infeasible" in verdict.lower() else [float(verdict.split("Optimal")[1].split()[-1])]
    )


def glpsol(path):
    form = "--lp" if path.suffix == ".lp" else "--freemps"
    output_of("glpsol", form, path.name, "--write", "out.txt", folder=path.parent)
    status, value = re.search(
        r"\ns mip .* (\w) (\S+)", (path.parent / "out.txt").read_text()
    ).groups()
    return {"o": [float(value)], "n": []}[status]


def glkh(problem, folder, settings=""):
    binary = Path(os.environ["GLKH"]).resolve()
    (folder / "TMP").mkdir()
    (folder / "LKH").symlink_to(binary.with_name("LKH"))
    lexitour.write(problem, folder / "a.gtsp")
    (folder / "a.par").write_text(f"PROBLEM_FILE = a.gtsp\nRUNS = 3\nMAX_TRIALS = 50\n{settings}")
    return [int(re.search(r"Value = (-?\d+)", output_of(binary, "a.par", folder=folder))[1])]


def installed(solver):
    reason = f"{solver.__name__} is not installed"
    return pytest.param(
        solver, marks=pytest.mark.skipif(not shutil.which(solver.__name__), reason=reason)
    )


needs_glkh = pytest.mark.skipif(not os.environ.get("GLKH"), reason="the variable GLKH is not set")
RANDOM = np.random.default_rng(1)
COSTS, POINTS = RANDOM.integers(1, 100, (7, 7)), RANDOM.integers(0, 80, (7, 2))
GROUPS = [[0, 1], [2, 3], [4], [5, 6]]


@pytest.mark.parametrize("solver", [installed(cbc), installed(glpsol)])
@pytest.mark.parametrize("name", ["a.lp", "a.mps"])
def test_a_mip_solver_finds_the_optimum_under_any_rules(solver, name, tmp_path, worked_example):
    @settings(max_examples=40)
    @given(strategies.variant_documents(5))
    @example(worked_example.replace(visits=6).to_dict())
    @example({"costs": [[0, 0, 0]] * 3})
    @example({"costs": [[None]]})
    @example({"costs": [[[0, 1], [1, 0]], [[None, None]] * 2], "mode_rule": "distinct"})
    def agrees(document):
        lexitour.write(Problem.from_dict(document), tmp_path / name)
        expected = pytest.approx(oracle.cheapest(document, 1), rel=1e-6, abs=1e-4)
        assert solver(tmp_path / name) == expected

    agrees()


@needs_glkh
@pytest.mark.parametrize(
    "fields",
    [
        {"costs": COSTS},
        {"costs": COSTS - 50, "groups": GROUPS},
        {"costs": COSTS * 50_000, "groups": GROUPS},
        {"costs": COSTS, "groups": GROUPS, "coordinates": POINTS},
        {"costs": COSTS, "groups": GROUPS[1:], "coordinates": POINTS},
        {"costs": COSTS, "groups": GROUPS, "name": "north/south's (2026)"},
        {"metric": "EUC_2D", "groups": GROUPS[1:], "coordinates": POINTS},
        {"metric": "FLOOR_2D", "groups": GROUPS, "coordinates": POINTS},
        {"metric": "manhattan", "groups": GROUPS, "coordinates": POINTS},
    ],
)
def test_glkh_finds_the_optimum(fields, tmp_path, caplog):
    problem = Problem(**fields)
    cities = np.arange(7)
    costs = problem._costs.lookup(cities[:, None], cities, 0)
    matrix = Problem(costs, groups=fields.get("groups"))
    assert glkh(problem, tmp_path) == oracle.cheapest(matrix.to_dict(), 1)
    assert "overflow" not in caplog.text


@needs_glkh
def test_glkh_takes_large_costs_with_the_setting_that_the_note_names(tmp_path, caplog):
    problem = Problem(COSTS * 5_000_000, groups=GROUPS)
    assert glkh(problem, tmp_path, "PRECISION = 1") == oracle.cheapest(problem.to_dict(), 1)
    assert "PRECISION = 1" in caplog.text
