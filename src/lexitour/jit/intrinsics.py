"""Machine instructions that Python has no word for. The bodies serve where nothing is compiled."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, type_callable

from lexitour.jit.struct_of_arrays import item_address


def trailing_zeros(word: int) -> int:
    """The place of the lowest bit that is set, in 64 bits that are not all 0."""
    return (word & -word).bit_length() - 1


def prefetch(array: Any, plane: int, line: int) -> None:
    """Have the processor fetch the start of a struct's `array[plane, line]`, needed soon."""


type_callable(trailing_zeros)(lambda _: lambda word: types.int64(types.int64))
type_callable(prefetch)(
    lambda _: lambda array, plane, line: types.none(array, types.int64, types.int64)
)


@lower_builtin(trailing_zeros, types.int64)  # type: ignore[untyped-decorator]
def _lower_trailing_zeros(_: Any, builder: Any, __: Any, values: Any) -> Any:
    return builder.cttz(values[0], cgutils.false_bit)


@lower_builtin(prefetch, types.Any, types.int64, types.int64)  # type: ignore[untyped-decorator]
def _lower_prefetch(context: Any, builder: Any, call: Any, values: Any) -> Any:
    index = cgutils.pack_array(builder, [*values[1:], ir.IntType(64)(0)])
    byte, number = cgutils.voidptr_t, cgutils.int32_t
    item = builder.bitcast(item_address(context, builder, call.args[0], values[0], index), byte)
    kind = ir.FunctionType(ir.VoidType(), [byte, number, number, number])
    hint = builder.module.declare_intrinsic("llvm.prefetch", [byte], kind)
    builder.call(hint, [item, number(0), number(3), number(1)])  # to read, keep close, data
    return context.get_dummy_value()
