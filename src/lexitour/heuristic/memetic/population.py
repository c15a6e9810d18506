"""Memetic search (Moscato 1989): order crossover (Davis 1985) of annealed rings, with restarts."""

import math
import threading

from lexitour.heuristic.data.solution_pool import Ring, SolutionPool
from lexitour.heuristic.lns.annealer import Annealer
from lexitour.heuristic.lns.styles import Styles
from lexitour.heuristic.pacing import CALL, Steps


class Population:
    """Shared by all threads. When it stops improving, a larger one starts from nothing.

    A guided one's new members start from the latest fractional solution.
    """

    def __init__(
        self, pool: SolutionPool, styles: Styles, effort: float, *, is_guided: bool
    ) -> None:
        """`effort` scales the annealing of new members."""
        self.best_overall = math.inf  # of any ring
        self.best_built = math.inf  # of any ring that had no parents
        self.has_begun = False  # a first ring is built and locally optimal
        self._pool, self._is_guided = pool, is_guided
        self._styles = styles
        self._members: list[Ring] = []
        self._stops = stops = int(pool.data.flags["fewest"])
        self._size = min(8, 2 + stops // 4)
        self._annealing_work = 5e3 * effort * stops * min(stops / 40, 1.0)  # of a new member
        self._births = 0
        self._failures = 0  # children in a row that were no gain
        self._elite: Ring | None = None  # the best of the earlier populations
        self._has_elite = False
        self._lock = threading.Lock()

    def evolve(self, annealer: Annealer) -> Steps[None]:
        """Improve the population for ever."""
        while True:
            members = self._members
            if (stops := self._pool.collect()) is not None:
                yield from annealer.take(stops, self._styles.favourite)
                yield from annealer.anneal(self._annealing_work, warmth=0.25)
                self._admit(members, (yield from annealer.finish()))
            elif self._births < self._size or len(members) < 2:
                yield from self._build(annealer, members)
            else:
                yield from self._recombine(annealer, members)

    def _build(self, annealer: Annealer, members: list[Ring]) -> Steps[None]:
        self._births += 1
        # Crossing gains less the larger the rings are, so those need more annealing. But the first
        # few must be ready soon.
        longer = min(max(self._stops / 300, 1.0) ** 2, 3.0 ** (self._births - 1))
        style = self._styles.to_try()
        fractional = self._pool.run.fractional if self._is_guided else None
        yield from (
            annealer.build(style) if fractional is None else annealer.trace(fractional, style)
        )
        self.has_begun = True
        yield from annealer.anneal(
            self._annealing_work * longer, warmth=1.0 if fractional is None else 0.25
        )
        ring = yield from annealer.finish()
        self._styles.note(style, ring.cost)
        self.best_built = min(self.best_built, ring.cost)
        self._admit(members, ring)

    def _admit(self, members: list[Ring], ring: Ring) -> None:
        with self._lock:
            self.best_overall = min(self.best_overall, ring.cost)
            members.append(ring)

    def _recombine(self, annealer: Annealer, members: list[Ring]) -> Steps[None]:
        one, other, stretch = annealer.random.random(3).tolist()
        slot = int(one * len(members))
        child = mother = members[slot]
        father = members[(slot + 1 + int(other * (len(members) - 1))) % len(members)]
        if not self._are_clones(mother, father):
            half = min(mother.stops.shape[1], father.stops.shape[1]) // 2
            length = 2 + int(stretch * half if half < 150 else 20 * (half / 20) ** stretch)
            yield from annealer.cross(mother, father, length, self._styles.favourite)
            child = yield from annealer.finish()
        with self._lock:
            if members is self._members:
                self._select_survivor(child, slot)
        yield 3 * CALL

    def _are_clones(self, one: Ring, other: Ring) -> bool:
        if abs(one.cost - other.cost) > self._pool.tolerance:
            return False
        return bool(one.stops[0].sum() == other.stops[0].sum())

    def _select_survivor(self, child: Ring, slot: int) -> None:
        """A child replaces its mother if it is no dearer, and no member's clone."""
        members, gain = self._members, self._members[slot].cost - child.cost
        self._failures += 1
        if gain >= 0 and not any(self._are_clones(child, member) for member in members):
            members[slot] = child
            self.best_overall = min(self.best_overall, child.cost)
            if gain > self._pool.tolerance:
                self._failures = 0
        if self._failures >= len(members) * max(min(10, self._stops // 2), self._stops // 40):
            self._failures = 0
            self._renew(min(members, key=lambda ring: ring.cost))

    def _renew(self, best: Ring) -> None:
        if not self._has_elite:
            self._pool.stopping.note(best.cost, self._pool.tolerance, is_final=not self._is_guided)
            # Only now may the best of old join: earlier it would have crowded out everything new.
            if self._elite is not None and not self._are_clones(self._elite, best):
                self._members.append(self._elite)
                self._has_elite = True
                return
        self._elite, self._has_elite = best, False
        self._members, self._births = [], 0
        self._size = min(math.ceil(1.4 * self._size), 2 + self._stops // 2, 60)
        self._annealing_work = min(1.5 * self._annealing_work, 1e5 * self._stops)
