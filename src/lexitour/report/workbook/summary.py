"""The first sheet: what is proven, each tour's totals against the budgets, and the rules."""

from collections.abc import Iterator, Sequence

from lexitour.model.problem import Problem
from lexitour.model.result import Result, Tour
from lexitour.report.layout import printable
from lexitour.report.measures import (
    MINUTES,
    Measure,
    budget_text,
    budgets_of,
    measures_of,
    totals_of,
)
from lexitour.report.team import is_team, span_of, stop_count
from lexitour.report.timeline import share_of
from lexitour.report.wording import Goal, conclusion, rules_in_words, title_of
from lexitour.report.workbook.cells import Cell, CellColumn, amount_cells, label_cell, moment_cell
from lexitour.report.workbook.sheets import Sheet

_HOW_TO_CHECK = (
    "To try another order, move a stop's whole row, save, and give this file to lexitour check."
)


def write_summary(sheet: Sheet, problem: Problem, result: Result) -> None:
    goal, totals = Goal.of(problem), totals_of(result)

    def add_amount(title: str, measure: Measure, amount: float | None, remark: str = "") -> None:
        if amount is not None:
            sheet.add_fact(measure.heading_for(title), amount_cells(measure, [amount])[0], remark)

    sheet.add_line(title_of(problem), "title")
    sheet.add_line(printable(" ".join(conclusion(problem, result))))
    sheet.add_line()
    sheet.add_fact("Status", Cell(result.status))
    if goal.balances:
        add_amount(goal.title, goal.measure, result.value)
    for measure in measures_of(problem, totals):
        remarks = [measure.text(totals[measure.name])] * (measure.unit == MINUTES)
        remarks += filter(None, [budget_text(problem, measure, result.tours)])
        add_amount(measure.title, measure, totals[measure.name], "; ".join(remarks))
    add_amount(goal.bound.capitalize(), goal.measure, result.bound)
    if result.gap is not None:
        sheet.add_fact("Gap", Cell(result.gap, "0.00%", 8))
    sheet.add_fact("Search (s)", Cell(result.seconds, "0.0", 8), result.method)
    if result.tours:
        sheet.add_line()
        sheet.add_table(list(_tours(problem, result.tours)))
        sheet.add_line(_HOW_TO_CHECK, "label")
    sheet.add_line()
    sheet.add_line("The rules", "section")
    for rule in rules_in_words(problem):
        sheet.add_line(printable(rule))


def _tours(problem: Problem, tours: Sequence[Tour]) -> Iterator[CellColumn]:
    yield CellColumn("Sheet", [Cell(f"Tour {number}") for number in range(1, len(tours) + 1)])
    first = [label_cell(tour.cities[0]) for tour in tours]
    yield CellColumn("Base" if is_team(problem) else "First city", first)
    yield CellColumn("Stops", [Cell(stop_count(problem, tour)) for tour in tours])
    if tours[0].schedule:
        spans = [span_of(problem, tour) for tour in tours]
        for at, heading in enumerate(("Begins", "Ends")):
            yield CellColumn(heading, [moment_cell(problem, *span[at]) for span in spans])
    for measure in measures_of(problem, totals_of(tours[0])):
        amounts = [totals_of(tour)[measure.name] for tour in tours]
        yield CellColumn(measure.heading, amount_cells(measure, amounts))
        if (limit := budgets_of(problem).get(measure.name)) is not None:
            limits = amount_cells(measure, [limit] * len(tours))
            yield CellColumn(measure.heading_for(f"{measure.title} budget"), limits)
            shares = [Cell(share_of(amount, limit), "0%", 4) for amount in amounts]
            yield CellColumn(f"{measure.title} budget used", shares)
