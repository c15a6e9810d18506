"""A worker's side of a search. Nothing here is needed for a right answer to survive its loss."""

import math
import threading
import time
import weakref
from collections import Counter
from collections.abc import Iterable
from typing import Any

from lexitour.core.open_nodes import OpenBlock
from lexitour.core.run import Run
from lexitour.parallel.cluster.messages import (
    Brief,
    News,
    Report,
    Task,
    opened,
    require_release,
    sealed,
)

_SHORTEST_TASK = 0.03  # seconds; less would be mostly overhead
_WALKS_PER_OVERHEAD = 25  # sending so many doubles it

_lock = threading.Lock()
_jobs: "weakref.WeakSet[Assignment]" = weakref.WeakSet()


class Assignment:
    """One search on one worker. Dask holds it as data, so its slots go when the client does."""

    def __init__(self, name: str, release: str, brief: bytes) -> None:
        self.name, self._release, self._sealed_brief = name, release, brief
        self.slots: dict[int, WorkerSlot] = {}
        self._brief: Brief | None = None
        with _lock:
            _jobs.add(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return Assignment, (self.name, self._release, self._sealed_brief)

    def answer(self, message: bytes) -> bytes:
        require_release(self._release)
        self._brief = self._brief or opened(self._sealed_brief)
        task: Task = opened(message)
        slot = self.slots.get(task.slot)
        # The client's clock stands still while it compiles, so a slot's time may run out first.
        if slot is None or (slot.run.stopped_by == "time_limit" and task.seconds_left > 1):
            slot = self.slots[task.slot] = WorkerSlot(self._brief, task)
        return sealed(slot.work(task))


class WorkerSlot:
    def __init__(self, brief: Brief, first: Task) -> None:
        # Imported here, since neither the scheduler nor the client needs the search.
        from lexitour.branch_cut.scheduler import Scheduler
        from lexitour.branch_cut.worker_share import SparingScheduler, WorkerShare

        shape = brief.network.shape
        whole = shape.is_whole(shape.objective)
        self.run = Run(whole=whole, time_limit=first.seconds_left, best=brief.best)
        kind = Scheduler if first.seeks_tours else SparingScheduler
        scheduler = kind(brief.network, self.run, brief.seed + first.slot)
        self._share = WorkerShare(brief.network, self.run, brief.method, scheduler)
        self._is_hurried = False
        self._known = (math.inf, math.inf)  # the coordinator's best cost and trial value

    def hear(self, news: News) -> None:
        for walk in news.walks:
            self.run.keep(walk)
        if news.walks:
            is_full = len(news.walks) == self.run.best
            told = news.walks[0].cost, news.walks[-1].cost if is_full else math.inf
            self._known = min(self._known, told)
        self._is_hurried |= news.is_hurried

    def work(self, task: Task) -> Report:
        run, share = self.run, self._share
        self._is_hurried = False
        self.hear(News(task.walks, is_hurried=False))
        shortest = min(_SHORTEST_TASK * (1 + len(task.walks) / _WALKS_PER_OVERHEAD), task.seconds)
        began, steps = time.perf_counter(), 0

        def goes_on() -> bool:
            nonlocal steps
            steps += 1
            is_wanted = self._is_hurried or (run.best_cost, run.trial_value) < self._known
            return time.perf_counter() - began < (shortest if is_wanted else task.seconds)

        share.forget(task.gone)
        share.exchange_pseudocosts(task.pseudocosts)
        starts = {block: opened(start) for block, start in task.starts.items()}
        left = share.advance(task.blocks, starts, goes_on)
        nodes, cuts, run.nodes, run.cuts = run.nodes, run.cuts, 0, Counter()
        return Report(
            bound=run.bound,
            alphabet=share.alphabet,
            root_parts=share.root_parts,
            left=left,
            starts=self._best_starts(set(left).difference(task.blocks), task.room_for_starts),
            pseudocosts=share.exchange_pseudocosts(()),
            walks=run.kept(),
            pace=steps / max(time.perf_counter() - began, 1e-6),
            has_stalled=share.has_stalled,
            nodes=nodes,
            cuts=cuts,
            root_bound=run.root_bound,
        )

    def _best_starts(self, blocks: Iterable[OpenBlock], room: int) -> dict[OpenBlock, bytes]:
        starts = {}
        for block in sorted(blocks, key=lambda block: block.rank):
            if room > 0 and (start := self._share.start_of(block)) is not None:
                starts[block] = sealed(start)
                room -= len(starts[block])
        return starts


def search(job: Assignment, task: bytes) -> bytes:
    """The function of every task."""
    return job.answer(task)


def hear(name: str, news: bytes) -> None:
    for slot in _slots(name):
        slot.hear(opened(news))


def halt(name: str) -> None:
    for slot in _slots(name):
        slot.run.stop("interrupt")


def _slots(name: str) -> list[WorkerSlot]:
    with _lock:
        return [slot for job in _jobs if job.name == name for slot in job.slots.copy().values()]
