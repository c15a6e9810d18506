"""Edge assembly: every child is a tour of the stated cost, and the search reaches known optima."""

import numpy as np
import pytest
from cases import sample_network

import lexitour
from lexitour import Problem, check, solve
from lexitour.core.run import Run
from lexitour.heuristic.data.building import build_data
from lexitour.heuristic.data.solution_pool import SolutionPool
from lexitour.heuristic.memetic.eax.crossover import cross_pairs
from lexitour.heuristic.memetic.eax.data import adopt, new_members, new_workspace
from lexitour.heuristic.memetic.eax.quadrants import NEIGHBOURS, with_quadrants
from lexitour.heuristic.memetic.eax.searching import EdgeAssembly, suits

SIZE = 120
RANDOM = np.random.default_rng(0)
SCATTERED = RANDOM.random((SIZE, 2))
CLUSTERED = SCATTERED + 100 * RANDOM.random((4, 2))[np.arange(SIZE) % 4]
NOISE = RANDOM.normal(size=(SIZE, SIZE))
SIGNED = NOISE + NOISE.T


def finished(steps):
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def pool_of(problem):
    network = sample_network(problem)
    return SolutionPool(network, Run(whole=False), finished(build_data(network)))


def distances(points):
    return np.linalg.norm(points[:, None] - points, axis=2)


@pytest.mark.parametrize("in_blocks", [False, True])
@pytest.mark.parametrize("costs", [distances(SCATTERED), distances(CLUSTERED), SIGNED])
def test_members_stay_tours_of_their_stated_costs(costs, in_blocks):
    data, random = pool_of(Problem(costs=costs)).data, np.random.default_rng(1)
    members, space = new_members(8, SIZE), new_workspace(SIZE, 1)
    for member in range(8):
        adopt(data, members, member, random.permutation(SIZE).astype(np.int32))
    at_first = members.costs.copy()
    for _ in range(40):
        cross_pairs(data, members, space, random.permutation(8), 0, in_blocks, 1 << 60)
        for member, order in enumerate(members.order):
            ring, sides = data.places["node"][order], (np.roll(order, 1), np.roll(order, -1))
            assert sorted(ring) == [*range(SIZE)]
            assert members.costs[member] == pytest.approx(costs[ring, np.roll(ring, 1)].sum())
            assert (np.sort(members.links[member, order]) == np.sort(np.column_stack(sides))).all()
            assert (
                members.neighbours[:, 2 * member : 2 * member + 2] == members.links[member]
            ).all()
    assert (members.costs < at_first).all()


def test_each_cluster_has_a_neighbour_in_another():
    data = pool_of(Problem(coordinates=CLUSTERED, metric="euclidean")).data
    cluster = data.places["node"] % 4

    def that_lead_out(near):
        return set(cluster[(cluster[near[0, :, :NEIGHBOURS]] != cluster[:, None]).any(axis=1)])

    assert that_lead_out(finished(with_quadrants(data)).near) == {0, 1, 2, 3}
    assert that_lead_out(data.near) == set()


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ({}, True),
        ({"start": 3}, True),
        ({"costs": np.where(SIGNED > 1, np.inf, SIGNED)}, True),
        ({"costs": np.where(SIGNED > -1, np.inf, SIGNED)}, False),
        ({"costs": NOISE}, False),
        ({"costs": [SIGNED] * 3}, False),
        ({"closed": False}, False),
        ({"visits": SIZE - 1}, False),
        ({"start": 0, "salesmen": 2}, False),
        ({"required_legs": [[0, 1]]}, False),
    ],
)
def test_takes_only_the_symmetric_tsp(rules, expected):
    assert suits(pool_of(Problem(**{"costs": SIGNED} | rules))) is expected


def test_takes_a_map_on_which_some_near_lists_are_not_full():
    pool = pool_of(Problem(coordinates=[[x, 0] for x in range(1600)], metric="euclidean"))
    assert (pool.data.near < 0).any()
    assert suits(pool)


@pytest.mark.parametrize("copies", [1, 3])
def test_finds_the_best_tour_of_a_grid_by_itself(copies):
    """Also where several cities share each point."""
    cells = RANDOM.permutation(np.indices((12, 12)).reshape(2, -1).T.repeat(copies, axis=0))
    pool = pool_of(Problem(coordinates=cells, metric="manhattan", start=5))
    search = EdgeAssembly(pool)
    steps, work = search.search(np.random.default_rng(0)), 0
    while search.best > 144 and work < 1e9:
        work += next(steps)
    assert search.best == pool.run.best_cost == 144


@pytest.mark.parametrize(
    ("name", "optimum", "threads"),
    [("att532", 27686, 1), ("fl417", 11861, 1), ("pr439", 107217, 2)],
)
def test_published_optima(shared, name, optimum, threads):
    problem = lexitour.read(shared / "data" / "tsp" / f"{name}.tsp")
    result = solve(problem, method="heuristic", threads=threads, target=optimum, time_limit=None)
    assert result.cost == check(problem, result).cost == optimum
