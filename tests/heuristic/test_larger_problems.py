"""The heuristic against optima that are published, proven by another solver, or planted."""

import csv
import gc
import math

import cases
import numpy as np
import pytest

import lexitour
from lexitour import Problem, check, solve


def reach(problem, target, **options):
    """The search must get there before its stopping criterion ends it."""
    options = {"threads": 1, "time_limit": None} | options
    result = solve(problem, method="heuristic", target=target, **options)
    assert result.stopped_by == "target"
    assert check(problem, result).ok
    return result


def grid(side, *, uphill=0):
    """Shuffled cities on a square grid, with legs to their four neighbours only."""
    cities = np.random.default_rng(side).permutation(side * side).reshape(side, side)
    pairs = [(cities[1:], cities[:-1]), (cities[:, 1:], cities[:, :-1])]
    pairs = [pair for one, other in pairs for pair in zip(one.flat, other.flat, strict=True)]
    ups = [[int(a), int(b), 0, 10 + uphill] for a, b in pairs]
    return ups + [[b, a, 0, 10 - uphill] for a, b, _, _ in ups]


@pytest.mark.parametrize(
    ("path", "optimum"),
    [
        ("gtsplib/39rat195.gtsp", 854),
        ("gtsplib/35ftv170.gtsp", 1205),
        ("gtsplib/41gr202.gtsp", 23301),
        ("gtsplib/89pcb442.gtsp", 21657),
        ("gtsplib/65rbg323.gtsp", 471),
        ("atsp/ftv70.atsp", 1950),
        ("tsp/berlin52.tsp", 7542),
    ],
)
def test_published_optima(shared, path, optimum):
    assert reach(lexitour.read(shared / "data" / path), optimum).cost == optimum


@pytest.mark.parametrize("name", ["uniform-40-5-20-s1", "ties-60-10-32-s1", "road-40-5-20-s2"])
def test_the_benchmark_families(name):
    assert reach(cases.generated(name), cases.OPTIMA[name]).cost == cases.OPTIMA[name]


@pytest.mark.parametrize("threads", [2, 5])
def test_threads_share_one_search(threads):
    cells = np.random.default_rng(1).permutation(np.indices((12, 12)).reshape(2, -1).T)
    assert reach(Problem(coordinates=cells, metric="manhattan"), 144, threads=threads).cost == 144
    assert reach(Problem(legs=grid(12)), 1e9, threads=threads).cost == 1440


def test_real_fares_by_day(shared):
    with (shared / "data" / "flights" / "flights-20.csv").open(newline="") as file:
        legs = [[a, b, int(day), int(fare)] for a, b, day, fare in list(csv.reader(file))[1:]]
    assert reach(Problem(legs=legs, mode_rule="ordered", start="KTM"), 6053).cost == 6053


def test_a_cheap_tour_planted_among_random_costs():
    random = np.random.default_rng(1)
    costs, tour = random.integers(2, 1000, (3, 300, 300)), random.permutation(300)[:200]
    costs[np.arange(200) % 2, tour, np.roll(tour, -1)] = 1
    assert reach(Problem(costs, visits=200), 200).cost == 200


def test_more_points_than_get_a_table_of_costs():
    angles = np.random.default_rng(1).permutation(2000) * math.tau / 2000
    circle = Problem(
        coordinates=np.column_stack((np.cos(angles), np.sin(angles))), metric="euclidean"
    )
    assert reach(circle, math.tau).cost == pytest.approx(4000 * math.sin(math.pi / 2000))


@pytest.mark.parametrize(("side", "uphill"), [(6, 0), (20, 0), (20, 3), (40, 0), (150, 3)])
def test_a_tour_of_a_grid_whose_other_legs_are_missing(side, uphill):
    assert reach(Problem(legs=grid(side, uphill=uphill)), 1e9).cost == 10 * side * side


def test_missing_legs_in_a_matrix():
    costs = np.full((400, 400), np.inf)
    for tail, head, _, cost in grid(20):
        costs[tail, head] = -cost
    assert reach(Problem(costs), 0).cost == -4000


@pytest.mark.parametrize(
    ("rules", "legs"),
    [
        ({"closed": False}, 399),
        ({"visits": 200}, 200),
        ({"start": 0, "salesmen": 2, "visits": 99}, 100),
    ],
)
def test_further_rules_on_a_grid(rules, legs):
    assert reach(Problem(legs=grid(20), **rules), 1e9).cost == 10 * legs


def test_a_tour_hidden_among_a_few_one_way_legs():
    random = np.random.default_rng(1)
    tour = random.permutation(500)
    pairs = np.column_stack(
        (np.tile(tour, 3), [*np.roll(tour, -1), *random.integers(500, size=1000)])
    )
    legs = [[a, b, 0, 1] for a, b in np.unique(pairs, axis=0).tolist() if a != b]
    assert reach(Problem(legs=legs), 1e9).cost == 500


@pytest.mark.parametrize(("closed", "cost"), [(True, 21_000), (False, 20_999)])
def test_a_map_of_many_patches(closed, cost):
    ring = np.random.default_rng(1).permutation(21_000)
    steps = [(ring, np.roll(ring, -step), 0 * ring, 0 * ring + step) for step in (1, 2)]
    legs = np.concatenate([np.column_stack(columns) for columns in steps]).tolist()
    assert reach(Problem(legs=legs, closed=closed), cost).cost == cost
    assert gc.isenabled()  # it is paused while so large a result is written


def test_gives_up_where_no_tour_exists():
    odd = Problem(legs=grid(5))  # a tour alternates between the two colours of a chessboard
    result = solve(odd, method="heuristic", threads=1, time_limit=None)
    assert (result.status, result.stopped_by, result.tours) == ("unknown", "finished", ())


def test_ten_runners_up_where_they_are_known():
    """The second modes of a one-way ring cost 1, 2, 4 and so on more, so every sum is a plan."""
    legs = [[a, (a + 1) % 30, mode, 5 + mode * 2**a] for a in range(30) for mode in (0, 1)]
    result = solve(Problem(legs=legs, mode_rule="free"), method="heuristic", best=11, threads=1)
    assert [plan.cost for plan in result.alternatives] == [*range(151, 161)]
