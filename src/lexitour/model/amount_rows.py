"""A quantity's amount as terms of linear rows."""

import numpy as np

from lexitour.model.amounts import Amounts
from lexitour.model.arrays import Floats, Longs
from lexitour.model.change_rows import changes_in
from lexitour.model.rows import Rows, matches


def add_amounts(rows: Rows, row: Longs, amounts: Amounts) -> None:
    """The plan's whole amount. Without columns, changes are left out: they are never negative."""
    shape, legs = rows.shape, rows.legs
    if amounts.on_legs is not None or amounts.on_modes is not None:
        on_legs = amounts.of_legs(legs.tails, legs.heads, rows.ways)
        rows.add_legs(row, np.flatnonzero(on_legs), on_legs[on_legs != 0])
    if amounts.on_cities is not None:
        cities = np.flatnonzero(amounts.on_cities)
        if shape.has_open_team:
            add_per_tour(rows, row, amounts.sign * amounts.on_cities)
            cities = cities[~shape.are_homes(cities)]
        visits = np.where(cities == shape.start, shape.salesmen, 1)
        rows.add_visits(row, cities, amounts.sign * amounts.on_cities[cities] * visits)
    if amounts.on_changes is not None and rows.takes_columns:
        columns, _, arriving, leaving = changes_in(rows)
        rows.add_others(row, columns, amounts.sign * amounts.on_changes[arriving, leaving])


def add_per_tour(rows: Rows, row: Longs, amounts: Floats) -> None:
    """For each tour of a team, its base's amount: half as it leaves, and half as it returns."""
    for ends in rows.legs[:2]:
        legs = np.flatnonzero(rows.shape.are_homes(ends) & (amounts[ends] != 0))
        rows.add_legs(row, legs, amounts[ends[legs]] / 2)


def limit_each_tour(rows: Rows, name: str, amounts: Amounts, high: float) -> None:
    """For several salesmen, by Miller, Tucker and Zemlin's rows.

    A city's column is at least the amount so far on arriving there, plus `shift` to keep it
    positive. Each leg's row adds the stay at its tail, and only binds if the leg is used.
    """
    shape, (tails, heads, _) = rows.shape, rows.legs
    cities, legs = np.arange(shape.city_count), np.arange(len(tails))
    steps = amounts.of_legs(tails, heads, rows.ways)
    if amounts.on_cities is not None:
        steps += amounts.on_cities[tails]
    changes = np.zeros((0, 0)) if amounts.on_changes is None else amounts.on_changes
    shift = shape.capacity * -float(steps.min(initial=0)) - float(steps.min(initial=0))
    dearest_change = float(changes.max(initial=0, where=changes < np.inf))
    big = 2 * abs(high) + 2 * shift + dearest_change + float(abs(steps).max(initial=0))
    so_far = rows.add_columns(f"{name}_at", cities, upper=abs(high) + 2 * shift)
    leaves_home, comes_home = shape.are_homes(tails), shape.are_homes(heads)
    upper = big - shift * leaves_home + (high + shift) * comes_home
    added = rows.add(f"{name}_step", tails, heads, rows.ways, upper=upper)
    rows.add_legs(added, legs, steps + big)
    rows.add_others(added[~leaves_home], so_far[tails[~leaves_home]], 1)
    rows.add_others(added[~comes_home], so_far[heads[~comes_home]], -1)
    if changes.size:
        columns, places, arriving, leaving = changes_in(rows)
        turn, leg = matches(places, tails.astype(np.int64))
        rows.add_others(added[leg], columns[turn], changes[arriving, leaving][turn])
