"""From the fields that give legs their amounts to stores: a leg's fifth item, and `tariffs`."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from lexitour.model.arrays import Flags, Floats
from lexitour.model.costs import MetricCosts, TariffCosts
from lexitour.model.errors import LexitourError
from lexitour.model.labels import Labels, require_text
from lexitour.model.limits import require_size
from lexitour.model.values import as_floats, as_list, plain
from lexitour.model.wording import shown

DEPARTS = "departs"
"""Stored beside the legs' amounts, and infinite for a leg that leaves at any time."""
NEVER_NEGATIVE = "amounts other than costs are never negative"


def quantity_name(name: object, field: str) -> str:
    if not isinstance(name, str) or not name:
        raise LexitourError(f"{field}: a quantity's name is text, not {shown(name)}")
    if name == DEPARTS:
        raise LexitourError(f'{field}: "departs" is no quantity\'s name; it goes in a leg')
    require_text(name, field)
    return str.__str__(name)


def named(value: Any, field: str, expected: str) -> dict[str, Any]:
    """A field that gives something for each of some quantities."""
    if not isinstance(value, Mapping):
        raise LexitourError(f"{field}: expected names with {expected}, not {shown(value)}")
    return {quantity_name(name, field): item for name, item in value.items()}


def checked_amounts(
    cells: Any, name: str, place: Callable[[int], str], is_needed: Flags | bool = True
) -> Floats:
    """A row of numbers. Those that are not needed become 0."""
    amounts = np.where(is_needed, as_floats(cells, place), np.nan if name == DEPARTS else 0.0)
    if name == DEPARTS:
        for at in np.flatnonzero(np.isinf(amounts)):
            raise LexitourError(f"{place(int(at))}: the moment is not finite; null is any time")
        return np.where(np.isnan(amounts), np.inf, amounts)
    for at in np.flatnonzero(~np.isfinite(amounts)):
        raise LexitourError(f"{place(int(at))}: the amount is missing or not finite")
    for at in np.flatnonzero(amounts < 0) if name != "cost" else ():
        raise LexitourError(f"{place(int(at))}: {plain(amounts[at])} is negative; {NEVER_NEGATIVE}")
    return amounts


def amount_columns(items: Sequence[Any]) -> dict[str, list[Any]]:
    """From each leg's fifth item. A name that is left out is 0, and a departure any time."""
    names: dict[Any, None] = {}
    for at, item in enumerate(items):
        if not isinstance(item, Mapping):
            expected = 'amounts such as {"time": 420}'
            raise LexitourError(
                f"legs[{at}]: expected {expected} after the cost, not {shown(item)}"
            )
        if not item.keys() <= names.keys():
            if "cost" in item:
                raise LexitourError(f"legs[{at}]: its cost is its fourth item, not an amount")
            names |= dict.fromkeys(
                DEPARTS if name == DEPARTS else quantity_name(name, f"legs[{at}]") for name in item
            )
    blanks = {name: None if name == DEPARTS else 0 for name in names}
    return {name: [item.get(name, blank) for item in items] for name, blank in blanks.items()}


def tariff_stores(
    tariffs: Any, distances: MetricCosts, modes: Labels | None
) -> tuple[dict[str, TariffCosts], Labels]:
    """A store for each quantity, `cost` and `distance` among them, and the modes."""
    if not isinstance(tariffs, Mapping) or not tariffs:
        example = '{"air": {"cost": [60, 0.08]}}'
        raise LexitourError(
            f"tariffs: expected modes with rates, as in {example}, not {shown(tariffs)}"
        )
    require_size("tariffs", modes=len(tariffs))
    own = Labels.checked("mode", list(tariffs), "tariffs")
    modes = modes or own
    places = modes.positions(own.names, lambda _: "tariffs")
    if len(modes) > len(own):
        lacking = modes.names[min(set(range(len(modes))) - set(places))]
        raise LexitourError(f"tariffs: mode {shown(lacking)} has none")
    table = {"cost": np.zeros((2, len(modes)))}
    for mode, label, tariff in zip(places, own.names, tariffs.values(), strict=True):
        field = f"tariffs[{shown(label)}]"
        rates = named(tariff, field, "[fixed amount, rate]")
        if "cost" not in rates or "distance" in rates:
            cause = "distance comes from the metric" if "cost" in rates else "it has no cost"
            raise LexitourError(f"{field}: {cause}")
        for name, pair in rates.items():
            table.setdefault(name, np.zeros((2, len(modes))))[:, mode] = _pair(
                pair, name, f"{field}[{shown(name)}]"
            )
    table["distance"] = np.repeat([[0.0], [1.0]], len(modes), axis=1)
    return {name: TariffCosts(distances, *parts) for name, parts in table.items()}, modes


def _pair(pair: Any, name: str, field: str) -> Floats:
    cells = as_list(pair, field, "[fixed amount, rate]")
    if len(cells) != 2:
        raise LexitourError(f"{field}: expected [fixed amount, rate], not {shown(pair)}")
    return checked_amounts(cells, name, lambda at: f"{field}[{at}]")
