"""Saving what a search found."""

import signal
from collections.abc import Sequence
from typing import TYPE_CHECKING

from lexitour.cli import terminal
from lexitour.model.errors import LexitourError

if TYPE_CHECKING:
    from lexitour.model.front import Front
    from lexitour.model.problem import Problem
    from lexitour.model.result import Result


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

    if found.status in ("infeasible", "unknown") and output.lower().endswith(".tour"):
        terminal.note(f"{output} was not written, since there is no tour")
        return None
    try:
        formats.write(found, output, problem=problem)
    except LexitourError as error:
        return str(error)
    return None
