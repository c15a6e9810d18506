"""A workbook with a sheet for each mode."""

from collections.abc import Sequence

import numpy as np

from lexitour.formats.tables import leg_list
from lexitour.formats.tables.layout import Table
from lexitour.formats.tables.names import dated, labels_of, name_of
from lexitour.model.cost_fields import Network
from lexitour.model.costs import SparseCosts
from lexitour.model.errors import LexitourError
from lexitour.model.labels import Labels, in_natural_order
from lexitour.model.legs import default_city_order
from lexitour.model.limits import require_size


def modes_of(tables: Sequence[Table]) -> tuple[Labels, list[int]]:
    """The sheets' names in their natural order, and each sheet's place among them."""
    if len(tables) == 1:
        return Labels.numbered("mode", 1), [0]
    texts = [name_of(table.sheet.name or "") for table in tables]
    met = labels_of(dated(texts, tables[0].options.dates, lambda at: tables[at].sheet.place))
    modes = Labels.checked("mode", in_natural_order(met), tables[0].sheet.source)
    return modes, modes.find(met)


def joined_leg_lists(tables: Sequence[Table]) -> Network:
    """The legs of all the sheets, each by the mode that its sheet is named for."""
    modes, places = modes_of(tables)
    networks = [leg_list.network_of(table, leg_list.Stated()) for table in tables]
    met = dict.fromkeys(str(city) for network in networks for city in network.cities.names)
    require_size(tables[0].sheet.source, cities=len(met), modes=len(modes))
    cities = Labels("city", tuple(default_city_order(labels_of(list(met)))))
    parts = []
    for table, network, place in zip(tables, networks, places, strict=True):
        if len(network.modes) > 1:
            raise LexitourError(f"{table.header_place}: it has modes of its own; read it alone")
        legs, own = network.costs, np.array(cities.find(network.cities.names))
        assert isinstance(legs, SparseCosts)
        parts.append((own[legs.tails], own[legs.heads], legs.modes + place, legs.values))
    columns = map(np.concatenate, zip(*parts, strict=True))
    return Network(SparseCosts.from_legs(len(cities), len(modes), *columns), cities, modes, None)
