"""Rows that carry a number along each tour, after Miller, Tucker and Zemlin (1960).

They state a rule in full, and are too weak for a relaxation.
"""

import numpy as np
from numpy.typing import ArrayLike

from lexitour.model.amounts import Amounts
from lexitour.model.arrays import Longs
from lexitour.model.formulation.amounts import add_amounts
from lexitour.model.formulation.changes import changes_in
from lexitour.model.rows import Rows, matches
from lexitour.model.shape import NONE


def if_used(
    rows: Rows, name: str, legs: Longs, sides: tuple[ArrayLike, ArrayLike, ArrayLike], big: float
) -> Longs:
    """For each of these legs: if a plan uses it, a column plus a step is at most another column.

    `sides` are those three, with NONE for a column that is 0. `big` is the most that the first
    column can exceed the second by.
    """
    before, steps, after = (np.broadcast_to(side, legs.shape) for side in sides)
    keys = (part[legs] for part in (rows.legs.tails, rows.legs.heads, rows.ways))
    added = rows.add(name, *keys, upper=big)
    rows.add_legs(added, legs, steps + big)
    for columns, sign in ((before, 1), (after, -1)):
        rows.add_others(added[columns != NONE], columns[columns != NONE], sign)
    return added


def away_from_home(rows: Rows, name: str, upper: float) -> Longs:
    """A column per city, and NONE for the homes."""
    columns = np.full(rows.shape.city_count, NONE, np.int64)
    cities = np.flatnonzero(~rows.shape.are_homes(np.arange(len(columns))))
    columns[cities] = rows.add_columns(name, cities, upper=upper)
    return columns


def limit_each_tour(rows: Rows, name: str, amounts: Amounts, high: float) -> None:
    _sum_each_tour(rows, name, amounts, high)


def add_largest_tour(rows: Rows, row: Longs, amounts: Amounts) -> None:
    """Terms that are at least each tour's amount."""
    largest, shift = _sum_each_tour(rows, "tour", amounts, None)
    rows.add_others(row, largest, 1)
    rows.add_visits(row, rows.shape.homes[0], -shift)
    if not rows.shape.has_open_team:  # only to tighten: the largest is at least the mean
        add_amounts(rows, mean := rows.add("mean", upper=-rows.shape.salesmen * shift), amounts)
        rows.add_others(mean, largest, -rows.shape.salesmen)


def _sum_each_tour(
    rows: Rows, name: str, amounts: Amounts, high: float | None
) -> tuple[int, float]:
    """A city's column is at least the amount so far on arriving, plus a shift to keep it positive.

    Each leg adds the stay at its tail. A tour ends within `high`; or without one, within a further
    column, which is returned with the shift.
    """
    shape, (tails, heads, _) = rows.shape, rows.legs
    steps = amounts.of_legs(tails, heads, rows.ways)
    if amounts.on_cities is not None:
        steps += amounts.on_cities[tails]
    changes = np.zeros((0, 0)) if amounts.on_changes is None else amounts.on_changes
    dearest_change = float(changes.max(initial=0, where=changes < np.inf))
    longest = min(shape.capacity, shape.city_count) + 1
    shift = longest * -float(steps.min(initial=0))
    most = longest * (float(steps.max(initial=0)) + dearest_change)
    upper = shift + (most if high is None else min(most, abs(high) + shift))
    so_far = away_from_home(rows, f"{name}_at", upper)
    last = int(rows.add_columns("largest", upper=upper)[0]) if high is None else NONE
    steps += shift * shape.are_homes(tails)
    if high is not None:
        steps -= (high + shift) * shape.are_homes(heads)
    sides = so_far[tails], steps, np.where(shape.are_homes(heads), last, so_far[heads])
    added = if_used(rows, f"{name}_step", np.arange(len(tails)), sides, upper + dearest_change)
    if changes.size:
        columns, places, arriving, leaving = changes_in(rows)
        turn, leg = matches(places, tails.astype(np.int64))
        rows.add_others(added[leg], columns[turn], changes[arriving, leaving][turn])
    return last, shift
