"""Cuts: rows that ask for legs out of a set of nodes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lexitour.jit.decorators import kernel
from lexitour.jit.tuples import typed_once
from lexitour.model.arrays import (
    Bytes,
    Bytes2D,
    Flags,
    Flags2D,
    Floats,
    Floats2D,
    Ints,
    Ints2D,
    Longs,
)

KINDS = (
    *("subtour", "capacity", "blossom", "connectivity", "multistar"),
    *("path elimination", "precedence", "infeasible path"),
)
SUBTOUR, CAPACITY, BLOSSOM, CONNECTIVITY, MULTISTAR = range(5)
PATH_ELIMINATION, PRECEDENCE, INFEASIBLE_PATH = range(5, len(KINDS))
FIRST_MARKED = PATH_ELIMINATION


@typed_once
class Cuts(NamedTuple):
    """Cut c says: legs out of the set `inside[c]` >= `weights[c]` . visits + `constant[c]`.

    A blossom has the legs within each of its teeth on the right as well, and a multistar the shares
    that letters take of a budget. The kinds from FIRST_MARKED on have an empty set, and on the left
    the letters that their `marks` pick out: see `cuts.marks`.

    The legs out of a set are half the legs that cross its border, and also its visits less the
    legs within it. `crossing[c]` says in which of the two forms the row was written.
    """

    inside: Flags2D  # per cut and node
    weights: Floats2D  # per cut and node
    constant: Floats
    crossing: Flags
    teeth: Bytes  # how many
    tooth: Bytes2D  # per cut with teeth and node: the one that it is in, from 1; 0 for none
    budget: Bytes  # of a multistar, from 1; 0 for any other cut
    scale: Floats  # of a multistar's shares
    kind: Bytes
    marks: Ints2D  # without columns where no such cut can arise

    @classmethod
    def with_room(cls, count: int, size: int, has_marks: bool = False) -> "Cuts":
        return cls(
            np.zeros((count, size), np.bool_),
            np.zeros((count, size)),
            np.zeros(count),
            np.zeros(count, np.bool_),
            np.zeros(count, np.int8),
            np.zeros((count, size), np.int8),
            np.zeros(count, np.int8),
            np.zeros(count),
            np.zeros(count, np.int8),
            np.zeros((count, (2 * size + 1) * has_marks), np.int32),
        )

    def with_room_for(self, count: int) -> "Cuts":
        """Empty, and otherwise alike."""
        return Cuts.with_room(count, self.inside.shape[1], self.marks.shape[1] > 0)

    def packed(self, slots: Ints) -> "PackedCuts":
        """A copy of these."""
        weights, teeth = self.weights[slots].ravel(), self.teeth[slots]
        places = np.flatnonzero(weights != 0).astype(np.int32)
        return PackedCuts(
            np.packbits(self.inside[slots], axis=1),
            places,
            weights[places],
            self.constant[slots],
            self.crossing[slots],
            teeth,
            self.tooth[slots[teeth > 0]],
            self.budget[slots],
            self.scale[slots],
            self.kind[slots],
            self.marks.take(slots, 0),
        )

    def unpack(self, packed: "PackedCuts", slots: Ints) -> None:
        size = self.inside.shape[1]
        self.inside[slots] = np.unpackbits(packed.inside, axis=1, count=size).view(np.bool_)
        cuts, nodes = np.divmod(packed.weight_places, size)
        self.weights[slots] = 0.0
        self.weights[slots[cuts], nodes] = packed.weights
        self.constant[slots], self.crossing[slots] = packed.constant, packed.crossing
        self.teeth[slots], self.tooth[slots[packed.teeth > 0]] = packed.teeth, packed.tooth
        self.budget[slots], self.scale[slots] = packed.budget, packed.scale
        self.kind[slots] = packed.kind
        if packed.marks.size:
            self.marks[slots] = packed.marks


@kernel
def copy_cuts(target: Cuts, to: Longs, source: Cuts, which: Longs, counts: Longs) -> None:
    """And count them by kind."""
    for place in range(len(which)):
        new, old = to[place], which[place]
        for node in range(source.inside.shape[1]):
            target.inside[new, node] = source.inside[old, node]
            target.weights[new, node] = source.weights[old, node]
            target.tooth[new, node] = source.tooth[old, node]
        for mark in range(source.marks.shape[1]):
            target.marks[new, mark] = source.marks[old, mark]
        target.constant[new], target.crossing[new] = source.constant[old], source.crossing[old]
        target.teeth[new], target.budget[new] = source.teeth[old], source.budget[old]
        target.scale[new], target.kind[new] = source.scale[old], source.kind[old]
        counts[source.kind[old]] += 1


class PackedCuts(NamedTuple):
    """`Cuts` without their zeros, for storing."""

    inside: NDArray[np.uint8]  # as bits
    weight_places: Ints  # of those that are not 0
    weights: Floats
    constant: Floats
    crossing: Flags
    teeth: Bytes
    tooth: Bytes  # only of the cuts with teeth
    budget: Bytes
    scale: Floats
    kind: Bytes
    marks: Ints2D
