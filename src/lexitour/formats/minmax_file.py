"""The min-max benchmarks' text: a header such as `rat783 EUC_2D 783 3`, then `id x y`."""

import logging
import re
from typing import Any

from lexitour.formats.tsplib_syntax import Entry, rows_by_id, without_remarks
from lexitour.model.costs import MetricCosts
from lexitour.model.errors import LexitourError, naming
from lexitour.model.limits import require_size
from lexitour.model.problem import Problem

log = logging.getLogger(__name__)

_HEADER = re.compile(r"\s*[^\s:=]+[ \t]+EUC_2D((?:[ \t]+\d{1,9}){1,2})[ \t]*\n", re.IGNORECASE)
_END = re.compile(r"^[^\S\n]*EOF\b", re.IGNORECASE | re.MULTILINE)


def is_minmax(text: str) -> bool:
    return bool(_HEADER.match(text))


def parse_problem(text: str, source: str, changes: dict[str, Any]) -> Problem:
    """Tours leave the first city, and distances are not rounded, whatever the header says."""
    header = _HEADER.match(text)
    assert header is not None
    body = without_remarks(_END.split(text[header.end() :], maxsplit=1)[0])
    section = Entry(source, text.count("\n", 0, header.end()) + 1, "the list", body)
    if not (size := sum(1 for line in body.split("\n") if line.strip())):
        raise LexitourError(f"{source}: no cities follow the header; is the file cut short?")
    require_size(source, cities=size)
    ids, points = rows_by_id(section, size, widths=(2,))
    # The published files' counts are not always right, so none is taken.
    *claimed, _ = map(int, header[1].split())
    if claimed and claimed[0] != size:
        log.warning("%s: the header counts %d cities, but %d are listed", source, *claimed, size)
    if changes.get("salesmen") is None and not changes.get("bases"):
        log.warning("%s: the header sets no rule; for a team give --salesmen N --balance", source)
    first = int(section.numbers()[0])
    with naming(source):
        problem = Problem(MetricCosts(points, "euclidean"), cities=ids.tolist(), start=first)
        return problem.replace(**changes) if changes else problem
