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
