"""One random change of a plan, and the local search after it.

Each part is now and then left out, or the plans that it never leads to could not be found.
"""

from lexitour.heuristic.routes.data import NO, RouteData
from lexitour.heuristic.routes.plan import Plan, any_visited, draw, one_in, uniform
from lexitour.heuristic.routes.recreate import drop_if_dear, insert_at_random, insert_greedily
from lexitour.heuristic.routes.ruin import add_unvisited, move_string, remove_strings
from lexitour.heuristic.routes.sequence import assess_changed_tours
from lexitour.heuristic.routes.two_opt import descend
from lexitour.heuristic.routes.ways import choose_ways, improve_way, take_any_way
from lexitour.jit.decorators import subroutine

_LONGEST_MOVED = 30
_MOST_DESCENT = 200
"""Stops that 2-opt looks at."""
_RANK_NOISE = 0.6
_FEW = 8
"""Stops. In a plan of so few, any number may be inserted at a loss."""


@subroutine
def perturb(data: RouteData, plan: Plan, most_removed: int) -> None:
    flags, state = data.flags, plan.state
    is_about_ways = flags.has_ways and one_in(plan, 5)
    if is_about_ways:
        stop = any_visited(plan)
        for _ in range(1 + draw(plan, 3)):
            take_any_way(data, plan, stop)
            stop = plan.stops[stop].next if one_in(plan, 2) else any_visited(plan)
        is_misleading = flags.timed and not one_in(plan, 4)  # it cannot see the clock
        for _ in range(0 if is_misleading else draw(plan, 8)):
            improve_way(data, plan, any_visited(plan))
    elif one_in(plan, 7):
        move_string(data, plan, any_visited(plan), _LONGEST_MOVED)
    else:
        _ruin_and_recreate(data, plan, most_removed)
    if flags.timed and flags.has_ways and flags.most <= _FEW + flags.salesmen and one_in(plan, 5):
        is_about_ways = (
            True  # modes that are tied to each other or to a budget must change together
        )
        for index in range(state.logged):
            if plan.stops[plan.log[index]].tour != NO:
                take_any_way(data, plan, plan.log[index])
    if not (is_about_ways or one_in(plan, 8)):
        descend(data, plan, _MOST_DESCENT)
    if flags.fewest < flags.most and not one_in(plan, 4):
        for index in range(state.logged):
            drop_if_dear(data, plan, plan.log[index])
    if flags.ordered and flags.depot == NO and one_in(plan, 8):
        state.anchor = any_visited(plan)
    if flags.ordered or not is_about_ways:
        choose_ways(data, plan, not is_about_ways)
    if flags.sequenced:
        assess_changed_tours(data, plan)
    for index in range(state.queued):
        plan.is_queued[plan.queue[index]] = False
    state.queued = 0


@subroutine
def _ruin_and_recreate(data: RouteData, plan: Plan, most_removed: int) -> None:
    flags, state, forced = data.flags, plan.state, 0
    count = 1 + int(most_removed * uniform(plan) ** 2)
    if one_in(plan, 64):
        count *= 4
    seed = any_visited(plan)
    if state.focus and one_in(plan, 2):
        seed = plan.focus[draw(plan, state.focus)]
    remove_strings(data, plan, seed, count)
    if one_in(plan, 4):
        remove_strings(data, plan, any_visited(plan), 1 + draw(plan, count))
    is_short = state.shortage > 0 or state.visits < flags.fewest
    if not is_short and one_in(plan, 16):
        return
    if flags.choosy:
        add_unvisited(data, plan, seed, 1 + draw(plan, count + 3))
        if one_in(plan, 2):  # so that what was freed here can be spent anywhere
            elsewhere = data.members[draw(plan, len(data.members))]
            add_unvisited(data, plan, elsewhere, 1 + draw(plan, count + 3))
        forced = draw(plan, 3) if one_in(plan, 3) else 0
        if flags.most <= _FEW and one_in(plan, 2):
            forced = draw(plan, flags.most)
    # In random order, just any candidates would take the places that must be filled.
    if one_in(plan, 8) != (flags.choosy and is_short):
        insert_greedily(data, plan, forced, _RANK_NOISE * uniform(plan))
    else:
        insert_at_random(data, plan, forced)
