"""What the user says outright about a table, so that nothing has to be guessed."""

import math
import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from lexitour.model.errors import LexitourError
from lexitour.model.inputs.headings import FURTHER_ROLES, TRAVEL_ROLES, VISIT_ROLES, require_roles
from lexitour.model.inputs.wanted import Wanted
from lexitour.model.values import flag
from lexitour.model.wording import shown


@dataclass(frozen=True)
class TableOptions:
    """The keywords of `read` that concern tables."""

    columns: Mapping[str, list[Any]] = field(default_factory=dict)
    sheets: tuple[str, ...] = ()
    both_ways: bool = False
    decimal: str | None = None
    dates: str | None = None
    labels: str | None = None
    no_leg: tuple[float, ...] | None = None  # Empty where every number is said to be a cost.
    wanted: Wanted = field(default_factory=Wanted)

    @classmethod
    def checked(
        cls,
        columns: object,
        sheet: object,
        both_ways: object,
        decimal: Any,
        dates: Any,
        labels: Any = None,
        no_leg: object = None,
    ) -> "TableOptions":
        decimal = "point" if decimal == "." else "comma" if decimal == "," else decimal
        for name, value, choices in (
            ("decimal", decimal, ("point", "comma")),
            ("dates", dates, ("day-first", "month-first")),
            ("labels", labels, ("top", "side", "both", "none")),
        ):
            if value not in (None, *choices):
                raise LexitourError(f"{name}: {shown(value)} is neither {' nor '.join(choices)}")
        sheets = sheet if isinstance(sheet, list | tuple) else [] if sheet is None else [sheet]
        roles = require_roles({} if columns is None else columns, "columns")
        both_ways, markers = flag(both_ways, "both_ways"), _markers(no_leg)
        return cls(roles, tuple(map(str, sheets)), both_ways, decimal, dates, labels, markers)

    def asking(
        self, fields: Mapping[str, Any], names: object, all_columns: object, has_speed: bool
    ) -> "TableOptions":
        """With the further columns that these ask for, apart from those that make the table."""
        wanted = Wanted.by(fields, self.columns, names)
        if has_speed and (wanted.chosen.get("time") or wanted.chosen.get("arrives")):
            raise LexitourError("speed and a time column: give the legs' times in only one way")
        wanted = replace(wanted, all_columns=flag(all_columns, "all_columns"), has_speed=has_speed)
        columns = {role: own for role, own in self.columns.items() if role not in FURTHER_ROLES}
        return replace(self, columns=columns, wanted=wanted)

    def require_lists(self, source: str, has_legs: bool, has_cities: bool) -> None:
        """Refuse a further role whose kind of table is not there."""
        for role in (role for role, names in self.wanted.chosen.items() if names):
            if role == "time" and not has_legs:
                cause = "a time column belongs to a leg list; that of a city list is the stay"
                raise LexitourError(f"{source}: {cause}")
            column = f"{'an' if role[0] in 'ao' else 'a'} {role} column"
            if role in TRAVEL_ROLES and not has_legs:
                raise LexitourError(f"{source}: {column} belongs to a leg list")
            if role in VISIT_ROLES and not has_cities:
                cause = f"{column} belongs to a city list; give --groups"
                raise LexitourError(f"{source}: {cause}")


def _markers(no_leg: object) -> tuple[float, ...] | None:
    if no_leg is None:
        return None
    markers = []
    for given in no_leg if isinstance(no_leg, list | tuple) else [no_leg]:
        if str(given).lower() != "none":
            try:
                markers.append(float(str(given)))
            except ValueError:
                markers.append(math.nan)
            if not math.isfinite(markers[-1]):
                raise LexitourError(f"no_leg: {shown(given)} is neither a number nor none")
    return tuple(markers)


def column_advice(role: str, name: object) -> str:
    """The option that gives a role to a column, ready to paste."""
    return "--column " + shlex.quote(f"{role}={shown(str(name))[1:-1]}")
