"""The other end of `pool`: a process that compiles the kernels that it is asked for."""

import contextlib
import gc
import importlib
import os
import pickle
import sys

from lexitour.jit.cache import KERNELS, KernelCache
from lexitour.jit.pool import Job
from lexitour.jit.targets import own_target


def serve() -> None:
    """Until standard input ends, which it does at the latest with the process that asks."""
    KernelCache.may_delegate = False
    gc.set_threshold(200_000)  # compiling makes many objects and little garbage
    with open(os.dup(sys.stdout.fileno()), "wb") as replies, contextlib.suppress(EOFError):
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # Numba's debugging settings print
        while job := pickle.load(sys.stdin.buffer):
            pickle.dump(_compile(job), replies)
            replies.flush()


def _compile(job: Job) -> bytes | None:
    with contextlib.suppress(Exception):  # it is met again, and shown, where the kernel is called
        importlib.import_module(job.kernel.rpartition(".")[0])
        kernel = KERNELS[job.kernel]
        if kernel.address(own_target()).key == job.key:
            kernel.dispatcher.compile(kernel.signature)
            return kernel.find([own_target()])
    return None
