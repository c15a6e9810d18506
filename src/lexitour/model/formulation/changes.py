"""Changes of mode as rows: a flow from the arriving to the leaving mode at each city."""

from typing import NamedTuple

import numpy as np

from lexitour.model.arrays import Longs
from lexitour.model.rows import Rows, matches
from lexitour.model.shape import NONE

_NEIGHBOURS = 8  # of each city; a relaxation seldom turns back on a longer leg
_MOST_U_TURN_TERMS = 500_000


class Changes(NamedTuple):
    """Column `columns[i]` is 1 if the plan enters `cities[i]` and leaves it by these modes."""

    columns: Longs
    cities: Longs
    arriving: Longs
    leaving: Longs


def changes_in(rows: Rows) -> Changes:
    """The flow is added once, and shared."""
    if "changes" in rows.shared:
        known: Changes = rows.shared["changes"]
        return known
    shape = rows.shape
    assert shape.change_costs is not None
    is_inner = ~shape.are_homes(rows.ends[0]) & (rows.ends[0] != shape.end)
    cities, modes = (part[is_inner].astype(np.int64) for part in rows.ends)
    before, after = matches(cities, cities)
    is_allowed = shape.change_costs[modes[before], modes[after]] < np.inf
    before, after = before[is_allowed], after[is_allowed]
    keys = cities[before], modes[before], modes[after]
    flow = changes = rows.shared["changes"] = Changes(rows.add_columns("turn", *keys), *keys)
    arrivals = rows.add("arrive", cities, modes, lower=0, upper=0)
    departures = rows.add("leave", cities, modes, lower=0, upper=0)
    rows.add_arrivals(arrivals, cities, modes)
    rows.add_departures(departures, cities, modes)
    rows.add_others(arrivals[before], changes.columns, -1)
    rows.add_others(departures[after], changes.columns, -1)
    if not shape.closed and NONE in (shape.start, shape.end):
        # The first and last city of an open path have one leg, and so no change.
        none = np.full_like(modes, NONE)
        sets_out = Changes(rows.add_columns("set_out", cities, modes), cities, none, modes)
        stops = Changes(rows.add_columns("stop", cities, modes), cities, modes, none)
        rows.add_others(departures, sets_out.columns, -1)
        rows.add_others(arrivals, stops.columns, -1)
        flow = Changes._make(map(np.concatenate, zip(changes, sets_out, stops, strict=True)))
        inner, place = np.unique(flow.cities, return_inverse=True)
        passing = rows.add("pass", inner, upper=0)
        rows.add_others(passing[place], flow.columns, 1)
        rows.add_visits(passing, inner, -1)
    if rows.counts.low >= 3 and not rows.must_be_complete:
        _forbid_u_turns(rows, flow)
    return changes


def _forbid_u_turns(rows: Rows, flow: Changes) -> None:
    """A plan does not both come from a neighbour by one mode and go back there by another.

    So those two legs add up to no more than the turns that arrive by the one or leave by the other.
    Without this, half of a tour and half of its reverse would seem never to change their mode.
    """
    shape, (tails, heads, modes) = rows.shape, rows.legs
    count, size = shape.mode_count, shape.city_count
    most = min(_NEIGHBOURS, _MOST_U_TURN_TERMS // (2 * size * count**3))
    pairs = _nearest_pairs(rows, most)
    pairs = pairs[np.isin(pairs // size, flow.cities)]
    if shape.bases:
        pairs = pairs[~shape.are_homes(pairs % size)]
    cities, neighbours = np.divmod(pairs, size)
    pair, arriving, leaving = np.indices((len(pairs), count, count)).reshape(3, -1)
    keys = cities[pair], neighbours[pair], arriving, leaving
    added = rows.add("u_turn", *keys, upper=0, is_lazy=True).reshape(len(pairs), count, count)
    pair, legs = matches(pairs, heads.astype(np.int64) * size + tails)
    rows.add_legs(added[pair, modes[legs], :], legs[:, None])
    pair, legs = matches(pairs, tails.astype(np.int64) * size + heads)
    rows.add_legs(added[pair, :, modes[legs]], legs[:, None])
    pair, turns = matches(cities, flow.cities)
    by_arrival, by_departure = (part[turns, None] == np.arange(count) for part in flow[2:])
    term, arriving, leaving = np.nonzero(by_arrival[:, :, None] | by_departure[:, None, :])
    rows.add_others(added[pair[term], arriving, leaving], flow.columns[turns[term]], -1)


def _nearest_pairs(rows: Rows, most: int) -> Longs:
    """For each city, those that are cheapest to go to and come back from, as cells of a matrix."""
    (tails, heads, _), size = rows.legs, rows.shape.city_count
    costs = np.full((size, size), np.inf)
    np.minimum.at(
        costs, (tails, heads), rows.shape.amounts["cost"].of_legs(tails, heads, rows.ways)
    )
    costs = costs + costs.T
    cells = np.argsort(costs, axis=1, kind="stable")[:, :most] + size * np.arange(size)[:, None]
    nearest: Longs = cells[costs.take(cells) < np.inf]
    return nearest
