"""A quantity's amount as terms of linear rows."""

import numpy as np

from lexitour.model.amounts import Amounts
from lexitour.model.arrays import Floats, Longs
from lexitour.model.formulation.changes import changes_in
from lexitour.model.rows import Rows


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
