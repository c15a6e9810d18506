"""`solve_many`: reads each problem, keeps or hands it out, and saves its result as it comes."""

import collections
import contextlib
import math
import os
import queue
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future
from typing import Any, Protocol

from lexitour import formats
from lexitour.core.run import Run
from lexitour.core.termination import deferring_termination
from lexitour.core.watching import stopping_on_interrupt
from lexitour.formats.saving import save
from lexitour.model.assumptions import note_assumptions
from lexitour.model.errors import LexitourError
from lexitour.model.limits import MAX_TOTAL
from lexitour.model.problem import Problem
from lexitour.model.result import Result
from lexitour.model.values import whole_number
from lexitour.model.wording import shown
from lexitour.parallel.batch.entry import Entry
from lexitour.parallel.batch.folder import Folder
from lexitour.parallel.batch.job import Job, Outcome, failure
from lexitour.parallel.batch.processes import LocalWorkers
from lexitour.parallel.batch.summary import summary_text
from lexitour.parallel.cluster.messages import opened, sealed
from lexitour.settings import Settings, file_path, require_callback, settings_of, usable_cores

_GRACE_SECONDS = 5.0  # for stopped searches to hand in their plans


def solve_many(
    problems: Iterable[Problem | str | os.PathLike[str]],
    *,
    output: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    client: object = None,
    on_result: Callable[[int, Result | LexitourError], object] | None = None,
    method: str = "auto",
    time_limit: float | None = 60,
    gap: float = 0,
    target: float | None = None,
    best: int = 1,
    threads: int | None = 1,
    seed: int = 0,
) -> list[Result | LexitourError]:
    """Solve several problems at a time, each with these keywords of `solve`.

    The results come in the order of the problems. One that fails has its error in its place.
    After Ctrl-C each has its best plan so far, and one that had not begun is "unknown".

    Args:
        problems: Problems, or the paths of their files.
        output: A folder for a result document each and a summary. Finished results that it holds
            for the same problem and keywords are kept, not computed again.
        workers: How many local processes; None fills the cores that this one may use.
        client: A `distributed.Client`, or a scheduler's address or file, to use its workers.
        on_result: Called in the caller's thread with each problem's place and its result, as it
            comes. Return True to stop the batch.
    """
    require_callback(on_result, "on_result")
    settings = settings_of(
        method=method,
        time_limit=time_limit,
        gap=gap,
        target=target,
        best=best,
        threads=1 if threads is None else threads,
        seed=seed,
    )
    not_begun = Result("unknown", "interrupt", None, None, None, settings.method, 0.0, ())
    entries = entries_of(problems)

    def on_entry(entry: Entry) -> object:
        return on_result and on_result(entry.place, entry.outcome or not_begun)

    Batch(entries, settings, output, formats.read, on_entry).run(workers, client)
    return [entry.outcome or not_begun for entry in entries]


def entries_of(problems: object) -> list[Entry]:
    if not isinstance(problems, Iterable) or isinstance(problems, str | bytes | Mapping):
        raise LexitourError(
            f"problems: expected a list of problems or paths, not {shown(problems)}"
        )
    entries = []
    for place, item in enumerate(problems):
        source = os.fspath(item) if isinstance(item, os.PathLike) else item
        if not isinstance(source, Problem | str) or (isinstance(source, str) and "\0" in source):
            raise LexitourError(
                f"problems[{place}]: expected a Problem or a path, not {shown(item)}"
            )
        if source == "-":
            raise LexitourError("a batch reads files, not standard input")
        entries.append(Entry(place, source))
    return entries


class Workers(Protocol):
    """The processes that carry out a batch's jobs."""

    def capacity(self) -> int:
        """How many jobs to have under way."""

    def submit(self, job: bytes) -> Future[bytes]: ...

    def halt(self) -> None:
        """Have every job end soon, with what it has."""

    def close(self) -> None: ...


class Batch:
    """Fills in its entries. `on_entry` hears of each, and may stop the batch by returning True."""

    def __init__(
        self,
        entries: Sequence[Entry],
        settings: Settings,
        output: object,
        read: Callable[[str], Problem],
        on_entry: Callable[[Entry], object],
    ) -> None:
        self._entries, self._settings, self._read, self._on_entry = (
            entries,
            settings,
            read,
            on_entry,
        )
        self._output = None if output is None else file_path(output, "output")
        self._folder: Folder | None = None
        self._control = Run(whole=True)  # of the batch as a whole; it only ever stops
        self._under_way: dict[Future[bytes], Entry] = {}
        # A SimpleQueue waits for ever if its timeout passes while a signal is being handled.
        self._ended: queue.Queue[Future[bytes]] = queue.Queue()

    @property
    def is_interrupted(self) -> bool:
        return self._control.should_stop()

    def run(self, workers: object, client: object) -> None:
        saving = contextlib.nullcontext() if self._output is None else deferring_termination()
        with saving, self._workers(workers, client) as pool:
            if self._output is not None:
                self._folder = Folder(self._output, self._entries, _options(self._settings))
            try:
                with stopping_on_interrupt(self._control):
                    self._work(pool)
            finally:
                for job in self._under_way:
                    job.cancel()
                pool.close()
                if self._folder is not None:
                    save(self._folder.summary, [summary_text(self._entries)])

    @contextlib.contextmanager
    def _workers(self, workers: object, client: object) -> Iterator[Workers]:
        if client is None:
            fitting = max(usable_cores() // self._settings.threads, 1)
            yield LocalWorkers(fitting if workers is None else whole_number(workers, "workers", 1))
            return
        if workers is not None:
            raise LexitourError("workers: a cluster has its own; this counts local processes")
        from lexitour.parallel.batch.workers import ClusterWorkers
        from lexitour.parallel.cluster.link import linked

        with linked(client) as link:
            yield ClusterWorkers(link)

    def _work(self, pool: Workers) -> None:
        waiting = collections.deque(self._entries)
        while (waiting or self._under_way) and not self.is_interrupted:
            has_room = len(self._under_way) < pool.capacity()
            if waiting and has_room and self._ended.empty():
                self._begin(waiting.popleft(), pool)
            else:
                self._collect()
        if self._under_way:
            pool.halt()
            end = time.monotonic() + _GRACE_SECONDS
            while self._under_way and time.monotonic() < end:
                self._collect()

    def _begin(self, entry: Entry, pool: Workers) -> None:
        try:
            problem = (
                entry.source if isinstance(entry.source, Problem) else self._read(entry.source)
            )
            entry.units = problem.units
            earlier = None if self._folder is None else self._folder.claim(entry, problem)
        except Exception as error:
            self._finish(entry, failure(error))
            return
        if earlier is not None and earlier.stopped_by != "interrupt":
            entry.is_kept = True
            self._finish(entry, earlier)
            return
        note_assumptions(problem, entry.label)
        keywords = _options(self._settings) | {"threads": self._settings.threads}
        if earlier is not None and earlier.tours:
            keywords["initial"] = earlier
        job = pool.submit(sealed(Job(problem, keywords)))
        self._under_way[job] = entry
        job.add_done_callback(self._ended.put)

    def _collect(self) -> None:
        try:
            job = self._ended.get(timeout=0.05)
        except queue.Empty:
            return
        entry = self._under_way.pop(job)
        try:
            outcome: Outcome = opened(job.result())
        except Exception as error:
            outcome = failure(error)
        if isinstance(outcome, LexitourError):
            outcome = LexitourError(f"{entry.label}: {outcome}")
        elif outcome is not None and self._folder is not None:
            try:
                if outcome.tours or outcome.stopped_by != "interrupt":
                    self._folder.save(entry, outcome)
            except LexitourError as error:
                outcome = error
        if outcome is not None:
            self._finish(entry, outcome)

    def _finish(self, entry: Entry, outcome: Result | LexitourError) -> None:
        if isinstance(outcome, Result) and isinstance(entry.source, Problem):
            outcome._belong_to(entry.source)  # those of files are not all kept in memory
        entry.outcome = outcome
        if self._on_entry(entry):
            self._control.stop("interrupt")


def _options(settings: Settings) -> dict[str, Any]:
    """The keywords that decide whether an earlier result will do."""
    return {
        "method": settings.method,
        "time_limit": None if settings.time_limit == math.inf else settings.time_limit,
        "gap": min(settings.gap, 2.0),  # no gap is larger, and JSON has no infinity
        "target": None if settings.target == -math.inf else min(settings.target, MAX_TOTAL),
        "best": settings.best,
        "seed": settings.seed,
    }
