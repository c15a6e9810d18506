"""Named tuples whose types Numba works out once, and not at every call."""

import functools
from typing import Any, TypeVar

import numba
from numba._dispatcher import compute_fingerprint
from numba.core.types.containers import BaseTuple

T = TypeVar("T", bound=type[tuple[Any, ...]])

_TYPES: dict[object, Any] = {}


def typed_once(cls: T) -> T:
    """For a named tuple that is passed to many calls.

    Numba inspects each field of each argument, which takes longer than a small kernel runs.
    """
    names = {name: getattr(cls, name) for name in ("__module__", "__qualname__", "__doc__")}
    return type(cls.__name__, (_TypedOnce, cls), names)  # type: ignore[return-value]


class _TypedOnce(tuple[Any, ...]):
    _asdict = property()  # where an instance lacks this, Numba asks it for its type

    @functools.cached_property
    def _numba_type_(self) -> Any:
        key: object
        try:
            key = type(self), compute_fingerprint(self[:])
        except NotImplementedError:  # some fields are typed once too
            key = type(self), *map(_kind_of, self)
        if key not in _TYPES:
            _TYPES[key] = BaseTuple.from_types([numba.typeof(part) for part in self], type(self))
        return _TYPES[key]

    def __getstate__(self) -> None:
        """A copy is inspected anew."""


def _kind_of(part: Any) -> object:
    return part._numba_type_ if isinstance(part, _TypedOnce) else compute_fingerprint(part)
