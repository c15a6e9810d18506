"""A trade-off as CSV: a row for each plan."""

import csv
import io

from lexitour.formats.tables.names import guarded
from lexitour.model.front import Front, largest_amount
from lexitour.model.problem import Problem
from lexitour.model.result import Tour

_FIXED = ("plan", "status", "value", "bound", "route", "modes")


def front_text(front: Front, problem: Problem | None) -> str:
    """Marked as UTF-8 for Excel. Amounts are plain numbers, with any unit in the heading."""
    names = list(front[0].totals if front else problem._shape.amounts if problem else ())
    units = problem.units if problem else {}

    def heading(name: str, before: str = "") -> str:
        text = f"{before}{name} ({units[name]})" if units.get(name) else before + name
        return guarded("quantity " * (text in _FIXED) + text)

    has_team = any(len(result.tours) > 1 for result in front)
    largest = [heading(front.against, "largest tour's ")] * has_team
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow([*_FIXED[:4], *map(heading, names), *largest, *_FIXED[4:]])
    for number, result in enumerate(front, 1):
        amounts = [result.totals[name] for name in names]
        amounts += [largest_amount(result, front.against)] * has_team
        ways = (guarded(" | ".join(map(part, result.tours))) for part in (_route, _modes))
        writer.writerow([number, result.status, result.value, result.bound, *amounts, *ways])
    return "\ufeff" + text.getvalue()


def _route(tour: Tour) -> str:
    return " > ".join(map(str, [tour.cities[0], *(leg.destination for leg in tour.legs)]))


def _modes(tour: Tour) -> str:
    return " > ".join(str(leg.mode) for leg in tour.legs)
