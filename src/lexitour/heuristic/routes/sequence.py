"""What depends on the sequence of a tour's stops: its lateness, its waits and its disorder.

Moves are ranked by summaries of each prefix and suffix (Savelsbergh 1992), which leave the ways
open. After a step, a forward pass over each changed tour gives its exact totals.
"""

from lexitour.heuristic.routes.data import EARLIER, LATER, MEMBERS, NO, RouteData
from lexitour.heuristic.routes.plan import Plan, is_idle, set_waits
from lexitour.heuristic.routes.timing import (
    begin_stay,
    depart,
    duration,
    last_arrival,
    last_departure,
    soonest_arrival,
)
from lexitour.jit.decorators import inlined, subroutine


@subroutine
def summarise(data: RouteData, plan: Plan, tour: int) -> None:
    """Bring the summaries of a tour's stops up to date, in time that grows with its length."""
    if plan.tours[tour].is_summarised:
        return
    plan.tours[tour].is_summarised = True
    stop = depot = data.depots[tour]
    position, begin = 0, data.hours[depot].begins if data.flags.timed else 0.0
    while position == 0 or stop != depot:
        summary, head = plan.summaries[stop], plan.stops[stop].next
        if data.flags.timed:
            summary.ready = begin + data.hours[stop].stay
            summary.arrival, summary.late = soonest_arrival(data, plan, stop, head, summary.ready)
            begin = begin_stay(data, head, summary.arrival)[0]
        summary.position, position, stop = position, position + 1, head
    plan.state.work += position
    if data.flags.timed:
        due = data.hours[depot].due
        for _ in range(position):
            tail = plan.stops[stop].previous
            plan.summaries[stop].due = due
            plan.summaries[tail].late += max(plan.summaries[tail].arrival - due, 0.0)
            due, stop = last_arrival(data, tail, last_departure(data, plan, tail, stop, due)), tail


@inlined
def _class_of(data: RouteData, stop: int, is_group: int) -> int:
    node: int = data.places[stop].node
    return int(data.group_classes[node]) if is_group else node


@subroutine
def bound_positions(data: RouteData, plan: Plan, stop: int) -> None:
    """Note in each tour between which positions the order lets a stop in."""
    plan.state.mark += 1
    for is_group in range(2):
        own = _class_of(data, stop, is_group)
        for side in range(EARLIER, LATER + 1 if own != NO else EARLIER):
            for item in range(data.order_starts[side, own], data.order_starts[side, own + 1]):
                _bound_by(data, plan, data.order_items[item], side)


@subroutine
def _bound_by(data: RouteData, plan: Plan, other: int, side: int) -> None:
    mark = plan.state.mark
    for item in range(data.order_starts[MEMBERS, other], data.order_starts[MEMBERS, other + 1]):
        node = data.order_items[item]
        tour = plan.stops[node].tour
        plan.state.work += 1
        if data.places[node].is_depot:
            if side == LATER:
                plan.marks[node] = mark  # which bars all its tours
        elif tour != NO:
            summarise(data, plan, tour)
            record, position = plan.tours[tour], plan.summaries[node].position
            if record.bounded != mark:
                record.bounded, record.low, record.high = mark, 0, len(plan.stops)
            if side == EARLIER:
                record.low = max(record.low, position)
            else:
                record.high = min(record.high, position)


@subroutine
def insertion_penalty(data: RouteData, plan: Plan, stop: int, after: int) -> tuple[float, float]:
    """For the lateness and disorder that an insertion adds, and by how much it delays the next.

    With an order, call `bound_positions` first.
    """
    flags, tour, head = data.flags, plan.stops[after].tour, plan.stops[after].next
    summarise(data, plan, tour)
    before, record, penalty, delay = plan.summaries[after], plan.tours[tour], 0.0, 0.0
    if flags.disorder != NO:
        broken = int(plan.marks[data.places[data.depots[tour]].node] == plan.state.mark)
        if record.bounded == plan.state.mark:
            broken += int(before.position < record.low) + int(before.position >= record.high)
        penalty += broken * plan.penalties[flags.disorder].multiplier
    if flags.timed:
        arrival, late = _by_way_of(data, plan, after, stop, before.ready)
        arrival, missed = soonest_arrival(data, plan, stop, head, arrival)
        late += missed + max(arrival - plan.summaries[head].due, 0.0)
        penalty += (late - before.late) * plan.penalties[flags.lateness].multiplier
        delay = max(arrival - before.arrival, 0.0)
    return penalty, delay


@subroutine
def _by_way_of(
    data: RouteData, plan: Plan, tail: int, stop: int, ready: float
) -> tuple[float, float]:
    """The soonest end of the stay at a stop, and the lateness on the way."""
    arrival, missed = soonest_arrival(data, plan, tail, stop, ready)
    begin, late = begin_stay(data, stop, arrival)
    return begin + data.hours[stop].stay, missed + late


@subroutine
def _pass_stop(data: RouteData, plan: Plan, stop: int) -> int:
    """Mark a stop's classes. Returns how many marked ones it should have come before."""
    broken = 0
    for is_group in range(2):
        own = _class_of(data, stop, is_group)
        if own != NO:
            start, end = data.order_starts[LATER, own], data.order_starts[LATER, own + 1]
            for item in range(start, end):
                broken += plan.marks[data.order_items[item]] == plan.state.mark
            plan.marks[own] = plan.state.mark
            plan.state.work += 2 + (end - start) // 2
    return broken


@subroutine
def may_reverse(data: RouteData, plan: Plan, before: int, last: int) -> bool:
    """Whether the string from the stop after `before` up to `last` can be turned at no penalty."""
    summarise(data, plan, plan.stops[before].tour)
    plan.state.mark += 1
    tail, stop, ready = before, last, plan.summaries[before].ready
    while stop != before:
        if data.flags.disorder != NO and _pass_stop(data, plan, stop):
            return False
        if data.flags.timed:
            ready, late = _by_way_of(data, plan, tail, stop, ready)
            if late > 0:
                return False
        tail, stop = stop, plan.stops[stop].previous
    if not data.flags.timed:
        return True
    after = plan.stops[last].next
    arrival, missed = soonest_arrival(data, plan, tail, after, ready)
    return missed == 0 and bool(arrival <= plan.summaries[after].due)


@subroutine
def assess_changed_tours(data: RouteData, plan: Plan) -> None:
    """Set their totals of lateness, waits and disorder. Call it once, as a step ends."""
    for tour in range(plan.state.tours):
        if plan.tours[tour].changed == plan.state.step:
            if data.flags.timed:
                _assess_times(data, plan, tour)
            if data.flags.disorder != NO:
                plan.state.mark += 1
                stop = depot = data.depots[tour]
                broken = _pass_stop(data, plan, stop)
                while plan.stops[stop].next != depot:
                    stop = plan.stops[stop].next
                    broken += _pass_stop(data, plan, stop)
                plan.totals[tour, data.flags.disorder] = broken


@subroutine
def _assess_times(data: RouteData, plan: Plan, tour: int) -> None:
    at = depot = data.depots[tour]
    begin, lateness, waits = data.hours[depot].begins, 0.0, 0.0
    while not is_idle(data, plan, tour):
        stop, ready = plan.stops[at], begin + data.hours[at].stay
        leaves, missed = depart(data, stop.row, ready)
        arrival = leaves + duration(data, stop.row, stop.length)
        begin, late = begin_stay(data, stop.next, arrival)
        lateness += missed + late
        waits += max(leaves - ready, 0.0) + max(begin - arrival, 0.0)
        plan.state.work += 3
        at = stop.next
        if at == depot:
            break
    plan.totals[tour, data.flags.lateness] = lateness
    set_waits(data, plan, tour, waits)
