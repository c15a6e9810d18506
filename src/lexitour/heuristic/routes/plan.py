"""One thread's plan: a ring of linked stops for each tour, its totals, and a log to undo a step.

Every change goes through `relink`, `enter` and `leave`, which keep the totals of all quantities.
"""

from dataclasses import dataclass
from typing import Annotated, Protocol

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
from lexitour.model.arrays import (
    Flags,
    Floats,
    Floats2D,
    Ints,
    Ints2D,
    Longs,
    Record,
    Records,
    Records2D,
)

LONGEST_STRING = 64
_LABELS, _TIMETABLE_LABELS = 8, 24
"""The most that a stop keeps in the best-path pass."""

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
    [
        ("price", "f8"),
        ("penalty", "f8"),  # the part of that which is for lateness and disorder
        ("noise", "f8"),
        ("stop", "i4"),
        ("after", "i4"),
    ],
    align=True,
)
TOUR = np.dtype(
    [
        ("waits", "f8"),
        ("old_waits", "f8"),
        ("changed", "i8"),  # the last step that changed it
        ("bounded", "i8"),  # the mark of the candidate for which the next two hold:
        ("low", "i4"),  # the last position of a stop that it must follow,
        ("high", "i4"),  # and the first of one that it must precede
        ("is_summarised", "?"),
    ],
    align=True,
)
SUMMARY = np.dtype(
    [
        ("ready", "f8"),  # the soonest end of its stay, by any ways
        ("arrival", "f8"),  # and the soonest arrival at the next stop
        ("due", "f8"),  # the last arrival at it that adds no lateness further on
        ("late", "f8"),  # what its leg misses: a departure, and the next stop's `due`
        ("position", "i8"),
    ]
)
LABEL = np.dtype([("ready", "f8"), ("price", "f8"), ("row", "i4"), ("parent", "i4")])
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
        ("tours", "i8"),  # all beyond so many are idle, as is the last of each base if it can be
        ("old_tours", "i8"),
        ("skipped", "i8"),  # the depots of those, which come first in `visited`
        ("mark", "i8"),
        ("most_labels", "i8"),
        ("logged", "i8"),  # these five are lengths of lists
        ("focus", "i8"),
        ("queued", "i8"),
        ("unsaved", "i8"),
        ("candidates", "i8"),
        ("fault_weight", "f8"),  # a fault's multiplier, in dearest legs
        ("wait_price", "f8"),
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
    tours: Annotated[Records, TOUR]  # the rest serve only a clock or an order
    summaries: Annotated[Records, SUMMARY]  # per stop, of its prefix and its suffix
    timed_labels: Annotated[Records2D, LABEL]  # [position, any]
    marks: Longs  # per class of the order


class Seeded(Protocol):
    """A plan whose state has the field `random`."""

    @property
    def state(self) -> Record: ...


@inlined
def draw(plan: Seeded, count: int) -> int:
    """A random whole number below `count`, from a linear congruential generator's top bits."""
    state = plan.state
    state.random = state.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return int(np.int64(((state.random >> np.uint64(32)) * np.uint64(count)) >> np.uint64(32)))


@inlined
def one_in(plan: Seeded, count: int) -> bool:
    return draw(plan, count) == 0


@inlined
def uniform(plan: Seeded) -> float:
    """Above 0 and below 1."""
    return (draw(plan, 1 << 30) + 0.5) / (1 << 30)


@inlined
def any_visited(plan: Plan) -> int:
    skipped = plan.state.skipped
    return int(plan.visited[skipped + draw(plan, plan.state.visits - skipped)])


@inlined
def is_idle(data: RouteData, plan: Plan, tour: int) -> bool:
    if data.flags.salesmen == 1:
        return False
    return bool(plan.stops[data.depots[tour]].row == IDLE)


@inlined
def plan_total(plan: Plan, quantity: int) -> float:
    return float(plan.totals[len(plan.totals) - 1, quantity])


@inlined
def _add(plan: Plan, tour: int, quantity: int, added: float) -> None:
    plan.totals[tour, quantity] += added
    if len(plan.totals) > 1:
        plan.totals[len(plan.totals) - 1, quantity] += added


@inlined
def append_once(items: Ints, is_listed: Flags, count: int, item: int) -> int:
    """To a list of `count` items. Returns its new length."""
    if is_listed[item]:
        return count
    items[count], is_listed[item] = item, True
    return count + 1


@subroutine
def log_stop(plan: Plan, stop: int) -> None:
    """Call this before a stop is changed."""
    state = plan.state
    if plan.stops[stop].logged != state.step:
        plan.old_stops[state.logged] = plan.stops[stop]
        plan.log[state.logged] = stop
        state.logged += 1
        plan.stops[stop].logged = state.step
        state.unsaved = append_once(plan.unsaved, plan.is_unsaved, state.unsaved, stop)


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
def _count_tour(data: RouteData, plan: Plan, depot: int, sign: int) -> None:
    """Open or close one that may idle."""
    tour, flags, state = plan.stops[depot].tour, data.flags, plan.state
    for quantity in range(len(data.quantities)):
        _add(plan, tour, quantity, sign * data.on_stops[depot, quantity])
    state.tours = max(state.tours, min(tour + 1 + flags.bases, flags.salesmen))


@subroutine
def relink(data: RouteData, plan: Plan, tail: int, head: int, row: int) -> None:
    """Replace the leg out of `tail`. Its old head is left for the caller to link up."""
    log_stop(plan, tail)
    log_stop(plan, head)
    stop, length = plan.stops[tail], distance(data, tail, head)
    for quantity in range(len(data.quantities)):
        old = amount(data, stop.row, stop.length, quantity)
        _add(plan, stop.tour, quantity, amount(data, row, length, quantity) - old)
    if data.places[tail].may_idle and (row == IDLE) != (stop.row == IDLE):
        _count_tour(data, plan, tail, -1 if row == IDLE else 1)
    if data.flags.sequenced:
        plan.tours[stop.tour].changed, plan.tours[stop.tour].is_summarised = plan.state.step, False
    is_counted = data.flags.distinct or data.flags.fixed_width > 0
    faults = _count_leg(data, plan, tail, -1) if is_counted else 0
    stop.next, stop.row, stop.length, stop.relinked = head, row, length, plan.state.step
    plan.stops[head].previous = tail
    _set_modes(data, plan, tail, stop.arriving, mode_of_row(data, row))
    _set_modes(data, plan, head, stop.leaving, plan.stops[head].leaving)
    if is_counted:
        _add(plan, stop.tour, FAULTS, float(faults + _count_leg(data, plan, tail, 1)))
    queued = append_once(plan.queue, plan.is_queued, plan.state.queued, tail)
    plan.state.queued = append_once(plan.queue, plan.is_queued, queued, head)
    plan.state.work += 8 + 2 * len(data.quantities)


@subroutine
def enter(data: RouteData, plan: Plan, stop: int, tour: int) -> None:
    """Count a stop as visited. It has no legs yet."""
    log_stop(plan, stop)
    plan.stops[stop].tour = tour
    _count_visit(data, plan, stop, 1)
    if not data.places[stop].may_idle:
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
def set_waits(data: RouteData, plan: Plan, tour: int, waits: float) -> None:
    """At most once in a step."""
    record = plan.tours[tour]
    for quantity in range(len(data.quantities)):
        if data.quantities[quantity].has_waits:
            _add(plan, tour, quantity, waits - record.waits)
    record.old_waits, record.waits = record.waits, waits


@inlined
def _copy_totals(data: RouteData, source: Floats2D, target: Floats2D, tours: int) -> None:
    for tour in range(tours + (len(source) > 1)):
        row = tour if tour < tours else len(source) - 1
        for quantity in range(len(data.quantities)):
            target[row, quantity] = source[row, quantity]


@subroutine
def begin_step(data: RouteData, plan: Plan) -> None:
    state = plan.state
    state.step += 1
    state.logged, state.candidates, state.old_anchor = 0, 0, state.anchor
    state.old_tours, state.skipped = state.tours, data.flags.salesmen - state.tours
    _copy_totals(data, plan.totals, plan.old_totals, state.tours)
    state.work += (state.tours - 1) * len(data.quantities)


@subroutine
def undo_step(data: RouteData, plan: Plan) -> None:
    state, is_counted = plan.state, data.flags.distinct or data.flags.fixed_width > 0
    for index in range(state.logged):
        stop = plan.log[index]
        was_visited = plan.old_stops[index].tour != NO
        if was_visited != (plan.stops[stop].tour != NO):
            _count_visit(data, plan, stop, 1 if was_visited else -1)
        if is_counted:
            _count_leg(data, plan, stop, -1)
        plan.stops[stop] = plan.old_stops[index]
        if is_counted:
            _count_leg(data, plan, stop, 1)
        state.unsaved = append_once(plan.unsaved, plan.is_unsaved, state.unsaved, stop)
    for tour in range(state.tours if data.flags.sequenced else 0):
        record = plan.tours[tour]
        if record.changed == state.step:
            record.waits, record.is_summarised = record.old_waits, False
    _copy_totals(data, plan.old_totals, plan.totals, state.tours)
    state.anchor, state.tours = state.old_anchor, state.old_tours
    state.work += 2 * state.logged


def empty_plan(data: RouteData) -> Plan:
    flags, count, quantities = data.flags, len(data.places), len(data.quantities)
    state, stops = np.zeros(1, STATE)[0], np.zeros(count, STOP)
    stops["tour"] = NO
    stops["arriving"] = stops["leaving"] = flags["mode_count"]
    state["shortage"], state["fault_weight"] = data.groups["low"].sum(), 2.0
    state["best_value"] = np.inf
    totals = np.zeros((flags["salesmen"] + (flags["salesmen"] > 1), quantities))
    totals[-1, FAULTS] = len(data.fixed_legs)
    needed = np.flatnonzero(~data.places["may_idle"][data.depots]).max(initial=0)
    state["tours"] = min(needed + 1 + flags["bases"], flags["salesmen"])
    labels = state["most_labels"] = _TIMETABLE_LABELS if len(data.departures) else _LABELS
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
        tours=np.zeros(flags["salesmen"] * flags["sequenced"], TOUR),
        summaries=np.zeros(count * flags["sequenced"], SUMMARY),
        timed_labels=np.zeros(
            ((count + 1) * (flags["timed"] and flags["has_ways"]), labels + 1), LABEL
        ),
        marks=np.zeros(data.order_starts.shape[1], np.int64),
    )
