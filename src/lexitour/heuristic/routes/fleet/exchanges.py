"""Moves of two legs: 2-opt within a tour (Croes 1958), and 2-opt* (Potvin and Rousseau 1995)."""

from lexitour.heuristic.routes.data import NO
from lexitour.heuristic.routes.fleet.data import Fleet, cost_from
from lexitour.heuristic.routes.fleet.plan import FleetPlan, enter, leave, link, log_tour, note_use
from lexitour.heuristic.routes.plan import draw, one_in
from lexitour.jit.decorators import subroutine

_NEIGHBOURS = 10


@subroutine
def exchange_legs(fleet: Fleet, plan: FleetPlan, stop: int, allowance: float) -> bool:
    """Join a customer to a near one, if the two new legs cost at most this more than the old."""
    stops, other = plan.stops, fleet.near[stop, draw(plan, min(_NEIGHBOURS, fleet.flags.width))]
    plan.state.work += 8
    if other == NO:
        return False
    is_within = stops[stop].tour == stops[other].tour
    reverses = is_within or (not fleet.terms.timed and one_in(plan, 2))
    one, two = stop, other if reverses else stops[other].previous
    if reverses and one_in(plan, 2):
        one, two = stops[stop].previous, stops[other].previous
    a, b = stops[one], stops[two]
    if a.next == two or b.next == one:
        return False
    after_a, after_b = stops[a.next].node, stops[b.next].node
    if reverses:
        new = cost_from(fleet, a.node, b.node) + cost_from(fleet, after_a, after_b)
    else:
        new = cost_from(fleet, a.node, after_b) + cost_from(fleet, b.node, after_a)
    is_void = b.node == after_a if reverses else a.node == b.node or after_a == after_b
    if new - a.cost - b.cost > allowance or is_void:
        return False
    _exchange(fleet, plan, one, two, reverses)
    return True


@subroutine
def _exchange(fleet: Fleet, plan: FleetPlan, one: int, two: int, reverses: bool) -> None:
    """The legs out of these stops."""
    first, second = plan.stops[one].tour, plan.stops[two].tour
    home, other_home = fleet.depots[first], fleet.depots[second]
    middle = _line_up(fleet, plan, first, 0)
    end = middle if first == second else _line_up(fleet, plan, second, middle)
    cut, other_cut = 0, 0 if first == second else middle
    for index in range(end):
        cut = index + 1 if plan.line[index] == one else cut
        other_cut = index + 1 if plan.line[index] == two else other_cut
    if first == second:
        low, high = min(cut, other_cut), max(cut, other_cut)
        tail, head = plan.stops[plan.line[low]].previous, plan.stops[plan.line[high - 1]].next
        link(fleet, plan, _append(fleet, plan, tail, high - 1, low - 1), head)
    elif reverses:
        link(fleet, plan, _append(fleet, plan, one, other_cut - 1, middle - 1), home)
        tail = _append(fleet, plan, other_home, middle - 1, cut - 1)
        link(fleet, plan, tail, plan.line[other_cut] if other_cut < end else other_home)
    else:
        link(fleet, plan, _append(fleet, plan, one, other_cut, end), home)
        link(fleet, plan, _append(fleet, plan, two, cut, middle), other_home)
    note_use(fleet, plan, first)
    note_use(fleet, plan, second)
    plan.state.work += 20 + 2 * end


@subroutine
def _line_up(fleet: Fleet, plan: FleetPlan, tour: int, start: int) -> int:
    """List a tour's customers from this place in the line. Returns where they end."""
    log_tour(plan, tour)
    stop, end = fleet.depots[tour], start + plan.tours[tour].size
    for index in range(start, end):
        stop = plan.stops[stop].next
        plan.line[index] = stop
    return int(end)


@subroutine
def _append(fleet: Fleet, plan: FleetPlan, tail: int, start: int, end: int) -> int:
    """Move a range of the line, rising or falling, to follow a stop. Returns the last."""
    for index in range(start, end, 1 if start < end else -1):
        stop = plan.line[index]
        leave(fleet, plan, stop)
        enter(fleet, plan, stop, plan.stops[tail].tour)
        link(fleet, plan, tail, stop)
        tail = stop
    plan.state.work += 5 * abs(end - start)
    return tail
