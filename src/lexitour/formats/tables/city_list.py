"""A city list: a row for each city, with its group, its coordinates or both."""

import contextlib
import logging
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from itertools import compress, islice
from typing import Any, NamedTuple

import numpy as np

from lexitour.formats.tables import asides
from lexitour.formats.tables.amounts import answers_in, column_of, require_amounts
from lexitour.formats.tables.city_columns import city_roles, name_columns
from lexitour.formats.tables.coordinates import places, point_columns
from lexitour.formats.tables.grid import SPREADSHEET_ERRORS
from lexitour.formats.tables.layout import Table
from lexitour.formats.tables.moments import text_column
from lexitour.formats.tables.names import labels_of, name_of, names
from lexitour.formats.tables.notes import note_odd_labels
from lexitour.formats.tables.settings import has_settings
from lexitour.model.arrays import Flags, Floats, Ints
from lexitour.model.cost_fields import Degrees
from lexitour.model.errors import LexitourError
from lexitour.model.inputs.grouping import Grouping, SourcedGroups
from lexitour.model.inputs.headings import CITY_ROLES, Roles
from lexitour.model.inputs.timeline import Places
from lexitour.model.inputs.units import KILOMETRES_IN, split_unit
from lexitour.model.inputs.visit_columns import VisitColumns
from lexitour.model.inputs.wanted import Further
from lexitour.model.labels import Label, Labels
from lexitour.model.limits import require_size
from lexitour.model.shape import NONE
from lexitour.model.wording import counted, listed, shown, suggestion

log = logging.getLogger(__name__)

_FOOT_ROWS = 5


class _NamesAndRows(Labels):
    """Cities that also answer to their rows' numbers, from 0, as those without names do."""

    @cached_property
    def _by_text(self) -> dict[str, int]:
        return {str(at): at for at in range(len(self))} | Labels(self.kind, self.names)._by_text

    def __reduce__(self) -> tuple[Any, ...]:
        return _NamesAndRows, (self.kind, self.names)


class _RepeatedCityError(LexitourError):
    """One label stands for two cities."""


class CityList(NamedTuple):
    """Per city: its row, label, group (NONE for none) and point (NaN where it is not given)."""

    table: Table
    rows: Ints
    cities: list[Label]
    group_names: list[Label]
    group_of: Ints
    points: Floats | None
    on_earth: bool  # The points are latitude and longitude.
    roles: Roles
    mentions: tuple[Ints, Ints]  # every row of a city, with that city
    answers_to_rows: bool = False

    def groups(self, cities: Sequence[Label]) -> dict[Label, list[Label]] | None:
        """The groups, with each city under the label that `cities` has at its place."""
        members: list[list[Label]] = [[] for _ in self.group_names]
        for at in np.flatnonzero(self.group_of != NONE).tolist():
            members[self.group_of[at]].append(cities[at])
        if not members:
            return None
        heading = self.table.header[self.roles["group"][0]].strip()
        return SourcedGroups(dict(zip(self.group_names, members, strict=True)), Grouping(heading))

    def further_fields(self, own: Mapping[str, int] | None = None) -> dict[str, Any]:
        """What the columns that are asked for say, or else `convert`'s `own`."""
        table, rows = self.table, self.mentions[0]
        further = table.further if own is None else Further(dict(own))
        fields: dict[str, Any] = {}
        for name, column in further.amounts.items():
            values, unit = column_of(table, rows, column, name)
            values = self._inherited(values, np.isnan(values))
            if own is None and (empty := int(np.isnan(values).sum())):
                some = f"{counted(empty, 'empty cell')} under {shown(table.header[column])}"
                log.warning("%s: %s, taken as 0", table.sheet.place, some)
            values = np.nan_to_num(values)
            require_amounts(table, rows, column, values, may_be_negative=name == "cost")
            amounts = dict(zip(self.cities, self._once(values, column), strict=True))
            fields.setdefault("city_quantities", {})[name] = amounts
            if unit and own is None:
                fields.setdefault("units", {})[name] = unit
        if (at := further.roles.get("required")) is not None:
            marks = self._inherited(answers_in(table, rows, at), ~table.cells(rows, [at]).filled())
            fields["required"] = list(compress(self.cities, self._once(marks, at)))
        return fields

    def visits(self) -> VisitColumns:
        rows, city_of = self.mentions
        places = Places(self.cities, city_of.astype(np.int64))
        return VisitColumns(
            self.table.further.roles, partial(text_column, self.table, rows), places
        )

    def _inherited(self, values: Any, is_empty: Flags) -> Any:
        """A further row for a window need not repeat the first."""
        if not self.table.further.has_further_rows:
            return values
        rows, city_of = self.mentions
        return np.where(is_empty, values[np.searchsorted(rows, self.rows)][city_of], values)

    def cost_units(self, metric: object) -> dict[str, str]:
        """The field `units` for costs that are the distances between the cities."""
        if has_settings(self.table):
            return {}
        if self.on_earth:
            return {"cost": "km"} if metric in (None, "haversine") else {}
        unit = split_unit(self.table.header[point_columns(self.roles)[0]])[1]
        return {"cost": unit} if unit in KILOMETRES_IN else {}

    def _once(self, values: Floats | Flags, column: int) -> list[Any]:
        """Per city, what all its rows say."""
        rows, city_of = self.mentions
        firsts = values[np.searchsorted(rows, self.rows)]
        for at in np.flatnonzero(values != firsts[city_of])[:1]:
            city, earlier = self.cities[city_of[at]], self.table.place(self.rows[city_of[at]])
            cause = f"city {shown(city)} is already listed with another value ({earlier})"
            raise self.table.error(rows[at], f"column {shown(self.table.header[column])}: {cause}")
        return list(firsts.tolist())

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
            "cities": _NamesAndRows("city", tuple(self.cities))
            if self.answers_to_rows
            else self.cities,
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
        elif not self.table.further.columns:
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


def city_list(
    table: Table, *, beside: bool = False, is_groups_file: bool = False, is_problem: bool = False
) -> CityList:
    """Read the list. `beside` says that other tables share the rows."""
    roles = table.roles(CITY_ROLES) if beside else city_roles(table, is_groups_file=is_groups_file)
    beside = beside or table.sheet.record is not None
    may_choose = "city" not in table.options.columns and not has_settings(table)
    try:
        found = _listed(table, roles, beside, is_problem)
    except _RepeatedCityError:
        # Such as cafes, each with its name and the city that it is in.
        for column in name_columns(table, roles) if may_choose else ():
            with contextlib.suppress(LexitourError):
                found = _listed(table, roles | {"city": [column]}, beside, is_problem)
                # Beside costs, the numbers of the rows could pass for those of the cities.
                if is_problem or isinstance(found.cities[0], str):
                    return found
        raise
    if not may_choose or "city" in roles:
        return found
    for column in islice(name_columns(table, roles), table.further.has_further_rows):
        with contextlib.suppress(LexitourError):
            merged = _listed(table, roles | {"city": [column]}, beside, is_problem)
            if len(merged.cities) < len(merged.mentions[0]):
                return merged
    return _named(found)


def _named(cities: CityList) -> CityList:
    """With the names in a column such as `Customer`, if they tell the cities apart."""
    table = cities.table
    for column in name_columns(table, cities.roles):
        cells = table.cells(cities.rows, [column])
        texts = [name_of(cells.texts[code]) for code in cells.codes[:, 0].tolist()]
        labels, rows = labels_of(texts), {str(at) for at in range(len(texts))}
        is_unfit = any(
            not text or text.startswith(SPREADSHEET_ERRORS) or (text in rows and text != str(at))
            for at, text in enumerate(map(str, labels))
        )
        if not is_unfit and len(set(labels)) == len(labels):
            roles = cities.roles | {"city": [column]}
            return cities._replace(cities=labels, roles=roles, answers_to_rows=True)
    return cities


def _listed(table: Table, roles: Roles, beside: bool, is_problem: bool) -> CityList:
    rows = table.body() if beside else asides.body(table, roles.get("city", []))
    if "city" in roles:
        found = names(table.cells(rows, roles["city"]), "city")
        require_size(table.sheet.place, cities=len(found.texts))
        kept = _city_rows(table, roles, rows, found.positions[:, 0], found.texts, beside)
        rows, (texts, city_of) = rows[kept], found.of_rows(kept)
        cities, city_of = labels_of(texts), city_of[:, 0]
    elif not point_columns(roles):
        raise LexitourError(f"{table.header_place}: no city column; give --column city=NAME")
    else:
        rows = rows[table.cells(rows, point_columns(roles)).filled()]
        if not beside and len(rows) and asides.is_total("".join(table.grid.row(rows[-1])[:1])):
            asides.pass_over(table, rows[-1:], [], 0)
            rows = rows[:-1]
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
    points, on_earth = places(table, rows, roles, are_needed=is_problem) or (None, False)
    once = _first_rows(table, rows, cities, city_of, group_of, points)
    points = None if points is None else points[once]
    facts = group_names, group_of[once], points, on_earth
    return CityList(table, rows[once], cities, *facts, roles, (rows, city_of))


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
            named[at] = not (
                asides.is_total(text) or (alone and text.startswith(("#", "```", "EOF")))
            )
        asides.pass_over(table, rows[~named], roles["city"], rows[named].max(initial=0))
    return named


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
    if table.further.has_further_rows:  # which need not repeat the first
        group_of = np.where(group_of == NONE, group_of[once[city_of]], group_of)
        if points is not None:
            points = np.where(np.isnan(points), points[once[city_of]], points)
    facts = np.nan_to_num(np.column_stack([group_of, *([] if points is None else [points])]))
    if (differs := (facts != facts[once[city_of]]).any(axis=1)).any():
        at = differs.argmax()
        city, earlier = shown(cities[city_of[at]]), table.place(rows[once[city_of[at]]])
        what = "in another group" if group_of[at] != group_of[once[city_of[at]]] else "elsewhere"
        cause = f"city {city} is already listed {what} ({earlier})"
        raise _RepeatedCityError(f"{table.place(rows[at])}: {cause}")
    return once
