"""One problem of a batch, solved in another process."""

from collections.abc import Callable
from typing import Any, NamedTuple

from lexitour.model.errors import LexitourError
from lexitour.model.problem import Problem
from lexitour.model.result import Result
from lexitour.parallel.cluster.messages import opened, sealed
from lexitour.solving import solve

Outcome = Result | LexitourError | None
"""None where the batch was stopped before the problem's turn."""


class Job(NamedTuple):
    problem: Problem
    keywords: dict[str, Any]


def carry_out(message: bytes, is_halted: Callable[[], bool]) -> bytes:
    """From a sealed job to its sealed outcome. Whatever goes wrong, it goes wrong alone."""
    outcome: Outcome = None
    try:
        if not is_halted():
            problem, keywords = opened(message)
            outcome = solve(problem, on_progress=lambda _: is_halted(), **keywords)
    except Exception as error:
        outcome = failure(error)
    return sealed(outcome)


def failure(error: BaseException) -> LexitourError:
    if isinstance(error, LexitourError):
        return error
    if isinstance(error, MemoryError):
        return LexitourError("there is not enough memory for this problem")
    return LexitourError(f"{type(error).__name__}: {error}")
