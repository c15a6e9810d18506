"""The points of a GeoJSON or GPX file, as a city list."""

import dataclasses
import logging
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.parsers import expat

from lexitour.formats.records import cell_text
from lexitour.formats.tables.grid import Sheet
from lexitour.formats.tables.layout import Table
from lexitour.formats.tables.options import TableOptions
from lexitour.formats.xml_text import local_name, new_parser
from lexitour.model.errors import LexitourError
from lexitour.model.limits import require_size
from lexitour.model.wording import counted, shown

log = logging.getLogger(__name__)

GEOJSON_TYPES = ("FeatureCollection", "Feature", "GeometryCollection", "MultiPoint", "Point")

_NAME_KEYS = ("name", "title", "label", "city", "id")
_GROUP_KEYS = ("group", "cluster")
_DEGREES_SYSTEMS = re.compile("CRS:?84|4326|4258|4269|4979")


class _Place(NamedTuple):
    number: int  # of its feature or its line
    east: object
    north: object
    properties: dict[str, Any]


def geojson_table(document: dict[str, Any], source: str, options: TableOptions) -> Table:
    """Its points. An older file may name a projection, and then they lie in a plane."""
    features = document.get("features") if document["type"] == "FeatureCollection" else [document]
    if not isinstance(features, list):
        raise LexitourError(f"{source}: features: expected a list, not {shown(features)}")
    require_size(source, cities=len(features))
    places, others = [], 0
    for number, feature in enumerate(features, 1):
        where = f"{source}, feature {number}"
        if not isinstance(feature, dict):
            raise LexitourError(f"{where}: expected an object, not {shown(feature)}")
        own = feature.get("properties")
        properties = {"id": feature.get("id")} | (own if isinstance(own, dict) else {})
        positions = list(_positions(feature.get("geometry", feature), where))
        places += [_Place(number, east, north, properties) for east, north in positions]
        others += not positions
    if not places:
        raise LexitourError(f"{source}: it has no Point; lines and polygons are not cities")
    if others:
        log.warning("%s: passed over %s without a point", source, counted(others, "feature"))
    on_earth = not document.get("crs") or bool(_DEGREES_SYSTEMS.search(str(document["crs"])))
    return _table(places, source, "feature", options, on_earth)


def _positions(geometry: Any, where: str) -> Iterator[list[Any]]:
    kind = geometry.get("type") if isinstance(geometry, dict) else None
    if kind == "GeometryCollection" and isinstance(geometry.get("geometries"), list):
        for part in geometry["geometries"]:
            yield from _positions(part, where)
    elif kind in ("Point", "MultiPoint"):
        given = geometry.get("coordinates")
        for position in given if kind == "MultiPoint" and isinstance(given, list) else [given]:
            if not isinstance(position, list) or len(position) < 2:
                raise LexitourError(
                    f"{where}: expected [longitude, latitude], not {shown(position)}"
                )
            yield position[:2]


def gpx_table(text: str, source: str, options: TableOptions) -> Table:
    """Its waypoints, or if it has none, the points of its routes."""
    parser, path = new_parser(source), list[str]()
    found: dict[str, list[_Place]] = {"wpt": [], "rtept": []}

    def enter(element: str, attributes: dict[str, str]) -> None:
        path.append(name := local_name(element))
        if path[0] != "gpx":
            raise LexitourError(f"{source}: this is {shown(name)} XML; of XML only GPX is read")
        if name in found:
            east, north = attributes.get("lon"), attributes.get("lat")
            found[name].append(_Place(parser.CurrentLineNumber, east, north, {}))
            require_size(source, cities=len(found[name]))

    def add_text(piece: str) -> None:
        if len(path) > 2 and path[-2] in found:
            properties = found[path[-2]][-1].properties
            properties[path[-1]] = properties.get(path[-1], "") + piece

    parser.StartElementHandler, parser.CharacterDataHandler = enter, add_text
    parser.EndElementHandler = lambda _: path.pop()
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        cause = f"not valid XML; {expat.ErrorString(error.code)}"
        raise LexitourError(f"{source}, line {error.lineno}: {cause}") from None
    if not (places := found["wpt"] or found["rtept"]):
        raise LexitourError(f"{source}: it has no waypoint; the points of a track are not cities")
    if found["wpt"] and found["rtept"]:
        log.warning("%s: took its waypoints, and passed over its routes", source)
    return _table(places, source, "line", options, on_earth=True)


def _table(
    places: list[_Place], source: str, record: str, options: TableOptions, on_earth: bool
) -> Table:
    """A map has many properties, so only one that is plainly called so is the group."""
    require_size(source, cities=len(places))
    keys = list(dict.fromkeys(key for place in places for key in place.properties))

    def column(role: str, usual: tuple[str, ...]) -> list[str]:
        for name in options.columns.get(role, usual):
            for key in (key for key in keys if key.casefold() == str(name).casefold()):
                texts = [cell_text(place.properties.get(key)).strip() for place in places]
                if any(texts):
                    return texts
            if role in options.columns:
                raise LexitourError(f"{source}: no point has a property {shown(name)}")
        return []

    if idle := sorted(options.columns.keys() - {"city", "group"}):
        raise LexitourError(f"{source}: a map has no {idle[0]} column; only city and group apply")
    columns = {
        "city": _told_apart(column("city", _NAME_KEYS) or [""] * len(places)),
        "lat" if on_earth else "y": [cell_text(place.north) for place in places],
        "lon" if on_earth else "x": [cell_text(place.east) for place in places],
    }
    if groups := column("group", _GROUP_KEYS):
        columns["group"] = groups
    for key in filter(options.wanted.may_take, keys if options.wanted else ()):
        columns.setdefault(key, [cell_text(place.properties.get(key)) for place in places])
    rows = zip((place.number for place in places), zip(*columns.values(), strict=True), strict=True)
    sheet = Sheet.of_rows(source, [(1, list(columns)), *rows], cell_text)
    stated = {role: [role] for role in columns if role == "city" or role in options.columns}
    options = dataclasses.replace(options, columns=stated, decimal="point")
    return Table(
        sheet._replace(record=record, values=_values(places, keys)), "city list", 0, options
    )


def _values(places: list[_Place], keys: list[str]) -> list[tuple[int, list[Any]]]:
    """The properties, under a row of their names."""
    keys = [key for key in keys if any(own.properties.get(key) is not None for own in places)]
    return [(1, keys), *((own.number, [*map(own.properties.get, keys)]) for own in places)]


def _told_apart(names: list[str]) -> list[str]:
    """A point without a name gets its position, and one that shares its name gets both."""
    counts = Counter(names)
    return [
        name if name and counts[name] == 1 else f"{name} ({at})" if name else str(at)
        for at, name in enumerate(names)
    ]
