"""2-opt (Croes 1958) within a tour, from the stops that have new legs, at the present prices."""

from lexitour.heuristic.routes.data import NO, RouteData
from lexitour.heuristic.routes.penalties import cheapest, leg_price
from lexitour.heuristic.routes.plan import Plan, log_stop
from lexitour.heuristic.routes.recreate import link
from lexitour.heuristic.routes.sequence import may_reverse
from lexitour.jit.decorators import subroutine

_NEIGHBOURS = 6
_LONGEST_DIRECTED = 30
"""Legs. Where amounts depend on the direction, a reversal is priced leg by leg."""


@subroutine
def descend(data: RouteData, plan: Plan, most: int) -> None:
    """Look at up to `most` stops of the queue. Under `ordered`, a reversal would change modes."""
    state = plan.state
    while state.queued and most > 0 and not data.flags.ordered:
        state.queued -= 1
        stop = plan.queue[state.queued]
        plan.is_queued[stop] = False
        if plan.stops[stop].tour != NO and not _improve(data, plan, stop, True):
            _improve(data, plan, stop, False)
        most -= 1


@subroutine
def _improve(data: RouteData, plan: Plan, stop: int, is_forward: bool) -> bool:
    """Replace the leg out of a stop, or into it, by a cheaper one to a near stop."""
    stops, tried = plan.stops, 0
    one = stop if is_forward else stops[stop].previous
    old = leg_price(data, plan, one)
    for rank in range(data.flags.width):
        neighbour = data.near[data.places[stop].node, rank]
        plan.state.work += 2
        if neighbour == NO or tried == _NEIGHBOURS:
            break
        price = cheapest(data, plan, stop, neighbour)[0]
        if price >= old and data.flags.symmetric:
            break
        if stops[neighbour].tour != stops[stop].tour:
            continue
        tried += 1
        other = neighbour if is_forward else stops[neighbour].previous
        if price >= old or other == one or stops[one].next == other or stops[other].next == one:
            continue
        removed = old + leg_price(data, plan, other)
        if is_forward:
            price += cheapest(data, plan, stops[one].next, stops[other].next)[0]
        else:
            price += cheapest(data, plan, one, other)[0]
        if price < removed - 1e-9 * abs(removed) and _exchange(data, plan, one, other):
            return True
    return False


@subroutine
def _exchange(data: RouteData, plan: Plan, one: int, other: int) -> bool:
    """Reverse the shorter string between the legs out of two stops, if that pays."""
    flags, stops = data.flags, plan.stops
    is_depot_free = flags.symmetric and flags.first == NO and flags.last == NO
    ahead, behind = stops[one].next, stops[other].next
    for _ in range(plan.state.visits if flags.symmetric else _LONGEST_DIRECTED):
        is_ahead_open = is_depot_free or not data.places[ahead].is_depot
        is_behind_open = is_depot_free or not data.places[behind].is_depot
        if is_ahead_open and ahead == other:
            return _reverse_if_cheaper(data, plan, one, other)
        if is_behind_open and behind == one:
            return _reverse_if_cheaper(data, plan, other, one)
        ahead = stops[ahead].next if is_ahead_open else ahead
        behind = stops[behind].next if is_behind_open else behind
        plan.state.work += 1
    return False


@subroutine
def _reverse_if_cheaper(data: RouteData, plan: Plan, before: int, last: int) -> bool:
    stops = plan.stops
    if not data.flags.symmetric:
        stop = stops[before].next
        old = leg_price(data, plan, before) + leg_price(data, plan, last)
        new = cheapest(data, plan, before, last)[0]
        new += cheapest(data, plan, stop, stops[last].next)[0]
        while stop != last:
            old += leg_price(data, plan, stop)
            new += cheapest(data, plan, stops[stop].next, stop)[0]
            stop = stops[stop].next
        if new >= old - 1e-9 * abs(old):
            return False
    if data.flags.sequenced and not may_reverse(data, plan, before, last):
        return False
    _reverse(data, plan, before, last)
    return True


@subroutine
def _reverse(data: RouteData, plan: Plan, before: int, last: int) -> None:
    """Reverse the string from the stop after `before` up to `last`."""
    stops = plan.stops
    first, after = stops[before].next, stops[last].next
    stop, following = first, stops[first].next
    log_stop(plan, first)
    while stop != last:
        beyond = stops[following].next
        if data.flags.symmetric and not (data.flags.has_changes or data.flags.fixed_width):
            _turn_leg(plan, first, stop, following)
        else:
            link(data, plan, following, stop)
        stop, following = following, beyond
    link(data, plan, before, last)
    link(data, plan, first, after)


@subroutine
def _turn_leg(plan: Plan, holder: int, tail: int, head: int) -> None:
    """The holder's leg now goes from head to tail, and it holds the head's. Totals stay."""
    log_stop(plan, head)
    a, b = plan.stops[holder], plan.stops[head]
    a.row, b.row = b.row, a.row
    a.length, b.length = b.length, a.length
    a.leaving, b.leaving = b.leaving, a.leaving
    b.next, plan.stops[tail].previous = tail, head
    plan.state.work += 2
