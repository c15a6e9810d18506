"""PyVRP with its own settings, on tours from bases with capacities, windows and stays."""

import math
import time

import numpy as np
import pyvrp

import lexitour
from benchmarks.records import Job
from benchmarks.solvers import Answer, cost_stack
from lexitour.model.shape import Base

FINE = 100_000  # PyVRP takes whole numbers, and the fractional instances have five decimals


def solve(problem: lexitour.Problem, job: Job) -> Answer:
    shape, costs = problem._shape, cost_stack(problem)[0]
    bases = shape.bases or (Base(shape.start, 1, 1),)
    clients = [city for city in range(shape.city_count) if city not in shape.homes]
    scale = 1 if problem._costs.whole and (shape.clock is None or shape.clock.whole) else FINE
    target = -math.inf if job.target is None else scale * job.target
    started = time.perf_counter()
    result = pyvrp.solve(
        _model(problem, costs, bases, clients, scale),
        lambda cost: cost <= target or time.perf_counter() >= started + job.limit,
        seed=job.seed,
        collect_stats=False,
    )
    answer = Answer(time.perf_counter() - started)
    # It cannot be told a least number of tours, and a plan with too few is none.
    if result.is_feasible() and result.best.num_routes() >= shape.fewest_tours:
        answer.plan = [
            [
                problem.cities[bases[route.start_depot()].city],
                *(problem.cities[clients[stop.idx]] for stop in route if stop.is_client()),
            ]
            for route in result.best.routes()
        ]
        answer.status, answer.cost = "feasible", lexitour.check(problem, answer.plan).value
    return answer


def _model(
    problem: lexitour.Problem,
    costs: np.ndarray,
    bases: tuple[Base, ...],
    clients: list[int],
    scale: int,
) -> pyvrp.ProblemData:
    shape, clock = problem._shape, problem._shape.clock
    cities = np.arange(shape.city_count)

    def whole(values: np.ndarray) -> np.ndarray:
        return np.rint(scale * np.nan_to_num(values, posinf=0)).astype(np.int64)

    def hours(city: int) -> dict[str, int]:
        if clock is None:
            return {}
        ends = whole(np.array([clock.earliest[city], clock.latest[city]])).tolist()
        return dict(zip(("tw_early", "tw_late"), ends, strict=True))

    def client(city: int) -> pyvrp.Client:
        loads = [int(shape.amounts[name].on_cities[city]) for name in problem.budgets]
        stay = 0 if clock is None else round(scale * clock.stays[city])
        return pyvrp.Client(city, delivery=loads, service_duration=stay, **hours(city))

    durations = (
        0 * whole(costs) if clock is None else clock.durations.lookup(cities[:, None], cities, 0)
    )
    capacity = [int(most) for most in problem.budgets.values()]
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in cities],  # only the matrices count
        clients=[*map(client, clients)],
        depots=[pyvrp.Depot(base.city, **hours(base.city)) for base in bases],
        vehicle_types=[
            pyvrp.VehicleType(base.high, capacity, depot, depot, **hours(base.city))
            for depot, base in enumerate(bases)
        ],
        distance_matrices=[whole(costs)],
        duration_matrices=[whole(durations)],
    )
