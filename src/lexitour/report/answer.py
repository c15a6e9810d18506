"""A result or a verdict as text: the legs first, so that the summary stays on the screen."""

from collections.abc import Mapping, Sequence

from lexitour.model.check import Verdict
from lexitour.model.labels import Label
from lexitour.model.problem import Problem
from lexitour.model.result import Plan, Result, Tour
from lexitour.model.stop_rows import groups_by_city
from lexitour.model.wording import counted, in_a_row
from lexitour.report.figures import gap_text, seconds_text
from lexitour.report.itinerary import PASSED, itinerary
from lexitour.report.layout import Column, Fact, Line, facts, printable, table
from lexitour.report.measures import Measure, budget_text, measures_of, totals_of
from lexitour.report.team import is_team, team_columns, tour_title
from lexitour.report.wording import Goal, conclusion, has_modes, problem_summary, route_text

_STATUS_STYLES = {"optimal": "bold green", "infeasible": "bold red"}
_ROW_STYLES = {"leg": "", "extra": "dim", "total": "bold", "budget": ""}


def answer_lines(problem: Problem, result: Result, *, unicode: bool = True) -> list[Line]:
    lines = [Line(printable(problem_summary(problem))), Line()]
    groups = groups_by_city(problem)
    for number, tour in enumerate(result.tours, 1):
        if is_team(problem):
            lines.append(Line(printable(tour_title(problem, number, tour)), "bold"))
        lines += [*_tour_lines(problem, tour, groups, unicode), Line()]
    if any(leg.via for tour in result.tours for leg in tour.legs):
        lines += [Line(PASSED, "dim"), Line()]
    if result.alternatives:
        lines += [*_alternative_lines(problem, result.alternatives, unicode), Line()]
    if len(result.tours) > 1 and (problem.bases or has_totals(problem)):
        lines += [*table(team_columns(problem, result.tours), unicode=unicode), Line()]
    lines += [*facts(_summary(problem, result)), Line()]
    return lines + [Line(printable(sentence)) for sentence in conclusion(problem, result)]


def verdict_lines(problem: Problem, verdict: Verdict) -> list[Line]:
    cost = printable(Measure.of(problem, "cost").text(verdict.cost))
    if verdict.ok:
        lines = [Line(f"The plan is valid and costs {cost}.", "bold green")]
    else:
        lines = [Line(f"The plan has {counted(len(verdict.violations), 'fault')}:", "bold red")]
        lines += [Line(f"  - {printable(violation)}") for violation in verdict.violations]
        if verdict.cost is not None:
            lines.append(Line(f"{'It costs' if has_totals(problem) else 'Its legs cost'} {cost}."))
    if verdict.totals and (len(verdict.totals) > 1 or problem.budgets or problem._shape.balance):
        lines += [Line(), *facts(_total_facts(problem, verdict.value, verdict.totals, ()))]
    return lines


def unchecked_text(plan: object) -> str:
    """What a result document claims beyond its plan, or nothing."""
    document = plan if isinstance(plan, Mapping) else {}
    claims = [
        name
        for name in ("status", "bound", "alternatives")
        if document.get(name, []) not in (None, [])
    ]
    if not claims:
        return ""
    verb = "was" if claims in (["status"], ["bound"]) else "were"
    return f"Its {in_a_row(claims, 'claim')} {verb} not checked: that takes a search."


def has_totals(problem: Problem) -> bool:
    """Whether more counts than the legs' costs."""
    amounts = problem._shape.amounts
    cost = amounts["cost"]
    has_more = len(amounts) > 1 or cost.on_cities is not None or cost.on_changes is not None
    return has_more or problem._shape.balance


def status_style(status: str) -> str:
    return _STATUS_STYLES.get(status, "bold yellow")


def _tour_lines(
    problem: Problem, tour: Tour, groups: Mapping[Label, Label], unicode: bool
) -> list[Line]:
    if not tour.legs:
        return [Line(f"Stay in {printable(tour.cities[0])}: a tour of one city has no legs.")]
    found = itinerary(problem, tour, groups)
    heading, rule, *body = table(found.columns, unicode=unicode)
    lines = [heading, rule]
    for row, line in zip(found.rows, body, strict=True):
        lines += [rule] * (row.kind == "total") + [Line(line.text, _ROW_STYLES[row.kind])]
    return lines


def plan_figures(problem: Problem, plans: Sequence[Plan | Result]) -> list[Column]:
    """A row for each plan, and the value first."""
    goal, columns = Goal.of(problem), []
    if goal.balances:
        values = goal.measure.column([plan.value for plan in plans], tell_apart=True)
        columns.append(Column(goal.measure.heading_for(goal.title), values, numeric=True))
    for measure in measures_of(problem, totals_of(plans[0])):
        cells = measure.column([totals_of(plan)[measure.name] for plan in plans], not columns)
        columns.append(Column(measure.heading, cells, numeric=True))
    return columns


def _alternative_lines(problem: Problem, plans: Sequence[Plan], unicode: bool) -> list[Line]:
    arrow = " \N{RIGHTWARDS ARROW} " if unicode else " -> "
    tours = [tour for plan in plans for tour in plan.tours]

    def beside_first_tours(column: Column) -> Column:
        pairs = zip(column.cells, plans, strict=True)
        cells = [cell for text, plan in pairs for cell in (text, *[""] * (len(plan.tours) - 1))]
        return column._replace(cells=cells)

    ranks = Column("Rank", [str(rank) for rank in range(2, len(plans) + 2)], numeric=True)
    columns = [*map(beside_first_tours, [ranks, *plan_figures(problem, plans)])]
    columns.append(Column("Route", [route_text(tour, arrow) for tour in tours]))
    if has_modes(problem):
        columns.append(Column("Modes", [_modes(tour) for tour in tours]))
    return [Line("Alternatives", "bold"), *table(columns, unicode=unicode)]


def _summary(problem: Problem, result: Result) -> list[Fact]:
    """The bound and the gap stand under the value, of which they speak."""
    totals = _total_facts(problem, result.value, totals_of(result), result.tours)
    summary: list[Fact] = [("Status", result.status, status_style(result.status))]
    summary += [(title, text, "bold") for title, text, _ in totals[:1]]
    if result.bound is not None:
        summary.append(("Bound", Goal.of(problem).bound_text(result), ""))
    if result.gap is not None:
        summary.append(("Gap", gap_text(result.gap), ""))
    clock = "Search" if has_totals(problem) else "Time"  # which may be a quantity
    return [*summary, *totals[1:], (clock, f"{seconds_text(result.seconds)} ({result.method})", "")]


def _total_facts(
    problem: Problem, value: float | None, totals: Mapping[str, float], tours: Sequence[Tour]
) -> list[Fact]:
    def text(measure: Measure) -> str:
        budget = budget_text(problem, measure, tours)
        return measure.text(totals[measure.name]) + (budget and f" ({budget})")

    sums = [(measure.title, text(measure), "") for measure in measures_of(problem, totals)]
    if not (sums and (goal := Goal.of(problem)).balances):
        return sums
    largest = f"{goal.measure.text(value)} (the largest tour's {goal.measure.name})"
    return [("Value", largest, ""), *sums]


def _modes(tour: Tour) -> str:
    return ", ".join("+".join(str(step.mode) for step in leg.via or (leg,)) for leg in tour.legs)
