"""The first diagram: walks indexed by time or by position (Christofides, Mingozzi, Toth 1981).

A state is a *slot*, which is a place at a moment, and a *level*. Moments are rounded down to a
grid; a timetable has a slot for each moment of departure, with an arc that waits for the next.
The level keeps the walks from circling. It is the number of legs so far; or, where the clock
sees to that, only of those in a row that were too short to reach the next moment of the grid.
"""

import math
from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np

from lexitour.jit.decorators import inlined, kernel
from lexitour.jit.struct_of_arrays import StructOfArrays
from lexitour.lexi.labels import diagram as diagrams
from lexitour.lexi.labels.diagram import Diagram
from lexitour.lexi.labels.task import Task, ready_after
from lexitour.lexi.labels.tightening import Tightened, Units
from lexitour.lexi.labels.work import Steps
from lexitour.model.arrays import Flags, Floats, Ints, Longs, Records
from lexitour.model.shape import NONE

_ARCS_PER_LETTER, _USUAL_ARCS = 256, 3_000_000
_MOST_COUNTED_ARCS = 3_000_000  # where the clock alone would do
_MOST_STALLS = 5
_BURST = 500_000  # letters
_SECONDS_PER_LETTER, _SECONDS_PER_STATE = 1e-8, 1e-7

_PLACE = np.dtype(
    [
        ("first_tick", np.float64),  # of its slots on the grid, which serve legs at any time
        *((name, np.int64) for name in ("grid", "ticks")),  # the first of those, and their number
        *((name, np.int64) for name in ("departure", "departures")),  # likewise
        *((name, np.int64) for name in ("low", "high")),  # levels
    ]
)
_SLOT = np.dtype(
    [
        ("moment", np.float64),
        ("tick", np.float64),
        *((name, np.int64) for name in ("place", "letter", "end", "state")),
    ]
)


@dataclass(frozen=True, eq=False)
class _Layout(StructOfArrays):
    places: Annotated[Records, _PLACE]
    slots: Annotated[Records, _SLOT]
    ranks: Ints  # per state, listed slot by slot: its number in the diagram
    slot_of: Ints  # by that number
    level_of: Ints
    is_reached: Flags


class _Places(NamedTuple):
    """Letters are sorted by origin, and there those at any time come last."""

    nodes: Longs
    soonest: Floats
    latest: Floats  # at which a leg at any time may still leave, if that matters
    loose: Longs  # the first letter at any time
    ends: Longs
    leads: Longs  # the first letter of each moment of departure, at all places


def first_diagram(
    task: Task, tight: Tightened, units: Units, is_whole: bool
) -> Steps[Diagram | None]:
    """None if it would be too large. `is_whole`: all moments are."""
    if not (tight.legs.tails == task.facts["source"]).any():
        return Diagram.without_paths()
    places, is_endless = _places_of(task, tight)
    first = (tight.earlier & units.is_certain).sum(axis=1)[places.nodes]
    last = task.facts["most"] - (tight.later & units.is_certain).sum(axis=1)[places.nodes]
    last = np.maximum(np.where(places.nodes == task.facts["source"], 0, last), first - 1)
    aim = min(_ARCS_PER_LETTER * len(task.costs), _USUAL_ARCS)
    ones = np.ones_like(first)
    width = _grid_width(places, ones, aim, is_whole)
    is_choice = task.facts["fewest"] < len(units.starts) - 1
    if is_choice and _arcs(places, last - first + 1, width) <= _MOST_COUNTED_ARCS:
        stalls = None
    else:
        stalls = None if is_endless else _stalls(task, tight, width)
    if stalls is not None:
        high = stalls[places.nodes]
        if diagram := (yield from _expand(task, tight, places, 0 * ones, high, width, False)):
            return diagram
    width = _grid_width(places, last - first + 1, min(4 * aim, _USUAL_ARCS), is_whole)
    return (yield from _expand(task, tight, places, first, last, width, True))


def _places_of(task: Task, tight: Tightened) -> tuple[_Places, bool]:
    """And whether a walk can go on for ever."""
    legs = tight.legs
    count = int(max(legs.origins.max(), legs.targets.max())) + 1
    nodes = np.zeros(count, np.int64)
    nodes[legs.origins], nodes[legs.targets] = legs.tails, legs.heads
    is_loose, ends = legs.departs == np.inf, np.bincount(legs.origins, minlength=count).cumsum()
    latest = np.full(count, -np.inf)
    leaves = tight.latest - task.stays[legs.heads] - legs.durations
    np.maximum.at(latest, legs.origins[is_loose], leaves[is_loose])
    is_source = nodes == task.facts["source"]
    is_endless = bool((latest[~is_source] == np.inf).any())
    moments = np.concatenate((task.opens, task.closes, legs.departs))
    horizon = moments.max(where=np.isfinite(moments), initial=task.facts["beginning"])
    soonest = tight.soonest[nodes]
    latest = np.where(is_source, soonest, np.where(latest == np.inf, horizon, latest))
    is_lead = ~is_loose
    is_lead[1:] &= (legs.origins[1:] != legs.origins[:-1]) | (legs.departs[1:] != legs.departs[:-1])
    loose = ends - np.bincount(legs.origins[is_loose], minlength=count)
    places = _Places(nodes, soonest, np.maximum(latest, soonest), loose, ends, is_lead.nonzero()[0])
    return places, is_endless


def _ticks(places: _Places, width: float) -> Floats:
    ticks = np.floor(places.latest / width) - np.floor(places.soonest / width) + 1
    return np.where(places.loose < places.ends, ticks, 0.0)


def _arcs(places: _Places, levels: Longs, width: float) -> float:
    """At most."""
    timed = places.loose - np.append(0, places.ends[:-1])
    on_grid = _ticks(places, width) * (places.ends - places.loose + (timed > 0))
    return float(levels @ (on_grid + 2 * timed))


def _grid_width(places: _Places, levels: Longs, aim: float, is_whole: bool) -> float:
    """A power of two, so that dividing by it is exact."""
    span = float((places.latest - places.soonest).max())
    largest = max(float(np.abs(places.latest).max()), float(np.abs(places.soonest).max()))
    finest = max(span / 4096, largest / 2**40, 0.75 if is_whole else 1e-200)
    width, least = 2.0 ** math.ceil(math.log2(finest)), _arcs(places, levels, math.inf)
    while width < 2 * span and _arcs(places, levels, width) > max(aim, 1.5 * least):
        width *= 2
    return width


def _stalls(task: Task, tight: Tightened, width: float) -> Longs | None:
    """Per node, the most legs in a row that a tour can make there within one tick; None if many."""
    legs, size = tight.legs, len(task.stays)
    is_short = (legs.durations + task.stays[legs.heads] < width) & (legs.departs == np.inf)
    is_short &= legs.heads != task.facts["sink"]
    is_first = legs.tails == task.facts["source"]
    tails, heads = legs.tails[is_short & ~is_first], legs.heads[is_short & ~is_first]
    parts = np.arange(size)
    for _ in range(_MOST_STALLS + 1):
        np.minimum.at(parts, heads, parts[tails])
        np.minimum.at(parts, tails, parts[heads])
    stalls = np.bincount(parts)[parts] - 1
    is_settled = (parts[tails] == parts[heads]).all()
    return stalls if is_settled and stalls.max() <= _MOST_STALLS else None


def _expand(
    task: Task,
    tight: Tightened,
    places: _Places,
    low: Longs,
    high: Longs,
    width: float,
    counts_legs: bool,
) -> Steps[Diagram | None]:
    """None if it would be too large, or have a cycle."""
    room = _arcs(places, high - low + 1, width)
    if room > diagrams.MOST_ARCS:
        return None
    layout = _layout(task, tight, places, low, high, width, counts_legs)
    size = len(layout.ranks) + 1
    yield _SECONDS_PER_STATE * size
    arcs = np.empty(int(room), np.int32), np.empty(int(room), np.int32)
    diagram, state = Diagram(np.zeros(size + 1, np.int32), *arcs), 0
    while 0 <= state < size - 1:
        before = diagram.starts[state]
        state = _add_arcs(task, layout, width, counts_legs, diagram, state)
        yield _SECONDS_PER_LETTER * max(float(diagram.starts[state] - before), 0.0)
    if state == NONE:
        return None
    count = diagram.starts[size] = diagram.starts[size - 1]
    return Diagram(diagram.starts, arcs[0][:count], arcs[1][:count])


def _layout(
    task: Task,
    tight: Tightened,
    places: _Places,
    low: Longs,
    high: Longs,
    width: float,
    counts_legs: bool,
) -> _Layout:
    ticks, owners = _ticks(places, width).astype(np.int64), tight.legs.origins[places.leads]
    table = np.zeros(len(ticks), _PLACE)
    table["first_tick"], table["low"], table["high"] = np.floor(places.soonest / width), low, high
    table["ticks"], table["grid"] = ticks, ticks.cumsum() - ticks
    table["departures"] = np.bincount(owners, minlength=len(ticks))
    table["departure"] = ticks.sum() + table["departures"].cumsum() - table["departures"]
    slots = np.zeros(ticks.sum() + len(owners), _SLOT)
    grid, timed = slots[: ticks.sum()], slots[ticks.sum() :]
    at = grid["place"] = np.arange(len(ticks)).repeat(ticks)
    grid["tick"] = table["first_tick"][at] + np.arange(len(at)) - table["grid"][at]
    grid["moment"] = np.maximum(grid["tick"] * width, places.soonest[at])
    grid["letter"], grid["end"] = places.loose[at], places.ends[at]
    timed["place"], timed["letter"] = owners, places.leads
    timed["end"] = np.minimum(np.append(places.leads, len(task.costs))[1:], places.loose[owners])
    timed["moment"] = task.departs[places.leads]
    timed["tick"] = timed["moment"] / width
    counts = (high - low + 1)[slots["place"]]
    slots["state"] = counts.cumsum() - counts
    slot_of = np.arange(len(slots)).repeat(counts)
    levels = np.arange(len(slot_of)) - (slots["state"] - low[slots["place"]])[slot_of]
    is_later = (places.nodes != task.facts["source"])[slots["place"]][slot_of]
    keys = (levels,) if counts_legs else (levels, slot_of >= len(grid), slots["tick"][slot_of])
    order = np.lexsort((*keys, is_later))
    ranks = np.empty(len(order), np.int32)
    ranks[order] = np.arange(len(order))
    is_reached = np.arange(len(order) + 1) == 0
    is_reached[0] = not is_later.all()
    parts = (part[order].astype(np.int32) for part in (slot_of, levels))
    return _Layout(table, slots, ranks, next(parts), next(parts), is_reached)


@kernel
def _add_arcs(
    task: Task, layout: _Layout, width: float, counts_legs: bool, diagram: Diagram, state: int
) -> int:
    """Go on from a state, and give the one to go on from next; NONE if an arc leads back."""
    arc, work, wait = diagram.starts[state], 0, len(task.costs)
    while state < len(layout.ranks) and work < _BURST:
        number, level = layout.slot_of[state], layout.level_of[state]
        slot = layout.slots[number]
        for letter in range(slot.letter, slot.end + 1 if layout.is_reached[state] else 0):
            if letter == slot.end:
                head = _after_waiting(task, layout, number, level)
            else:
                head = _after_letter(task, layout, width, counts_legs, state, letter)
            if head == NONE:
                continue
            if head <= state:
                return NONE
            diagram.heads[arc], diagram.letters[arc] = head, wait if letter == slot.end else letter
            layout.is_reached[head] = True
            arc += 1
        work += 1 + slot.end - slot.letter
        state += 1
        diagram.starts[state] = arc
    return state


@inlined
def _after_letter(
    task: Task, layout: _Layout, width: float, counts_legs: bool, state: int, letter: int
) -> int:
    slot, level = layout.slots[layout.slot_of[state]], layout.level_of[state] + 1
    ready = ready_after(task, letter, slot.moment)
    if ready == np.inf:
        return NONE
    if task.heads[letter] == task.facts.sink:
        return NONE if counts_legs and level < task.facts.fewest else len(layout.ranks)
    place = layout.places[task.places[letter]]
    if place.ticks:
        tick = min(max(np.floor(ready / width) - place.first_tick, 0.0), place.ticks - 1.0)
        number = place.grid + int(tick)
        is_stall = layout.slots[number].tick <= slot.tick and task.departs[letter] == np.inf
        is_stall &= state > 0 and task.durations[letter] + task.stays[task.heads[letter]] < width
    else:
        number, is_stall = _next_departure(task, layout, task.places[letter], ready), False
    return _state_at(layout, number, level if counts_legs or is_stall else 0)


@inlined
def _after_waiting(task: Task, layout: _Layout, number: int, level: int) -> int:
    slot = layout.slots[number]
    place = layout.places[slot.place]
    if task.departs[slot.letter] == np.inf:
        return _state_at(layout, _next_departure(task, layout, slot.place, slot.moment), level)
    is_last = number + 1 == place.departure + place.departures
    return _state_at(layout, NONE if is_last else number + 1, level)


@inlined
def _next_departure(task: Task, layout: _Layout, place: int, ready: float) -> int:
    low: int = layout.places[place].departure
    high = end = low + layout.places[place].departures
    while low < high:
        middle = (low + high) // 2
        if task.last_calls[layout.slots[middle].letter] < ready:
            low = middle + 1
        else:
            high = middle
    return NONE if low == end else low


@inlined
def _state_at(layout: _Layout, number: int, level: int) -> int:
    if number == NONE:
        return NONE
    slot = layout.slots[number]
    place = layout.places[slot.place]
    if not place.low <= level <= place.high:
        return NONE
    state: int = layout.ranks[slot.state + level - place.low]
    return state
