"""A list of legs with amounts besides their costs, in which one pair and mode may have several."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lexitour.model.arrays import Floats, Ints, Longs
from lexitour.model.costs import SparseCosts
from lexitour.model.labels import Label
from lexitour.model.leg_order import leg_keys
from lexitour.model.values import plain_lists


@dataclass(frozen=True, eq=False)
class LegTable:
    """Sorted by tail, head, mode and cost. Of legs that differ only in cost, the cheapest stays."""

    city_count: int
    mode_count: int
    tails: Ints
    heads: Ints
    modes: Ints
    costs: Floats
    amounts: dict[str, Floats]  # and perhaps `DEPARTS`

    @classmethod
    def of(
        cls,
        city_count: int,
        mode_count: int,
        legs: tuple[ArrayLike, ArrayLike, ArrayLike, ArrayLike],
        amounts: Mapping[str, Floats],
    ) -> "LegTable":
        """From tails, heads, modes and costs in any order. Loops and missing legs go."""
        tails, heads, modes = (np.asarray(part, np.int32) for part in legs[:3])
        costs, keys = np.asarray(legs[3], np.float64), leg_keys(city_count, mode_count, *legs[:3])
        real = np.flatnonzero(np.isfinite(costs) & (tails != heads))
        columns = [amounts[name] for name in sorted(amounts)]
        order = real[np.lexsort([part[real] for part in (*columns, costs, keys)])]
        kept = order[
            _first_of_their_kind(keys[order], [part[order] for part in columns])
            == np.arange(len(order))
        ]
        parts = tails[kept], heads[kept], modes[kept], costs[kept]
        return cls(
            city_count, mode_count, *parts, {name: part[kept] for name, part in amounts.items()}
        )

    @cached_property
    def _keys(self) -> Longs:
        return leg_keys(self.city_count, self.mode_count, self.tails, self.heads, self.modes)

    @cached_property
    def ways(self) -> Longs:
        """Per leg. The cheapest of a pair and mode has the mode itself for its way."""
        ranks = np.arange(len(self.costs)) - self._keys.searchsorted(self._keys)
        return np.asarray(self.modes + self.mode_count * ranks, np.int64)

    def stand_ins(self, used: Collection[object]) -> Longs:
        """Per leg, the cheapest that is the same in the quantities that are used."""
        return _first_of_their_kind(
            self._keys, [self.amounts[name] for name in self.amounts if name in used]
        )

    def store(self, values: Floats, legs: Longs | slice = slice(None)) -> SparseCosts:
        """By way, of all legs or of these."""
        ways = self.ways[legs]
        count = (int(ways.max(initial=0)) // self.mode_count + 1) * self.mode_count
        return SparseCosts.from_legs(
            self.city_count, count, self.tails[legs], self.heads[legs], ways, values[legs]
        )

    def rows(self, cities: tuple[Label, ...], modes: tuple[Label, ...]) -> list[list[Any]]:
        """As a document lists them."""
        amounts = zip(*map(plain_lists, self.amounts.values()), strict=True)
        positions = (self.tails.tolist(), self.heads.tolist(), self.modes.tolist())
        return [
            [
                cities[tail],
                cities[head],
                modes[mode],
                cost,
                {name: x for name, x in zip(self.amounts, more, strict=True) if x is not None},
            ]
            for tail, head, mode, cost, more in zip(
                *positions, plain_lists(self.costs), amounts, strict=True
            )
        ]


def _first_of_their_kind(keys: Longs, columns: list[Floats]) -> Longs:
    """Per row, the first with the same key and values."""
    order = np.lexsort((*columns, keys))
    opens = np.arange(len(keys)) == 0
    for part in (keys, *columns):
        opens[1:] |= part[order[1:]] != part[order[:-1]]
    firsts = np.empty(len(keys), np.int64)
    firsts[order] = order[opens][np.cumsum(opens) - 1]
    return firsts
