"""Which cities come before which, by position."""

from dataclasses import dataclass, field

import numpy as np

from lexitour.model.arrays import Flags, Flags2D, Ints, Longs2D


def _no_pairs() -> Longs2D:
    return np.zeros((0, 2), np.int64)


@dataclass(frozen=True, eq=False)
class Order:
    """Rows of two: in a tour that holds both, the first comes first."""

    cities: Longs2D = field(default_factory=_no_pairs)
    groups: Longs2D = field(default_factory=_no_pairs)

    def matrix(self, group_of: Ints) -> Flags2D:
        """[first, second], for the pairs of cities and of groups alike."""
        count = int(group_of.max()) + 2  # the last row and column serve the cities in no group
        of_groups = np.zeros((count, count), np.bool_)
        of_groups[self.groups[:, 0], self.groups[:, 1]] = True
        precedes: Flags2D = of_groups[group_of[:, None], group_of]
        precedes[self.cities[:, 0], self.cities[:, 1]] = True
        return precedes


def chained(precedes: Flags2D, through: Flags) -> Flags2D:
    """The transitive closure (Warshall 1962), by way of only those cities that every tour holds."""
    closure = precedes.copy()
    for city in np.flatnonzero(through & precedes.any(axis=0) & precedes.any(axis=1)):
        closure[np.flatnonzero(closure[:, city])] |= closure[city]
    return closure
