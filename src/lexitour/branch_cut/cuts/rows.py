"""Cuts: rows that ask for legs out of a set of nodes."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lexitour.jit.tuples import typed_once
from lexitour.model.arrays import Bytes, Bytes2D, Flags, Flags2D, Floats, Floats2D, Ints, Longs


@typed_once
class Cuts(NamedTuple):
    """Cut c says: legs out of the set `inside[c]` >= `weights[c]` . visits + `constant[c]`.

    A blossom has the legs within each of its teeth on the right as well, and a multistar the shares
    that letters take of a budget.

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

    @classmethod
    def with_room(cls, count: int, size: int) -> "Cuts":
        return cls(
            np.zeros((count, size), np.bool_),
            np.zeros((count, size)),
            np.zeros(count),
            np.zeros(count, np.bool_),
            np.zeros(count, np.int8),
            np.zeros((count, size), np.int8),
            np.zeros(count, np.int8),
        )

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
        )

    def unpack(self, packed: "PackedCuts", slots: Ints) -> None:
        size = self.inside.shape[1]
        self.inside[slots] = np.unpackbits(packed.inside, axis=1, count=size).view(np.bool_)
        cuts, nodes = np.divmod(packed.weight_places, size)
        self.weights[slots] = 0.0
        self.weights[slots[cuts], nodes] = packed.weights
        self.constant[slots], self.crossing[slots] = packed.constant, packed.crossing
        self.teeth[slots], self.tooth[slots[packed.teeth > 0]] = packed.teeth, packed.tooth
        self.budget[slots] = packed.budget

    def copy_from(self, source: "Cuts", which: Longs, to: Longs) -> None:
        pairs: Iterable[tuple[Any, Any]] = zip(self, source, strict=True)
        for own, theirs in pairs:
            own[to] = theirs.take(which, 0)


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
