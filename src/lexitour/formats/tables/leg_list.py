"""A leg list: a row for each leg."""

import logging
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lexitour.formats.tables import asides
from lexitour.formats.tables.amounts import Column, column_of, require_amounts, unit_under
from lexitour.formats.tables.grid import EMPTY
from lexitour.formats.tables.layout import Table
from lexitour.formats.tables.missing_legs import ONE_WAY_HINT, drop_marked
from lexitour.formats.tables.moments import timetable
from lexitour.formats.tables.names import Names, dated, labels_of, name_of, names
from lexitour.formats.tables.numbers import numbers
from lexitour.formats.tables.settings import has_settings
from lexitour.model.amount_fields import DEPARTS
from lexitour.model.arrays import Flags, Floats, Ints
from lexitour.model.costs import SparseCosts
from lexitour.model.errors import LexitourError
from lexitour.model.inputs.headings import LEG_ROLES, Roles
from lexitour.model.inputs.timeline import Places, Timeline
from lexitour.model.inputs.units import known_unit
from lexitour.model.inputs.wanted import is_money, usual_columns
from lexitour.model.labels import Label, Labels, in_natural_order
from lexitour.model.leg_table import LegTable
from lexitour.model.legs import Legs, default_city_order, stored
from lexitour.model.limits import require_size
from lexitour.model.shape import NONE
from lexitour.model.wording import counted, listed, shown

log = logging.getLogger(__name__)

_MOST_LEGS_COMPARED = 100_000


class Stated(NamedTuple):
    """Labels that are listed apart from the legs, which fixes their order and their type."""

    cities: Labels | None = None
    modes: Labels | None = None


class LegList(NamedTuple):
    legs: SparseCosts | LegTable
    cities: Labels
    modes: Labels
    units: dict[str, str]


def leg_list(
    table: Table,
    stated: Stated,
    timeline: Timeline,
    beside: bool = False,
    own: Mapping[str, int] | None = None,
    day: str | None = None,
) -> LegList:
    """`beside` says that other tables share the rows, and `own` are `convert`'s quantities.

    Departures are left as the `timeline`'s instants. `day` is theirs where no column gives one.
    """
    further = table.further.amounts | dict(own or {})
    roles = table.roles(LEG_ROLES)
    for role in ("from", "to", "cost"):
        if role not in roles and (role != "cost" or "arrives" not in table.further.roles):
            raise LexitourError(f"{table.header_place}: a leg list needs a {role} column")
    rows, ends = _leg_rows(table, roles, beside)
    if not len(rows) and stated.cities is None:
        raise LexitourError(f"{table.header_place}: no leg follows the header")
    require_size(table.sheet.place, cities=len(ends.texts))
    met = labels_of(ends.texts)
    cities = stated.cities or Labels("city", tuple(default_city_order(list(dict.fromkeys(met)))))
    tails, heads = _positions(table, rows, ends, met, cities).T
    costs, unit = _costs(table, rows, roles.get("cost", []), tails == heads)
    found = _amounts(table, rows, further, costs)
    if DEPARTS in table.further.roles:
        places = [Places(cities.names, own.astype(np.int64)) for own in (tails, heads)]
        found |= timetable(table, rows, timeline, places, costs, found.get("time"), day)
    if "cost" not in roles:
        costs += found["time"].values[:, None]
    amounts = {name: np.repeat(each.values, costs.shape[1]) for name, each in found.items()}
    units = {"cost": unit} | {name: found[name].unit for name in found if name not in (own or ())}
    if costs.shape[1] > 1:
        columns = labels_of([table.header[at] for at in roles["cost"]])
        modes = Labels.checked("mode", columns, table.header_place)
        by = np.tile(np.arange(len(modes), dtype=np.int32), len(rows))
        tails, heads = np.repeat(tails, len(modes)), np.repeat(heads, len(modes))
    else:
        modes, by = _modes(table, rows, roles, stated.modes)
    legs = Legs(tails, heads, by, costs.ravel())
    if table.options.both_ways:
        if np.isfinite(amounts.get(DEPARTS, np.inf)).any():
            cause = "a leg's departure says nothing of its way back; list both, without --both-ways"
            raise LexitourError(f"{table.header_place}: {cause}")
        amounts = {name: np.append(part, part[legs.ways_back()]) for name, part in amounts.items()}
        legs = legs.with_ways_back()
    store = stored(legs, amounts, len(cities), len(modes), both_ways=False)
    _note_surprises(table, legs, store)
    _note_currencies(table, rows)
    return LegList(store, cities, modes, {name: unit for name, unit in units.items() if unit})


def _leg_rows(table: Table, roles: Roles, beside: bool) -> tuple[Ints, Names]:
    """The rows that are legs, and their cities."""
    columns = [*roles["from"], *roles["to"]]
    rows = table.body() if beside else asides.body(table, columns)
    ends = names(table.cells(rows, columns), "city")
    tails, heads = ends.positions.T
    whole = (tails != NONE) & (heads != NONE)
    if not whole.all():
        partial = ~whole & ((tails != heads) | (not beside))
        asides.pass_over(table, rows[partial], columns, rows[whole].max(initial=0))
    header = [table.header[at] for at in columns]
    if header[0] in ends.texts and header[1] in ends.texts:  # Files that were joined repeat it.
        again = (tails == ends.texts.index(header[0])) & (heads == ends.texts.index(header[1]))
        for at in np.flatnonzero(again):
            whole[at] = list(map(name_of, table.grid.row(rows[at]))) != table.header
    if not whole.all():
        rows, ends = rows[whole], ends.of_rows(whole)
    short = table.grid.widths <= min(roles.get("cost", [-1]))
    if short.any() and (cut := rows[short[rows]]).size:
        raise table.error(cut[0], "the row ends before its cost; is it cut short?")
    return rows, ends


def _positions(table: Table, rows: Ints, found: Names, met: Sequence[Label], known: Labels) -> Ints:
    positions = known.find(met)
    if NONE in positions:
        at = positions.index(NONE)
        raise table.error(rows[(found.positions == at).any(1).argmax()], known.unknown(met[at]))
    if positions == list(range(len(positions))):
        return found.positions
    return np.array(positions, dtype=np.int32)[found.positions]


def _costs(table: Table, rows: Ints, columns: list[int], loops: Flags) -> Column:
    """Per row and column. Without a column they are 0, until the times are added."""
    if not columns:
        return Column(np.where(loops, np.nan, 0.0)[:, None], "min")
    cells = table.cells(rows, columns)
    cells.indices[np.flatnonzero(loops)] = EMPTY
    is_single = len(columns) == 1
    try:
        costs, unit = numbers(cells, "cost", table.options.decimal), ""
    except LexitourError:
        if not (is_single and usual_columns("time", {0: table.header[columns[0]]})):
            raise
        costs, unit = column_of(table, rows, columns[0], "cost", loops)
    if not unit and not has_settings(table):
        unit = _cost_unit(table, rows, columns, ~np.isnan(costs))
    costs = costs.reshape(len(rows), len(columns))
    drop_marked(costs, table.options, table.sheet.place, np.nan)
    return Column(costs, unit)


def _cost_unit(table: Table, rows: Ints, columns: list[int], are_numbers: Flags) -> str:
    """The one that all the columns have, or else the one in a column of currencies."""
    units = {unit_under(table, rows, at, are_numbers[:, k]) for k, at in enumerate(columns)}
    if units == {""} and is_money(table.header[columns[0]]):
        units = _currencies(table, rows)
    unit = units.pop() if len(units) == 1 else ""
    # Unasked, the word in "Price (net)" is not taken for a unit.
    return unit if table.options.wanted or known_unit(unit) else ""


def _amounts(
    table: Table, rows: Ints, columns: Mapping[str, int], costs: Floats
) -> dict[str, Column]:
    """A row that is no leg needs none."""
    found = {}
    for name, column in columns.items():
        skipped = np.asarray(np.isnan(costs).all(axis=1))
        found[name] = column_of(table, rows, column, name, skipped)
        found[name].values[skipped] = 0
        if name == DEPARTS:  # as `convert` writes them: any number, or none for any time
            found[name].values[skipped | np.isnan(found[name].values)] = np.inf
            continue
        values, may_lack = found[name].values, name == "time" and "arrives" in table.further.roles
        require_amounts(table, rows, column, np.nan_to_num(values) if may_lack else values)
    return found


def _modes(table: Table, rows: Ints, roles: Roles, stated: Labels | None) -> tuple[Labels, Ints]:
    found = names(table.cells(rows, roles["mode"]), "mode") if "mode" in roles else None
    if found is None or not found.texts:
        if stated and len(stated) > 1 and len(rows):
            raise LexitourError(f"{table.header_place}: no mode column, but modes lists several")
        return stated or Labels.numbered("mode", 1), np.zeros(len(rows), dtype=np.int32)
    require_size(table.sheet.place, modes=len(found.texts))
    if (empty := found.positions[:, 0] == NONE).any():
        heading = shown(table.header[roles["mode"][0]])
        raise table.error(rows[empty.argmax()], f"the cell under {heading} is empty")
    met = labels_of(found.texts)
    if stated is None or NONE in stated.find(met):

        def place(mode: int) -> str:
            return table.place(rows[(found.positions == mode).argmax()])

        met = labels_of(dated(found.texts, table.options.dates, place))
    modes = stated or Labels("mode", tuple(in_natural_order(list(dict.fromkeys(met)))))
    return modes, _positions(table, rows, found, met, modes)[:, 0]


def _note_surprises(table: Table, legs: Legs, store: SparseCosts | LegTable) -> None:
    count = len(store.tails)
    place, apart = table.sheet.place, legs.tails != legs.heads
    priced = int(np.count_nonzero(apart & ~np.isnan(legs.costs)))
    if unpriced := int(np.count_nonzero(apart)) - priced:
        log.warning("%s: %s without a cost, taken as missing", place, counted(unpriced, "leg"))
    if repeats := priced - count:
        log.warning(
            "%s: %s; the cheapest counts. If a column tells them apart, give --column mode=NAME",
            place,
            counted(repeats, "repeated leg"),
        )
    may_go_back = not table.options.both_ways and DEPARTS not in table.further.roles
    if 0 < count <= _MOST_LEGS_COMPARED and may_go_back:
        ends = np.array([store.tails, store.heads], dtype=np.int64)
        is_ring = count == store.city_count and all(len(set(own)) == count for own in ends.tolist())
        there, back = ends * store.city_count + ends[::-1]
        if not is_ring and not np.isin(back, there).any():
            log.warning("%s: %s", place, ONE_WAY_HINT)


def _note_currencies(table: Table, rows: Ints) -> None:
    """Only a note, since the costs may have been converted already."""
    if len(found := _currencies(table, rows)) > 1:
        cause = f"costs in {listed(sorted(found), 3)} are added as they are"
        log.warning("%s: %s; convert them to one currency", table.sheet.place, cause)


def _currencies(table: Table, rows: Ints) -> set[str]:
    if (column := table.column("currency")) is None:
        return set()
    return {text.strip().upper() for text in table.cells(rows, [column]).texts} - {""}
