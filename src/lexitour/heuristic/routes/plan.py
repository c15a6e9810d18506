"""One thread's plan: a ring of linked stops for each tour, its totals, and a log to undo a step.

Every change goes through `relink`, `enter` and `leave`, which keep the totals of all quantities.
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from lexitour.heuristic.routes.data import (
    FAULTS,
    IDLE,
    NO,
    RouteData,
    amount,
    distance,
    fixed_leg_met,
    mode_of_row,
)
from lexitour.jit.decorators import inlined, subroutine
from lexitour.jit.struct_of_arrays import StructOfArrays
from lexitour.model.arrays import Flags, Floats, Floats2D, Ints, Ints2D, Longs, Record, Records

LONGEST_STRING = 64

STOP = np.dtype(
    [
        ("length", "f8"),  # of the leg that leaves it
        ("row", "i4"),  # likewise
        ("next", "i4"),
        ("previous", "i4"),
        ("tour", "i4"),  # NO while it is not visited
        ("arriving", "i4"),  # modes
        ("leaving", "i4"),
        ("logged", "i8"),  # the last step that changed it,
        ("relinked", "i8"),  # and that gave it a leg whose way is yet to be chosen
    ],
    align=True,
)
CANDIDATE = np.dtype(
    [("price", "f8"), ("noise", "f8"), ("stop", "i4"), ("after", "i4")], align=True
)
QUOTE = np.dtype([("key", "i8"), ("price", "f8"), ("row", "i8")])
PENALTY = np.dtype(
    [
        ("multiplier", "f8"),
        ("limit", "f8"),  # the quantity's own, once the stretch has faded
        ("stretch", "f8"),  # added to it at the start of a run
        ("margin", "f8"),  # how far below the limit the penalty sets in
        ("price", "f8"),  # of one unit
    ]
)
STATE = np.dtype(
    [
        ("random", "u8"),
        ("work", "i8"),
        ("step", "i8"),
        ("pricing", "i8"),  # begins the keys of the quotes that hold at the present prices
        ("visits", "i8"),  # stops in the plan
        ("shortage", "i8"),  # visits that the groups still need
        ("anchor", "i8"),  # the stop that a walk begins with
        ("old_anchor", "i8"),
        ("logged", "i8"),  # these five are lengths of lists
        ("focus", "i8"),
        ("queued", "i8"),
        ("unsaved", "i8"),
        ("candidates", "i8"),
        ("fault_weight", "f8"),  # a fault's multiplier, in dearest legs
        ("temperature", "f8"),
        ("best_value", "f8"),
        ("best_tie", "f8"),
        ("best_anchor", "i8"),
    ],
    align=True,
)


@dataclass(frozen=True, eq=False)
class Plan(StructOfArrays):
    state: Annotated[Record, STATE]
    stops: Annotated[Records, STOP]
    totals: Floats2D  # [tour, quantity]; with several tours, then the whole plan's
    visited: Ints  # all stops, the visited ones first
    slots: Ints  # each stop's place in that
    group_visits: Ints
    legs_by_mode: Ints
    fixed_uses: Ints
    log: Ints  # the stops that this step has changed,
    old_stops: Annotated[Records, STOP]  # and what they were
    old_totals: Floats2D
    queue: Ints  # stops with a new leg, for 2-opt
    is_queued: Flags
    best: Ints2D  # [stop, next stop or way] in the best lawful plan
    unsaved: Ints  # the stops that may differ from that
    is_unsaved: Flags
    penalties: Annotated[Records, PENALTY]  # per quantity
    weights: Floats2D  # [way]: its own price, then that of a unit of each column
    quotes: Annotated[Records, QUOTE]  # a cache of `cheapest`
    change_prices: Floats2D  # [arriving, leaving]
    change: Floats  # per quantity, what the move at hand adds
    candidates: Annotated[Records, CANDIDATE]  # for insertion
    listed: Longs  # per stop, the last step in which it was one
    focus: Ints  # stops that half of all steps begin at
    string: Ints  # room for a run of stops
    labels: Floats2D  # [leg, row], for the Viterbi algorithm
    parents: Ints2D


@inlined
def draw(plan: Plan, count: int) -> int:
    """A random whole number below `count`, from a linear congruential generator's top bits."""
    state = plan.state
    state.random = state.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return int(np.int64(((state.random >> np.uint64(32)) * np.uint64(count)) >> np.uint64(32)))


@inlined
def one_in(plan: Plan, count: int) -> bool:
    return draw(plan, count) == 0


@inlined
def uniform(plan: Plan) -> float:
    """Above 0 and below 1."""
    return (draw(plan, 1 << 30) + 0.5) / (1 << 30)


@inlined
def any_visited(plan: Plan) -> int:
    return int(plan.visited[draw(plan, plan.state.visits)])


@inlined
def plan_total(plan: Plan, quantity: int) -> float:
    return float(plan.totals[len(plan.totals) - 1, quantity])


@inlined
def _add(plan: Plan, tour: int, quantity: int, added: float) -> None:
    plan.totals[tour, quantity] += added
    if len(plan.totals) > 1:
        plan.totals[len(plan.totals) - 1, quantity] += added


@inlined
def mark_unsaved(plan: Plan, stop: int) -> None:
    if not plan.is_unsaved[stop]:
        plan.is_unsaved[stop] = True
        plan.unsaved[plan.state.unsaved] = stop
        plan.state.unsaved += 1


@subroutine
def log_stop(plan: Plan, stop: int) -> None:
    """Call this before a stop is changed."""
    state = plan.state
    if plan.stops[stop].logged != state.step:
        plan.old_stops[state.logged] = plan.stops[stop]
        plan.log[state.logged] = stop
        state.logged += 1
        plan.stops[stop].logged = state.step
        mark_unsaved(plan, stop)


@inlined
def enqueue(plan: Plan, stop: int) -> None:
    if not plan.is_queued[stop]:
        plan.is_queued[stop] = True
        plan.queue[plan.state.queued] = stop
        plan.state.queued += 1


@subroutine
def _count_leg(data: RouteData, plan: Plan, tail: int, sign: int) -> int:
    """Count a stop's leg in or out, for `distinct` and the fixed legs. Returns the new faults."""
    stop, faults = plan.stops[tail], 0
    if stop.leaving == data.flags.mode_count:
        return 0
    if data.flags.distinct:
        faults += sign * (plan.legs_by_mode[stop.leaving] + min(sign, 0) > 0)
        plan.legs_by_mode[stop.leaving] += sign
    for rank in range(data.flags.fixed_width):
        index = fixed_leg_met(data, tail, stop.next, stop.leaving, rank)
        if index != NO:
            faults -= sign * (plan.fixed_uses[index] + min(sign, 0) == 0)
            plan.fixed_uses[index] += sign
    return faults


@subroutine
def _count_visit(data: RouteData, plan: Plan, stop: int, sign: int) -> None:
    state, group = plan.state, data.places[stop].group
    if plan.group_visits[group] + min(sign, 0) < data.groups[group].low:
        state.shortage -= sign
    plan.group_visits[group] += sign
    slot = state.visits + min(sign, 0)
    other = plan.visited[slot]
    plan.visited[plan.slots[stop]], plan.slots[other] = other, plan.slots[stop]
    plan.visited[slot], plan.slots[stop] = stop, slot
    state.visits += sign


@subroutine
def _set_modes(data: RouteData, plan: Plan, at: int, arriving: int, leaving: int) -> None:
    stop = plan.stops[at]
    if data.flags.has_changes and not data.places[at].is_depot:
        for quantity in range(len(data.quantities)):
            old = data.on_changes[stop.arriving, stop.leaving, quantity]
            _add(plan, stop.tour, quantity, data.on_changes[arriving, leaving, quantity] - old)
    stop.arriving, stop.leaving = arriving, leaving


@subroutine
def relink(data: RouteData, plan: Plan, tail: int, head: int, row: int) -> None:
    """Replace the leg out of `tail`. Its old head is left for the caller to link up."""
    log_stop(plan, tail)
    log_stop(plan, head)
    stop, length = plan.stops[tail], distance(data, tail, head)
    for quantity in range(len(data.quantities)):
        old = amount(data, stop.row, stop.length, quantity)
        _add(plan, stop.tour, quantity, amount(data, row, length, quantity) - old)
    is_counted = data.flags.distinct or data.flags.fixed_width > 0
    faults = _count_leg(data, plan, tail, -1) if is_counted else 0
    stop.next, stop.row, stop.length, stop.relinked = head, row, length, plan.state.step
    plan.stops[head].previous = tail
    _set_modes(data, plan, tail, stop.arriving, mode_of_row(data, row))
    _set_modes(data, plan, head, stop.leaving, plan.stops[head].leaving)
    if is_counted:
        _add(plan, stop.tour, FAULTS, float(faults + _count_leg(data, plan, tail, 1)))
    enqueue(plan, tail)
    enqueue(plan, head)
    plan.state.work += 8 + 2 * len(data.quantities)


@subroutine
def enter(data: RouteData, plan: Plan, stop: int, tour: int) -> None:
    """Count a stop as visited. It has no legs yet."""
    log_stop(plan, stop)
    plan.stops[stop].tour = tour
    _count_visit(data, plan, stop, 1)
    for quantity in range(len(data.quantities)):
        _add(plan, tour, quantity, data.on_stops[stop, quantity])


@subroutine
def leave(data: RouteData, plan: Plan, stop: int) -> None:
    """Take a stop and its leg away. Its neighbours are left for the caller to link up."""
    if plan.state.anchor == stop:
        plan.state.anchor = plan.stops[stop].next
    relink(data, plan, stop, stop, IDLE)
    for quantity in range(len(data.quantities)):
        _add(plan, plan.stops[stop].tour, quantity, -data.on_stops[stop, quantity])
    _count_visit(data, plan, stop, -1)
    plan.stops[stop].tour = NO


@subroutine
def begin_step(data: RouteData, plan: Plan) -> None:
    state = plan.state
    state.step += 1
    state.logged, state.candidates, state.old_anchor = 0, 0, state.anchor
    for tour in range(len(plan.totals)):
        for quantity in range(len(data.quantities)):
            plan.old_totals[tour, quantity] = plan.totals[tour, quantity]


@subroutine
def undo_step(data: RouteData, plan: Plan) -> None:
    is_counted = data.flags.distinct or data.flags.fixed_width > 0
    for index in range(plan.state.logged):
        stop = plan.log[index]
        was_visited = plan.old_stops[index].tour != NO
        if was_visited != (plan.stops[stop].tour != NO):
            _count_visit(data, plan, stop, 1 if was_visited else -1)
        if is_counted:
            _count_leg(data, plan, stop, -1)
        plan.stops[stop] = plan.old_stops[index]
        if is_counted:
            _count_leg(data, plan, stop, 1)
        mark_unsaved(plan, stop)
    plan.state.anchor = plan.state.old_anchor
    plan.state.work += 2 * plan.state.logged
    for tour in range(len(plan.totals)):
        for quantity in range(len(data.quantities)):
            plan.totals[tour, quantity] = plan.old_totals[tour, quantity]


def empty_plan(data: RouteData) -> Plan:
    flags, count, quantities = data.flags, len(data.places), len(data.quantities)
    state, stops = np.zeros(1, STATE)[0], np.zeros(count, STOP)
    stops["tour"] = NO
    stops["arriving"] = stops["leaving"] = flags["mode_count"]
    state["shortage"], state["fault_weight"] = data.groups["low"].sum(), 2.0
    state["best_value"] = np.inf
    totals = np.zeros((flags["salesmen"] + (flags["salesmen"] > 1), quantities))
    totals[-1, FAULTS] = len(data.fixed_legs)
    return Plan(
        state=state,
        stops=stops,
        totals=totals,
        visited=np.arange(count, dtype=np.int32),
        slots=np.arange(count, dtype=np.int32),
        group_visits=np.zeros(len(data.groups), np.int32),
        legs_by_mode=np.zeros(flags["mode_count"] + 1, np.int32),
        fixed_uses=np.zeros(len(data.fixed_legs), np.int32),
        log=np.zeros(count, np.int32),
        old_stops=stops.copy(),
        old_totals=totals.copy(),
        queue=np.zeros(count, np.int32),
        is_queued=np.zeros(count, np.bool_),
        best=np.zeros((count, 2), np.int32),
        unsaved=np.zeros(count, np.int32),
        is_unsaved=np.zeros(count, np.bool_),
        penalties=np.zeros(quantities, PENALTY),
        weights=np.zeros((len(data.mode_of), flags["columns"] + 2)),
        quotes=np.zeros(
            1 if flags["uniform"] else min(2 << (count**2).bit_length(), 1 << 14), QUOTE
        ),
        change_prices=np.zeros(data.on_changes.shape[:2]),
        change=np.zeros(quantities),
        candidates=np.zeros(count + 1, CANDIDATE),
        listed=np.zeros(count, np.int64),
        focus=np.zeros(count, np.int32),
        string=np.zeros(LONGEST_STRING, np.int32),
        labels=np.zeros((LONGEST_STRING, len(data.mode_of))),
        parents=np.zeros((LONGEST_STRING, len(data.mode_of)), np.int32),
    )
