"""Put stops into a plan by cheapest insertion, and drop those that do not pay."""

import math

from lexitour.heuristic.routes.data import NO, OBJECTIVE, RouteData, mode_of_row
from lexitour.heuristic.routes.penalties import (
    change_price,
    cheapest,
    cheapest_with_changes,
    judge,
    leg_price,
    note_leg,
    note_visit,
)
from lexitour.heuristic.routes.plan import Plan, draw, enter, leave, relink, uniform
from lexitour.heuristic.routes.sequence import bound_positions, insertion_penalty
from lexitour.jit.decorators import inlined, subroutine
from lexitour.model.arrays import Record

_NEIGHBOURS = 5
"""A stop is tried on both sides of so many visited ones."""
_MOST_SCANNED = 2000
"""Legs, for a stop with no visited neighbour."""
_MOST_RESCANNED = 250
"""Legs, for a stop that would be late or out of order beside all its neighbours."""
_MOST_DEPOTS = 10
"""Of more tours, only a sample is tried at its depot."""
_BLINK = 64
"""One position in so many is overlooked."""


@subroutine
def link(data: RouteData, plan: Plan, tail: int, head: int) -> None:
    if data.flags.chained:
        row = cheapest_with_changes(data, plan, tail, head, plan.stops[tail].arriving)[1]
    else:
        row = cheapest(data, plan, tail, head)[1]
    relink(data, plan, tail, head, row)


@subroutine
def insert(data: RouteData, plan: Plan, stop: int, after: int) -> None:
    head = plan.stops[after].next
    enter(data, plan, stop, plan.stops[after].tour)
    link(data, plan, after, stop)
    link(data, plan, stop, head)


@subroutine
def remove(data: RouteData, plan: Plan, stop: int) -> None:
    tail, head = plan.stops[stop].previous, plan.stops[stop].next
    leave(data, plan, stop)
    link(data, plan, tail, head)


@subroutine
def add_candidate(data: RouteData, plan: Plan, stop: int) -> None:
    state = plan.state
    if plan.stops[stop].tour == NO and plan.listed[stop] != state.step:
        plan.listed[stop] = state.step
        plan.candidates[state.candidates].stop = stop
        state.candidates += 1


@inlined
def _is_lacking(data: RouteData, plan: Plan, stop: int) -> bool:
    group = data.places[stop].group
    return bool(plan.group_visits[group] < data.groups[group].low)


@subroutine
def has_room(data: RouteData, plan: Plan, stop: int) -> bool:
    """Whether the counts of visits can still be met with this stop."""
    state, group = plan.state, data.places[stop].group
    if plan.group_visits[group] >= data.groups[group].high:
        return False
    return _is_lacking(data, plan, stop) or state.visits + state.shortage < data.flags.most


@subroutine
def _judge_insertion(data: RouteData, plan: Plan, stop: int, after: int) -> float:
    """But for changes of mode, since the ways are chosen again afterwards."""
    head = plan.stops[after].next
    note_visit(data, plan, stop, 1.0)
    note_leg(data, plan, after, head, plan.stops[after].row, -1.0)
    note_leg(data, plan, after, stop, cheapest(data, plan, after, stop)[1], 1.0)
    note_leg(data, plan, stop, head, cheapest(data, plan, stop, head)[1], 1.0)
    return judge(data, plan, plan.stops[after].tour)


@subroutine
def _with_changes(
    data: RouteData, plan: Plan, candidate: Record, after: int, detour: float
) -> float:
    """A detour's price with its changes of mode, unless it is too dear even without new ones."""
    tail, stop = plan.stops[after], candidate.stop
    saved = change_price(data, plan, after, tail.arriving, tail.leaving)
    saved += change_price(data, plan, tail.next, tail.leaving, plan.stops[tail.next].leaving)
    plan.state.work += 2
    if detour - saved >= candidate.price:
        return detour - saved
    there, row = cheapest_with_changes(data, plan, after, stop, tail.arriving)
    back = cheapest_with_changes(data, plan, stop, tail.next, mode_of_row(data, row))[0]
    return there + back - leg_price(data, plan, after) - saved


@inlined
def _try_after(data: RouteData, plan: Plan, candidate: Record, after: int) -> None:
    stop, head = candidate.stop, plan.stops[after].next
    if data.flags.salesmen > 1:
        price = _judge_insertion(data, plan, stop, after)
    else:
        price = cheapest(data, plan, after, stop)[0] + cheapest(data, plan, stop, head)[0]
        price -= leg_price(data, plan, after)
        if data.flags.chained:
            price = _with_changes(data, plan, candidate, after, price)
    plan.state.work += 3
    penalty = 0.0
    if data.flags.sequenced and price < candidate.price:
        penalty, delay = insertion_penalty(data, plan, stop, after)
        price += penalty + plan.state.wait_price * delay
    if price < candidate.price and (candidate.after == NO or draw(plan, _BLINK)):
        candidate.price, candidate.penalty, candidate.after = price, penalty, after


@subroutine
def _try_around(data: RouteData, plan: Plan, candidate: Record, neighbour: int) -> None:
    _try_after(data, plan, candidate, neighbour)
    _try_after(data, plan, candidate, plan.stops[neighbour].previous)


@subroutine
def _try_depots(data: RouteData, plan: Plan, candidate: Record) -> None:
    """Of a team. The last tours are always among them, since they are the idle ones."""
    tours = plan.state.tours
    sampled = 0 if tours <= _MOST_DEPOTS + data.flags.bases else tours - data.flags.bases
    for _ in range(_MOST_DEPOTS if sampled else 0):
        _try_around(data, plan, candidate, data.depots[draw(plan, sampled)])
    for tour in range(sampled, tours):
        _try_around(data, plan, candidate, data.depots[tour])


@subroutine
def find_position(data: RouteData, plan: Plan, candidate: Record) -> None:
    """The cheapest one beside a near stop, or failing that, anywhere."""
    flags, skipped, found = data.flags, plan.state.skipped, 0
    visits = plan.state.visits - skipped
    candidate.price, candidate.after = math.inf, NO
    if flags.disorder != NO:
        bound_positions(data, plan, candidate.stop)
    if visits > 2 * _NEIGHBOURS:
        is_near_depot = flags.dummy != NO
        for rank in range(flags.width):
            neighbour = data.near[candidate.stop, rank]
            if neighbour == NO or found == _NEIGHBOURS:
                break
            if neighbour == flags.depot:
                is_near_depot = True
            elif plan.stops[neighbour].tour != NO:
                _try_around(data, plan, candidate, neighbour)
                found += 1
        if flags.salesmen > 1:
            _try_depots(data, plan, candidate)
        elif flags.depot != NO and (is_near_depot or plan.stops[flags.depot].next == flags.depot):
            _try_around(data, plan, candidate, flags.depot)
        plan.state.work += 10
    if found == 0 or candidate.penalty > 0:
        stride = 1 + visits // (_MOST_RESCANNED if found else _MOST_SCANNED)
        for slot in range(skipped + draw(plan, stride), skipped + visits, stride):
            _try_after(data, plan, candidate, plan.visited[slot])


@subroutine
def consider(data: RouteData, plan: Plan, candidate: Record, is_forced: bool) -> bool:
    """Insert a candidate at its position, if the plan needs it or gains by it."""
    state, stop = plan.state, candidate.stop
    is_needed = _is_lacking(data, plan, stop) or state.visits + state.shortage < data.flags.fewest
    if (
        is_forced
        or is_needed
        or _judge_insertion(data, plan, stop, candidate.after) < -candidate.penalty
    ):
        insert(data, plan, stop, candidate.after)
        return True
    return False


@inlined
def _take(plan: Plan, index: int) -> Record:
    """Move a candidate just past the end of the list."""
    plan.state.candidates -= 1
    last, spare = plan.state.candidates, len(plan.candidates) - 1
    plan.candidates[spare] = plan.candidates[index]
    plan.candidates[index] = plan.candidates[last]
    return plan.candidates[spare]


@subroutine
def insert_at_random(data: RouteData, plan: Plan, forced: int) -> None:
    """The candidates in random order. The first `forced` go in even at a loss."""
    while plan.state.candidates:
        candidate = _take(plan, draw(plan, plan.state.candidates))
        if has_room(data, plan, candidate.stop):
            find_position(data, plan, candidate)
            forced -= consider(data, plan, candidate, forced > 0)


@subroutine
def insert_greedily(data: RouteData, plan: Plan, forced: int, noise: float) -> None:
    """Always the candidate that costs least, or least for its prize, as seen through noise."""
    for index in range(plan.state.candidates):
        plan.candidates[index].after = NO
        plan.candidates[index].noise = noise * (uniform(plan) - 0.5)
    while True:
        least, best, index = math.inf, NO, 0
        while index < plan.state.candidates:
            candidate = plan.candidates[index]
            if not has_room(data, plan, candidate.stop):
                _take(plan, index)
                continue
            if candidate.after == NO:
                find_position(data, plan, candidate)
            rank = _rank(data, plan, candidate)
            if best == NO or rank < least:
                least, best = rank, index
            index += 1
        if best == NO:
            return
        plan.state.work += 3 * index
        chosen = _take(plan, best)
        if consider(data, plan, chosen, forced > 0):
            forced -= 1
            for index in range(plan.state.candidates):
                candidate = plan.candidates[index]
                if candidate.after == chosen.after or data.flags.sequenced:
                    candidate.price, candidate.after = math.inf, NO
                if not data.flags.sequenced:  # there, any position may have become late
                    _try_around(data, plan, candidate, chosen.stop)


@inlined
def _rank(data: RouteData, plan: Plan, candidate: Record) -> float:
    price, prize = candidate.price, -data.on_stops[candidate.stop, OBJECTIVE]
    if data.flags.salesmen == 1:
        for quantity in range(len(data.quantities)):
            price += plan.penalties[quantity].price * data.on_stops[candidate.stop, quantity]
    if prize > 0 and data.flags.fewest < data.flags.most:
        return float((price + prize) / prize * (1 + candidate.noise) - 1)
    return float(price + abs(price) * candidate.noise)


@subroutine
def drop_if_dear(data: RouteData, plan: Plan, stop: int) -> None:
    """Remove a stop that the counts can spare, if the plan gains by that."""
    group, at = data.places[stop].group, plan.stops[stop]
    if at.tour == NO or data.places[stop].stays or plan.state.visits <= data.flags.fewest:
        return
    if plan.group_visits[group] > data.groups[group].low:
        tail, head = at.previous, at.next
        note_visit(data, plan, stop, -1.0)
        note_leg(data, plan, tail, stop, plan.stops[tail].row, -1.0)
        note_leg(data, plan, stop, head, at.row, -1.0)
        note_leg(data, plan, tail, head, cheapest(data, plan, tail, head)[1], 1.0)
        if judge(data, plan, at.tour) < 0:
            remove(data, plan, stop)
