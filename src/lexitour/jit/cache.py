"""Stands in for Numba's cache: finds a kernel's machine code, or has it compiled.

Numba's own trusts its files, watches only the kernel's own source, and needs a writable folder.
"""

import functools
import hashlib
import pickle
from collections.abc import Iterable, Iterator
from typing import Any

from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult

from lexitour.jit import pool, progress, store
from lexitour.jit.signatures import Signature, described, signature_of
from lexitour.jit.sources import Source, source_of
from lexitour.jit.targets import Target, own_target, runnable_targets

KERNELS: dict[str, "KernelCache"] = {}
"""Those of the modules imported so far."""


class KernelCache(NullCache):  # type: ignore[misc]
    may_delegate = True  # false in the processes that it delegates to

    def __init__(self, dispatcher: Any) -> None:
        self.dispatcher, self.function = dispatcher, dispatcher.py_func
        self.name = f"{self.function.__module__}.{self.function.__name__}"
        self._fresh: dict[store.Address, bytes] = {}  # in case no folder is writable
        KERNELS[self.name] = self

    @functools.cached_property
    def signature(self) -> Signature:
        return signature_of(self.function)

    @functools.cached_property
    def source(self) -> Source:
        return source_of(self.function)

    def address(self, target: Target, signature: Signature | None = None) -> store.Address:
        kinds = [described(kind) for kind in (self.signature if signature is None else signature)]
        key = hashlib.sha256(repr((self.source.digest, kinds, target)).encode()).hexdigest()
        return store.Address(self.name.removeprefix("lexitour."), key)

    def find(self, targets: Iterable[Target], signature: Signature | None = None) -> bytes | None:
        addresses = (self.address(target, signature) for target in targets)
        codes = (self._fresh.get(at) or store.read(at, store.folders()) for at in addresses)
        return next(filter(None, codes), None)

    def keep(self, address: store.Address, code: bytes) -> None:
        self._fresh[address] = code
        store.write(address, code, store.folders())

    def load_overload(self, signature: Signature, context: Any) -> Any:
        """Called by Numba. None has it compile the kernel in this process."""
        code = self.find(runnable_targets(), signature)
        if code is None and self.may_delegate and signature == self.signature:
            # The others of the same engine will be wanted in a moment.
            compile_missing(list(KERNELS.values()), runnable_targets(), own_target())
            code = self.find(runnable_targets(), signature)
        if code is None:
            progress.report([self.name], 0)
            return None
        needs_runtime, *parts = pickle.loads(code)
        if needs_runtime:  # most do not, and setting it up takes longer than all the loading
            context.refresh()
        return CompileResult._rebuild(context, *parts)

    def save_overload(self, signature: Signature, compiled: Any) -> None:
        """Called by Numba."""
        library = compiled.library
        if not library.has_dynamic_globals:  # addresses that hold only in this process
            needs_runtime = any(map(_is_of_runtime, library._final_module.functions))
            code = serialize.dumps((needs_runtime, *compiled._reduce()))
            self.keep(self.address(own_target(), signature), code)
        progress.report([self.name], 1)


def compile_missing(kernels: list[KernelCache], accepted: list[Target], target: Target) -> None:
    """Compile for `target`, in parallel, those with no code for any of the `accepted`.

    What other processes fail to compile is left to the first call, which also shows the error.
    """
    missing = [kernel for kernel in kernels if kernel.find(accepted) is None]
    if not missing:
        return
    names = [kernel.name for kernel in missing]
    progress.report(names, 0)
    try:
        with store.compiling_alone():
            missing = [kernel for kernel in missing if kernel.find(accepted) is None]
            for done, _ in enumerate(_compile(missing, target), len(names) - len(missing) + 1):
                if done < len(names):
                    progress.report(names, done)
    finally:
        progress.report(names, len(names))


def _compile(kernels: list[KernelCache], target: Target) -> Iterator[None]:
    longest_first = sorted(kernels, key=lambda kernel: -kernel.source.size)
    jobs = [pool.Job(kernel.name, kernel.address(target).key) for kernel in longest_first]
    for job, code in pool.compile_in_parallel(jobs, target.environment):
        KERNELS[job.kernel].keep(KERNELS[job.kernel].address(target), code)
        yield


def _is_of_runtime(function: Any) -> bool:
    return bool(function.is_declaration and function.name.upper().startswith("NRT_"))
