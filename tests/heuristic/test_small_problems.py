"""The heuristic against exhaustive enumeration, under every rule."""

import cases
import oracle
import pytest
from hypothesis import given, settings
from strategies import core_documents, variant_documents

from lexitour import Problem, check, solve


def plans_of(problem, **options):
    """The heuristic's plans, cheapest first, each checked against the rules."""
    result = solve(problem, method="heuristic", threads=1, time_limit=None, **options)
    plans = [result, *result.alternatives] if result.tours else []
    for plan in plans:
        verdict = check(problem, plan)
        assert verdict.ok
        assert verdict.cost == plan.cost
    return plans


def costs_of(problem, **options):
    return [plan.cost for plan in plans_of(problem, **options)]


def legs_of(plan):
    return frozenset(part for tour in plan.tours for part in tour.legs or tour.cities)


@settings(max_examples=250)
@given(core_documents(5) | variant_documents(5))
def test_finds_the_oracles_optimum(document):
    cheapest = oracle.cheapest(document, 1)
    assert costs_of(Problem.from_dict(document)) == pytest.approx(cheapest, rel=1e-9, abs=0)


@pytest.mark.parametrize("seed", range(8))
def test_does_not_stop_at_a_plan_that_every_fresh_start_leads_to(seed):
    legs = [[0, 1, 0, 0], [1, 3, 0, 0], [2, 0, 0, 3], [2, 3, 0, 3], [3, 0, 0, 1], [3, 1, 0, 3]]
    legs += [[3, 2, 0, 0], [0, 2, 1, 1], [1, 0, 1, 3], [1, 2, 1, 0], [1, 3, 1, 0], [3, 0, 1, 0]]
    problem = Problem(legs=legs, groups={"A": [2, 3], "B": [0, 1]}, visits=2, within_group=False)
    assert costs_of(problem, seed=seed) == [3]


@settings(max_examples=120)
@given(core_documents(5) | variant_documents(5))
def test_runners_up_are_distinct_and_in_order(document):
    cheapest, plans = oracle.cheapest(document, 4), plans_of(Problem.from_dict(document), best=4)
    costs = [plan.cost for plan in plans]
    assert len({legs_of(plan) for plan in plans}) == len(plans) == len(cheapest)
    assert costs == sorted(costs)
    assert costs[:1] == pytest.approx(cheapest[:1], rel=1e-9, abs=0)


@pytest.mark.parametrize("name", ["core", "variants"])
@pytest.mark.parametrize(("best", "step", "share"), [(1, 4, 0.99), (3, 9, 0.95)])
def test_a_sample_of_the_shared_cases(shared, name, best, step, share):
    hits = []
    for case in cases.load(shared, name)[::step]:
        costs = costs_of(Problem.from_dict(case["problem"]), best=best)
        if case["cheapest"]:
            hits.append(costs == pytest.approx(case["cheapest"][:best], rel=1e-9, abs=0))
        else:
            assert costs == []
    assert sum(hits) >= share * len(hits) > 0


@pytest.mark.parametrize(
    ("changes", "cheapest"),
    [
        ({}, [6, 9, 9, 12]),
        ({"within_group": False}, [9, 9, 12, 13]),
        ({"mode_rule": "free"}, [5, 5, 6, 6]),
        ({"visits": 6}, [18, 24, 24, 24]),
        ({"start": 1, "end": 6}, [11, 12, 15, 15]),
        ({"start": 1, "salesmen": 2, "visits": 5}, [16, 17, 17, 18]),
    ],
)
def test_the_four_cheapest_plans_of_the_worked_example(worked_example, changes, cheapest):
    assert costs_of(worked_example.replace(**changes), best=4) == cheapest


@settings(max_examples=60)
@given(core_documents(5) | variant_documents(5))
def test_goes_on_from_the_dearest_plan_to_the_cheapest(document):
    problem, plans = Problem.from_dict(document), sorted(oracle.plans(document), key=lambda p: p[0])
    if plans:
        initial = {"tours": [{"cities": [*c], "modes": [*m]} for c, m in plans[-1][1]]}
        assert costs_of(problem, initial=initial) == pytest.approx([plans[0][0]], rel=1e-9, abs=0)
