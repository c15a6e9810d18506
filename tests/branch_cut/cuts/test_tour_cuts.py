"""Cuts for teams, clocks and order cut off their point, and never a lawful plan."""

import itertools
import random
from collections import Counter

import numpy as np
import pytest
import small_trips
import trip_oracle

from lexitour.branch_cut.cuts.rows import KINDS

SHAPES = {
    "tour": {"start": 0, "visits": 6},
    "some-cities": {"start": 0, "visits": [4, 6], "required": [2, 4]},
    "path": {"start": 0, "closed": False, "visits": [5, 6], "required": [3]},
    "salesmen": {"start": 0, "salesmen": [1, 2], "visits": [5, 6], "required": [2, 4]},
    "bases": {"bases": {0: [0, 2], 1: [0, 1]}, "visits": [5, 6], "required": [3]},
}


def trip(seed, shape):
    """With a second mode on some legs only, which keeps the plans few."""
    document = small_trips.trip(seed, "tour", modes=2, skew=9)
    dice = random.Random(seed)
    for tail, head in itertools.product(range(small_trips.SIZE), repeat=2):
        if dice.random() < 0.8:
            document["costs"][1][tail][head] = None
    del document["start"]
    return document | SHAPES[shape]


def kinds_that_hold(document, rules, is_lawful, cutoff=None):
    """Separate mixtures of plans, lawful or not. Gives the count of cuts by kind."""
    plans = small_trips.plans(document)
    lawful = np.array([is_lawful(plan) for plan in plans])
    plans += [swapped for plan in plans[::7] if (swapped := with_bases_swapped(plan))]
    relaxation = small_trips.relaxation_of(document | rules)
    if cutoff is not None:
        relaxation.limits.tighten(cutoff)
    vectors = small_trips.vectors(relaxation, plans)
    vectors[:, relaxation.graph.bases] = 1
    wanted = vectors[: len(lawful)][lawful]
    assert len(wanted)
    assert not np.isnan(wanted).any()
    vectors = vectors[~np.isnan(vectors).any(axis=1)]
    small_trips.cuts_of_mixtures(relaxation, relaxation._separator, vectors, wanted)
    return Counter(dict(zip(KINDS, relaxation.programme.added.tolist(), strict=True)))


def with_bases_swapped(plan):
    """Two tours from different bases as one cycle through both."""
    if len(plan) == 2 and plan[0][0][0] != plan[1][0][0]:
        return [tuple([*one, *other] for one, other in zip(*plan, strict=True))]
    return None


@pytest.mark.parametrize("shape", SHAPES)
def test_precedence_cuts(shape):
    def keeps(plan):
        places = ({city: at for at, city in enumerate(cities)} for cities, _ in plan)
        return all(at[a] < at[b] for at in places for a, b in pairs if a in at and b in at)

    kinds = Counter()
    for seed, pairs in enumerate([[[2, 3], [3, 5]], [[5, 4], [4, 2], [0, 3]], [[5, 1], [3, 4]]]):
        kinds += kinds_that_hold(trip(seed, shape), {"before": pairs}, keeps)
    assert kinds["precedence"] > 10
    assert (kinds["path elimination"] > 0) == (shape == "bases")


@pytest.mark.parametrize("shape", SHAPES)
def test_late_paths(shape):
    def keeps(plan):
        for tour in plan:
            times = document["quantities"]["time"]
            legs = [{"time": times[mode][a][b]} for a, b, mode in small_trips.legs_of(tour)]
            if trip_oracle._duration(document | rules, tour[0], legs) is None:
                return False
        return True

    kinds, rules = Counter(), {"windows": {2: [[10, 40], [70, 90]], 3: [30, 100], 5: [0, 75]}}
    for seed in range(3):
        document = trip(seed, shape)
        kinds += kinds_that_hold(document, rules, keeps)
    assert kinds["infeasible path"] > 10


@pytest.mark.parametrize("falls", [False, True], ids=["budget", "balance"])
@pytest.mark.parametrize("shape", ["salesmen", "bases"])
def test_tours_that_take_too_much(shape, falls):
    def longest(plan):
        return max(small_trips.amount(document, "time", tour) for tour in plan)

    kinds = Counter()
    for seed in range(3):
        document = trip(seed, shape)
        most = int(np.quantile([longest(plan) for plan in small_trips.plans(document)], 0.2))
        rules = {"minimize": "time", "balance": True} if falls else {"budgets": {"time": most}}
        cutoff = most if falls else None
        kinds += kinds_that_hold(document, rules, lambda plan: longest(plan) <= most, cutoff)  # noqa: B023
    assert min(kinds["infeasible path"], kinds["multistar"]) > 10
