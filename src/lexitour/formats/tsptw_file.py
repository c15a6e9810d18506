"""The TSPTW benchmarks' text: a count, a matrix that is both cost and time, and the windows."""

import logging
import re
from typing import Any

import numpy as np

from lexitour.formats.tsplib_syntax import Entry, without_remarks
from lexitour.model.arrays import Floats
from lexitour.model.costs import DenseCosts
from lexitour.model.errors import LexitourError, naming
from lexitour.model.limits import require_size
from lexitour.model.problem import Problem

log = logging.getLogger(__name__)

_COUNT = re.compile(r"(?:\s|#[^\n]*+)*+(\d{1,9})[^\S\n]*(?:#[^\n]*)?\n")
_FILLED_LINE = re.compile(r"^[^\S\n]*[^\s#][^\n#]*", re.MULTILINE)


def is_tsptw(text: str) -> bool:
    """Whether a count and its matrix are followed by a line of two words."""
    if not (count := _COUNT.match(text)) or (size := int(count[1])) < 2:
        return False
    for row, line in enumerate(_FILLED_LINE.finditer(text, count.end())):
        if row == size:
            return len(line[0].split()) == 2
        if row == 0 and len(line[0].split()) != size:
            break
    return False


def parse_problem(text: str, source: str, changes: dict[str, Any]) -> Problem:
    """The problem in the text, with `changes` in place of its fields. City 0 is the depot."""
    if not (count := _COUNT.match(text)) or not (size := int(count[1])):
        raise LexitourError(f"{source}: a TSPTW file begins with its number of cities")
    line = text.count("\n", 0, count.end())
    require_size(f"{source}, line {line}", stored_costs=size * size)
    section = Entry(source, line + 1, "", without_remarks(text[count.end() :]))
    numbers = _numbers(section, size)
    values, windows = numbers[: size * size].reshape(size, size), numbers[size * size :]
    np.fill_diagonal(values, np.inf)
    for at in np.flatnonzero(~(numbers >= 0))[:1].tolist():
        raise section.error(f"a time cannot be {numbers[at]:g}", at)
    for city in np.flatnonzero(windows[1::2] < windows[::2])[:1].tolist():
        opens, closes = windows[2 * city : 2 * city + 2]
        cause = f"the window of city {city} ends at {closes:g}, before it begins at {opens:g}"
        raise section.error(cause, at=size * size + 2 * city)
    log.info("%s: read as TSPTW: a matrix of costs and times, then each city's window", source)
    with naming(source):
        problem = Problem(
            DenseCosts(values[np.newaxis]),
            start=0,
            quantities={"time": values},
            windows=dict(enumerate(windows.reshape(size, 2).tolist())),
        )
        return problem.replace(**changes) if changes else problem


def _numbers(section: Entry, size: int) -> Floats:
    numbers, at = section.numbers(), 0
    lengths = [length for line in section.body.split("\n") if (length := len(line.split()))]
    for row, length in enumerate(lengths):
        if row == 2 * size:
            raise section.error(f"the windows of all {size:,} cities come before this line", at)
        if length != (size if row < size else 2):
            expected = f"a row of {size:,} costs" if row < size else "an earliest and a latest time"
            raise section.error(f"expected {expected}, found {length:,} numbers", at)
        at += length
    if len(lengths) < 2 * size:
        cause = f"{size:,} rows of costs and {size:,} windows should follow the count"
        raise section.error(f"{cause}; is the file cut short?", at - 1)
    return numbers
