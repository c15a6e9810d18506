"""Writing a problem as a TSPLIB file with sets, as GLNS and GLKH read it."""

import json
import logging
from collections.abc import Iterator

import numpy as np

from lexitour.formats.tsplib import WEIGHT_TYPES
from lexitour.model.costs import MetricCosts
from lexitour.model.errors import LexitourError
from lexitour.model.problem import Problem
from lexitour.model.rules import NONE

log = logging.getLogger(__name__)


def gtsp_lines(problem: Problem) -> Iterator[str]:
    """The file line by line, so that a large matrix is never in memory as text."""
    if unheld := _unheld_rules(problem):
        raise _refusal("; ".join(unheld))
    sets = _sets(problem)
    costs = problem._costs
    computed = isinstance(costs, MetricCosts) and costs.metric in WEIGHT_TYPES
    yield f"NAME : {' '.join((problem.name or 'problem').split())}\n"
    yield f"TYPE : {'GTSP' if computed else 'AGTSP'}\n"
    yield f"DIMENSION : {len(problem.cities)}\n"
    yield f"GTSP_SETS : {len(sets)}\n"
    if computed and isinstance(costs, MetricCosts):
        yield f"EDGE_WEIGHT_TYPE : {costs.metric}\nNODE_COORD_SECTION\n"
        yield from _point_lines(costs.points.tolist())
    else:
        yield from _matrix_lines(problem)
    yield "GTSP_SET_SECTION\n"
    for number, members in enumerate(sets, 1):
        yield f"{number} {' '.join(map(str, members))} -1\n"
    yield "EOF\n"
    yield from _legend("city", problem.cities)
    yield from _legend("group", tuple(problem.groups))


def _unheld_rules(problem: Problem) -> list[str]:
    """The format has one rule: a closed tour by one mode, through one city of each set."""
    rules = problem._rules
    visits = len(rules.group_low) or rules.city_count
    each = "one city per group" if len(rules.group_low) else "all cities"
    broken = {
        f"{rules.mode_count} modes": rules.mode_count > 1,
        f"mode_rule {rules.mode_rule}": rules.mode_count == 1 and rules.mode_rule != "free",
        f"visits other than {each}": (rules.visits_low, rules.visits_high) != (visits, visits),
        "group_visits": bool((rules.group_low != 1).any()),
        "start": rules.start != NONE,
        "end": rules.end != NONE,
        "an open path (closed: false)": not rules.closed,
        "salesmen": rules.salesmen > 1,
        "max_stops": rules.max_stops < visits,
    }
    return [rule for rule, is_broken in broken.items() if is_broken]


def _sets(problem: Problem) -> list[list[int]]:
    ids = {city: number for number, city in enumerate(problem.cities, 1)}
    groups = problem.groups.values() or [(city,) for city in problem.cities]
    return [[ids[city] for city in members] for members in groups]


def _matrix_lines(problem: Problem) -> Iterator[str]:
    yield "EDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\n"
    if problem.coordinates is not None:
        yield "DISPLAY_DATA_TYPE : TWOD_DISPLAY\n"
    yield "EDGE_WEIGHT_SECTION\n"
    cities = problem.cities
    heads = np.arange(len(cities), dtype=np.int32)
    for tail in range(len(cities)):
        row = np.array(problem._costs.lookup(np.full_like(heads, tail), heads, 0 * heads))
        row[tail] = 0
        if (unheld := np.flatnonzero(np.isinf(row) | (row != np.rint(row)))).size:
            cost, head = row[unheld[0]], cities[unheld[0]]
            what = "a missing leg" if np.isinf(cost) else f"a cost that is not whole ({cost})"
            raise _refusal(f'{what}, from "{cities[tail]}" to "{head}"')
        yield " ".join(map(str, map(int, row.tolist()))) + "\n"
    if problem.coordinates is not None:
        yield "DISPLAY_DATA_SECTION\n"
        yield from _point_lines(problem.coordinates[:, :2].tolist())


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
