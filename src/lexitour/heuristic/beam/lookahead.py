"""A Lagrangian estimate of the cost to go under the `ordered` rule.

It rests on the n-path relaxation (Houck, Picard, Queyranne and Vemuganti 1980). The multipliers,
here prices, are adjusted until the relaxed tour visits each city as often as it may.
"""

import numpy as np

from lexitour.heuristic.beam.timetable import CostToGo, Timetable, propagate
from lexitour.heuristic.pacing import BURST, CALL, Steps
from lexitour.model.arrays import Floats, Ints
from lexitour.model.shape import NONE

MOST_CELLS = 10_000_000
"""Days times cities. Beyond that, the beam goes without an estimate."""


class Lookahead:
    def __init__(self, timetable: Timetable) -> None:
        self._timetable, self._starts = timetable, timetable.starts
        terms = timetable.terms
        count, days = len(timetable.zone), int(terms["longest"]) + 1
        self._is_blind = count * days > MOST_CELLS
        shape = (1 if self._is_blind else days, count)
        self.to_go = CostToGo(np.zeros(count), np.zeros(shape), np.zeros(shape))
        self._usable = np.flatnonzero(timetable.group_of != NONE)
        self._groups = timetable.group_of[self._usable]
        # A city whose group gets one visit at most needs no price of its own.
        limits = np.where(timetable.high[self._groups] > 1, 1, days)
        self._by_city = _Prices(np.zeros_like(limits), limits)
        self._by_group = _Prices(timetable.low, timetable.high)
        self._by_visit = _Prices(*np.array([[terms["fewest"]], [terms["most"]]]))
        self.to_go.prices[timetable.group_of == NONE] = np.inf

    def adjust_prices(self, softness: float, rounds: int) -> Steps[None]:
        """Adjust the prices that many times, and leave the cost to go in step with them."""
        if self._is_blind:
            return
        to_go = self.to_go
        yield from self._propagate(softness, forward=False)
        for _ in range(rounds):
            totals = to_go.ahead[0, self._starts]
            if totals.min() == np.inf:
                return
            chances = np.exp((totals.min() - totals) / softness)
            to_go.flow[:] = 0
            to_go.flow[0, self._starts] = chances / chances.sum()
            yield from self._propagate(softness, forward=True)
            self._adjust(softness)
            yield 10 * CALL + to_go.flow.size
            yield from self._propagate(softness, forward=False)

    def _adjust(self, softness: float) -> None:
        timetable, terms = self._timetable, self._timetable.terms
        # A closed tour's first city is counted when the tour comes back to it.
        visits = terms["salesmen"] * self.to_go.flow[1 - terms["open"] :].sum(axis=0)
        if terms["home"] != NONE:
            visits[terms["home"]] = 1
        visits = visits[self._usable]
        by_group = np.bincount(self._groups, visits, len(timetable.low)).astype(np.float64)
        self.to_go.prices[self._usable] = (
            self._by_city.adjust(visits, softness)
            + self._by_group.adjust(by_group, softness)[self._groups]
            + self._by_visit.adjust(visits.sum(keepdims=True), softness)
        )

    def _propagate(self, softness: float, *, forward: bool) -> Steps[None]:
        timetable, cells = self._timetable, self.to_go.ahead.size
        days = len(self.to_go.ahead)
        legs_each = 20 + (len(timetable.rows) // cells if len(timetable.rows) else cells // days)
        step = 1 + BURST // legs_each
        for first in range(0, cells, step):
            end = min(first + step, cells)
            propagate(timetable, self.to_go, softness, first, end, forward)
            yield CALL + (end - first) * legs_each


class _Prices:
    """Prices that keep expected visits within ranges: positive only at the top of a range,
    negative only at the bottom.

    A cheap round trip makes the visits swing wildly with a price, so each has its own step, which
    shrinks whenever it overshoots.
    """

    def __init__(self, low: Ints, high: Ints) -> None:
        self._low, self._high = low, high
        self._values: Floats = np.zeros(len(low))
        self._moves = np.zeros(len(low))
        self._steps = np.full(len(low), 0.5)

    def adjust(self, visits: Floats, softness: float) -> Floats:
        visits, old, step = visits + 1e-9, self._values, self._steps * softness
        too_many = np.log(np.clip(visits / self._high, 0.2, 5))
        too_few = np.log(np.clip(visits / (self._low + 1e-12), 0.2, 5))
        self._values = np.maximum(old + step * too_many, 0)
        self._values += np.minimum(old + step * too_few, 0) * (self._low > 0)
        moves = self._values - old
        self._steps = np.clip(self._steps * np.where(moves * self._moves < 0, 0.5, 1.2), 0.005, 1.0)
        self._moves = moves
        return np.asarray(self._values)
