"""Cuts: rows that ask for legs out of a set of nodes."""

from typing import NamedTuple

import numpy as np

from lexitour.model.arrays import Bytes, Flags, Floats, Longs


class Cuts(NamedTuple):
    """Cut c says: legs out of the set `inside[c]` >= `weights[c]` . visits + `constant[c]`.

    A blossom has the legs within each of its teeth on the right as well.

    The legs out of a set are half the legs that cross its border, and also its visits less the
    legs within it. `crossing[c]` says in which of the two forms the row was written.
    """

    inside: Flags  # per cut and node
    weights: Floats  # per cut and node
    constant: Floats
    crossing: Flags
    teeth: Bytes  # how many
    tooth: Bytes  # per cut with teeth and node: the one that it is in, from 1; 0 for none

    @classmethod
    def with_room(cls, count: int, size: int) -> "Cuts":
        return cls(
            np.zeros((count, size), np.bool_),
            np.zeros((count, size)),
            np.zeros(count),
            np.zeros(count, np.bool_),
            np.zeros(count, np.int8),
            np.zeros((count, size), np.int8),
        )

    def first(self, count: int) -> "Cuts":
        """A copy."""
        return Cuts._make(array[:count].copy() for array in self)

    def copy_from(self, source: "Cuts", which: Longs | slice, to: Longs | slice) -> None:
        for field in self._fields:
            getattr(self, field)[to] = getattr(source, field)[which]
