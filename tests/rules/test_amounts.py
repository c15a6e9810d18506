"""The fields that give amounts: their errors, and those that abbreviate a longer problem."""

import itertools
import math
import pickle
import random

import numpy as np
import oracle
import pytest

from lexitour import LexitourError, Problem, check, solve
from lexitour.model.fingerprint import fingerprint

ONES = [[0, 1], [1, 0]]
POINTS = {"coordinates": [[0, 0], [30, 40], [90, 10], [50, 95], [10, 70]], "metric": "euclidean"}
TARIFFS = {
    "air": {"cost": [60, 0.1], "time": [20, 0.1]},
    "road": {"cost": [0, 0.5], "time": [0, 1]},
}


@pytest.mark.parametrize(
    ("fields", "error"),
    [
        (
            {"quantities": {"time": [[0, -1], [1, 0]]}},
            r'quantities\["time"\]: the leg from 0 to 1 has -1',
        ),
        ({"quantities": {"time": [[0, 1], [None, 0]]}}, "from 1 to 0 has a cost but no amount"),
        (
            {"quantities": {"time": [[0, "a"], [1, 0]]}},
            r'quantities\["time"\]\[0\]\[1\]: "a" is not',
        ),
        ({"quantities": {"time": [ONES] * 2}}, "for 2 cities and 1 mode, not 2 of 2 by 2"),
        ({"quantities": {"departs": ONES}}, "is no quantity's name"),
        ({"quantities": {"cost": ONES}}, "given by costs already"),
        ({"city_quantities": {"load": {0: -2}}}, r'city_quantities\["load"\]\[0\]: -2 is negative'),
        ({"city_quantities": {"load": {5: 2}}}, "city 5 is not in cities"),
        ({"budgets": {"tim": 1}, "quantities": {"time": ONES}}, 'did you mean "time"'),
        (
            {"budgets": {"cost": math.inf}},
            r'budgets\["cost"\]: the amount is missing or not finite',
        ),
        ({"maximize": "cost"}, "can only be minimised"),
        ({"minimize": "cost", "maximize": "prize"}, "only one of them"),
        ({"minimize": "co2"}, 'minimize: "co2" is no quantity'),
        ({"change_costs": -1}, "change_costs: -1.0 is negative"),
        ({"change_costs": ONES}, "for each of 1 mode"),
        ({"tariffs": TARIFFS}, "need coordinates and a metric"),
        ({"costs": None, **POINTS, "tariffs": {"air": {"time": [1, 1]}}}, "it has no cost"),
        ({"costs": None, "legs": [[0, 1, 0, 1, {"time": -1}]]}, r"legs\[0\], time: -1 is negative"),
        (
            {"costs": None, "legs": [[0, 1, 0, 1, {"time": None}]]},
            r"legs\[0\], time: the amount is missing",
        ),
        ({"costs": None, "legs": [[0, 1, 0, 1, 7]]}, r"legs\[0\]: expected amounts"),
        ({"costs": None, "legs": [[0, 1, 0, 1]], "quantities": {"time": ONES}}, "fifth item"),
        ({"pass_through": True, "mode_rule": "change"}, "it needs mode_rule free"),
        ({"pass_through": True, "change_costs": 0}, "does not combine with change_costs"),
        ({"pass_through": True, "quantities": {"t": ONES}, "budgets": {"t": 1}}, 'not "t"'),
        ({"pass_through": True, "costs": [[0, -1], [1, 0]]}, "negative cost"),
    ],
)
def test_a_bad_value_is_named_with_its_place(fields, error):
    with pytest.raises(LexitourError, match=error):
        Problem(**{"costs": ONES} | fields)


@pytest.mark.parametrize(
    "rules", [{}, {"budgets": {"time": 200}}, {"minimize": "distance", "change_costs": 9}]
)
def test_tariffs_are_the_same_problem_written_out(rules):
    rules = {"mode_rule": "free"} | rules
    lengths = np.array(
        [[math.dist(a, b) for b in POINTS["coordinates"]] for a in POINTS["coordinates"]]
    )
    cost, time = (
        {mode: t[name][0] + t[name][1] * lengths for mode, t in TARIFFS.items()}
        for name in ("cost", "time")
    )
    full = Problem(cost, quantities={"time": time, "distance": lengths}, **rules)
    short = Problem(**POINTS, tariffs=TARIFFS, **rules)
    one, other = (solve(problem, best=3) for problem in (short, full))
    assert one.status == other.status == "optimal"
    assert [plan.value for plan in (one, *one.alternatives)] == pytest.approx(
        [plan.value for plan in (other, *other.alternatives)]
    )
    assert check(full, one.tour.cities).value == pytest.approx(one.value)
    assert Problem.from_dict(short.to_dict()) == pickle.loads(pickle.dumps(short)) == short


def roads(size, seed):
    draw = random.Random(seed)
    pairs = [(city, draw.randrange(city)) for city in range(1, size)]
    pairs += [tuple(draw.sample(range(size), 2)) for _ in range(size // 2)]
    ways = [way for pair in pairs for way in (pair, pair[::-1])]
    return [
        [*way, draw.choice("ab"), draw.randint(0, 9), {"km": draw.randint(1, 5)}] for way in ways
    ]


@pytest.mark.parametrize(("size", "seed"), [(6, 1), (6, 2), (12, 3), (260, 4)])
def test_passing_through_is_the_same_problem_written_out(size, seed):
    legs, stops = roads(size, seed), [0, 2, 3, 4, 5]
    cheapest = np.full((size, size), np.inf)
    for tail, head, _, cost, _ in legs:
        cheapest[tail, head] = min(cheapest[tail, head], cost)
    for _ in range(size.bit_length()):
        cheapest = np.array(
            [np.minimum(row, (row[:, None] + cheapest).min(axis=0)) for row in cheapest]
        )
    full = {"costs": cheapest[np.ix_(stops, stops)].tolist()}
    problem = Problem(legs=legs, groups=[[stop] for stop in stops], pass_through=True)
    result = solve(problem, best=3)
    assert [plan.cost for plan in (result, *result.alternatives)] == oracle.cheapest(full, 3)
    assert sorted(result.tour.cities) == stops
    real = [step for leg in result.tour.legs for step in leg.via or [leg]]
    assert len(real) > len(stops)
    assert all([s.origin, s.destination, s.mode, s.cost, s.quantities] in legs for s in real)
    assert all(one.destination == other.origin for one, other in itertools.pairwise(real))
    assert result.totals == {
        "cost": sum(s.cost for s in real),
        "km": sum(s.quantities["km"] for s in real),
    }
    assert check(problem, result.to_dict()).ok
    assert Problem.from_dict(problem.to_dict()) == problem


def test_a_sparse_problem_without_a_plan_suggests_passing_through():
    star = Problem.from_legs([(0, city, 1) for city in (1, 2, 3)], both_ways=True)
    assert "with pass_through" in solve(star).reason
    assert solve(star.replace(pass_through=True)).cost == 6


def test_reordering_modes_takes_their_amounts_and_changes_along():
    costs = {"rail": [[0, 1], [9, 0]], "air": [[0, 9], [1, 0]]}
    problem = Problem(
        costs, quantities={"time": [ONES, [[0, 7], [7, 0]]]}, change_costs=[[0, 2], [5, 0]], start=0
    )
    assert solve(problem.replace(modes=["air", "rail"])).totals == {"cost": 4, "time": 8}


def test_every_amount_counts_in_equality_and_the_fingerprint():
    problems = [
        Problem(
            legs=[[0, 1, 0, 1, {"time": time}], [1, 0, 0, 1]], city_quantities={"load": {0: load}}
        )
        for time in (1, 2)
        for load in (1, 2)
    ]
    assert len(set(problems)) == len(set(map(fingerprint, problems))) == 4
