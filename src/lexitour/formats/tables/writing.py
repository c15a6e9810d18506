"""Problems and results as CSV that Excel opens correctly and that reads back the same."""

import csv
import io
import json
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, islice, pairwise, zip_longest
from typing import Any

import numpy as np

from lexitour.formats.tables import own_columns
from lexitour.formats.tables.names import dated, guarded, labels_of, name_of
from lexitour.formats.tables.plans import PLAN_HEADINGS, VIA, quantity_heading
from lexitour.formats.tables.settings import HEADINGS, TABLE_FORMAT
from lexitour.model.amount_fields import DEPARTS
from lexitour.model.costs import DenseCosts, SparseCosts
from lexitour.model.errors import LexitourError
from lexitour.model.inputs.headings import LEG_ROLES
from lexitour.model.labels import Label, in_natural_order, text_of
from lexitour.model.legs import default_city_order
from lexitour.model.problem import Problem
from lexitour.model.result import Result, Tour
from lexitour.model.stop_rows import end_of, stop_rows
from lexitour.model.values import plain, plain_lists
from lexitour.model.wording import shown

Row = Sequence[Any]

_ROWS_AT_A_TIME = 2**16
_SCHEDULE = ("wait to leave", "leave", "arrive", "wait to begin", "begin")


def result_lines(result: Result, problem: Problem | None = None) -> Iterator[str]:
    """A row for each leg of each plan. A tour of one city is a row with only `from`.

    Given the problem, times are written as they were typed, but `departs` is always a number.
    """
    plans = [result.tours, *(plan.tours for plan in result.alternatives)]
    legs = [leg for tours in plans for tour in tours for leg in tour.legs]
    names = list(dict.fromkeys(name for leg in legs for name in leg.quantities))
    has_chains = any(leg.via for leg in legs)
    has_departures = any(leg.departs is not None for leg in legs)
    header = [*PLAN_HEADINGS, *map(quantity_heading, names), *[VIA] * has_chains]
    header += [DEPARTS] * has_departures
    if legs and result.tours[0].schedule:
        header += ["schedule " * (heading in header) + heading for heading in _SCHEDULE]
    rows: list[Row] = []
    for rank, tours in enumerate(plans, 1):
        for salesman, tour in enumerate(tours, 1):
            if not tour.legs:
                row = [rank, salesman, "", guarded(tour.cities[0]), "", "", 0]
                rows.append(row + [""] * (len(header) - len(row)))
            times = _schedule(tour, problem)
            for number, leg in enumerate(tour.legs, 1):
                labels = map(guarded, (leg.origin, leg.destination, leg.mode))
                more: list[Any] = [leg.quantities.get(name, 0) for name in names]
                if has_chains:
                    more.append(guarded(" > ".join(str(step.origin) for step in leg.via[1:])))
                more += ["" if leg.departs is None else leg.departs] * has_departures
                rows.append((rank, salesman, number, *labels, leg.cost, *more, *next(times, ())))
    return _lines(header, rows)


def _schedule(tour: Tour, problem: Problem | None) -> Iterator[Row]:
    """Per leg, its cells under `_SCHEDULE`. Only the problem tells a stay from a wait to leave."""
    if not tour.schedule:
        return
    if problem is None:
        for stop, reached in zip_longest(tour.schedule[: len(tour.legs)], tour.schedule[1:]):
            arrive, begin = (reached.arrive, reached.begin) if reached else (end_of(tour), None)
            yield [
                "",
                stop.leave,
                arrive,
                *(("", "") if begin is None else (begin - arrive, begin)),
            ]
        return
    calendar = problem._names.calendar

    def cell(moment: float | None, city: int) -> object:
        if moment is None:
            return ""
        return guarded(calendar.text(moment, city)) if calendar.format else moment

    for left, reached in pairwise(stop_rows(problem, tour)):
        times, city = reached.times, reached.position
        leaving = [left.times.wait_to_leave, cell(left.times.leave, left.position)]
        wait = "" if times.wait_to_begin is None else times.wait_to_begin
        yield [*leaving, cell(times.arrive, city), wait, cell(times.begin, city)]


def problem_lines(problem: Problem) -> Iterator[str]:
    """A leg list. What legs alone do not say stands in columns beside them."""
    for kind, labels in (
        ("city", problem.cities),
        ("mode", problem.modes),
        ("group", problem.groups),
    ):
        _require_kept(kind, labels)
    network, fields = problem._network, _fields(problem)
    tables, on_legs = [], {}
    if isinstance(network.costs, DenseCosts | SparseCosts):
        names = network.table.amounts if network.table else problem.quantities
        if on_legs := own_columns.headings_for(names, "leg"):
            fields[own_columns.ON_LEGS] = on_legs
        if fields.pop("quantities", None):
            fields[own_columns.AS_MATRICES] = True
        tables.append(([*LEG_ROLES, *on_legs.values()], _legs(problem, network.costs)))
    if on_cities := own_columns.headings_for(problem.city_quantities, "visit", on_legs.values()):
        fields[own_columns.ON_CITIES] = on_cities
    if (
        len(fields) > 1
        or problem.groups
        or problem.coordinates is not None
        or not _implied(problem)
    ):
        fields["modes"] = list(problem.modes)
        settings = ([name, json.dumps(value, ensure_ascii=False)] for name, value in fields.items())
        tables += [_cities(problem, on_cities), (list(HEADINGS), settings)]
    if len(tables) == 1:
        return _lines(*tables[0])
    header = [heading for headings, _ in tables for heading in headings]
    blanks = [[""] * len(headings) for headings, _ in tables]
    sides = zip_longest(*(rows for _, rows in tables))
    return _lines(header, ([*chain(*map(_or, parts, blanks))] for parts in sides))


def _or(part: Row | None, blank: Row) -> Row:
    return part or blank


def _lines(header: Row, rows: Iterable[Row]) -> Iterator[str]:
    yield "\ufeff"  # Without this mark Excel takes UTF-8 for the machine's code page.
    remaining = chain([header], rows)
    while some := list(islice(remaining, _ROWS_AT_A_TIME)):
        plain_text = _text(some, csv.QUOTE_MINIMAL)
        # Where Excel splits at semicolons or tabs, one in a bare label would begin a new cell.
        yield _text(some, csv.QUOTE_NONNUMERIC) if {";", "\t"} & set(plain_text) else plain_text


def _text(rows: list[Row], quoting: Any) -> str:
    text = io.StringIO()
    csv.writer(text, quoting=quoting).writerows(rows)
    return text.getvalue()


def _legs(problem: Problem, costs: DenseCosts | SparseCosts) -> Iterator[Row]:
    cities, modes = [*map(guarded, problem.cities)], [*map(guarded, problem.modes)]
    for tails, heads, by, *amounts in _amount_blocks(problem, costs):
        yield from zip(
            map(cities.__getitem__, tails.tolist()),
            map(cities.__getitem__, heads.tolist()),
            map(modes.__getitem__, by.tolist()),
            *map(plain_lists, amounts),
            strict=True,
        )


def _amount_blocks(problem: Problem, costs: DenseCosts | SparseCosts) -> Iterator[list[Any]]:
    """Some legs at a time: their tails, heads, modes, costs and other amounts."""
    if (table := problem._network.table) is not None:
        columns: list[Any] = [table.tails, table.heads, table.modes, table.costs]
        columns += table.amounts.values()
        for first in range(0, len(table.costs), _ROWS_AT_A_TIME):
            yield [column[first : first + _ROWS_AT_A_TIME] for column in columns]
        return
    stacks = [
        DenseCosts(each.reshape(-1, *each.shape[-2:])) for each in problem.quantities.values()
    ]
    for legs in _leg_blocks(costs):
        yield [*legs, *(store.lookup(*legs) for store in (costs, *stacks))]


def _leg_blocks(costs: DenseCosts | SparseCosts) -> Iterator[tuple[Any, Any, Any]]:
    if isinstance(costs, SparseCosts):
        for first in range(0, costs.leg_count, _ROWS_AT_A_TIME):
            block = slice(first, first + _ROWS_AT_A_TIME)
            yield costs.tails[block], costs.heads[block], costs.modes[block]
    else:
        for tail in range(costs.city_count):
            heads, modes = np.nonzero(np.inf > costs.values[:, tail].T)
            yield np.full_like(heads, tail), heads, modes


def _cities(problem: Problem, headings: dict[str, str]) -> tuple[list[str], Iterator[Row]]:
    names = [*map(guarded, problem.groups), ""]
    columns: dict[str, list[Any]] = {"city": [*map(guarded, problem.cities)]}
    columns["group"] = [names[group] for group in problem._shape.group_of.tolist()]
    if problem.coordinates is not None:
        axes = ("lat", "lon") if problem.metric == "haversine" else "xyz"
        for axis, values in zip(axes, problem.coordinates.T.tolist(), strict=False):
            columns[axis] = [*map(plain, values)]
    for name, amounts in problem.city_quantities.items():
        columns[headings[name]] = [amounts.get(city, 0) for city in problem.cities]
    return list(columns), zip(*columns.values(), strict=True)


def _fields(problem: Problem) -> dict[str, Any]:
    fields: dict[str, Any] = {"format": TABLE_FORMAT}
    for field in ("name", "metric"):
        if getattr(problem, field) is not None:
            fields[field] = getattr(problem, field)
    fields |= problem._rule_fields(but=["groups", "city_quantities"])
    if tuple(_read_back(problem.cities)) != problem.cities:  # such as "1", which is no number
        fields["cities"] = problem.cities
    return fields


def _implied(problem: Problem) -> bool:
    """Whether the legs alone give the problem's cities and modes, in its order."""
    if not isinstance(costs := problem._network.costs, DenseCosts | SparseCosts):
        return False
    met: dict[int, None] = {}
    used: dict[int, None] = {}
    for tails, heads, modes in _leg_blocks(costs):
        met |= dict.fromkeys(np.column_stack([tails, heads]).ravel().tolist())
        used |= dict.fromkeys(modes.tolist())
    cities = default_city_order(_read_back(problem.cities[at] for at in met))
    texts = [name_of(guarded(problem.modes[at])) for at in used]
    try:
        modes = in_natural_order(labels_of(dated(texts, None, str)))
    except LexitourError:
        return False
    return (tuple(cities), tuple(modes)) == (problem.cities, problem.modes)


def _read_back(labels: Iterable[Label]) -> list[Label]:
    return labels_of([name_of(guarded(label)) for label in labels])


def _require_kept(kind: str, labels: Collection[Label]) -> None:
    """A table's reader trims spaces, composes accents and takes 1.0 for 1."""
    seen = set()
    for label, text in zip(labels, map(str, _read_back(labels)), strict=True):
        if text != text_of(label) or text in seen or not re.fullmatch("[^\0\r]+", text):
            raise LexitourError(f"a table cannot hold {kind} {shown(label)} as it is; write .json")
        seen.add(text)
