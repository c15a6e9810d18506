"""Runs kernels as plain Python, under NUMBA_DISABLE_JIT=1: for debugging and for coverage.

Kernels count on Numba's arithmetic, where small whole numbers and flags widen to 64 bits and
records have attributes. NumPy's does neither, so their arrays are wrapped.
"""

import dataclasses
import functools
from collections.abc import Callable, Iterator
from types import SimpleNamespace
from typing import Any

import numpy as np

from lexitour.jit.struct_of_arrays import StructOfArrays


def interpreted(kernel: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(kernel)
    def call(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return _plain(kernel(*map(_wrapped, arguments)))

    return call


class _Array:
    def __init__(self, array: Any) -> None:
        self.array, self.shape = array, array.shape

    def __len__(self) -> int:
        return len(self.array)

    def __iter__(self) -> Iterator[Any]:
        return map(_wrapped, self.array)

    def __getitem__(self, index: Any) -> Any:
        return _wrapped(self.array[_index(index)])

    def __setitem__(self, index: Any, value: Any) -> None:
        _store(self.array, _index(index), value)


class _Record:
    def __init__(self, record: np.void) -> None:
        vars(self)["_record"] = record

    def __getattr__(self, field: str) -> Any:
        return _wrapped(self._record[field])

    def __setattr__(self, field: str, value: Any) -> None:
        _store(self._record, field, value)


def _wrapped(value: Any) -> Any:
    if isinstance(value, float | np.floating):
        return np.float64(value)  # which may be divided by zero
    if isinstance(value, np.integer | np.bool_):
        return value if isinstance(value, np.uint64) else value.item()
    if isinstance(value, np.void):
        return _Record(value)
    if isinstance(value, np.ndarray):
        return _Array(value)
    if isinstance(value, StructOfArrays) and dataclasses.is_dataclass(value):
        names = (field.name for field in dataclasses.fields(value))
        return SimpleNamespace(**{name: _wrapped(getattr(value, name)) for name in names})
    if isinstance(value, tuple):
        return tuple.__new__(type(value), map(_wrapped, value))
    return value


def _index(index: Any) -> Any:
    """To NumPy a flag is a mask."""
    if isinstance(index, tuple):
        return tuple(map(_index, index))
    return int(index) if isinstance(index, bool | np.bool_) else index


def _store(holder: Any, place: Any, value: Any) -> None:
    try:
        holder[place] = value._record if isinstance(value, _Record) else value
    except OverflowError:  # machine code keeps the low bits
        holder[place] = np.uint64(int(value) % 2**64).astype(holder[place].dtype)


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_plain, value))
    return value.item() if isinstance(value, np.generic) else value
