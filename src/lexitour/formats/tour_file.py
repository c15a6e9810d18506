"""TSPLIB tour files."""

import json
import re
from collections.abc import Iterable

import numpy as np

from lexitour.formats.tsplib_syntax import END_OF_LIST, entries, require_known
from lexitour.model.errors import LexitourError
from lexitour.model.problem import Problem
from lexitour.model.result import Result

_KEYWORDS = ("NAME", "TYPE", "COMMENT", "DIMENSION", "TOUR_SECTION")
_ID = re.compile(r"0|[1-9][0-9]{0,14}")
_INSTEAD = "write .json instead"


def parse_tours(text: str, source: str) -> list[list[int]]:
    """The city ids of each tour in the file."""
    found = entries(text, source)
    if "TOUR_SECTION" not in found:
        raise LexitourError(
            f"{source}: TOUR_SECTION is missing; expected a TSPLIB tour or a result document"
        )
    require_known(found, _KEYWORDS)
    section = found["TOUR_SECTION"]
    ids = section.ids(section.numbers())
    tours = [
        part[part != END_OF_LIST] for part in np.split(ids, np.flatnonzero(ids == END_OF_LIST))
    ]
    tours = [tour for tour in tours if tour.size]
    if not tours:
        raise section.error("TOUR_SECTION has no cities")
    # DIMENSION may count the problem's cities, so it only vouches for a tour with no end mark.
    counted = "DIMENSION" in found and found["DIMENSION"].count() == len(ids)
    if ids[-1] != END_OF_LIST and not counted:
        raise section.error("the tour does not end with -1; is the file cut short?", len(ids) - 1)
    return [tour.tolist() for tour in tours]


def require_expressible(problem: Problem) -> None:
    """Refuse a problem whose plans a tour file cannot hold."""
    _require_closed(problem._shape.closed)
    _require_ids(problem.cities)


def tour_text(result: Result, name: str) -> str:
    """The best plan, one list per salesman. What TSPLIB has no place for is a comment."""
    if not result.tours:
        raise LexitourError(f"a result that is {result.status} has no tour; {_INSTEAD}")
    cities = {city for tour in result.tours for city in tour.cities}
    lines = [f"NAME : {' '.join(name.split())}", f"COMMENT : Length = {result.cost}"]
    lines.append(f"COMMENT : Status = {result.status}")
    if result.objective != "cost" or result.balances:
        sense = "maximize" if result.maximizes else "balance" if result.balances else "minimize"
        lines.append(f"COMMENT : Value = {result.value} ({sense} {json.dumps(result.objective)})")
    if result.totals:
        lines.append(f"COMMENT : Totals = {json.dumps(dict(result.totals))}")
    for tour in result.tours:
        _require_closed(not tour.legs or len(tour.legs) == len(tour.cities))
        _require_ids(tour.cities)
        modes = [leg.mode for leg in tour.legs]
        if any(mode != 0 for mode in modes):
            lines.append(f"COMMENT : Modes = {json.dumps(modes)}")
        if any(leg.departs is not None for leg in tour.legs):
            lines.append(f"COMMENT : Departs = {json.dumps([leg.departs for leg in tour.legs])}")
        if any(leg.via for leg in tour.legs):
            passed = [[step.origin for step in leg.via[1:]] for leg in tour.legs]
            lines.append(f"COMMENT : Via = {json.dumps(passed)}")
    lines += ["TYPE : TOUR", f"DIMENSION : {len(cities)}", "TOUR_SECTION"]
    for tour in result.tours:
        lines += [*map(str, tour.cities), str(END_OF_LIST)]
    if len(result.tours) > 1:
        lines.append(str(END_OF_LIST))
    return "\n".join([*lines, "EOF", ""])


def _require_closed(closed: bool) -> None:
    if not closed:
        raise LexitourError(f"a .tour file cannot hold an open path (closed, end); {_INSTEAD}")


def _require_ids(cities: Iterable[object]) -> None:
    for city in cities:
        if not _ID.fullmatch(str(city)):
            raise LexitourError(
                f'a .tour file holds only city numbers from 0 up, not "{city}"; {_INSTEAD}'
            )
