"""Amounts as they are typed in options: `600`, `500 kg`, `100h`, `5:10`."""

import re
from typing import NamedTuple

from lexitour.cli import terminal
from lexitour.model.errors import LexitourError
from lexitour.model.inputs import durations, units

_NUMBER_AND_UNIT = re.compile(
    r"(?P<before>[^\w\s.,+-]?)\s*(?P<number>[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d\d?)?)\s*(?P<after>.*)"
)


class Amount(NamedTuple):
    """It is put in a quantity's own unit once the file has said what that is."""

    typed: str  # the option, for messages
    number: float
    unit: str

    @classmethod
    def of(cls, text: str, typed: str) -> "Amount":
        match = _NUMBER_AND_UNIT.fullmatch(text.strip()) if len(text) < 100 else None
        if match:
            word = match["before"] + match["after"]
            if (unit := units.known_unit(word)) or not word or word.isalpha():
                return cls(typed, float(match["number"]), unit or word)
        # "1,500 min" may be a day or a minute and a half.
        if not re.search(r",\d{3}", text) and (minutes := durations.minutes(text)) is not None:
            return cls(typed, minutes, "min")
        raise LexitourError(f'{typed}: "{text}" is not an amount such as 600, 12.5, 100h or 5:10')

    def counted_in(self, unit: str | None) -> float:
        """`unit` is None where the file states none."""
        own = "min" if self.unit == "m" and unit in durations.MINUTES_IN else self.unit
        if not own:
            return self.number
        if unit is None:
            number = durations.in_minutes(self.number, own) if self.is_time else self.number
            terminal.note(f"{self.typed} is taken as {number:.12g}, since the file names no unit")
            return number
        if (factor := units.factor_between(own, unit)) is None:
            raise LexitourError(f"{self.typed}: it is counted in {unit}, not in {own}")
        return round(self.number * factor, 9)

    @property
    def is_time(self) -> bool:
        return self.unit in durations.MINUTES_IN
