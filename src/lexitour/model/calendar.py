"""How the moments of a clock are written for people."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from lexitour.model.wording import amount_text

_DAY = 1440


@dataclass(frozen=True)
class Calendar:
    """Moments are minutes. Without a `format` they are shown as numbers."""

    format: str = ""  # as for `strftime`
    zero: datetime | None = None  # the moment 0; None for a midnight without a date

    def text(self, moment: float, city: int) -> str:
        """As it is at that city."""
        if not self.format:
            return amount_text(moment)
        written = self.value(moment, city)
        if isinstance(written, datetime):
            return written.strftime(self.format)
        days = f" ({moment // _DAY:+.0f} d)" if moment // _DAY else ""
        return (datetime(2000, 1, 1) + timedelta(minutes=moment)).strftime(self.format) + days

    def value(self, moment: float, city: int) -> datetime | timedelta | float:
        """For a file whose cells have types: a local date, the time since midnight, or a number."""
        if not self.format:
            return moment
        since = timedelta(minutes=moment)
        return since if self.zero is None else self.zero + since
