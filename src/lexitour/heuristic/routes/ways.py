"""Choose the way of each leg, for a fixed order of cities."""

import math

from lexitour.heuristic.routes.best_path import choose_timely_ways
from lexitour.heuristic.routes.data import (
    FAULTS,
    MISSING,
    NO,
    RESOURCES,
    RouteData,
    mode_of_row,
    rows_between,
)
from lexitour.heuristic.routes.penalties import change_price, judge, note_leg, row_price
from lexitour.heuristic.routes.plan import Plan, any_visited, draw, is_idle, plan_total, relink
from lexitour.jit.decorators import subroutine


@subroutine
def choose_ways(data: RouteData, plan: Plan, heeds_clock: bool) -> None:
    """For the legs that this step has made; by the clock, for all legs of their tours."""
    flags, state = data.flags, plan.state
    if flags.ordered:
        for tour in range(state.tours):
            if not is_idle(data, plan, tour):
                _put_modes_in_order(data, plan, data.depots[tour] if tour else state.anchor)
    if flags.has_ways and (flags.distinct or not flags.timed):
        _choose_cheap_ways(data, plan)
    if flags.has_ways and flags.timed and heeds_clock:
        for tour in range(state.tours):
            if plan.tours[tour].changed == state.step:
                choose_timely_ways(data, plan, tour)


@subroutine
def _choose_cheap_ways(data: RouteData, plan: Plan) -> None:
    flags, state = data.flags, plan.state
    if flags.has_changes and not (flags.ordered or flags.distinct):
        # On two modes that must alternate, a change carries far.
        reach = 2 if draw(plan, 4) and flags.mode_count > 2 else 20
        if flags.depot == NO and state.visits <= reach:
            kept = any_visited(plan)  # the run goes all round the ring, but for this leg
            take_any_way(data, plan, kept)
            _choose_ways_around(data, plan, kept, reach)
        for index in range(state.logged):
            stop = plan.stops[plan.log[index]]
            if stop.tour != NO and stop.relinked == state.step:
                _choose_ways_around(data, plan, plan.log[index], reach)
    if len(data.quantities) > RESOURCES or flags.distinct or plan_total(plan, FAULTS) > 0:
        count, offset = state.logged, draw(plan, state.logged)
        for index in range(count if draw(plan, 4) else 0):
            at = plan.log[(index + offset) % count]
            if plan.stops[at].tour != NO:
                improve_way(data, plan, at)


@subroutine
def improve_way(data: RouteData, plan: Plan, tail: int) -> None:
    """Give one leg the way that is best for the plan's penalised value."""
    stop = plan.stops[tail]
    head, old = stop.next, stop.leaving
    start, end = rows_between(data, tail, head)
    least, best = 0.0, NO
    for row in range(start, end):
        mode = mode_of_row(data, row)
        if data.way_of[row] == data.way_of[stop.row] or (data.flags.ordered and mode != old):
            continue
        note_leg(data, plan, tail, head, stop.row, -1.0)
        note_leg(data, plan, tail, head, row, 1.0)
        if data.flags.has_changes:
            onward = plan.stops[head].leaving
            _note_change(data, plan, tail, (stop.arriving, old), (stop.arriving, mode))
            _note_change(data, plan, head, (old, onward), (mode, onward))
        if data.flags.distinct and mode != old:
            plan.change[FAULTS] += min(plan.legs_by_mode[mode], 1) - min(
                plan.legs_by_mode[old] - 1, 1
            )
        added = judge(data, plan, stop.tour)
        if added < least:
            least, best = added, row
    if best != NO:
        relink(data, plan, tail, head, best)


@subroutine
def _note_change(
    data: RouteData, plan: Plan, at: int, old: tuple[int, int], new: tuple[int, int]
) -> None:
    if not data.places[at].is_depot:
        for quantity in range(len(data.quantities)):
            plan.change[quantity] += data.on_changes[new[0], new[1], quantity]
            plan.change[quantity] -= data.on_changes[old[0], old[1], quantity]


@subroutine
def take_any_way(data: RouteData, plan: Plan, tail: int) -> None:
    head = plan.stops[tail].next
    start, end = rows_between(data, tail, head)
    row = start + draw(plan, end - start)
    if not data.flags.ordered or mode_of_row(data, row) == plan.stops[tail].leaving:
        relink(data, plan, tail, head, row)


@subroutine
def _put_modes_in_order(data: RouteData, plan: Plan, first: int) -> None:
    """For `ordered`: the tour from this stop takes the modes one after another."""
    tail, mode = first, 0
    while True:
        stop = plan.stops[tail]
        if tail != data.flags.dummy and stop.next != data.flags.dummy:
            if stop.leaving != mode or mode >= data.flags.mode_count:
                start, end = rows_between(data, tail, stop.next)
                least, best = math.inf, MISSING
                for row in range(start, end):
                    if mode_of_row(data, row) == mode:
                        price = row_price(data, plan, tail, stop.next, row, stop.length)
                        if price < least:
                            least, best = price, row
                relink(data, plan, tail, stop.next, best)
                plan.state.work += end - start
            mode += 1
        plan.state.work += 1
        tail = stop.next
        if tail == first:
            return


@subroutine
def _choose_ways_around(data: RouteData, plan: Plan, centre: int, reach: int) -> None:
    """The cheapest ways and changes for a run of legs, by the Viterbi algorithm.

    The run goes on for `reach` legs before `centre`, and after the last new leg that it meets.
    Its legs then no longer count as new.
    """
    stops, first = plan.stops, centre
    for _ in range(reach):
        if data.places[first].is_depot or stops[first].previous == centre:
            break
        first = stops[first].previous
    tail, count, left, before, earlier = first, 0, 2 * reach + 1, 0, 1
    while True:
        stop = stops[tail]
        start, end = rows_between(data, tail, stop.next)
        for row in range(start, end):
            least, mode = math.inf, mode_of_row(data, row)
            for parent in range(earlier):
                arriving = mode_of_row(data, before + parent) if count else stop.arriving
                price = change_price(data, plan, tail, arriving, mode)
                price += plan.labels[count - 1, parent] if count else 0.0
                if price < least:
                    least, plan.parents[count, row - start] = price, parent
            least += row_price(data, plan, tail, stop.next, row, stop.length)
            plan.labels[count, row - start] = least
        plan.state.work += 4 + 2 * earlier * (end - start)
        plan.string[count], before, earlier = tail, start, end - start
        left = max(left - 1, reach) if stop.relinked == plan.state.step else left - 1
        tail, count = stop.next, count + 1
        if left <= 0 or count == len(plan.labels) or tail == first or data.places[tail].is_depot:
            break
        if data.flags.depot == NO and stops[tail].next == first:
            break  # a ring keeps one leg, to have a mode at both ends of the run
    least, choice = math.inf, 0
    for parent in range(earlier):
        arriving = mode_of_row(data, before + parent)
        price = change_price(data, plan, tail, arriving, stops[tail].leaving)
        if price + plan.labels[count - 1, parent] < least:
            least, choice = price + plan.labels[count - 1, parent], parent
    for index in range(count - 1, -1, -1):
        tail = plan.string[index]
        row = rows_between(data, tail, stops[tail].next)[0] + choice
        if row != stops[tail].row:
            relink(data, plan, tail, stops[tail].next, row)
        stops[tail].relinked = 0
        choice = plan.parents[index, choice]
