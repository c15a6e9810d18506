"""A Dask client behind calls that never block, so that a lost worker cannot hold up the clock."""

import asyncio
import contextlib
import logging
import math
import os
import uuid
from collections.abc import Awaitable, Callable, Iterator
from concurrent.futures import CancelledError, Future
from typing import Any, TypeVar

from lexitour.model.errors import LexitourError
from lexitour.model.wording import shown

T = TypeVar("T")

_CONNECT_SECONDS = 10
_UNKNOWN_TASK_DURATION = "distributed.scheduler.unknown-task-duration"


class ClusterError(LexitourError):
    """The cluster cannot do the work."""


@contextlib.contextmanager
def linked(client: object) -> Iterator["Link"]:
    """To the caller's own client, or by one of ours to an address or a scheduler file."""
    try:
        from distributed import Client
    except ImportError:
        raise LexitourError(
            'a cluster needs Dask; install it with: pip install "lexitour[cluster]"'
        ) from None
    if isinstance(client, Client):
        if client.asynchronous or client.status != "running":
            state = "asynchronous" if client.asynchronous else client.status
            raise LexitourError(f"client: expected a running, blocking client; this one is {state}")
        yield Link(client)
    elif isinstance(client, str | os.PathLike) and (place := os.fspath(client).strip()):
        own = _connect(Client, place)
        try:
            yield Link(own)
        finally:
            _close(own)
    else:
        expected = "a distributed.Client, a scheduler's address or its file"
        raise LexitourError(f"client: expected {expected}, not {shown(client)}")


def _connect(make_client: Any, place: str) -> Any:
    is_file = os.path.isfile(place)
    if not is_file and ":" not in place:
        raise LexitourError(
            f"scheduler: {shown(place)} is neither a file nor an address such as tcp://HOST:8786"
        )
    keywords = {"scheduler_file" if is_file else "address": place}
    try:
        return make_client(**keywords, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, KeyError, TypeError, RuntimeError) as error:
        raise ClusterError(f"scheduler: cannot connect to {shown(place)}: {error}") from None


def _close(client: Any) -> None:
    """Where the scheduler has gone, Dask would print its attempt to reconnect as a traceback."""
    from distributed.utils import silence_logging_cmgr

    with silence_logging_cmgr(logging.CRITICAL), contextlib.suppress(OSError):
        client.close()


class Link:
    """Calls run on the client's event loop, and come back as ordinary futures."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._placeholders: list[Any] = []

    def require_scheduler(self) -> None:
        if self._client.status != "running":
            raise ClusterError("the connection to the scheduler was lost")

    def threads(self) -> Future[dict[str, int]]:
        """How many each worker has, by its address."""
        return self._soon(self._client.nthreads)

    def place(self, make: Callable[..., object], *arguments: object) -> Any:
        """Have the cluster make an object and hand it to the tasks that name the returned token.

        The scheduler makes it again if it is lost, and frees it when the token or its client goes.
        """
        with _sending_large_arguments():
            return self._client.submit(make, *arguments, key=_key(make))

    def submit(
        self, function: Callable[..., T], *arguments: object, worker: str | None = None
    ) -> Future[T]:
        """Cancelling the future withdraws the task."""

        async def outcome() -> T:
            with _sending_large_arguments():
                task = self._client.submit(function, *arguments, key=_key(function), workers=worker)
            # Dask's fetches share one future, and cancelling that breaks the client for good.
            fetching = asyncio.gather(task, return_exceptions=True)
            fetching.add_done_callback(lambda _: task.release())
            try:
                answer: T | BaseException = (await asyncio.shield(fetching))[0]
            finally:
                if not task.done():
                    task.release()
            if isinstance(answer, BaseException):
                raise answer
            return answer

        return self._soon(outcome)

    def ask_for(self, threads: int) -> None:
        """Have an adaptive cluster grow to so many threads. 0 withdraws the wish.

        Dask sizes it by the tasks that wait. These need a resource that no worker has, so they
        count without ever running.
        """
        count = math.ceil(threads * adaptive_seconds() / _seconds(_UNKNOWN_TASK_DURATION))
        while len(self._placeholders) > count:
            self._placeholders.pop().release()
        if lacking := count - len(self._placeholders):
            keys = [_key(placeholder) for _ in range(lacking)]
            self._placeholders += self._client.map(
                placeholder, range(lacking), key=keys, resources={"lexitour-placeholder": 1}
            )

    def tell_all(self, function: Callable[..., None], *arguments: object) -> Future[object]:
        """Call a quick function on every worker at once, past its tasks."""
        return self._soon(lambda: self._client.run(function, *arguments, on_error="ignore"))

    def _soon(self, call: Callable[[], Awaitable[T]]) -> Future[T]:
        async def outcome() -> T:
            return await call()

        self.require_scheduler()
        return asyncio.run_coroutine_threadsafe(outcome(), self._client.loop.asyncio_loop)


def placeholder(_: int) -> None:
    """The function of the tasks that stand for work not yet dealt."""


def adaptive_seconds() -> float:
    """An adaptive cluster has one thread for so many seconds of waiting tasks."""
    return _seconds("distributed.adaptive.target-duration")


def _seconds(setting: str) -> float:
    import dask.config
    from dask.utils import parse_timedelta

    return float(parse_timedelta(dask.config.get(setting)))


def is_loss(error: BaseException) -> bool:
    """Whether a task ended for want of its worker or scheduler, not for a fault of its own."""
    from distributed import KilledWorker
    from distributed.comm.core import CommClosedError

    return isinstance(error, KilledWorker | CancelledError | CommClosedError)


def _key(function: Callable[..., object]) -> str:
    return f"lexitour-{function.__name__.lower()}-{uuid.uuid4().hex}"


def _sending_large_arguments() -> Any:
    """Dask warns of them, but they are what lets it start a lost problem afresh."""
    import dask.config

    return dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 PB"})
