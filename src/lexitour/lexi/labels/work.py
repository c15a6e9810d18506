"""Work is counted in about seconds, never timed, so that one seed gives one result."""

from collections.abc import Generator
from typing import TypeVar

T = TypeVar("T")

Steps = Generator[float, None, T]
"""A computation that pauses every few milliseconds, and yields the work done since it last did."""
