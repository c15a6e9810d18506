"""Ruin and recreate under simulated annealing, with multipliers that follow the plan."""

import math
from typing import Annotated

import numpy as np

from lexitour.heuristic.routes.data import (
    FAULTS,
    NO,
    OBJECTIVE,
    RESOURCES,
    TIE_BREAKER,
    RouteData,
)
from lexitour.heuristic.routes.penalties import (
    is_better,
    is_lawful,
    is_over,
    penalised_value,
    set_prices,
)
from lexitour.heuristic.routes.plan import (
    Plan,
    any_visited,
    begin_step,
    draw,
    plan_total,
    undo_step,
    uniform,
)
from lexitour.heuristic.routes.recreate import drop_if_dear, insert_at_random, insert_greedily
from lexitour.heuristic.routes.ruin import add_unvisited, move_string, remove_strings
from lexitour.heuristic.routes.two_opt import descend
from lexitour.heuristic.routes.ways import (
    choose_ways_around,
    improve_way,
    put_modes_in_order,
    take_any_way,
)
from lexitour.jit.decorators import kernel, subroutine
from lexitour.model.arrays import Longs, Record

SCHEDULE = np.dtype(
    [
        ("steps", "i8"),
        ("done", "i8"),
        ("hot", "f8"),  # the share of worse plans to accept at first,
        ("cold", "f8"),  # and at last
        ("pace", "f8"),  # by how much a step may change the temperature and the multipliers
        ("margin", "f8"),  # of the penalties, in stops
        ("least_fault_weight", "f8"),
        ("removed", "i8"),  # the most stops in a usual ruin
        ("greedy", "f8"),  # the share of steps that insert greedily
        ("trial_value", "f8"),  # what a plan must beat to be listed
        ("trial_tie", "f8"),
        ("tune", "f8", 8),
    ],
    align=True,
)

_OVER = 0.4
"""The share of steps that a plan should spend over a limit that binds."""
_FAULTY = 0.1
_RANGE = 1e12
"""How far a multiplier or the temperature may stray from its natural size."""


@kernel
def anneal(
    data: RouteData, plan: Plan, schedule: Annotated[Record, SCHEDULE], seen: Longs, work: int
) -> bool:
    """Take steps for about this much work, and keep the best lawful plan in `plan.best`.

    Given a hash table `seen`, it instead lists plans: it puts each new one there, and returns True.
    """
    state = plan.state
    share = schedule.hot * (schedule.cold / schedule.hot) ** (schedule.done / schedule.steps)
    cooling = (schedule.cold / schedule.hot) ** (1 / schedule.steps)
    has_found = False
    while state.work < work and schedule.done < schedule.steps and not has_found:
        schedule.done += 1
        share *= cooling
        _adapt_penalties(data, plan, schedule)
        set_prices(data, plan, schedule.tune[0])
        before = penalised_value(data, plan)
        begin_step(data, plan)
        _perturb(data, plan, schedule)
        if len(seen):
            has_found = _list_if_new(data, plan, schedule, seen)
        else:
            save_if_best(data, plan)
        loss = penalised_value(data, plan) - before
        if loss > 1e-14 * abs(before):
            is_accepted = loss < -state.temperature * math.log(uniform(plan))
            if is_accepted:
                state.temperature /= 1 + min(schedule.pace * (1 - share) / share, 1.0)
            else:
                state.temperature = min(state.temperature * (1 + schedule.pace), _RANGE * loss)
                undo_step(data, plan)
        state.work += 40
    return has_found


@subroutine
def _adapt_penalties(data: RouteData, plan: Plan, schedule: Record) -> None:
    state, pace = plan.state, schedule.pace
    if is_over(data, plan, FAULTS):
        state.fault_weight = min(state.fault_weight * (1 + pace), 1e3)
    else:
        state.fault_weight *= 1 - pace * _FAULTY
    state.fault_weight = max(state.fault_weight, schedule.least_fault_weight)
    for index in range(RESOURCES, len(data.quantities)):
        quantity, penalty = data.quantities[index], plan.penalties[index]
        natural = data.quantities[OBJECTIVE].typical / quantity.typical
        factor = 1 + pace * schedule.tune[1] * (is_over(data, plan, index) - _OVER)
        penalty.multiplier = min(max(penalty.multiplier * factor, 1e-3 * natural), _RANGE * natural)
        stops = state.visits / (data.flags.salesmen if quantity.per_tour else 1)
        each = min(abs(quantity.limit) / stops, 3 * quantity.typical)
        penalty.margin = 0.0 if quantity.is_count else schedule.margin * each


@subroutine
def _perturb(data: RouteData, plan: Plan, schedule: Record) -> None:
    flags, state = data.flags, plan.state
    kind = draw(plan, 16)
    is_about_ways = kind < 3 and flags.has_ways
    if is_about_ways:
        stop = any_visited(plan)
        for _ in range(1 + draw(plan, 3)):
            take_any_way(data, plan, stop)
            stop = plan.stops[stop].next if draw(plan, 2) else any_visited(plan)
    elif kind == 3 or kind == 4:
        move_string(data, plan, any_visited(plan), 30)
    else:
        _ruin_and_recreate(data, plan, schedule)
    if not (is_about_ways or flags.ordered) and draw(plan, 8):
        descend(data, plan, 200)
    if flags.fewest < flags.most and draw(plan, 4):
        for index in range(state.logged):
            drop_if_dear(data, plan, plan.log[index])
    if flags.ordered and flags.depot == NO and draw(plan, 8) == 0:
        state.anchor = any_visited(plan)
    if is_about_ways:
        for _ in range(draw(plan, 8)):
            improve_way(data, plan, any_visited(plan))
    if flags.ordered or not is_about_ways:
        choose_ways(data, plan)
    for index in range(state.queued):
        plan.is_queued[plan.queue[index]] = False
    state.queued = 0


@subroutine
def _ruin_and_recreate(data: RouteData, plan: Plan, schedule: Record) -> None:
    flags, forced = data.flags, 0
    count = 1 + draw(plan, schedule.removed)
    seed = any_visited(plan)
    if draw(plan, 64) == 0:
        count *= 4
    remove_strings(data, plan, seed, count, count)
    if draw(plan, 4) == 0:
        remove_strings(data, plan, any_visited(plan), 1 + draw(plan, count), count)
    if plan.state.shortage == 0 and plan.state.visits >= flags.fewest and draw(plan, 16) == 0:
        return
    if flags.choosy:
        add_unvisited(data, plan, seed, 1 + draw(plan, count + 3))
        if draw(plan, 2):
            add_unvisited(data, plan, _any_node(data, plan), 1 + draw(plan, count + 3))
        forced = draw(plan, 3) if uniform(plan) < schedule.tune[2] else 0
        if flags.most <= 8 and draw(plan, 2):
            forced = draw(plan, flags.most)
    if uniform(plan) < schedule.greedy:
        insert_greedily(data, plan, forced, schedule.tune[3] * uniform(plan))
    else:
        insert_at_random(data, plan, forced)


@subroutine
def _any_node(data: RouteData, plan: Plan) -> int:
    return int(data.members[draw(plan, len(data.members))])


@subroutine
def choose_ways(data: RouteData, plan: Plan) -> None:
    """For the legs that this step has made."""
    flags, state = data.flags, plan.state
    if flags.ordered:
        for tour in range(flags.salesmen):
            put_modes_in_order(data, plan, data.depots[tour] if tour else state.anchor)
    if not flags.has_ways:
        return
    if flags.has_changes and not (flags.ordered or flags.distinct):
        reach = 2 if draw(plan, 4) and flags.mode_count > 2 else 20
        if flags.depot == NO and state.visits <= reach:
            kept = any_visited(plan)  # the run goes all round the ring, but for this leg
            take_any_way(data, plan, kept)
            choose_ways_around(data, plan, kept, reach)
        for index in range(state.logged):
            stop = plan.stops[plan.log[index]]
            if stop.tour != NO and stop.relinked == state.step:
                choose_ways_around(data, plan, plan.log[index], reach)
    if len(data.quantities) > RESOURCES or flags.distinct or is_over(data, plan, FAULTS):
        count, offset = state.logged, draw(plan, state.logged)
        for index in range(count if draw(plan, 4) else 0):
            at = plan.log[(index + offset) % count]
            if plan.stops[at].tour != NO:
                improve_way(data, plan, at)


@subroutine
def save_if_best(data: RouteData, plan: Plan) -> None:
    if is_better(plan, plan.state.best_value, plan.state.best_tie) and is_lawful(data, plan):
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
    state.best_value, state.best_tie = plan_total(plan, OBJECTIVE), plan_total(plan, TIE_BREAKER)


@subroutine
def _list_if_new(data: RouteData, plan: Plan, schedule: Record, seen: Longs) -> bool:
    if not (is_better(plan, schedule.trial_value, schedule.trial_tie) and is_lawful(data, plan)):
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
