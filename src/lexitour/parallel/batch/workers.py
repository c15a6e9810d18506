"""A batch's jobs on the workers of a cluster. Dask runs those of a lost worker again."""

import collections
import contextlib
import time
import uuid
from concurrent.futures import Future

from lexitour.parallel.batch.job import carry_out
from lexitour.parallel.cluster.link import ClusterError, Link, adaptive_seconds
from lexitour.parallel.cluster.messages import release, require_release
from lexitour.parallel.cluster.registry import Registry

_halted: collections.deque[str] = collections.deque(maxlen=100)  # on a worker: batches' names


class ClusterWorkers:
    def __init__(self, link: Link) -> None:
        self._link, self._registry = link, Registry(link)
        self._name = uuid.uuid4().hex
        self._threads = 1
        self._ended_at: collections.deque[float] = collections.deque()
        self._backlog_seconds = 2 * adaptive_seconds()

    def capacity(self) -> int:
        """Enough to keep every worker busy, without holding all problems in memory at once.

        An adaptive cluster grows with the seconds of work that wait, so quick jobs queue deeper.
        """
        self._link.require_scheduler()
        if (threads := self._registry.news()) is not None:
            self._threads = max(sum(threads.values()), 1)
        while self._ended_at and self._ended_at[0] < time.monotonic() - self._backlog_seconds:
            self._ended_at.popleft()
        return 2 * self._threads + len(self._ended_at)

    def submit(self, job: bytes) -> Future[bytes]:
        task = self._link.submit(solve, self._name, release(), job)
        task.add_done_callback(lambda _: self._ended_at.append(time.monotonic()))
        return task

    def halt(self) -> None:
        with contextlib.suppress(ClusterError):
            self._link.tell_all(halt, self._name)

    def close(self) -> None:
        """The workers are not ours to end, and a withdrawn task stops by itself."""


def solve(batch: str, clients_release: str, job: bytes) -> bytes:
    """The function of every task. It also stops once nobody waits for it."""
    from distributed import get_worker

    require_release(clients_release)
    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    return carry_out(job, lambda: batch in _halted or task.state == "cancelled")


def halt(batch: str) -> None:
    _halted.append(batch)
