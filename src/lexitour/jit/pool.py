"""Compiles kernels in other processes: most of compiling holds the GIL, so threads gain nothing.

They are not `multiprocessing`'s, which would run the caller's main module again, and which a
daemon such as a Dask worker may not start.
"""

import contextlib
import json
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from lexitour.settings import usable_cores

_MOST_PROCESSES = 8  # the longest kernel takes an eighth of the whole
_START = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from lexitour.jit.worker import serve; serve()"
)


class Job(NamedTuple):
    kernel: str
    key: str  # a worker that comes to another has read other source, and must not answer


Answer = tuple[Job, bytes]


def compile_in_parallel(jobs: Sequence[Job], environment: Mapping[str, str]) -> Iterator[Answer]:
    """The machine code of each job, as it is done. A job that fails is left out."""
    waiting, answers = deque(jobs), queue.SimpleQueue[Answer | None]()
    workers: list[subprocess.Popen[bytes]] = []
    try:
        for _ in range(min(len(jobs), usable_cores(), _MOST_PROCESSES)):
            if (worker := _start(environment)) is not None:
                workers.append(worker)
                threading.Thread(target=_feed, args=(worker, waiting, answers), daemon=True).start()
        busy = len(workers)
        while busy:
            with contextlib.suppress(queue.Empty):  # Windows takes no Ctrl-C in an endless wait
                if (answer := answers.get(timeout=0.2)) is None:
                    busy -= 1
                else:
                    yield answer
    finally:
        for worker in workers:
            worker.kill()
            worker.wait()


def _start(environment: Mapping[str, str]) -> "subprocess.Popen[bytes] | None":
    if not sys.executable or getattr(sys, "frozen", False):
        return None
    path = json.dumps([os.fspath(folder) for folder in sys.path])
    options = ["-" + "O" * sys.flags.optimize] if sys.flags.optimize else []
    try:
        return subprocess.Popen(
            [sys.executable, "-P", *options, "-c", _START, path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, **environment},
        )
    except OSError:
        return None


def _feed(
    worker: "subprocess.Popen[bytes]",
    waiting: deque[Job],
    answers: "queue.SimpleQueue[Answer | None]",
) -> None:
    questions, replies = worker.stdin, worker.stdout
    assert questions is not None
    assert replies is not None
    try:
        ends = (IndexError, OSError, EOFError, pickle.UnpicklingError)  # of the jobs, or of it
        with contextlib.suppress(*ends), questions, replies:
            while job := waiting.popleft():
                pickle.dump(job, questions)
                questions.flush()
                if code := pickle.load(replies):
                    answers.put((job, code))
    finally:
        answers.put(None)
