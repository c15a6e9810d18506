"""Keep a lawful plan that the search passes through."""

import numpy as np

from lexitour.heuristic.routes.data import TIE_BREAKER, RouteData
from lexitour.heuristic.routes.penalties import is_lawful, true_value
from lexitour.heuristic.routes.plan import Plan, plan_total
from lexitour.jit.decorators import inlined, subroutine
from lexitour.model.arrays import Longs


@inlined
def _is_better(data: RouteData, plan: Plan, value: float, tie: float) -> bool:
    """Than a plan with this value and tie-breaker, by more than the totals' rounding."""
    own = true_value(data, plan)
    rounding = 1e-13 * abs(own)
    if own < value - rounding:
        return True
    return own <= value + rounding and plan_total(plan, TIE_BREAKER) < tie - 1e-13 * abs(tie)


@subroutine
def save_if_best(data: RouteData, plan: Plan) -> None:
    if _is_better(data, plan, plan.state.best_value, plan.state.best_tie) and is_lawful(data, plan):
        _save(data, plan)


@subroutine
def _save(data: RouteData, plan: Plan) -> None:
    """In time that grows with the changes since the last save, not with the plan."""
    state = plan.state
    for index in range(state.unsaved):
        stop = plan.unsaved[index]
        plan.best[stop, 0] = plan.stops[stop].next
        plan.best[stop, 1] = data.way_of[plan.stops[stop].row]
        plan.is_unsaved[stop] = False
    state.unsaved, state.best_anchor = 0, state.anchor
    state.best_value, state.best_tie = true_value(data, plan), plan_total(plan, TIE_BREAKER)


@subroutine
def save_if_new(data: RouteData, plan: Plan, value: float, tie: float, seen: Longs) -> bool:
    """If the plan is lawful, beats these two, and its hash is not in the table."""
    if not (_is_better(data, plan, value, tie) and is_lawful(data, plan)):
        return False
    key = 0
    for slot in range(plan.state.visits):
        stop = plan.stops[plan.visited[slot]]
        leg = data.places[plan.visited[slot]].node * len(data.places) + data.places[stop.next].node
        mixed = np.uint64(leg * len(data.mode_of) + data.way_of[stop.row])
        for _ in range(2):
            mixed *= np.uint64(0x9E3779B97F4A7C15)
            mixed ^= mixed >> np.uint64(29)
        key ^= int(np.int64(mixed >> np.uint64(1)))
    plan.state.work += 3 * plan.state.visits
    if seen[key % len(seen)] == key:
        return False
    seen[key % len(seen)] = key
    _save(data, plan)
    return True
