"""`calendar`: how moments are shown. It changes no answer."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime, tzinfo
from typing import Any

from lexitour.model.calendar import DIRECTIVE, DIRECTIVES, Calendar, Zones
from lexitour.model.draft import Draft
from lexitour.model.errors import LexitourError
from lexitour.model.inputs.units import factor_between
from lexitour.model.inputs.zones import no_zone, zone_of
from lexitour.model.labels import Labels, require_text
from lexitour.model.placed import PlacedPlan
from lexitour.model.rule import Rule
from lexitour.model.values import as_list, as_whole, is_number
from lexitour.model.wording import listed, shown, suggestion

_KEYS = ("format", "zero", "day", "zone", "zones")
_MOST_DAYS = 100_000


@dataclass(frozen=True)
class CalendarField(Rule):
    fields = ("calendar",)

    @classmethod
    def read(cls, draft: Draft) -> None:
        if (given := draft.given.get("calendar")) is None:
            return
        if not isinstance(given, Mapping):
            raise LexitourError(f"calendar: expected {listed(_KEYS)}, not {shown(given)}")
        for key in (key for key in given if key not in _KEYS):
            hint = suggestion(key, _KEYS) or f"; it may have {listed(_KEYS)}"
            raise LexitourError(f"calendar: {shown(key)} is unknown{hint}")
        if factor_between(unit := draft.values["units"].get("time", "min"), "min") != 1:
            raise LexitourError(f"calendar: it shows minutes, but the time is in {shown(unit)}")
        zero = _zero(given["zero"]) if "zero" in given else None
        zone = _zone(given["zone"], "zone") if "zone" in given else zero.tzinfo if zero else None
        if zero and zero.tzinfo and "zone" in given:
            raise LexitourError("calendar: zero has an offset, so it takes no zone besides")
        if "zones" in given and zone is None:
            raise LexitourError('calendar: "zones" needs "zone", that of the moment 0')
        if (day := as_whole(given.get("day", 1))) is None or not 0 <= day <= _MOST_DAYS:
            raise LexitourError(f"calendar, day: {shown(given['day'])} is no number of a day")
        draft.calendar = Calendar(
            _format(given.get("format", "%Y-%m-%d %H:%M" if zero else "%H:%M"), bool(zero)),
            zero and zero.replace(tzinfo=None),
            day,
            zone,
            _by_city(given.get("zones", {}), draft.cities),
        )

    def violations(self, plan: PlacedPlan) -> Iterator[str]:
        return iter(())


def _format(given: object, has_dates: bool) -> str:
    if not isinstance(given, str) or len(given) > 100 or not given.isprintable():
        raise LexitourError(f'calendar, format: expected text such as "%H:%M", not {shown(given)}')
    require_text(given, "calendar, format")
    for directive in DIRECTIVE.finditer(given):
        if not directive[2] or directive[2] not in DIRECTIVES:
            known = " ".join(f"%{letter}" for letter in DIRECTIVES)
            raise LexitourError(f"calendar, format: {shown(directive[0])} is not one of {known}")
        if directive[2] in "YymdbB" and not has_dates:
            raise LexitourError(f'calendar, format: {shown(directive[0])} needs a date as "zero"')
    return given


def _zero(given: Any) -> datetime:
    try:
        return datetime.fromisoformat(given)
    except (TypeError, ValueError):
        cause = f'expected a date as text, such as "2026-06-03", not {shown(given)}'
        raise LexitourError(f"calendar, zero: {cause}") from None


def _zone(given: object, field: str) -> tzinfo:
    if not isinstance(given, str) or (zone := zone_of(given)) is None:
        raise LexitourError(f"calendar, {field}: {no_zone(given)}")
    return zone


def _by_city(given: object, cities: Labels) -> dict[int, Zones]:
    if not isinstance(given, Mapping):
        raise LexitourError(f"calendar, zones: expected cities with a zone, not {shown(given)}")
    places = cities.positions(list(given), lambda _: "calendar, zones")
    return {
        place: _changes(zones, f"zones[{shown(city)}]")
        for place, (city, zones) in zip(places, given.items(), strict=True)
    }


def _changes(given: object, field: str) -> Zones:
    if isinstance(given, str):
        return [(0, _zone(given, field))]
    place, form = f"calendar, {field}", "a zone, or a list of [moment, zone] with rising moments"
    pairs = [as_list(pair, place, form) for pair in as_list(given, place, form)]
    moments = [float(pair[0]) for pair in pairs if len(pair) == 2 and is_number(pair[0])]
    if not pairs or len(moments) < len(pairs) or moments != sorted(moments):
        raise LexitourError(f"{place}: expected {form}, not {shown(given)}")
    return [(since, _zone(pair[1], field)) for since, pair in zip(moments, pairs, strict=True)]
