"""Asks every rule what it knows by counting: a narrower problem, or why there is no plan."""

import numpy as np

from lexitour.model.problem import Problem
from lexitour.model.scope import Infeasible, Scope
from lexitour.model.wording import counted, listed


def presolve(problem: Problem) -> Scope:
    """Raises `Infeasible` where counting shows it. Returning does not promise a plan."""
    scope = Scope(problem._shape, problem._costs, problem._names)
    for rule in problem._rules:
        rule.presolve(scope)
    fewest = scope.shape.fewest_visits
    fields = " and ".join(scope.demands)
    need = "need" if len(scope.demands) > 1 or fields.endswith("s") else "needs"
    scope.at_least(fewest, f"{fields} {need} {counted(fewest, 'city')}")
    if scope.floor > scope.ceiling:
        raise Infeasible(f"{scope.why_floor}, but {scope.why_ceiling}")
    for rule in problem._rules:
        rule.refute(scope)
    if scope.floor > 1:  # a plan of one city needs no leg
        _require_legs(scope)
    return scope


def _require_legs(scope: Scope) -> None:
    shape, (leaves, enters) = scope.shape, scope.costs.touched
    usable = leaves & enters if shape.closed else leaves | enters
    if len(shape.bases) > 1:  # which count as visited without a tour
        usable[list(shape.homes)] = True
    if usable.all():
        return
    linked = "a leg in and a leg out" if shape.closed else "a leg"
    counts = shape.per_group(usable)
    for group in np.flatnonzero(counts < shape.group_low):
        raise Infeasible(
            f"group {scope.names.group(group)} needs {counted(shape.group_low[group], 'visit')}, "
            f"but {counts[group] or 'none'} of its cities can be reached by {linked}; "
            "add legs, or change groups or group_visits"
        )
    if (count := int(usable.sum())) < scope.floor:
        some = f"only {count}" if count else "none"
        reason = f"{scope.why_floor}, but {some} can be reached by {linked}"
        cut_off = listed((scope.names.cities[int(city)] for city in np.flatnonzero(~usable)), 3)
        raise Infeasible(f"{reason}; {cut_off} cannot" if count else reason)
