"""A clock that stands still while kernels are compiled or loaded: time limits leave that out."""

import threading
import time

_lock = threading.Lock()
_depth = 0
_since = 0.0
_total = 0.0


def clock() -> float:
    with _lock:
        return (_since if _depth else time.perf_counter()) - _total


def is_compiling() -> bool:
    return _depth > 0


def watch_numba() -> None:
    """Numba holds its compiler's lock for all of that work, even while other processes do it."""
    from numba.core import event

    class Stopwatch(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            _pause()

        def on_end(self, _: object) -> None:
            _resume()

    event.register("numba:compiler_lock", Stopwatch())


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
