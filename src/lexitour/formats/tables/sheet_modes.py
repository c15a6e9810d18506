"""A workbook with a sheet for each mode."""

from collections.abc import Sequence

import numpy as np

from lexitour.formats.tables.layout import Table
from lexitour.formats.tables.leg_list import LegList, Stated, leg_list
from lexitour.formats.tables.names import dated, labels_of, name_of
from lexitour.model.amount_fields import DEPARTS
from lexitour.model.arrays import Floats
from lexitour.model.errors import LexitourError
from lexitour.model.inputs.moment_text import is_day
from lexitour.model.inputs.timeline import Timeline
from lexitour.model.inputs.units import factor_between
from lexitour.model.inputs.wanted import no_column
from lexitour.model.labels import Labels, in_natural_order
from lexitour.model.leg_table import LegTable
from lexitour.model.legs import Legs, default_city_order, stored
from lexitour.model.limits import require_size


def modes_of(tables: Sequence[Table]) -> tuple[Labels, list[int]]:
    """The sheets' names in their natural order, and each sheet's place among them."""
    if len(tables) == 1:
        return Labels.numbered("mode", 1), [0]
    texts = [name_of(table.sheet.name or "") for table in tables]
    met = labels_of(dated(texts, tables[0].options.dates, lambda at: tables[at].sheet.place))
    modes = Labels.checked("mode", in_natural_order(met), tables[0].sheet.source)
    return modes, modes.find(met)


def joined_leg_lists(tables: Sequence[Table], timeline: Timeline) -> LegList:
    """The legs of all the sheets, each by the mode that its sheet is named for."""
    modes, places = modes_of(tables)
    days = [name if is_day(name := name_of(table.sheet.name or "")) else None for table in tables]
    networks = [
        leg_list(table, Stated(), timeline, day=day)
        for table, day in zip(tables, days, strict=True)
    ]
    met = dict.fromkeys(str(city) for network in networks for city in network.cities.names)
    require_size(tables[0].sheet.source, cities=len(met), modes=len(modes))
    cities = Labels("city", tuple(default_city_order(labels_of(list(met)))))
    parts = []
    for table, network, place in zip(tables, networks, places, strict=True):
        if len(network.modes) > 1:
            raise LexitourError(f"{table.header_place}: it has modes of its own; read it alone")
        legs, own = network.legs, np.array(cities.find(network.cities.names))
        costs = legs.costs if isinstance(legs, LegTable) else legs.values
        parts.append((own[legs.tails], own[legs.heads], legs.modes + place, costs))
    joined = Legs(*map(np.concatenate, zip(*parts, strict=True)))
    units = {name: unit for network in networks[::-1] for name, unit in network.units.items()}
    if any(network.units.get("cost") != units.get("cost") for network in networks):
        del units["cost"]
    amounts = {
        name: np.concatenate(
            [
                _amounts(*sheet, name, units.get(name))
                for sheet in zip(tables, networks, strict=True)
            ]
        )
        for name in dict.fromkeys(
            name for own in networks if isinstance(own.legs, LegTable) for name in own.legs.amounts
        )
    }
    return LegList(stored(joined, amounts, len(cities), len(modes), False), cities, modes, units)


def _amounts(table: Table, found: LegList, name: str, unit: str | None) -> Floats:
    """One sheet's, in the unit of them all."""
    if not isinstance(found.legs, LegTable) or name not in found.legs.amounts:
        if name == DEPARTS:  # such as taxis beside trains
            return np.full(len(found.legs.tails), np.inf)
        cause = f"{no_column(name, table.header)}, although another sheet has it"
        raise LexitourError(f"{table.header_place}: {cause}")
    own = found.units.get(name)
    if (factor := factor_between(own, unit) if own and unit else 1) is None:
        cause = f"{name} is in {own} here, but in {unit} on another sheet; convert them to one"
        raise LexitourError(f"{table.header_place}: {cause}")
    return found.legs.amounts[name] * factor
