import itertools
import math

import oracle
import pytest
import strategies
from hypothesis import given, settings
from hypothesis import strategies as st

from lexitour import LexitourError, Problem, check

BEST = ([1, 4, 3, 5], [1, 2, 3, 2])


def plan_of(*tours):
    """A result document's tours, from each tour's cities and modes."""
    return [
        {
            "cities": cities,
            "legs": [
                {"from": tail, "to": head, "mode": mode}
                for tail, head, mode in zip(cities, cities[1:] + cities[:1], modes, strict=False)
            ],
        }
        for cities, modes in tours
    ]


def test_the_papers_tour_costs_6_with_its_modes_or_without(worked_example):
    for plan in (plan_of(BEST), BEST[0], ["1", "4", "3", "5"]):
        verdict = check(worked_example, plan)
        assert (verdict.ok, verdict.cost) == (True, 6)


@pytest.mark.parametrize(
    ("changes", "tours", "fault"),
    [
        ({"visits": 5}, [BEST], "visits is 5, but the plan visits 4"),
        ({"visits": [1, 3]}, [BEST], "visits is 1 to 3"),
        ({}, [([1, 4, 3, 2], BEST[1])], 'group "3" has 0 visits'),
        ({"group_visits": {2: 1}}, [BEST], "has 2 visits, but group_visits is 1"),
        ({"within_group": False}, [BEST], "leg from 4 to 3 by mode 2 stays in one group"),
        ({}, [(BEST[0], [1, 2, 3, 1])], "into and out of city 1 both use mode 1"),
        ({"mode_rule": "distinct"}, [BEST], "mode 2 is used 2 times"),
        ({"mode_rule": "ordered", "visits": 3}, [([1, 3, 5], [1, 2, 1])], "leg 3 uses 1, not 3"),
        ({"start": 4}, [BEST], "start is 4, but the tour begins at 1"),
        ({"end": 3}, [(BEST[0], [1, 2, 3])], "end is 3, but the tour ends at 5"),
        ({"closed": False}, [BEST], "an open path of 4 cities has 3 legs, not 4"),
        ({"start": 1, "salesmen": 2}, [BEST], "salesmen is 2, but the plan has 1 tour"),
        ({"start": 1, "salesmen": 2}, [BEST, ([1], [])], "a city besides start"),
        ({"start": 1, "salesmen": 2}, [BEST, ([1, 3], [1, 2])], "city 3 is listed 2 times"),
        ({"start": 1, "max_stops": 2}, [BEST], "max_stops is 2, but the tour makes 3 stops"),
        ({}, [([1, 4, 3, 9], BEST[1])], "city 9 is not in cities"),
        ({}, [(BEST[0], [1, 2, 3, 7])], "mode 7 is not in modes"),
    ],
)
def test_each_broken_rule_is_named_and_no_other(worked_example, changes, tours, fault):
    (violation,) = check(worked_example.replace(**changes), plan_of(*tours)).violations
    assert fault in violation


def test_a_missing_leg_leaves_no_cost_and_a_misstated_cost_is_a_fault(worked_example):
    verdict = check(Problem([[None, 1], [None, None]]), [0, 1])
    assert (verdict.cost, verdict.violations) == (None, ("there is no leg from 1 to 0",))
    verdict = check(worked_example, {"cost": 5, "tours": plan_of(BEST)})
    assert verdict.violations == ("the plan is said to cost 5, but costs 6",)


@pytest.mark.parametrize("plan", [None, 3, "1 4 3 5", {"tours": [{}]}, [{"legs": [[1, 4]]}]])
def test_what_is_no_plan_is_an_error(worked_example, plan):
    with pytest.raises(LexitourError, match="expected"):
        check(worked_example, plan)


@settings(max_examples=120)
@given(strategies.variant_documents(4), st.randoms(use_true_random=True))
def test_check_passes_exactly_the_plans_of_the_oracle(document, random):
    problem = Problem.from_dict(document)
    any_rotation = problem.closed and problem.start is None and problem.mode_rule != "ordered"

    def identity(tours):
        if any_rotation:
            tours = [
                [part[c.index(min(c)) :] + part[: c.index(min(c))] for part in (c, m)]
                for c, m in tours
            ]
        return tuple(sorted((tuple(cities), tuple(modes)) for cities, modes in tours))

    lawful = {identity(tours): cost for cost, tours in oracle.plans(document)}
    free = document | {"mode_rule": "free", "within_group": True, "groups": None, "max_stops": None}
    free |= {"group_visits": {}, "visits": [1, None]}
    candidates = [tours for _, tours in itertools.islice(oracle.plans(free), 2000)]
    candidates += [[(list(c), list(m)) for c, m in tours] for tours in list(lawful)[:300]]
    for tours in random.sample(candidates, min(12, len(candidates))):
        verdict = check(problem, plan_of(*tours))
        assert verdict.ok == (identity(tours) in lawful)
        assert not verdict.ok or verdict.cost == lawful[identity(tours)]


@settings(max_examples=100)
@given(strategies.variant_documents(4))
def test_cities_alone_get_their_cheapest_lawful_modes(document):
    cheapest = {}
    for cost, tours in oracle.plans(document):
        cities = tuple(tuple(cities) for cities, _ in tours)
        cheapest[cities] = min(cost, cheapest.get(cities, math.inf))
    problem = Problem.from_dict(document)
    for cities, cost in list(cheapest.items())[-5:]:
        verdict = check(problem, cities)
        assert (verdict.ok, verdict.cost) == (True, pytest.approx(cost, rel=1e-12, abs=0))
