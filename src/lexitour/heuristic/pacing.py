"""Work is counted, never timed, so that one seed gives one result on any machine."""

import math
from collections.abc import Callable, Generator
from typing import TypeVar

T = TypeVar("T")

Steps = Generator[int, None, T]
"""A computation that pauses every few milliseconds, and yields the work done since it last did."""

WORK_PER_SECOND = 3e8
BURST = 150_000
"""The most work that one call of a kernel is asked for."""
CALL = 1500
"""The work that the Python around a call of a kernel is worth."""
_GRACE = 3e6  # a tiny problem's fresh starts soon agree, now and then on the wrong plan


def take_turns(one: Steps[None], other: Steps[None], share: Callable[[int], float]) -> Steps[None]:
    """Interleave two endless searches. `share` gives the other's part, from the work so far."""
    lead, spent = 0.0, 0
    while True:
        part = share(spent)
        if lead >= 0 or part == 0:
            work = next(one)
            lead -= part * work
        else:
            work = next(other)
            lead += (1 - part) * work
        spent += work
        yield work


class StoppingCriterion:
    """Tells when progress has ended, from the work done since the last gain.

    A search whose fresh starts keep ending at the best cost gives up far sooner than one whose
    starts all end differently.
    """

    def __init__(self, sites: int, places: int, plans: int = 1, *, is_blind: bool = False) -> None:
        """`is_blind`: a rule may refuse any plan, so agreeing starts prove little."""
        self.best = math.inf
        self.spent = 0
        self._least = (3e5 if plans == 1 and not is_blind else 2e6) + min(
            1e4 * sites * places, 2e9 + 2e6 * places
        )
        self._thoroughness = min(max(sites / 10, 1.0), 4.0)
        self._gained_at = 0
        self._repeats = 0
        self._is_blind = is_blind

    @property
    def has_stalled(self) -> bool:
        """Other work is now likelier to pay."""
        return self._has_waited(self._least)

    @property
    def has_ended(self) -> bool:
        """A search with nothing else to do may stop."""
        return self._has_waited(self._least * self._thoroughness + _GRACE)

    def _has_waited(self, least: float) -> bool:
        factor = 1 if self._repeats >= 3 and not self._is_blind else 12
        return self.spent - self._gained_at > factor * (least + self._gained_at)

    def give_up(self) -> None:
        """Nothing is left to try."""
        self._least = -math.inf

    def note_runner_up(self) -> None:
        self._gained_at = self.spent

    def note(self, cost: float, tolerance: float, *, is_final: bool = False) -> None:
        """`is_final`: an unguided search from a fresh start has ended here."""
        if cost < self.best - tolerance:
            self.best, self._gained_at, self._repeats = cost, self.spent, 0
        self._repeats += is_final and cost <= self.best + tolerance
