"""A rule that no source file knows: with only its fields and violations, answers are right."""

import heapq
import pickle
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import core_documents, variant_documents

import lexitour
from lexitour import LexitourError, Problem, check, rules, solve
from lexitour.model.fingerprint import fingerprint
from lexitour.model.rule import Rule
from lexitour.report.wording import rules_in_words

SOURCE = Path(lexitour.__file__).parent


def toll(tail, head, mode):
    """It depends on direction and on mode, so no reduction survives it."""
    return (3 * tail + 5 * head * head + 7 * mode) % 11 / 7


@dataclass(frozen=True)
class Tolls(Rule):
    fields = ("tolls",)

    low: float
    high: float

    @classmethod
    def read(cls, draft):
        return cls(*draft.given["tolls"]) if "tolls" in draft.given else None

    def violations(self, plan):
        if not self.low <= sum(toll(*leg) for leg in plan.legs) <= self.high:
            yield "tolls are out of range"


@dataclass(frozen=True)
class LinearTolls(Tolls):
    is_linear = True
    scale = 1e7  # any coefficients will do

    def formulate(self, rows):
        row = rows.add("tolls", lower=self.scale * self.low, upper=self.scale * self.high)
        rows.add_legs(row, np.arange(len(rows.legs.tails)), self.scale * toll(*rows.legs))


@dataclass(frozen=True)
class LazyTolls(Tolls):
    def formulate(self, rows):
        row = rows.add("tolls", lower=self.low, upper=self.high, is_lazy=True)
        rows.add_legs(row, np.arange(len(rows.legs.tails)), toll(*rows.legs))


def with_rule(kind):
    patch = pytest.MonkeyPatch()
    patch.setattr(rules, "RULE_TYPES", [*rules.RULE_TYPES, kind])
    return patch


@pytest.fixture
def tolls():
    patch = with_rule(Tolls)
    yield
    patch.undo()


def cheapest_within(document, low, high, count):
    problem = Problem.from_dict(document)

    def is_lawful(tours):
        total = 0
        for cities, modes in tours:
            stops = [problem.cities.index(city) for city in cities]
            total += sum(map(toll, stops, stops[1:] + stops[:1], map(problem.modes.index, modes)))
        return low <= total <= high

    return heapq.nsmallest(
        count, (cost for cost, tours in oracle.plans(document) if is_lawful(tours))
    )


@pytest.mark.parametrize("kind", [Tolls, LinearTolls, LazyTolls])
@settings(max_examples=60)
@given(
    core_documents(4) | variant_documents(4),
    st.sampled_from(["auto", "lexi"]),
    st.integers(1, 3),
    st.sampled_from([(-1, 1.5), (0.5, 2.1), (2.5, 99)]),
)
def test_proofs_agree_with_the_oracle(kind, document, method, best, limits):
    cheapest = cheapest_within(document, *limits, best)
    patch = with_rule(kind)
    try:
        problem = Problem.from_dict(document | {"tolls": limits})
    finally:
        patch.undo()
    result = solve(problem, method=method, best=best, threads=1)
    assert result.status == ("optimal" if cheapest else "infeasible")
    costs = [plan.cost for plan in (result, *result.alternatives) if plan.tours]
    assert costs == pytest.approx(cheapest, rel=1e-12)


@pytest.mark.usefixtures("tolls")
def test_a_symmetric_problem_with_many_modes_is_not_reduced():
    distances = np.abs(np.subtract.outer(*[np.array([0, 2, 3, 7])] * 2))
    document = {"costs": [(distances + mode).tolist() for mode in range(6)], "mode_rule": "free"}
    cheapest = cheapest_within(document, -1, 0.5, 1)
    assert cheapest > oracle.cheapest(document, 1)
    assert [solve(Problem.from_dict(document | {"tolls": [-1, 0.5]})).cost] == cheapest


@pytest.mark.usefixtures("tolls")
def test_the_heuristic_and_check_heed_it(worked_example):
    problem = worked_example.replace(tolls=[-1, 1.5])
    [cheapest] = cheapest_within(worked_example.to_dict(), -1, 1.5, 1)
    result = solve(problem, method="heuristic", threads=1)
    assert result.cost == cheapest > 6
    assert check(problem, result.tour.cities).cost == cheapest
    assert check(problem, solve(worked_example)).violations == ("tolls are out of range",)


@pytest.mark.usefixtures("tolls")
def test_the_document_the_fingerprint_and_the_report_follow(worked_example):
    problem, other = (worked_example.replace(tolls=[0, high]) for high in (2, 3))
    assert problem.to_dict()["tolls"] == [0, 2]
    assert Problem.from_dict(problem.to_dict()) == pickle.loads(pickle.dumps(problem)) == problem
    assert worked_example != problem != other
    assert len({fingerprint(each) for each in (worked_example, problem, other)}) == 3
    assert rules_in_words(problem)[-1] == "Keep to tolls: (0, 2)."


@pytest.mark.usefixtures("tolls")
def test_engines_and_writers_that_do_not_know_it_refuse_it(tmp_path):
    problem = Problem.from_dict({"costs": [[0, 1], [1, 0]], "tolls": [0, 9]})
    with pytest.raises(LexitourError, match="not tolls"):
        solve(problem, method="classic")
    for name in ("a.gtsp", "a.lp", "a.mps"):
        with pytest.raises(LexitourError, match="cannot hold: tolls"):
            lexitour.write(problem, tmp_path / name)


def test_the_example_in_the_guide_runs(monkeypatch):
    guide = (Path(__file__).parents[2] / "docs" / "rules.md").read_text("utf-8")
    rule, example, quick_rule = re.findall(r"```python\n(.*?)```", guide, re.DOTALL)
    names, known = {"lexitour": lexitour, "__name__": "builtins"}, rules.RULE_TYPES
    exec(rule + quick_rule, names)
    for kind in ("Rivals", "QuickRivals"):
        monkeypatch.setattr(rules, "RULE_TYPES", [*known, names[kind]])
        exec(example, names)
        assert type(names["problem"]._rules[-1]).__name__ == kind


@pytest.mark.parametrize(
    "field", ["max_stops", "required_legs", "mode_uses", '"required"|required[:=]|Required\\b']
)
def test_a_rule_is_named_in_few_files(field):
    # The readers of tables and frames are left out: there, "required" is a column's role.
    files = [file for file in SOURCE.rglob("*.py") if file.parent.name not in ("tables", "inputs")]
    naming = [file for file in files if re.search(field, file.read_text("utf-8"))]
    assert 0 < len(naming) <= 7, naming
