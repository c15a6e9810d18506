"""From a list of legs to a store and its labels."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from lexitour.model.amount_fields import DEPARTS, checked_amounts
from lexitour.model.arrays import Floats, Ints, Longs
from lexitour.model.costs import SparseCosts
from lexitour.model.errors import LexitourError
from lexitour.model.labels import Label, Labels, as_labels, in_natural_order
from lexitour.model.leg_table import LegTable
from lexitour.model.limits import require_size
from lexitour.model.values import as_floats

MINUS_INFINITY = "a cost cannot be minus infinity; write null for a missing leg"


class LegColumns(NamedTuple):
    """The user's legs by column: from, to, perhaps mode, and cost."""

    columns: Sequence[Any]
    both_ways: bool = False
    amounts: Mapping[str, Any] = {}  # a further column for each quantity, and perhaps `departs`


class Legs(NamedTuple):
    """Legs by position, in any order. A cost that is not finite is a missing leg."""

    tails: Ints
    heads: Ints
    modes: Ints
    costs: Floats

    def ways_back(self) -> Longs:
        """The legs whose way back has no row of its own."""
        size = np.int64(1 + max(self.tails.max(initial=0), self.heads.max(initial=0)))
        out = (self.modes * size + self.tails) * size + self.heads
        back = (self.modes * size + self.heads) * size + self.tails
        out.sort()
        return np.flatnonzero(out[np.minimum(np.searchsorted(out, back), len(out) - 1)] != back)

    def with_ways_back(self) -> "Legs":
        """Each leg's way back too, at the same cost, unless that has a row of its own."""
        unlisted = self.ways_back()
        return Legs(
            np.append(self.tails, self.heads[unlisted]),
            np.append(self.heads, self.tails[unlisted]),
            np.append(self.modes, self.modes[unlisted]),
            np.append(self.costs, self.costs[unlisted]),
        )


def default_city_order(met: Sequence[Label]) -> list[Label]:
    """Numbers by value; any other labels as they first appeared."""
    return sorted(met) if set(map(type, met)) == {int} else list(met)


def sparse_network(
    given: LegColumns, cities: Labels | None, modes: Labels | None
) -> tuple[SparseCosts | LegTable, Labels, Labels]:
    """The legs' store, cities and modes. Labels that are not given are those of the legs."""
    *labels, prices = given.columns
    require_size("legs", stored_costs=len(prices))
    origins, destinations, *by = (as_labels(column, _place) for column in labels)
    values = as_floats(prices, lambda at: f"legs[{at}], cost")
    if cities is None:
        met = list(dict.fromkeys(chain.from_iterable(zip(origins, destinations, strict=True))))
        if not met:
            raise LexitourError("legs: the list is empty, and cities names no city")
        require_size("legs", cities=len(met))
        cities = Labels.checked("city", default_city_order(met), "legs")
    if modes is None:
        met = list(dict.fromkeys(by[0])) if by else []
        require_size("legs", modes=len(met))
        modes = Labels.checked("mode", in_natural_order(met or [0]), "legs")
    if not by and len(modes) > 1:
        raise LexitourError(f"legs: they name no mode, but modes lists {len(modes)}")
    legs = Legs(
        np.array(cities.positions(origins, _place), dtype=np.int32),
        np.array(cities.positions(destinations, _place), dtype=np.int32),
        np.array(modes.positions(by[0], _place) if by else [0] * len(values), dtype=np.int32),
        values,
    )
    if (bottomless := (values == -np.inf) & (legs.tails != legs.heads)).any():
        raise LexitourError(f"legs[{bottomless.argmax()}]: {MINUS_INFINITY}")
    exists = np.isfinite(values) & (legs.tails != legs.heads)
    amounts = {
        name: checked_amounts(cells, name, partial(_amount_place, name), exists)
        for name, cells in given.amounts.items()
    }
    return stored(legs, amounts, len(cities), len(modes), given.both_ways), cities, modes


def stored(
    legs: Legs, amounts: Mapping[str, Floats], city_count: int, mode_count: int, both_ways: bool
) -> SparseCosts | LegTable:
    """What the field `costs` takes for legs by position, with checked amounts or none."""
    if DEPARTS in amounts and np.isinf(amounts[DEPARTS]).all():
        amounts = {name: part for name, part in amounts.items() if name != DEPARTS}
    if both_ways and DEPARTS in amounts:
        raise LexitourError("both_ways: a leg's departure says nothing of its way back; list both")
    if both_ways:
        back = legs.ways_back() if amounts else slice(0)
        amounts = {name: np.append(part, part[back]) for name, part in amounts.items()}
        legs = legs.with_ways_back()
    if amounts:
        return LegTable.of(city_count, mode_count, legs, amounts)
    return SparseCosts.from_legs(city_count, mode_count, *legs)


def _amount_place(name: str, at: int) -> str:
    return f"legs[{at}], {name}"


def _place(at: int) -> str:
    return f"legs[{at}]"
