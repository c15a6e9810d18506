"""A result or a verdict as text: the legs first, so that the summary stays on the screen."""

import itertools
from collections.abc import Iterable, Sequence

from lexitour.model.check import Verdict
from lexitour.model.problem import Problem
from lexitour.model.result import Plan, Result, Tour
from lexitour.model.wording import counted
from lexitour.report.figures import aligned_costs, cost_text, gap_text, seconds_text
from lexitour.report.layout import Column, Line, printable, table
from lexitour.report.wording import conclusion, has_modes, problem_summary

_STATUS_STYLES = {"optimal": "bold green", "infeasible": "bold red"}


def answer_lines(problem: Problem, result: Result, *, unicode: bool = True) -> list[Line]:
    lines = [Line(printable(problem_summary(problem))), Line()]
    for number, tour in enumerate(result.tours, 1):
        if len(result.tours) > 1:
            lines.append(Line(f"Salesman {number}, cost {cost_text(tour.cost)}", "bold"))
        lines += [*_tour_lines(problem, tour, unicode), Line()]
    if result.alternatives:
        lines += [*_alternative_lines(problem, result.alternatives, unicode), Line()]
    lines += [*_summary_lines(result), Line()]
    return lines + [Line(printable(sentence)) for sentence in conclusion(result)]


def verdict_lines(verdict: Verdict) -> list[Line]:
    if verdict.ok:
        return [Line(f"The plan is valid and costs {cost_text(verdict.cost)}.", "bold green")]
    lines = [Line(f"The plan has {counted(len(verdict.violations), 'fault')}:", "bold red")]
    lines += [Line(f"  - {printable(violation)}") for violation in verdict.violations]
    if verdict.cost is not None:
        lines.append(Line(f"Its legs cost {cost_text(verdict.cost)}."))
    return lines


def _tour_lines(problem: Problem, tour: Tour, unicode: bool) -> list[Line]:
    legs = tour.legs
    if not legs:
        return [Line(f"Stay in {printable(tour.cities[0])}: a tour of one city has no legs.")]
    columns = [
        Column("Leg", [str(number) for number in range(1, len(legs) + 1)], numeric=True),
        Column("From", [str(leg.origin) for leg in legs]),
        Column("To", [str(leg.destination) for leg in legs]),
    ]
    if problem.groups:
        group_of = {city: str(name) for name, cities in problem.groups.items() for city in cities}
        columns.append(Column("In group", [group_of.get(leg.destination, "") for leg in legs]))
    if has_modes(problem):
        columns.append(Column("Mode", [str(leg.mode) for leg in legs]))
    costs = [leg.cost for leg in legs]
    columns += [_cost_column("Cost", costs), _cost_column("Total", [*itertools.accumulate(costs)])]
    return table(columns, unicode=unicode)


def _alternative_lines(problem: Problem, plans: Sequence[Plan], unicode: bool) -> list[Line]:
    arrow = " \N{RIGHTWARDS ARROW} " if unicode else " -> "
    tours = [tour for plan in plans for tour in plan.tours]

    def beside_first_tours(title: str, texts: Iterable[str]) -> Column:
        blanks = [""] * (len(plans[0].tours) - 1)
        return Column(title, [cell for text in texts for cell in (text, *blanks)], numeric=True)

    columns = [
        beside_first_tours("Rank", map(str, range(2, len(plans) + 2))),
        beside_first_tours("Cost", aligned_costs(plan.cost for plan in plans)),
        Column("Route", [_route(tour, arrow) for tour in tours]),
    ]
    if has_modes(problem):
        columns.append(Column("Modes", [_modes(tour) for tour in tours]))
    return [Line("Alternatives", "bold"), *table(columns, unicode=unicode)]


def _summary_lines(result: Result) -> list[Line]:
    lines = [Line(f"Status  {result.status}", _STATUS_STYLES.get(result.status, "bold yellow"))]
    if result.cost is not None:
        lines.append(Line(f"Cost    {cost_text(result.cost)}", "bold"))
    if result.bound is not None:
        lines.append(Line(f"Bound   {cost_text(result.bound)}"))
    if result.gap is not None:
        lines.append(Line(f"Gap     {gap_text(result.gap)}"))
    return [*lines, Line(f"Time    {seconds_text(result.seconds)} ({result.method})")]


def _cost_column(title: str, costs: Sequence[float]) -> Column:
    return Column(title, aligned_costs(costs), numeric=True)


def _route(tour: Tour, arrow: str) -> str:
    return arrow.join(map(str, [tour.cities[0], *(leg.destination for leg in tour.legs)]))


def _modes(tour: Tour) -> str:
    return ", ".join(str(leg.mode) for leg in tour.legs)
