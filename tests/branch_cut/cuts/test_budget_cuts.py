"""Multistars, rounded demands and connectivity cuts cut off their point, and never a plan."""

import math

import numpy as np
import pytest
import small_trips

from lexitour.branch_cut.cuts import separator

FAMILIES = ("separate_multistars", "separate_demands", "separate_connectivity")


def cuts_hold(monkeypatch, family, document, quantity):
    """Separate mixtures of plans, lawful or not, under a median budget. Gives the count of cuts."""
    for other in {*FAMILIES, "separate_nodes", "separate_groups", "separate_capacity"} - {family}:
        monkeypatch.setattr(separator, other, lambda *_: 0)
    plans = small_trips.plans(document)
    amounts, prizes = (
        np.array(
            [join(small_trips.amount(document, name, tour) for tour in plan) for plan in plans]
        )
        for name, join in ((quantity, max), ("prize", sum))
    )
    budget = int(np.quantile(amounts, 0.3))
    goal, is_wanted, cutoff = {}, amounts <= budget, math.inf
    if family == "separate_connectivity":
        cutoff = -int(np.quantile(prizes[is_wanted], 0.8))
        goal, is_wanted = {"maximize": "prize"}, is_wanted & (-prizes <= cutoff)
    relaxation = small_trips.relaxation_of(document | goal | {"budgets": {quantity: budget}})
    vectors = small_trips.vectors(relaxation, plans)
    assert not np.isnan(vectors[amounts <= budget]).any()
    wanted, vectors = vectors[is_wanted], vectors[~np.isnan(vectors[:, 0])]
    finder = separator.Separator(relaxation.graph, lambda: False, blossoms=False)
    return small_trips.cuts_of_mixtures(relaxation, finder, vectors, wanted, cutoff)


@pytest.mark.parametrize(("modes", "skew"), [(1, 0), (2, 9)])
@pytest.mark.parametrize("shape", ["tour", "path", "salesmen"])
def test_multistars(monkeypatch, shape, modes, skew):
    trips = (small_trips.trip(seed, shape, modes, skew) for seed in range(3))
    assert sum(cuts_hold(monkeypatch, "separate_multistars", trip, "time") for trip in trips) > 10


@pytest.mark.parametrize("shape", ["salesmen", "three-salesmen"])
def test_rounded_demands(monkeypatch, shape):
    trips = [small_trips.trip(seed, shape, skew=3) for seed in range(4)]
    for trip in trips[2:]:  # so that stays count for more than legs, but not for all
        trip["city_quantities"]["time"] = {city: 40 + 9 * city for city in trip["cities"]}
    counts = [
        cuts_hold(monkeypatch, "separate_demands", trip, quantity)
        for trip, quantity in zip(trips, ("prize", "prize", "time", "time"), strict=True)
    ]
    assert min(sum(counts[:2]), sum(counts[2:])) > 10


@pytest.mark.parametrize("shape", ["tour", "path", "salesmen"])
def test_connectivity_cuts(monkeypatch, shape):
    trips = (small_trips.trip(seed, shape) for seed in range(3))
    assert sum(cuts_hold(monkeypatch, "separate_connectivity", trip, "time") for trip in trips) > 10
