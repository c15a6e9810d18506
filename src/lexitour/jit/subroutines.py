"""Subroutines that are optimised only once, inside the kernel that calls them.

Numba's own are optimised and turned into machine code again at every level of nesting, which for
deep calls takes longer than all the rest of compiling.
"""

import functools
from collections.abc import Callable, Collection
from typing import Any, TypeVar

from numba.core import compiler, types
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

F = TypeVar("F", bound=Callable[..., Any])


def register_subroutine(function: F, *, inline: bool = False, fastmath: Collection[str] = ()) -> F:
    """Make a function callable from kernels. Whole numbers reach it as int64."""
    vars(function)["compiler_options"] = (inline, tuple(fastmath))  # part of its callers' keys

    @functools.cache
    def compiled_for(arguments: tuple[Any, ...]) -> Any:
        return _compile_unoptimised(function, arguments, inline, fastmath)

    class Typing(AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, arguments: Any, _: Any) -> Any:
            plain = map(types.unliteral, arguments)  # type: ignore[attr-defined]
            widened = (types.int64 if isinstance(kind, types.Integer) else kind for kind in plain)
            return compiled_for(tuple(widened)).signature

    infer_global(function, types.Function(Typing))

    @lower_builtin(function, types.VarArg(types.Any))  # type: ignore[untyped-decorator, attr-defined]
    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        compiled = compiled_for(signature.args)
        context.add_linking_libs([compiled.library])
        return context.call_internal(builder, compiled.fndesc, signature, values)

    return function


def _compile_unoptimised(
    function: Callable[..., Any],
    arguments: tuple[Any, ...],
    inline: bool,
    fastmath: Collection[str],
) -> Any:
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.no_rewrites = True  # they serve array expressions, which kernels never hold
    flags.nrt, flags.forceinline, flags.error_model = False, inline, "numpy"
    flags.fastmath = set(fastmath)
    context = cpu_target.target_context
    library = context.codegen().create_library(function.__name__)
    # Should Numba rename these two steps, they run as usual, and compiling is only slower.
    library._optimize_final_module = lambda: None
    library._finalize_final_module = lambda: setattr(library, "_finalized", True)
    return compiler.compile_extra(
        cpu_target.typing_context, context, function, arguments, None, flags, {}, library
    )
