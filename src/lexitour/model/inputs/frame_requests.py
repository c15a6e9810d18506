"""What the caller of `from_legs` and the like asks of frames: quantities, clocks and orders."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from lexitour.model.amount_fields import DEPARTS
from lexitour.model.city_details import CityDetails
from lexitour.model.errors import LexitourError, naming
from lexitour.model.inputs.additions import in_units, joined
from lexitour.model.inputs.city_rows import CityRows, Columns
from lexitour.model.inputs.frame_amounts import budgets_in, city_fields
from lexitour.model.inputs.frame_cells import plain_cells, text_column
from lexitour.model.inputs.frame_columns import Frame, by_columns, by_renaming, frame_of, groups_of
from lexitour.model.inputs.headings import CALENDAR_ROLES, VISIT_ROLES, Headings
from lexitour.model.inputs.moment_columns import TextColumn
from lexitour.model.inputs.opening_hours import typed_openings, windows_of
from lexitour.model.inputs.precedences import Precedences
from lexitour.model.inputs.timeline import Places, Timeline, home_in
from lexitour.model.inputs.timetables import NO_TIME, leg_times
from lexitour.model.inputs.visit_columns import VisitColumns
from lexitour.model.inputs.wanted import Further, Wanted, no_column
from lexitour.model.labels import Label, Labels, as_labels, text_of
from lexitour.model.legs import LegColumns
from lexitour.model.shape import NONE
from lexitour.model.values import as_floats, as_list, flag
from lexitour.model.wording import listed, shown


class CityFrame(NamedTuple):
    frame: Frame
    further: Further
    cities: Any  # per row
    field: str

    def visits(self) -> VisitColumns:
        roles = self.further.roles
        places = _places([self.cities if roles else ()], self.field)[0]
        return VisitColumns(roles, partial(_column, self.frame, roles, self.field), places)

    def groups(self, names: list[Any]) -> dict[Label, list[Any]] | None:
        groups = groups_of(self.cities, names)
        if not (groups and self.further.has_further_rows):
            return groups
        return {name: list(dict.fromkeys(cities)) for name, cities in groups.items()}

    def each_once(self, points: Any) -> dict[str, Any]:
        """`cities` and `coordinates`, where a further row repeats a city's point or has none."""
        cities, codes = _places([self.cities], self.field)[0]
        firsts = np.unique(codes, return_index=True)[1]
        values = as_floats(points.ravel(), lambda _: self.field).reshape(points.shape)
        for row in np.flatnonzero((np.abs(values - values[firsts[codes]]) > 0).any(axis=1))[:1]:
            city = shown(cities[codes[row]])
            raise LexitourError(f"{self.field}[{row}]: city {city} is already listed elsewhere")
        return {"cities": cities, "coordinates": values[firsts]}

    def details(self, known: Labels) -> CityDetails:
        """A copy, since the caller may change the frame."""
        columns = [copy(self.frame.cells(at)) for at in range(len(self.frame.names))]
        labels = as_labels(list(self.cities), lambda at: f"{self.field}[{at}]")
        places = np.array(known.find(labels))
        if (places == NONE).any():  # The caller has given them other labels, row by row.
            places = np.arange(min(len(labels), len(known)))
        places, rows = np.unique(places, return_index=True)

        def load() -> Columns:
            return [plain_cells(column, rows) for column in columns]

        cities = [known.names[at] for at in places.tolist()]
        return CityDetails(tuple(map(str, self.frame.names)), CityRows(cities, load))


class Found(dict[str, Any]):
    """A problem's fields, and the frame of its cities."""

    cities: CityFrame | None = None

    def details(self, known: Labels) -> CityDetails:
        return self.cities.details(known) if self.cities else CityDetails()


class Request(NamedTuple):
    """The caller's own fields, and the further columns that they ask for."""

    fields: Mapping[str, Any]
    wanted: Wanted
    timeline: Timeline
    cities: CityFrame | None  # given as `groups`

    @classmethod
    def of(
        cls,
        fields: Mapping[str, Any] | None,
        roles: Mapping[str, list[Any]],
        names: object,
        all_columns: object = False,
        dates: Any = None,
        has_points: bool = False,
    ) -> "Request":
        if dates not in (None, "day-first", "month-first"):
            raise LexitourError(f"dates: {shown(dates)} is neither day-first nor month-first")
        fields, cities = dict(fields or {}), None
        wanted = replace(
            Wanted.by(fields, roles, names), all_columns=flag(all_columns, "all_columns")
        )
        is_frame = wanted and hasattr(fields.get("groups"), "columns")
        if is_frame and (frame := frame_of(fields["groups"], "groups")):
            own = replace(wanted, chosen={}) if has_points else wanted
            cities, fields["groups"] = groups_frame(frame, own)
        return cls(fields, wanted, Timeline(dates, home_in(fields)), cities)

    def timetable(
        self, frame: Frame, roles: Mapping[str, int], ends: list[Any], time: Any
    ) -> dict[str, Any]:
        """The legs' `time` and `departs`, from their columns of cities and of durations."""
        if time is None and "arrives" not in roles:
            advice = f"give {by_columns('arrives', '...')} or {by_columns('time', '...')}"
            raise LexitourError(f"legs: departures need the legs' times; {advice}")
        self.timeline.zones = self.cities.visits().zones() if self.cities else {}
        stated = as_floats(
            [None] * len(ends[0]) if time is None else time, lambda at: f"legs[{at}]"
        )
        column = partial(_column, frame, roles, "legs")
        departs, minutes = leg_times(self.timeline, roles, column, _places(ends, "legs"), stated)
        for row in np.flatnonzero(np.isnan(minutes) & np.isfinite(departs))[:1]:
            raise LexitourError(f"legs[{row}]: {NO_TIME}")
        if np.isinf(departs).all():
            return {"time": minutes}
        moments = self.timeline.moments(departs)
        return {"time": minutes, DEPARTS: np.where(np.isinf(moments), np.nan, moments)}

    def completed(
        self, found: dict[str, Any], headings: list[Any], field: str, own: CityFrame | None = None
    ) -> Found:
        """What was found among the headings, with the caller's fields and frames of cities."""
        if (cities := self.cities) is not None:
            frame = cities.frame
            names = list(map(str, frame.names))
            added = city_fields(cities.further, names, frame.column, cities.cities, "groups")
            found = joined(found, in_units(added, found.get("units"), "groups"))
            headings = [*headings, *frame.names]
        elif not own and (idle := [role for role in VISIT_ROLES if self.wanted.chosen.get(role)]):
            raise LexitourError(f"columns: {idle[0]} belongs to a frame of cities, given as groups")
        fields = Found(joined(found, self.fields))
        fields.cities = own or cities
        lists = [each.visits() for each in (own, cities) if each]
        fields |= self._clock(fields, lists) | _order(fields, lists)
        if not fields.get("units"):
            fields["units"] = None
        if isinstance(fields.get("budgets"), Mapping) and isinstance(
            fields["units"] or {}, Mapping
        ):
            fields["budgets"] = budgets_in(fields["budgets"], fields["units"] or {})
        if headings:
            self._require_columns(fields, list(map(str, headings)), field)
        return fields

    def _require_columns(self, fields: Mapping[str, Any], headings: list[str], field: str) -> None:
        sources = [fields.get("quantities"), fields.get("city_quantities")]
        sources.append(getattr(fields.get("legs"), "amounts", None))
        known = {"cost"}.union(*(own for own in sources if isinstance(own, Mapping)))
        lacking = (
            [] if fields.get("tariffs") else [own for own in self.wanted.names if own not in known]
        )
        named = (name for role in CALENDAR_ROLES for name in self.wanted.chosen.get(role, ()))
        lacking += [name for name in named if not Headings(headings, {}).called(name)]
        if lacking:
            raise LexitourError(f"{field}: {no_column(str(lacking[0]), headings)}")

    def _clock(self, fields: Mapping[str, Any], lists: list[VisitColumns]) -> dict[str, Any]:
        """`windows`, and the `calendar` of these and of the timetable."""
        timeline, added = self.timeline, dict[str, Any]()
        in_numbers, typed = typed_openings(_given(fields, "windows", {}))
        sources = [own for own in (*(each.openings() for each in lists), typed) if own]
        if sources and hasattr(in_numbers, "items"):
            amounts = getattr(fields.get("legs"), "amounts", {})
            if DEPARTS in amounts and timeline.zero is None:  # They were given as numbers.
                timeline.zero = 0
            if timeline.zero is None:
                timeline.zones = {k: v for own in lists for k, v in own.zones().items()}
            last = 0.0
            if timeline.format:
                last = float(np.nanmax(np.add(amounts[DEPARTS], amounts["time"]), initial=0))
            found = windows_of(timeline, sources, last)
            added["windows"] = {
                text_of(k): v for own in (found, in_numbers) for k, v in own.items()
            }
        if timeline.zero is None or (calendar := timeline.calendar()) is None:
            return added
        if fields.get("calendar") is not None:
            raise LexitourError("calendar: it follows from the times; change it with replace()")
        return (
            joined({"units": {"time": "min"}}, {"units": fields.get("units")})
            | added
            | {"calendar": calendar}
        )


def groups_frame(frame: Frame, wanted: Wanted) -> tuple[CityFrame, Any]:
    """The frame that is given as `groups`, and that field."""
    headings = Headings(frame.names, {})
    with naming("groups"):
        further = wanted.on_cities(headings, by_columns)
        roles = headings.assign(("city", "group"), by_renaming)
    if "city" not in roles or not (further.columns or "group" in roles):
        among = listed(frame.names)
        raise LexitourError(f"groups: expected the columns city and group, not {among}")
    cities = CityFrame(frame, further, frame.column(roles["city"][0]), "groups")
    return cities, cities.groups(
        list(frame.column(roles["group"][0]))
    ) if "group" in roles else None


def _order(fields: Mapping[str, Any], lists: list[VisitColumns]) -> dict[str, Any]:
    """`before` and `groups_before`, with the caller's own pairs."""
    if not any("before" in own.roles for own in lists):
        return {}
    legs, groups = fields.get("legs"), _given(fields, "groups", {})
    ends = legs.columns[:2] if isinstance(legs, LegColumns) else ()
    cities = _places([*(own.places.labels for own in lists), *ends], "legs")[0].labels
    named = groups.items() if isinstance(groups, Mapping) else enumerate(groups)
    members = {name: as_labels(list(own), lambda _: "groups") for name, own in named}
    pairs = Precedences(Labels("city", tuple(cities)), members)
    for own in lists:
        own.add_order_to(pairs)
    stated = {name: as_list(_given(fields, name, ()), name, "pairs") for name in pairs.fields()}
    return {name: [*stated[name], *own] for name, own in pairs.fields().items()}


def _given(fields: Mapping[str, Any], name: str, default: object) -> Any:
    return default if fields.get(name) is None else fields[name]


def _places(columns: Sequence[Any], field: str) -> list[Places]:
    """Columns of cities, all numbered alike."""
    labels = [as_labels(as_list(own, field, ""), lambda at: f"{field}[{at}]") for own in columns]
    numbers = {label: at for at, label in enumerate(dict.fromkeys(chain(*labels)))}
    return [Places([*numbers], np.array([*map(numbers.get, own)], np.int64)) for own in labels]


def _column(frame: Frame, roles: Mapping[str, int], field: str, role: str) -> TextColumn:
    at = roles[role]
    return text_column(str(frame.names[at]), frame.cells(at), lambda row: f"{field}[{row}]")
