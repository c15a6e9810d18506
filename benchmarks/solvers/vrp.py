"""PyVRP on a generalized TSP: one vehicle, and each group a set of mutually exclusive clients.

PyVRP needs a depot, so each city of the smallest group is that in turn, for slices of time that
double, each going on from its own best tour. With a one-city group there is a single run.
"""

import itertools
import time

import numpy as np
import pyvrp

import lexitour
from benchmarks.records import Job
from benchmarks.solvers import Answer, cost_stack

FIRST_SLICE = 0.02


def solve(problem: lexitour.Problem, job: Job) -> Answer:
    matrix = np.nan_to_num(cost_stack(problem)[0], posinf=0).astype(np.int64)
    group_of = problem._shape.group_of
    groups = sorted((np.flatnonzero(group_of == g) for g in range(group_of.max() + 1)), key=len)
    depots, clients = groups[0].tolist(), np.concatenate(groups[1:]).tolist()
    answer, solutions, started = Answer(0.0), {}, time.perf_counter()
    models = {depot: _model(matrix, depot, groups[1:]) for depot in depots}
    for turn, depot in enumerate(itertools.cycle(depots)):
        share = FIRST_SLICE * 2 ** (turn // len(depots)) if len(depots) > 1 else job.limit
        until = min(time.perf_counter() + share, started + job.limit)
        result = pyvrp.solve(
            models[depot],
            lambda cost, until=until: cost <= job.target or time.perf_counter() >= until,
            seed=1000 * job.seed + turn,
            collect_stats=False,
            initial_solution=solutions.get(depot),
        )
        answer.seconds, solutions[depot] = time.perf_counter() - started, result.best
        if result.is_feasible() and (answer.cost is None or result.cost() < answer.cost):
            stops = [clients[stop.idx] for stop in result.best.routes()[0] if stop.is_client()]
            answer.status, answer.cost = "feasible", result.cost()
            answer.plan = [problem.cities[city] for city in (depot, *stops)]
        if answer.seconds >= job.limit or result.cost() <= job.target:
            break
    return answer


def _model(matrix: np.ndarray, depot: int, groups: list[np.ndarray]) -> pyvrp.ProblemData:
    clients, exclusive = [], []
    for group, cities in enumerate(groups):
        exclusive.append(pyvrp.ClientGroup(list(range(len(clients), len(clients) + len(cities)))))
        clients += [pyvrp.Client(city, required=False, group=group) for city in cities.tolist()]
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in matrix],  # only the matrix counts
        clients=clients,
        depots=[pyvrp.Depot(depot)],
        vehicle_types=[pyvrp.VehicleType(num_available=1)],
        distance_matrices=[matrix],
        duration_matrices=[np.zeros_like(matrix)],
        groups=exclusive,
    )
