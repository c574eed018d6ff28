"""Which compiled system serves a model, and the memory that it needs."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from mdapp.arrays import Array
from mdapp.dynamics.compiler.rows import Room
from mdapp.dynamics.compiler.tapes import COMPILED_MODELS, Program
from mdapp.dynamics.physics.complex_matrix import ComplexSystem
from mdapp.dynamics.physics.hartree_fock import MoleculeSystem, operator_rows
from mdapp.dynamics.physics.real_matrix import RealSystem, basis_rows
from mdapp.dynamics.physics.two_state import TwoStateSystem
from mdapp.models.base import Model
from mdapp.scenario import Scenario

# These sizes have kernels of their own, whose loops are unrolled.
UNROLLED_STATES, UNROLLED_ORBITALS = (2, 3), (4,)
# Of the eigenvectors' angles. p_E is corrected to first order, so its own error is the square of the first.
_MEASURING_TOLERANCE, _STEERING_TOLERANCE = 1e-5, 1e-14
_VECTORS_PER_STEP, _VECTORS_PER_STATE, _MATRICES_PER_STEP = 250, 40, 80  # twice what the longest step needs


def system_name(model: Model) -> str:
    if model.is_two_state:
        return "two-state"
    if not (model.has_mean_field or model.has_few_real_states):
        return "complex"
    size = model.states if isinstance(_size(model), tuple) else ""
    return f"{'molecule' if model.has_mean_field else 'real'}{size}"


def kind_of(model: Model) -> str:
    """In words."""
    states = {2: "two", 3: "three"}.get(model.states, "many")
    return (
        "molecules"
        if model.has_mean_field
        else f"{states} states"
        if model.has_real_matrix
        else "complex matrices"
    )


def _size(model: Model) -> Any:
    size = model.states
    return (0,) * size if size in (UNROLLED_ORBITALS if model.has_mean_field else UNROLLED_STATES) else size


def aligned(shape: tuple[int, ...]) -> Array:
    """An array that begins on a cache line, so that no vector straddles two."""
    size = int(np.prod(shape))
    room = np.empty(size + 8)
    return room[-room.ctypes.data % 64 // 8 :][:size].reshape(shape)


def side_by_side(rows: Sequence[Any]) -> Array:
    """The rows of one trajectory as they are, or those of several in lanes."""
    table = np.array(rows, dtype=float)
    if len(rows) == 1:
        return np.asarray(table[0])
    lanes = aligned(table.T.shape)
    lanes[:] = table.T
    return lanes


def first_registers(scenario: Scenario) -> Array:
    model, tape = scenario.definition, scenario.definition.kernel_tape
    registers, constants = (
        np.zeros(tape.inputs + len(tape.code)),
        tape.constants(model.in_order(scenario.parameters)),
    )
    registers[tape.inputs - len(constants) : tape.inputs] = constants
    return registers


def needs_exact_eigenstates(scenario: Scenario) -> bool:
    return scenario.solver.integrator.uses_eigenstates or scenario.restart_tolerance is not None


def _operations(model: Model) -> tuple[int, bytes, bytes]:
    tape = model.kernel_tape
    return tape.inputs, tape.code.tobytes(), tape.outputs.tobytes()


@cache
def _compiled_tapes() -> dict[tuple[int, bytes, bytes], int]:
    """They serve every model with the same operations, such as Tully's in atomic units."""
    return {_operations(model): index for index, model in enumerate(COMPILED_MODELS)}


def system_of(scenario: Scenario, registers: Array) -> Any:
    """For one trajectory or for lanes, as the registers are."""
    model = scenario.definition
    program = Program(model.kernel_tape.code, model.kernel_tape.outputs, registers)
    if model.is_two_state:
        return TwoStateSystem(_compiled_tapes().get(_operations(model), -1), program)
    (occupied, n), d = model.psi_shape, model.dimensions

    def room(lasting: int, extra: int = 0) -> Room:
        scratch = (
            (_VECTORS_PER_STEP + _VECTORS_PER_STATE * n) * max(2 * occupied * n, d)
            + _MATRICES_PER_STEP * 2 * n * n
            + extra
        )
        lanes = registers.shape[1:]
        return Room(aligned((lasting, *lanes)), aligned((scratch, *lanes)), np.empty(3, np.int64))

    if model.has_mean_field:
        tables = model.kernel_tables
        sums = sum(tables.integrals.shape) + sum(tables.ground.shape[1:])
        return MoleculeSystem(_size(model), occupied, program, tables, room(operator_rows(n), 10 * sums))
    if not model.has_few_real_states:
        return ComplexSystem(n, d, program, room(2 * (1 + d) * n * n))
    tolerance = _STEERING_TOLERANCE if needs_exact_eigenstates(scenario) else _MEASURING_TOLERANCE
    return RealSystem(
        _size(model), d, tolerance, program, model.kernel_slopes, room(2 * n * n + basis_rows(n))
    )
