"""A batch's jobs on processes of this machine.

Not `multiprocessing`: its pools run the caller's script again in each process, fail as a whole
when one process dies, and outlive a parent that is killed.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor

from lexitour.model.errors import LexitourError
from lexitour.parallel.batch.job import carry_out
from lexitour.parallel.cluster.messages import sealed

# Ctrl-C and a job queue's SIGTERM reach every process, and are the parent's to act on.
_PROGRAM = f"""
import signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
signal.signal(signal.SIGTERM, signal.SIG_IGN)
sys.path[:] = sys.argv[1:]
from {__name__} import serve
serve()
"""
_HALT = b""


class LocalWorkers:
    """Each of its threads hands jobs to one process, which it starts when first needed."""

    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._threads = ThreadPoolExecutor(workers, "lexitour-batch")
        self._own = threading.local()
        self._processes: list[_Process] = []
        self._is_halted = False
        self._lock = threading.Lock()

    def capacity(self) -> int:
        return 2 * self._workers

    def submit(self, job: bytes) -> Future[bytes]:
        return self._threads.submit(self._hand_over, job)

    def halt(self) -> None:
        with self._lock:
            self._is_halted = True
        for process in self._processes:
            process.send(_HALT)

    def close(self) -> None:
        with self._lock:
            self._is_halted = True
        for process in self._processes:
            process.child.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._processes:
            process.close()

    def _hand_over(self, job: bytes) -> bytes:
        with self._lock:
            if self._is_halted:
                return sealed(None)
            process: _Process | None = getattr(self._own, "process", None)
            if process is None or process.child.poll() is not None:
                self._own.process = process = _Process()
                self._processes.append(process)
        process.send(job)
        return process.receive()


class _Process:
    def __init__(self) -> None:
        command = [sys.executable, "-P", "-c", _PROGRAM, *map(str, sys.path)]
        self.child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self.child.stdin is not None
        assert self.child.stdout is not None
        self._inward, self._outward = self.child.stdin, self.child.stdout
        self._lock = threading.Lock()

    def send(self, message: bytes) -> None:
        """If the process has died, `receive` says so."""
        with self._lock, contextlib.suppress(OSError, ValueError):
            pickle.dump(message, self._inward)
            self._inward.flush()

    def receive(self) -> bytes:
        try:
            outcome: bytes = pickle.load(self._outward)
        except (EOFError, pickle.UnpicklingError):
            self.close()
            code = self.child.returncode
            cause = (
                "was killed; was it short of memory?" if code == -9 else f"ended with code {code}"
            )
            raise LexitourError(f"its process {cause}") from None
        return outcome

    def close(self) -> None:
        with self._lock, contextlib.suppress(OSError):
            self._inward.close()
        self._outward.close()
        self.child.wait()


def serve() -> None:
    """Carry out the jobs on standard input. Its end means that the parent has gone."""
    jobs: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    halted = threading.Event()
    inward, outward = os.fdopen(_set_aside(0), "rb"), os.fdopen(_set_aside(1), "wb")

    def listen() -> None:
        try:
            while True:
                if (message := pickle.load(inward)) == _HALT:
                    halted.set()
                else:
                    jobs.put(message)
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        pickle.dump(carry_out(jobs.get(), halted.is_set), outward)
        outward.flush()


def _set_aside(standard: int) -> int:
    """Move a pipe from a standard stream, which libraries use too, to a descriptor of its own.

    What they print must not get in. And on Windows a library that merely inspects standard input
    as it loads waits for any read that another thread has begun there.
    """
    own = os.dup(standard)
    with open(os.devnull, "r+b", buffering=0) as nowhere:
        os.dup2(nowhere.fileno(), standard)
    return own
