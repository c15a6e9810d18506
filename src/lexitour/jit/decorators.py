"""The marks that make a function compiled code."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from lexitour.jit import clock, interpreting
from lexitour.jit.cache import KernelCache
from lexitour.jit.subroutines import register_subroutine

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}

clock.watch_numba()


def kernel(function: F) -> F:
    """Compile a function that Python calls, to run without the GIL.

    It is compiled ahead for the types in its annotations; any others cost a compile at the call.
    Kernels cannot allocate; the caller passes every array. In return there is no reference
    counting, which would dominate both the compile time and calls that pass many arrays.
    """
    if numba.config.DISABLE_JIT:
        return cast(F, interpreting.interpreted(function))
    dispatcher = numba.njit(function, **_OPTIONS)
    dispatcher._cache = KernelCache(dispatcher)
    return cast(F, dispatcher)


def subroutine(function: F) -> F:
    """Compile a function that only kernels call. It is cached as part of them."""
    return register_subroutine(function)


def inlined(function: F) -> F:
    """A small subroutine that the optimiser always copies into its callers."""
    return register_subroutine(function, inline=True)


def vectorised(function: F) -> F:
    """A subroutine whose sums may be reordered, so that its loops fill the vector units.

    It must meet no NaN. Never for a bound, which has to account for its own rounding.
    """
    return register_subroutine(function, fastmath=("reassoc", "contract", "nsz", "nnan"))
