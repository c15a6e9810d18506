"""Under `balance` the programme minimises the sum over the tours, which bounds the largest."""

import math
from typing import Protocol

from lexitour.bounds.counting import least_largest
from lexitour.core.run import Run
from lexitour.model.shape import Shape


class Goal(Protocol):
    """What the programme's objective has to beat. For most problems that is the run itself."""

    @property
    def whole(self) -> bool: ...

    @property
    def trial_value(self) -> float: ...

    @property
    def cutoff(self) -> float: ...


class SumOfTours:
    """The run's values as sums, for the plans with from `fewest` to `most` tours."""

    def __init__(self, shape: Shape, run: Run) -> None:
        self.fewest, self.most = self._widest = shape.fewest_tours, shape.salesmen
        self.whole = run.whole
        self._run = run

    @property
    def trial_value(self) -> float:
        return self.sum_of(self._run.trial_value)

    @property
    def cutoff(self) -> float:
        return self.sum_of(self._run.cutoff)

    def narrow(self, fewest: float = 0, most: float = math.inf) -> None:
        """To a block's plans; without arguments, back to all."""
        low, high = self._widest
        self.fewest, self.most = int(min(max(low, fewest), high)), int(max(min(high, most), low))

    def sum_of(self, largest: float) -> float:
        """The most that tours can add up to, if none is above this."""
        total = max(self.fewest * largest, self.most * largest)
        return math.nextafter(total, math.inf) if math.isfinite(total) else total

    def largest_of(self, total: float) -> float:
        return least_largest(total, self.fewest, self.most)
