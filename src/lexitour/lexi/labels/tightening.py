"""Tighter windows and a derived order (Desrochers, Desrosiers and Solomon 1992; Ascheuer 1995).

Moments here are those at which a stay is over. No step rests on the triangle inequality.
"""

from typing import NamedTuple

import numpy as np

from lexitour.core.network import Network
from lexitour.lexi.labels.legs import Legs
from lexitour.lexi.labels.work import Steps
from lexitour.model.amounts import SLACK
from lexitour.model.arrays import Flags, Flags2D, Floats, Floats2D, Longs
from lexitour.model.shape import NONE

_ROUNDS = 3
_SECONDS_PER_PAIR, _SECONDS_PER_LEG = 1e-9, 1e-7
EPSILON = 2.0**-52


class Hours(NamedTuple):
    """The clock by node, with its slack. Without one, time stands still and all is always open."""

    starts: Longs  # a node's windows are those from `starts[node]` up to `starts[node + 1]`
    opens: Floats
    closes: Floats
    stays: Floats
    beginning: float
    margin: float  # the most that slack and rounding can move a moment along a whole tour


class Units(NamedTuple):
    """What a label's set holds: a group with at most one visit, or else a single node."""

    of: Longs  # per node
    is_certain: Flags
    members: Longs  # the nodes, unit by unit
    starts: Longs

    def combined(self, combine: np.ufunc, by_node: Flags2D | Floats2D) -> Floats2D:
        """Each row's entries for the nodes of one unit, made one."""
        return np.asarray(combine.reduceat(by_node[:, self.members], self.starts, axis=1))


class Tightened(NamedTuple):
    legs: Legs
    latest: Floats  # per leg, for the end of the stay at its head
    soonest: Floats  # per node
    last_chances: Floats2D  # [node, unit], for leaving the one and still visiting the other
    earlier: Flags2D  # [node, unit]: the unit cannot come after the node
    later: Flags2D


def hours_of(network: Network, legs: Legs, longest: float) -> Hours:
    """For tours whose time is at most `longest`."""
    clock, size = network.shape.clock, network.size + 1
    if clock is None:
        always = np.full(size, np.inf)
        return Hours(np.arange(size + 1), -always, always, np.zeros(size), 0.0, 0.0)
    beginning, extra = float(clock.beginnings[network.shape.start]), size - len(clock.stays)
    opens = np.append(clock.opens, [-np.inf] * extra)
    closes = np.append(clock.lenient(clock.closes), [np.inf] * extra)
    if network.dummy == NONE:
        closes[-1] = closes[clock.starts[network.depot + 1] - 1]
    rounding = 0.0 if clock.whole else 4 * size * EPSILON * (abs(beginning) + abs(longest))
    closes[-1] = min(closes[-1], beginning + longest + rounding)
    moments = np.abs(np.concatenate((opens, closes, legs.departs)))
    largest = float(moments.max(where=moments < np.inf, initial=0.0))
    return Hours(
        starts=np.append(clock.starts, clock.starts[-1] + 1 + np.arange(extra)),
        opens=opens,
        closes=closes,
        stays=np.append(clock.stays, [0.0] * extra),
        beginning=beginning,
        margin=0.0 if clock.whole else 2 * (size + 2) * SLACK * largest,
    )


def stated_order(network: Network) -> Flags2D:
    """[first, second] by node, with the source before all and the sink after all."""
    shape, size = network.shape, network.size + 1
    precedes = np.zeros((size, size), np.bool_)
    if shape.order is not None:
        precedes[: shape.city_count, : shape.city_count] = shape.order.matrix(shape.group_of)
    precedes[network.depot, :] = precedes[:, -1] = True
    np.fill_diagonal(precedes, False)
    return precedes


def units_of(network: Network, precedes: Flags2D) -> Units:
    """A group is one unit only if the order treats all its nodes alike."""
    size, count = len(precedes), len(network.group_low)
    groups = np.append(np.where(network.group_of == NONE, count + 1, network.group_of), count)
    low, high = np.append(network.group_low, (1, 0)), np.append(network.group_high, (1, 0))
    leaders = np.zeros(count + 2, np.int64)
    leaders[groups] = np.arange(size)
    leader = leaders[groups]
    differs = ((precedes != precedes[leader]) | (precedes != precedes[:, leader]).T).any(axis=1)
    is_whole = (high <= 1) & (np.bincount(groups[differs], minlength=count + 2) == 0)
    kept, of = np.unique(np.where(is_whole[groups], leader, np.arange(size)), return_inverse=True)
    members = np.argsort(of, kind="stable")
    starts = of[members].searchsorted(np.arange(len(kept)))
    return Units(of, (is_whole & (low > 0))[groups[kept]], members, starts)


def tightened(network: Network, legs: Legs, hours: Hours, units: Units) -> Steps[Tightened]:
    """Every lawful tour keeps to what comes back."""
    precedes, margin = stated_order(network), hours.margin
    soonest = np.maximum(hours.opens[hours.starts[:-1]], hours.beginning) + hours.stays
    latest = hours.closes[hours.starts[1:] - 1] + hours.stays
    latest[network.depot] = soonest[network.depot]
    has_clock = network.shape.clock is not None
    quickest = (yield from _quickest(legs, hours)) if has_clock else np.zeros(precedes.shape)
    for _ in range(_ROUNDS if has_clock else 1):
        if has_clock:
            _follow_legs(network.depot, legs, hours, soonest, latest)
            is_late = soonest + quickest.T > latest[:, None] + margin
            precedes |= is_late | (np.inf == quickest.T)
        earlier, later, is_apart = _close(precedes, units, soonest > latest + margin)
        with np.errstate(invalid="ignore"):  # an endless window out of reach is no chance
            chances = np.where(quickest < np.inf, latest - quickest, -np.inf)
        last_chances = units.combined(np.maximum, chances)
        last_chances[np.arange(len(units.of)), units.of] = np.inf
        if has_clock:
            arrivals = units.combined(np.minimum, soonest + quickest.T)
            needed, ahead = earlier & units.is_certain, later & units.is_certain
            soonest = np.maximum(soonest, arrivals.max(axis=1, where=needed, initial=-np.inf))
            latest = np.minimum(latest, last_chances.min(axis=1, where=ahead, initial=np.inf))
        is_barred = is_apart | precedes.T | (units.of[:, None] == units.of)
        legs = legs.select(~is_barred[legs.tails, legs.heads])
        yield _SECONDS_PER_LEG * len(legs.costs)
    limits = latest[legs.heads] + margin
    if has_clock:  # what must follow a leg's tail must follow its head
        by_pair = [
            last_chances[:, ahead].min(axis=1, initial=np.inf) for ahead in later & units.is_certain
        ]
        limits = np.minimum(limits, np.array(by_pair)[legs.tails, legs.heads] + margin)
    over = _soonest_over(legs, hours, soonest)
    fits = (over <= limits) & (over < np.inf)
    return Tightened(
        legs.select(fits), limits[fits], soonest - margin, last_chances + margin, earlier, later
    )


def _quickest(legs: Legs, hours: Hours) -> Steps[Floats2D]:
    """From the end of one stay to the end of another, by any way (Floyd 1962)."""
    size = len(hours.stays)
    quickest = np.full(size * size, np.inf)
    pairs = legs.tails.astype(np.int64) * size + legs.heads
    np.minimum.at(quickest, pairs, legs.durations + hours.stays[legs.heads])
    table = quickest.reshape(size, size)
    np.fill_diagonal(table, 0.0)
    for node in range(size):
        np.minimum(table, table[:, node, None] + table[node], out=table)
        if node % 16 == 0:
            yield 16 * _SECONDS_PER_PAIR * size**2
    return table


def _soonest_over(legs: Legs, hours: Hours, soonest: Floats) -> Floats:
    """Per leg, for the stay at its head. Infinite if it has left before its tail's stay is over."""
    ready = soonest[legs.tails]
    leaves = np.where(legs.departs < np.inf, legs.departs, ready)
    over = np.maximum(leaves + legs.durations + hours.stays[legs.heads], soonest[legs.heads])
    return np.where(ready > legs.departs + hours.margin, np.inf, over)


def _follow_legs(source: int, legs: Legs, hours: Hours, soonest: Floats, latest: Floats) -> None:
    """Narrow each window to what the legs into and out of its node allow."""
    over = _soonest_over(legs, hours, soonest)
    fits = (over <= latest[legs.heads] + hours.margin) & (over < np.inf)
    in_time = latest[legs.heads] - hours.stays[legs.heads] - legs.durations
    leaves = np.where(legs.departs < np.inf, legs.departs, in_time)
    first, last = np.full(len(soonest), np.inf), np.full(len(soonest), -np.inf)
    np.minimum.at(first, legs.heads[fits], over[fits])
    np.maximum.at(last, legs.tails[fits], leaves[fits])
    first[source], last[-1] = -np.inf, np.inf
    np.maximum(soonest, first, out=soonest)
    np.minimum(latest, last, out=latest)


def _close(precedes: Flags2D, units: Units, is_lost: Flags) -> tuple[Flags2D, Flags2D, Flags2D]:
    """Chain the pairs through the units that every tour visits.

    Give the units earlier and later than each node, and the pairs with such a unit between them.
    A node that no tour visits is both before and after every other.
    """
    precedes[is_lost] = precedes[:, is_lost] = True
    while True:
        earlier = units.combined(np.logical_and, precedes.T).astype(np.bool_)
        later = units.combined(np.logical_and, precedes).astype(np.bool_)
        ahead, behind = (part[:, units.is_certain].astype(np.float32) for part in (later, earlier))
        is_apart = ahead @ behind.T > 0
        if not (is_apart & ~precedes).any():
            return earlier, later, is_apart
        precedes |= is_apart
