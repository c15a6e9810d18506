"""A plan under change: a ring of places as a linked list, with a log to undo a step."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from lexitour.core.network import Network
from lexitour.heuristic.data.search_data import DENSE, NO, SearchData, cost, span
from lexitour.jit.decorators import inlined, subroutine
from lexitour.jit.struct_of_arrays import StructOfArrays
from lexitour.model.arrays import Floats2D, Ints, Ints2D, Longs, Longs2D, Record, Records

ROOM = 128
"""The length of the scratch lists of one step."""
CHOICES = 16
"""The most places of one site that a move weighs."""

STOP = np.dtype(
    [
        ("next", "i8"),  # NO while the place is not visited
        ("prev", "i8"),
        ("leg", "f8"),  # what moves take the leg to `next` to cost
        ("surcharge", "f8"),  # and what it costs beyond that
        ("mode", "i8"),  # NO where the rule leaves the choice free, or leaves none
        ("step", "i8"),  # the last step that logged this stop
        ("entry", "i4"),  # and where
        ("route", "i4"),  # the depot copy that its tour starts from
        ("stops", "i4"),  # for a depot copy, the other places in its tour
        ("fresh", "?"),  # its leg is new and has not been improved on yet
        ("queued", "i1"),  # steps that it is still owed
    ],
    align=True,
)
QUOTA = np.dtype([("count", "i4"), ("low", "i4"), ("high", "i4")])
STATE = np.dtype(
    [
        ("random", "u8"),
        ("work", "i8"),  # roughly, costs looked at
        ("step", "i8"),
        ("logged", "i8"),
        ("waiting", "i8"),  # entries in the queue
        ("looks", "i8"),  # steps that a queued place is owed; the first is local search only
        ("size", "i8"),
        ("deficit", "i8"),  # visits that groups still need
        ("anchor", "i8"),  # some visited place
        ("cost", "f8"),  # penalties included
        ("temperature", "f8"),
        ("record", "f8"),  # the cost of the best ring since loading
        ("unsaved", "?"),  # the present ring is that one, and `Tour.best` is behind
        ("is_random", "?"),  # this step places some visits at random, without local search
        ("best_size", "i8"),
        ("pooled", "i8"),
        ("opened", "i8"),
    ],
    align=True,
)


@dataclass(frozen=True, eq=False)
class Tour(StructOfArrays):
    """One thread's working memory."""

    state: Annotated[Record, STATE]
    stops: Annotated[Records, STOP]  # per place
    visited: Longs  # per site, its place in the ring or NO
    quotas: Annotated[Records, QUOTA]  # per group
    log: Longs  # the places changed by this step,
    saved: Annotated[Records, STOP]  # and their stops before it
    queue: Ints  # places worth a closer look
    best: Ints2D  # [place or mode, position]
    dirty: Ints  # per position in `best`, whether `load` is to queue it
    pool: Longs  # sites to visit
    gaps: Longs  # places whose leg bridges a removal
    tails: Longs
    path: Longs
    firsts: Longs
    values: Floats2D
    picks: Longs2D
    prices: Floats2D
    uses: Longs  # legs per mode, after an entry for NO


def new_tour(data: SearchData, network: Network) -> Tour:
    count, most = len(data.places), data.flags["most"]
    return Tour(
        state=np.zeros(1, STATE)[0],
        stops=np.zeros(count, STOP),
        visited=np.empty(len(data.starts) - 1, np.int64),
        quotas=ranges(network, QUOTA),
        log=np.empty(count, np.int64),
        saved=np.empty(count, STOP),
        queue=np.empty(count, np.int32),
        best=np.empty((2, most), np.int32),
        dirty=np.empty(most, np.int32),
        pool=np.empty(ROOM, np.int64),
        gaps=np.empty(ROOM, np.int64),
        tails=np.empty(2 * ROOM, np.int64),
        path=np.empty(ROOM, np.int64),
        firsts=np.empty(ROOM, np.int64),
        values=np.empty((2, CHOICES)),
        picks=np.empty((ROOM, CHOICES), np.int64),
        prices=np.empty((ROOM, 2)),
        uses=np.empty(network.mode_count + 1, np.int64),
    )


def ranges(network: Network, record: np.dtype[np.void]) -> Records:
    """One record per group, with its `low` and `high`. The depot's copies come last."""
    groups = len(network.group_low)
    records = np.ones(groups + network.salesmen - 1, record)
    records["low"][:groups], records["high"][:groups] = network.group_low, network.group_high
    return records


@inlined
def draw(state: Record, count: int) -> int:
    """A random whole number below `count`, from a linear congruential generator's top bits."""
    state.random = state.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return int(np.int64(((state.random >> np.uint64(32)) * np.uint64(count)) >> np.uint64(32)))


@inlined
def touch(tour: Tour, place: int) -> Record:
    """A place's stop, logged so that it may be changed."""
    state, stop = tour.state, tour.stops[place]
    if stop.step != state.step:
        tour.saved[state.logged] = stop
        tour.log[state.logged] = place
        stop.step, stop.entry = state.step, state.logged
        state.logged += 1
    return stop


@inlined
def enqueue(tour: Tour, place: int) -> None:
    if not tour.stops[place].queued:
        tour.queue[tour.state.waiting] = place
        tour.state.waiting += 1
    tour.stops[place].queued = tour.state.looks


@inlined
def count_visit(data: SearchData, tour: Tour, place: int, change: int) -> None:
    """Keep the counts in step with a place that enters (1) or leaves (-1) the ring."""
    state, where = tour.state, data.places[place]
    quota = tour.quotas[where.group]
    if change > 0:
        tour.visited[where.site] = place
        state.deficit -= quota.count < quota.low
        quota.count += 1
        state.size += 1
    else:
        tour.visited[where.site] = NO
        quota.count -= 1
        state.deficit += quota.count < quota.low
        state.size -= 1


@inlined
def has_room(tour: Tour, group: int, size: int) -> bool:
    """Whether a ring that grows to `size` places can afford one more visit to a group."""
    quota = tour.quotas[group]
    if quota.count < quota.low:
        return True
    return bool(quota.count < quota.high and tour.state.size + tour.state.deficit < size)


@subroutine
def fare(
    data: SearchData, tour: Any, tail: int, head: int, before: int, after: int
) -> tuple[float, int]:
    """The cost and mode of the cheapest lawful leg between legs of modes `before` and `after`.

    Where the rule leaves no mode, the penalty is added to the cheapest. One pass over the modes.
    `tour` may be any struct of arrays with `uses` and `state.work`.
    """
    flags, a, b = data.flags, data.places[tail], data.places[head]
    least = cost(data, tail, head)
    if least > flags.dearest or tail == flags.dummy or head == flags.dummy:
        return least, NO
    if flags.change:
        before, after = NO if a.depot else before, NO if b.depot else after
    best, best_mode, mode = least + flags.penalty, NO, 0
    start, end, stride = span(data, a, b)
    while start < end:
        if flags.store != DENSE:
            mode = data.modes[start]
        barred = (mode == before) | (mode == after) | (flags.distinct & (tour.uses[mode + 1] > 0))
        if data.values[start] < best and not barred:
            best, best_mode = data.values[start], mode
        start += stride
        mode += 1
        tour.state.work += 2
    return best, best_mode


@inlined
def prices_modes(flags: Record) -> bool:
    """Whether moves heed the mode rule. Two modes must alternate, which no single move can see."""
    return bool(flags.distinct or (flags.change and flags.mode_count > 2))


@inlined
def set_mode(tour: Tour, stop: Record, mode: int) -> None:
    tour.uses[stop.mode + 1] -= 1
    tour.uses[mode + 1] += 1
    stop.mode = mode


@subroutine
def link(data: SearchData, tour: Tour, tail: int, head: int) -> None:
    """Make `head` follow `tail`, by the cheapest mode that the other legs allow."""
    flags, state = data.flags, tour.state
    a, b = touch(tour, tail), touch(tour, head)
    a.next, b.prev, a.fresh = head, tail, True
    a.leg = cost(data, tail, head)
    if flags.change or flags.distinct:
        set_mode(tour, a, NO)
        price, mode = fare(data, tour, tail, head, tour.stops[a.prev].mode, b.mode)
        set_mode(tour, a, mode)
        if prices_modes(flags):
            a.leg = price
        a.surcharge = price - a.leg
    state.work += 4


@subroutine
def splice(data: SearchData, tour: Tour, tail: int, old: int, new: int) -> None:
    """Take `old` out after `tail` and put `new` there. Either may be NO."""
    state, before = tour.state, touch(tour, tail)
    head, route = before.next, before.route
    set_mode(tour, before, NO)
    if old != NO:
        stop = touch(tour, old)
        head = stop.next
        set_mode(tour, stop, NO)
        stop.next, stop.leg, stop.surcharge, stop.fresh = NO, 0.0, 0.0, False
        count_visit(data, tour, old, -1)
    if new != NO:
        touch(tour, new).route = route
        count_visit(data, tour, new, 1)
        link(data, tour, tail, new)
        tail = new
    link(data, tour, tail, head)
    state.anchor = tail
    if data.flags.capped:
        touch(tour, route).stops += int(new != NO) - int(old != NO)
