"""Which compiled system serves a model, and the memory that it needs."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from mdapp.arrays import Array
from mdapp.dynamics.compiler.curves import packed
from mdapp.dynamics.compiler.rows import Room
from mdapp.dynamics.compiler.tapes import COMPILED_MODELS, Program
from mdapp.dynamics.physics.complex_matrix import ComplexSystem, frame_rows
from mdapp.dynamics.physics.hartree_fock import MoleculeSystem, operator_rows
from mdapp.dynamics.physics.real_matrix import RealSystem, basis_rows
from mdapp.dynamics.physics.two_state import TwoStateSystem
from mdapp.models.base import Model
from mdapp.models.free_molecule import FreeMolecule
from mdapp.runs.trace import TracedSystem
from mdapp.scenario import Scenario

# These sizes have kernels of their own, whose loops are unrolled.
UNROLLED_STATES = (2, 3)
UNROLLED_ORBITALS = (4,)

# These bound the error of the eigenvectors' angles. Where the eigenvectors only serve to measure p_E, that
# is corrected to first order, so its own error is the square of the tolerance.
_MEASURING_TOLERANCE = 1e-5
_STEERING_TOLERANCE = 1e-14

# The scratch memory is twice what the longest step needs.
_VECTORS_PER_STEP = 250
_VECTORS_PER_STATE = 40
_MATRICES_PER_STEP = 80
_TABLE_SUMS_PER_STEP = 10

_NOT_COMPILED = -1  # A two-state system with this index interprets its tape.
_BYTES_PER_LINE = 64
_BYTES_PER_NUMBER = 8

_Operations = tuple[int, bytes, bytes]


def system_name(model: Model) -> str:
    """Returns the system's part of a kernel's name, such as `real3` or `molecule`."""
    if model.is_two_state:
        return "two-state"
    if model.has_mean_field:
        name = "molecule"
    elif model.has_few_real_states:
        name = "real"
    else:
        return "complex"
    return f"{name}{model.states}" if _is_unrolled(model) else name


def kind_of(model: Model) -> str:
    """Returns in words what the model's kernel is for, such as `three states`."""
    if model.has_mean_field:
        return "molecules"
    if not model.has_real_matrix:
        return "complex matrices"
    count = {2: "two", 3: "three"}.get(model.states, "many")
    return f"{count} states"


def _is_unrolled(model: Model) -> bool:
    return model.states in (UNROLLED_ORBITALS if model.has_mean_field else UNROLLED_STATES)


def _size_argument(model: Model) -> Any:
    """Returns the number of states, or a tuple of that length, which makes it part of the kernel's type."""
    if _is_unrolled(model):
        return (0,) * model.states
    return model.states


def aligned(shape: tuple[int, ...]) -> Array:
    """Returns an empty array that begins on a cache line, so that no vector straddles two."""
    size = int(np.prod(shape))
    memory = np.empty(size + _BYTES_PER_LINE // _BYTES_PER_NUMBER)
    bytes_to_next_line = -memory.ctypes.data % _BYTES_PER_LINE
    first = bytes_to_next_line // _BYTES_PER_NUMBER
    return memory[first : first + size].reshape(shape)


def side_by_side(trajectories: Sequence[Any]) -> Array:
    """Returns the rows of one trajectory as they are, or those of several in lanes, shape (rows, lanes)."""
    table = np.array(trajectories, dtype=float)
    if len(trajectories) == 1:
        return np.asarray(table[0])
    lanes = aligned(table.T.shape)
    lanes[:] = table.T
    return lanes


def first_registers(scenario: Scenario) -> Array:
    """Returns the registers of the model's tape, with its constants filled in as the last of its inputs."""
    model = scenario.definition
    if model.is_free_molecule:
        return np.empty(0)
    tape = model.kernel_tape
    constants = tape.constants(model.in_order(scenario.parameters))
    registers = np.zeros(tape.inputs + len(tape.code))
    registers[tape.inputs - len(constants) : tape.inputs] = constants
    return registers


def needs_exact_eigenstates(scenario: Scenario) -> bool:
    """Whether the eigenstates steer the run, and are not only used to measure it."""
    return scenario.solver.integrator.uses_eigenstates or scenario.restart_tolerance is not None


def free_system_of(scenario: Scenario) -> TracedSystem | None:
    """Returns the system of a free molecule, which needs no kernel, and None for any other model."""
    model = scenario.definition
    return TracedSystem(model) if isinstance(model, FreeMolecule) else None


def system_of(scenario: Scenario, registers: Array) -> Any:
    """Returns the system for the kernel. It is for one trajectory or for lanes, as the registers are."""
    model = scenario.definition
    tape = model.kernel_tape
    program = Program(tape.code, tape.outputs, registers, packed(tape.splines))
    if model.is_two_state:
        return TwoStateSystem(_compiled_tapes().get(_operations(model), _NOT_COMPILED), program)

    occupied, n = model.psi_shape
    d = model.dimensions
    lanes = registers.shape[1:]
    if model.has_mean_field:
        tables = model.kernel_tables
        assert tables is not None
        rows_per_sum = sum(tables.integrals.shape) + sum(tables.ground.shape[1:])
        more_scratch = _TABLE_SUMS_PER_STEP * rows_per_sum
        room = _room(model, lanes, lasting_rows=operator_rows(n), more_scratch=more_scratch)
        return MoleculeSystem(_size_argument(model), occupied, program, tables, room)
    if not model.has_few_real_states:
        # The eigenvectors, the complex matrix and its d derivatives last through a step.
        room = _room(model, lanes, lasting_rows=frame_rows(n) + 2 * (1 + d) * n * n)
        return ComplexSystem(n, d, program, room)
    # The matrix, its rotated form and the eigenbasis last through a step.
    room = _room(model, lanes, lasting_rows=2 * n * n + basis_rows(n))
    tolerance = _STEERING_TOLERANCE if needs_exact_eigenstates(scenario) else _MEASURING_TOLERANCE
    return RealSystem(_size_argument(model), d, tolerance, program, model.kernel_slopes, room)


def _room(model: Model, lanes: tuple[int, ...], *, lasting_rows: int, more_scratch: int = 0) -> Room:
    """Returns the memory that a system works in. `lanes` is the shape of one row."""
    occupied, n = model.psi_shape
    vectors = _VECTORS_PER_STEP + _VECTORS_PER_STATE * n
    rows_per_vector = max(2 * occupied * n, model.dimensions)
    rows_per_matrix = 2 * n * n
    scratch_rows = vectors * rows_per_vector + _MATRICES_PER_STEP * rows_per_matrix + more_scratch
    pointers = np.empty(3, np.int64)  # The kernel keeps its place in the scratch with these.
    return Room(aligned((lasting_rows, *lanes)), aligned((scratch_rows, *lanes)), pointers)


def _operations(model: Model) -> _Operations:
    """Returns a key that is equal for models whose tapes differ at most in their constants."""
    tape = model.kernel_tape
    return tape.inputs, tape.code.tobytes(), tape.outputs.tobytes()


@cache
def _compiled_tapes() -> dict[_Operations, int]:
    """Returns the index of each compiled tape. It serves every model that has the same operations."""
    return {_operations(model): index for index, model in enumerate(COMPILED_MODELS)}
