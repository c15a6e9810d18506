"""A clock as rows. Moments count from the soonest beginning of a tour."""

import math
from typing import NamedTuple

import numpy as np

from lexitour.model.arrays import Floats, Longs
from lexitour.model.clock import Clock
from lexitour.model.formulation.amounts import add_amounts
from lexitour.model.formulation.running_totals import away_from_home, if_used
from lexitour.model.rows import Rows
from lexitour.model.shape import NONE


class _Timing(NamedTuple):
    """Per leg, but for the first two."""

    zero: float
    horizon: float  # no lawful tour has a later moment
    durations: Floats
    departs: Floats  # infinite for any time


class _Arrivals(NamedTuple):
    """A leg that is used arrives no sooner than its column, if it has one, plus its step."""

    begins: Longs  # per city, the column for when its stay begins
    columns: Longs
    steps: Floats
    timing: _Timing


def add_clock(rows: Rows) -> None:
    """Windows, departures and a budget of time in full. A tour may wait longer than it must."""
    shape, clock, (tails, heads, _) = rows.shape, _clock(rows), rows.legs
    begins, columns, steps, (zero, horizon, _, departs) = _arrivals(rows)
    onward, back = (np.flatnonzero(shape.are_homes(heads) == flag) for flag in (False, True))
    if_used(rows, "reach", onward, (columns[onward], steps[onward], begins[heads[onward]]), horizon)
    timed = np.flatnonzero(departs < np.inf)
    early = _leaving(rows, zero)[timed] - (clock.lenient(departs[timed]) - zero)
    if_used(rows, "catch", timed, (begins[tails[timed]], early, NONE), horizon)
    most = shape.limits.get("time", math.inf)
    deadlines = np.minimum(clock.lenient(clock.latest), clock.beginnings + most) - zero
    back = back[deadlines[heads[back]] < np.inf]
    if_used(
        rows, "back", back, (columns[back], steps[back] - deadlines[heads[back]], NONE), horizon
    )
    if not shape.closed and most < math.inf:
        cities = np.flatnonzero(begins != NONE)
        _add_ends_of_stays(rows, rows.add("done", cities, upper=most), cities)
    _add_windows(rows, begins, zero, horizon)


def time_spent(rows: Rows) -> Longs:
    """Columns whose sum is at least the plan's time; under `balance`, one for the longest tour."""
    shape, (tails, heads, _) = rows.shape, rows.legs
    begins, columns, steps, (zero, horizon, *_) = _arrivals(rows)
    if shape.salesmen > 1 and not shape.balance:
        spent = away_from_home(rows, "spent", horizon)  # by the tour whose last city that is
    else:
        spent = rows.add_columns("spent", upper=horizon).repeat(shape.city_count)
    back = np.flatnonzero(shape.are_homes(heads))
    since = steps[back] - (_clock(rows).beginnings[heads[back]] - zero)
    if_used(rows, "spend", back, (columns[back], since, spent[tails[back]]), horizon)
    spent = np.unique(spent[spent != NONE])
    if not shape.closed:
        cities = np.flatnonzero(begins != NONE)
        _add_ends_of_stays(rows, added := rows.add("spend_at", cities, upper=0), cities)
        rows.add_others(added, spent, -1)
    if not shape.balance:
        add_amounts(rows, busy := rows.add("busy", upper=0), shape.amounts["time"])
        rows.add_others(busy, spent, -1)
    return spent


def add_connections(rows: Rows) -> None:
    """For a relaxation: at a city, the leg in leaves time for the stay before the leg out."""
    shape, clock, (tails, heads, _) = rows.shape, _clock(rows), rows.legs
    if not shape.closed and shape.end == NONE:
        return  # any city may have no leg out
    zero, horizon, durations, departs = _timing(rows)
    opening = np.maximum(clock.earliest, zero)
    soonest = np.where(departs < np.inf, departs, (opening + clock.stays)[tails]) + durations
    ready = np.maximum(soonest, opening[heads]) + clock.stays[heads]
    latest = np.minimum(clock.lenient(clock.latest), zero + horizon)
    last = np.minimum(clock.lenient(departs), latest[heads] - durations)
    cities = np.arange(shape.city_count)
    is_inner = ~shape.are_homes(cities) & (cities != shape.end)
    slack = 0.0 if clock.whole else 4e-9 * (abs(zero) + horizon)
    row_of = np.full(len(cities), NONE)
    row_of[is_inner] = rows.add("connect", cities[is_inner], upper=slack, is_lazy=True)
    for ends, values in ((heads, ready - zero), (tails, zero - last)):
        legs = np.flatnonzero(is_inner[ends])
        rows.add_legs(row_of[ends[legs]], legs, values[legs])


def _clock(rows: Rows) -> Clock:
    assert rows.shape.clock is not None
    return rows.shape.clock


def _timing(rows: Rows) -> _Timing:
    shape, clock, (tails, heads, _) = rows.shape, _clock(rows), rows.legs
    durations = clock.durations.lookup(tails, heads, rows.ways)
    departs, homes = clock.departs(tails, heads, rows.ways), list(shape.homes)
    zero = float(clock.beginnings[homes].min())
    fixed = np.concatenate((clock.opens, departs, clock.beginnings[homes]))
    longest = np.zeros(shape.city_count)
    np.maximum.at(longest, tails, durations)
    end = fixed[np.isfinite(fixed)].max() + (longest + clock.stays).sum()
    if shape.closed:
        end = min(end, (clock.lenient(clock.latest) + clock.stays)[homes].max())
    return _Timing(zero, math.ceil(end - zero) + 1.0, durations, departs)


def _leaving(rows: Rows, zero: float) -> Floats:
    """Per leg, when the stay at its tail is over: after that city's column, unless it is a home."""
    clock, tails = _clock(rows), rows.legs.tails
    return clock.stays[tails] + (clock.beginnings[tails] - zero) * rows.shape.are_homes(tails)


def _arrivals(rows: Rows) -> _Arrivals:
    """The columns are added once, and shared."""
    if "arrivals" not in rows.shared:
        zero, horizon, durations, departs = timing = _timing(rows)
        begins, is_timed = away_from_home(rows, "begin", horizon), departs < np.inf
        steps = np.where(is_timed, departs - zero, _leaving(rows, zero)) + durations
        columns = np.where(is_timed, NONE, begins[rows.legs.tails])
        rows.shared["arrivals"] = _Arrivals(begins, columns, steps, timing)
    arrivals: _Arrivals = rows.shared["arrivals"]
    return arrivals


def _add_ends_of_stays(rows: Rows, added: Longs, cities: Longs) -> None:
    rows.add_others(added, _arrivals(rows).begins[cities], 1)
    rows.add_visits(added, cities, _clock(rows).stays[cities])


def _add_windows(rows: Rows, begins: Longs, zero: float, horizon: float) -> None:
    """A city with several windows has a binary column for each."""
    clock = _clock(rows)
    counts = np.diff(clock.starts)
    cities = np.flatnonzero(np.isfinite(clock.earliest) & (begins != NONE))
    owners = np.repeat(np.arange(len(counts)), counts)
    single, several = cities[counts[cities] == 1], cities[counts[cities] > 1]
    choices = np.flatnonzero(np.isin(owners, several))
    keys = owners[choices], choices - clock.starts[owners[choices]]
    chosen = rows.add_columns("window", *keys, is_binary=True)
    one = rows.add("one_window", several, lower=0, upper=0)
    rows.add_others(one[several.searchsorted(keys[0])], chosen, 1)
    rows.add_visits(one, several, -1)
    closes = np.minimum(clock.lenient(clock.closes) - zero, horizon)
    for name, moments, sign in (("opens", clock.opens - zero, 1), ("closes", closes, -1)):
        added = rows.add(name, cities, upper=0)
        rows.add_others(added, begins[cities], -sign)
        rows.add_visits(
            added[cities.searchsorted(single)], single, sign * moments[clock.starts[single]]
        )
        rows.add_others(added[cities.searchsorted(keys[0])], chosen, sign * moments[choices])
