"""Which workers a cluster has, asked again and again without waiting for the answer."""

import logging
import time

from lexitour.parallel.cluster.link import Link

_SECONDS_BETWEEN_CALLS = 0.5
_SECONDS_BEFORE_NOTE = 3.0

log = logging.getLogger(__name__)


class Registry:
    def __init__(self, link: Link) -> None:
        self._link = link
        self._call = link.threads()
        self._is_read = False
        self._called = self._attended = time.monotonic()

    def news(self) -> dict[str, int] | None:
        """Each worker's threads by its address, if an answer has come since the last time."""
        now = time.monotonic()
        if self._is_read and now > self._called + _SECONDS_BETWEEN_CALLS:
            self._call, self._is_read, self._called = self._link.threads(), False, now
        if self._is_read or not self._call.done():
            return None
        self._is_read = True
        if self._call.cancelled() or self._call.exception() is not None:
            return None
        threads = self._call.result()
        if threads:
            self._attended = now
        elif now > self._attended + _SECONDS_BEFORE_NOTE:
            log.warning("the scheduler has no workers; waiting for one")
            self._attended = float("inf")
        return threads
