"""Ruin and recreate under simulated annealing, and the kernels that fill and read a plan."""

import math
from typing import Annotated

import numpy as np

from lexitour.heuristic.routes.data import NO
from lexitour.heuristic.routes.fleet.data import Fleet
from lexitour.heuristic.routes.fleet.exchanges import exchange_legs
from lexitour.heuristic.routes.fleet.plan import (
    MOST_REMOVED,
    FleetPlan,
    begin_step,
    enter,
    idle_tour,
    link,
    log_tour,
    note_use,
)
from lexitour.heuristic.routes.fleet.recreate import find_position, insert, sort_removed
from lexitour.heuristic.routes.fleet.ruin import remove_string, remove_strings
from lexitour.heuristic.routes.fleet.segments import renew_changed_tours
from lexitour.heuristic.routes.fleet.values import keep_step, loss_of_step, save_if_best, undo_step
from lexitour.heuristic.routes.plan import draw, one_in, uniform
from lexitour.jit.decorators import kernel, subroutine
from lexitour.model.arrays import Ints, Record

SCHEDULE = np.dtype(
    [
        ("steps", "i8"),
        ("done", "i8"),
        ("hot", "f8"),  # the first temperature,
        ("cold", "f8"),  # and the last
        ("spread", "f8"),  # under balance, in temperatures
        ("pace", "f8"),  # by how much a round may change a multiplier
        ("over", "f8"),  # how many tours should be over a limit that binds,
        ("over_at_first", "f8"),  # and what share of all tours besides, until that fades
        ("neighbours", "i8"),  # beside which a customer is tried,
        ("legs", "i8"),  # and how many legs of other tours besides
    ],
    align=True,
)

_ROUND = 16
"""Steps at one temperature and with the same multipliers."""
_RANGE = 1e12
_FAST_PACE = 0.06
"""Of the multipliers as a run begins, and when it is about to end without a lawful plan."""
_WHOLE_TOUR, _NEW_TOUR, _EXCHANGE = 50, 50, 20
"""One step in so many removes a whole tour, opens one whatever it costs, or exchanges legs."""
_TRIED_EXCHANGES = 20


@kernel
def anneal(fleet: Fleet, plan: FleetPlan, schedule: Annotated[Record, SCHEDULE], work: int) -> None:
    """Take steps for about this much work, and keep the best lawful plan in `plan.best`."""
    state = plan.state
    while state.work < work and schedule.done < schedule.steps:
        progress = schedule.done / schedule.steps
        temperature = schedule.hot * (schedule.cold / schedule.hot) ** progress
        state.spread = schedule.spread * temperature
        _adapt_multipliers(plan, schedule, progress)
        for _ in range(_ROUND):
            allowance = -temperature * math.log(uniform(plan))
            begin_step(plan)
            _perturb(fleet, plan, schedule, allowance)
            if loss_of_step(fleet, plan) < allowance:
                keep_step(fleet, plan)
                save_if_best(fleet, plan)
            else:
                undo_step(fleet, plan)
            state.work += 30
        schedule.done += _ROUND


@subroutine
def _adapt_multipliers(plan: FleetPlan, schedule: Record, progress: float) -> None:
    target = schedule.over + schedule.over_at_first * plan.state.used * max(
        1 - 1.25 * progress, 0.0
    )
    is_urgent = progress > 0.7 and plan.state.best_value == math.inf
    pace = max(schedule.pace, _FAST_PACE * (1.0 if is_urgent else 1 - 5 * progress))
    for index in range(len(plan.limits)):
        limit = plan.limits[index]
        error = min((limit.over - target) / max(target, 1.0), 1.0)
        multiplier = limit.multiplier * (1 + pace * error)
        limit.multiplier = min(max(multiplier, limit.least), _RANGE * limit.least)


@subroutine
def _perturb(fleet: Fleet, plan: FleetPlan, schedule: Record, allowance: float) -> None:
    """An exchange of legs that loses more than the allowance may be mended by a ruin round it."""
    seed = plan.focus[draw(plan, plan.state.focus)]
    size = plan.tours[plan.stops[seed].tour].size
    if one_in(plan, _EXCHANGE):
        for _ in range(_TRIED_EXCHANGES):
            if exchange_legs(fleet, plan, seed, allowance):
                renew_changed_tours(fleet, plan)
                if loss_of_step(fleet, plan) < allowance or one_in(plan, 2):
                    return
                break
            seed = plan.focus[draw(plan, plan.state.focus)]
    elif size <= MOST_REMOVED // 4 and one_in(plan, _WHOLE_TOUR):
        remove_string(fleet, plan, seed, size, 0)
    remove_strings(fleet, plan, seed)
    renew_changed_tours(fleet, plan)
    _recreate(fleet, plan, schedule)


@subroutine
def _recreate(fleet: Fleet, plan: FleetPlan, schedule: Record) -> None:
    state, opened = plan.state, NO
    sort_removed(fleet, plan)
    if state.removed and one_in(plan, _NEW_TOUR):
        opened = idle_tour(fleet, plan, draw(plan, len(fleet.bases)))
    if opened != NO:
        insert(fleet, plan, plan.removed[0].stop, fleet.depots[opened])
    for index in range(opened != NO, state.removed):
        entry = plan.removed[index]
        after = find_position(fleet, plan, entry, schedule.neighbours, schedule.legs)
        insert(fleet, plan, entry.stop, after)


@kernel
def load(fleet: Fleet, plan: FleetPlan, nodes: Ints) -> None:
    """Fill an empty plan with a walk, which may lack customers."""
    begin_step(plan)
    tail = depot = tour = NO
    for node in nodes:
        if fleet.places[node].is_depot:
            tour = idle_tour(fleet, plan, plan.slots[plan.stops[node].tour].base)
            tail = depot = fleet.depots[tour]
            log_tour(plan, tour)
        else:
            enter(fleet, plan, node, tour)
            link(fleet, plan, tail, node)
            link(fleet, plan, node, depot)
            note_use(fleet, plan, tour)
            tail, plan.state.logged = node, 0
    renew_changed_tours(fleet, plan)
    keep_step(fleet, plan)
    plan.state.work += 20 * len(nodes)


@kernel
def construct(fleet: Fleet, plan: FleetPlan, order: Ints, done: int, work: int) -> int:
    """Insert the customers `order[done:]`. Returns how many are done."""
    state, entry = plan.state, plan.removed[0]
    while done < len(order) and state.work < work:
        begin_step(plan)
        entry.stop = entry.previous = entry.next = order[done]
        insert(fleet, plan, entry.stop, find_position(fleet, plan, entry, 20, 100))
        keep_step(fleet, plan)
        done += 1
    if done == len(order):
        save_if_best(fleet, plan)
    return done


@kernel
def read_best(fleet: Fleet, plan: FleetPlan, nodes: Ints) -> int:
    """Write the best plan as a walk, and return its length."""
    count = 0
    for tour in range(len(fleet.depots)):
        stop = depot = fleet.depots[tour]
        while plan.best[depot] != depot:
            nodes[count], stop, count = plan.stops[stop].node, plan.best[stop], count + 1
            if stop == depot:
                break
    return count
