"""The vehicle routing case, against enumeration, the checker and published optima."""

import numpy as np
import pytest
import trip_oracle
from cases import sample_network

import lexitour
from lexitour import Problem, solve
from lexitour.core.run import Run
from lexitour.heuristic import TourSearch
from lexitour.heuristic.routes.fleet import building, styles
from lexitour.heuristic.routes.fleet.searching import FleetSearch


def customers(size, seed, *, on_a_map=False):
    """A document with a random mix of all that a fleet may have."""
    random = np.random.default_rng(seed)

    def amounts(most):
        return dict(enumerate(random.integers(1, most, size).tolist()))

    document = {"cities": [*range(size)], "budgets": {}}
    document["city_quantities"] = {name: amounts(9) for name in ("load", "bulk", "time", "cost")}
    if on_a_map:
        document |= {
            "coordinates": random.uniform(0, 40, (size, 2)).tolist(),
            "metric": "euclidean",
        }
        document["tariffs"] = {"van": {"cost": [2, 0.7], "time": [1, 0.9]}}
    else:
        costs, times = random.integers((-5, 1), 40, (size, size, 2)).T.tolist()
        costs[3][4] = costs[4][2] = None
        document |= {"costs": costs, "quantities": {"time": times}}
    few = size // 3
    document |= [
        {"start": 1, "salesmen": few},
        {"start": 0, "salesmen": [1, None]},
        {"bases": {0: [0, few], 2: [1, few]}},
        {"bases": {0: 0, 1: [0, 1], 5: [0, None]}},
    ][random.integers(4)]
    for name, most in (("load", 29), ("bulk", 27), ("time", 200), ("cost", 150)):
        if random.integers(2):
            document["budgets"][name] = most
    if random.integers(2):
        opens = random.integers(0, 90, size).tolist()
        document["windows"] = {city: [at, at + 60] for city, at in enumerate(opens) if city > 2}
        document["windows"] |= {0: [5, 300], 5: [20, 250]}
        document["minimize"] = str(random.choice(["cost", "time"]))
    return document | {"balance": bool(random.integers(2))}


@pytest.fixture
def members(monkeypatch):
    """The best plan of every run of a fleet, be it offered or not."""
    found, anneal = [], FleetSearch._anneal

    def watched(search, annealer):
        if member := (yield from anneal(search, annealer)):
            found.append(member.walk)
        return member

    monkeypatch.setattr(FleetSearch, "_anneal", watched)
    return found


def searched(problem, effort, seed=0, best=1):
    run = Run(whole=False, best=best)
    TourSearch(sample_network(problem), run, seed).advance(effort)
    return run


@pytest.mark.parametrize("seed", range(24))
def test_finds_the_oracles_optimum(monkeypatch, members, seed):
    monkeypatch.setattr(building, "TINY", 0)
    document = customers(6, seed, on_a_map=False)
    found = [walk.cost for walk in searched(Problem.from_dict(document), 0.02).walks]
    assert found == trip_oracle.best(document, 1)
    assert bool(members) == bool(found)


@pytest.mark.parametrize("seed", range(24))
def test_its_totals_are_those_of_the_checker(monkeypatch, members, seed):
    monkeypatch.setattr(building, "_MOST_TABLED", 600 * (seed % 4 == 1))
    problem = Problem.from_dict(customers(24, seed, on_a_map=seed % 2))
    network = sample_network(problem)
    searched(problem, 0.1)
    assert members
    for walk in members[:: 1 + len(members) // 12]:
        cities = np.split(walk.nodes, np.flatnonzero(network.shape.are_homes(walk.nodes))[1:])
        verdict = lexitour.check(problem, [tour.tolist() for tour in cities])
        assert verdict.violations == ()
        assert verdict.value == pytest.approx(walk.cost, rel=1e-11)


def test_runners_up_come_from_the_general_kernel(monkeypatch, members):
    monkeypatch.setattr(building, "TINY", 0)
    document = customers(6, 1)
    run = searched(Problem.from_dict(document), 0.1, best=4)
    assert members
    assert [walk.cost for walk in run.walks] == trip_oracle.best(document, 4)


def test_balance_leaves_the_smaller_tours_cheap():
    """One far city sets the value. The rest lie on a circle, whose best tour is plain."""
    turns = np.random.default_rng(0).permutation(60) * 2 * np.pi / 60
    points = [*(10 * np.column_stack((np.cos(turns), np.sin(turns)))).tolist(), [5000, 0]]
    start = int(turns.argmin())
    problem = Problem(coordinates=points, metric="euclidean", start=start, salesmen=2, balance=True)
    walk = searched(problem, 0.1).walks[0]
    assert walk.cost == pytest.approx(2 * 4990)
    assert walk.price == pytest.approx(2 * 4990 + 60 * 20 * np.sin(np.pi / 60))


@pytest.mark.parametrize("size", ["LARGE", "HUGE"])
def test_the_searches_for_many_customers_are_as_good_on_few(monkeypatch, size):
    problem = Problem.from_dict(customers(24, 3, on_a_map=True))
    by_population = searched(problem, 0.1).best_cost
    monkeypatch.setattr(styles, size, 0)
    assert searched(problem, 0.1).best_cost <= 1.02 * by_population < np.inf


def test_one_seed_gives_one_course():
    problem = Problem.from_dict(customers(60, 1))
    one, same, other = (
        [cost for _, cost, _ in searched(problem, 0.05, seed).history] for seed in (1, 1, 2)
    )
    assert one == same != other


@pytest.mark.parametrize(
    ("file", "changes", "value"),
    [
        ("cvrp/A-n45-k6.vrp", {"salesmen": 6}, 944),
        ("cvrp/X-n110-k13.vrp", {}, 14971),
        ("tsptw/SolomonPotvinBengio/rc_204.1.txt", {}, 878.645),
    ],
)
def test_reaches_published_optima(shared, file, changes, value):
    problem = lexitour.read(shared / "data" / file, **changes)
    result = solve(problem, method="heuristic", threads=1, time_limit=None, target=value)
    assert result.stopped_by == "target"
