"""Legs that a file leaves out: marked by a number, or left to the other half of a matrix."""

import logging

import numpy as np

from lexitour.formats.tables.options import TableOptions
from lexitour.model.arrays import Floats
from lexitour.model.errors import LexitourError
from lexitour.model.wording import counted

log = logging.getLogger(__name__)

ONE_WAY_HINT = "no leg has a way back; if each goes both ways, give --both-ways"

_USUAL_MARKERS = (0, -1)


def drop_marked(costs: Floats, options: TableOptions, place: str, missing: float) -> None:
    """Put `missing` for each cost that is said to mean no leg, or else note one that may."""
    if options.no_leg is not None:
        costs[np.isin(costs, options.no_leg)] = missing
        return
    marker = np.fmin.reduce(costs, axis=None, initial=np.inf)
    if marker in _USUAL_MARKERS and not ((marker < costs) & (costs < 0)).any():
        some = f"{marker + 0:g} is the cost of {counted(int((costs == marker).sum()), 'leg')}"
        log.warning("%s: %s; if it means no leg, give --no-leg %g", place, some, marker + 0)


def complete(matrix: Floats, options: TableOptions, place: str) -> None:
    """Apply the options to a matrix that has infinity for each empty cell and on its diagonal."""
    if options.no_leg is None and len(matrix) > 2:
        _empty_filler_half(matrix, options, place)
    drop_marked(matrix, options, place, np.inf)
    if options.both_ways:
        matrix[:] = np.where(np.isinf(matrix), matrix.T, matrix)
    elif len(matrix) > 2 and np.isfinite(matrix).any() and np.isinf(matrix + matrix.T).all():
        log.warning("%s: %s", place, ONE_WAY_HINT)


def _empty_filler_half(matrix: Floats, options: TableOptions, place: str) -> None:
    """A half that holds nothing but 0, or nothing but -1, was never filled in."""
    for half, where in ((matrix, "below"), (matrix.T, "above")):
        filler = half[-1, :-1].min()
        if filler not in _USUAL_MARKERS:
            continue
        below = np.tri(len(half), k=-1, dtype=np.bool_)
        own, other = half[below], half.T[below]
        is_filler, is_cost = own == filler, np.isfinite(other) & (other > 0)
        if (is_filler | np.isinf(own)).all() and min(is_filler.mean(), is_cost.mean()) > 0.5:
            if not options.both_ways:
                raise LexitourError(
                    f"{place}: every cost {where} the diagonal is {filler:g}; give --both-ways if "
                    f"the other half holds for both ways, --no-leg {filler:g} if there are no "
                    "such legs, or --no-leg none if that is their cost"
                )
            half[below] = np.inf
