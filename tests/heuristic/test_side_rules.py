"""Fixed legs, which the search keeps, and rules of which it knows only the violations."""

from dataclasses import dataclass

import cases
import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from strategies import requiring_documents

import lexitour
from lexitour import Problem, check, rules, solve
from lexitour.model.rule import Rule


def search(problem, **options):
    result = solve(problem, method="heuristic", threads=1, time_limit=None, **options)
    assert not result.tours or check(problem, result).ok
    return result


def costs_of(document):
    result = search(Problem.from_dict(document))
    return [result.cost] if result.tours else []


@settings(max_examples=200)
@given(requiring_documents(5))
def test_finds_the_oracles_optimum(document):
    document = {field: value for field, value in document.items() if field != "mode_uses"}
    assert costs_of(document) == pytest.approx(oracle.cheapest(document, 1), rel=1e-9, abs=0)


def test_a_sample_of_the_shared_cases(shared):
    sample = [case for case in cases.load(shared, "required") if "mode_uses" not in case["problem"]]
    hits = [costs_of(case["problem"]) == pytest.approx(case["best"][:1]) for case in sample[::3]]
    assert sum(hits) >= 0.99 * len(hits) > 0


def test_a_published_optimum_with_a_fixed_edge(shared):
    problem = lexitour.read(shared / "data" / "dialects" / "linhp318.tsp")
    optimum = 41345 + 3869  # the published value leaves out the fixed edge
    assert search(problem, target=optimum).cost == optimum


@pytest.mark.parametrize("field", ["required_legs", "required_edges"])
@pytest.mark.parametrize(
    "changes", [{}, {"closed": False}, {"start": 0, "salesmen": 3}, {"visits": 900}]
)
def test_long_fixed_legs_among_more_points_than_get_a_table(field, changes):
    points = np.random.default_rng(1).random((1600, 2))
    pairs = [[0, 50], [51, 0], [52, 53], [53, 54], *np.arange(2, 42).reshape(-1, 2).tolist()]
    problem = Problem(coordinates=points, metric="euclidean", **{field: pairs}, **changes)
    fixed = sum(np.linalg.norm(points[a] - points[b]) for a, b in pairs)
    # A tour of n random points in the unit square is about 0.73 √n long.
    assert search(problem, target=fixed + 0.8 * 40).stopped_by == "target"


@pytest.mark.parametrize("field", ["required_legs", "required_edges"])
@pytest.mark.parametrize("mode_rule", ["change", "ordered"])
def test_dear_fixed_legs_in_a_cheap_tour_planted_among_random_costs(field, mode_rule):
    random = np.random.default_rng(1)
    costs, tour = random.integers(20, 1000, (30, 30, 30)), random.permutation(30)
    days, heads = np.arange(30), np.roll(tour, -1)
    costs[days, tour, heads] = 1
    dear = [0, 7, 8, 20, 29]
    costs[:, tour[dear], heads[dear]] = costs[:, heads[dear], tour[dear]] = 2000
    pairs = np.column_stack((tour[dear], heads[dear])).tolist()
    problem = Problem(costs, mode_rule=mode_rule, start=int(tour[0]), **{field: pairs})
    assert search(problem, target=10_025).cost == 10_025


@dataclass(frozen=True)
class Apart(Rule):
    fields = ("apart",)

    pairs: tuple

    @classmethod
    def read(cls, draft):
        return cls(tuple(map(tuple, draft.given["apart"]))) if "apart" in draft.given else None

    def violations(self, plan):
        for tail, head, _ in plan.legs:
            if (tail, head) in self.pairs or (head, tail) in self.pairs:
                yield f"{tail} and {head} are neighbours"


@pytest.mark.parametrize("mode_rule", ["free", "ordered"])
def test_a_rule_that_refuses_all_the_cheapest_tours(monkeypatch, mode_rule):
    points = np.random.default_rng(2).integers(1000, size=(25, 2))
    matrix = np.abs(points[:, None] - points).sum(axis=2).astype(float)
    modes = 25 if mode_rule == "ordered" else 1
    ring = solve(Problem(matrix), threads=1, method="heuristic").tour.cities
    pairs = [(ring[at], ring[at + 1]) for at in (0, 8, 16)]
    monkeypatch.setattr(rules, "RULE_TYPES", [*rules.RULE_TYPES, Apart])
    document = {"costs": [matrix.tolist()] * modes, "mode_rule": mode_rule, "apart": pairs}
    for a, b in pairs:
        matrix[a, b] = matrix[b, a] = np.inf
    target = 1.03 * solve(Problem(matrix), threads=1, method="heuristic").cost
    assert search(Problem.from_dict(document), target=target).stopped_by == "target"


@pytest.mark.parametrize("field", ["required_legs", "required_edges"])
def test_fixed_legs_at_the_start_of_several_salesmen_among_random_costs(field):
    random = np.random.default_rng(1)
    costs = random.integers(20, 1000, (150, 150))
    walk = np.insert(random.permutation(149) + 1, [0, 50, 100], 0)
    legs = np.column_stack((walk, np.roll(walk, -1)))
    costs[legs[:, 0], legs[:, 1]] = 1
    problem = Problem(costs, start=0, salesmen=3, **{field: legs[[0, 20, -1]].tolist()})
    assert search(problem, target=152).cost == 152
