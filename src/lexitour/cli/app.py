"""The commands, joined into one programme."""

import os
import shlex
from collections.abc import Sequence
from typing import Annotated

import typer

from lexitour.cli import terminal
from lexitour.cli.batch import batch
from lexitour.cli.check import check
from lexitour.cli.convert import convert
from lexitour.cli.exits import ExitCode
from lexitour.cli.explain import explain
from lexitour.cli.generate import generate
from lexitour.cli.options import with_pairs_split
from lexitour.cli.saving import titled_by_its_file
from lexitour.cli.solve import solve
from lexitour.cli.tradeoff import tradeoff
from lexitour.cli.warmup import warmup
from lexitour.core.termination import catching_termination, on_termination
from lexitour.model.errors import LexitourError
from lexitour.model.version import VERSION

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # plain help starts sooner, and usage errors quote the user as text
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
_searches = map(titled_by_its_file, (solve, tradeoff))
for command in (*_searches, batch, explain, check, generate, convert, warmup):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        terminal.answer(f"lexitour {VERSION}\n")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Find the cheapest tour through groups of cities by several modes, with a proof.

    Start with `lexitour solve FILE`, where FILE is a spreadsheet of legs (CSV or XLSX), a JSON
    problem or a TSPLIB file.
    """


def _require_command(arguments: Sequence[str]) -> None:
    if arguments and "." in arguments[0] and os.path.isfile(arguments[0]):
        raise LexitourError(f"a command comes first, as in: lexitour solve {shlex.join(arguments)}")


def run(arguments: Sequence[str]) -> int:
    """Run one command and give its exit code. Bad input is one message, not a traceback."""
    with catching_termination() as termination:
        code = _exit_code(arguments)
    return ExitCode.TERMINATED if termination.has_come and code == ExitCode.INTERRUPTED else code


def _interrupt() -> None:
    raise KeyboardInterrupt


def _exit_code(arguments: Sequence[str]) -> int:
    terminal.tolerate_any_encoding()
    try:
        _require_command(arguments)
        with on_termination(_interrupt), terminal.showing_notes():
            app(with_pairs_split(arguments), prog_name="lexitour")
    except SystemExit as finished:
        return int(finished.code or ExitCode.OK)
    except KeyboardInterrupt:
        return ExitCode.INTERRUPTED
    except LexitourError as error:
        terminal.complain(str(error))
        return ExitCode.BAD_INPUT
    except MemoryError:
        terminal.complain("there is not enough memory for this problem")
        return ExitCode.BAD_INPUT
    return ExitCode.OK
