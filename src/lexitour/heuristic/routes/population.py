"""A few lawful plans that are kept apart, so that each can give the others something."""

import math
from typing import NamedTuple

import numpy as np

from lexitour.core.network import Walk
from lexitour.heuristic.routes.crossover import neighbours_in, shared_legs
from lexitour.model.arrays import Floats


class Warmth(NamedTuple):
    """Where an annealing run ended, for a later one to begin at."""

    multipliers: Floats
    temperature: float


class Member(NamedTuple):
    walk: Walk
    warmth: Warmth

    @property
    def rank(self) -> tuple[float, float]:
        return self.walk.cost, self.walk.price


class Population:
    def __init__(self, node_count: int) -> None:
        self.members: list[Member] = []  # the best first
        self._node_count = node_count

    @property
    def best(self) -> tuple[float, float]:
        return self.members[0].rank if self.members else (math.inf, 0.0)

    def parents(self, random: np.random.Generator) -> tuple[Member, Member]:
        """A host, most often a good one, and any other as the donor."""
        count = len(self.members)
        host = int(count * random.random() ** 2)
        return self.members[host], self.members[(host + random.integers(1, count)) % count]

    def add(self, member: Member | None) -> None:
        if member is not None:
            self.members.append(member)
            self.members.sort(key=lambda each: each.rank)

    def admit(self, child: Member | None) -> None:
        """By crowding: a child takes the place of the member most like it, if it is better."""
        if child is None:
            return
        neighbours = neighbours_in(child.walk.nodes, self._node_count)
        likeness = [shared_legs(each.walk.nodes, neighbours).mean() for each in self.members]
        rival = int(np.argmax(likeness))
        if child.rank < self.members[rival].rank:
            del self.members[rival]
            self.add(child)
