"""How the moments of a clock are written for people."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, tzinfo

from lexitour.model.wording import amount_text

DURATION = "duration"
"""The format of moments that are written as lengths of time, such as `26 h 30 min`."""
DIRECTIVE = re.compile(r"%(-?)(.?)", re.DOTALL)
DIRECTIVES = "YymdbBaAjHIpMSZ%"
"""Those of `strftime` that a format may have. `%-d` and the like drop a leading zero."""

Zones = Sequence[tuple[float, tzinfo]]
"""A city's zone from each of some rising moments on. The first holds before its moment too."""

_MONDAY = datetime(2001, 1, 1)  # stands in for day 1 where there are no dates


@dataclass(frozen=True)
class Calendar:
    """Moments are minutes. Without a `format` they are shown as numbers."""

    format: str = ""
    zero: datetime | None = None  # the moment 0, in `zone`; None for a midnight without a date
    day: int = 1  # without a date: the number of the first day, or its weekday from Monday
    zone: tzinfo | None = None
    zones: Mapping[int, Zones] = field(default_factory=dict)  # of the cities that have their own

    def text(self, moment: float, city: int) -> str:
        """As it is at that city, to the nearest minute unless the format has seconds."""
        if self.format == DURATION:
            return amount_text(moment, "min")
        step = 60 if re.search("%-?S", self.format) else 1
        local = self._local((moment * step + 0.5) // 1 / step, city) if self.format else None
        if local is None:
            return amount_text(moment)
        days = local.toordinal() - self._origin.toordinal()

        def written(directive: re.Match[str]) -> str:
            if directive[2] == "j" and self.zero is None:
                return str(self.day + days)
            text = local.strftime(f"%{directive[2]}")
            return text.removeprefix("0") if directive[1] else text

        # The days that the format itself tells apart.
        told = 7 if re.search("%[aA]", self.format) else 1
        is_told = re.search("%-?[dj]", self.format) or 0 <= days < told
        return DIRECTIVE.sub(written, self.format) + ("" if is_told else f" ({days:+d} d)")

    def value(self, moment: float, city: int) -> datetime | timedelta | float:
        """For a file whose cells have types: a local date, the time since midnight, or a number."""
        if not self.format or (local := self._local(moment, city)) is None:
            return moment
        local = local.replace(tzinfo=None)
        return local - self._origin if self.zero is None else local

    @property
    def _origin(self) -> datetime:
        return self.zero or _MONDAY + timedelta(days=self.day - 1)

    def _local(self, moment: float, city: int) -> datetime | None:
        """None for a moment that is infinite, or thousands of years away."""
        try:
            since = timedelta(milliseconds=round(moment * 60_000))
            if self.zone is None:
                return self._origin + since
            instant = self._origin.replace(tzinfo=self.zone).astimezone(UTC) + since
            return instant.astimezone(zone_at(self.zones.get(city, [(0, self.zone)]), moment))
        except (OverflowError, ValueError):
            return None


def zone_at(zones: Zones, moment: float) -> tzinfo:
    return next((zone for since, zone in reversed(zones) if since <= moment), zones[0][1])
