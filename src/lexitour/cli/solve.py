"""`lexitour solve`."""

import os
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lexitour.cli import terminal
from lexitour.cli.exits import exit_code
from lexitour.cli.options import (
    JsonFlag,
    ProblemFile,
    QuietFlag,
    RuleOptions,
    SchedulerOption,
    SearchOptions,
    option,
    with_bundles,
)
from lexitour.cli.saving import save_all
from lexitour.core.termination import finishing
from lexitour.model.errors import LexitourError

if TYPE_CHECKING:
    from lexitour.model.problem import Problem
    from lexitour.model.result import Result


@with_bundles
def solve(
    file: ProblemFile,
    rules: RuleOptions,
    search: SearchOptions,
    initial: Annotated[
        str | None, option("FILE", "Start from this plan: .json, .xlsx, .csv, .tour or .sol.")
    ] = None,
    as_json: JsonFlag = False,
    outputs: Annotated[
        list[str] | None,
        option(
            "FILE",
            "Also save as .html, .xlsx, .csv, .json, .svg, .png, .geojson, .gpx, .tour or .sol. "
            "Repeatable.",
            "--output",
            "-o",
        ),
    ] = None,
    checkpoint: Annotated[
        str | None, option("FILE", "Save the run here, and resume from here if the file exists.")
    ] = None,
    scheduler: SchedulerOption = None,
    quiet: QuietFlag = False,
) -> None:
    """Find the cheapest tour, and prove it.

    Rule options override the file. Ctrl-C or SIGTERM prints and saves the best plan so far.

    Exit codes: 0 a plan was found, 2 bad input, 3 proven infeasible, 4 neither a plan nor a
    proof, 130 Ctrl-C, 143 SIGTERM.
    """
    from lexitour import formats
    from lexitour.model.assumptions import note_assumptions

    if quiet:
        terminal.silence_notes()
    problem = rules.read(file)
    for output in outputs or ():
        rules.require_other_file(output, file)
        formats.require_result_path(problem, output)
        if checkpoint and os.path.realpath(checkpoint) == os.path.realpath(output):
            raise LexitourError(f"{output}: this is the checkpoint; choose another output")
    keywords = search.keywords() | {"checkpoint": checkpoint, "client": scheduler}
    if initial is not None:
        keywords["initial"] = formats.read_plan(initial, problem)
    note_assumptions(problem)
    with finishing():
        result = _search(problem, keywords, quiet)
        failures = save_all(result, problem, outputs or ())
        _show(problem, result, as_json)
    if failures:
        raise LexitourError("; ".join(failures))
    raise typer.Exit(exit_code(result.status, result.stopped_by))


def _search(problem: "Problem", keywords: dict[str, Any], quiet: bool) -> "Result":
    from lexitour import solving
    from lexitour.cli.progress import compile_note, showing_progress

    with compile_note(), showing_progress(problem) as show:
        return solving.solve(problem, on_progress=None if quiet else show, **keywords)


def _show(problem: "Problem", result: "Result", as_json: bool) -> None:
    if as_json:
        from lexitour.formats.json_result import result_text

        terminal.answer_document(result_text(result))
    else:
        from lexitour.report.answer import answer_lines

        terminal.answer_lines(answer_lines(problem, result, unicode=terminal.has_unicode()))
