"""What the exit codes mean."""

from enum import IntEnum


class ExitCode(IntEnum):
    OK = 0
    BROKEN_RULE = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    UNKNOWN = 4
    INTERRUPTED = 130
    TERMINATED = 143


def exit_code(status: str, stopped_by: str) -> ExitCode:
    """Of a search that ended so."""
    if stopped_by == "interrupt":
        return ExitCode.INTERRUPTED
    return {"infeasible": ExitCode.INFEASIBLE, "unknown": ExitCode.UNKNOWN}.get(status, ExitCode.OK)
