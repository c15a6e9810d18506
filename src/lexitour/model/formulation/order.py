"""An order as rows, which state it in full."""

import numpy as np

from lexitour.model.arrays import Flags2D
from lexitour.model.formulation.running_totals import away_from_home, if_used
from lexitour.model.rows import Rows
from lexitour.model.shape import NONE


def add_order(rows: Rows, precedes: Flags2D) -> None:
    (_add_for_team if rows.shape.bases else _add_for_one_tour)(rows, precedes)


def _add_for_one_tour(rows: Rows, precedes: Flags2D) -> None:
    """Places rise along the legs, and along each pair whose cities are both visited."""
    size, (tails, heads, _) = rows.shape.city_count, rows.legs
    places = rows.add_columns("place", np.arange(size), upper=size)
    legs = np.flatnonzero(~rows.shape.are_depots(heads))
    if_used(rows, "next", legs, (places[tails[legs]], 1, places[heads[legs]]), size)
    firsts, seconds = np.nonzero(precedes)
    added = rows.add("before", firsts, seconds, upper=2 * (size + 1) - 1)
    for cities, sign in ((firsts, 1), (seconds, -1)):
        rows.add_others(added, places[cities], sign)
        rows.add_visits(added, cities, size + 1)


def _add_for_team(rows: Rows, precedes: Flags2D) -> None:
    """A mark runs on from the second of a pair to its tour's end, and may not meet the first."""
    shape, (tails, heads, _) = rows.shape, rows.legs
    legs = np.flatnonzero(~shape.are_homes(heads))
    for second in np.flatnonzero(precedes.any(axis=0)).tolist():
        marks = away_from_home(rows, f"after_{second}", 1)
        is_source = tails[legs] == second
        sides = np.where(is_source, NONE, marks[tails[legs]]), 1.0 * is_source, marks[heads[legs]]
        if_used(rows, f"mark_{second}", legs, sides, 1)
        firsts = np.flatnonzero(precedes[:, second] & (marks != NONE))
        rows.add_others(rows.add(f"unmarked_{second}", firsts, upper=0), marks[firsts], 1)
