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

from lexitour.core.open_nodes import Alphabet, OpenNodes, Remainder, fits_alphabet
from lexitour.core.run import Run
from lexitour.parallel.cluster import slots
from lexitour.parallel.cluster.link import ClusterError, Link, is_loss
from lexitour.parallel.cluster.messages import Brief, News, Report, Task, opened, release, sealed
from lexitour.parallel.cluster.pool import Hand, Pool
from lexitour.parallel.cluster.registry import Registry
from lexitour.parallel.cluster.relay import PseudocostStore, StartStore

# A task's seconds: short while blocks are scarce, and long enough to spare the scheduler.
_SHORT_TASK, _USUAL_TASK, _LONG_TASK = 0.05, 0.5, 10.0
_TASK_SECONDS_PER_SLOT = 0.03
_SCARCE = 2  # blocks per slot
_FEWEST_SEEKERS, _SLOTS_PER_SEEKER = 4, 4
_STARTS_PER_ROUND, _LEAST_FOR_STARTS = 2_000_000, 100_000  # bytes
_NEWS_SECONDS, _NEWS_SECONDS_PER_SLOT = 0.05, 0.005
_FIRST_TIMEOUT = 10.0  # seconds past a task's end, until an idle slot may have its blocks
_LONGEST_WITHOUT_PLAN = 5.0
_MOST_LOSSES = 20  # of one slot's tasks in a row
_MOST_SLOTS = 700  # that one coordinator can keep busy

log = logging.getLogger(__name__)


@dataclass(eq=False)
class WorkerSlot:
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

    def __init__(self, link: Link, brief: Brief, run: Run, open_nodes: OpenNodes) -> None:
        self._link, self._brief, self._run, self._open_nodes = link, brief, run, open_nodes
        self._name = uuid.uuid4().hex
        self._job = link.place(slots.Assignment, self._name, release(), sealed(brief))
        self._registry = Registry(link)
        self._slots: dict[str, list[WorkerSlot]] = {}  # by worker; none for one that has failed
        self._numbers = itertools.count()
        self._idle: list[WorkerSlot] = []
        self._busy: dict[Future[bytes], WorkerSlot] = {}
        # Not a SimpleQueue, whose timeout a signal can turn into an endless wait.
        self._ended: queue.Queue[Future[bytes]] = queue.Queue()
        self._pool: Pool | None = None  # until some slot has split the root
        self._starts, self._pseudocosts = StartStore(), PseudocostStore()
        self._alphabet: Alphabet | None = None
        self._timeout = _FIRST_TIMEOUT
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
            if (threads := self._registry.news()) is not None:
                self._slot(threads)
                self._link.ask_for(self._slots_wanted())
            self._deal()
            self._spread_news()
            if run.walks or run.seconds < min(_LONGEST_WITHOUT_PLAN, run.seconds_left):
                self._listen(0.02 if self._slots else 0.002)
            else:  # the workers may be queued or compiling, and a run should not end empty
                from lexitour.heuristic import TourSearch

                tours = tours or TourSearch(self._brief.network, run, self._brief.seed)
                tours.advance(0.001 if tours.stalled else 0.01)
                self._listen(0.02 if tours.stalled else 0)

    def _has_stalled(self) -> bool:
        return bool(self._idle) and all(slot.has_stalled for slot in self._idle)

    def _slot(self, threads: dict[str, int]) -> None:
        """Give new workers their slots, and take back the blocks of those that have gone."""
        for worker in self._slots.keys() - threads.keys():
            self._dismiss(worker)
            del self._slots[worker]
        seated = [slot for own in self._slots.values() for slot in own]
        count, seekers = len(seated), sum(slot.seeks_tours for slot in seated)
        for worker in sorted(threads.keys() - self._slots.keys()):
            self._slots[worker] = []
            for _ in range(threads[worker]):
                seeks = seekers < max(_FEWEST_SEEKERS, (count + 1) / _SLOTS_PER_SEEKER)
                slot = WorkerSlot(next(self._numbers), worker, seeks)
                count, seekers = count + 1, seekers + slot.seeks_tours
                self._slots[worker].append(slot)
                self._idle.append(slot)

    def _slots_wanted(self) -> int:
        """Twice as many, while there are blocks for them; else no more than come by themselves."""
        wanted = min(2 * (len(self._idle) + len(self._busy)), _MOST_SLOTS)
        return wanted if self._pool is not None and len(self._pool) >= _SCARCE * wanted else 0

    def _dismiss(self, worker: str) -> None:
        for slot in self._slots[worker]:
            if slot.task is not None:
                del self._busy[slot.task]
                slot.task.cancel()
            self._take_back(slot)
        self._idle = [slot for slot in self._idle if slot.worker != worker]
        self._slots[worker] = []

    def _take_back(self, slot: WorkerSlot) -> None:
        hand, slot.hand = slot.hand, {}
        if hand and self._pool is not None:
            self._pool.take_back(hand)

    def _deal(self) -> None:
        pool, count = self._pool, len(self._idle) + len(self._busy)
        seconds = min(max(_USUAL_TASK, self._run.seconds / 50), _LONG_TASK)
        if pool is not None and len(pool) < _SCARCE * count:
            seconds = _SHORT_TASK
        seconds = max(seconds, _TASK_SECONDS_PER_SLOT * min(count, len(pool) if pool else count))
        for slot in self._idle:
            if slot.is_ready and slot.report and pool is not None and pool.waiting:
                size = min(1 + int(slot.report.pace * seconds), math.ceil(len(pool) / count))
                slot.hand = pool.deal(slot.number, size, self._starts)
            if slot.hand or not (slot.is_ready or slot.has_stalled):
                self._send(slot, seconds)
        self._idle = [slot for slot in self._idle if slot.task is None]
        if self._is_starving():
            self._relieve_the_overdue()
        elif self._has_stalled():
            self._forget_the_silent()

    def _send(self, slot: WorkerSlot, seconds: float) -> None:
        run, blocks = self._run, list(slot.hand.values())
        gone = [] if self._pool is None else self._pool.gone_from(slot.number)
        others = len(self._idle) + len(self._busy) - 1
        task = Task(
            slot=slot.number,
            seeks_tours=slot.seeks_tours,
            walks=run.kept(),
            blocks=blocks,
            starts=self._starts.for_slot(slot.number, blocks),
            room_for_starts=others and max(_STARTS_PER_ROUND // others, _LEAST_FOR_STARTS),
            pseudocosts=self._pseudocosts.new_to(slot.number) if slot.is_ready else [],
            gone=gone,
            seconds=seconds,
            seconds_left=run.seconds_left,
        )
        slot.task = self._link.submit(slots.search, self._job, sealed(task), worker=slot.worker)
        slot.due = time.monotonic() + seconds
        self._busy[slot.task] = slot
        slot.task.add_done_callback(self._ended.put)

    def _is_starving(self) -> bool:
        return any(slot.is_ready for slot in self._idle)

    def _relieve_the_overdue(self) -> None:
        """A frozen or occupied worker must not hold up the proof, nor a slow block go round."""
        limit = time.monotonic() - self._timeout
        if overdue := [slot for slot in self._busy.values() if slot.hand and slot.due < limit]:
            self._timeout *= 2
            for slot in overdue:
                self._take_back(slot)

    def _forget_the_silent(self) -> None:
        """A search for tours does not wait for a worker that has yet to begin."""
        if all(slot.report is None for slot in self._busy.values()):
            for task in self._busy:
                task.cancel()
            self._busy.clear()

    def _spread_news(self) -> None:
        now = time.monotonic()
        if now < self._news_due:
            return
        is_hurried = self._is_starving() and any(
            slot.hand and slot.due > now + _SHORT_TASK for slot in self._busy.values()
        )
        if is_hurried or self._has_news:
            self._link.tell_all(slots.hear, self._name, sealed(News(self._run.kept(), is_hurried)))
            self._has_news = False
            self._news_due = now + _NEWS_SECONDS + _NEWS_SECONDS_PER_SLOT * len(self._busy)

    def _listen(self, seconds: float) -> None:
        try:
            task = self._ended.get(timeout=max(seconds, 0))
        except queue.Empty:
            return
        if (slot := self._busy.pop(task, None)) is None:
            return
        slot.task = None
        self._idle.append(slot)
        try:
            message = task.result()
        except Exception as error:
            self._take_back(slot)
            slot.losses += 1
            if not is_loss(error):
                self._fail(slot.worker, f"{type(error).__name__}: {error}")
            elif slot.losses >= _MOST_LOSSES:
                self._fail(slot.worker, f"{slot.losses} of its tasks in a row were lost")
        else:
            self._accept(slot, opened(message))

    def _accept(self, slot: WorkerSlot, report: Report) -> None:
        slot.report, slot.losses, self._has_reports = report, 0, True
        for walk in report.walks:
            self._has_news |= self._run.keep(walk)
        self._run.raise_bound(report.bound)
        self._run.count(report.nodes, report.cuts)
        if report.root_bound is not None and self._pool is None:
            self._run.root_bound = report.root_bound
        if self._pool is None and report.alphabet is not None:
            self._open_pool(Remainder(report.alphabet, report.root_parts))
        if report.alphabet not in (None, self._alphabet):
            self._fail(slot.worker, "its lexitour searches other legs than the other workers' do")
        elif slot.hand and self._pool is not None:
            hand, slot.hand = slot.hand, {}
            self._pool.replace(hand, report.left, slot.number)
            self._starts.forget(set(hand.values()).difference(report.left))
            self._starts.keep(slot.number, report.starts)
            self._pseudocosts.keep(slot.number, report.pseudocosts)

    def _open_pool(self, root: Remainder) -> None:
        resumed = self._open_nodes.read()
        start = resumed if resumed is not None and fits_alphabet(resumed, root.alphabet) else root
        self._alphabet = root.alphabet
        log.debug("blocks are dealt from %.3f s on", self._run.seconds)
        self._pool = pool = Pool(self._run, start.blocks)
        self._open_nodes.read = lambda: Remainder(root.alphabet, pool.unfinished())

    def _fail(self, worker: str, cause: str) -> None:
        self._dismiss(worker)
        if not any(self._slots.values()):
            raise ClusterError(f"worker {worker} failed: {cause}")
        log.error("worker %s failed, and the others go on: %s", worker, cause)

    def _wind_up(self) -> None:
        """Stop the workers, and wait a moment for what they have found since their last report."""
        run = self._run
        try:
            with contextlib.suppress(ClusterError):
                halting = self._link.tell_all(slots.halt, self._name)
                end = time.monotonic() + min(0.1 + 0.03 * run.seconds, 2.0)
                while self._busy and not run.is_proven and time.monotonic() < end:
                    self._listen(end - time.monotonic())
                wait([halting], max(end - time.monotonic(), 0))
        finally:
            for task in self._busy:
                task.cancel()
            self._job.release()
            self._link.ask_for(0)
