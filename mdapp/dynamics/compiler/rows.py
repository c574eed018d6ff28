"""A Numba type for a vector of Reals whose length is known only at run time, and that costs no allocation.

New ones are cut from a workspace that is used round and round, so each lives for about one step.
"""

from __future__ import annotations

import operator
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from mdapp.dynamics.compiler.jit import by_types, with_methods
from mdapp.dynamics.compiler.memory import real_type

Rows: TypeAlias = Any

_INDEX = ir.IntType(64)


class RowsType(types.Type):
    def __init__(self, real: types.Type) -> None:
        self.real = real
        super().__init__(f"rows({real})")


@register_model(RowsType)
class _RowsModel(models.StructModel):
    """`spare` points at the workspace's bookkeeping: its next free row, its first, and its end."""

    def __init__(self, manager: Any, kind: RowsType) -> None:
        pointer = types.CPointer(kind.real)
        super().__init__(
            manager, kind, [("data", pointer), ("size", types.intp), ("spare", types.CPointer(pointer))]
        )


def _parts(context: Any, builder: Any, kind: RowsType, value: Any = None) -> Any:
    return cgutils.create_struct_proxy(kind)(context, builder, value=value)


def _made(context: Any, builder: Any, kind: RowsType, data: Any, size: Any, spare: Any) -> ir.Value:
    rows = _parts(context, builder, kind)
    rows.data, rows.size, rows.spare = data, size, spare
    return rows._getvalue()


def _is_index(rows: Any, index: Any) -> bool:
    return isinstance(rows, RowsType) and isinstance(index, types.Integer)


type_callable(len)(lambda _: lambda rows: types.intp if isinstance(rows, RowsType) else None)
type_callable(operator.getitem)(
    lambda _: lambda rows, i: rows.real(rows, types.intp) if _is_index(rows, i) else None
)
type_callable(operator.setitem)(
    lambda _: lambda rows, i, value: types.none(rows, types.intp, rows.real) if _is_index(rows, i) else None
)


@lower_builtin(len, RowsType)
def _length(context: Any, builder: Any, signature: Any, args: Sequence[Any]) -> ir.Value:
    return _parts(context, builder, signature.args[0], args[0]).size


@lower_builtin(operator.getitem, RowsType, types.Integer)
def _get(context: Any, builder: Any, signature: Any, args: Sequence[Any]) -> ir.Value:
    data = _parts(context, builder, signature.args[0], args[0]).data
    return builder.load(builder.gep(data, [args[1]], inbounds=True), align=8)


@lower_builtin(operator.setitem, RowsType, types.Integer, types.Any)
def _set(context: Any, builder: Any, signature: Any, args: Sequence[Any]) -> ir.Value:
    data = _parts(context, builder, signature.args[0], args[0]).data
    builder.store(args[2], builder.gep(data, [args[1]], inbounds=True), align=8)
    return context.get_dummy_value()


def _data(context: Any, builder: Any, kind: types.Array, array: Any) -> ir.Value:
    pointer = context.get_value_type(real_type(kind)).as_pointer()
    return builder.bitcast(context.make_array(kind)(context, builder, array).data, pointer)


@intrinsic
def _workspace(_: Any, array: Any, bookkeeping: Any) -> tuple[Any, Any]:
    """Empty Rows, from which `fresh` ones are cut out of `array`. `bookkeeping` holds three pointers."""
    kind = RowsType(real_type(array))

    def codegen(context: Any, builder: Any, _: Any, args: Sequence[Any]) -> ir.Value:
        first = _data(context, builder, array, args[0])
        count = builder.extract_value(context.make_array(array)(context, builder, args[0]).shape, 0)
        spare = builder.bitcast(
            context.make_array(bookkeeping)(context, builder, args[1]).data, first.type.as_pointer()
        )
        for k, pointer in enumerate((first, first, builder.gep(first, [count]))):
            builder.store(pointer, builder.gep(spare, [_INDEX(k)]))
        return _made(context, builder, kind, first, _INDEX(0), spare)

    return kind(array, bookkeeping), codegen


@intrinsic
def fresh(_: Any, like: Any, size: Any) -> tuple[Any, Any]:
    """Rows with any content, from the workspace of `like`."""

    def codegen(context: Any, builder: Any, _: Any, args: Sequence[Any]) -> ir.Value:
        spare = _parts(context, builder, like, args[0]).spare
        free, first, end = (builder.load(builder.gep(spare, [_INDEX(k)])) for k in range(3))
        data = builder.select(builder.icmp_unsigned(">", builder.gep(free, [args[1]]), end), first, free)
        builder.store(builder.gep(data, [args[1]]), spare)
        return _made(context, builder, like, data, args[1], spare)

    return like(like, types.intp), codegen


@intrinsic
def release_all(_: Any, like: Any) -> tuple[Any, Any]:
    """Starts the workspace from its beginning again, which keeps it in the processor's cache."""

    def codegen(context: Any, builder: Any, _: Any, args: Sequence[Any]) -> ir.Value:
        spare = _parts(context, builder, like, args[0]).spare
        builder.store(builder.load(builder.gep(spare, [_INDEX(1)])), spare)
        return context.get_dummy_value()

    return types.none(like), codegen


@intrinsic
def release_from(_: Any, first: Any) -> tuple[Any, Any]:
    """Gives back these fresh Rows and all that were made after them, as a long loop must."""

    def codegen(context: Any, builder: Any, _: Any, args: Sequence[Any]) -> ir.Value:
        rows = _parts(context, builder, first, args[0])
        builder.store(rows.data, rows.spare)
        return context.get_dummy_value()

    return types.none(first), codegen


@intrinsic
def view(_: Any, like: Any, source: Any, first: Any, size: Any) -> tuple[Any, Any]:
    """Some rows of an array or of other Rows, not copied."""

    def codegen(context: Any, builder: Any, _: Any, args: Sequence[Any]) -> ir.Value:
        is_rows = isinstance(source, RowsType)
        data = (
            _parts(context, builder, source, args[1]).data
            if is_rows
            else _data(context, builder, source, args[1])
        )
        spare = _parts(context, builder, like, args[0]).spare
        return _made(context, builder, like, builder.gep(data, [args[2]], inbounds=True), args[3], spare)

    return like(like, source, types.intp, types.intp), codegen


@with_methods(inline=True)
class Room(NamedTuple):
    """The memory that the driver gives a kernel."""

    lasting: Any
    scratch: Any
    bookkeeping: Any

    def lasting_rows(self) -> Rows:
        """`fresh` Rows like these come from the scratch."""
        return view(_workspace(self.scratch, self.bookkeeping), self.lasting, 0, len(self.lasting))


def _itself(size: int) -> int:
    return size


def count_of(size: Any) -> int:
    """A number, or the length of a tuple, which a kernel knows when it is compiled."""
    return len(size)


by_types(count_of, lambda kind: count_of if isinstance(kind, types.BaseTuple) else _itself)
