"""From rows, data frames and graphs to a problem's fields, without importing their libraries."""

import logging
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from lexitour.model.city_details import CityDetails
from lexitour.model.cost_fields import listed_legs
from lexitour.model.errors import LexitourError, naming
from lexitour.model.inputs.additions import in_units, joined
from lexitour.model.inputs.frame_amounts import city_fields, in_numbers, leg_amounts
from lexitour.model.inputs.frame_columns import (
    Frame,
    by_columns,
    by_renaming,
    frame_of,
    groups_of,
    rereadable,
)
from lexitour.model.inputs.frame_requests import CityFrame, Found, Request, groups_frame
from lexitour.model.inputs.grouping import Grouping, SourcedGroups
from lexitour.model.inputs.headings import (
    CALENDAR_ROLES,
    CITY_ROLES,
    LEG_ROLES,
    VISIT_ROLES,
    Headings,
    require_roles,
)
from lexitour.model.inputs.units import known_unit, split_unit
from lexitour.model.inputs.wanted import Wanted
from lexitour.model.labels import Labels, as_labels
from lexitour.model.legs import LegColumns
from lexitour.model.values import as_whole, flag, is_missing, is_number
from lexitour.model.wording import listed, shown

log = logging.getLogger(__name__)

_UNIT = re.compile(r"%|(?<![a-z])(k?m[2²]?|mi[2²]?|ha|acres|sq[a-z]*|ft[2²]?)(?![a-z])", re.I)


def leg_fields(
    legs: Any,
    columns: object,
    both_ways: object,
    fields: Mapping[str, Any] | None = None,
    with_quantities: object = (),
    all_columns: object = False,
    dates: object = None,
) -> Found:
    """The fields of `Problem.from_legs`, with the caller's own."""
    chosen, both_ways = require_roles(columns, "columns"), flag(both_ways, "both_ways")
    request = Request.of(fields, chosen, with_quantities, all_columns, dates)
    legs = rereadable(legs, "legs", "rows or a data frame")
    frame = frame_of(legs, "legs")
    is_named = bool(chosen.keys() - {*VISIT_ROLES, *CALENDAR_ROLES})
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
    found = _from_columns(frame, chosen, both_ways, request)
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
    frame: Frame, chosen: dict[str, list[Any]], both_ways: bool, request: Request
) -> dict[str, Any]:
    headings, wanted = Headings(frame.names, chosen), request.wanted
    with naming("legs"):
        further = wanted.on_legs(headings, by_columns)
        roles = headings.assign(LEG_ROLES, by_columns)
    for role in ("from", "to", "cost"):
        if role not in roles and (role != "cost" or "arrives" not in further.roles):
            raise LexitourError(
                f"legs: none of the columns {listed(frame.names)} is known as {role}; "
                f"give {by_columns(role, '...')}"
            )
    parts = [frame.column(at) for role in LEG_ROLES for at in roles.get(role, ())]
    amounts, units = leg_amounts(further, headings.names, frame.column)
    order = _mode_order(frame, roles["mode"][0]) if "mode" in roles else {}
    if "departs" in further.roles:
        amounts |= request.timetable(frame, further.roles, parts[:2], amounts.get("time"))
        units["time"] = "min"
    if "cost" not in roles:
        legs = LegColumns([*parts, amounts["time"]], both_ways, amounts)
        return {"legs": legs, "units": {"cost": "min"} | units} | order
    if len(roles["cost"]) == 1:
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
        found = Headings(names, {}).assign(roles, by_renaming)
    except LexitourError:
        return table
    order = [names[at] for role in roles for at in found.get(role, ())]
    return table[order] if len(order) == len(names) else table


def _mode_order(frame: Frame, at: int) -> dict[str, Any]:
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
    request = Request.of(fields, {}, with_quantities)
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
        further = request.wanted.on_legs(headings, by_renaming)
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
    found["groups"] = groups_of(nodes, [data.get("group") for data in nodes.values()])
    if nodes and all("pos" in data for data in nodes.values()):
        found["coordinates"] = [data["pos"] for data in nodes.values()]
    keys = list(dict.fromkeys(chain.from_iterable(nodes.values())))
    headings = Headings(keys, {})
    with naming("nodes"):
        further = request.wanted.on_cities(headings, by_renaming)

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
    columns: object = None,
    all_columns: object = False,
    dates: object = None,
) -> Found:
    """The fields of `Problem.from_coordinates`, with the caller's own."""
    chosen = require_roles({} if columns is None else columns, "columns")
    for role in chosen.keys() - {*CITY_ROLES, *VISIT_ROLES, *CALENDAR_ROLES}:
        raise LexitourError(f"columns: a list of cities has no {role} column")
    request = Request.of(fields, chosen, with_quantities, all_columns, dates, has_points=True)
    found: dict[str, Any] = {"metric": metric or "euclidean"}
    if isinstance(points, Mapping):
        found |= {"cities": list(points), "coordinates": list(points.values())}
        return request.completed(found, [], "coordinates")
    points = rereadable(points, "coordinates", "one pair of numbers per city")
    frame = frame_of(points, "coordinates")
    if frame is None or frame.names == list(range(len(frame.names))):
        return request.completed(found | {"coordinates": points}, [], "coordinates")
    found, cities = _from_points(points, frame, metric, chosen, request.wanted)
    return request.completed(found, frame.names, "coordinates", cities)


def _from_points(
    points: Any, frame: Frame, metric: str | None, chosen: dict[str, list[Any]], wanted: Wanted
) -> tuple[dict[str, Any], CityFrame]:
    fields: dict[str, Any] = {}
    headings = Headings(frame.names, chosen)
    with naming("coordinates"):
        further = wanted.on_cities(headings, by_columns)
        roles = headings.assign(CITY_ROLES, by_columns)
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
    listed_cities = CityFrame(frame, further, cities, "coordinates")
    if further.has_further_rows and "cities" in fields:
        fields |= listed_cities.each_once(fields["coordinates"])
    if "group" in roles:
        heading, names = str(frame.names[roles["group"][0]]), list(frame.column(roles["group"][0]))
        doubt = _why_no_groups(heading, names)
        is_sure = headings.is_sure("group", roles["group"][0]) or "before" in further.roles
        if wanted.serves_all and not is_sure:
            doubt = "it would leave the bases only one city of each to serve"
        if doubt and "group" not in chosen:
            advice = 'to make it the group, rename it "group"'
            log.warning("column %s is ignored, since %s; %s", shown(heading), doubt, advice)
        elif groups := listed_cities.groups(names):
            fields["groups"] = SourcedGroups(groups, Grouping(heading))
    if fields["metric"] == "haversine":
        fields["units"] = {"cost": "km"}
    added = city_fields(further, headings.names, frame.column, cities, "coordinates")
    return joined(fields, in_units(added, fields.get("units"), "coordinates")), listed_cities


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
    frame = frame_of(groups, "groups") if hasattr(groups, "columns") else None
    return groups if frame is None else groups_frame(frame, Wanted())[1]


def group_details(groups: Any, cities: Labels) -> CityDetails:
    """The columns of a frame that is given as `groups`."""
    frame = frame_of(groups, "groups") if hasattr(groups, "columns") else None
    return CityDetails() if frame is None else groups_frame(frame, Wanted())[0].details(cities)


def coordinate_roles(roles: Iterable[str]) -> tuple[str, ...]:
    """The roles that make up a point, in order; none where one of a pair is lacking."""
    for axes in (("x", "y", "z"), ("x", "y"), ("lat", "lon")):
        if set(axes) <= set(roles):
            return axes
    return ()


def _by_keyword(role: str, name: object) -> str:
    return f"{'weight' if role == 'cost' else role}={shown(name)}"


def _attribute(edges: list[Any], name: Any) -> list[Any]:
    for tail, head, *_, data in edges:
        if name not in data:
            raise LexitourError(f"edges: {shown(tail)} to {shown(head)} has no {shown(name)}")
    return [edge[-1][name] for edge in edges]
