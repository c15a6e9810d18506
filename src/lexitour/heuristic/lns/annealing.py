"""Large neighbourhood search (Shaw 1998) under simulated annealing (Kirkpatrick and others 1983).

A step ruins and recreates the ring near one place, applies local search, and is kept or undone.
"""

import math
from typing import Annotated

import numpy as np

from lexitour.heuristic.data.search_data import NO, SearchData, excess_bonus
from lexitour.heuristic.data.tour import Tour, count_visit, draw, enqueue, set_mode, touch
from lexitour.heuristic.lns.cluster_optimisation import optimise_clusters
from lexitour.heuristic.lns.local_search import local_search
from lexitour.heuristic.lns.ruin_and_recreate import recreate, ruin
from lexitour.jit.decorators import inlined, kernel
from lexitour.model.arrays import Record

MOST_LOCAL_WORK = 150_000
"""Work in one step, since the clock is read only between steps."""
UNDONE, STAYED, MOVED = range(3)

PARAMETERS = np.dtype(
    [
        ("strings", "i8"),  # the most strings that one step removes
        ("string_length", "i8"),
        ("neighbours", "i8"),  # visited near sites beside which a visit is tried
        ("random_sites", "i8"),  # and sites taken at random
        ("blink", "i8"),  # one in about this many of those legs is skipped
        ("candidates", "i8"),  # the most sites that compete for one visit
        ("unvisited_draws", "i8"),  # draws of unvisited sites per end of a gap
        ("breadth", "i8"),  # near sites that local search tries
        ("chains", "i8"),  # under an order, the steps in 100 that chain exchanges
        ("reach", "i8"),  # the longest stretch that it reverses or walks
        ("margin", "i8"),  # old legs on either side of the new in cluster optimisation
        ("slack", "f8"),  # what a move at a missing leg may lose, on average
        ("random_walk", "?"),  # take random steps too; return after the first that changes the ring
        ("ceiling", "f8"),  # and leaves it cheaper than this
    ],
    align=True,
)


@kernel
def anneal(
    data: SearchData,
    tour: Tour,
    parameters: Annotated[Record, PARAMETERS],
    heat: float,
    work: int,
    settle: bool,
) -> None:
    """Make steps until `state.work` reaches `work`, keeping the share `heat` of those that lose.

    Queued places get their steps first, and a step that gains queues the places that it changed.
    With `settle`, stop once the queue is empty. `Tour.best` is up to date only after `save_best`.
    """
    flags, state = data.flags, tour.state
    while state.work < work and not (settle and state.waiting == 0):
        anchor, size = state.anchor, state.size
        centre, ruins = begin_step(tour, parameters, settle)
        if centre == NO:
            continue
        if ruins:
            ruin(data, tour, parameters, centre)
            if flags.fewest < flags.most:
                size += draw(state, 3) - draw(state, 3)
            recreate(data, tour, parameters, min(max(size, flags.fewest), flags.most))
            forget_restored_legs(data, tour)
        else:
            touch(tour, centre).fresh = True
        _improve_locally(data, tour, parameters)
        optimise_fresh_clusters(data, tour, parameters)
        if (
            end_step(data, tour, parameters, heat, anchor, settle) == MOVED
            and parameters.random_walk
        ):
            return


@inlined
def begin_step(tour: Tour, parameters: Record, settle: bool) -> tuple[int, bool]:
    """Where the step starts, or NO, and whether it ruins the ring there before local search."""
    state = tour.state
    state.step += 1
    state.logged = 0
    state.work += 40
    centre, ruins = _next_centre(tour, parameters, settle)
    state.is_random = centre != NO and parameters.random_walk and draw(state, 4) > 0
    return centre, ruins


@inlined
def end_step(
    data: SearchData, tour: Tour, parameters: Record, heat: float, anchor: int, settle: bool
) -> int:
    """Keep or undo the step, and say which. `anchor` is the state's from before it."""
    flags, state, stops = data.flags, tour.state, tour.stops
    rise = _rise(data, tour)
    if parameters.random_walk:
        keeps = state.cost + rise < parameters.ceiling
    else:
        keeps = rise <= flags.tolerance or _tolerates(data, state, parameters, rise, heat)
    if not keeps:
        _undo(data, tour)
        state.anchor = anchor
        return UNDONE
    if rise > flags.tolerance and state.unsaved:
        _save_ring_before_step(tour, anchor)
    state.cost += rise
    gains = rise < -flags.tolerance and not parameters.slack
    if state.cost < state.record - flags.tolerance:
        state.record, state.unsaved = state.cost, True
    moved = False
    for index in range(state.logged):
        stop, old = stops[tour.log[index]], tour.saved[index]
        moved |= stop.next != old.next
        is_new = stop.next != NO and stop.next != old.next and stop.next != old.prev
        if is_new and ((settle and gains) or stop.leg + stop.surcharge > flags.dearest):
            enqueue(tour, tour.log[index])
    return MOVED if moved else STAYED


@inlined
def _tolerates(
    data: SearchData, state: Record, parameters: Record, rise: float, heat: float
) -> bool:
    """Metropolis's rule, at a temperature steered so that the share `heat` of losses is kept."""
    if heat == parameters.slack == 0 or (len(data.marks) > 0 and 2 * rise > data.flags.penalty):
        return False
    if 2 * rise > data.flags.bonus > 0:
        return False
    luck = -math.log((1 + draw(state, 1 << 30)) / (1 << 30))
    if parameters.slack:
        return bool(rise <= parameters.slack * luck)
    kept = rise <= state.temperature * luck
    if state.temperature == 0 or (kept and rise < 0.001 * state.temperature):
        state.temperature = 0.5 * (state.temperature or rise)
    state.temperature *= 1 + 0.02 * (heat - kept)
    return bool(kept)


@inlined
def _next_centre(tour: Tour, parameters: Record, settle: bool) -> tuple[int, bool]:
    state, stops = tour.state, tour.stops
    if state.waiting > 0 and (settle or draw(state, 2)):
        pick = (
            state.waiting
            - 1
            - draw(state, state.waiting if parameters.slack else min(state.waiting, 64))
        )
        place = tour.queue[pick]
        stop = stops[place]
        stop.queued -= 1
        if stop.queued == 0 or stop.next == NO:
            stop.queued = 0
            state.waiting -= 1
            tour.queue[pick] = tour.queue[state.waiting]
        return NO if stop.next == NO else place, stop.queued != state.looks - 1
    for _ in range(8):
        place = tour.visited[draw(state, len(tour.visited))]
        if place != NO:
            return place, True
    place = state.anchor
    for _ in range(draw(state, 32)):
        place = stops[place].next
    return place, True


@inlined
def forget_restored_legs(data: SearchData, tour: Tour) -> None:
    """Legs that came back as they were need no local search."""
    for index in range(tour.state.logged):
        stop, old = tour.stops[tour.log[index]], tour.saved[index]
        same = stop.next == old.next or (data.flags.symmetric and stop.next == old.prev)
        if same and stop.mode == old.mode:
            stop.fresh = False


@inlined
def _improve_locally(data: SearchData, tour: Tour, parameters: Record) -> None:
    """Local search at fresh legs while that gains."""
    state, stops = tour.state, tour.stops
    index, moves, end = 0, 0, state.work + MOST_LOCAL_WORK
    while index < state.logged and moves < 32 and state.work < end:
        place = tour.log[index]
        if (
            stops[place].fresh
            and not state.is_random
            and local_search(data, tour, parameters, place)
        ):
            moves += 1
        else:
            index += 1


@inlined
def optimise_fresh_clusters(data: SearchData, tour: Tour, parameters: Record) -> None:
    """Cluster optimisation along the fresh legs. None is fresh afterwards."""
    state, stops = tour.state, tour.stops
    has_choices = data.flags.change or len(data.places) > len(tour.visited)
    index = 0
    while index < state.logged:
        place = tour.log[index]
        if stops[place].fresh and has_choices and not state.is_random:
            optimise_clusters(data, tour, place, parameters.margin)
        stops[place].fresh = False
        index += 1


@inlined
def _rise(data: SearchData, tour: Tour) -> float:
    """What this step added to the cost, from the log."""
    flags, rise = data.flags, 0.0
    for index in range(tour.state.logged):
        stop, old = tour.stops[tour.log[index]], tour.saved[index]
        rise += (stop.leg - old.leg) + (stop.surcharge - old.surcharge)
        if flags.capped:
            excess = max(stop.stops, flags.capacity) - max(old.stops, flags.capacity)
            rise += flags.penalty * excess
    for index in range(tour.state.logged if flags.fixed_count else 0):
        place, old = tour.log[index], tour.saved[index]
        rise += excess_bonus(data, tour.stops[place].prev, place, tour.stops[place].next)
        rise -= excess_bonus(data, old.prev, place, old.next)
    tour.state.work += 4 * tour.state.logged
    return rise


@inlined
def _undo(data: SearchData, tour: Tour) -> None:
    state, stops = tour.state, tour.stops
    for visits in range(2):
        for index in range(state.logged):
            was_visited = tour.saved[index].next != NO
            if was_visited == visits and (stops[tour.log[index]].next != NO) != visits:
                count_visit(data, tour, tour.log[index], 2 * visits - 1)
    for index in range(state.logged):
        set_mode(tour, stops[tour.log[index]], tour.saved[index].mode)
        stops[tour.log[index]] = tour.saved[index]


@inlined
def _save_ring_before_step(tour: Tour, anchor: int) -> None:
    """Copy the best ring out only as the search leaves it: most records fall within a few steps."""
    state, stops = tour.state, tour.stops
    place, size = anchor, 0
    while size == 0 or place != anchor:
        stop = stops[place]
        if stop.step == state.step:
            stop = tour.saved[stop.entry]
        tour.best[0, size], tour.best[1, size] = place, stop.mode
        place, size = stop.next, size + 1
    state.best_size, state.unsaved = size, False
    state.work += size
