"""The one error raised for bad input."""

import contextlib
from collections.abc import Iterator


class LexitourError(ValueError):
    """Bad input. The message says where, what, and what would be right."""


@contextlib.contextmanager
def naming(place: str) -> Iterator[None]:
    """Put the place before the message of any error for bad input."""
    try:
        yield
    except LexitourError as error:
        raise LexitourError(f"{place}: {error}") from None
