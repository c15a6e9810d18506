"""The points of a city list, from a column for each coordinate or from one for both."""

import logging
from typing import NamedTuple

import numpy as np

from lexitour.formats.tables.angles import axis_of
from lexitour.formats.tables.city_columns import POINT
from lexitour.formats.tables.layout import Table
from lexitour.formats.tables.numbers import is_missing, numbers
from lexitour.formats.tables.options import column_advice
from lexitour.formats.tables.points import Point, point
from lexitour.model.arrays import Floats, Ints
from lexitour.model.inputs.frames import coordinate_roles
from lexitour.model.inputs.headings import POINT_ROLES, Roles
from lexitour.model.wording import shown

log = logging.getLogger(__name__)

_READINGS = {"latlon": "latitude, longitude", "lonlat": "longitude, latitude", "xy": "x, y"}


class Places(NamedTuple):
    """Per row a point, which is NaN where it is not given."""

    points: Floats
    on_earth: bool  # The points are latitude and longitude.


def point_columns(roles: Roles) -> list[int]:
    """The columns that hold the coordinates, if any do."""
    held = [role for role in (*POINT_ROLES, POINT) if role in roles][:1] or coordinate_roles(roles)
    return [roles[role][0] for role in held]


def places(table: Table, rows: Ints, roles: Roles, *, are_needed: bool) -> Places | None:
    """`are_needed` says that costs depend on them, and not only a picture."""
    columns = point_columns(roles)
    if not columns:
        return None
    if len(columns) == 1:
        found = _from_one_column(table, rows, roles, are_needed)
    else:
        on_earth, cells = "lat" in coordinate_roles(roles), table.cells(rows, columns)
        found = Places(
            numbers(cells, "coordinate", table.options.decimal, angles=on_earth), on_earth
        )
        first = ["".join(table.grid.row(rows[0])[at : at + 1]) for at in columns]
        if on_earth and (axis_of(first[0]) == "lon" or axis_of(first[1]) == "lat"):
            raise table.error(rows[0], f"{shown(first[0])} is under latitude; swap the headings")
    if found.on_earth and (off := np.abs(found.points) > (90, 360)).any():
        at, axis = np.argwhere(off)[0]
        cause = f"{found.points[at, axis]:g} is no {('latitude', 'longitude')[axis]}"
        raise table.error(rows[at], cause)
    return found


def _from_one_column(table: Table, rows: Ints, roles: Roles, are_needed: bool) -> Places:
    order = next(role for role in (*POINT_ROLES, POINT) if role in roles)
    cells, heading = table.cells(rows, roles[order]), table.header[roles[order][0]]
    found = [point(text) for text in cells.texts]
    for at, text in enumerate(cells.texts if are_needed else ()):
        if found[at] is None and not is_missing(text):
            raise cells.error(at, f'{shown(text)} is not a point such as "52.1, 4.3"')
    pairs = np.array([(own or Point(np.nan, np.nan))[:2] for own in found])
    stated = {own.order for own in found if own}
    if len(stated) > 1:
        at = next(at for at, own in enumerate(found) if own and own.order is not None)
        raise cells.error(
            at, f"{shown(cells.texts[at])} is unlike the other points; write all in one way"
        )
    if stated == {"latlon"} or (stated == {"xy"} and order == POINT):
        order = str(stated.pop())
    elif order == POINT or (stated == {"wkt"} and order not in table.options.columns):
        order = _likely_order(pairs, "lonlat" if stated == {"wkt"} else "latlon")
        others = " or ".join(column_advice(role, heading) for role in POINT_ROLES if role != order)
        cause = f"the points under {shown(heading)} are taken for {_READINGS[order]}"
        log.warning("%s: %s; if they are not, give %s", table.sheet.place, cause, others)
    points = pairs[cells.codes[:, 0]]
    return Places(points[:, ::-1] if order == "lonlat" else points, order != "xy")


def _likely_order(pairs: Floats, usual: str) -> str:
    """Degrees have fractions, and a latitude is at most 90."""
    fitting = {"latlon": (90, 180), "lonlat": (180, 90)}
    orders = [order for order, most in fitting.items() if not (np.abs(pairs) > most).any()]
    if not orders or not (pairs % 1 > 0).any():
        return "xy"
    return usual if usual in orders else orders[0]
