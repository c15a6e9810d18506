"""The route kernel where enumeration cannot follow: its totals, its stores, and its use."""

import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from cases import sample_network

from lexitour import Problem, check, solve
from lexitour.core.network import routes_of_walk
from lexitour.core.run import Run
from lexitour.heuristic import TourSearch, polish
from lexitour.heuristic.routes import building, near, rows
from lexitour.heuristic.routes.memetic import MemeticSearch
from lexitour.model.plans import labelled

TARIFFS = {
    "coach": {"cost": [5, 0.05], "time": [10, 1.0]},
    "train": {"cost": [12, 0.1], "time": [15, 0.5]},
    "plane": {"cost": [40, 0.08], "time": [60, 0.1]},
}


def on_a_map(size, seed=0, **rules):
    random = np.random.default_rng(seed)
    prizes = dict(enumerate(random.integers(1, 100, size).tolist()))
    fields = {
        "cities": [*range(size)],
        "coordinates": random.integers(0, 1000, (size, 2)),
        "metric": "euclidean",
        "tariffs": TARIFFS,
        "city_quantities": {"prize": prizes},
        "mode_rule": "free",
    }
    return Problem(**fields | rules)


def by_legs(size, modes=3, **rules):
    """One-way amounts, with some legs missing and some by two ways."""
    random = np.random.default_rng(1)
    legs = [
        [a, b, mode, int(random.integers(1, 100)), {"time": int(random.integers(1, 100))}]
        for a in range(size)
        for b in range(size)
        for mode in range(modes)
        for _ in range(random.integers(3) * (a != b))
    ]
    prizes = dict(enumerate(random.integers(1, 100, size).tolist()))
    fields = {"city_quantities": {"prize": prizes}, "mode_rule": "free"}
    return Problem(legs=legs, cities=[*range(size)], modes=[*range(modes)], **fields | rules)


def searched(problem, effort, seed=0, first=None, slices=1):
    run = Run(whole=False)
    if first is not None:
        run.keep(first)
    search = TourSearch(sample_network(problem), run, seed)
    for _ in range(slices):
        search.advance(effort / slices)
    return run


def verdict_on(problem, walk):
    return check(problem, labelled(problem, routes_of_walk(problem._shape, walk)))


GROUPS = {name: [*range(first, 30, 5)] for first, name in enumerate("ABCDE")}
HOURS = {city: [[40 * city, 40 * city + 300], [2000, 9000]] for city in range(1, 30, 2)}
ORDER = {"groups_before": [["B", "C"], ["D", "C"]], "before": [[5, 10], [9, 4], [14, 0]]}
MIXES = {
    "ring": {"maximize": "prize", "budgets": {"time": 1500}},
    "path": {"maximize": "prize", "budgets": {"time": 2000, "cost": 300}, "start": 3, "end": 7},
    "team": {"start": 0, "salesmen": 3, "max_stops": 12, "budgets": {"time": 2200, "prize": 700}},
    "groups": {"groups": GROUPS, "visits": 12, "within_group": False, "budgets": {"time": 1500}},
    "quotas": {"groups": GROUPS, "visits": 9, "group_visits": {"A": 3}, "minimize": "time"},
    "change": {"mode_rule": "change", "closed": False, "budgets": {"time": 3000}},
    "changes": {"change_costs": [[4, None, 9], [0, 2, 1], [7, 3, None]], "budgets": {"cost": 1500}},
    "fixed": {"required_legs": [[1, 2], [9, 4]], "required_edges": [[5, 6]], "minimize": "time"},
    "bases": {"bases": {0: [0, 2], 1: 1, 2: 0, 3: [0, None]}, "budgets": {"time": 2200}},
    "balance": {"start": 0, "salesmen": [2, 4], "balance": True, "mode_rule": "change"},
    "hours": {"start": 0, "closed": False, "windows": HOURS, "minimize": "time"},
    "shifts": {
        "bases": {0: [0, 3], 5: [1, 2]},
        "windows": HOURS,
        "minimize": "time",
        "balance": True,
    },
    "order": {"start": 0, "salesmen": [1, 3], "groups": GROUPS, "visits": 20, **ORDER},
}


@pytest.mark.parametrize("make", [on_a_map, by_legs])
@pytest.mark.parametrize("mix", MIXES)
def test_the_kernels_totals_are_those_of_the_checker(monkeypatch, make, mix):
    """Of every run's best plan, be it offered or not."""
    problem, ends, anneal = make(30, **MIXES[mix]), [], MemeticSearch._anneal

    def watched(search, annealer):
        ends.append(member := (yield from anneal(search, annealer)))
        return member

    monkeypatch.setattr(MemeticSearch, "_anneal", watched)
    searched(problem, 0.1)
    walks = [member.walk for member in ends if member is not None]
    assert len(walks) >= 3
    for walk in walks:
        verdict = verdict_on(problem, walk)
        assert verdict.violations == ()
        assert verdict.value == pytest.approx(abs(walk.cost), rel=1e-11)


@pytest.mark.parametrize("rule", ["ordered", "distinct"])
def test_modes_as_days(rule):
    problem = by_legs(14, 10, mode_rule=rule, start=0, visits=8, budgets={"time": 250})
    optimum = solve(problem, threads=1, time_limit=None).value
    assert optimum <= searched(problem, 0.3).best_cost <= 1.1 * optimum


@pytest.mark.parametrize("mix", ["change", "fixed", "quotas"])
def test_costs_without_geometry(mix):
    """Insertion alone stays far from the first two optima."""
    problem = by_legs(30, **MIXES[mix])
    optimum = solve(problem, threads=1, time_limit=None).value
    assert optimum <= searched(problem, 0.3).best_cost <= 1.05 * optimum


@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "haversine", "ATT", "MAX_2D"])
def test_distances_need_no_table(monkeypatch, metric):
    points = np.random.default_rng(0).uniform(-60, 60, (14, 2))
    problem = on_a_map(14, coordinates=points, metric=metric, maximize="prize", start=0)
    length = solve(problem.replace(maximize=None, minimize="distance", visits=14), threads=1).value
    problem = problem.replace(budgets={"distance": 0.5001 * length})
    tabled = searched(problem, 0.05).best_cost
    monkeypatch.setattr(building, "_MOST_TABLED", 0)
    monkeypatch.setattr(near, "_MOST_PAIRED", 0)
    assert searched(problem, 0.05).best_cost == tabled < 0


def test_legs_need_no_table_of_pairs(monkeypatch):
    problem = by_legs(10, budgets={"time": 300})
    monkeypatch.setattr(rows, "_MOST_PAIRS", 0)
    assert searched(problem, 0.1).best_cost == solve(problem, threads=1).value


def test_many_points_get_a_plan_in_little_memory():
    problem = on_a_map(10_000, budgets={"time": 174_000})
    searched(on_a_map(9, budgets={"time": 9000}), 0.01)  # to load the kernels
    tracemalloc.start()
    try:
        run = searched(problem, 1.0)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert verdict_on(problem, run.walks[0]).ok
    assert peak < 10_000**2 / 2


def test_one_seed_gives_one_course_however_it_is_sliced():
    problem = on_a_map(60, **MIXES["ring"])
    runs = (searched(problem, 1 / 16, seed, slices=n) for seed, n in ((1, 1), (1, 64), (2, 1)))
    whole, sliced, other = ([cost for _, cost, _ in run.history] for run in runs)
    assert whole == sliced != other


def test_it_goes_on_from_a_walk_that_the_run_holds():
    problem = on_a_map(600, budgets={"time": 22_000})
    good = searched(problem, 0.5).walks[0]
    quicker = np.where(np.arange(600) < 2, 1, good.modes)
    spoilt = sample_network(problem).walk(good.nodes, quicker)
    alone, helped = (searched(problem, 0.06, 5, first).best_cost for first in (None, spoilt))
    assert helped < spoilt.cost < alone


def test_threads_share_a_search():
    problem = on_a_map(40, **MIXES["groups"])
    optimum = solve(problem, threads=1, time_limit=None).value
    result = solve(problem, method="heuristic", threads=2, time_limit=None, target=1.02 * optimum)
    assert result.stopped_by == "target"


@pytest.mark.parametrize("seed", range(3))
def test_polish_finds_the_cheapest_way_round_the_same_prizes(seed):
    problem = on_a_map(9, seed, maximize="prize", start=0)
    network = sample_network(problem)
    walk = network.walk(np.arange(9), np.full(9, 2))
    polished = polish(network, walk, seed)
    assert polished.cost == walk.cost
    assert polished.price == pytest.approx(solve(on_a_map(9, seed, start=0), threads=1).cost)


def test_polish_keeps_the_value_and_the_budgets():
    problem = by_legs(25, maximize="prize", start=0, budgets={"time": 150})
    walk = searched(problem, 0.01).walks[0]
    polished = polish(sample_network(problem), walk, 0)
    assert verdict_on(problem, polished).ok
    assert polished.cost <= walk.cost
    assert polished.price <= walk.price


def test_other_problems_never_import_it():
    program = (
        "import sys, lexitour\n"
        "lexitour.solve(lexitour.generate('uniform', 9, 3, 5), method='heuristic', threads=1)\n"
        "print('lexitour.heuristic' in sys.modules, 'lexitour.heuristic.routes' in sys.modules)"
    )
    answer = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
    assert answer.stdout.split() == [b"True", b"False"]
