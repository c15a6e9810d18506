"""What a tour and a step are worth, and the end of a step: it is kept, or undone."""

import math

from lexitour.heuristic.routes.fleet.data import COST, LOAD, OTHER_LOAD, TIME, Fleet
from lexitour.heuristic.routes.fleet.plan import FleetPlan, note_use
from lexitour.heuristic.routes.fleet.segments import renew_changed_tours
from lexitour.heuristic.routes.plan import append_once
from lexitour.jit.decorators import inlined, subroutine
from lexitour.model.arrays import Record

_ROUNDING = 1e-12


@inlined
def penalty(plan: FleetPlan, limit: int, total: float) -> float:
    return float(plan.limits[limit].multiplier * max(total - plan.limits[limit].most, 0.0))


@inlined
def travel_value(fleet: Fleet, plan: FleetPlan, cost: float, time: float, late: float) -> float:
    """A tour's, but for its loads.

    Under balance it has a parabola, whose slope is 1 at the largest tour and 0 a spread below.
    """
    state = plan.state
    value = state.cost_weight * cost + state.time_weight * time
    value += penalty(plan, COST, cost) + penalty(plan, TIME, time)
    value += plan.limits[TIME].multiplier * late
    if state.spread > 0:
        own = time if fleet.terms.is_time_the_value else cost
        value += max(own - state.largest + state.spread, 0.0) ** 2 * (0.5 / state.spread)
    return float(value)


@inlined
def load_penalty(plan: FleetPlan, load: float, other_load: float) -> float:
    return penalty(plan, LOAD, load) + penalty(plan, OTHER_LOAD, other_load)


@inlined
def _value(fleet: Fleet, plan: FleetPlan, tour: Record) -> float:
    if tour.size == 0:
        return 0.0
    value = travel_value(fleet, plan, tour.cost, tour.time, tour.late)
    return value + load_penalty(plan, tour.load, tour.other_load)


@subroutine
def loss_of_step(fleet: Fleet, plan: FleetPlan) -> float:
    state = plan.state
    loss = fleet.terms.fault * (state.shortage - state.old_shortage)
    for index in range(state.changed):
        loss += _value(fleet, plan, plan.tours[plan.changed[index]])
        loss -= _value(fleet, plan, plan.old_tours[index])
    return float(loss)


@subroutine
def undo_step(fleet: Fleet, plan: FleetPlan) -> None:
    state = plan.state
    for index in range(state.logged - 1, -1, -1):
        plan.stops[plan.log[index]] = plan.old_stops[index]
    for index in range(state.changed):
        plan.tours[plan.changed[index]] = plan.old_tours[index]
        note_use(fleet, plan, plan.changed[index])
    renew_changed_tours(fleet, plan)


@inlined
def _tally(fleet: Fleet, plan: FleetPlan, tour: Record, sign: int) -> None:
    state, limits = plan.state, plan.limits
    if tour.size > 0:
        state.cost += sign * tour.cost
        state.time += sign * tour.time
        state.faulty += sign * (tour.cost > fleet.terms.fault / 2)
        limits[LOAD].over += sign * (tour.load > limits[LOAD].most)
        limits[OTHER_LOAD].over += sign * (tour.other_load > limits[OTHER_LOAD].most)
        limits[TIME].over += sign * (tour.late > 0 or tour.time > limits[TIME].most)
        limits[COST].over += sign * (tour.cost > limits[COST].most)


@subroutine
def keep_step(fleet: Fleet, plan: FleetPlan) -> None:
    state = plan.state
    for index in range(state.changed):
        _tally(fleet, plan, plan.old_tours[index], -1)
        _tally(fleet, plan, plan.tours[plan.changed[index]], 1)
    for index in range(state.logged):
        state.unsaved = append_once(plan.unsaved, plan.is_unsaved, state.unsaved, plan.log[index])
    if fleet.terms.balance and state.used:
        state.largest = -math.inf
        for index in range(state.used):
            tour = plan.tours[plan.used[index]]
            state.largest = max(
                state.largest, tour.time if fleet.terms.is_time_the_value else tour.cost
            )
        state.work += state.used // 2


@subroutine
def save_if_best(fleet: Fleet, plan: FleetPlan) -> None:
    """In time that grows with the changes since the last save, not with the plan."""
    state, terms, broken = plan.state, fleet.terms, 0
    for limit in range(len(plan.limits)):
        broken += plan.limits[limit].over
    if broken or state.shortage or state.faulty:
        return
    value = (
        state.largest if terms.balance else state.time if terms.is_time_the_value else state.cost
    )
    rounding = _ROUNDING * abs(value)
    is_tied = value <= state.best_value + rounding
    if value < state.best_value - rounding or (
        is_tied and state.cost < state.best_tie - _ROUNDING * abs(state.cost)
    ):
        for index in range(state.unsaved):
            stop = plan.unsaved[index]
            plan.best[stop], plan.is_unsaved[stop] = plan.stops[stop].next, False
        state.unsaved, state.best_value, state.best_tie = 0, value, state.cost
