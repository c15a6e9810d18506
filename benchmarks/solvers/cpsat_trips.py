"""CP-SAT on the families of `benchmarks.trips`: one circuit, and a knapsack row per budget."""

import time
from collections import defaultdict

import numpy as np
from ortools.sat.python import cp_model

import lexitour
from benchmarks.records import Job
from benchmarks.solvers import Answer, plan_of
from benchmarks.solvers.cpsat import solve_for
from benchmarks.trips import Document, document

Sum = cp_model.LinearExpr.weighted_sum


def solve(problem: lexitour.Problem, job: Job) -> Answer:
    doc = document(job.instance)
    started = time.perf_counter()
    model, used = _model(doc)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = job.threads
    solver.parameters.linearization_level = 2
    solver.parameters.cp_model_presolve = False
    solver.parameters.cp_model_probing_level = solver.parameters.symmetry_level = 0
    status = solve_for(solver, model, started + job.limit - time.perf_counter())
    sign = -1 if "maximize" in doc else 1
    answer = Answer(time.perf_counter() - started, status, bound=sign * solver.best_objective_bound)
    if status in ("optimal", "feasible"):
        legs = (leg for leg, x in zip(doc["legs"], used, strict=True) if solver.boolean_value(x))
        answer.cost = sign * round(solver.objective_value)
        answer.plan = plan_of(
            problem, np.array([(doc["modes"].index(mode), a, b) for a, b, mode, *_ in legs])
        )
    return answer


def _model(doc: Document) -> tuple[cp_model.CpModel, list[cp_model.IntVar]]:
    model = cp_model.CpModel()
    legs, cities = doc["legs"], doc["cities"]
    used = [model.new_bool_var("") for _ in legs]
    visited = [model.new_bool_var("") for _ in cities]
    by_pair = defaultdict(list)
    for leg, x in zip(legs, used, strict=True):
        by_pair[leg[0], leg[1]].append(x)
    arcs = {pair: xs[0] if len(xs) == 1 else model.new_bool_var("") for pair, xs in by_pair.items()}
    for pair, xs in by_pair.items():
        if len(xs) > 1:
            model.add_exactly_one([*xs, ~arcs[pair]])
    model.add_circuit(
        [(a, b, x) for (a, b), x in arcs.items()] + [(c, c, ~visited[c]) for c in cities]
    )
    model.add_bool_and(visited[c] for c in [0, *doc.get("required", [])])
    if "visits" in doc:
        model.add(sum(visited) == doc["visits"])
    for members in doc.get("groups", {}).values():
        model.add_bool_or(visited[c] for c in members)

    def total(name: str) -> cp_model.LinearExpr:
        at = doc.get("city_quantities", {}).get(name, {})
        on = [leg[3] if name == "cost" else leg[4].get(name, 0) for leg in legs]
        return Sum(used + visited, on + [at.get(str(c), 0) for c in cities])

    for name, most in doc.get("budgets", {}).items():
        model.add(total(name) <= most)
    if "maximize" in doc:
        model.maximize(total(doc["maximize"]))
    else:
        model.minimize(total("cost") + (_changes(model, doc, used) if "change_costs" in doc else 0))
    return model, used


def _changes(
    model: cp_model.CpModel, doc: Document, used: list[cp_model.IntVar]
) -> cp_model.LinearExpr:
    """One variable per city, arriving mode and leaving mode."""
    into, out_of, modes = defaultdict(list), defaultdict(list), range(len(doc["modes"]))
    for (a, b, mode, *_), x in zip(doc["legs"], used, strict=True):
        out_of[a, doc["modes"].index(mode)].append(x)
        into[b, doc["modes"].index(mode)].append(x)
    turns = {
        (c, k, m): model.new_bool_var("") for c in doc["cities"][1:] for k in modes for m in modes
    }
    for c in doc["cities"][1:]:
        for k in modes:
            model.add(sum(turns[c, k, m] for m in modes) == sum(into[c, k]))
            model.add(sum(turns[c, m, k] for m in modes) == sum(out_of[c, k]))
    return Sum(list(turns.values()), [doc["change_costs"][k][m] for _, k, m in turns])
