"""Reading a problem or a plan from a file of any format."""

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, Unpack

from lexitour.formats import json_problem, minmax_file, tsplib, tsptw_file
from lexitour.formats.holdings import Document, held_in
from lexitour.formats.preview import refuse_early
from lexitour.formats.reading import FilePath
from lexitour.formats.sniffing import Content, content_of
from lexitour.formats.speed import require_speed, with_speed
from lexitour.formats.tables.options import TableOptions
from lexitour.model.errors import LexitourError, naming
from lexitour.model.inputs.additions import in_units, joined
from lexitour.model.inputs.clock_headings import TIMETABLE_ROLES
from lexitour.model.inputs.wanted import GOALS
from lexitour.model.keywords import FileFields, spelt_out
from lexitour.model.problem import Problem
from lexitour.model.wording import shown
from lexitour.rules.quantities import known_name

if TYPE_CHECKING:
    from lexitour.formats.tables.city_list import CityList
    from lexitour.formats.tables.details import Listed

_TEXT_READERS = {
    "tsplib": tsplib.parse_problem,
    "tsptw": tsptw_file.parse_problem,
    "minmax": minmax_file.parse_problem,
}


class FurtherWindows(dict[Any, Any]):
    """As the keyword `windows`, these leave the other cities the windows that the file has."""


@spelt_out
def read(
    path: FilePath,
    *,
    both_ways: bool = False,
    no_leg: float | Sequence[float] | Literal["none"] | None = None,
    labels: Literal["top", "side", "both", "none"] | None = None,
    columns: Mapping[str, str | Sequence[str] | None] | None = None,
    sheet: str | Sequence[str] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    dates: Literal["day-first", "month-first"] | None = None,
    encoding: str | None = None,
    with_quantities: Sequence[str] = (),
    all_columns: bool = False,
    speed: float | None = None,
    **fields: Unpack[FileFields],
) -> Problem:
    """The problem in a table, a workbook, or a JSON, TSPLIB, TSPTW, GeoJSON or GPX file.

    `fields` replace the file's, and `groups` may also be the path of a city list. The
    named keywords say how to read a table, as the command line's options of the same names do;
    `columns` is like `{"cost": "fare"}`, and `no_leg=0` says that a cost of 0 means no leg.

    A quantity that `budgets`, `minimize`, `maximize` or `with_quantities` names is taken from the
    column with that heading. `speed`, in km per hour, makes times from distances. `windows` may
    have times as people write them: `{"Paris": "2026-06-05 19:00..20:00"}`.
    """
    if not isinstance(path, str | os.PathLike):
        raise LexitourError(f"path: expected the path of a file, not {shown(path)}")
    changes: dict[str, Any] = {**fields}
    options = TableOptions.checked(columns, sheet, both_ways, decimal, dates, labels, no_leg)
    require_speed(speed)
    options = options.asking(changes, with_quantities, all_columns, speed is not None)
    refuse_early(path, options)
    content = content_of(path, encoding)
    cities = None
    if isinstance(changes.get("groups"), str | os.PathLike):
        cities = _city_list(content_of(changes.pop("groups"), encoding), options)
    # These wait until every quantity is there. Meanwhile they take the file's own away.
    goals = {field: changes[field] for field in GOALS if changes.get(field) is not None}
    changes = _in_place_of_homes(changes) | dict.fromkeys(goals)
    if (windows := changes.get("windows")) is not None:
        changes["windows"] = None
    if isinstance(windows, FurtherWindows):
        del changes["windows"]
    if goals.keys() & {"minimize", "maximize"}:
        changes |= {"minimize": None, "maximize": None}
    problem, lists = _problem(content, options, changes, cities)
    with naming(content.source):
        problem = problem if speed is None else with_speed(problem, speed)
    if options.wanted:
        goals |= _city_rules(problem, lists, windows, options.dates, content.source)
    with naming(content.source):
        problem = problem.replace(**goals) if goals else problem
        for name in options.wanted.names:
            known_name(name, "quantities", problem._shape)
    if options.wanted.all_columns or options.wanted.has_clock:
        from lexitour.formats.city_rules import note_beginning

        note_beginning(problem, content.source)
    if not lists:
        return problem
    from lexitour.formats.tables.details import details_of

    return problem._with_details(details_of(lists))


def _in_place_of_homes(changes: dict[str, Any]) -> dict[str, Any]:
    """Bases take the place of a file's start and salesmen, and those the place of its bases."""
    if changes.get("bases"):
        return {"start": None, "end": None, "salesmen": None} | changes
    is_replaced = changes.get("start") is not None or changes.get("salesmen") is not None
    return {"bases": None} | changes if is_replaced else changes


def _city_rules(
    problem: Problem, lists: list["Listed"], windows: object, dates: str | None, source: str
) -> dict[str, Any]:
    from lexitour.formats.city_rules import order_fields, window_fields

    own = [cities for cities, _ in lists]
    return window_fields(problem, own, windows, dates, source) | order_fields(problem, own)


def _problem(
    content: Content, options: TableOptions, changes: dict[str, Any], cities: "CityList | None"
) -> tuple[Problem, list["Listed"]]:
    source, held = content.source, held_in(content, options)
    if content.format not in _TEXT_READERS and not isinstance(held, Document):
        from lexitour.formats.tables.problems import parse_problem

        return parse_problem(held, source, options, changes, cities)
    quotas = {}
    if cities is not None and "group_visits" in changes:
        quotas["group_visits"] = changes.pop("group_visits")
    took_options = isinstance(held, Document) and held.took_options
    if not took_options:
        _require_no_table_options(source, options, cities is not None)
    has_times = isinstance(held, Document) and took_options and "quantities" in held.fields
    options.require_lists(source, has_times, cities is not None)
    if any(map(options.wanted.chosen.get, TIMETABLE_ROLES)):
        raise LexitourError(f"{source}: departures and arrivals belong to a leg list")
    if isinstance(held, Document):
        problem = json_problem.problem_of(held.fields, source, changes)
    else:
        problem = _TEXT_READERS[content.format](content.text, source, changes)
    if cities is None:
        return problem, []
    added = _added_by(cities, problem)
    with naming(source):
        problem = problem.replace(**added, **quotas)
    places = problem._network.cities.find(cities.cities)
    return problem, [(cities, [problem.cities[at] for at in places])]


def _added_by(cities: "CityList", problem: Problem) -> dict[str, Any]:
    """The fields that a city list changes in a problem that is no table."""
    from lexitour.formats.tables.further import require_calendar_columns
    from lexitour.formats.tables.notes import note_further_columns

    added = cities.beside(problem._network.cities)
    if problem.metric is not None:
        added.pop("coordinates", None)  # They would change the costs.
    further = in_units(cities.further_fields(), problem.units, cities.table.sheet.place)
    require_calendar_columns(cities.table.options, [cities.table])
    note_further_columns(cities.table, cities.roles)
    return added | joined({field: getattr(problem, field) for field in further}, further)


def _require_no_table_options(source: str, options: TableOptions, has_groups_file: bool) -> None:
    given = (options.both_ways, options.sheets, options.labels, options.no_leg)
    if any(given) or (options.columns and not has_groups_file):
        idle = "--both-ways, --no-leg, --labels, --column and --sheet"
        raise LexitourError(f"{source}: it is no table, so {idle} do not apply")


def _city_list(content: Content, options: TableOptions) -> "CityList":
    from lexitour.formats.tables.problems import for_groups_file, parse_cities

    options = for_groups_file(options)
    held = held_in(content, options)
    if content.format in _TEXT_READERS or isinstance(held, Document):
        raise LexitourError(f"{content.source}: expected a table with the columns city and group")
    return parse_cities(held, content.source, options)
