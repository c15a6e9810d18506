"""From the tables in a file to a problem."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from lexitour.formats.tables import further, matrix, notes, own_columns, sheet_modes
from lexitour.formats.tables.city_list import CityList, city_list
from lexitour.formats.tables.details import Listed
from lexitour.formats.tables.finding import Source, only, tables_in
from lexitour.formats.tables.layout import Table
from lexitour.formats.tables.leg_list import LegList, Stated, leg_list
from lexitour.formats.tables.options import TableOptions
from lexitour.formats.tables.settings import columns_named, has_settings, settings
from lexitour.model.amount_fields import DEPARTS
from lexitour.model.cost_fields import Network, listed_labels
from lexitour.model.errors import LexitourError, naming
from lexitour.model.inputs.additions import joined
from lexitour.model.inputs.headings import LEG_ROLES
from lexitour.model.inputs.timeline import Timeline, home_in
from lexitour.model.leg_table import LegTable
from lexitour.model.problem import Problem


def parse_problem(
    content: Source,
    source: str,
    options: TableOptions,
    changes: Mapping[str, Any],
    cities: CityList | None,
) -> tuple[Problem, list[Listed]]:
    """The problem in a text or a workbook, and its city lists. `cities` replaces its sheet."""
    tables = list(map(_with_own_columns, tables_in(content, source, options)))
    priced = [table for table in tables if table.kind != "city list"]
    lists = [table for table in tables if table.kind == "city list"]
    has_legs = any(table.kind == "leg list" for table in priced)
    options.require_lists(source, has_legs, has_cities=bool(cities or lists))
    roles, city_lists = None, []
    if priced:
        _require_one_kind(priced, options)
        if cities is None and lists:
            cities = city_list(only(lists, "a list of cities"))
        _require_use(options, changes, cities, source)
        fields, units = _priced(priced, changes, cities)
    else:
        table = only(lists, "a list of cities")
        if options.no_leg:
            raise LexitourError(
                f"{source}: it lists cities and no costs, so --no-leg does not apply"
            )
        own = city_list(table, beside=has_settings(table), is_problem=True)
        fields, roles, city_lists = _placed(own, cities), own.roles, [own]
        units = own.cost_units(changes.get("metric"))
    added = further.added_fields(fields, units, city_lists + ([cities] if cities else []))
    relabelled = {field: changes[field] for field in ("cities", "modes") if field in changes}
    rules = {field: changes[field] for field in changes.keys() - relabelled}
    with naming(source):
        problem = Problem.from_dict(further.with_changes(fields, added, rules))
        if relabelled and [table.kind for table in priced] != ["leg list"]:
            problem = problem.replace(**relabelled)
    read = [*(priced or lists), *([cities.table] if cities else [])]
    further.require_quantities(problem, options, read)
    further.require_calendar_columns(options, read)
    notes.note_what_was_read(source, problem, priced or lists, roles)
    notes.note_further_columns(read[0], roles, is_told=True)
    if cities is not None:
        notes.note_further_columns(cities.table, cities.roles)
    notes.note_odd_labels(source, "city", problem.cities)
    notes.note_odd_labels(source, "mode", problem.modes)
    if "modes" not in changes:
        notes.note_mode_order(source, problem)
    listed: list[Listed] = [(own, problem.cities) for own in city_lists]
    if cities is not None:
        places = listed_labels({"cities": fields["cities"]})[0]
        assert places is not None
        listed.append((cities, [problem.cities[at] for at in places.find(cities.cities)]))
    return problem, listed


def for_groups_file(options: TableOptions) -> TableOptions:
    """Those of the options that concern a city list."""
    own = {role: names for role, names in options.columns.items() if role not in LEG_ROLES}
    return replace(options, columns=own, sheets=(), labels=None)


def parse_cities(content: Source, source: str, options: TableOptions) -> CityList:
    """The city list of a groups file."""
    tables = tables_in(content, source, options, cities_only=True)
    lists = [table for table in tables if table.kind == "city list"]
    if not lists:
        cause = f"expected the columns city and group, but this is a {tables[0].kind}"
        raise LexitourError(f"{tables[0].header_place}: {cause}")
    table = only(lists, "a list of cities")
    cities = city_list(table, beside=has_settings(table), is_groups_file=True)
    if "city" not in cities.roles:
        raise LexitourError(f"{table.header_place}: no city column; give --column city=NAME")
    return cities


def _require_one_kind(tables: list[Table], options: TableOptions) -> None:
    """Leg lists on several sheets may be modes, or versions of one list, so the user must say."""
    kinds = {table.kind for table in tables}
    if len(kinds) > 1:
        only(tables, "costs, but not all as a matrix")
    if kinds == {"leg list"} and not options.sheets:
        only(tables, "costs", ", or several to make each a mode")


def _require_use(
    options: TableOptions, changes: Mapping[str, Any], cities: CityList | None, source: str
) -> None:
    """Refuse options that a table of costs would leave without effect."""
    if changes.get("metric") is not None:
        raise LexitourError(f"{source}: it lists costs, so a metric does not apply")
    if cities is None and (idle := [role for role in options.columns if role not in LEG_ROLES]):
        raise LexitourError(f"{source}: a {idle[0]} column belongs to a city list; give --groups")


def _priced(
    tables: list[Table], changes: Mapping[str, Any], cities: CityList | None
) -> tuple[dict[str, Any], dict[str, str]]:
    """The file's fields, and the units of its legs."""
    table, fields = tables[0], {}
    timed = [own for own in tables if DEPARTS in own.further.roles]
    zones = cities.visits().zones() if cities and timed else {}
    timeline = Timeline(table.options.dates, home_in(changes), zones)
    found: Network | LegList
    if table.kind == "matrix":
        found = matrix.network_of(tables)
    elif len(tables) > 1:
        found = sheet_modes.joined_leg_lists(tables, timeline)
    else:
        if has_settings(table):
            fields = _own_fields(table)
        with naming(table.sheet.source):
            given = {k: v for k, v in (fields | dict(changes)).items() if v is not None}
            stated = Stated(*listed_labels(given))
        own = columns_named(table, fields, own_columns.ON_LEGS)
        found = leg_list(table, stated, timeline, has_settings(table), own)
    store, units = (
        (found.legs, found.units)
        if isinstance(found, LegList)
        else (found.costs, matrix.cost_units(tables))
    )
    if timed and isinstance(store, LegTable) and DEPARTS in store.amounts:
        if timeline.home is None and not fields.keys() & {"start", "bases"}:
            cause = "a timetable needs a city where the tour begins; give --start CITY"
            raise LexitourError(f"{timed[0].header_place}: {cause}, or --column departs= for none")
        departs = timeline.moments(store.amounts[DEPARTS])
        store = replace(store, amounts=store.amounts | {DEPARTS: departs})
        fields["calendar"] = timeline.calendar()
    with naming(table.sheet.place):
        fields |= own_columns.leg_fields(store, fields.pop(own_columns.AS_MATRICES, False))
    fields |= {"cities": found.cities, "modes": found.modes}
    return fields | (cities.beside(found.cities) if cities else {}), units


def _own_fields(table: Table) -> dict[str, Any]:
    """What `convert` wrote beside the legs."""
    own = city_list(table, beside=True)
    fields = {"cities": own.cities, "groups": own.groups(own.cities), "coordinates": own.points}
    return fields | _settings(own)


def _settings(own: CityList) -> dict[str, Any]:
    fields = settings(own.table)
    columns = columns_named(own.table, fields, own_columns.ON_CITIES)
    return joined(fields, own.further_fields(columns))


def _with_own_columns(table: Table) -> Table:
    """The columns that `convert` wrote are read as they are, whatever is asked for."""
    if not (table.options.wanted and has_settings(table)):
        return table
    fields, kinds = settings(table), (own_columns.ON_LEGS, own_columns.ON_CITIES)
    own = [pair for kind in kinds for pair in columns_named(table, fields, kind).items()]
    others = tuple(name for name in table.options.wanted.names if name not in dict(own))
    options = replace(table.options, wanted=replace(table.options.wanted, names=others))
    return replace(table, options=options, own_columns=tuple(at for _, at in own))


def _placed(own: CityList, cities: CityList | None) -> dict[str, Any]:
    table, fields = own.table, own.as_problem()
    if has_settings(table):
        fields |= _settings(own)
    if cities:
        with naming(table.sheet.source):
            known = listed_labels({"cities": fields["cities"]})[0]
        assert known is not None
        groups = cities.beside(known).get("groups")
        if groups or not cities.table.further.columns:
            fields["groups"] = groups
    return fields
