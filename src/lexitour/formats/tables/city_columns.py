"""The roles of a city list's columns, where their cells decide what the headings leave open."""

import logging
import re
from collections.abc import Iterator

from lexitour.formats.tables.layout import Table
from lexitour.formats.tables.names import is_whole
from lexitour.formats.tables.numbers import is_missing, is_number, number
from lexitour.formats.tables.options import column_advice
from lexitour.formats.tables.points import order_named_by, point_column
from lexitour.model.inputs.frames import coordinate_roles
from lexitour.model.inputs.headings import CITY_ROLES, POINT_ROLES, Roles, words_of
from lexitour.model.wording import shown

log = logging.getLogger(__name__)

POINT = "point"
"""The role of a column of points whose order neither the user nor the heading has given."""

_MEASURE = re.compile(
    r"(?<![a-z])(k?m[2\xb2]|sq|sqkm|sqm|ha|acres?|size|pop|population|density|total|%)(?![a-z])"
)
_SURFACE = re.compile(r"\d[\d., ]*(k?m[2\xb2]|sq.*|ha|acres?|%)")
_NAMES = (
    *("name", "naam", "nom", "nombre", "nome", "navn", "namn", "nimi", "nazwa", "nazev", "title"),
    *("customer", "client", "kunde", "klant", "cliente", "store", "shop", "branch", "company"),
    *("business", "account", "depot", "venue", "ort", "plaats", "lieu", "lugar", "citta"),
    *("cidade", "miasto", "mesto", "stad", "address", "adresse", "название", "город"),
)


def city_roles(table: Table, *, is_groups_file: bool) -> Roles:
    """The columns that play each role. That of a point is among `POINT_ROLES`, or is `POINT`."""
    roles, headings, chosen = table.roles(POINT_ROLES), table.headings, table.options.columns
    axes = coordinate_roles(headings.suggest(CITY_ROLES))
    below = table.sheet.head[table.header_row + 1 :]
    if not roles and not axes and (at := point_column(table.header, below)) is not None:
        roles = {order_named_by(table.header[at]) or POINT: [at]}
    for role in CITY_ROLES:
        for columns in roles.values():
            headings.bar(role, columns[0])
    if "group" not in chosen:
        _bar_false_groups(table, is_groups_file, has_points=bool(axes or roles))
    if "city" not in chosen and not is_groups_file and (axes or roles):
        _settle_name_and_id(table)
    if roles:
        return roles | table.roles(("city", "group"))
    return table.roles(CITY_ROLES)


def name_columns(table: Table, roles: Roles) -> Iterator[int]:
    """The columns without a role that may name the cities, the likeliest first."""
    taken = set(table.further.columns).union(*roles.values())
    words = [words_of(heading) for heading in table.header]
    named = [at for name in _NAMES for at, own in enumerate(words) if name in own[:3]]
    first = [cell for row in table.sheet.head[table.header_row + 1 :] for cell in row[:1]]
    has_words = any(map(str.isalpha, "".join(first))) and not any(map(is_number, first))
    likely = [*named, *table.headings.fitting("city"), *[0][:has_words]]
    return (at for at in dict.fromkeys(likely) if at not in taken)


def _bar_false_groups(table: Table, is_groups_file: bool, has_points: bool) -> None:
    while rivals := table.headings.best("group"):
        faults = {
            at: fault for at in rivals if (fault := _fault(table, at, is_groups_file, has_points))
        }
        for at, fault in faults.items():
            heading = table.header[at]
            table.headings.bar("group", at)
            advice = f"if it is, give {column_advice('group', heading)}"
            cause = f"{shown(heading)} {fault}, so it is not taken for the group"
            log.warning("%s: %s; %s", table.sheet.place, cause, advice)
        if not faults:
            return


def _fault(table: Table, column: int, is_groups_file: bool, has_points: bool) -> str | None:
    """Why a column is no group, whatever its heading says."""
    heading, is_sure = table.header[column], table.headings.is_sure("group", column)
    rows = [row for row in table.sheet.head[table.header_row + 1 :] if sum(map(bool, row)) > 1]
    cells = ["".join(row[column : column + 1]).strip() for row in rows]
    values = [cell for cell in cells if not is_missing(cell)]
    if (not is_sure or "grade" in words_of(heading)) and _are_measurements(heading, values):
        return "holds measurements"
    serves_all = table.options.wanted.serves_all and "before" not in table.further.roles
    if serves_all and has_points and not is_sure and not is_groups_file:
        return "would leave the bases only one city of each to serve"
    # One group is meant where only some cities are in it, or a file has nothing else to say.
    signs = [is_sure, "" in cells, is_groups_file, is_groups_file and not has_points]
    if len(set(values)) > 1 or len(cells) < 2 or sum(signs) > 1:
        return None
    texts = {text.strip() for text in table.cells(table.body(), [column]).texts} - {""}
    return "has a single value" if len(texts) == 1 else None


def _are_measurements(heading: str, values: list[str]) -> bool:
    """Whole numbers are the groups' own, unless the heading or their spread says otherwise."""
    amounts = [cell for cell in values if is_number(cell) or _SURFACE.fullmatch(cell)]
    if 2 * len(amounts) <= len(values):
        return False
    if _MEASURE.search(heading.lower()) or not all(
        is_whole(own) or own.isdecimal() for own in amounts
    ):
        return True
    is_spread = 2 * len(set(amounts)) > len(amounts) and max(map(number, amounts)) > len(amounts)
    return words_of(heading)[-1] == "area" and is_spread


def _settle_name_and_id(table: Table) -> None:
    """Either serves as the label, and the choice changes no cost."""
    tied = table.headings.best("city")
    names = [at for at in tied if words_of(table.header[at])[-1] == "name"]
    others = [at for at in tied if words_of(table.header[at])[-1] in ("id", "code")]
    if len(names) == 1 and len(names) + len(others) == len(tied):
        for at in others:
            table.headings.bar("city", at)
