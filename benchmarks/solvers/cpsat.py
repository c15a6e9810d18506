"""CP-SAT: one circuit constraint over parallel arcs; a self-loop skips a city."""

import threading
import time
from collections import defaultdict

import numpy as np
from ortools.sat.python import cp_model

import lexitour
from benchmarks.records import Job
from benchmarks.solvers import Answer, cost_stack, greedy_timetable, plan_of, usable_legs
from lexitour.model.shape import NONE, Shape

Arcs = list[tuple[int, int, int, cp_model.IntVar]]  # mode, from, to, whether it is used


def solve(problem: lexitour.Problem, job: Job) -> Answer:
    costs, shape = cost_stack(problem), problem._shape
    started = time.perf_counter()
    model, legs = cp_model.CpModel(), usable_legs(problem, costs)
    used = [model.new_bool_var("") for _ in legs]
    arcs = [(*leg, x) for leg, x in zip(legs.tolist(), used, strict=True)]
    visited = [model.new_bool_var("") for _ in problem.cities]
    _add_tours(model, shape, arcs, visited)
    _add_visits(model, shape, visited)
    if shape.mode_rule == "change":
        _add_change(model, shape, arcs, visited)
    if shape.mode_rule == "ordered":
        _add_timetable(model, arcs)
        if (hint := greedy_timetable(legs, costs, shape.start)) is not None:
            for x, value in zip(used + visited, hint.tolist() + [True] * len(visited), strict=True):
                model.add_hint(x, value)
    if shape.capacity < shape.city_count:
        _add_max_stops(model, shape, arcs)
    fares = costs[tuple(legs.T)].astype(int).tolist()
    model.minimize(cp_model.LinearExpr.weighted_sum(used, fares))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = job.threads
    solver.parameters.linearization_level = 2
    if shape.mode_rule == "ordered":  # on these models presolve alone outlasts the limit
        solver.parameters.cp_model_presolve = False
        solver.parameters.cp_model_probing_level = solver.parameters.symmetry_level = 0
    status = solve_for(solver, model, started + job.limit - time.perf_counter())
    answer = Answer(time.perf_counter() - started, status, bound=solver.best_objective_bound)
    if status in ("optimal", "feasible"):
        answer.cost = round(solver.objective_value)
        answer.plan = plan_of(problem, legs[[solver.boolean_value(x) for x in used]])
    return answer


def solve_for(solver: cp_model.CpSolver, model: cp_model.CpModel, seconds: float) -> str:
    """Stopped from outside: under its own time limit CP-SAT may give up long before it."""
    seconds = max(seconds, 0.01)
    solver.parameters.max_time_in_seconds = 2 * seconds + 10
    timer = threading.Timer(seconds, solver.stop_search)
    timer.start()
    try:
        return solver.status_name(solver.solve(model)).lower()
    finally:
        timer.cancel()


def _add_tours(model: cp_model.CpModel, shape: Shape, arcs: Arcs, visited: list) -> None:
    links = [(i, j, x) for _, i, j, x in arcs]
    links += [(i, i, ~y) for i, y in enumerate(visited) if i != shape.start]
    if shape.end != NONE:
        links.append((shape.end, shape.start, True))
    if shape.salesmen == 1:
        model.add_circuit(links)
        return
    depot_first = {shape.start: 0, 0: shape.start}
    model.add_multiple_circuit(
        [(depot_first.get(i, i), depot_first.get(j, j), x) for i, j, x in links]
    )
    model.add(sum(x for _, i, _, x in arcs if i == shape.start) == shape.salesmen)


def _add_visits(model: cp_model.CpModel, shape: Shape, visited: list) -> None:
    model.add_linear_constraint(sum(visited), shape.visits_low, shape.visits_high)
    for city in {shape.start, shape.end} - {NONE}:
        model.add(visited[city] == 1)
    for group, (low, high) in enumerate(zip(shape.group_low, shape.group_high, strict=True)):
        members = [visited[i] for i in np.flatnonzero(shape.group_of == group)]
        if low == 1 and high >= len(members):
            model.add_bool_or(members)
        else:
            model.add_linear_constraint(sum(members), int(low), int(high))


def _add_change(model: cp_model.CpModel, shape: Shape, arcs: Arcs, visited: list) -> None:
    touching = defaultdict(list)
    for mode, i, j, x in arcs:
        touching[i, mode].append(x)
        touching[j, mode].append(x)
    for (city, _), xs in touching.items():
        if city != shape.start:
            model.add_at_most_one([*xs, ~visited[city]])


def _add_timetable(model: cp_model.CpModel, arcs: Arcs) -> None:
    """Who lands in a city on one day leaves it on the next."""
    days = max(day for day, *_ in arcs) + 1
    landing, leaving = defaultdict(list), defaultdict(list)
    for day, i, j, x in arcs:
        leaving[i, day].append(x)
        landing[j, (day + 1) % days].append(x)
    for stop in sorted(landing.keys() | leaving.keys()):
        model.add(cp_model.LinearExpr.sum(landing[stop]) == cp_model.LinearExpr.sum(leaving[stop]))


def _add_max_stops(model: cp_model.CpModel, shape: Shape, arcs: Arcs) -> None:
    """Number the stops along each tour, as OR-Tools' routing samples do for a load."""
    stop = [model.new_int_var(1, shape.capacity, "") for _ in range(shape.city_count)]
    for _, i, j, x in arcs:
        if shape.start not in (i, j):
            model.add(stop[j] >= stop[i] + 1).only_enforce_if(x)
