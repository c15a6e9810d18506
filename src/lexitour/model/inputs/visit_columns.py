"""What a list of cities says of when they are visited, from a file or from a frame."""

from collections.abc import Callable, Collection
from typing import NamedTuple

from lexitour.model.calendar import Zones
from lexitour.model.inputs.moment_columns import TextColumn, zone_names
from lexitour.model.inputs.opening_hours import Openings, listed_openings
from lexitour.model.inputs.precedences import Precedences
from lexitour.model.inputs.timeline import Places
from lexitour.model.inputs.zones import zone_of
from lexitour.model.labels import Label, text_of
from lexitour.model.wording import shown


class VisitColumns(NamedTuple):
    roles: Collection[str]
    column: Callable[[str], TextColumn]  # of any of those
    places: Places

    def openings(self) -> Openings | None:
        return listed_openings(self.roles, self.column, self.places)

    def add_order_to(self, pairs: Precedences) -> None:
        if "before" in self.roles:
            pairs.add_column(self.column("before"), self._cities_by_row())

    def zones(self) -> dict[str, Zones]:
        if "timezone" not in self.roles:
            return {}
        column = self.column("timezone")
        zones = [zone_of(name) for name in zone_names(column)]
        found: dict[str, Zones] = {}
        rows = zip(self._cities_by_row(), column.codes.tolist(), strict=True)
        for row, (city, code) in enumerate(rows):
            if (own := zones[code]) and found.setdefault(text_of(city), [(0, own)]) != [(0, own)]:
                raise column.error(row, f"city {shown(city)} is already listed in another zone")
        return found

    def _cities_by_row(self) -> list[Label]:
        return [self.places.labels[at] for at in self.places.codes.tolist()]
