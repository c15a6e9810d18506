"""SIGTERM, with which job queues, containers and `timeout` ask a process to end.

It is caught only on request, only in the main thread, and never in place of the caller's handler.
"""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass


@dataclass
class Termination:
    has_come: bool = False


_caught = Termination()
_responses: list[Callable[[], object]] = []  # the innermost is last


@contextlib.contextmanager
def catching_termination() -> Iterator[Termination]:
    """SIGTERM does not end the process inside, but goes to the innermost `on_termination`."""
    global _caught
    if not _is_main_thread() or signal.getsignal(signal.SIGTERM) is not signal.SIG_DFL:
        yield Termination()
        return
    _caught = Termination()
    signal.signal(signal.SIGTERM, _respond)
    try:
        yield _caught
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        _caught = Termination()


@contextlib.contextmanager
def deferring_termination() -> Iterator[None]:
    """SIGTERM ends the process only after the block, which can thus save its work."""
    termination = Termination()
    try:
        with catching_termination() as termination:
            yield
    finally:
        if termination.has_come:
            signal.raise_signal(signal.SIGTERM)


@contextlib.contextmanager
def on_termination(respond: Callable[[], object]) -> Iterator[None]:
    """What a caught SIGTERM does inside. One that was caught earlier does so at once."""
    if not _is_main_thread():
        yield
        return
    _responses.append(respond)
    try:
        if _caught.has_come:
            respond()
        yield
    finally:
        _responses.pop()


def finishing() -> contextlib.AbstractContextManager[None]:
    """A caught SIGTERM stops any search inside, and lets the rest of the block run."""
    return on_termination(lambda: None)


def _respond(*_: object) -> None:
    # A repeat is no sign of impatience: `timeout` signals its child, and then the child's group.
    if not _caught.has_come:
        _caught.has_come = True
        if _responses:
            _responses[-1]()


def _is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
