"""Standard output and standard error, whatever they are connected to."""

import contextlib
import io
import logging
import os
import sys
from collections.abc import Iterable, Iterator
from typing import TextIO

from lexitour.model.errors import LexitourError
from lexitour.report.layout import Line, printable

_log = logging.getLogger("lexitour")


def tolerate_any_encoding() -> None:
    """Escape the characters that a terminal lacks, instead of failing on them."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def has_unicode() -> bool:
    return (getattr(sys.stdout, "encoding", None) or "").lower().startswith("utf")


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty() and os.environ.get("TERM") != "dumb"


def answer(text: str) -> None:
    """Write to standard output. A reader that has left, such as `head`, is not an error."""
    try:
        _write(sys.stdout, text)
    except BrokenPipeError:
        pass
    except OSError as error:
        raise LexitourError(f"standard output: cannot write it: {error.strerror}") from None


def answer_document(text: str) -> None:
    """Write a file's text to standard output, as UTF-8 whatever the terminal uses."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    answer(text if text.endswith("\n") else text + "\n")


def answer_lines(lines: Iterable[Line]) -> None:
    """Write a report, in its styles on a terminal."""
    if is_terminal(sys.stdout) and not os.environ.get("NO_COLOR") and os.name == "posix":
        from rich.style import Style

        texts = (Style.parse(style).render(text) if style else text for text, style in lines)
    else:
        texts = (line.text for line in lines)
    answer("\n".join(texts) + "\n")


def tell(message: str) -> None:
    """Write a line to standard error."""
    with contextlib.suppress(OSError):
        _write(sys.stderr, printable(message) + "\n")


def complain(message: str) -> None:
    tell(f"Error: {message}")


def note(message: str) -> None:
    """Tell the user something, unless notes are silenced."""
    _log.warning("%s", message)


def silence_notes() -> None:
    _log.setLevel(logging.ERROR)


@contextlib.contextmanager
def showing_notes() -> Iterator[None]:
    """Show the library's notes, which it only logs, on standard error."""
    handler, level = _Notes(), _log.level
    _log.addHandler(handler)
    _log.setLevel(logging.INFO)
    try:
        yield
    finally:
        _log.removeHandler(handler)
        _log.setLevel(level)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(f"Note: {record.getMessage()}")


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:
        return
    try:
        stream.write(text)
        stream.flush()
    except OSError:
        # Python flushes again at exit, and would report the same failure there.
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        raise
