"""The benchmark as a command, and its peers' models against the oracle."""

import oracle
import pytest

from benchmarks import instances, records
from benchmarks.__main__ import main
from benchmarks.bench import Bench, Options, why_absent

SMALL = "uniform-6-2-5-s1"


def test_a_run_writes_its_tables_and_is_not_repeated(tmp_path, monkeypatch, capsys):
    for pool in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        monkeypatch.setenv(pool, "1")  # or `main` would, for the tests that follow
    arguments = ["proofs", "--only", "uniform-15", "--seeds", "1", "--solvers", "lexi"]
    assert main([*arguments, "--output", str(tmp_path)]) == 0
    [row] = records.read(tmp_path / "proofs.jsonl")
    assert (row.proven, row.cost) == (True, 464)  # by CP-SAT
    assert "| uniform-15-3-9-s1 | 464 |" in (tmp_path / "results.md").read_text()
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
    assert main([*arguments, "--output", str(tmp_path)]) == 0
    assert records.read(tmp_path / "proofs.jsonl") == [row]
    assert "| `lexi` proves every `uniform` problem | cost 464, proven" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("solver", "names"),
    [("cpsat", [SMALL, f"{SMALL}+path", f"{SMALL}+salesmen"]), ("highs", [SMALL, "road-6-3-6-s2"])],
)
def test_a_baseline_finds_the_optimum(tmp_path, solver, names):
    if reason := why_absent(solver):
        pytest.skip(reason)
    bench = Bench(tmp_path / "rows.jsonl", Options())
    try:
        rows = [bench.run(name, solver, 30) for name in names]
    finally:
        bench.close_workers()
    optima = [oracle.cheapest(instances.load(name).to_dict(), 1)[0] for name in names]
    assert [(row.proven, row.cost) for row in rows] == [(True, cost) for cost in optima]


def test_glkh_is_skipped_with_a_reason(tmp_path, monkeypatch):
    monkeypatch.setenv("GLKH", str(tmp_path / "GLKH"))
    assert Bench(tmp_path / "rows.jsonl", Options()).run("4br17", "glkh", 1) is None
    assert "--glkh" in why_absent("glkh")
