"""A plan's value as the terms of a row, in a programme that states every rule in full."""

from lexitour.model.amounts import Amounts
from lexitour.model.arrays import Longs
from lexitour.model.formulation.amounts import add_amounts
from lexitour.model.formulation.clock import time_spent
from lexitour.model.formulation.running_totals import add_largest_tour
from lexitour.model.rows import Rows


def add_value(rows: Rows, row: Longs, objective: Amounts) -> None:
    """With waits or a largest tour, the terms come to the value only once they are minimised."""
    if rows.shape.has_waits(rows.shape.objective):
        rows.add_others(row, time_spent(rows), 1)
    elif rows.shape.balance:
        add_largest_tour(rows, row, objective)
    else:
        add_amounts(rows, row, objective)
