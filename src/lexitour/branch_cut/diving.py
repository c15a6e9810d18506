"""Fractional diving (Berthold 2006): fix what is nearly chosen and solve again, until all is."""

import numpy as np

from lexitour.branch_cut.point import Point
from lexitour.branch_cut.relaxation.relaxation import IN_TREE, Relaxation
from lexitour.core.run import Run
from lexitour.model.arrays import Ints

_NEARLY_ONE = 0.99


def dive(relaxation: Relaxation, point: Point, run: Run) -> Ints | None:
    """The letters of a whole solution that is worth keeping, if the dive ends in one."""
    start = relaxation.programme.save()
    first_letter = relaxation.graph.first_letter
    latest: Point | None = point
    while latest is not None and len(latest.fractional) and not run.should_stop():
        ones = np.concatenate((latest.fixings.ones, _surest(latest, first_letter)))
        latest = relaxation.solve(latest.fixings._replace(ones=ones), latest.bound, IN_TREE)
    if start is not None:
        relaxation.programme.restore(start)
    if latest is None or len(latest.fractional) or not len(latest.values) or not latest.settled:
        return None
    return latest.letters_used(first_letter)


def _surest(point: Point, first_letter: int) -> Ints:
    """The fractional letters that are nearly 1, or else the largest."""
    places = point.fractional
    places = places[places >= first_letter] if places[-1] >= first_letter else places
    values = point.values[places]
    chosen = places[values > _NEARLY_ONE]
    return point.variables[chosen if len(chosen) else places[[values.argmax()]]]
