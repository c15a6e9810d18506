"""`lexitour convert`."""

from typing import Annotated

import typer

from lexitour.cli import terminal
from lexitour.cli.options import ProblemFile, QuietFlag, RuleOptions, with_bundles


@with_bundles
def convert(
    file: ProblemFile,
    output: Annotated[
        str,
        typer.Argument(metavar="OUT", help="The file to write: .json, .csv, .gtsp, .lp or .mps."),
    ],
    rules: RuleOptions,
    quiet: QuietFlag = False,
) -> None:
    """Write a problem in another format.

    .lp and .mps hold a complete 0-1 programme for any MIP solver. A rule that the format cannot
    hold is refused, never dropped.
    """
    from lexitour import formats

    if quiet:
        terminal.silence_notes()
    rules.require_other_file(output, file)
    formats.write(rules.read(file), output)
