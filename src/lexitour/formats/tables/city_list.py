"""A city list: a row for each city, with its group, its coordinates or both."""

import logging
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from lexitour.formats.tables import asides
from lexitour.formats.tables.layout import Table
from lexitour.formats.tables.names import labels_of, names
from lexitour.formats.tables.notes import note_odd_labels
from lexitour.formats.tables.numbers import numbers
from lexitour.model.arrays import Flags, Floats, Ints
from lexitour.model.cost_fields import Degrees
from lexitour.model.errors import LexitourError
from lexitour.model.frames import coordinate_roles
from lexitour.model.headings import CITY_ROLES, Roles
from lexitour.model.labels import Label, Labels
from lexitour.model.limits import require_size
from lexitour.model.rules import NONE
from lexitour.model.wording import counted, listed, shown, suggestion

log = logging.getLogger(__name__)

_FOOT_ROWS = 5


class CityList(NamedTuple):
    """Per city: its row, label, group (NONE for none) and point (NaN where it is not given)."""

    table: Table
    rows: Ints
    cities: list[Label]
    group_names: list[Label]
    group_of: Ints
    points: Floats | None
    on_earth: bool  # The points are latitude and longitude.

    def groups(self, cities: Sequence[Label]) -> dict[Label, list[Label]] | None:
        """The groups, with each city under the label that `cities` has at its place."""
        members: list[list[Label]] = [[] for _ in self.group_names]
        for at in np.flatnonzero(self.group_of != NONE).tolist():
            members[self.group_of[at]].append(cities[at])
        return dict(zip(self.group_names, members, strict=True)) or None

    def as_problem(self) -> dict[str, Any]:
        """The fields of the problem whose costs are the distances between the cities."""
        if self.points is None:
            raise LexitourError(
                f"{self.table.sheet.place}: this lists cities with neither costs nor coordinates; "
                "give it as --groups beside a leg list or a matrix"
            )
        if (unplaced := np.isnan(self.points).any(axis=1)).any():
            at = int(unplaced.argmax())
            raise self.table.error(
                self.rows[at], f"city {shown(self.cities[at])} lacks a coordinate"
            )
        return {
            "cities": self.cities,
            "groups": self.groups(self.cities),
            "coordinates": self.points,
            "metric": "haversine" if self.on_earth else "euclidean",
        }

    def beside(self, cities: Labels) -> dict[str, Any]:
        """The groups and coordinates that it adds to a problem of these cities."""
        positions = cities.find(self.cities)
        if NONE in positions:
            at = positions.index(NONE)
            unlisted = [cities.names[city] for city in set(range(len(cities))) - set(positions)]
            city = self.cities[at]
            hint = suggestion(city, unlisted) or suggestion(city, cities.names)
            raise self.table.error(self.rows[at], f"city {shown(city)} has no legs{hint}")
        fields: dict[str, Any] = {}
        if groups := self.groups([cities.names[at] for at in positions]):
            fields["groups"] = groups
            grouped = set(np.array(positions)[self.group_of != NONE].tolist())
            if loose := [city for at, city in enumerate(cities.names) if at not in grouped]:
                some = f"{counted(len(loose), 'city')} in no group: {listed(loose, 3)}"
                log.warning("%s: %s", self.table.sheet.place, some)
        else:
            advice = "if a column has them, give --column group=NAME"
            log.warning("%s: it names no groups; %s", self.table.sheet.place, advice)
        if self.points is not None:
            points = np.full((len(cities), self.points.shape[1]), np.nan)
            points[positions] = self.points
            if (unplaced := np.isnan(points).any(axis=1)).any():
                cause = f"city {shown(cities.names[unplaced.argmax()])} has no coordinates"
                log.warning("%s: %s, so none are used", self.table.sheet.place, cause)
            else:
                fields["coordinates"] = Degrees(points[:, ::-1]) if self.on_earth else points
        return fields


def city_list(table: Table, beside: bool = False) -> CityList:
    """Read the list. `beside` says that other tables share the rows."""
    roles = table.roles(CITY_ROLES)
    axes = coordinate_roles(roles)
    rows = table.body() if beside or "city" not in roles else asides.body(table, roles["city"])
    if "city" in roles:
        found = names(table.cells(rows, roles["city"]), "city")
        require_size(table.sheet.place, cities=len(found.texts))
        kept = _city_rows(table, roles, rows, found.positions[:, 0], found.texts, beside)
        rows, (texts, city_of) = rows[kept], found.of_rows(kept)
        cities, city_of = labels_of(texts), city_of[:, 0]
    elif not axes:
        raise LexitourError(f"{table.header_place}: no city column; give --column city=NAME")
    else:
        rows = rows[table.cells(rows, [roles[axis][0] for axis in axes]).filled()]
        require_size(table.sheet.place, cities=len(rows))
        cities, city_of = list(range(len(rows))), np.arange(len(rows), dtype=np.int32)
    if not cities:
        raise LexitourError(f"{table.header_place}: no city follows the header")
    group_names: list[Label] = []
    group_of = np.full(len(rows), NONE, dtype=np.int32)
    if "group" in roles:
        texts, group_of = names(table.cells(rows, roles["group"]), "group")
        group_names, group_of = labels_of(texts), group_of[:, 0]
        note_odd_labels(table.sheet.place, "group", group_names)
    points = _points(table, rows, roles, axes) if axes else None
    once = _first_rows(table, rows, cities, city_of, group_of, points)
    points = None if points is None else points[once]
    return CityList(table, rows[once], cities, group_names, group_of[once], points, "lat" in axes)


def _city_rows(
    table: Table, roles: Roles, rows: Ints, city_of: Ints, texts: list[str], beside: bool
) -> Flags:
    """Per row, whether it is a city."""
    named: Flags = city_of != NONE
    if not beside:
        # Only near the end can a row with a name be a total or a remark.
        for at in np.flatnonzero(named)[-_FOOT_ROWS:].tolist():
            text = texts[city_of[at]]
            alone = sum(map(bool, map(str.strip, table.grid.row(rows[at])))) == 1
            named[at] = not (asides.is_total(text) or (alone and text.startswith(("#", "```"))))
        asides.pass_over(table, rows[~named], roles["city"], rows[named].max(initial=0))
    return named


def _points(table: Table, rows: Ints, roles: Roles, axes: tuple[str, ...]) -> Floats:
    cells, on_earth = table.cells(rows, [roles[axis][0] for axis in axes]), "lat" in axes
    points = numbers(cells, "coordinate", table.options.decimal, angles=on_earth)
    if on_earth and (off := np.abs(points) > (90, 360)).any():
        at, axis = np.argwhere(off)[0]
        raise table.error(rows[at], f"{points[at, axis]:g} is no {('latitude', 'longitude')[axis]}")
    return points


def _first_rows(
    table: Table,
    rows: Ints,
    cities: list[Label],
    city_of: Ints,
    group_of: Ints,
    points: Floats | None,
) -> Ints:
    """Where each city first stands. It may stand again only to say the same."""
    # Cities are numbered as they first appear, so the running maximum steps there.
    once = np.searchsorted(np.maximum.accumulate(city_of), range(len(cities))).astype(np.int32)
    facts = np.nan_to_num(np.column_stack([group_of, *([] if points is None else [points])]))
    if (differs := (facts != facts[once[city_of]]).any(axis=1)).any():
        at = differs.argmax()
        city, earlier = shown(cities[city_of[at]]), table.place(rows[once[city_of[at]]])
        what = "in another group" if group_of[at] != group_of[once[city_of[at]]] else "elsewhere"
        raise table.error(rows[at], f"city {city} is already listed {what} ({earlier})")
    return once
