"""What a long run shows on standard error. A short one shows nothing."""

import contextlib
import sys
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from lexitour.cli import terminal
from lexitour.model.result import Progress
from lexitour.report.figures import cost_text, gap_text

if TYPE_CHECKING:
    from rich.status import Status


def compile_note() -> contextlib.AbstractContextManager[object]:
    """Say so if the search has to be compiled inside."""
    from lexitour.engine.compiling import on_compile

    message = "compiling the search for this machine; this happens once and is not timed"
    return on_compile(lambda: terminal.note(message))


@contextlib.contextmanager
def showing_progress() -> Iterator[Callable[[Progress], None]]:
    """An `on_progress` that suits standard error."""
    if terminal.is_terminal(sys.stderr):
        with contextlib.closing(LiveLine()) as line:
            yield line.show
    else:
        yield PlainLines().show


def progress_text(progress: Progress) -> str:
    return (
        f"{progress.seconds:.1f} s   best {cost_text(progress.cost)}   "
        f"bound {cost_text(progress.bound)}   gap {gap_text(progress.gap)}"
    )


class LiveLine:
    """One line, redrawn in place and wiped at the end."""

    SILENT_SECONDS = 0.7

    def __init__(self) -> None:
        self._status: Status | None = None

    def show(self, progress: Progress) -> None:
        if progress.seconds < self.SILENT_SECONDS:
            return
        text = f"{progress_text(progress)}   [dim]Ctrl-C stops and keeps the best[/]"
        if self._status is None:
            from rich.console import Console

            console = Console(stderr=True)
            spinner = "dots" if console.encoding.startswith("utf") else "line"
            self._status = console.status(text, spinner=spinner, refresh_per_second=8)
            self._status.start()
        self._status.update(text)

    def close(self) -> None:
        if self._status is not None:
            self._status.stop()


class PlainLines:
    """Lines for a log: ever sparser, so that a run of days still fits on a few pages."""

    NEWS_SECONDS = 2.0
    HEARTBEAT_SECONDS = 10.0

    def __init__(self) -> None:
        self._last = Progress(0.0, None, None)

    def show(self, progress: Progress) -> None:
        last = self._last
        is_news = (progress.cost, progress.bound) != (last.cost, last.bound)
        pause = self.NEWS_SECONDS if is_news else self.HEARTBEAT_SECONDS
        if progress.seconds - last.seconds >= pause * max(1.0, last.seconds / 60):
            self._last = progress
            terminal.tell(progress_text(progress))
