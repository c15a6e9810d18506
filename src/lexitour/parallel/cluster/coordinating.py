"""One search on many workers: deal blocks, gather what is left of them, and spread better plans."""

import contextlib
import itertools
import logging
import math
import queue
import time
import uuid
from concurrent.futures import Future, wait
from dataclasses import dataclass, field

from lexitour.core.open_nodes import Agenda, Alphabet, Remainder, fits_alphabet
from lexitour.core.run import Run
from lexitour.parallel.cluster import slots as seats
from lexitour.parallel.cluster.link import ClusterError, Link, is_loss
from lexitour.parallel.cluster.messages import Brief, News, Report, Task, opened, release, sealed
from lexitour.parallel.cluster.pool import Hand, Pool
from lexitour.parallel.cluster.registry import Roll
from lexitour.parallel.cluster.relay import LessonStore, StartStore

# A task's seconds: short while blocks are scarce, and long enough to spare the scheduler.
_SHORT_TASK, _USUAL_TASK, _LONG_TASK = 0.05, 0.5, 10.0
_TASK_SECONDS_PER_SEAT = 0.03
_SCARCE = 2  # blocks per seat
_FEWEST_SEEKERS, _SEATS_PER_SEEKER = 4, 4
_STARTS_PER_ROUND, _LEAST_FOR_STARTS = 2_000_000, 100_000  # bytes
_NEWS_SECONDS, _NEWS_SECONDS_PER_SEAT = 0.05, 0.005
_FIRST_PATIENCE = 10.0  # seconds past a task's end, until an idle seat may have its blocks
_LONGEST_WITHOUT_PLAN = 5.0
_MOST_LOSSES = 20  # of one seat's tasks in a row
_MOST_SEATS = 700  # that one coordinator can keep busy

log = logging.getLogger(__name__)


@dataclass(eq=False)
class Seat:
    """What the coordinator knows of one worker thread."""

    number: int
    worker: str
    seeks_tours: bool
    report: Report | None = None  # its latest
    task: Future[bytes] | None = None
    hand: Hand = field(default_factory=dict)
    due: float = 0.0
    losses: int = 0  # since its latest report

    @property
    def is_ready(self) -> bool:
        return self.report is not None and self.report.alphabet is not None

    @property
    def has_stalled(self) -> bool:
        return self.report is not None and self.report.has_stalled


class Coordinator:
    """It alone holds the state of the search, so any worker may come or go at any time."""

    def __init__(self, link: Link, brief: Brief, run: Run, agenda: Agenda) -> None:
        self._link, self._brief, self._run, self._agenda = link, brief, run, agenda
        self._name = uuid.uuid4().hex
        self._job = link.place(seats.Job, self._name, release(), sealed(brief))
        self._roll = Roll(link)
        self._seats: dict[str, list[Seat]] = {}  # by worker; none for one that has failed
        self._numbers = itertools.count()
        self._idle: list[Seat] = []
        self._busy: dict[Future[bytes], Seat] = {}
        # Not a SimpleQueue, whose timeout a signal can turn into an endless wait.
        self._ended: queue.Queue[Future[bytes]] = queue.Queue()
        self._pool: Pool | None = None  # until some seat has split the root
        self._starts, self._lessons = StartStore(), LessonStore()
        self._alphabet: Alphabet | None = None
        self._patience = _FIRST_PATIENCE
        self._has_reports = self._has_news = False
        self._news_due = 0.0

    def search(self) -> None:
        """If the cluster fails after it has done some work, the run stops and keeps that."""
        try:
            self._coordinate()
        except ClusterError as error:
            if not self._has_reports:
                raise
            log.error("%s; the search stops here", error)
            self._run.stop("interrupt")
        finally:
            self._wind_up()

    def _coordinate(self) -> None:
        run, tours = self._run, None
        while not run.should_stop() and (self._busy or not self._has_stalled()):
            self._link.require_scheduler()
            if (threads := self._roll.news()) is not None:
                self._seat(threads)
                self._link.ask_for(self._seats_wanted())
            self._deal()
            self._spread_news()
            if run.walks or run.seconds < min(_LONGEST_WITHOUT_PLAN, run.seconds_left):
                self._listen(0.02 if self._seats else 0.002)
            else:  # the workers may be queued or compiling, and a run should not end empty
                from lexitour.heuristic import TourSearch

                tours = tours or TourSearch(self._brief.network, run, self._brief.seed)
                tours.advance(0.001 if tours.stalled else 0.01)
                self._listen(0.02 if tours.stalled else 0)

    def _has_stalled(self) -> bool:
        return bool(self._idle) and all(seat.has_stalled for seat in self._idle)

    def _seat(self, threads: dict[str, int]) -> None:
        """Seat the workers that have come, and take back the blocks of those that have gone."""
        for worker in self._seats.keys() - threads.keys():
            self._dismiss(worker)
            del self._seats[worker]
        seated = [seat for own in self._seats.values() for seat in own]
        count, seekers = len(seated), sum(seat.seeks_tours for seat in seated)
        for worker in sorted(threads.keys() - self._seats.keys()):
            self._seats[worker] = []
            for _ in range(threads[worker]):
                seeks = seekers < max(_FEWEST_SEEKERS, (count + 1) / _SEATS_PER_SEEKER)
                seat = Seat(next(self._numbers), worker, seeks)
                count, seekers = count + 1, seekers + seat.seeks_tours
                self._seats[worker].append(seat)
                self._idle.append(seat)

    def _seats_wanted(self) -> int:
        """Twice as many, while there are blocks for them; else no more than come by themselves."""
        wanted = min(2 * (len(self._idle) + len(self._busy)), _MOST_SEATS)
        return wanted if self._pool is not None and len(self._pool) >= _SCARCE * wanted else 0

    def _dismiss(self, worker: str) -> None:
        for seat in self._seats[worker]:
            if seat.task is not None:
                del self._busy[seat.task]
                seat.task.cancel()
            self._take_back(seat)
        self._idle = [seat for seat in self._idle if seat.worker != worker]
        self._seats[worker] = []

    def _take_back(self, seat: Seat) -> None:
        hand, seat.hand = seat.hand, {}
        if hand and self._pool is not None:
            self._pool.take_back(hand)

    def _deal(self) -> None:
        pool, count = self._pool, len(self._idle) + len(self._busy)
        seconds = min(max(_USUAL_TASK, self._run.seconds / 50), _LONG_TASK)
        if pool is not None and len(pool) < _SCARCE * count:
            seconds = _SHORT_TASK
        seconds = max(seconds, _TASK_SECONDS_PER_SEAT * min(count, len(pool) if pool else count))
        for seat in self._idle:
            if seat.is_ready and seat.report and pool is not None and pool.waiting:
                size = min(1 + int(seat.report.pace * seconds), math.ceil(len(pool) / count))
                seat.hand = pool.deal(seat.number, size, self._starts)
            if seat.hand or not (seat.is_ready or seat.has_stalled):
                self._send(seat, seconds)
        self._idle = [seat for seat in self._idle if seat.task is None]
        if self._is_starving():
            self._relieve_the_overdue()
        elif self._has_stalled():
            self._forget_the_silent()

    def _send(self, seat: Seat, seconds: float) -> None:
        run, blocks = self._run, list(seat.hand.values())
        gone = [] if self._pool is None else self._pool.gone_from(seat.number)
        others = len(self._idle) + len(self._busy) - 1
        task = Task(
            seat=seat.number,
            seeks_tours=seat.seeks_tours,
            walks=run.kept(),
            blocks=blocks,
            starts=self._starts.for_seat(seat.number, blocks),
            room_for_starts=others and max(_STARTS_PER_ROUND // others, _LEAST_FOR_STARTS),
            lessons=self._lessons.new_to(seat.number) if seat.is_ready else [],
            gone=gone,
            seconds=seconds,
            seconds_left=run.seconds_left,
        )
        seat.task = self._link.submit(seats.search, self._job, sealed(task), worker=seat.worker)
        seat.due = time.monotonic() + seconds
        self._busy[seat.task] = seat
        seat.task.add_done_callback(self._ended.put)

    def _is_starving(self) -> bool:
        return any(seat.is_ready for seat in self._idle)

    def _relieve_the_overdue(self) -> None:
        """A frozen or occupied worker must not hold up the proof, nor a slow block go round."""
        limit = time.monotonic() - self._patience
        if overdue := [seat for seat in self._busy.values() if seat.hand and seat.due < limit]:
            self._patience *= 2
            for seat in overdue:
                self._take_back(seat)

    def _forget_the_silent(self) -> None:
        """A search for tours does not wait for a worker that has yet to begin."""
        if all(seat.report is None for seat in self._busy.values()):
            for task in self._busy:
                task.cancel()
            self._busy.clear()

    def _spread_news(self) -> None:
        now = time.monotonic()
        if now < self._news_due:
            return
        is_hurried = self._is_starving() and any(
            seat.hand and seat.due > now + _SHORT_TASK for seat in self._busy.values()
        )
        if is_hurried or self._has_news:
            self._link.tell_all(seats.hear, self._name, sealed(News(self._run.kept(), is_hurried)))
            self._has_news = False
            self._news_due = now + _NEWS_SECONDS + _NEWS_SECONDS_PER_SEAT * len(self._busy)

    def _listen(self, seconds: float) -> None:
        try:
            task = self._ended.get(timeout=max(seconds, 0))
        except queue.Empty:
            return
        if (seat := self._busy.pop(task, None)) is None:
            return
        seat.task = None
        self._idle.append(seat)
        try:
            message = task.result()
        except Exception as error:
            self._take_back(seat)
            seat.losses += 1
            if not is_loss(error):
                self._fail(seat.worker, f"{type(error).__name__}: {error}")
            elif seat.losses >= _MOST_LOSSES:
                self._fail(seat.worker, f"{seat.losses} of its tasks in a row were lost")
        else:
            self._accept(seat, opened(message))

    def _accept(self, seat: Seat, report: Report) -> None:
        seat.report, seat.losses, self._has_reports = report, 0, True
        for walk in report.walks:
            self._has_news |= self._run.keep(walk)
        self._run.raise_bound(report.bound)
        if self._pool is None and report.alphabet is not None:
            self._open_pool(Remainder(report.alphabet, report.root_parts))
        if report.alphabet not in (None, self._alphabet):
            self._fail(seat.worker, "its lexitour searches other legs than the other workers' do")
        elif seat.hand and self._pool is not None:
            hand, seat.hand = seat.hand, {}
            self._pool.replace(hand, report.left, seat.number)
            self._starts.forget(set(hand.values()).difference(report.left))
            self._starts.keep(seat.number, report.starts)
            self._lessons.keep(seat.number, report.lessons)

    def _open_pool(self, root: Remainder) -> None:
        resumed = self._agenda.read()
        start = resumed if resumed is not None and fits_alphabet(resumed, root.alphabet) else root
        self._alphabet = root.alphabet
        log.debug("blocks are dealt from %.3f s on", self._run.seconds)
        self._pool = pool = Pool(self._run, start.blocks)
        self._agenda.read = lambda: Remainder(root.alphabet, pool.unfinished())

    def _fail(self, worker: str, cause: str) -> None:
        self._dismiss(worker)
        if not any(self._seats.values()):
            raise ClusterError(f"worker {worker} failed: {cause}")
        log.error("worker %s failed, and the others go on: %s", worker, cause)

    def _wind_up(self) -> None:
        """Stop the workers, and wait a moment for what they have found since their last report."""
        run = self._run
        try:
            with contextlib.suppress(ClusterError):
                halting = self._link.tell_all(seats.halt, self._name)
                end = time.monotonic() + min(0.1 + 0.03 * run.seconds, 2.0)
                while self._busy and not run.is_proven and time.monotonic() < end:
                    self._listen(end - time.monotonic())
                wait([halting], max(end - time.monotonic(), 0))
        finally:
            for task in self._busy:
                task.cancel()
            self._job.release()
            self._link.ask_for(0)
