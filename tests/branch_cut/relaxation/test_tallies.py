"""A block that fixes a level of a tally holds just the plans with such a count."""

import math

import numpy as np
import pytest
import small_trips
import trip_oracle

from lexitour import Problem, solve
from lexitour.branch_cut.branching import reliability
from lexitour.branch_cut.point import NO_FIXINGS
from lexitour.branch_cut.relaxation import programme
from lexitour.branch_cut.relaxation.relaxation import IN_TREE
from lexitour.branch_cut.scheduler import Scheduler

SIMPLEXES = pytest.mark.parametrize("compiled_rows", [0, 16384], ids=["highs", "compiled"])


def prize_trip(seed, shape):
    goal = {"maximize": "prize", "budgets": {"time": 70}}
    return small_trips.trip(seed, shape, modes=2, skew=5) | goal


@SIMPLEXES
@pytest.mark.parametrize("shape", ["tour", "path", "salesmen"])
def test_a_level_bounds_the_plans_with_such_a_count(monkeypatch, shape, compiled_rows):
    monkeypatch.setattr(programme, "_COMPILED_ROWS", compiled_rows)
    document = prize_trip(2, shape)
    relaxation = small_trips.relaxation_of(document)
    graph, tallies = relaxation.graph, relaxation.tallies
    plans = [
        plan
        for plan in small_trips.plans(document)
        if max(small_trips.amount(document, "time", tour) for tour in plan)
        <= document["budgets"]["time"]
    ]
    values = np.array([-sum(small_trips.amount(document, "prize", t) for t in p) for p in plans])
    vectors = small_trips.vectors(relaxation, plans)
    for vector in vectors:
        tallies.fill(graph, relaxation.programme.letters, vector)
    twin, raised = relaxation.copy(), 0
    root = twin.solve(NO_FIXINGS, -math.inf, IN_TREE).bound
    for level in range(graph.first_tally, graph.first_letter):
        for passes in (False, True):
            point = relaxation.solve(NO_FIXINGS.and_also(level, passes), -math.inf, IN_TREE)
            bound = math.inf if point is None else point.bound
            assert bound <= min(values[vectors[:, level] == passes], default=math.inf)
            assert point is None or point.values[level] == pytest.approx(int(passes), abs=1e-6)
            raised += bound > root + 1
    assert raised >= 2 * tallies.count >= 6
    assert twin._rules.lower[twin._rules.essential - 1] == 0


@SIMPLEXES
@pytest.mark.parametrize("shape", ["tour", "ring", "path", "salesmen"])
def test_a_proof_that_prefers_tallies_agrees_with_the_oracle(monkeypatch, shape, compiled_rows):
    def tally_first(rule, point, gains, relaxation):
        chosen, graph = choose(rule, point, gains, relaxation), relaxation.graph
        places = point.fractional
        levels = np.flatnonzero((graph.first_tally <= places) & (places < graph.first_letter))
        splits.append(len(levels) > 0)
        return (int(levels[-1]), 1.0) if len(levels) else chosen

    splits, choose = [], reliability.ReliabilityBranching._choose
    monkeypatch.setattr(reliability.ReliabilityBranching, "_choose", tally_first)
    monkeypatch.setattr(programme, "_COMPILED_ROWS", compiled_rows)
    monkeypatch.setattr(programme, "_FEWEST_ROWS_TO_SAVE", 0)
    monkeypatch.setattr(Scheduler, "look_for_tours", lambda *_: None)
    document = prize_trip(2, shape)
    result = solve(Problem.from_dict(document), threads=1, best=3)
    assert result.status == "optimal"
    assert [plan.value for plan in (result, *result.alternatives)] == trip_oracle.best(document, 3)
    assert any(splits)
