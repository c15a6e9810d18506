"""When a stay can begin at each node, and which legs no tour can take in time.

Windows are tightened by shortest paths, as in Desrochers, Desrosiers and Solomon (1992).
"""

import math
from typing import NamedTuple

import numpy as np

from lexitour.core.letters import Letters
from lexitour.core.network import Network
from lexitour.jit.decorators import inlined, kernel
from lexitour.jit.tuples import typed_once
from lexitour.model.amounts import SLACK
from lexitour.model.arrays import Flags, Floats, Ints, Longs
from lexitour.model.shape import NONE

_MOST_PASSES = 60


@typed_once
class Timing(NamedTuple):
    """A home is a node at which tours begin and end: a base, the start, or a path's dummy."""

    durations: Floats  # per letter
    departs: Floats  # per letter; infinite if it leaves at any time
    is_home: Flags
    starts: Longs  # as in `Clock`, but per node
    opens: Floats
    closes: Floats
    stays: Floats
    earliest: Floats  # no stay begins sooner; at a home, when its tours begin
    latest: Floats  # and none later; at a home, when its tours must have ended
    tolerance: float  # the most by which a sum of moments can be off
    lateness: float  # the part of a departure's moment by which a tour may be late for it

    @classmethod
    def of_no_clock(cls) -> "Timing":
        none = np.zeros(0)
        nodes = np.zeros(0, np.bool_), np.zeros(0, np.int64), none, none, none, none, none
        return cls(none, none, *nodes, 0.0, 0.0)


def home_flags(network: Network) -> Flags:
    is_home = np.zeros(network.size, np.bool_)
    if network.depot != NONE:
        is_home[network.depot] = True
    for base in network.shape.bases:
        is_home[base.city] = True
    return is_home


def timing_of(letters: Letters, network: Network) -> Timing:
    """For a network with a clock."""
    shape, clock, extra = network.shape, network.shape.clock, int(network.dummy != NONE)
    assert clock is not None
    real = int(np.count_nonzero(letters.modes != NONE))
    legs, closing = [part[:real] for part in letters[:3]], (0, len(letters.costs) - real)
    durations = np.pad(clock.durations.lookup(*legs) + 0.0, closing)
    departs = np.pad(clock.departs(*legs), closing, constant_values=math.inf)
    opens, closes = np.append(clock.opens, -np.inf), np.append(clock.lenient(clock.closes), np.inf)
    starts = np.append(clock.starts, len(opens))[: network.size + 1]
    stays, is_home = np.pad(clock.stays + 0.0, (0, extra)), home_flags(network)
    beginnings = np.append(clock.beginnings, [clock.beginnings[shape.start]] * extra)
    lateness = 0.0 if clock.whole else SLACK
    tolerance = 0.0
    if not clock.whole:
        moments = np.concatenate((opens, closes, departs))
        largest = float(abs(moments).max(initial=0, where=np.isfinite(moments)))
        error = 2.0**-50 + (0.0 if clock.departures is None else SLACK)
        tolerance = network.size * error * (largest + float(durations.max(initial=0) + stays.max()))
    earliest, latest = np.where(is_home, beginnings, np.inf), closes[starts[1:] - 1]
    nodes = is_home, starts, opens, closes, stays, earliest, latest
    timing = Timing(durations, departs, *nodes, tolerance, lateness)
    if not _find_earliest(timing, letters.tails, letters.heads):
        earliest[~is_home] = np.maximum(opens[starts[:-1]], earliest[is_home].min())[~is_home]
    return within(timing, letters, shape.limits.get("time", math.inf))


def within(timing: Timing, letters: Letters, most: float) -> Timing:
    """For the tours that take no longer than this."""
    ends = np.minimum(timing.latest, timing.earliest + most + (timing.tolerance and 1e-13 * most))
    tighter = timing._replace(latest=np.where(timing.is_home, ends, -np.inf))
    if _find_latest(tighter, letters.tails, letters.heads):
        return tighter
    return timing._replace(latest=np.where(timing.is_home, ends, timing.latest))


def in_time(timing: Timing, letters: Letters) -> Flags:
    """Per letter, whether the earliest tour through it can still end in time."""
    flags = np.zeros(len(letters.tails), np.bool_)
    _mark_in_time(flags, timing, letters.tails, letters.heads)
    return flags


def least_waits(timing: Timing, letters: Letters) -> Floats:
    """Per letter that is in time: what every tour waits for it to leave, and on arriving by it."""
    last_begin = np.where(
        timing.is_home, timing.earliest, np.maximum(timing.earliest, timing.latest)
    )
    ready = (last_begin + timing.stays)[letters.tails]
    is_timed = timing.departs < np.inf
    leaves = np.where(is_timed, timing.departs, ready)
    opens = np.where(timing.is_home, -np.inf, timing.opens[timing.starts[:-1]])[letters.heads]
    before = np.subtract(leaves, ready, out=np.zeros(len(ready)), where=is_timed)
    waits = np.maximum(before, 0) + np.maximum(opens - (leaves + timing.durations), 0)
    least: Floats = np.maximum(waits - 2 * timing.tolerance, 0)
    return least


@inlined
def next_begin(timing: Timing, begin: float, tail: int, letter: int, head: int) -> float:
    """When the stay at the head begins, or the tour ends there; infinite if it cannot."""
    leaves, departs = begin + timing.stays[tail], timing.departs[letter]
    if departs < np.inf:
        if leaves > departs + timing.lateness * abs(departs) + timing.tolerance:
            return np.inf
        leaves = departs
    arrives: float = leaves + timing.durations[letter]
    if timing.is_home[head]:
        return arrives
    for window in range(timing.starts[head], timing.starts[head + 1]):
        if arrives <= timing.closes[window] + timing.tolerance:
            return max(arrives, np.float64(timing.opens[window]))
    return np.inf


@inlined
def is_late(timing: Timing, begin: float, node: int) -> bool:
    return begin == np.inf or begin > timing.latest[node] + 2 * timing.tolerance


@kernel
def _find_earliest(timing: Timing, tails: Ints, heads: Ints) -> bool:
    """By Bellman and Ford; false if that takes too long."""
    for _ in range(_MOST_PASSES):
        has_changed = False
        for letter in range(len(tails)):
            tail, head = tails[letter], heads[letter]
            begin = next_begin(timing, timing.earliest[tail], tail, letter, head)
            if begin < timing.earliest[head] and not timing.is_home[head]:
                timing.earliest[head], has_changed = begin, True
        if not has_changed:
            return True
    return False


@kernel
def _find_latest(timing: Timing, tails: Ints, heads: Ints) -> bool:
    """The same, backwards from the homes."""
    for _ in range(_MOST_PASSES):
        has_changed = False
        for letter in range(len(tails)):
            tail, departs = tails[letter], timing.departs[letter]
            leaves = timing.latest[heads[letter]] - timing.durations[letter]
            if departs < np.inf:
                if departs > leaves + 2 * timing.tolerance:
                    continue
                leaves = departs + timing.lateness * abs(departs)
            begin = leaves - timing.stays[tail]
            if begin > timing.latest[tail] and not timing.is_home[tail]:
                for window in range(timing.starts[tail], timing.starts[tail + 1]):
                    last = min(begin, timing.closes[window])
                    is_open = timing.opens[window] <= begin + 2 * timing.tolerance
                    if is_open and last > timing.latest[tail]:
                        timing.latest[tail], has_changed = last, True
        if not has_changed:
            return True
    return False


@kernel
def _mark_in_time(flags: Flags, timing: Timing, tails: Ints, heads: Ints) -> None:
    for letter in range(len(tails)):
        tail, head = tails[letter], heads[letter]
        begin = next_begin(timing, timing.earliest[tail], tail, letter, head)
        flags[letter] = not is_late(timing, begin, head)
