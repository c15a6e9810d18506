"""What goes into a cell: numbers as numbers, times as times, and text as text."""

import math
import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from lexitour.model.calendar import DURATION
from lexitour.model.labels import Label
from lexitour.model.problem import Problem
from lexitour.report.measures import MINUTES, Measure

_DAY = timedelta(days=1)
_FIRST_DATE = datetime(1900, 3, 1)  # spreadsheets disagree on earlier ones
_LARGEST_EXACT = 10**15
_PLAIN_NUMBER = re.compile(r"(?!-0$)-?(?:0|[1-9][0-9]{0,8})(?:\.([0-9]{1,14}))?")
_DATE_CODES = {
    **{"%Y": "yyyy", "%y": "yy", "%m": "mm", "%d": "dd", "%b": "mmm", "%B": "mmmm", "%a": "ddd"},
    **{"%A": "dddd", "%H": "hh", "%I": "h", "%M": "mm", "%S": "ss", "%p": "AM/PM"},
}
_ISO = "yyyy-mm-dd hh:mm"


class Cell(NamedTuple):
    value: str | float | date | time | timedelta | None = None
    format: str = ""  # a spreadsheet's number format
    width: int = 0  # in characters, where the value's text does not tell


class CellColumn(NamedTuple):
    heading: str
    cells: Sequence[Cell]


def label_cell(label: Label | None) -> Cell:
    is_long = isinstance(label, int) and abs(label) >= _LARGEST_EXACT
    return Cell(str(label)) if is_long else Cell(label, "0" if isinstance(label, int) else "")


def amount_cells(measure: Measure, amounts: Sequence[float | None]) -> list[Cell]:
    """In full; only the format rounds. Minutes are durations."""
    places = measure.places([amount for amount in amounts if amount is not None])
    if measure.unit == MINUTES and all(0 <= (amount or 0) < 1e9 for amount in amounts):
        code = "[h]:mm:ss" if places else "[h]:mm"
        return [
            Cell() if x is None else Cell(x / 1440, code, len(f"{x // 60:.0f}") + len(code) - 3)
            for x in amounts
        ]
    code = _decimals(places) if places <= 15 else "0.00000E+00"
    return [Cell() if x is None else Cell(x, code, len(f"{x:.0f}") + places + 1) for x in amounts]


def moment_cell(problem: Problem, moment: float | None, city: int, exact: bool = False) -> Cell:
    """As times were typed. A weekday or a day's number without a date can only be text."""
    if moment is None:
        return Cell()
    calendar = problem._names.calendar
    if calendar.format and not (exact or re.search("%-?S", calendar.format)):
        moment = math.floor(moment + 0.5)  # as in the answer; a spreadsheet would cut it short
    value, text = calendar.value(moment, city), calendar.text(moment, city)
    if isinstance(value, datetime):
        code = _date_format(calendar.format)
        return Cell(value, code, max(len(text), len(code))) if value >= _FIRST_DATE else Cell(text)
    if isinstance(value, timedelta):
        if value < timedelta() or re.search("%-?[aAj]", calendar.format):
            return Cell(text)
        is_clock = value < _DAY and calendar.format != DURATION
        code = _date_format(calendar.format) if is_clock else "[h]:mm"
        return Cell(value, code, len(code))
    return amount_cells(Measure.of(problem, "time")._replace(unit=""), [value])[0]


def holds_numbers(texts: Sequence[object]) -> bool:
    """Whether a text file's column reads the same as numbers. `007` and `+44` do not."""
    return all(
        text is None or (isinstance(text, str) and len(text) < 17 and _PLAIN_NUMBER.fullmatch(text))
        for text in texts
    )


def own_cell(value: object, as_number: bool) -> Cell:
    """A cell of the user's table, as it was."""
    if as_number and isinstance(value, str):
        return Cell(float(value), _decimals(len(value.partition(".")[2])), len(value))
    if value is None or isinstance(value, str | bool):
        return Cell(value)
    if isinstance(value, int | float) and math.isfinite(value):
        return Cell(value, "0" if value % 1 == 0 else "", len(f"{value:.15g}"))
    if isinstance(value, datetime):
        if value.tzinfo is None and value >= _FIRST_DATE:
            return Cell(value, _ISO + ":ss" * bool(value.second), 19)
    elif isinstance(value, date) and value >= _FIRST_DATE.date():
        return Cell(value, "yyyy-mm-dd", 10)
    elif isinstance(value, time) and value.tzinfo is None:
        return Cell(value, "hh:mm" + ":ss" * bool(value.second), 5 + 3 * bool(value.second))
    elif isinstance(value, timedelta) and value >= timedelta():
        return Cell(value, "[h]:mm" + ":ss" * bool(value.seconds % 60), 8)
    return Cell(str(value))


def _decimals(places: int) -> str:
    return f"0.{'0' * places}" if places else "0"


def _date_format(pattern: str) -> str:
    """From that of `strftime`. A cell has no zone."""
    parts = re.findall(r"%-?.|.", re.sub(" ?%Z", "", pattern), re.DOTALL)
    parts = [part.replace("%-", "%") for part in parts]
    if not all(part in _DATE_CODES or part in " :./-,T" for part in parts):
        return _ISO if re.search("%-?[dmYyj]", pattern) else "hh:mm"
    return "".join(_DATE_CODES.get(part, part if part in " :-" else f"\\{part}") for part in parts)
