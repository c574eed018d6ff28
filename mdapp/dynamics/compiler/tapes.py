"""Runs formula tapes inside a kernel: compiled in for the scaled built-in models, else interpreted."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from mdapp.dynamics.compiler.elementary import atan, erf, exp, log, power, sincos, tanh
from mdapp.dynamics.compiler.jit import inlined
from mdapp.dynamics.compiler.lanes import Real, maximum, sqrt, where
from mdapp.dynamics.compiler.memory import load, read_row, real_type, store
from mdapp.formulas.graph import Op
from mdapp.models import POTENTIALS
from mdapp.models.base import Model

COMPILED_MODELS: list[Model] = [model for model in POTENTIALS if model.is_two_state and not model.system]
TWO_STATE_OUTPUTS = 13


def compiled_formulas() -> str:
    """Returns a text that changes with the operations, or with any tape that is compiled in."""
    operations = [(op.name, op.value) for op in Op]
    tapes = [model.kernel_tape for model in COMPILED_MODELS]
    return repr((operations, [(tape.inputs, tape.code.tolist(), tape.outputs.tolist()) for tape in tapes]))


class Program(NamedTuple):
    """A tape, with its constants in its registers."""

    code: Any
    outputs: Any
    registers: Any


@inlined
def operate(op: int, a: Real, b: Real) -> Real:
    if op == Op.ADD.value:
        return a + b
    if op == Op.SUB.value:
        return a - b
    if op == Op.MUL.value:
        return a * b
    if op == Op.DIV.value:
        return a / b
    if op == Op.POW.value:
        return power(a, b)
    if op == Op.MAX.value:
        return where(a == a, maximum(a, b), a)  # NaN in either gives NaN
    if op == Op.KEEP.value:
        return where(a > 0.0, b, 0.0)
    if op == Op.ABS.value:
        return abs(a)
    if op == Op.SIGN.value:
        return where(a < 0.0, -1.0, 1.0)
    if op == Op.SQRT.value:
        return sqrt(a)
    if op == Op.EXP.value:
        return exp(a)
    if op == Op.LOG.value:
        return log(a)
    if op == Op.SIN.value:
        return sincos(a)[0]
    if op == Op.COS.value:
        return sincos(a)[1]
    if op == Op.ATAN.value:
        return atan(a)
    if op == Op.ERF.value:
        return erf(a)
    return tanh(a)


@inlined
def interpret(code: Any, registers: Any) -> None:
    """Fills the last len(code) registers from those before them."""
    first = len(registers) - len(code)
    for i in range(len(code)):
        a, b = load(registers, code[i, 1]), load(registers, code[i, 2])
        store(registers, first + i, (operate(code[i, 0], a, b),))


@intrinsic
def two_state_outputs(_: Any, model: Any, x: Any, code: Any, outputs: Any, registers: Any) -> Any:
    """The outputs of a two-state tape at x: of COMPILED_MODELS[model], or else of `code`.

    A built-in tape is unrolled into calls of `operate` with constant operations, which LLVM
    reduces to the bare arithmetic.
    """
    real = real_type(registers)
    result = types.UniTuple(real, TWO_STATE_OUTPUTS)

    def codegen(context: Any, builder: Any, _: Any, args: Sequence[Any]) -> Any:
        def call(function: Any, kinds: tuple[Any, ...], values: Sequence[Any]) -> Any:
            typing = context.typing_context
            kind = typing.resolve_value_type(function)
            return context.get_function(kind, kind.get_call_type(typing, kinds, {}))(builder, values)

        def integer(value: int) -> Any:
            return context.get_constant(types.intp, int(value))

        def register(row: Any) -> Any:
            return read_row(context, builder, registers, args[4], row)

        def finish(values: list[Any]) -> None:
            builder.store(context.make_tuple(builder, result, values), slot)
            builder.branch(done)

        slot = cgutils.alloca_once(builder, context.get_value_type(result))
        typed_in, done = builder.append_basic_block(), builder.append_basic_block()
        choice = builder.switch(args[0], typed_in)
        for index, potential in enumerate(COMPILED_MODELS):
            tape, block = potential.kernel_tape, builder.append_basic_block()
            choice.add_case(integer(index), block)
            builder.position_at_end(block)
            values = cgutils.unpack_tuple(builder, args[1])
            values += [register(integer(row)) for row in range(2, tape.inputs)]
            for op, a, b in tape.code:
                operands = (integer(op), values[a], values[b])
                values.append(call(operate, (types.intp, real, real), operands))
            finish([values[row] for row in tape.outputs])
        builder.position_at_end(typed_in)
        call(store, (registers, types.intp, x), (args[4], integer(0), args[1]))
        call(interpret, (code, registers), (args[2], args[4]))
        rows = context.make_array(outputs)(context, builder, args[3]).data
        finish([register(builder.load(builder.gep(rows, [integer(i)]))) for i in range(len(result))])
        builder.position_at_end(done)
        return builder.load(slot)

    return result(model, x, code, outputs, registers), codegen
