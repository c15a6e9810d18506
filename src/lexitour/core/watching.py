"""The caller's side of a run: progress reports, Ctrl-C and SIGTERM."""

import contextlib
import math
import signal
import threading
from collections.abc import Callable, Iterator

from lexitour.core.run import Run
from lexitour.core.termination import on_termination
from lexitour.jit.clock import is_compiling
from lexitour.model.result import Progress
from lexitour.model.values import plain

_SECONDS_BETWEEN_REPORTS = 0.2


def progress_of(seconds: float, cost: float, bound: float, sign: float) -> Progress:
    """`sign` is -1 where the run minimises the negative of the user's value."""
    cost_if_known, bound_if_known = (
        plain(sign * value) if math.isfinite(value) else None for value in (cost, min(bound, cost))
    )
    return Progress(seconds, cost_if_known, bound_if_known)


class Reporter:
    """Calls `on_progress` in the caller's own thread: for each better cost, and now and then."""

    def __init__(self, run: Run, on_progress: Callable[[Progress], object], sign: float) -> None:
        self._run, self._on_progress, self._sign = run, on_progress, sign
        self._thread = threading.get_ident()
        self._cost = math.inf
        self._due = _SECONDS_BETWEEN_REPORTS

    def poll(self) -> None:
        run = self._run
        if threading.get_ident() != self._thread:
            return
        if run.best_cost < self._cost or run.seconds >= self._due:
            self.report()

    def report(self) -> None:
        run = self._run
        bound = run.bound  # first: it speaks only of the plans that the run did not hold by then
        self._cost = run.best_cost
        if self._on_progress(progress_of(run.seconds, self._cost, bound, self._sign)):
            run.stop("interrupt")
        self._due = run.seconds + _SECONDS_BETWEEN_REPORTS


@contextlib.contextmanager
def stopping_on_interrupt(run: Run) -> Iterator[None]:
    """Ctrl-C asks the engines to stop. A second one, or one while compiling, does not wait.

    SIGTERM counts as a first Ctrl-C, where it is being caught.
    """

    def stop(is_urgent: bool) -> None:
        run.stop("interrupt")
        if is_urgent:
            raise KeyboardInterrupt

    def on_interrupt(*_: object) -> None:
        stop(run.stopped_by == "interrupt" or is_compiling())

    is_ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    try:
        if is_ours:
            signal.signal(signal.SIGINT, on_interrupt)
        with on_termination(lambda: stop(is_compiling())):
            yield
    except KeyboardInterrupt:
        run.stop("interrupt")
    finally:
        if is_ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
