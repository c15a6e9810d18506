"""A kernel's signature, read from its annotations, so that it can be compiled without a call."""

import inspect
import typing
from collections.abc import Callable
from typing import Annotated, Any, NamedTuple

import numba
import numpy as np
from numba.core import types
from numba.core.types.containers import BaseNamedTuple, BaseTuple

from lexitour.jit.struct_of_arrays import StructOfArrays, StructType, struct_type
from lexitour.model.arrays import READ_ONLY, Axes

Signature = tuple[Any, ...]

_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}


class _Array(NamedTuple):
    item: np.dtype[Any]
    axes: int  # 0 for one record
    is_read_only: bool


def signature_of(function: Callable[..., Any]) -> Signature:
    hints = typing.get_type_hints(function, include_extras=True)
    names = inspect.signature(function).parameters
    return tuple(_type_of(hints.get(name), f"{function.__name__}: {name}") for name in names)


def described(kind: Any) -> object:
    """All of a type that the machine code depends on. Its own name leaves out that of fields."""
    if isinstance(kind, BaseNamedTuple):
        home = f"{kind.instance_class.__module__}.{kind.instance_class.__qualname__}"
        return home, kind.fields, [described(part) for part in kind.types]
    if isinstance(kind, StructType):
        return kind.name, [(name, str(item), axes) for name, item, axes in kind.fields]
    return str(kind)


def _type_of(hint: Any, place: str) -> Any:
    if hint in _SCALARS:
        return _SCALARS[hint]
    if isinstance(hint, type) and issubclass(hint, tuple | StructOfArrays):
        fields = typing.get_type_hints(hint, include_extras=True).items()
        places = [(name, part, f"{hint.__name__}.{name}") for name, part in fields]
        if issubclass(hint, tuple):
            return BaseTuple.from_types([_type_of(*place[1:]) for place in places], hint)
        layout = tuple((name, *_array_of(part, where)[:2]) for name, part, where in places)
        return struct_type(hint.__name__, layout)
    array = _array_of(hint, place)
    item = numba.from_dtype(array.item)
    return types.Array(item, array.axes, "C", readonly=array.is_read_only) if array.axes else item


def _array_of(hint: Any, place: str) -> _Array:
    base, *marks = typing.get_args(hint) if typing.get_origin(hint) is Annotated else (hint,)
    dtypes = [mark for mark in marks if isinstance(mark, np.dtype)] or _dtypes_in(base)
    if not dtypes:
        raise TypeError(f"{place}: a kernel cannot be compiled for {hint}; see model/arrays.py")
    axes = [mark.number for mark in marks if isinstance(mark, Axes)]
    return _Array(dtypes[-1], axes[-1] if axes else 1, any(mark is READ_ONLY for mark in marks))


def _dtypes_in(hint: Any) -> list[np.dtype[Any]]:
    """NumPy's versions nest the item of an `NDArray` at different depths."""
    if isinstance(hint, type) and issubclass(hint, np.number | np.bool_):
        return [np.dtype(hint)]
    return [dtype for part in typing.get_args(hint) for dtype in _dtypes_in(part)]
