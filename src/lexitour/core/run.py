"""One call of `solve`: its clock, its reasons to stop, the best plans and the bound."""

import bisect
import math
import threading
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Literal

import numpy as np

from lexitour.core.fractional import FractionalSolution
from lexitour.core.network import Network, Walk
from lexitour.jit.clock import clock
from lexitour.model.arrays import Ints
from lexitour.model.result import gap_between

StopReason = Literal["finished", "time_limit", "gap", "target", "interrupt"]

TOLERANCE = 1e-10
"""Fractional costs closer than this, relatively, count as equal. `optimal` promises 1e-9."""


class Run:
    """Shared by all threads of a search. Engines poll `should_stop` at least every 20 ms."""

    def __init__(
        self,
        *,
        whole: bool,
        time_limit: float = math.inf,
        gap: float = 0.0,
        target: float = -math.inf,
        best: int = 1,
        seconds_for_result: float = 0.0,
        seconds_per_alternative: float = 0.0,
    ) -> None:
        """The last two are held back from the time limit; for alternatives, half of it at most."""
        self.best = best
        self.walks: list[Walk] = []  # the cheapest distinct ones, in order
        self.trial_value = math.inf  # what a plan must beat to be kept
        self.bound = -math.inf  # on every plan that is not among `walks`
        self.fractional: FractionalSolution | None = None  # the latest, from any thread
        self.stopped_by: StopReason | None = None
        self.history: list[tuple[float, float, float]] = []  # seconds, best cost, bound
        self.on_poll: Callable[[], None] | None = None  # called by `should_stop`, in any thread
        self.whole = whole
        self.nodes = 0  # of all search trees
        self.root_bound: float | None = None
        self.cuts: Counter[str] = Counter()  # that were added, by kind
        self._time_limit = time_limit
        self._seconds_for_result = seconds_for_result
        self._seconds_per_alternative = seconds_per_alternative
        self._gap = gap
        self._target = target
        self._keys: set[bytes] = set()
        self._lock = threading.Lock()
        self._started = clock()

    @property
    def seconds(self) -> float:
        return clock() - self._started

    @property
    def seconds_left(self) -> float:
        """For the search."""
        left = self._time_limit - self._seconds_for_result - (clock() - self._started)
        if (alternatives := len(self.walks) - 1) > 0:
            left -= min(self._seconds_per_alternative * alternatives, self._time_limit / 2)
        return left

    @property
    def is_overdue(self) -> bool:
        """Whether the time that was held back is gone too."""
        return self.seconds >= self._time_limit

    @property
    def best_cost(self) -> float:
        return self.walks[0].cost if self.walks else math.inf

    @property
    def cutoff(self) -> float:
        """A block whose bound is above this holds no plan worth keeping."""
        if self.trial_value == math.inf:
            return math.inf
        if self.whole:
            return self.trial_value - 1
        return math.nextafter(self.trial_value - TOLERANCE * abs(self.trial_value), -math.inf)

    @property
    def is_proven(self) -> bool:
        return self.bound == math.inf or self.bound > self.cutoff

    def kept(self) -> list[Walk]:
        """A copy of `walks` that no other thread is half-way through changing."""
        with self._lock:
            return self.walks.copy()

    def should_stop(self) -> bool:
        if self.on_poll is not None:
            self.on_poll()
        if self.stopped_by is None and self.seconds_left <= 0:
            self.stop("time_limit")
        return self.stopped_by is not None

    def stop(self, reason: StopReason) -> None:
        """The first reason given stands."""
        if self.stopped_by is None:
            self.stopped_by = reason

    def offer(self, network: Network, nodes: Ints, modes: Ints) -> bool:
        """Keep a copy of a walk of the network if it is among the best, and obeys the side rules.

        Its cost is computed afresh.
        """
        walk = network.walk(nodes, modes)
        if not self._wants(walk) or network.breaks(network.side_rules, nodes, modes):
            return False
        return self.keep(walk)

    def _wants(self, walk: Walk) -> bool:
        if walk.cost == self.trial_value < math.inf:
            return walk.price < self.walks[-1].price
        return walk.cost < self.trial_value

    def keep(self, walk: Walk) -> bool:
        key = _key(walk) if self.best > 1 else b""
        with self._lock:
            if not self._wants(walk) or key in self._keys:
                return False
            improves = walk.cost < self.best_cost
            if key:
                self._keys.add(key)
            bisect.insort(self.walks, walk, key=lambda kept: (kept.cost, kept.price))
            if len(self.walks) > self.best:
                dropped = self.walks.pop()
                if key:
                    self._keys.discard(_key(dropped))
            if len(self.walks) == self.best:
                self.trial_value = self.walks[-1].cost
            self._take_stock(improves)
        return True

    def raise_bound(self, bound: float) -> None:
        """State that no plan outside `walks` costs less. Infinity: the search is complete."""
        if self.whole and math.isfinite(bound):
            bound = float(math.ceil(bound))
        with self._lock:
            if bound > self.bound:
                self.bound = bound
                self._take_stock(False)

    def count(self, nodes: int = 0, cuts: Mapping[str, int] | None = None) -> None:
        """For the statistics, from any thread."""
        with self._lock:
            self.nodes += nodes
            if cuts:
                self.cuts.update(cuts)

    def in_parallel(self, tasks: Sequence[Callable[[], object]]) -> None:
        """Run one task per thread. If one fails, the others are stopped and its error raised."""

        def guarded(task: Callable[[], object]) -> None:
            try:
                task()
            except BaseException:
                self.stop("interrupt")
                raise

        if len(tasks) == 1:
            return guarded(tasks[0])
        with ThreadPoolExecutor(len(tasks) - 1, "lexitour") as pool:
            others = [pool.submit(guarded, task) for task in tasks[1:]]
            guarded(tasks[0])
        for other in others:
            other.result()

    def _take_stock(self, improves: bool) -> None:
        if self.is_proven:
            self.stop("finished")
        elif self.walks and self.best_cost <= self._target:
            self.stop("target")
        elif self._gap > 0 and math.isfinite(self.trial_value - self.bound):
            gap = gap_between(self.trial_value, self.bound)
            if gap is not None and gap <= self._gap:
                self.stop("gap")
        self._record(improves)

    def _record(self, improves: bool) -> None:
        """Note every better plan, but a rising bound only once per 1% of the time so far."""
        now = self.seconds
        if improves or not self.history or now > 1.01 * self.history[-1][0]:
            self.history.append((now, self.best_cost, min(self.bound, self.best_cost)))


def _key(walk: Walk) -> bytes:
    """Equal for walks with the same set of legs."""
    if len(walk.modes) == 0:
        return walk.nodes.tobytes()
    legs = np.stack((walk.modes, np.roll(walk.nodes, -1), walk.nodes))
    return legs[:, np.lexsort(legs)].tobytes()
