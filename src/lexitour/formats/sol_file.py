"""CVRPLIB's solution files: `Route #1: 21 31 19`, and `Cost 784`.

The depot is node 1 and is not listed, and customer c is node c + 1.
"""

import re
from collections.abc import Sequence
from typing import Any

from lexitour.model.check import check
from lexitour.model.errors import LexitourError
from lexitour.model.labels import Label
from lexitour.model.problem import Problem
from lexitour.model.result import Result
from lexitour.model.stop_rows import positions_in
from lexitour.model.wording import shown

_ROUTE = re.compile(r"^[^\S\n]*route[^\S\n]*#?[^\S\n]*\d+[^\S\n]*:(.*)", re.I | re.M)
_COST = re.compile(r"cost\b\s*[:=]?\s*(.*)", re.I)
_NUMBER = re.compile(r"-?\d{1,30}(?:\.(\d*))?(?:e([-+]?\d{1,2}))?", re.I | re.A)
_INSTEAD = "write .json instead"


def has_routes(text: str) -> bool:
    return _ROUTE.search(text) is not None


def parse_routes(text: str, source: str, problem: Problem) -> dict[str, Any]:
    """The plan, with its cost unless that is the true one, rounded."""
    try:
        nodes = _nodes(problem)
    except LexitourError as error:
        raise LexitourError(f"{source}: {error}") from None
    tours, stated = [], None
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        where = f"{source}, line {number}"
        if route := _ROUTE.match(line):
            customers = [_customer(word, nodes, where) for word in route[1].split()]
            tours += [[nodes[0], *customers]] * bool(customers)
        elif line.lower().startswith("route "):
            raise LexitourError(f'{where}: expected a route such as "Route #1: 4 2 7"')
        elif (cost := _COST.match(line)) and not (stated := _NUMBER.fullmatch(cost[1])):
            raise LexitourError(f"{where}: cost {shown(cost[1])} is not a number")
    if stated is None:
        return {"tours": tours}
    true_cost, last_digit = check(problem, tours).cost, 10.0 ** -len(stated[1] or "")
    last_digit *= 10.0 ** int(stated[2] or 0)
    is_rounded = true_cost is not None and abs(true_cost - float(stated[0])) <= last_digit / 2
    return {"tours": tours} | ({} if is_rounded else {"cost": float(stated[0])})


def require_expressible(problem: Problem) -> None:
    """Refuse a problem whose plans the file cannot hold."""
    try:
        _nodes(problem)
    except LexitourError as error:
        raise LexitourError(f"{error}; {_INSTEAD}") from None
    if problem._costs.mode_count > 1:
        raise LexitourError(f"a .sol file cannot say which mode or departure is taken; {_INSTEAD}")


def routes_text(problem: Problem, result: Result) -> str:
    require_expressible(problem)
    if not result.tours or not result.tours[0].legs:
        raise LexitourError(f"the result has no route; {_INSTEAD}")
    cities, lines = problem._network.cities, []
    numbers = {at: number for number, at in enumerate(cities.find(_nodes(problem)))}
    for number, tour in enumerate(result.tours, 1):
        customers = (str(numbers[at]) for at in positions_in(cities, tour.cities[1:]))
        lines.append(f"Route #{number}: {' '.join(customers)}\n")
    return "".join([*lines, f"Cost {result.cost}\n"])


def _nodes(problem: Problem) -> Sequence[Label]:
    """By their ids, or where they have other labels, as the problem lists them."""
    ids, homes = range(1, len(problem.cities) + 1), problem._shape.homes
    nodes = ids if set(problem.cities) == set(ids) else problem.cities
    if not problem.closed:
        raise LexitourError("a .sol file cannot hold an open path (closed, end)")
    if [problem.cities[home] for home in homes] != [nodes[0]]:
        cause = "several bases" if len(homes) > 1 else "another start" if homes else "no start"
        first = f"the first city, {shown(nodes[0])}"
        raise LexitourError(f"a .sol file's routes all leave {first}, but the problem has {cause}")
    return nodes


def _customer(word: str, nodes: Sequence[Label], where: str) -> Label:
    if not (re.fullmatch("[0-9]{1,15}", word) and 0 < int(word) < len(nodes)):
        known = f"they are numbered from 1 to {len(nodes) - 1}, without the depot"
        raise LexitourError(f"{where}: {shown(word)} is no customer; {known}")
    return nodes[int(word)]
