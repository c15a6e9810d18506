"""`lexitour batch`."""

import contextlib
import glob
import os
import sys
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from lexitour.cli import terminal
from lexitour.cli.exits import ExitCode
from lexitour.cli.options import (
    QuietFlag,
    RuleOptions,
    SchedulerOption,
    SearchOptions,
    option,
    with_bundles,
)
from lexitour.core.termination import finishing
from lexitour.model.errors import LexitourError

if TYPE_CHECKING:
    from lexitour.parallel.batch.entry import Entry

_SOME_FAILED = 1


@with_bundles
def batch(
    files: Annotated[
        list[str],
        typer.Argument(metavar="FILE...", help="The problems' files, or patterns such as *.gtsp."),
    ],
    output: Annotated[
        str, option("DIR", "The folder for the results and summary.csv.", "--output", "-o")
    ],
    rules: RuleOptions,
    search: SearchOptions,
    workers: Annotated[
        int | None, option("N", "Local processes to use; enough to fill the cores by default.")
    ] = None,
    scheduler: SchedulerOption = None,
    quiet: QuietFlag = False,
) -> None:
    """Solve many problems, several at a time.

    Each result is saved as DIR/<stem>.json. Run again, it keeps what was finished and does the
    rest. The options apply to each problem, and each has one thread by default.

    Exit codes: 0 all were solved as far as the options ask, 1 some file failed, 2 bad usage,
    130 Ctrl-C, 143 SIGTERM.
    """
    from lexitour.parallel.batch.folder import SUMMARY
    from lexitour.parallel.batch.running import Batch, entries_of
    from lexitour.parallel.batch.summary import summary_lines
    from lexitour.settings import settings_of

    if quiet:
        terminal.silence_notes()
    threads = 1 if search.threads is None else search.threads
    settings = settings_of(**search.keywords() | {"threads": threads})
    rules.changes()  # a slip in an option is one error, not one per file
    rules.require_other_file(os.path.join(output, SUMMARY), "")
    entries = entries_of(path for file in files for path in _expanded(file))
    with finishing(), _showing_progress(len(entries), quiet) as advance:

        def on_entry(entry: "Entry") -> None:
            if isinstance(entry.outcome, LexitourError):
                terminal.complain(str(entry.outcome))
            advance(entry)

        work = Batch(entries, settings, output, rules.read, on_entry)
        work.run(workers, scheduler)
    terminal.answer_lines(summary_lines(entries, unicode=terminal.has_unicode()))
    if work.is_interrupted:
        raise typer.Exit(ExitCode.INTERRUPTED)
    if any(isinstance(entry.outcome, LexitourError) for entry in entries):
        raise typer.Exit(_SOME_FAILED)


def _expanded(file: str) -> list[str]:
    """Shells on Windows leave * and ? to the program. Brackets are part of a name there."""
    if os.path.lexists(file):
        return [file]
    return sorted(glob.glob(file.replace("[", "[[]"), recursive=True)) or [file]


@contextlib.contextmanager
def _showing_progress(total: int, quiet: bool) -> Iterator[Callable[["Entry"], None]]:
    """A bar on a terminal, and a line per problem in a log."""
    from lexitour.parallel.batch.summary import status_of

    if quiet or not terminal.is_terminal(sys.stderr):
        counts = iter(range(1, total + 1))

        def tell(entry: "Entry") -> None:
            count = next(counts)
            if not (quiet or entry.is_kept):
                terminal.tell(f"{count}/{total}   {entry.label}: {status_of(entry)}")

        yield tell
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("[dim]Ctrl-C stops and keeps what is done[/]"),
    )
    console = Console(stderr=True)
    with progress.Progress(*columns, console=console, transient=True, refresh_per_second=4) as bar:
        task = bar.add_task("", total=total)
        yield lambda _: bar.advance(task)
