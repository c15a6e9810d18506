"""The amounts in a frame's columns, or in a graph's attributes."""

from collections.abc import Callable, Mapping, Sequence
from datetime import time, timedelta
from itertools import compress
from typing import Any

import numpy as np

from lexitour.model.amount_fields import checked_amounts
from lexitour.model.errors import LexitourError
from lexitour.model.inputs import durations
from lexitour.model.inputs.answers import answer, no_answer
from lexitour.model.inputs.durations import MINUTES_IN
from lexitour.model.inputs.units import factor_between, split_unit, time_unit_under
from lexitour.model.inputs.wanted import Further
from lexitour.model.labels import Label, as_labels
from lexitour.model.values import is_missing, is_number
from lexitour.model.wording import shown

_MINUTE = np.timedelta64(1, "m")


def in_numbers(cells: Any, name: str, heading: str) -> tuple[Any, str]:
    """The cells with each time as a number, and their unit. What is no number stays as it is.

    `time` is in minutes, and any other quantity in its heading's unit.
    """
    own = time_unit_under(heading) if name == "time" else split_unit(heading)[1]
    unit = own if own in MINUTES_IN and name != "time" else "min"
    kind = cells.dtype.kind if isinstance(cells, np.ndarray) else "O"
    if kind == "m":
        return cells / _MINUTE / MINUTES_IN[unit], unit
    spans = [] if kind in "iuf" else list(map(_minutes, cells))
    if all(span is None for span in spans):
        if name != "time" or own == "min":
            return cells, own
        spans = [None] * len(cells)

    def number(cell: Any, span: float | None) -> Any:
        if span is not None:
            return span / MINUTES_IN[unit]
        return (
            durations.in_minutes(float(cell), own) if name == "time" and is_number(cell) else cell
        )

    return list(map(number, cells, spans)), unit


def _minutes(cell: object) -> float | None:
    if isinstance(cell, timedelta):
        return cell.total_seconds() / 60
    if isinstance(cell, np.timedelta64):
        return float(cell / _MINUTE)
    if type(cell).__name__ == "NaTType":
        return np.nan
    is_metres = isinstance(cell, str) and cell.rstrip("m ").isdecimal()
    return durations.minutes(str(cell)) if isinstance(cell, str | time) and not is_metres else None


def leg_amounts(
    further: Further, headings: Sequence[str], column: Callable[[int], Any]
) -> tuple[dict[str, Any], dict[str, str]]:
    """Each quantity's column, and the units. The problem checks the amounts."""
    found = {
        name: in_numbers(column(at), name, headings[at]) for name, at in further.amounts.items()
    }
    units = {name: unit for name, (_, unit) in found.items() if unit}
    return {name: cells for name, (cells, _) in found.items()}, units


def city_fields(
    further: Further, headings: Sequence[str], column: Callable[[int], Any], cities: Any, field: str
) -> dict[str, Any]:
    """`city_quantities`, `units` and `required`. A city without an amount has 0."""
    fields: dict[str, Any] = {}
    labels = as_labels(list(cities), lambda at: f"{field}[{at}]") if further.columns else ()

    def place_under(at: int) -> Callable[[int], str]:
        return lambda row: f"{field}, city {shown(labels[row])}, {shown(headings[at])}"

    for name, at in further.amounts.items():
        cells, unit = in_numbers(column(at), name, headings[at])
        blanks = list(map(is_missing, cells))
        filled = [0 if is_blank else own for own, is_blank in zip(cells, blanks, strict=True)]
        amounts = checked_amounts(filled, name, place_under(at))
        by_city: dict[Label, float] = {}
        fields.setdefault("city_quantities", {})[name] = by_city
        for row, (city, amount) in enumerate(zip(labels, amounts.tolist(), strict=True)):
            may_differ = blanks[row] and further.has_further_rows
            if by_city.setdefault(city, amount) != amount and not may_differ:
                raise LexitourError(f"{place_under(at)(row)}: it is listed with another amount too")
        if unit:
            fields.setdefault("units", {})[name] = unit
    if (required := further.roles.get("required")) is not None:
        cells = list(column(required))
        if None in (answers := list(map(answer, cells))):
            row = answers.index(None)
            raise LexitourError(f"{place_under(required)(row)}: {no_answer(cells[row])}")
        fields["required"] = list(compress(labels, answers))
    return fields


def budgets_in(budgets: Mapping[Any, Any], units: Mapping[str, Any]) -> dict[Any, Any]:
    """With each `timedelta` as a number in its quantity's unit, which is minutes by default."""
    numbers = dict(budgets)
    for name, most in budgets.items():
        if (span := _minutes(most)) is not None:
            if (factor := factor_between("min", str(units.get(name, "min")))) is None:
                raise LexitourError(f"budgets[{shown(name)}]: it is counted in {units[name]}")
            numbers[name] = span * factor
    return numbers
