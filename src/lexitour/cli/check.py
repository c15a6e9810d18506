"""`lexitour check`."""

import json
from typing import Annotated

import typer

from lexitour.cli import terminal
from lexitour.cli.exits import ExitCode
from lexitour.cli.options import JsonFlag, ProblemFile, RuleOptions, with_bundles
from lexitour.model.errors import LexitourError, naming


@with_bundles
def check(
    file: ProblemFile,
    plan_file: Annotated[
        str,
        typer.Argument(
            metavar="PLAN",
            help="A result as .json, .csv, .xlsx, .tour or .sol; - for standard input.",
        ),
    ],
    rules: RuleOptions,
    as_json: JsonFlag = False,
) -> None:
    """Recompute a plan's cost and other totals, and list the rules it breaks.

    Give the rule options that the plan was made with.

    Exit codes: 0 the plan is valid, 1 it breaks a rule, 2 bad input.
    """
    from lexitour.formats import read_plan
    from lexitour.formats.reading import STANDARD_INPUT, source_name
    from lexitour.model.check import check as check_plan
    from lexitour.report.answer import has_totals, unchecked_text, verdict_lines
    from lexitour.report.layout import Line

    if file == plan_file == STANDARD_INPUT:
        raise LexitourError("only one of FILE and PLAN can be standard input")
    problem = rules.read(file)
    plan = read_plan(plan_file, problem)
    with naming(source_name(plan_file)):
        verdict = check_plan(problem, plan)
    unchecked = unchecked_text(plan)
    if as_json:
        document: dict[str, object] = {
            "ok": verdict.ok,
            "cost": verdict.cost,
            "violations": verdict.violations,
        }
        if has_totals(problem):
            document |= {"value": verdict.value, "totals": dict(verdict.totals)}
        terminal.answer_document(json.dumps(document))
        if unchecked:
            terminal.note(unchecked)
    else:
        terminal.answer_lines(
            [*verdict_lines(problem, verdict), *[Line(unchecked)] * bool(unchecked)]
        )
    raise typer.Exit(ExitCode.OK if verdict.ok else ExitCode.BROKEN_RULE)
