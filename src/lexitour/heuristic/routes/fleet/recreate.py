"""Cheapest insertion with blinks (Christiaens and Vanden Berghe 2020), beside near customers."""

import math

from lexitour.heuristic.routes.data import NO
from lexitour.heuristic.routes.fleet.data import Fleet, cost_from, cost_to, time_from, time_to
from lexitour.heuristic.routes.fleet.plan import (
    FleetPlan,
    enter,
    idle_tour,
    link,
    log_tour,
    note_use,
)
from lexitour.heuristic.routes.fleet.segments import finish, pass_on, visit
from lexitour.heuristic.routes.fleet.values import load_penalty, travel_value
from lexitour.heuristic.routes.plan import draw, uniform
from lexitour.jit.decorators import inlined, subroutine
from lexitour.model.arrays import Record

_BLINK = 64
"""One position in so many is overlooked."""
_RANDOM_ORDERS = 4
"""Against the rows of `sort_keys`."""
_MOST_TOURS = 64
_LONG_TOUR = 32
"""Customers. Unless a clock runs, a longer tour is tried only at its depot."""


@inlined
def _value_with(fleet: Fleet, plan: FleetPlan, stop: int, after: int, detour: float) -> float:
    """The travel value of a tour with one more customer."""
    tail, site = plan.stops[after], fleet.sites[stop]
    tour, time, late = plan.tours[tail.tour], 0.0, 0.0
    if fleet.terms.has_times:
        there = time_to(fleet, stop, tail.node)
        back = time_from(fleet, stop, plan.stops[tail.next].node)
        time = tour.time + there + site.time + back - tail.time
        if fleet.terms.timed:
            prefix = plan.segments[after]
            ready, warp = visit(site, prefix.ready + there, prefix.warp)
            time, late = finish(plan.segments[tail.next], ready + back, warp)
            time -= fleet.sites[plan.stops[fleet.depots[tail.tour]].node].opens
    return travel_value(fleet, plan, tour.cost + detour + site.cost, time, late)


@inlined
def _detour(fleet: Fleet, plan: FleetPlan, stop: int, after: int) -> float:
    tail = plan.stops[after]
    there, back = (
        cost_to(fleet, stop, tail.node),
        cost_from(fleet, stop, plan.stops[tail.next].node),
    )
    return float(there + back - tail.cost)


@inlined
def _overload(plan: FleetPlan, site: Record, tour: Record) -> float:
    more = load_penalty(plan, tour.load + site.load, tour.other_load + site.other_load)
    return more - load_penalty(plan, tour.load, tour.other_load)


@subroutine
def _added_value(fleet: Fleet, plan: FleetPlan, stop: int, after: int, detour: float) -> float:
    tour = plan.tours[plan.stops[after].tour]
    added = _value_with(fleet, plan, stop, after, detour)
    added -= travel_value(fleet, plan, tour.cost, tour.time, tour.late)
    plan.state.work += 3
    return float(added - plan.state.cost_weight * fleet.sites[stop].cost)


@inlined
def _try(
    fleet: Fleet, plan: FleetPlan, stop: int, after: int, overload: float, best: tuple[float, int]
) -> tuple[float, int]:
    """The better of a position in a used tour and the best so far, each with its price."""
    detour = _detour(fleet, plan, stop, after)
    price = plan.state.cost_weight * detour + overload
    if price < best[0]:  # the rest of the price is seldom negative
        if not plan.state.is_plain:
            price = _added_value(fleet, plan, stop, after, detour) + overload
        if price < best[0] and (draw(plan, _BLINK) or best[1] == NO):
            return price, after
    return best


@inlined
def _try_around(
    fleet: Fleet, plan: FleetPlan, stop: int, other: int, best: tuple[float, int]
) -> tuple[float, int]:
    overload = _overload(plan, fleet.sites[stop], plan.tours[plan.stops[other].tour])
    if overload == 0 or overload < best[0]:
        best = _try(fleet, plan, stop, other, overload, best)
        best = _try(fleet, plan, stop, plan.stops[other].previous, overload, best)
    return best


@subroutine
def _try_tours_with_room(
    fleet: Fleet, plan: FleetPlan, stop: int, most_legs: int, best: tuple[float, int]
) -> tuple[float, int]:
    """From a random tour on, until so many legs have been tried."""
    state, index = plan.state, draw(plan, plan.state.used)
    for _ in range(min(state.used, _MOST_TOURS)):
        index = index + 1 if index + 1 < state.used else 0
        tour, depot = plan.tours[plan.used[index]], fleet.depots[plan.used[index]]
        overload = _overload(plan, fleet.sites[stop], tour)
        state.work += 1
        if overload == 0 or overload < best[0]:
            after = plan.stops[depot].previous
            legs = tour.size + 1 if tour.size < _LONG_TOUR or fleet.terms.timed else 2
            for _ in range(legs):
                best, after = _try(fleet, plan, stop, after, overload, best), plan.stops[after].next
            state.work += legs
            most_legs -= legs
            if most_legs <= 0:
                break
    return best


@inlined
def _try_idle_tours(
    fleet: Fleet, plan: FleetPlan, stop: int, best: tuple[float, int]
) -> tuple[float, int]:
    state, site = plan.state, fleet.sites[stop]
    for base in range(len(fleet.bases)):
        idle = idle_tour(fleet, plan, base)
        if idle != NO:
            tour, depot = plan.tours[idle], fleet.depots[idle]
            price = _value_with(fleet, plan, stop, depot, _detour(fleet, plan, stop, depot))
            price += load_penalty(plan, tour.load + site.load, tour.other_load + site.other_load)
            price -= state.cost_weight * site.cost
            price -= fleet.terms.fault * (plan.used_of_base[base] < fleet.bases[base].low)
            if price < best[0]:
                best = price, depot
    return best


@subroutine
def find_position(fleet: Fleet, plan: FleetPlan, entry: Record, neighbours: int, legs: int) -> int:
    """For a removed customer: beside its former neighbours or near ones, or in any tour with room.

    Where tours are full, the room may be far away, so near customers alone are a poor guide.
    """
    stop, best, tried = entry.stop, (math.inf, NO), 0
    for rank in range(-2, fleet.flags.width):
        other = (
            fleet.near[stop, rank] if rank >= 0 else entry.next if rank == -1 else entry.previous
        )
        if other == NO or tried == neighbours:
            break
        if plan.stops[other].tour != NO and plan.stops[other].next != other:
            best = _try_around(fleet, plan, stop, other, best)
            tried += 1
    plan.state.work += 8 + 2 * tried
    best = _try_tours_with_room(fleet, plan, stop, legs, best)
    return _try_idle_tours(fleet, plan, stop, best)[1]


@subroutine
def insert(fleet: Fleet, plan: FleetPlan, stop: int, after: int) -> None:
    tour, head = plan.stops[after].tour, plan.stops[after].next
    log_tour(plan, tour)
    enter(fleet, plan, stop, tour)
    link(fleet, plan, after, stop)
    link(fleet, plan, stop, head)
    note_use(fleet, plan, tour)
    if fleet.terms.timed:
        pass_on(fleet, plan, after, head)
    plan.state.work += 8


@subroutine
def sort_removed(fleet: Fleet, plan: FleetPlan) -> None:
    """At random, or by one of the keys."""
    removed, kind = plan.removed, draw(plan, len(fleet.sort_keys) + _RANDOM_ORDERS)
    for index in range(plan.state.removed):
        entry = removed[index]
        stop, previous, following = entry.stop, entry.previous, entry.next
        key = fleet.sort_keys[kind, stop] if kind < len(fleet.sort_keys) else uniform(plan)
        while index > 0 and removed[index - 1].key > key:
            removed[index] = removed[index - 1]
            index -= 1
        entry = removed[index]
        entry.key, entry.stop, entry.previous, entry.next = key, stop, previous, following
