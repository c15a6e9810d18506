"""How kernels are compiled and cached."""

import contextlib
import functools
import hashlib
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

from lexitour.engine import compiling, drafts

F = TypeVar("F", bound=Callable[..., Any])

compiling.watch_numba()


def kernel(function: F) -> F:
    """Compile a function that Python calls: cached on disk, and run without the GIL.

    Kernels cannot allocate; the caller passes every array. In return there is no reference
    counting, which would dominate both the compile time and calls that pass bundles of arrays.
    """
    dispatcher = numba.njit(function, **_OPTIONS)
    with contextlib.suppress(RuntimeError):  # no writable folder: compile in every process
        dispatcher._cache = _FolderCache(function)
    return cast(F, dispatcher)


def subroutine(function: F) -> F:
    """Compile a function that only kernels call. It is cached as part of them."""
    return drafts.drafted(function)


def inlined(function: F) -> F:
    """A small subroutine that the optimiser always copies into its callers."""
    return drafts.drafted(function, inline=True)


def vectorised(function: F) -> F:
    """A subroutine whose sums may be reordered, so that its loops fill the vector units.

    It must meet no NaN. Never for a bound, which has to account for its own rounding.
    """
    return drafts.drafted(function, fastmath=("reassoc", "contract", "nsz", "nnan"))


_OPTIONS = {"nogil": True, "_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}


class _FolderCache(FunctionCache):  # type: ignore[misc]
    """Numba's cache, made to notice a change in any kernel file of the same folder.

    On its own it watches only the kernel's file, and would keep stale subroutines after an update.
    """

    def _index_key(self, signature: object, codegen: object) -> tuple[object, ...]:
        folder = Path(inspect.getfile(self._py_func)).parent
        return (*super()._index_key(signature, codegen), _kernel_digest(folder))

    def save_overload(self, signature: object, compiled: object) -> None:
        with contextlib.suppress(OSError):  # a full disk must not cost the run its answer
            super().save_overload(signature, compiled)


@functools.cache
def _kernel_digest(folder: Path) -> str:
    sources = (path.read_bytes() for path in sorted(folder.glob("*.py")))
    kernels = b"".join(source for source in sources if __name__.encode() in source)
    compiler = b"".join(Path(file).read_bytes() for file in (__file__, drafts.__file__))
    return hashlib.sha256(kernels + compiler).hexdigest()
