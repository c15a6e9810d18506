"""Named arrays that reach a kernel as one pointer.

Numba passes a tuple of arrays field by field, seven or more words each, which is slow to compile
and slow to call. A struct is the address of a table with one row per array: its data, then its
shape. Kernels may take an array's `len` and index it in full, and no index may be negative.
"""

import ctypes
import functools
import operator
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_global, signature
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    unbox,
)
from numpy.typing import NDArray

_ROW = 4
_WORD = ir.IntType(64)


class StructOfArrays:
    """The base of dataclasses whose fields are contiguous arrays, or records of one."""

    def __post_init__(self) -> None:
        parts = vars(self)
        words: list[int] = []
        for part in parts.values():
            array: Any = part.base if isinstance(part, np.void) else part
            assert array.flags.c_contiguous
            words += (_address_of(array), *array.shape, 0, 0, 0)[:_ROW]
        table = np.array(words, np.int64)
        layout = tuple([(name, part.dtype, part.ndim) for name, part in parts.items()])
        kind = struct_type(type(self).__name__, layout)
        vars(self).update(_table=table, _address=_address_of(table), _numba_type_=kind)


def _address_of(array: NDArray[Any]) -> int:
    """As NumPy's C macro reads it. `array.ctypes.data` would be a twentieth of a small solve."""
    return ctypes.c_ssize_t.from_address(id(array) + object.__basicsize__).value


@functools.cache
def struct_type(name: str, layout: tuple[tuple[str, np.dtype[Any], int], ...]) -> "StructType":
    """`layout` has each field's name, dtype and number of axes."""
    fields = tuple((field, numba.from_dtype(dtype), ndim) for field, dtype, ndim in layout)
    return StructType(name, fields)


class StructType(types.Type):
    def __init__(self, name: str, fields: tuple[tuple[str, Any, int], ...]) -> None:
        self.fields = fields
        super().__init__(name)

    @property
    def key(self) -> object:
        return self.fields


class _ArrayType(types.Type):
    """The address of an array's row in the table."""

    def __init__(self, item: Any, ndim: int) -> None:
        self.item, self.ndim = item, ndim
        # Small whole numbers are read as int64, so that each subroutine has one signature.
        self.read = types.int64 if getattr(item, "signed", False) else item
        super().__init__(f"bundled({item}, {ndim})")


@register_model(StructType)
@register_model(_ArrayType)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


@unbox(StructType)  # type: ignore[untyped-decorator]
def _unbox(_: Any, struct: Any, c: Any) -> Any:
    number = c.pyapi.object_getattr_string(struct, "_address")
    address = c.pyapi.long_as_voidptr(number)
    c.pyapi.decref(number)
    return NativeValue(c.builder.bitcast(address, _WORD.as_pointer()))


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = StructType

    def generic_resolve(self, struct: StructType, field: str) -> Any:
        for name, item, ndim in struct.fields:
            if name == field:
                return _ArrayType(item, ndim) if ndim else item
        return None


@infer_global(len)
@infer_global(operator.getitem)
@infer_global(operator.setitem)
class _Access(AbstractTemplate):  # type: ignore[misc]
    def generic(self, arguments: Any, _: Any) -> Any:
        array, *rest = arguments
        if not isinstance(array, _ArrayType):
            return None
        index = numba.typeof((0,) * array.ndim) if array.ndim > 1 else types.int64
        result = (types.int64, array.read, types.none)[len(rest)]
        return signature(result, array, *(index, array.item)[: len(rest)])


@lower_getattr_generic(StructType)  # type: ignore[untyped-decorator]
def _field(context: Any, builder: Any, struct: StructType, table: Any, field: str) -> Any:
    position = [name for name, _, _ in struct.fields].index(field)
    _, item, ndim = struct.fields[position]
    row = builder.gep(table, [_WORD(_ROW * position)])
    return row if ndim else builder.inttoptr(_word(builder, row, 0), context.get_value_type(item))


@lower_builtin(len, _ArrayType)  # type: ignore[untyped-decorator]
def _length(_: Any, builder: Any, __: Any, values: Any) -> Any:
    return _word(builder, values[0], 1)


@lower_builtin(operator.getitem, _ArrayType, types.Any)  # type: ignore[untyped-decorator]
def _get(context: Any, builder: Any, call: Any, values: Any) -> Any:
    array = call.args[0]
    item = context.unpack_value(builder, array.item, item_address(context, builder, array, *values))
    return context.cast(builder, item, array.item, array.read)


@lower_builtin(operator.setitem, _ArrayType, types.Any, types.Any)  # type: ignore[untyped-decorator]
def _set(context: Any, builder: Any, call: Any, values: Any) -> Any:
    array, (row, index, value) = call.args[0], values
    context.pack_value(
        builder, array.item, value, item_address(context, builder, array, row, index)
    )
    return context.get_dummy_value()


def item_address(context: Any, builder: Any, array: _ArrayType, row: Any, index: Any) -> Any:
    indices = cgutils.unpack_tuple(builder, index) if array.ndim > 1 else [index]
    offset = _WORD(0)
    for axis, along in enumerate(indices):
        length = _word(builder, row, 1 + axis)
        if numba.config.BOUNDSCHECK:
            cgutils.do_boundscheck(context, builder, along, length, axis)
        offset = builder.add(builder.mul(offset, length), along)
    data = builder.inttoptr(_word(builder, row, 0), context.get_data_type(array.item).as_pointer())
    return builder.gep(data, [offset], inbounds=True)


def _word(builder: Any, row: Any, column: int) -> Any:
    """The table never changes, and saying so lets the optimiser keep its words in registers."""
    word = builder.load(builder.gep(row, [_WORD(column)]))
    word.set_metadata("invariant.load", builder.module.add_metadata([]))
    return word
