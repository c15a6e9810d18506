"""`lexitour tradeoff`."""

import dataclasses
from typing import TYPE_CHECKING, Annotated, ClassVar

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
    from lexitour.model.front import Front
    from lexitour.model.problem import Problem


@dataclasses.dataclass(frozen=True)
class FrontOptions(SearchOptions):
    """The search options of `solve`, as far as they apply to a whole front."""

    target: Annotated[float | None, option("VALUE", "Go no further than this value.")] = None
    best: ClassVar[int] = 1  # type: ignore[misc]  # which takes it out of the fields


@with_bundles
def tradeoff(
    file: ProblemFile,
    against: Annotated[str, option("NAME", "The quantity to set against the value, such as time.")],
    points: Annotated[int | None, option("N", "Only so many plans, well spread.")] = None,
    *,
    rules: RuleOptions,
    search: FrontOptions,
    initial: Annotated[str | None, option("FILE", "A result to start the searches from.")] = None,
    as_json: JsonFlag = False,
    outputs: Annotated[
        list[str] | None,
        option("FILE", "Also save as .html, .svg, .png, .csv or .json.", "--output", "-o"),
    ] = None,
    scheduler: SchedulerOption = None,
    quiet: QuietFlag = False,
) -> None:
    """Show what it costs to have less of a quantity.

    Lists the plans that no other betters in both the value and that quantity. The time limit
    covers them all. Ctrl-C or SIGTERM prints and saves the plans so far.

    Exit codes: 0 a plan was found, 2 bad input, 3 proven infeasible, 4 neither a plan nor a
    proof, 130 Ctrl-C, 143 SIGTERM.
    """
    from lexitour import formats, trade_offs
    from lexitour.cli.progress import compile_note, showing_progress
    from lexitour.formats.outputs import require_front_path
    from lexitour.model.assumptions import note_assumptions

    if quiet:
        terminal.silence_notes()
    problem = rules.read(file, with_quantities=[against])
    for output in outputs or ():
        rules.require_other_file(output, file)
        require_front_path(output)
    keywords = search.keywords()
    keywords.update(points=points, client=scheduler)
    if initial is not None:
        keywords["initial"] = formats.read_plan(initial, problem)
    note_assumptions(problem)
    with finishing():
        with compile_note(), showing_progress(problem) as show:
            on_progress = None if quiet else show
            front = trade_offs.tradeoff(problem, against, on_progress=on_progress, **keywords)
        failures = save_all(front, problem, outputs or ())
        _show(problem, front, as_json)
    if failures:
        raise LexitourError("; ".join(failures))
    raise typer.Exit(exit_code(front.status, front.stopped_by))


def _show(problem: "Problem", front: "Front", as_json: bool) -> None:
    from lexitour.formats.json_result import results_text
    from lexitour.report.front import front_conclusion, front_lines

    if not as_json:
        terminal.answer_lines(front_lines(problem, front, unicode=terminal.has_unicode()))
        return
    terminal.answer_document(results_text(front))
    if not (front and front.is_complete):  # which a list of documents cannot say
        terminal.note(" ".join(front_conclusion(problem, front)))
