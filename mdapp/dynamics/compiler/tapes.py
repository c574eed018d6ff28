"""Runs formula tapes inside a kernel: compiled in for the scaled built-in models, else interpreted."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from mdapp.dynamics.compiler.curves import store_piece, store_slope, store_value
from mdapp.dynamics.compiler.elementary import atan, erf, exp, log, power, sincos, tanh
from mdapp.dynamics.compiler.jit import inlined
from mdapp.dynamics.compiler.lanes import Real, maximum, sqrt, where
from mdapp.dynamics.compiler.memory import load, read_row, real_type, store
from mdapp.formulas.graph import Op
from mdapp.formulas.tape import Tape
from mdapp.models import POTENTIALS
from mdapp.models.base import Model

# A kernel holds the tapes of these models as machine code.
COMPILED_MODELS: list[Model] = [model for model in POTENTIALS if model.is_two_state and not model.system]
# A two-state tape gives four observables, then s, a and b, and then their derivatives by each coordinate.
TWO_STATE_OUTPUTS = 13
_TWO_STATE_COORDINATES = 2


def compiled_formulas() -> str:
    """Returns a text that changes with the operations, or with any tape that is compiled in."""
    operations = [(op.name, op.value) for op in Op]
    tapes = [model.kernel_tape for model in COMPILED_MODELS]
    return repr((operations, [(tape.inputs, tape.code.tolist(), tape.outputs.tolist()) for tape in tapes]))


class Program(NamedTuple):
    """A tape, with its constants in its registers."""

    code: Any  # Each line is an operation, the registers of its two operands, and the index of any curve.
    outputs: Any  # These are the indices of the registers that hold the results.
    registers: Any  # These hold the coordinates, the constants, and then the value of each line.
    splines: Any  # These are the tabulated curves, as curves.py packs them.


@inlined
def operate(op: int, a: Real, b: Real) -> Real:
    """Returns the value of one operation. Those with a single operand ignore b."""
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
        return where(a == a, maximum(a, b), a)  # NaN in either gives NaN.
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
def interpret(code: Any, registers: Any, splines: Any) -> None:
    """Fills the last len(code) registers from those before them."""
    first = len(registers) - len(code)
    for i in range(len(code)):
        op = code[i, 0]
        a = load(registers, code[i, 1])
        b = load(registers, code[i, 2])
        # In this form LLVM makes one jump table of these cases and those of `operate`.
        if op == Op.PIECE.value:
            store_piece(registers, first + i, splines, a)
        elif op == Op.CURVE.value:
            store_value(registers, first + i, splines, code[i, 3], a, b)
        elif op == Op.SLOPE.value:
            store_slope(registers, first + i, splines, code[i, 3], a, b)
        else:
            store(registers, first + i, (operate(op, a, b),))


@intrinsic
def two_state_outputs(
    _: Any, model: Any, x: Any, code: Any, outputs: Any, registers: Any, splines: Any
) -> Any:
    """Returns the outputs of a two-state tape at x: that of COMPILED_MODELS[model], or else of `code`."""
    result = types.UniTuple(real_type(registers), TWO_STATE_OUTPUTS)

    def codegen(context: Any, builder: Any, signature: Any, args: Sequence[Any]) -> Any:
        index, *tape_arguments = (_Typed(*pair) for pair in zip(signature.args, args, strict=True))
        emitter = _TapeEmitter(context, builder, *tape_arguments)
        slot = cgutils.alloca_once(builder, context.get_value_type(result))
        interpreting = builder.append_basic_block()
        end = builder.append_basic_block()

        def end_with(values: list[Any]) -> None:
            builder.store(context.make_tuple(builder, result, values), slot)
            builder.branch(end)

        # There is a case for each compiled model, and the default interprets.
        switch = builder.switch(index.value, interpreting)
        for number, potential in enumerate(COMPILED_MODELS):
            case = builder.append_basic_block()
            switch.add_case(emitter.integer(number).value, case)
            builder.position_at_end(case)
            end_with(emitter.unrolled(potential.kernel_tape))
        builder.position_at_end(interpreting)
        end_with(emitter.interpreted())

        builder.position_at_end(end)
        return builder.load(slot)

    return result(model, x, code, outputs, registers, splines), codegen


class _Typed(NamedTuple):
    """An LLVM value with its Numba type."""

    kind: Any
    value: Any


class _TapeEmitter(NamedTuple):
    """Emits the two ways of evaluating a two-state tape. Each returns the LLVM values of the outputs."""

    context: Any
    builder: Any
    x: _Typed
    code: _Typed
    outputs: _Typed
    registers: _Typed
    splines: _Typed

    def unrolled(self, tape: Tape) -> list[Any]:
        """Emits a call of `operate` for each line. LLVM reduces each to the bare arithmetic."""
        real = real_type(self.registers.kind)
        values = cgutils.unpack_tuple(self.builder, self.x.value)
        for row in range(_TWO_STATE_COORDINATES, tape.inputs):
            values.append(self.register(self.integer(row).value))
        for op, a, b, _ in tape.code:
            operands = _Typed(real, values[a]), _Typed(real, values[b])
            values.append(self.call(operate, self.integer(op), *operands))
        return [values[row] for row in tape.outputs]

    def interpreted(self) -> list[Any]:
        """Emits a call of the interpreter, on the code that the kernel is given."""
        builder = self.builder
        self.call(store, self.registers, self.integer(0), self.x)
        self.call(interpret, self.code, self.registers, self.splines)
        rows = self.context.make_array(self.outputs.kind)(self.context, builder, self.outputs.value).data
        values = []
        for i in range(TWO_STATE_OUTPUTS):
            row = builder.load(builder.gep(rows, [self.integer(i).value]))
            values.append(self.register(row))
        return values

    def call(self, function: Any, *arguments: _Typed) -> Any:
        """Emits a call of a function that is available to kernels."""
        typing = self.context.typing_context
        callee = typing.resolve_value_type(function)
        signature = callee.get_call_type(typing, tuple(each.kind for each in arguments), {})
        emit = self.context.get_function(callee, signature)
        return emit(self.builder, [each.value for each in arguments])

    def integer(self, value: int) -> _Typed:
        return _Typed(types.intp, self.context.get_constant(types.intp, int(value)))

    def register(self, row: Any) -> Any:
        """Emits the load of a register."""
        return read_row(self.context, self.builder, self.registers.kind, self.registers.value, row)
