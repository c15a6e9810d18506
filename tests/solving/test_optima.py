"""The exact methods against exhaustive enumeration, published optima and invariants."""

import contextlib
import csv
import math

import cases
import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import core_documents, requiring_documents, variant_documents

import lexitour
from lexitour import Problem, solve

GENERAL = ["auto", "tree", "lexi"]
EXACT = [*GENERAL, "classic"]


def costs_of(result):
    return [result.cost, *(plan.cost for plan in result.alternatives)] if result.tours else []


def solved(problem, method="auto", **options):
    """The method "tree" is `auto` without the path search, which proves most small problems."""
    with cases.tree_only() if method == "tree" else contextlib.nullcontext():
        return solve(problem, method=method.replace("tree", "auto"), threads=1, **options)


def assert_proves(problem, cheapest, **options):
    result = solved(problem, **options)
    assert result.status == ("optimal" if cheapest else "infeasible")
    exact = all(float(cost).is_integer() for cost in cheapest)
    assert costs_of(result) == (cheapest if exact else pytest.approx(cheapest, rel=1e-9, abs=0))
    plans = [result, *result.alternatives] if cheapest else []
    assert all(lexitour.check(problem, plan).ok for plan in plans)
    for step in result.history if cheapest else ():
        assert step.bound is None or step.bound <= cheapest[0] + 1e-9 * abs(cheapest[0]) * (
            not exact
        )


@pytest.mark.parametrize("method", GENERAL)
@pytest.mark.parametrize(
    ("changes", "cheapest"),
    [
        ({}, [6, 9, 9, 12]),
        ({"within_group": False}, [9, 9, 12, 13]),
        ({"mode_rule": "free"}, [5, 5, 6, 6]),
        ({"mode_rule": "distinct"}, []),
        ({"visits": 6}, [18, 24, 24, 24]),
        ({"start": 1, "end": 6}, [11, 12, 15, 15]),
        ({"start": 1, "salesmen": 2, "visits": 5}, [16, 17, 17, 18]),
    ],
)
def test_the_worked_example(worked_example, method, changes, cheapest):
    problem = worked_example.replace(**changes)
    assert_proves(problem, cheapest, method=method, best=4)
    assert_proves(problem, cheapest[:1], method=method)


@pytest.mark.parametrize("method", EXACT)
def test_every_tour_of_the_worked_example_is_listed_once(worked_example, method):
    result = solved(worked_example, method, best=2000)
    tours = [result.tour, *(plan.tours[0] for plan in result.alternatives)]
    assert result.status == "optimal"
    assert len(tours) == len({frozenset(tour.legs) for tour in tours}) == 1296
    assert costs_of(result) == sorted(costs_of(result))


@settings(max_examples=300)
@given(core_documents() | variant_documents(), st.sampled_from(GENERAL), st.integers(1, 3))
def test_agrees_with_the_oracle(document, method, best):
    cheapest = oracle.cheapest(document, best)
    assert_proves(Problem.from_dict(document), cheapest, method=method, best=best)


@settings(max_examples=400)
@given(requiring_documents(), st.sampled_from(GENERAL), st.integers(1, 3))
def test_agrees_with_the_oracle_under_requirements(document, method, best):
    cheapest = oracle.cheapest(document, best)
    assert_proves(Problem.from_dict(document), cheapest, method=method, best=best)


@pytest.mark.parametrize("method", GENERAL)
@pytest.mark.parametrize("name", ["core", "variants", "required"])
def test_the_shared_cases(shared, name, method):
    for case in cases.load(shared, name):
        assert_proves(Problem.from_dict(case["problem"]), case["cheapest"], method=method, best=3)


@pytest.mark.parametrize("method", GENERAL)
@pytest.mark.parametrize("name", cases.OPTIMA)
def test_the_benchmark_families(method, name):
    assert_proves(cases.generated(name), [cases.OPTIMA[name]], method=method)


@pytest.mark.parametrize(
    ("path", "optimum"),
    [
        ("gtsplib/11berlin52.gtsp", 4040),
        ("gtsplib/20kroA100.gtsp", 9711),
        ("gtsplib/31pr152.gtsp", 51576),
        ("gtsplib/39rat195.gtsp", 854),
        ("atsp/ftv70.atsp", 1950),
        ("atsp/kro124p.atsp", 36230),
        ("tsp/berlin52.tsp", 7542),
    ],
)
def test_published_optima(shared, path, optimum):
    assert_proves(lexitour.read(shared / "data" / path), [optimum])


@pytest.mark.parametrize(
    ("name", "start", "optimum"), [("flights-5", "GVA", 1950), ("flights-10", "ATL", 5375)]
)
def test_real_fares_by_day(shared, name, start, optimum):
    with (shared / "data" / "flights" / f"{name}.csv").open(newline="") as file:
        legs = [[a, b, int(day), int(fare)] for a, b, day, fare in list(csv.reader(file))[1:]]
    assert_proves(Problem(legs=legs, mode_rule="ordered", start=start), [optimum])


@pytest.mark.parametrize("method", [*EXACT, "heuristic"])
def test_every_tour_dearer_than_the_papers_first_trial_value(worked_example, method):
    costs = np.array(worked_example.to_dict()["costs"], float) + 10_000
    assert solved(worked_example.replace(costs=costs), method).cost == 40_006


@pytest.mark.parametrize(
    ("scale", "shift"),
    [(1e-9, 0), (1 / 3, 0), (1e9, 0), (1, 1e12), (1, -1e9), (0.1, 1e4), (7, -500)],
)
@pytest.mark.parametrize("method", ["auto", "tree"])
def test_scaling_and_shifting_costs_keeps_the_optimum(method, scale, shift):
    problem = lexitour.generate("uniform", 40, 5, 20, seed=1)
    costs = np.array(problem.to_dict()["costs"], float) * scale + shift
    result = solved(problem.replace(costs=costs), method)
    assert result.status == "optimal"
    assert math.isclose(result.cost, 251 * scale + 20 * shift, rel_tol=1e-13)


@pytest.mark.parametrize("cost", [0, 1, 0.1, -2.5])
def test_equal_costs_need_no_enumeration(cost):
    result = solve(Problem(np.full((3, 30, 30), cost), visits=21), time_limit=None, threads=1)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(21 * cost)


@pytest.mark.parametrize("seed", range(6))
def test_undirected_letters_prove_what_directed_ones_do(seed):
    problem = lexitour.generate("road", 24, 6, 6 + 2 * seed, seed=seed, modes=1 + seed % 3)
    costs = np.array(problem.to_dict()["costs"], float)
    problem = problem.replace(costs=np.minimum(costs, costs.swapaxes(-1, -2)))
    directed = solve(problem, best=2, threads=1)  # a reversed tour is then a plan of its own
    assert directed.cost == directed.alternatives[0].cost
    assert_proves(problem, [directed.cost], method="tree")
