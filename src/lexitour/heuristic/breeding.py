"""A population of annealed rings that pass their good stretches on to each other."""

import math
import threading

from lexitour.heuristic.annealer import Annealer
from lexitour.heuristic.pacing import CALL, Steps
from lexitour.heuristic.rings import Desk, Ring


class Population:
    """Shared by all threads. When it stops improving, a larger one starts from nothing."""

    def __init__(self, desk: Desk) -> None:
        self.best_bred = math.inf  # of any ring
        self.best_built = math.inf  # of any ring that had no parents
        self._desk = desk
        self._members: list[Ring] = []
        self._stops = int(desk.atlas.facts["fewest"])
        self._size = min(8, 2 + self._stops // 4)
        self._births = 0
        self._failures = 0  # children in a row that found no place
        self._champion: Ring | None = None  # the best of the earlier populations
        self._rejoined = False
        self._lock = threading.Lock()

    def evolve(self, annealer: Annealer) -> Steps[None]:
        """Improve the population for ever."""
        while True:
            members = self._members
            if (stops := self._desk.collect()) is not None:
                yield from annealer.take(stops)
                yield from annealer.anneal(self._schooling(), 0.1, 0.02)
                self._admit(members, (yield from annealer.finish()))
            elif self._births < self._size or len(members) < 2:
                self._births += 1
                yield from annealer.build()
                yield from annealer.anneal(self._schooling(), 0.4, 0.05)
                ring = yield from annealer.finish()
                self.best_built = min(self.best_built, ring.cost)
                self._admit(members, ring)
            else:
                yield from self._breed(annealer, members)

    def _schooling(self) -> float:
        """The work of annealing a newcomer."""
        return 5e3 * self._stops * min(self._stops / 40, 1.0)

    def _admit(self, members: list[Ring], ring: Ring) -> None:
        with self._lock:
            self.best_bred = min(self.best_bred, ring.cost)
            members.append(ring)

    def _breed(self, annealer: Annealer, members: list[Ring]) -> Steps[None]:
        """A child replaces its mother if it is cheaper, and unlike every member in cost."""
        one, other, stretch = annealer.random.random(3).tolist()
        slot = int(one * len(members))
        mother = members[slot]
        father = members[(slot + 1 + int(other * (len(members) - 1))) % len(members)]
        child = mother
        if mother.cost != father.cost:
            size = min(mother.stops.shape[1], father.stops.shape[1])
            yield from annealer.cross(mother, father, 2 + int(stretch * min(size // 2, 1e9)))
            child = yield from annealer.finish()
        with self._lock:
            if members is self._members:
                self._judge(child, slot)
        yield 3 * CALL

    def _judge(self, child: Ring, slot: int) -> None:
        members, tolerance = self._members, self._desk.tolerance
        is_new = all(abs(child.cost - member.cost) > tolerance for member in members)
        if is_new and child.cost < members[slot].cost:
            members[slot], self._failures = child, 0
            self.best_bred = min(self.best_bred, child.cost)
            return
        self._failures += 1
        if self._failures < len(members) * min(10, self._stops // 2):
            return
        self._failures = 0
        best = min(members, key=lambda ring: ring.cost)
        if not self._rejoined:
            self._desk.patience.note(best.cost, tolerance, is_final=True)
            # Only now may the best of old join: earlier it would have crowded out everything new.
            if self._champion is not None and self._champion.cost != best.cost:
                members.append(self._champion)
                self._rejoined = True
                return
        self._champion, self._rejoined = best, False
        self._members, self._births = [], 0
        self._size = min(math.ceil(1.4 * self._size), 2 + self._stops // 2, 60)
