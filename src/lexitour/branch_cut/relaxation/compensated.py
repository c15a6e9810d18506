"""The Lagrangian bound in double-double arithmetic (Dekker 1971): some 30 digits, not 16."""

import math
from typing import NamedTuple

import numpy as np

from lexitour.jit.decorators import inlined, kernel
from lexitour.lp.interface import Entries
from lexitour.model.arrays import Flags, Floats, Floats2D, Ints

_ROUNDING = 2.0**-100  # well over the relative error of one operation on pairs
_UNDERFLOW = 1e-320
_SPLITTER = 2.0**27 + 1
HIGH, LOW = range(2)
"""The rows of an array of pairs, each of which stands for its sum."""


class Statement(NamedTuple):
    """A programme with its true costs."""

    entries: Entries
    columns: Ints  # their variables
    costs: Floats
    lower: Flags
    upper: Flags
    row_lower: Floats
    row_upper: Floats


@kernel
def price_precisely(statement: Statement, duals: Floats2D, reduced: Floats2D) -> float:
    """Set the columns' reduced costs, and return a safe bound. Both arrays hold pairs.

    The bound is minus infinity, or NaN, if a dual leans on a side that its row lacks.
    """
    entries, magnitude, allowance = statement.entries, 0.0, 0.0
    for column in range(len(statement.costs)):
        reduced[HIGH, column], reduced[LOW, column] = statement.costs[column], 0.0
        magnitude += abs(statement.costs[column])
    for entry in range(len(entries.value)):
        row, column, value = entries.row[entry], entries.column[entry], entries.value[entry]
        if duals[HIGH, row] != 0:
            high, low = _times(duals[HIGH, row], duals[LOW, row], -value)
            magnitude += abs(high)
            if 2 * value != np.floor(2 * value):  # such a coefficient may have been rounded
                allowance += 2.0**-52 * abs(high)
            high, low = _plus(reduced[HIGH, column], reduced[LOW, column], high, low)
            reduced[HIGH, column], reduced[LOW, column] = high, low
    total, rest = 0.0, 0.0
    for row in range(len(statement.row_lower)):
        if duals[HIGH, row] != 0:
            side = statement.row_lower[row] if duals[HIGH, row] > 0 else statement.row_upper[row]
            high, low = _times(duals[HIGH, row], duals[LOW, row], side)
            magnitude += abs(high)
            total, rest = _plus(total, rest, high, low)
    for column in range(len(statement.costs)):
        if statement.upper[column] if reduced[HIGH, column] < 0 else statement.lower[column]:
            total, rest = _plus(total, rest, reduced[HIGH, column], reduced[LOW, column])
    terms = len(statement.row_lower) + len(statement.costs)
    allowance += terms * (_ROUNDING * magnitude + terms * _UNDERFLOW)
    total, rest = _plus(total, rest, -allowance, 0.0)
    return total if rest >= 0 else float(np.nextafter(total, -math.inf))


def pairs_of(first: Floats, second: Floats) -> Floats2D:
    """Their exact sums."""
    total = first + second
    share = total - first
    return np.stack((total, (first - (total - share)) + (second - share)))


@inlined
def _two_sum(first: float, second: float) -> tuple[float, float]:
    """Knuth's: the rounded sum, and exactly what it lacks."""
    total = first + second
    share = total - first
    return total, (first - (total - share)) + (second - share)


@inlined
def _plus(high: float, low: float, other_high: float, other_low: float) -> tuple[float, float]:
    total, rest = _two_sum(high, other_high)
    return _two_sum(total, rest + (low + other_low))


@inlined
def _halves(value: float) -> tuple[float, float]:
    """Veltkamp's split, into two numbers of 26 bits."""
    spread = _SPLITTER * value
    high = spread - (spread - value)
    return high, value - high


@inlined
def _times(high: float, low: float, factor: float) -> tuple[float, float]:
    """Dekker's product."""
    product = high * factor
    (a, b), (c, d) = _halves(high), _halves(factor)
    return product, (((a * c - product) + a * d + b * c) + b * d) + low * factor
