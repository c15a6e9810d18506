"""One thread's plan: a ring of linked stops for each tour, and a log to undo a step."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from lexitour.heuristic.routes.data import NO
from lexitour.heuristic.routes.fleet.data import FIELDS, LIMITS, Fleet, cost_from, time_from
from lexitour.jit.decorators import inlined, subroutine
from lexitour.jit.struct_of_arrays import StructOfArrays
from lexitour.model.arrays import Flags, Ints, Record, Records

MOST_REMOVED = 64

STOP = np.dtype(
    [
        ("next", "i4"),
        ("previous", "i4"),
        ("tour", "i4"),  # NO while it is out
        ("node", "i4"),
        ("cost", "f8"),  # of the leg that leaves it
        ("time", "f8"),
    ],
    align=True,
)
TOUR = np.dtype(
    [
        ("load", "f8"),  # the base's amounts are in these even while it idles
        ("other_load", "f8"),
        ("cost", "f8"),
        ("time", "f8"),  # with its waits
        ("late", "f8"),
        ("changed", "i8"),  # the last step that changed it
        ("size", "i8"),  # customers
    ],
    align=True,
)
SLOT = np.dtype([("base", "i4"), ("by_base", "i4"), ("used", "i4")])
SEGMENTS = np.dtype(
    [
        ("ready", "f8"),  # of the prefix that ends with this stop: when it is over,
        ("warp", "f8"),  # and how late it is
        ("earliest", "f8"),  # of the suffix that begins with it: the arrivals that add no wait,
        ("latest", "f8"),  # and no lateness,
        ("duration", "f8"),  # to these
        ("later_warp", "f8"),
    ],
    align=True,
)
REMOVED = np.dtype([("key", "f8"), ("stop", "i4"), ("previous", "i4"), ("next", "i4")], align=True)
LIMIT = np.dtype(
    [("most", "f8"), ("multiplier", "f8"), ("least", "f8"), ("over", "i8")], align=True
)
STATE = np.dtype(
    [
        ("random", "u8"),
        ("work", "i8"),
        ("step", "i8"),
        ("logged", "i8"),  # these six are lengths of lists
        ("changed", "i8"),
        ("removed", "i8"),
        ("used", "i8"),
        ("unsaved", "i8"),
        ("focus", "i8"),
        ("shortage", "i8"),  # tours that the bases still need
        ("old_shortage", "i8"),
        ("faulty", "i8"),  # tours with a missing leg
        ("is_plain", "?"),  # the value of a tour is its cost, and the penalties of its loads
        ("cost_weight", "f8"),
        ("time_weight", "f8"),
        ("spread", "f8"),  # tours that are within this of the largest count towards it; or 0
        ("largest", "f8"),
        ("cost", "f8"),  # of all tours
        ("time", "f8"),
        ("best_value", "f8"),
        ("best_tie", "f8"),
    ],
    align=True,
)


@dataclass(frozen=True, eq=False)
class FleetPlan(StructOfArrays):
    state: Annotated[Record, STATE]
    limits: Annotated[Records, LIMIT]  # `over` counts the tours that are
    stops: Annotated[Records, STOP]
    segments: Annotated[Records, SEGMENTS]  # per stop, under a clock
    tours: Annotated[Records, TOUR]
    slots: Annotated[Records, SLOT]  # per tour: its base, and its places in the next two
    by_base: Ints  # each base's tours, the used ones first
    used: Ints  # the tours that do not idle
    used_of_base: Ints  # how many
    log: Ints  # the stops that this step has changed, each perhaps several times,
    old_stops: Annotated[Records, STOP]  # and what they were
    changed: Ints  # likewise the tours, each once
    old_tours: Annotated[Records, TOUR]
    removed: Annotated[Records, REMOVED]  # with the neighbours that they had
    best: Ints  # each stop's next in the best lawful plan
    unsaved: Ints  # the stops that may differ from that
    is_unsaved: Flags
    focus: Ints  # the customers that steps begin at
    line: Ints  # room for the customers of two tours


@inlined
def log_stop(plan: FleetPlan, stop: int) -> None:
    """Call this before a stop is changed."""
    state = plan.state
    plan.log[state.logged], plan.old_stops[state.logged] = stop, plan.stops[stop]
    state.logged += 1


@inlined
def log_tour(plan: FleetPlan, tour: int) -> None:
    state = plan.state
    if plan.tours[tour].changed != state.step:
        plan.changed[state.changed], plan.old_tours[state.changed] = tour, plan.tours[tour]
        plan.tours[tour].changed = state.step
        state.changed += 1


@inlined
def link(fleet: Fleet, plan: FleetPlan, tail: int, head: int) -> None:
    """Replace the leg out of `tail`, in a tour that is logged."""
    log_stop(plan, tail)
    log_stop(plan, head)
    one, other = plan.stops[tail], plan.stops[head]
    tour, cost = plan.tours[one.tour], cost_from(fleet, one.node, other.node)
    tour.cost += cost - one.cost
    one.next, one.cost, other.previous = head, cost, tail
    if fleet.terms.has_times:
        time = time_from(fleet, one.node, other.node)
        tour.time += time - one.time
        one.time = time


@inlined
def _count(fleet: Fleet, tour: Record, stop: int, sign: int) -> None:
    site = fleet.sites[stop]
    tour.load += sign * site.load
    tour.other_load += sign * site.other_load
    tour.cost += sign * site.cost
    tour.time += sign * site.time
    tour.size += sign


@inlined
def enter(fleet: Fleet, plan: FleetPlan, stop: int, tour: int) -> None:
    """Count a customer in a tour that is logged. It has no legs yet."""
    log_stop(plan, stop)
    plan.stops[stop].tour = tour
    _count(fleet, plan.tours[tour], stop, 1)


@inlined
def leave(fleet: Fleet, plan: FleetPlan, stop: int) -> None:
    """Take a customer and its leg out of a tour that is logged. The caller closes the gap."""
    log_stop(plan, stop)
    at = plan.stops[stop]
    tour = plan.tours[at.tour]
    _count(fleet, tour, stop, -1)
    tour.cost -= at.cost
    tour.time -= at.time
    at.tour, at.cost, at.time = NO, 0.0, 0.0


@inlined
def note_use(fleet: Fleet, plan: FleetPlan, tour: int) -> None:
    """Call this when a tour's size has changed."""
    if (plan.tours[tour].size > 0) != (plan.slots[tour].used != NO):
        _open_or_close(fleet, plan, tour)


@subroutine
def _open_or_close(fleet: Fleet, plan: FleetPlan, tour: int) -> None:
    state, slot = plan.state, plan.slots[tour]
    base, sign = fleet.bases[slot.base], 1 if slot.used == NO else -1
    rank = plan.used_of_base[slot.base] + min(sign, 0)
    plan.used_of_base[slot.base] += sign
    state.shortage -= sign * (rank < base.low)
    other = plan.by_base[base.first + rank]
    plan.by_base[slot.by_base], plan.slots[other].by_base = other, slot.by_base
    plan.by_base[base.first + rank], slot.by_base = tour, base.first + rank
    if sign > 0:
        plan.used[state.used], slot.used = tour, state.used
    else:
        other = plan.used[state.used - 1]
        plan.used[slot.used], plan.slots[other].used = other, slot.used
        slot.used = NO
    state.used += sign


@inlined
def idle_tour(fleet: Fleet, plan: FleetPlan, base: int) -> int:
    """One of this base, or NO."""
    used = plan.used_of_base[base]
    return (
        int(plan.by_base[fleet.bases[base].first + used]) if used < fleet.bases[base].high else NO
    )


@inlined
def begin_step(plan: FleetPlan) -> None:
    state = plan.state
    state.step += 1
    state.logged, state.changed, state.removed, state.old_shortage = 0, 0, 0, state.shortage


def empty_plan(fleet: Fleet) -> FleetPlan:
    """Every tour idles."""
    count, depots, state = len(fleet.places), fleet.depots, np.zeros(1, STATE)[0]
    state["unsaved"], state["focus"] = count, len(fleet.customers)
    state["shortage"], state["best_value"] = fleet.bases["low"].sum(), np.inf
    stops, tours, slots = (
        np.zeros(count, STOP),
        np.zeros(len(depots), TOUR),
        np.zeros(len(depots), SLOT),
    )
    stops["next"] = stops["previous"] = np.arange(count)
    stops["node"], stops["tour"] = fleet.places["node"], NO
    stops["tour"][depots] = np.arange(len(depots))
    homes = stops["node"][depots]
    for field in FIELDS:
        tours[field] = fleet.sites[field][homes]
    by_base = np.argsort(homes, kind="stable").astype(np.int32)
    slots["base"], slots["used"] = np.searchsorted(depots[: len(fleet.bases)], homes), NO
    slots["by_base"][by_base] = np.arange(len(depots))
    log_length = 4 * len(fleet.customers) + 16 * MOST_REMOVED
    return FleetPlan(
        state=state,
        limits=np.zeros(LIMITS, LIMIT),
        stops=stops,
        segments=np.zeros(count * fleet.terms["timed"], SEGMENTS),
        tours=tours,
        slots=slots,
        by_base=by_base,
        used=np.zeros(len(depots), np.int32),
        used_of_base=np.zeros(len(fleet.bases), np.int32),
        log=np.zeros(log_length, np.int32),
        old_stops=np.zeros(log_length, STOP),
        changed=np.zeros(len(depots), np.int32),
        old_tours=tours.copy(),
        removed=np.zeros(MOST_REMOVED, REMOVED),
        best=stops["next"].copy(),
        unsaved=np.arange(count, dtype=np.int32),
        is_unsaved=np.ones(count, np.bool_),
        focus=fleet.customers.copy(),
        line=np.zeros(len(fleet.customers), np.int32),
    )
