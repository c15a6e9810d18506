"""Bringing what the further columns say into a problem."""

from collections.abc import Mapping
from typing import Any

from lexitour.formats.tables.city_list import CityList
from lexitour.formats.tables.layout import Table
from lexitour.formats.tables.options import TableOptions
from lexitour.model.errors import LexitourError
from lexitour.model.inputs.additions import in_units, joined
from lexitour.model.inputs.headings import CALENDAR_ROLES, LEG_ROLES, words_of
from lexitour.model.inputs.wanted import is_money, no_column, usual_columns
from lexitour.model.problem import Problem
from lexitour.model.wording import shown


def added_fields(
    fields: dict[str, Any], units: dict[str, str], lists: list[CityList]
) -> dict[str, Any]:
    """What the legs' `units` and the city lists add to a file's own fields."""
    added: dict[str, Any] = {"units": units} if units else {}
    for cities in lists:
        known = joined(added, fields).get("units")
        added = joined(added, in_units(cities.further_fields(), known, cities.table.sheet.place))
    return added


def with_changes(
    fields: dict[str, Any], added: dict[str, Any], changes: Mapping[str, Any]
) -> dict[str, Any]:
    """The caller's fields replace the file's, and join those that are `added`."""
    kept = {field: value for field, value in fields.items() if field not in changes}
    return joined(joined(kept, added), changes)


def require_quantities(problem: Problem, options: TableOptions, tables: list[Table]) -> None:
    """Refuse a name that nothing has answered to, and a speed without distances."""
    wanted, table = options.wanted, tables[0]
    known = {*problem._shape.amounts, *(["time", "distance"] if wanted.has_speed else [])}
    for name in (name for name in wanted.names if name not in known):
        headings = [text for own in tables if own.kind != "matrix" for text in own.header]
        cause = no_column(name, headings) if headings else f"a matrix has no column {shown(name)}"
        if name == "time":
            column = "--column time=NAME, or " if table.kind == "leg list" else ""
            cause += f"; give {column}--speed for times from distances"
            if column and usual_columns("arrives", dict(enumerate(table.header))):
                cause += ", or --all-columns for the timetable"
        raise LexitourError(f"{table.header_place}: {cause}")
    if wanted.has_speed and table.kind == "leg list" and "distance" not in problem._shape.amounts:
        cost = table.header[table.roles(LEG_ROLES)["cost"][0]]
        if (is_money(cost) and words_of(cost) != ["cost"]) or usual_columns("time", {0: cost}):
            cause = f"--speed needs distances, but {no_column('distance', table.header)}"
            raise LexitourError(f"{table.header_place}: {cause}")


def require_calendar_columns(options: TableOptions, tables: list[Table]) -> None:
    """Either list may have the column of dates or of zones, but one must."""
    for role in CALENDAR_ROLES:
        for name in options.wanted.chosen.get(role, ()):
            named = [own for own in tables if own.kind != "matrix" and own.headings.called(name)]
            if not any(role in own.further.roles for own in named):
                headings = [text for own in tables if own.kind != "matrix" for text in own.header]
                cause = f"a {role} column goes with departs, opens or closes; name those too"
                cause = cause if named else no_column(str(name), headings)
                raise LexitourError(f"{tables[0].header_place}: {cause}")
