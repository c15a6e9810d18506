"""Saving what a search found."""

import contextvars
import functools
import os
import signal
from collections.abc import Callable, Sequence
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from lexitour.cli import terminal
from lexitour.model.errors import LexitourError

if TYPE_CHECKING:
    from lexitour.model.front import Front
    from lexitour.model.problem import Problem
    from lexitour.model.result import Result


_source = contextvars.ContextVar("source", default="-")


def titled_by_its_file(command: Callable[..., None]) -> Callable[..., None]:
    """What the command saves for people is titled by its FILE, unless the problem has a name."""

    @functools.wraps(command)
    def run(**options: Any) -> None:
        token = _source.set(options["file"])
        try:
            command(**options)
        finally:
            _source.reset(token)

    return run


def save_all(found: "Result | Front", problem: "Problem", outputs: Sequence[str]) -> list[str]:
    """Write every file that can be written, and give the errors of the others.

    An impatient second Ctrl-C must not lose the plan that the first one asked for.
    """
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        return [failure for output in outputs if (failure := _save(found, problem, output))]
    finally:
        signal.signal(signal.SIGINT, handler)


def _save(found: "Result | Front", problem: "Problem", output: str) -> str | None:
    from lexitour import formats

    if found.status in ("infeasible", "unknown") and output.lower().endswith((".tour", ".sol")):
        terminal.note(f"{output} was not written, since there is no tour")
        return None
    try:
        formats.write(found, output, problem=problem, title=problem.name or _title())
    except LexitourError as error:
        return str(error)
    except Exception as error:  # whatever a library raises, the plan is still to be shown
        return f"{output}: cannot write it: {type(error).__name__}: {error}"
    return None


def _title() -> str | None:
    """None for standard input and other streams."""
    if not os.path.isfile(source := _source.get()) or source == "-":
        return None
    stem = PurePath(source.removesuffix(".gz")).stem
    return stem.encode(errors="backslashreplace").decode()
