"""Writing a problem as a TSPLIB file with sets, as GLNS and GLKH read it."""

import json
import logging
import re
from collections.abc import Iterator

import numpy as np

from lexitour.formats.tsplib import DISPLAY_AFTER_EOF, WEIGHT_TYPES
from lexitour.model.arrays import Longs
from lexitour.model.costs import MetricCosts
from lexitour.model.errors import LexitourError
from lexitour.model.labels import Label
from lexitour.model.problem import Problem
from lexitour.model.rule import beyond
from lexitour.model.shape import NONE
from lexitour.model.wording import counted, listed
from lexitour.rules.groups import Groups
from lexitour.rules.visits import Visits
from lexitour.rules.within_group import WithinGroup

log = logging.getLogger(__name__)

SUPPORTED = (Visits, Groups, WithinGroup)  # with one visit to a group, no leg stays inside it
GLKH_LARGEST_COST = (2**31 - 1) // 4
"""Over its PRECISION, this is what GLKH adds to legs between sets. It must exceed their costs."""
_GLKH_PRECISION = 100  # its default
_GLKH_TYPES = set(WEIGHT_TYPES) - {"EXACT_2D", "FLOOR_2D"}
_LONGEST_WORD = 40


def gtsp_lines(problem: Problem) -> Iterator[str]:
    """The file line by line, so that a large matrix is never in memory as text."""
    if unheld := _unheld_rules(problem):
        raise _refusal("; ".join(unheld))
    if others := [name for name in problem._shape.amounts if name != "cost"]:
        log.warning("a .gtsp file holds only costs; %s will be left out", listed(others))
    # One visit to each set leaves none for a city in no set, and GLKH refuses such a city.
    is_kept = (problem._shape.group_of != NONE) | (not problem.groups)
    kept = np.flatnonzero(is_kept)
    cities = tuple(problem.cities[city] for city in kept)
    sets = _sets(problem, cities)
    costs = problem._costs
    computed = isinstance(costs, MetricCosts) and costs.metric in _GLKH_TYPES
    yield f"NAME : {_name(problem)}\n"
    yield f"TYPE : {'GTSP' if computed else 'AGTSP'}\n"
    yield f"DIMENSION : {len(cities)}\n"
    yield f"GTSP_SETS : {len(sets)}\n"
    if computed and isinstance(costs, MetricCosts):
        yield f"EDGE_WEIGHT_TYPE : {costs.metric}\nNODE_COORD_SECTION\n"
        yield from _point_lines(costs.points[kept].tolist())
        reach = costs.lookup(kept[0], kept[1:], 0).max(initial=0)
        _note_large_costs(min(costs.largest, 2 * reach + 1))
    else:
        yield from _matrix_lines(problem, kept)
    yield "GTSP_SET_SECTION\n"
    for number, members in enumerate(sets, 1):
        yield f"{number} {' '.join(map(str, members))} -1\n"
    yield "EOF\n"
    yield from _legend("city", cities)
    yield from _legend("group", tuple(problem.groups))
    if loose := [problem.cities[city] for city in np.flatnonzero(~is_kept)]:
        some = f"{counted(len(loose), 'city')} in no group ({listed(loose, 3)})"
        log.warning("no tour can visit the %s; the file lists such cities only after EOF", some)
        yield from (f"in no set: {json.dumps(city)}\n" for city in loose)
    if problem.coordinates is not None and not computed:
        yield f"{DISPLAY_AFTER_EOF}\n"
        yield from _point_lines(problem.coordinates[kept, :2].tolist())


def _name(problem: Problem) -> str:
    """GLKH puts the first word into a file's name, and that into a shell's command."""
    first, *others = (problem.name or "").split() or ["problem"]
    return " ".join([re.sub(r"[^\w.+-]", "_", first[:_LONGEST_WORD]), *others])


def _unheld_rules(problem: Problem) -> list[str]:
    """The format has one rule: a closed tour by one mode, through one city of each set."""
    shape = problem._shape
    visits = len(shape.group_low) or shape.city_count
    each = "one city per group" if len(shape.group_low) else "all cities"
    unheld = [f"{len(problem.modes)} modes"] if len(problem.modes) > 1 else []
    if (shape.visits_low, shape.visits_high) != (visits, visits):
        unheld.append(f"visits other than {each}")
    return unheld + [rule.name for rule in beyond(SUPPORTED, problem._binding)]


def _sets(problem: Problem, cities: tuple[Label, ...]) -> list[list[int]]:
    ids = {city: number for number, city in enumerate(cities, 1)}
    groups = problem.groups.values() or [(city,) for city in cities]
    return [[ids[city] for city in members] for members in groups]


def _matrix_lines(problem: Problem, kept: Longs) -> Iterator[str]:
    yield "EDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n"
    cities, largest = problem.cities, 0.0
    for tail in kept:
        row = np.where(kept == tail, 0, problem._costs.lookup(tail, kept, 0))
        if (unheld := np.flatnonzero(np.isinf(row) | (row != np.rint(row)))).size:
            cost, head = row[unheld[0]], cities[kept[unheld[0]]]
            what = "a missing leg" if np.isinf(cost) else f"a cost that is not whole ({cost})"
            raise _refusal(f'{what}, from "{cities[tail]}" to "{head}"')
        largest = max(largest, np.abs(row).max())
        yield " ".join(map(str, map(int, row.tolist()))) + "\n"
    _note_large_costs(largest)


def _note_large_costs(largest: float) -> None:
    if largest > GLKH_LARGEST_COST // _GLKH_PRECISION:
        advice = "give it PRECISION = 1, or " if largest <= GLKH_LARGEST_COST else ""
        log.warning(
            f"with costs of up to {largest:,.0f}, GLKH may overflow and print a wrong value; "
            f"{advice}scale the costs down"
        )


def _point_lines(points: list[list[float]]) -> Iterator[str]:
    for number, point in enumerate(points, 1):
        yield f"{number} {' '.join(repr(x).removesuffix('.0') for x in point)}\n"


def _legend(kind: str, labels: tuple[object, ...]) -> Iterator[str]:
    """TSPLIB numbers from 1 and ignores what follows EOF, so other labels are kept there."""
    if any(str(label) != str(number) for number, label in enumerate(labels, 1)):
        log.warning("each %s is numbered from 1; its label is listed after EOF", kind)
        for number, label in enumerate(labels, 1):
            yield f"{kind} {number} = {json.dumps(label)}\n"


def _refusal(what: str) -> LexitourError:
    return LexitourError(f"a .gtsp file cannot hold: {what}. Write .json, .lp or .mps instead")
