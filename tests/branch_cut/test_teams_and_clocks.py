"""The tree alone, with no tours to start from, on teams, clocks and order."""

import itertools
import math
import random

import pytest
import trip_oracle
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import team_documents, timed_documents

from lexitour import Problem, solve
from lexitour.branch_cut.graph import graph_of
from lexitour.branch_cut.relaxation import programme
from lexitour.branch_cut.scheduler import Scheduler
from lexitour.core.reduction import network_of

pytestmark = pytest.mark.usefixtures("tree_only")


def assert_right(document, method="lexi", best=1):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Scheduler, "look_for_tours", lambda *_: None)
        patch.setattr("lexitour.lexi.labels.suits", lambda *_: False)
        patch.setattr(programme, "_FEWEST_ROWS_TO_SAVE", 0)
        result = solve(Problem.from_dict(document), method=method, best=best, threads=1)
    expected = trip_oracle.best(document, best)
    assert result.status == ("optimal" if expected else "infeasible")
    values = [plan.value for plan in (result, *result.alternatives) if plan.tours]
    assert values == pytest.approx(expected, rel=1e-9, abs=1e-12)
    return result


@settings(max_examples=250)
@given(
    team_documents() | timed_documents(),
    st.sampled_from(["auto", "lexi"]),
    st.sampled_from([1, 1, 4]),
)
def test_the_tree_agrees_with_the_oracle(document, method, best):
    assert_right(document, method, best)


def symmetric_team(seed, size=6):
    dice = random.Random(seed)
    points = [(dice.uniform(0, 30), dice.uniform(0, 30)) for _ in range(size)]
    modes = dice.choice([1, 1, 2])

    def matrices():
        extra = {pair: dice.randint(0, 9) for pair in itertools.product(range(2), points, points)}
        return [
            [
                [round(math.dist(a, b)) + extra[mode, *sorted((a, b))] for b in points]
                for a in points
            ]
            for mode in range(modes)
        ]

    document = {
        "cities": [*range(size - modes + 1)],
        "start": dice.randrange(4),
        "salesmen": dice.choice([2, 3, [1, 3], [2, None]]),
        "mode_rule": dice.choice(["free", "change"]) if modes > 1 else "free",
        "balance": dice.random() < 0.5,
        "city_quantities": {"load": {city: dice.randint(1, 9) for city in range(5)}},
    }
    del points[len(document["cities"]) :]
    options = [{"budgets": {"load": 17}}, {"budgets": {"time": 75}}, {"max_stops": 3}, {}]
    amounts = {"costs": matrices(), "quantities": {"time": matrices()}}
    return document | amounts | dice.choice(options) | dice.choice([{}, {}, {"visits": [4, None]}])


@pytest.mark.parametrize("seed", range(40))
def test_a_symmetric_team_is_proven_without_directions(seed):
    document = symmetric_team(seed)
    ample = dict.fromkeys(document.get("budgets", ()), 1000)  # so that counting refutes none
    network = network_of(Problem.from_dict(document | {"budgets": ample}))
    assert graph_of(network, best=1).undirected
    assert not graph_of(network, best=2).undirected
    assert_right(document, "auto" if seed % 2 else "lexi")


def test_a_plan_that_holds_another_and_one_more_tour_is_not_lost():
    costs = [[None, 1, 2], [1, None, 9], [2, 9, None]]
    document = {"cities": [0, 1, 2], "costs": [costs], "start": 0, "salesmen": [1, 2]}
    result = assert_right(document | {"visits": [2, 3]}, best=3)
    assert [plan.cost for plan in result.alternatives] == [4, 6]


def test_no_tour_ends_at_another_base():
    """Two cheap paths swap the bases."""
    costs = [[10] * 4 for _ in range(4)]
    costs[0][2] = costs[2][1] = costs[1][3] = costs[3][0] = 1
    result = assert_right({"cities": [0, 1, 2, 3], "costs": [costs], "bases": {0: 1, 1: 1}})
    assert result.cost == 22
    assert result.statistics.cuts["path elimination"] > 0
    assert 4 < result.statistics.root_bound <= 22
    assert result.statistics.nodes >= 1
