"""Tells whoever listens that kernels are being compiled. Loading one is no news."""

import contextlib
from collections.abc import Callable, Iterator, Sequence

Listener = Callable[[Sequence[str], int], None]
"""Is given the names of the kernels of one round, and how many are done: first 0, and last all."""

_listeners: list[Listener] = []


@contextlib.contextmanager
def on_compile(listener: Listener) -> Iterator[None]:
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)


def report(names: Sequence[str], done: int) -> None:
    for listener in _listeners.copy():
        listener(names, done)
