"""From typed days, times and zones to the minutes of a clock, and the calendar that shows them."""

import logging
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta, tzinfo
from typing import Any, NamedTuple

import numpy as np

from lexitour.model.arrays import Flags, Floats, Longs
from lexitour.model.calendar import DURATION, Calendar, Zones, zone_at
from lexitour.model.inputs.moment_columns import (
    MomentColumns,
    Times,
    times_in,
)
from lexitour.model.inputs.moment_text import DAY, WEEKDAYS, Kind
from lexitour.model.inputs.zones import zone_of
from lexitour.model.labels import Label, text_of
from lexitour.model.values import plain
from lexitour.model.wording import shown

log = logging.getLogger(__name__)

_DAY_LAYOUTS = {Kind.NUMBERED: "day %j", Kind.WEEKDAY: "%a", Kind.DATE: "%Y-%m-%d"}
_NAMING = {Kind.NUMBERED: "a day's number", Kind.WEEKDAY: "a weekday", Kind.DATE: "a date"}
_MOST_CHANGES = 24  # of one city's offset; more are no summer times, but several spellings


class Places(NamedTuple):
    """Per row, the city at which its moment is."""

    labels: Sequence[Label]
    codes: Longs


@dataclass
class Timeline:
    """An instant is in seconds since day 0 began, in UTC if there are zones.

    The first table that is read, a timetable before any windows, fixes how days are named and
    which is the first. Cities are known by their text.
    """

    dates: str | None = None  # day-first or month-first
    home: str | None = None  # the city where tours begin
    zones: dict[str, Zones] = field(default_factory=dict)  # with instants, in place of moments
    kind: Kind = Kind.BLANK
    format: str = ""
    first_day: int | None = None
    zero: float | None = None  # the instant of moment 0, once it is fixed
    zone: tzinfo | None = None  # that of moment 0

    @classmethod
    def of(cls, calendar: Calendar, cities: Sequence[Label], dates: str | None) -> "Timeline":
        """That of a problem which has a calendar already."""
        layout, zero = calendar.format, calendar.zero
        kind = Kind.NUMBERED if "%j" in layout else Kind.CLOCK
        kind = Kind.DATE if zero else Kind.WEEKDAY if "%a" in layout.lower() else kind
        day = zero.toordinal() if zero else calendar.day * (kind != Kind.CLOCK)
        if order := re.search(r"(?<![-/])%-?([dm])[-/]%-?[dm]", layout):
            dates = dates or ("day-first" if order[1] == "d" else "month-first")
        timeline = cls(dates, None, {}, kind, layout, day, None, calendar.zone)
        local = day * DAY + ((zero - datetime.fromordinal(day)).total_seconds() if zero else 0)
        timeline.zero = instant = local - (_offset(calendar.zone, local) if calendar.zone else 0)
        for city, zones in calendar.zones.items():
            timeline.zones[text_of(cities[city])] = [(instant + 60 * at, own) for at, own in zones]
        return timeline

    def read(self, columns: Sequence[MomentColumns]) -> list[Times]:
        return times_in(columns, self.dates)

    def settle(self, columns: Sequence[Times], last_day: int | None = None) -> list[Times]:
        """The columns, with each day that they name in this timeline's own terms."""
        kind = Kind(max(own.kinds.max(initial=0) for own in columns))
        dated = [day for own in columns for day in np.unique(own.days[own.kinds == Kind.DATE])]
        if self.kind <= Kind.NUMBER and kind > Kind.NUMBER:
            self.kind = kind if self.zero is None else Kind.CLOCK
            self.format = _format(columns, self.kind)
        self.kind = self.kind or kind
        known = [*dated, *(day for day in (self.first_day, last_day) if day is not None)]
        settled = [self._with_own_days(own, known) for own in columns]
        named = [own.days[own.kinds > Kind.CLOCK] for own in settled]
        if self.zero is None and (firsts := [int(own.min()) for own in named if own.size]):
            self.first_day = min(firsts if self.first_day is None else [*firsts, self.first_day])
        return settled

    def _with_own_days(self, times: Times, known: list[int]) -> Times:
        kinds, days = times.kinds.copy(), times.days.copy()
        if self.format not in ("", DURATION):
            is_number = (kinds == Kind.NUMBER) & (times.seconds != 0)
            times.refuse(is_number, "may be an hour or minutes; write it as 8:00 or 8 min")
        if self.kind != Kind.DATE:
            times.refuse(kinds == Kind.YEARLESS, "lacks its year; write a date such as 2026-06-03")
        for kind in (Kind.WEEKDAY, Kind.YEARLESS) if self.kind == Kind.DATE else ():
            for day in np.unique(times.days[kinds == kind]).tolist():
                rows = (times.kinds == kind) & (times.days == day)
                days[rows], kinds[rows] = _dated(times, rows, kind, day, known), Kind.DATE
        for kind, words in _NAMING.items():
            if kind != self.kind:
                others = _NAMING.get(self.kind, "none")
                times.refuse(kinds == kind, f"has {words}, but the other times have {others}")
        return times._replace(kinds=kinds, days=days)

    def learn_zones(self, columns: Sequence[tuple[Times, Places]]) -> None:
        """A city that has no zone yet takes that of its own times."""
        if self.zero is not None and self.zone is None:
            for times, _ in columns:
                times.refuse(times.zones > 0, "has a zone, but the other times have none")
        if self.zero is not None and not self.zones:
            return
        seen: dict[str, list[tuple[float, tzinfo]]] = {}
        for times, places in columns:
            rows = np.flatnonzero(times.zones)
            instants = self._in_own_zones(times, False)
            rows = rows[np.lexsort((instants[rows], places.codes[rows]))]
            keys = places.codes[rows] * len(times.zone_names) + times.zones[rows]
            for row in rows[np.flatnonzero(np.diff(keys, prepend=-1))].tolist():
                zone = zone_of(times.zone_names[times.zones[row]])
                assert zone is not None
                city = text_of(places.labels[places.codes[row]])
                seen.setdefault(city, []).append((float(instants[row]), zone))
        for city, zones in seen.items():
            self.zones.setdefault(city, _changes(zones))

    def instants(self, times: Times, places: Places, is_strict: bool = False) -> Floats:
        """NaN for an empty cell. `is_strict` refuses the hour in which clocks are changed."""
        instants = self._in_own_zones(times, is_strict)
        is_local = (times.zones == 0) & (times.kinds > Kind.BLANK)
        if not is_local.any() or not (self.zones or self.zone):
            return instants
        if "%Z" in self.format:
            row = int(is_local.argmax())
            cause = f"{times.column.text(row)} has no zone, so it is taken in that of its city"
            log.warning("%s", times.column.error(row, cause))
        known: list[Any] = [*self.zones.values()] or [[(0, self.zone)]]
        distinct = {str(zone) for own in known for _, zone in own}
        usual = known[0] if len(distinct) == 1 else None
        kinds: dict[Any, int] = {}
        of_city = (self.zones.get(text_of(city), usual) for city in places.labels)
        codes = [kinds.setdefault(own and tuple(own), len(kinds)) for own in of_city]
        kind_of = np.array(codes, np.int64)[places.codes]
        for zones, kind in kinds.items():
            rows = is_local & (kind_of == kind)
            if zones is None:
                city = shown(places.labels[places.codes[rows.argmax()]])
                times.refuse(rows, f"has no zone, nor has city {city}, although others have")
                continue
            local = instants.copy()
            for at, (since, zone) in enumerate(zones):
                shifted = local - self._offsets(times, rows, zone, is_strict)
                instants = np.where(rows & ((shifted >= since) | (at == 0)), shifted, instants)
        return instants

    def _in_own_zones(self, times: Times, is_strict: bool) -> Floats:
        instants = np.where(times.kinds > Kind.BLANK, self._local(times), np.nan)
        for at, name in enumerate(times.zone_names):
            if at and (zone := zone_of(name)):
                instants -= self._offsets(times, times.zones == at, zone, is_strict)
        return instants

    def _local(self, times: Times) -> Floats:
        """A time without a day is on the first."""
        days = np.where(times.kinds > Kind.CLOCK, times.days, self.first_day or 0)
        return np.asarray(days * DAY + times.seconds)

    def _offsets(self, times: Times, rows: Flags, zone: tzinfo, is_strict: bool) -> Floats:
        """In seconds, and 0 for the other rows."""
        if (fixed := zone.utcoffset(None)) is not None:
            return np.where(rows, fixed.total_seconds(), 0.0)
        if self.kind != Kind.DATE:
            times.refuse(rows, f"needs a date to be placed in {zone}; or give offsets, as +02:00")
        offsets, local = np.zeros(len(rows)), self._local(times)
        # Clocks are changed only at a whole quarter of an hour.
        quarters, codes = np.unique(local[rows] // 900 * 900, return_inverse=True)
        both = [[_offset(zone, own, fold) for fold in (0, 1)] for own in quarters.tolist()]
        before, after = np.array(both).reshape(-1, 2)[codes].T
        offsets[rows], is_unclear = before, np.zeros_like(rows)
        is_unclear[rows] = (before != after) & is_strict
        times.refuse(is_unclear, f"is in the hour when {zone} changes its clocks; add its offset")
        return offsets

    def moments(self, instants: Floats) -> Floats:
        """In minutes. The first call fixes moment 0: the first day's midnight, at home."""
        if self.zero is None:
            local = (self.first_day or 0) * DAY
            zones = self.zones.get(self.home or "") or next(iter(self.zones.values()), None)
            self.zone = zone_at(zones, local) if zones else None
            self.zero = local - (_offset(self.zone, local) if self.zone else 0)
        return np.round((instants - self.zero) / 60, 9)

    def day_at(self, moment: float) -> int:
        return (self.first_day or 0) + int(moment * 60 // DAY)

    def drop_idle_zones(self, columns: Sequence[Times]) -> None:
        """Without dates, one zone for all the cities changes nothing, and has no offset yet."""
        names = {str(zone) for own in self.zones.values() for _, zone in own}
        has_own = any(times.zones.any() for times in columns)
        if self.kind != Kind.DATE and self.zero is None and len(names) == 1 and not has_own:
            self.zones = {}

    def calendar(self) -> dict[str, Any] | None:
        """The field, once moment 0 is fixed."""
        if not self.format:
            return None
        assert self.zero is not None
        fields: dict[str, Any] = {"format": self.format}
        if self.kind == Kind.DATE:
            fields["zero"] = date.fromordinal(self.first_day or 1).isoformat()
        elif self.kind != Kind.CLOCK and self.first_day != 1:
            fields["day"] = self.first_day
        if self.zone is not None:
            fields["zone"] = str(self.zone)
        zones = {
            city: str(own[0][1])
            if len(own) == 1
            else [[plain(round((at - self.zero) / 60, 9)), str(zone)] for at, zone in own]
            for city, own in self.zones.items()
        }
        is_one_zone = all(own == fields.get("zone") for own in zones.values())
        return fields if is_one_zone else fields | {"zones": zones}


def home_in(fields: Mapping[str, Any]) -> str | None:
    """The text of the start, or of the first base."""
    bases = fields.get("bases")
    home = next(iter(bases), None) if isinstance(bases, Mapping) else fields.get("start")
    return None if home is None else text_of(home)


def _format(columns: Sequence[Times], kind: Kind) -> str:
    """As the first column that shows a day is typed, and the first that shows a time."""
    clocks = [own.layouts[1] for own in columns if own.layouts[1]]
    clock = next((own for own in clocks if own != DURATION), None)
    if kind == Kind.CLOCK:
        return clock or DURATION * bool(clocks)
    fitting = (own.layouts[0] for own in columns if (own.kinds == kind).any())
    day, clock = next(fitting, _DAY_LAYOUTS.get(kind, "")), clock or "%H:%M"
    return day + " " * clock.startswith("%") + clock


def _dated(times: Times, rows: Flags, kind: Kind, day: int, known: list[int]) -> int:
    """The one date with this weekday among those of the trip, or the nearest with this day."""
    first, last = min(known), max(known)
    if kind == Kind.YEARLESS:
        own, year = date.fromordinal(day), date.fromordinal(first).year
        years = range(max(year - 1, 1), min(year + 2, 9999))
        is_leap_day = (own.month, own.day) == (2, 29)
        days = [own.replace(year=each).toordinal() for each in years if not is_leap_day]
        times.refuse(rows & (not days), "lacks its year")
        return min(days, key=lambda each: max(first - each, each - last))
    found = first + (day - first) % 7
    if found + 7 <= last:
        one, other = (date.fromordinal(each) for each in (found, found + 7))
        times.refuse(rows, f"may be {WEEKDAYS[(day - 1) % 7]} {one} or {other}; write the date")
    return int(found)


def _changes(seen: list[tuple[float, tzinfo]]) -> Zones:
    seen.sort(key=lambda pair: pair[0])
    changes = [own for at, own in enumerate(seen) if not at or str(own[1]) != str(seen[at - 1][1])]
    return changes if 1 < len(changes) <= _MOST_CHANGES else [(0, changes[0][1])]


def _offset(zone: tzinfo, local: float, fold: int = 0) -> float:
    since = timedelta(seconds=min(max(local - DAY, 0), (date.max.toordinal() - 1) * DAY))
    offset = zone.utcoffset((datetime.min + since).replace(fold=fold))
    return offset.total_seconds() if offset else 0.0
