"""All that a kernel's machine code is made from, found by following the names in its bytecode.

So a constant from any file counts, and an edit costs a compile of only the kernels that it reaches.
"""

import hashlib
import sysconfig
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import llvmlite
import numba
import numpy as np

_COMPILER_FILES = (
    "struct_of_arrays.py",
    "cache.py",
    "decorators.py",
    "intrinsics.py",
    "subroutines.py",
)
_NUMBA_SETTINGS = (
    *("BOUNDSCHECK", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "USING_SVML"),
    "OPT",
)
_LIBRARIES = ("builtins", "math", "numpy")  # Numba's own version fixes what their functions do
_PLAIN = (bool, int, float, complex, str, bytes, type(None), type(...), np.generic, slice)


class Source(NamedTuple):
    digest: str
    size: int  # of the bytecode, with all that it calls: a guess at the time to compile it


def source_of(function: Callable[..., Any]) -> Source:
    seen: dict[FunctionType, int] = {}
    digest = hashlib.sha256(repr((_toolchain(), _content(function, (), seen))).encode())
    return Source(digest.hexdigest(), sum(len(each.__code__.co_code) for each in seen))


@cache
def _toolchain() -> object:
    # Line endings depend on the checkout.
    files = [Path(__file__).with_name(name).read_text("utf-8") for name in _COMPILER_FILES]
    return (
        hashlib.sha256("".join(files).encode()).hexdigest(),
        sysconfig.get_config_var("EXT_SUFFIX"),  # Python's version and ABI, and the platform
        (numba.__version__, llvmlite.__version__, np.__version__.partition(".")[0]),
        [repr(getattr(numba.config, name)) for name in _NUMBA_SETTINGS],
    )


def _content(value: Any, names: tuple[str, ...], seen: dict[FunctionType, int]) -> object:
    """`names` are those that the code at hand uses, any of which may be a module's attribute."""
    value = getattr(value, "py_func", value)
    if isinstance(value, _PLAIN):
        return repr(value)
    if isinstance(value, np.dtype):
        return str(value)
    if isinstance(value, np.ndarray):
        return str(value.dtype), value.shape, value.tobytes()
    if isinstance(value, tuple):
        return getattr(value, "_fields", ()), [_content(part, names, seen) for part in value]
    if isinstance(value, frozenset):
        return sorted(map(repr, value))
    if isinstance(value, ModuleType):
        return _module_content(value, names, seen)
    if isinstance(value, type) and issubclass(value, tuple):
        return value.__module__, value.__qualname__, getattr(value, "_fields", ())
    if isinstance(value, BuiltinFunctionType | np.ufunc) or _is_from_library(value):
        return value.__name__
    if isinstance(value, FunctionType):
        return _function_content(value, seen)
    raise TypeError(f"a kernel uses {value!r}, whose changes the cache could not notice")


def _is_from_library(value: Any) -> bool:
    return callable(value) and getattr(value, "__module__", "").partition(".")[0] in _LIBRARIES


def _module_content(
    module: ModuleType, names: tuple[str, ...], seen: dict[FunctionType, int]
) -> object:
    if module.__name__.partition(".")[0] in _LIBRARIES:
        return module.__name__
    members = [(name, vars(module)[name]) for name in names if name in vars(module)]
    return [(name, _content(member, names, seen)) for name, member in members]


def _function_content(function: FunctionType, seen: dict[FunctionType, int]) -> object:
    if function in seen:
        return seen[function]
    seen[function] = len(seen)
    codes = list(_nested(function.__code__))
    names = tuple(name for code in codes for name in code.co_names)
    constants = tuple(
        None if constant is function.__doc__ else constant
        for code in codes
        for constant in code.co_consts
        if not isinstance(constant, CodeType)
    )
    cells = tuple(cell.cell_contents for cell in function.__closure__ or ())
    used = {name: function.__globals__[name] for name in names if name in function.__globals__}
    return (
        (function.__module__, function.__qualname__, getattr(function, "compiler_options", None)),
        [(code.co_code, code.co_argcount, code.co_varnames, code.co_names) for code in codes],
        _content((constants, cells, function.__defaults__, *used.values()), names, seen),
    )


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)
