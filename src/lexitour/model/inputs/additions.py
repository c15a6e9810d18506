"""Joining the fields that further columns give to those of the file and the caller."""

from collections.abc import Mapping
from typing import Any

from lexitour.model.errors import LexitourError
from lexitour.model.inputs.units import factor_between
from lexitour.model.values import is_list
from lexitour.model.wording import shown

ADDED_FIELDS = ("city_quantities", "units", "required")


def joined(first: Mapping[str, Any], second: Mapping[str, Any]) -> dict[str, Any]:
    """As `first | second`, but amounts and units join by name, and required cities add up."""
    fields = {**first, **second}
    for field in first.keys() & second.keys() & {*ADDED_FIELDS}:
        old, new = first[field], second[field]
        if new is None:
            fields[field] = old
        elif isinstance(old, Mapping) and isinstance(new, Mapping):
            fields[field] = {**old, **new}
        elif field == "required" and is_list(old) and (is_list(new) or isinstance(new, set)):
            fields[field] = [*old, *new]
    return fields


def in_units(added: Mapping[str, Any], units: object, place: str) -> dict[str, Any]:
    """A city list's fields, with its amounts in the units that the legs have."""
    if "units" not in added or not isinstance(units, Mapping):
        return dict(added)
    amounts, own_units = dict(added["city_quantities"]), dict(added["units"])
    for name, own in added["units"].items():
        if (unit := units.get(name)) and isinstance(unit, str) and unit != own:
            if (factor := factor_between(own, unit)) is None:
                cause = f"{shown(name)} is in {own} here, but in {unit} on the legs"
                raise LexitourError(f"{place}: {cause}; convert them to one")
            amounts[name] = {city: amount * factor for city, amount in amounts[name].items()}
            own_units[name] = unit
    return {**added, "city_quantities": amounts, "units": own_units}
