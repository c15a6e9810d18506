"""Notices when Numba compiles, so that the clock can stand still and the user can be told."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator

_lock = threading.Lock()
_callbacks: list[Callable[[], None]] = []
_depth = 0
_since = 0.0
_total = 0.0


@contextlib.contextmanager
def on_compile(callback: Callable[[], None]) -> Iterator[None]:
    """Call `callback` once if compilation starts inside the block. A cache hit is none."""
    with _lock:
        _callbacks.append(callback)
    try:
        yield
    finally:
        with _lock, contextlib.suppress(ValueError):
            _callbacks.remove(callback)


def clock() -> float:
    """Seconds on a clock that stands still while this process compiles or loads kernels."""
    with _lock:
        return (_since if _depth else time.perf_counter()) - _total


def is_compiling() -> bool:
    return _depth > 0


def watch_numba() -> None:
    """Start listening. Apart from the rest, so that importing this module needs no Numba."""
    from numba.core import event

    class Stopwatch(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            _pause()

        def on_end(self, _: object) -> None:
            _resume()

    class Announcer(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            _announce()

        def on_end(self, _: object) -> None:
            return

    event.register("numba:compiler_lock", Stopwatch())
    event.register("numba:compile", Announcer())


def _pause() -> None:
    global _depth, _since
    with _lock:
        if _depth == 0:
            _since = time.perf_counter()
        _depth += 1


def _resume() -> None:
    global _depth, _total
    with _lock:
        if _depth == 1:
            _total += time.perf_counter() - _since
        _depth = max(_depth - 1, 0)


def _announce() -> None:
    with _lock:
        waiting = _callbacks.copy()
        _callbacks.clear()
    for callback in waiting:
        callback()
