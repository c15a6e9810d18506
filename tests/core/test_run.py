import math

import numpy as np

from lexitour.core.network import Walk
from lexitour.core.run import Run


def walk(cost, *nodes):
    return Walk(np.array(nodes, np.int32), np.zeros(len(nodes), np.int32), cost)


def test_the_trial_value_follows_the_one_best_plan():
    run = Run(whole=True)
    for cost in (9, 7, 8, 5):
        run.keep(walk(cost, 0, 1, cost))
    assert ([kept.cost for kept in run.walks], run.trial_value, run.cutoff) == ([5], 5, 4)


def test_a_turned_ring_is_the_same_plan_and_a_reversed_one_is_not():
    run = Run(whole=True, best=3)
    kept = [run.keep(walk(1, *nodes)) for nodes in ((0, 1, 2), (1, 2, 0), (2, 1, 0))]
    assert kept == [True, False, True]
    assert run.trial_value == math.inf


def test_a_bound_proves_whole_costs_from_within_one():
    for whole, bound, proven in ((True, 4.0, False), (True, 4.01, True), (False, 4.99999, False)):
        run = Run(whole=whole)
        run.keep(walk(5, 0, 1))
        run.raise_bound(bound)
        assert run.is_proven == proven


def test_time_is_held_back_for_a_result_and_up_to_half_for_its_alternatives():
    run = Run(
        whole=True, time_limit=1000, best=9, seconds_for_result=100, seconds_per_alternative=200
    )
    left = [run.seconds_left]
    for city in range(5):
        run.keep(Walk(np.array([city], np.int32), np.zeros(0, np.int32), -city))
        left.append(run.seconds_left)
    assert [round(seconds, -2) for seconds in left] == [900, 900, 700, 500, 400, 400]
