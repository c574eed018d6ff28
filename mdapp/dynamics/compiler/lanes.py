"""A Numba type that holds one number from each of several trajectories.

Kernel code is written once, for a `Real`. Given 1D arrays Numba compiles it for floats; given
arrays of shape (rows, WIDTH) it compiles the same code for LLVM vectors. Nothing is left to the
auto-vectoriser and no operation is reordered, so both give the same bits.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model, type_callable

WIDTH = 8

Real: TypeAlias = Any  # a float, or WIDTH of them
Mask: TypeAlias = Any  # a bool, or WIDTH of them
Emit: TypeAlias = Callable[..., ir.Value]

_DOUBLE, _INDEX, _BITS = ir.DoubleType(), ir.IntType(32), ir.IntType(64)


class _VectorType(types.Type):
    def __init__(self, element: types.Type) -> None:
        self.element = element
        super().__init__(f"lanes({element})")

    def can_convert_from(self, typingctx: Any, other: types.Type) -> Conversion | None:
        fits = isinstance(other, types.Number) and self.element == types.float64
        return Conversion.safe if fits else None


lanes, masks = _VectorType(types.float64), _VectorType(types.boolean)


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        element = manager.lookup(kind.element).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, WIDTH))


@lower_cast(types.Number, _VectorType)
@lower_cast(types.Boolean, _VectorType)
def _broadcast(context: Any, builder: Any, source: Any, target: Any, value: Any) -> ir.Value:
    blank = ir.Constant(context.get_value_type(target), None)
    first = builder.insert_element(blank, context.cast(builder, value, source, target.element), _INDEX(0))
    return builder.shuffle_vector(first, blank, ir.Constant(ir.VectorType(_INDEX, WIDTH), None))


def constant(like: ir.Value, value: float) -> ir.Constant:
    is_vector = isinstance(like.type, ir.VectorType)
    return ir.Constant(like.type, [like.type.element(value)] * WIDTH if is_vector else value)


def llvm(name: str, *flags: str) -> Emit:
    def emit(builder: Any, *operands: ir.Value) -> ir.Value:
        kind = operands[0].type
        suffix = "f64" if kind == _DOUBLE else f"v{WIDTH}f64"
        signature = ir.FunctionType(kind, [kind] * len(operands))
        function = cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.{suffix}")
        return builder.call(function, operands, fastmath=flags)

    return emit


def _define_operator(function: Any, emit: Emit, arity: int, operand: Any, result: Any) -> None:
    def typer(*kinds: Any) -> Any:
        fits = all(kind == operand or isinstance(kind, types.Number) for kind in kinds)
        return result(*[operand] * arity) if fits and operand in kinds else None

    type_callable(function)(lambda _: (lambda a: typer(a)) if arity == 1 else lambda a, b: typer(a, b))
    lower_builtin(function, *[operand] * arity)(lambda _, builder, __, args: emit(builder, *args))


def _comparison(symbol: str) -> Emit:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


for _function, _emit, _arity, _operand, _result in [
    (operator.add, ir.IRBuilder.fadd, 2, lanes, lanes),
    (operator.sub, ir.IRBuilder.fsub, 2, lanes, lanes),
    (operator.mul, ir.IRBuilder.fmul, 2, lanes, lanes),
    (operator.truediv, ir.IRBuilder.fdiv, 2, lanes, lanes),
    (operator.neg, ir.IRBuilder.fneg, 1, lanes, lanes),
    (abs, llvm("fabs"), 1, lanes, lanes),
    (operator.lt, _comparison("<"), 2, lanes, masks),
    (operator.le, _comparison("<="), 2, lanes, masks),
    (operator.gt, _comparison(">"), 2, lanes, masks),
    (operator.ge, _comparison(">="), 2, lanes, masks),
    (operator.eq, _comparison("=="), 2, lanes, masks),
    (operator.and_, ir.IRBuilder.and_, 2, masks, masks),
    (operator.or_, ir.IRBuilder.or_, 2, masks, masks),
]:
    _define_operator(_function, _emit, _arity, _operand, _result)


def _elementwise(emit: Emit, kinds: Sequence[Any]) -> tuple[Any, Any]:
    """Types and emits an operation over floats, lanes, or tuples of them, with broadcasting."""
    group = next((kind for kind in kinds if isinstance(kind, types.BaseTuple)), None)
    members = [kind[0] if isinstance(kind, types.BaseTuple) else kind for kind in kinds]
    wide = any(isinstance(member, _VectorType) for member in members)
    real, truth = (lanes, masks) if wide else (types.float64, types.boolean)
    result = real
    if group is not None:
        result = types.BaseTuple.from_types([real] * len(group), getattr(group, "instance_class", None))

    def codegen(context: Any, builder: Any, _: Any, args: Sequence[ir.Value]) -> ir.Value:
        def operand(value: ir.Value, kind: Any, i: int) -> ir.Value:
            if isinstance(kind, types.BaseTuple):
                value, kind = builder.extract_value(value, i), kind[i]
            is_truth = kind == masks or isinstance(kind, types.Boolean)
            return context.cast(builder, value, kind, truth if is_truth else real)

        results = [
            emit(builder, *(operand(value, kind, i) for value, kind in zip(args, kinds, strict=True)))
            for i in range(1 if group is None else len(group))
        ]
        return results[0] if group is None else context.make_tuple(builder, result, results)

    return result(*kinds), codegen


def unary(emit: Emit) -> Any:
    return intrinsic(lambda _, a: _elementwise(emit, [a]))


def _binary(emit: Emit) -> Any:
    return intrinsic(lambda _, a, b: _elementwise(emit, [a, b]))


def _ternary(emit: Emit) -> Any:
    return intrinsic(lambda _, a, b, c: _elementwise(emit, [a, b, c]))


def _as_bits(builder: Any, value: ir.Value) -> ir.Value:
    return builder.bitcast(value, _BITS if value.type == _DOUBLE else ir.VectorType(_BITS, WIDTH))


def _power_of_two(builder: Any, k: ir.Value) -> ir.Value:
    # Adding 2^52 leaves the biased exponent in the low bits, with no conversion to integer.
    bits = _as_bits(builder, builder.fadd(k, constant(k, 2.0**52 + 1023)))
    return builder.bitcast(builder.shl(bits, constant(bits, 52)), k.type)


def _binary_exponent(builder: Any, x: ir.Value) -> ir.Value:
    bits = _as_bits(builder, x)
    biased = builder.or_(builder.lshr(bits, constant(bits, 52)), constant(bits, 0x433 << 52))
    return builder.fsub(builder.bitcast(biased, x.type), constant(x, 2.0**52 + 1023))


sqrt, floor, rint = unary(llvm("sqrt")), unary(llvm("floor")), unary(llvm("rint"))
power_of_two, binary_exponent = unary(_power_of_two), unary(_binary_exponent)
copysign = _binary(llvm("copysign"))
times = _binary(ir.IRBuilder.fmul)
filled = _binary(lambda _, like, value: value)
# Both return their second argument where either is NaN.
maximum = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
minimum = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
# For numbers only. Updating memory with the two above would become masked stores, which are slow.
greater, lesser = _binary(llvm("maxnum", "nnan", "nsz")), _binary(llvm("minnum", "nnan", "nsz"))
fma = _ternary(llvm("fmuladd"))
where = _ternary(ir.IRBuilder.select)


def _reduction(symbol: str, bits: int) -> Any:
    def definition(_: Any, mask: Any) -> tuple[Any, Any]:
        def codegen(_: Any, builder: Any, __: Any, args: Sequence[ir.Value]) -> ir.Value:
            if mask != masks:
                return args[0]
            packed = builder.bitcast(args[0], ir.IntType(WIDTH))
            return builder.icmp_signed(symbol, packed, packed.type(bits))

        return types.boolean(mask), codegen

    return intrinsic(definition)


in_any, in_all = _reduction("!=", 0), _reduction("==", -1)


@intrinsic
def lane(_: Any, value: Any, index: Any) -> tuple[Any, Any]:
    """One trajectory's part of a Real or a Mask."""
    wide = isinstance(value, _VectorType)

    def codegen(_: Any, builder: Any, __: Any, args: Sequence[ir.Value]) -> ir.Value:
        return builder.extract_element(*args) if wide else args[0]

    return (value.element if wide else value)(value, types.intp), codegen


@intrinsic
def width(_: Any, value: Any) -> tuple[Any, Any]:
    """How many trajectories a Real holds."""
    return types.intp(value), lambda context, *_: context.get_constant(
        types.intp, WIDTH if isinstance(value, _VectorType) else 1
    )
