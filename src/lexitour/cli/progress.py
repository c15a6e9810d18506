"""What a long run shows on standard error. A short one shows nothing."""

import contextlib
import logging
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING

from lexitour.cli import terminal
from lexitour.jit.progress import on_compile
from lexitour.model.front import FrontProgress
from lexitour.model.problem import Problem
from lexitour.model.result import Progress
from lexitour.model.wording import counted
from lexitour.report.figures import gap_text
from lexitour.report.layout import printable
from lexitour.report.measures import Measure
from lexitour.report.wording import Goal

if TYPE_CHECKING:
    from rich.status import Status
    from rich.text import Text

_LEAST_COST = Goal(Measure())


@contextlib.contextmanager
def compile_note() -> Iterator[None]:
    """Say so if the search has to be compiled inside, and on a terminal how far that has come."""
    with contextlib.closing(CompileLine()) as line, on_compile(line.show):
        yield


@contextlib.contextmanager
def showing_progress(problem: Problem) -> Iterator[Callable[[Progress], None]]:
    """An `on_progress` that suits standard error, and names the problem's objective."""
    goal = Goal.of(problem)
    if terminal.is_terminal(sys.stderr):
        with contextlib.closing(LiveLine(goal)) as line:
            yield line.show
    else:
        yield PlainLines(goal).show


def progress_text(progress: Progress, goal: Goal) -> str:
    measure, parts = goal.measure, [f"{progress.seconds:.1f} s"]
    best = "best" if measure.name == "cost" else f"best {measure.name}"
    if isinstance(progress, FrontProgress):
        parts.append(f"{counted(progress.plans, 'plan')} so far")
        best = f"next {measure.name}"
    parts.append(f"{best} {measure.text(progress.value)}")
    parts.append(f"{'upper ' * goal.maximizes}bound {goal.bound_text(progress)}")
    return printable("   ".join([*parts, f"gap {gap_text(progress.gap)}"]))


class Spinner:
    """One line, redrawn in place and wiped at the end."""

    def __init__(self) -> None:
        self._status: Status | None = None

    def draw(self, text: "str | Text") -> None:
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
            self._status = None


class LiveLine(Spinner):
    SILENT_SECONDS = 0.7

    def __init__(self, goal: Goal) -> None:
        super().__init__()
        self._goal = goal

    def show(self, progress: Progress) -> None:
        if progress.seconds >= self.SILENT_SECONDS:
            from rich.text import Text  # in which a quantity's name is no markup

            hint = ("Ctrl-C stops and keeps the best", "dim")
            self.draw(Text.assemble(progress_text(progress, self._goal), "   ", hint))


class CompileLine(Spinner):
    _has_spoken = False

    def show(self, kernels: Sequence[str], done: int) -> None:
        if not self._has_spoken:
            self._has_spoken = True
            terminal.note(
                "compiling the search for this machine; this happens once and is not timed"
            )
        if done == len(kernels):
            self.close()
        elif (
            terminal.is_terminal(sys.stderr) and logging.getLogger("lexitour").level < logging.ERROR
        ):
            self.draw(f"compiling: {done} of {len(kernels)} kernels done")


class PlainLines:
    """Lines for a log: ever sparser, so that a run of days still fits on a few pages."""

    NEWS_SECONDS = 2.0
    HEARTBEAT_SECONDS = 10.0

    def __init__(self, goal: Goal = _LEAST_COST) -> None:
        self._goal = goal
        self._last = Progress(0.0, None, None)

    def show(self, progress: Progress) -> None:
        last = self._last
        is_news = (progress.cost, progress.bound) != (last.cost, last.bound)
        pause = self.NEWS_SECONDS if is_news else self.HEARTBEAT_SECONDS
        if progress.seconds - last.seconds >= pause * max(1.0, last.seconds / 60):
            self._last = progress
            terminal.tell(progress_text(progress, self._goal))
