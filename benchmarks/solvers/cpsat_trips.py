"""CP-SAT on the families of `benchmarks.trips`: one circuit, and rows for each further rule."""

import math
import time
from collections import defaultdict

from ortools.sat.python import cp_model

import lexitour
from benchmarks.records import Job
from benchmarks.solvers import Answer
from benchmarks.solvers.cpsat import solve_for
from benchmarks.trips import Document, document

Sum = cp_model.LinearExpr.weighted_sum


def solve(_: lexitour.Problem, job: Job) -> Answer:
    doc = _listed(document(job.instance))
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
        answer.plan = _plan(list(legs))
    return answer


def _plan(legs: list[list]) -> Document:
    onward, tour = {leg[0]: leg for leg in legs}, []
    while onward:
        a, b, mode, cost, more = onward.pop(tour[-1]["to"] if tour else 0)
        tour.append(
            {"from": a, "to": b, "mode": mode, "cost": cost, "departs": more.get("departs")}
        )
    return {"legs": tour} if tour else {"cities": [0]}


def _listed(doc: Document) -> Document:
    """A `cutting` problem with its legs written out."""
    if "legs" in doc:
        return doc
    points = doc["coordinates"]
    group = {c: g for g, members in doc["groups"].items() for c in members}
    cities = list(range(len(points)))
    pairs = [(a, b) for a in cities for b in cities if group.get(a) != group.get(b)]
    legs = [[a, b, 0, int(math.dist(points[a], points[b]) + 0.5), {}] for a, b in pairs]
    return doc | {"cities": cities, "modes": [0], "legs": legs, "visits": len(doc["groups"]) + 1}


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
    if "windows" in doc:
        _add_timetable(model, doc, used, visited)
    if "groups_before" in doc:
        _add_order(model, doc, arcs, visited)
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


def _add_timetable(
    model: cp_model.CpModel,
    doc: Document,
    used: list[cp_model.IntVar],
    visited: list[cp_model.IntVar],
) -> None:
    """Every leg has a departure, so a city's arrival and leaving are sums over its legs."""
    arrives, leaves = defaultdict(list), defaultdict(list)
    for (a, b, _, _, more), x in zip(doc["legs"], used, strict=True):
        leaves[a].append(more["departs"] * x)
        arrives[b].append((more["departs"] + more["time"]) * x)
    for c in doc["cities"]:
        earliest, latest = doc["windows"].get(str(c), doc["windows"]["0"])
        stay = doc["city_quantities"]["time"].get(str(c), 0)
        model.add(sum(arrives[c]) <= latest * visited[c])
        if c:
            model.add(sum(leaves[c]) >= sum(arrives[c]) + stay * visited[c])
            model.add(sum(leaves[c]) >= (earliest + stay) * visited[c])


def _add_order(
    model: cp_model.CpModel,
    doc: Document,
    arcs: dict[tuple[int, int], cp_model.IntVar],
    visited: list[cp_model.IntVar],
) -> None:
    """Each group has one visit, and so one place in the tour."""
    group = {c: g for g, members in doc["groups"].items() for c in members}
    place = {g: model.new_int_var(1, len(doc["groups"]), "") for g in doc["groups"]}
    between = defaultdict(list)
    for (a, b), x in arcs.items():
        if a and b:
            between[group[a], group[b]].append(x)
    for members in doc["groups"].values():
        model.add_exactly_one(visited[c] for c in members)
    for (g, h), xs in between.items():
        follows = model.new_bool_var("")
        model.add_exactly_one([*xs, ~follows])
        model.add(place[h] == place[g] + 1).only_enforce_if(follows)
    for g, h in doc["groups_before"]:
        model.add(place[g] < place[h])
