"""Moves Reals between arrays and registers. A row of an array is one Real."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from mdapp.dynamics.compiler.lanes import lanes


def real_type(array: types.Array) -> types.Type:
    return lanes if array.ndim == 2 else types.float64


def read_row(context: Any, builder: Any, kind: Any, array: Any, row: Any, offset: int = 0) -> ir.Value:
    pointer = _row_pointer(context, builder, kind, array, row, offset)
    return builder.load(pointer, align=8, typ=context.get_value_type(real_type(kind)))


def _row_pointer(context: Any, builder: Any, kind: Any, array: Any, row: Any, offset: int) -> ir.Value:
    data = context.make_array(kind)(context, builder, array).data
    rows = builder.bitcast(data, context.get_value_type(real_type(kind)).as_pointer())
    return builder.gep(rows, [builder.add(row, row.type(offset))])


@intrinsic
def load(_: Any, array: Any, row: Any) -> tuple[Any, Any]:
    def codegen(context: Any, builder: Any, _: Any, args: Sequence[Any]) -> ir.Value:
        return read_row(context, builder, array, *args)

    return real_type(array)(array, types.intp), codegen


@intrinsic(prefer_literal=True)
def load_tuple(_: Any, array: Any, row: Any, shape: Any) -> tuple[Any, Any] | None:
    """Consecutive rows. `shape` is a NamedTuple class, an instance of one, or a plain tuple's length."""
    named = getattr(shape, "instance_class", None)
    if not named and not isinstance(shape, types.IntegerLiteral):
        return None
    count = len(named._fields) if named else shape.literal_value
    result = types.BaseTuple.from_types([real_type(array)] * count, named)

    def codegen(context: Any, builder: Any, _: Any, args: Sequence[Any]) -> ir.Value:
        rows = [read_row(context, builder, array, args[0], args[1], i) for i in range(count)]
        return context.make_tuple(builder, result, rows)

    return result(array, types.intp, shape), codegen


@intrinsic
def store(_: Any, array: Any, row: Any, values: Any) -> tuple[Any, Any]:
    """Writes a tuple to consecutive rows."""

    def codegen(context: Any, builder: Any, _: Any, args: Sequence[Any]) -> ir.Value:
        for i, kind in enumerate(values):
            value = context.cast(builder, builder.extract_value(args[2], i), kind, real_type(array))
            builder.store(value, _row_pointer(context, builder, array, args[0], args[1], i), align=8)
        return context.get_dummy_value()

    return types.none(array, types.intp, values), codegen


@intrinsic
def align_stack(_: Any) -> tuple[Any, Any]:
    """Gives the caller one local on a cache line. Only then does LLVM align spilled vectors too."""

    def codegen(context: Any, builder: Any, *_: Any) -> ir.Value:
        local = cgutils.alloca_once(builder, ir.IntType(8))
        local.align = 64
        builder.asm(ir.FunctionType(ir.VoidType(), [local.type]), "", "r", [local], side_effect=True)
        return context.get_dummy_value()

    return types.none(), codegen


@intrinsic
def borrowed(_: Any, value: Any) -> tuple[Any, Any]:
    """An argument whose arrays, which the caller keeps alive, are no longer reference counted.

    Otherwise every function call inside a step pays for atomic increments and decrements.
    """

    def disown(context: Any, builder: Any, kind: Any, item: ir.Value) -> ir.Value:
        if isinstance(kind, types.Array):
            array = context.make_array(kind)(context, builder, item)
            array.meminfo = array.meminfo.type(None)
            return array._getvalue()
        if isinstance(kind, types.BaseTuple):
            for i, member in enumerate(kind):
                part = disown(context, builder, member, builder.extract_value(item, i))
                item = builder.insert_value(item, part, i)
        return item

    return value(value), lambda context, builder, _, args: disown(context, builder, value, args[0])
