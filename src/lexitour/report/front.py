"""A trade-off as a table, and in words that claim exactly what is proven of it."""

import collections

from lexitour.model.front import Front, largest_amount
from lexitour.model.problem import Problem
from lexitour.model.result import Result
from lexitour.model.wording import counted
from lexitour.report.answer import plan_figures, status_style
from lexitour.report.figures import gap_text, seconds_text
from lexitour.report.layout import Column, Fact, Line, facts, printable, table
from lexitour.report.measures import Measure
from lexitour.report.wording import (
    NONE_FOUND,
    Goal,
    has_modes,
    no_plan,
    problem_summary,
    why_it_stopped,
)

_MOST_MODES = 6


def front_lines(problem: Problem, front: Front, *, unicode: bool = True) -> list[Line]:
    lines = [Line(printable(problem_summary(problem))), Line()]
    if front:
        lines += [*table(front_columns(problem, front), unicode=unicode), Line()]
    summary: list[Fact] = [("Status", front.status, status_style(front.status))]
    if front:
        summary.append(("Front", extent(front), "bold"))
    summary.append(("Search", f"{seconds_text(front.seconds)} ({front.method})", ""))
    sentences = front_conclusion(problem, front)
    if front:
        sentences.append("For the legs of each plan, add --output FILE.html or --json.")
    return [*lines, *facts(summary), Line(), *(Line(printable(text)) for text in sentences)]


def front_columns(problem: Problem, front: Front) -> list[Column]:
    """A row for each plan: the pair first, then what else tells the plans apart."""
    value, *others = plan_figures(problem, front)
    against = Measure.of(problem, front.against)
    amounts = against.column([largest_amount(result, against.name) for result in front], True)
    columns = [
        Column("Plan", [str(number) for number in range(1, len(front) + 1)], numeric=True),
        value,
        Column(against_heading(problem, front), amounts, numeric=True),
        Column("Proven", [_proof(result) for result in front]),
        *(column for column in others if column.title != against.heading),
    ]
    visits = [len({city for tour in result.tours for city in tour.cities}) for result in front]
    if len(set(visits)) > 1:
        columns.append(Column("Cities", [*map(str, visits)], numeric=True))
    if has_modes(problem) and 1 < len(problem.modes) <= _MOST_MODES:
        columns.append(Column("Legs by mode", [_tally(problem, result) for result in front]))
    return columns


def against_heading(problem: Problem, front: Front) -> str:
    heading = Measure.of(problem, front.against).heading
    return heading if problem._shape.salesmen == 1 else f"{heading}, largest tour"


def extent(front: Front) -> str:
    """`12 plans, complete`."""
    state = "complete" if front.is_complete else "not proven complete"
    return f"{counted(len(front), 'plan')}, {state}"


def front_headline(problem: Problem, front: Front) -> str:
    outcome = extent(front) if front else "no tour obeys the rules"
    if front.status == "unknown":
        outcome = "no tour was found"
    return f"{Goal.of(problem).title} against {front.against}: {outcome}"


def front_conclusion(problem: Problem, front: Front) -> list[str]:
    if front.status == "infeasible":
        return no_plan(front.reason)
    stop = why_it_stopped(front.stopped_by, front.method, problem._shape.objective)
    if not front:
        return [NONE_FOUND, stop]
    goal, against = Goal.of(problem), Goal(Measure.of(problem, front.against))
    plan = "plan" if problem._shape.salesmen > 1 else "tour"
    second = "the largest tour's " * (plan == "plan") + front.against
    pair = f"{goal.measure.name} and {second}"
    if front.is_complete and len(front) == 1:
        none = goal.none_better(plan)
        return [f"Proven: there is no trade-off; {none}, and none {against.is_better}."]
    if front.is_complete:
        return [f"Proven: every {plan} is matched or bettered in both {pair} by one of these."]
    proven = sum(result.status == "optimal" for result in front)
    sentences = []
    if proven:
        which = "these" if proven == len(front) else 'those marked "yes"'
        either = f"{goal.measure.name} or {second} without being worse in the other"
        sentences.append(f"Proven: no {plan} betters any of {which} in {either}.")
    if proven < len(front):
        which = "the others" if proven else "these"
        sentences.append(f"Not proven: a {plan} that betters one of {which} may exist.")
    if front.stopped_by == "finished" and proven == len(front):
        stop = "Without --points, the search looks for all."
    return [*sentences, f"More {plan}s may lie between or beyond them.", stop]


def _proof(result: Result) -> str:
    """A gap of 0 without a proof: as good a value may be had with less of the other quantity."""
    if result.status == "optimal":
        return "yes"
    return "no" if not result.gap else f"no, gap {gap_text(result.gap)}"


def _tally(problem: Problem, result: Result) -> str:
    counts = collections.Counter(leg.mode for tour in result.tours for leg in tour.legs)
    return ", ".join(f"{mode}: {counts[mode]}" for mode in problem.modes if counts[mode])
