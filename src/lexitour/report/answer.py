"""A result or a verdict as text: the legs first, so that the summary stays on the screen."""

from collections.abc import Iterable, Mapping, Sequence

from lexitour.model.check import Verdict
from lexitour.model.labels import Label
from lexitour.model.problem import Problem
from lexitour.model.result import Plan, Result, Tour
from lexitour.model.wording import counted
from lexitour.report.figures import gap_text, seconds_text
from lexitour.report.itinerary import PASSED, groups_by_city, itinerary
from lexitour.report.layout import Column, Fact, Line, facts, printable, table
from lexitour.report.measures import Measure, budget_text, measures_of, totals_of, totals_text
from lexitour.report.wording import conclusion, has_modes, problem_summary, route_text

_STATUS_STYLES = {"optimal": "bold green", "infeasible": "bold red"}
_ROW_STYLES = {"leg": "", "extra": "dim", "total": "bold", "budget": ""}


def answer_lines(problem: Problem, result: Result, *, unicode: bool = True) -> list[Line]:
    lines = [Line(printable(problem_summary(problem))), Line()]
    groups = groups_by_city(problem)
    for number, tour in enumerate(result.tours, 1):
        if len(result.tours) > 1:
            totals = totals_text(problem, totals_of(tour))
            lines.append(Line(printable(f"Salesman {number}, {totals}"), "bold"))
        lines += [*_tour_lines(problem, tour, groups, unicode), Line()]
    if any(leg.via for tour in result.tours for leg in tour.legs):
        lines += [Line(PASSED, "dim"), Line()]
    if result.alternatives:
        lines += [*_alternative_lines(problem, result.alternatives, unicode), Line()]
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
    if verdict.totals and (len(verdict.totals) > 1 or problem.budgets):
        lines += [Line(), *facts(_total_facts(problem, verdict.totals, ()))]
    return lines


def has_totals(problem: Problem) -> bool:
    """Whether more counts than the legs' costs."""
    amounts = problem._shape.amounts
    cost = amounts["cost"]
    return len(amounts) > 1 or cost.on_cities is not None or cost.on_changes is not None


def status_style(status: str) -> str:
    return _STATUS_STYLES.get(status, "bold yellow")


def _tour_lines(
    problem: Problem, tour: Tour, groups: Mapping[Label, str], unicode: bool
) -> list[Line]:
    if not tour.legs:
        return [Line(f"Stay in {printable(tour.cities[0])}: a tour of one city has no legs.")]
    rows, figures, _ = itinerary(problem, tour, groups)
    columns = [
        Column("Leg", [row.number for row in rows], numeric=True),
        Column("From", [row.origin for row in rows]),
        Column("To", [row.destination for row in rows]),
    ]
    if problem.groups:
        columns.append(Column("In group", [row.group for row in rows]))
    if has_modes(problem):
        columns.append(Column("Mode", ["" if row.mode is None else str(row.mode) for row in rows]))
    columns += [Column(heading, cells, numeric=True) for heading, cells in figures]
    heading, rule, *body = table(columns, unicode=unicode)
    lines = [heading, rule]
    for row, line in zip(rows, body, strict=True):
        lines += [rule] * (row.kind == "total") + [Line(line.text, _ROW_STYLES[row.kind])]
    return lines


def _alternative_lines(problem: Problem, plans: Sequence[Plan], unicode: bool) -> list[Line]:
    arrow = " \N{RIGHTWARDS ARROW} " if unicode else " -> "
    tours = [tour for plan in plans for tour in plan.tours]

    def beside_first_tours(title: str, texts: Iterable[str]) -> Column:
        blanks = [""] * (len(plans[0].tours) - 1)
        return Column(title, [cell for text in texts for cell in (text, *blanks)], numeric=True)

    columns = [beside_first_tours("Rank", map(str, range(2, len(plans) + 2)))]
    for measure in measures_of(problem, totals_of(plans[0])):
        cells = measure.column([totals_of(plan)[measure.name] for plan in plans])
        columns.append(beside_first_tours(measure.heading, cells))
    columns.append(Column("Route", [route_text(tour, arrow) for tour in tours]))
    if has_modes(problem):
        columns.append(Column("Modes", [_modes(tour) for tour in tours]))
    return [Line("Alternatives", "bold"), *table(columns, unicode=unicode)]


def _summary(problem: Problem, result: Result) -> list[Fact]:
    """The bound and the gap stand under the value, of which they speak."""
    totals = _total_facts(problem, totals_of(result), result.tours)
    summary: list[Fact] = [("Status", result.status, status_style(result.status))]
    summary += [(title, text, "bold") for title, text, _ in totals[:1]]
    if result.bound is not None:
        summary.append(("Bound", Measure.of(problem, result.objective).text(result.bound), ""))
    if result.gap is not None:
        summary.append(("Gap", gap_text(result.gap), ""))
    clock = "Search" if has_totals(problem) else "Time"  # which may be a quantity
    return [*summary, *totals[1:], (clock, f"{seconds_text(result.seconds)} ({result.method})", "")]


def _total_facts(
    problem: Problem, totals: Mapping[str, float], tours: Sequence[Tour]
) -> list[Fact]:
    def text(measure: Measure) -> str:
        budget = budget_text(problem, measure, tours)
        return measure.text(totals[measure.name]) + (budget and f" ({budget})")

    return [(measure.title, text(measure), "") for measure in measures_of(problem, totals)]


def _modes(tour: Tour) -> str:
    return ", ".join("+".join(str(step.mode) for step in leg.via or (leg,)) for leg in tour.legs)
