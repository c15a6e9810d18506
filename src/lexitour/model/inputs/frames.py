"""From rows, data frames and graphs to a problem's fields, without importing their libraries."""

import logging
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, is_dataclass
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from lexitour.model.cost_fields import listed_legs
from lexitour.model.errors import LexitourError, naming
from lexitour.model.inputs.additions import in_units, joined
from lexitour.model.inputs.frame_amounts import budgets_in, city_fields, in_numbers, leg_amounts
from lexitour.model.inputs.grouping import Grouping, SourcedGroups
from lexitour.model.inputs.headings import (
    CITY_ROLES,
    LEG_ROLES,
    VISIT_ROLES,
    Headings,
    require_roles,
)
from lexitour.model.inputs.units import known_unit, split_unit
from lexitour.model.inputs.wanted import Wanted, no_column
from lexitour.model.labels import Label, as_labels
from lexitour.model.legs import LegColumns
from lexitour.model.values import as_list, as_whole, flag, is_missing, is_number
from lexitour.model.wording import listed, shown

log = logging.getLogger(__name__)

_UNIT = re.compile(r"%|(?<![a-z])(k?m[2²]?|mi[2²]?|ha|acres|sq[a-z]*|ft[2²]?)(?![a-z])", re.I)


class _Frame(NamedTuple):
    names: list[Any]
    column: Callable[[int], Any]
    dtype: Callable[[int], Any] = lambda _: None


class _Request(NamedTuple):
    """The caller's own fields, and the further columns that they ask for."""

    fields: Mapping[str, Any]
    wanted: Wanted

    @classmethod
    def of(
        cls, fields: Mapping[str, Any] | None, roles: Mapping[str, list[Any]], names: object
    ) -> "_Request":
        return cls(fields or {}, Wanted.by(fields or {}, roles, names))

    def completed(self, found: dict[str, Any], headings: list[Any], field: str) -> dict[str, Any]:
        """What was found among the headings, with the caller's fields and frame of cities."""
        fields, groups = dict(self.fields), self.fields.get("groups")
        frame = _frame(groups, "groups") if self.wanted and hasattr(groups, "columns") else None
        if frame is not None:
            added, fields["groups"] = _city_frame(frame, self.wanted)
            found = joined(found, in_units(added, found.get("units"), "groups"))
            headings = [*headings, *frame.names]
        elif idle := [role for role in VISIT_ROLES if self.wanted.chosen.get(role)]:
            raise LexitourError(f"columns: {idle[0]} belongs to a frame of cities, given as groups")
        fields = joined(found, fields)
        if not fields.get("units"):
            fields["units"] = None
        if isinstance(fields.get("budgets"), Mapping) and isinstance(
            fields["units"] or {}, Mapping
        ):
            fields["budgets"] = budgets_in(fields["budgets"], fields["units"] or {})
        if headings and not fields.get("tariffs"):
            sources = [fields.get("quantities"), fields.get("city_quantities")]
            sources.append(getattr(fields.get("legs"), "amounts", None))
            known = {"cost"}.union(*(own for own in sources if isinstance(own, Mapping)))
            for name in (name for name in self.wanted.names if name not in known):
                raise LexitourError(f"{field}: {no_column(name, [*map(str, headings)])}")
        return fields


def leg_fields(
    legs: Any,
    columns: object,
    both_ways: object,
    fields: Mapping[str, Any] | None = None,
    with_quantities: object = (),
) -> dict[str, Any]:
    """The fields of `Problem.from_legs`, with the caller's own."""
    chosen, both_ways = require_roles(columns, "columns"), flag(both_ways, "both_ways")
    request = _Request.of(fields, chosen, with_quantities)
    legs = _rereadable(legs, "legs", "rows or a data frame")
    frame = _frame(legs, "legs")
    is_named = bool(chosen.keys() - {*VISIT_ROLES})
    if frame is None:
        if is_named:
            raise LexitourError(
                "columns: the rows have no column names; give dicts or a data frame"
            )
        return request.completed(_from_rows(listed_legs(legs, both_ways)), [], "legs")
    if not is_named and len(frame.names) in (3, 4) and frame.names == [*range(len(frame.names))]:
        order = _mode_order(frame, 2) if len(frame.names) == 4 else {}
        found = {"legs": LegColumns([*map(frame.column, frame.names)], both_ways)} | order
        return request.completed(found, [], "legs")
    found = _from_columns(frame, chosen, both_ways, request.wanted)
    return request.completed(found, frame.names, "legs")


def _from_rows(legs: LegColumns) -> dict[str, Any]:
    """A fifth item's names say nothing of units, but a `timedelta` in it does."""
    amounts, units = dict(legs.amounts), {}
    for name, cells in legs.amounts.items():
        amounts[name], unit = in_numbers(cells, name, "")
        if amounts[name] is not cells:
            units[name] = unit
    return {"legs": legs._replace(amounts=amounts), "units": units}


def _from_columns(
    frame: _Frame, chosen: dict[str, list[Any]], both_ways: bool, wanted: Wanted
) -> dict[str, Any]:
    headings = Headings(frame.names, chosen)
    with naming("legs"):
        further = wanted.on_legs(headings, _by_columns)
        roles = headings.assign(LEG_ROLES, _by_columns)
    for role in ("from", "to", "cost"):
        if role not in roles:
            raise LexitourError(
                f"legs: none of the columns {listed(frame.names)} is known as {role}; "
                f"give {_by_columns(role, '...')}"
            )
    parts = [frame.column(at) for role in LEG_ROLES for at in roles.get(role, ())]
    amounts, units = leg_amounts(further, headings.names, frame.column)
    if len(roles["cost"]) == 1:
        order = _mode_order(frame, roles["mode"][0]) if "mode" in roles else {}
        parts[-1], own = _costs(parts[-1], headings.names[roles["cost"][0]], wanted)
        return {"legs": LegColumns(parts, both_ways, amounts), "units": own | units} | order
    origins, destinations, *prices = map(list, parts)
    modes = [frame.names[at] for at in roles["cost"]]
    stacked = [origins * len(modes), destinations * len(modes)]
    stacked += [[mode for mode in modes for _ in origins], list(chain(*prices))]
    amounts = {name: list(cells) * len(modes) for name, cells in amounts.items()}
    return {"legs": LegColumns(stacked, both_ways, amounts), "modes": modes, "units": units}


def _costs(cells: Any, heading: str, wanted: Wanted) -> tuple[Any, dict[str, str]]:
    """With their unit. Unasked, the word in "Price (net)" is not taken for one."""
    if not wanted and (not len(cells) or is_number(cells[0])):
        numbers, unit = cells, split_unit(heading)[1]
    else:
        numbers, unit = in_numbers(cells, "cost", heading)
    return numbers, {"cost": unit} if unit and (wanted or known_unit(unit)) else {}


def _city_frame(frame: _Frame, wanted: Wanted) -> tuple[dict[str, Any], Any]:
    """The fields in its further columns, and the field `groups`."""
    headings = Headings(frame.names, {})
    with naming("groups"):
        further = wanted.on_cities(headings, _by_columns)
        roles = headings.assign(("city", "group"), _by_renaming)
    if "city" not in roles or not (further.columns or "group" in roles):
        among = listed(frame.names)
        raise LexitourError(f"groups: expected the columns city and group, not {among}")
    cities = frame.column(roles["city"][0])
    groups = _groups(cities, list(frame.column(roles["group"][0]))) if "group" in roles else None
    return city_fields(further, headings.names, frame.column, cities, "groups"), groups


def legs_by_heading(legs: Any) -> Any:
    """The field `legs`, with a frame's columns in the order of their roles, if all have one."""
    return _in_order_of(legs, LEG_ROLES)


def points_by_heading(points: Any, metric: object) -> Any:
    """The field `coordinates`, with a frame's latitude first where the metric takes it so."""
    on_earth = str(metric).casefold() in ("haversine", "geo", "geom")
    return _in_order_of(points, ("lat", "lon")) if on_earth else points


def _in_order_of(table: Any, roles: Sequence[str]) -> Any:
    if not hasattr(table, "columns") or not hasattr(table, "__array__"):
        return table
    names = list(table.columns)
    try:
        found = Headings(names, {}).assign(roles, _by_renaming)
    except LexitourError:
        return table
    order = [names[at] for role in roles for at in found.get(role, ())]
    return table[order] if len(order) == len(names) else table


def _mode_order(frame: _Frame, at: int) -> dict[str, Any]:
    """The field `modes`, if the column's type has an order: a Categorical's, or an Enum's."""
    dtype = frame.dtype(at)
    if not hasattr(dtype, "ordered") and type(dtype).__name__ != "Enum":
        return {}
    # pandas sorts the categories that it finds by itself, which says nothing of their order.
    if not getattr(dtype, "ordered", True) and dtype.categories.is_monotonic_increasing:
        return {}
    used = set(as_labels(frame.column(at), lambda row: f"legs[{row}]"))
    modes = [mode for mode in as_labels(list(dtype.categories), lambda _: "legs") if mode in used]
    return {"modes": modes} if modes else {}


def graph_fields(
    graph: Any,
    weight: Any,
    mode: Any,
    expects_modes: bool,
    fields: Mapping[str, Any] | None = None,
    with_quantities: object = (),
) -> dict[str, Any]:
    """The fields of `Problem.from_networkx`, with the caller's own."""
    request = _Request.of(fields, {}, with_quantities)
    if not hasattr(graph, "is_multigraph"):
        raise LexitourError(f"graph: expected a NetworkX graph, not {shown(graph)}")
    edges = list(graph.edges(data=True, **{"keys": True} if graph.is_multigraph() else {}))
    names = list(dict.fromkeys(chain.from_iterable(edge[-1] for edge in edges)))
    if mode == "key" and mode not in names and graph.is_multigraph():
        names, edges = [*names, mode], [(*edge[:3], edge[3] | {mode: edge[2]}) for edge in edges]
    if weight is None and "weight" in names:
        weight = "weight"
    chosen = {role: [name] for role, name in (("cost", weight), ("mode", mode)) if name is not None}
    headings = Headings(names, chosen)
    with naming("edges"):
        further = request.wanted.on_legs(headings, _by_renaming)
        roles = headings.assign(("mode", "cost"), _by_keyword) if edges else {}
    if edges and "cost" not in roles:
        raise LexitourError('edges: they have no attribute such as "weight"; name it with weight=')
    parts = [[edge[0] for edge in edges], [edge[1] for edge in edges]]
    if "mode" not in roles and graph.is_multigraph():
        if expects_modes or not _has_automatic_keys(edges):
            parts.append([edge[2] for edge in edges])
        elif any(edge[2] for edge in edges):
            log.warning('of parallel edges the cheapest counts; mode="key" makes their keys modes')
    parts += [
        _attribute(edges, names[at]) for role in ("mode", "cost") for at in roles.get(role, ())
    ]
    nodes = dict(graph.nodes(data=True))
    amounts, units = leg_amounts(further, headings.names, lambda at: _attribute(edges, names[at]))
    if edges:
        parts[-1], own = _costs(parts[-1], headings.names[roles["cost"][0]], request.wanted)
        units |= own
    legs = LegColumns(parts if edges else [[], [], []], not graph.is_directed(), amounts)
    found: dict[str, Any] = {"legs": legs, "cities": list(nodes), "name": str(graph.name) or None}
    found["groups"] = _groups(nodes, [data.get("group") for data in nodes.values()])
    if nodes and all("pos" in data for data in nodes.values()):
        found["coordinates"] = [data["pos"] for data in nodes.values()]
    keys = list(dict.fromkeys(chain.from_iterable(nodes.values())))
    headings = Headings(keys, {})
    with naming("nodes"):
        further = request.wanted.on_cities(headings, _by_renaming)

    def column(at: int) -> list[Any]:
        return [data.get(keys[at]) for data in nodes.values()]

    added = in_units(city_fields(further, headings.names, column, nodes, "nodes"), units, "nodes")
    return request.completed(joined(found | {"units": units}, added), names + keys, "graph")


def _has_automatic_keys(edges: list[Any]) -> bool:
    """NetworkX numbers each pair's edges from 0. Some may have been removed since."""
    if not all(isinstance(edge[2], int | np.integer) for edge in edges):
        return False
    return 2 * sum(edge[2] == 0 for edge in edges) > len({edge[:2] for edge in edges})


def point_fields(
    points: Any,
    metric: str | None,
    fields: Mapping[str, Any] | None = None,
    with_quantities: object = (),
) -> dict[str, Any]:
    """The fields of `Problem.from_coordinates`, with the caller's own."""
    request = _Request.of(fields, {}, with_quantities)
    found: dict[str, Any] = {"metric": metric or "euclidean"}
    if isinstance(points, Mapping):
        found |= {"cities": list(points), "coordinates": list(points.values())}
        return request.completed(found, [], "coordinates")
    points = _rereadable(points, "coordinates", "one pair of numbers per city")
    frame = _frame(points, "coordinates")
    if frame is None or frame.names == list(range(len(frame.names))):
        return request.completed(found | {"coordinates": points}, [], "coordinates")
    found = _from_points(points, frame, metric, request.wanted)
    return request.completed(found, frame.names, "coordinates")


def _from_points(points: Any, frame: _Frame, metric: str | None, wanted: Wanted) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    headings = Headings(frame.names, {})
    with naming("coordinates"):
        further = wanted.on_cities(headings, _by_renaming)
        roles = headings.assign(CITY_ROLES, _by_renaming)
    axes = coordinate_roles(roles)
    if not axes:
        among = listed(frame.names)
        raise LexitourError(f"coordinates: expected the columns x, y or lat, lon, not {among}")
    fields["coordinates"] = np.column_stack([frame.column(roles[axis][0]) for axis in axes])
    fields["metric"] = metric or ("haversine" if "lat" in axes else "euclidean")
    cities: Any = range(len(fields["coordinates"]))
    if "city" in roles:
        fields["cities"] = cities = frame.column(roles["city"][0])
    elif hasattr(points, "loc"):
        fields["cities"] = cities = list(points.index)
    if "group" in roles:
        heading, names = str(frame.names[roles["group"][0]]), list(frame.column(roles["group"][0]))
        if doubt := _why_no_groups(heading, names):
            advice = 'to make it the group, rename it "group"'
            log.warning("column %s is ignored, since %s; %s", shown(heading), doubt, advice)
        elif groups := _groups(cities, names):
            fields["groups"] = SourcedGroups(groups, Grouping(heading))
    if fields["metric"] == "haversine":
        fields["units"] = {"cost": "km"}
    added = city_fields(further, headings.names, frame.column, cities, "coordinates")
    return joined(fields, in_units(added, fields.get("units"), "coordinates"))


def _why_no_groups(heading: str, cells: list[Any]) -> str | None:
    """A heading such as "area" or "state" may stand over something else than groups."""
    if heading.casefold() == "group":
        return None
    values = [cell for cell in cells if not is_missing(cell) and cell != ""]
    kinds = len(set(map(str, values)))
    if kinds == 1 and len(cells) > 1 and len(values) == len(cells):
        return "it has a single value"
    if not values or not all(map(is_number, values)):
        return None
    # Whole numbers are the groups' own, unless the heading or their spread says otherwise.
    is_spread = "area" in heading.casefold() and len(values) < min(2 * kinds, max(values))
    if is_spread or _UNIT.search(heading) or any(as_whole(value) is None for value in values):
        return "it holds measurements"
    return None


def group_lists(groups: Any) -> Any:
    """The field `groups`, with a frame of cities and their groups turned into names with lists."""
    frame = _frame(groups, "groups") if hasattr(groups, "columns") else None
    return groups if frame is None else _city_frame(frame, Wanted())[1]


def coordinate_roles(roles: Iterable[str]) -> tuple[str, ...]:
    """The roles that make up a point, in order; none where one of a pair is lacking."""
    for axes in (("x", "y", "z"), ("x", "y"), ("lat", "lon")):
        if set(axes) <= set(roles):
            return axes
    return ()


def _rereadable(table: Any, field: str, expected: str) -> Any:
    if type(table).__name__ == "LazyFrame":
        return table.collect()
    is_frame = hasattr(table, "columns") or isinstance(table, Mapping)
    return table if is_frame else as_list(table, field, expected)


def _frame(table: Any, field: str) -> _Frame | None:
    """The table by named columns, or None if its rows have no names."""
    if hasattr(table, "columns") or isinstance(table, Mapping):
        names = list(table.columns if hasattr(table, "columns") else table)
        columns = {name: table[name] for name in names}
        if len({len(as_list(column, field, "columns")) for column in columns.values()}) > 1:
            raise LexitourError(f"{field}: the columns differ in length")
        return _Frame(
            names,
            lambda at: as_list(columns[names[at]], field, "columns"),
            lambda at: getattr(columns[names[at]], "dtype", None),
        )
    if isinstance(table, np.ndarray) and table.dtype.names:
        return _frame({name: table[name] for name in table.dtype.names}, field)
    if not len(table) or _named(table[0]) is None:
        return None
    rows = [_named(row) or {} for row in table]
    names = list(dict.fromkeys(chain.from_iterable(rows)))

    def column(at: int) -> list[Any]:
        for number, row in enumerate(rows):
            if names[at] not in row:
                raise LexitourError(f"{field}[{number}]: it has no {shown(names[at])}")
        return [row[names[at]] for row in rows]

    return _Frame(names, column)


def _named(row: Any) -> Mapping[Any, Any] | None:
    if isinstance(row, Mapping):
        return row
    if is_dataclass(row) and not isinstance(row, type):
        return asdict(row)
    return row._asdict() if hasattr(row, "_asdict") else None


def _by_columns(role: str, name: object) -> str:
    return f'columns={{"{role}": {shown(name)}}}'


def _by_keyword(role: str, name: object) -> str:
    return f"{'weight' if role == 'cost' else role}={shown(name)}"


def _by_renaming(role: str, name: object) -> str:
    return f"only {shown(name)}"


def _attribute(edges: list[Any], name: Any) -> list[Any]:
    for tail, head, *_, data in edges:
        if name not in data:
            raise LexitourError(f"edges: {shown(tail)} to {shown(head)} has no {shown(name)}")
    return [edge[-1][name] for edge in edges]


def _groups(cities: Iterable[Any], names: list[Any]) -> dict[Label, list[Any]] | None:
    groups: dict[Label, list[Any]] = {}
    for city, name in zip(cities, names, strict=True):
        if not is_missing(name) and name != "":
            groups.setdefault(as_labels([name], lambda _: "group")[0], []).append(city)
    return groups or None
