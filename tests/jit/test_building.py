"""A build finds every kernel by itself, and leaves a solve nothing to compile."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import lexitour
from lexitour.jit import building, targets
from lexitour.jit.signatures import signature_of
from lexitour.model.arrays import Records

SOLVE_ALL_KINDS = """
import sys
from pathlib import Path
import numpy as np
from lexitour import Problem, generate, solve
from lexitour.jit import store
from lexitour.jit.progress import on_compile

def refuse(names, _):
    sys.exit(f"had to compile {names}")

store.INSTALLED = Path(sys.argv[1])
legs = [[a, (a + b) % 9, day, a * day % 7] for a in range(9) for b in (1, 2) for day in range(9)]
dense = generate("road", 12, 3, 6, modes=7)
points = Problem(coordinates=np.arange(24).reshape(12, 2) % 7, metric="euclidean")
with on_compile(refuse):
    assert solve(dense, method="classic").status == "optimal"
    for problem in (dense, Problem(legs=legs), points):
        for rule in ("change", "distinct", "ordered", "free"):
            for rules in ({}, {"closed": False}, {"start": 0, "salesmen": 2}):
                for method in ("auto", "lexi", "heuristic"):
                    solve(problem.replace(mode_rule=rule, **rules), method=method, time_limit=0.02)
"""


def test_no_solve_compiles_after_a_build(tmp_path):
    building.build(tmp_path / "built")
    sources = (file.read_text("utf-8") for file in Path(lexitour.__file__).parent.rglob("*.py"))
    marks = sum(line.strip() == "@kernel" for source in sources for line in source.splitlines())
    assert len(list((tmp_path / "built").iterdir())) == marks > 30
    (tmp_path / "built").rename(tmp_path / "moved")
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "empty")}
    command = [sys.executable, "-c", SOLVE_ALL_KINDS, tmp_path / "moved"]
    subprocess.run(command, env=environment, check=True)
    assert not (tmp_path / "empty").exists()


def test_an_annotation_that_fixes_no_type_is_named():
    def step(count: int, places: Records) -> None: ...

    with pytest.raises(TypeError, match="step: places"):
        signature_of(step)


def test_code_for_avx2_is_not_run_without_it(monkeypatch):
    features = targets.own_target().features.replace("+avx2", "-avx2")
    monkeypatch.setattr(targets, "own_target", lambda: targets.Target("old", features))
    assert "x86-64-v3" not in [target.cpu for target in targets.runnable_targets.__wrapped__()]
