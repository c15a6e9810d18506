"""Adjacent string removal (Christiaens and Vanden Berghe 2020)."""

from lexitour.heuristic.routes.data import NO
from lexitour.heuristic.routes.fleet.data import Fleet
from lexitour.heuristic.routes.fleet.plan import (
    MOST_REMOVED,
    FleetPlan,
    leave,
    link,
    log_tour,
    note_use,
)
from lexitour.heuristic.routes.plan import draw, one_in, uniform
from lexitour.jit.decorators import subroutine

_MEAN_REMOVED, _LONGEST_STRING = 11, 10
_LONG_TOUR = 25
"""Customers. A longer tour may lose several strings."""


@subroutine
def remove_strings(fleet: Fleet, plan: FleetPlan, seed: int) -> None:
    """Strings that each hold the seed or a customer near it, most often one from each tour."""
    state, is_mending = plan.state, plan.state.changed > 0
    longest = min(_LONGEST_STRING, max(len(fleet.customers) // max(state.used, 1), 2))
    strings = 1 + int(uniform(plan) * (4 * _MEAN_REMOVED / (1 + longest) - 1))
    for rank in range(-1, fleet.flags.width):
        stop = seed if rank < 0 else fleet.near[seed, rank]
        if stop == NO or strings <= 0 or state.removed + longest > MOST_REMOVED:
            return
        tour = plan.stops[stop].tour
        if tour == NO:
            continue
        size = plan.tours[tour].size
        is_first = rank < 0 or plan.tours[tour].changed != state.step
        if is_first or ((size > _LONG_TOUR or state.used < 3 or is_mending) and one_in(plan, 3)):
            length, kept = 1 + draw(plan, min(size, longest)), 0
            if 1 < length < size and one_in(plan, 2):
                kept = 1 + draw(plan, min(size - length, _LONGEST_STRING))
            remove_string(fleet, plan, stop, length, kept)
            strings -= 1


@subroutine
def remove_string(fleet: Fleet, plan: FleetPlan, stop: int, length: int, kept: int) -> None:
    """So many customers round this one, but for `kept` in their midst. It may pass the depot."""
    state, stops, tour = plan.state, plan.stops, plan.stops[stop].tour
    depot, gap = fleet.depots[tour], 1 + draw(plan, length - 1)
    log_tour(plan, tour)
    for _ in range(draw(plan, length + kept)):
        stop = stops[stop].previous
    tail, index = stops[stop].previous, 0
    while index < length + kept:
        head = stops[stop].next
        if stop == depot or gap <= index < gap + kept:
            if stops[tail].next != stop:
                link(fleet, plan, tail, stop)
            tail = stop
        else:
            entry = plan.removed[state.removed]
            entry.stop, entry.previous, entry.next = stop, stops[stop].previous, head
            state.removed += 1
            leave(fleet, plan, stop)
            if index == length + kept - 1:
                link(fleet, plan, tail, head)
        index += stop != depot
        stop = head
    note_use(fleet, plan, tour)
    state.work += 10 + 5 * length
