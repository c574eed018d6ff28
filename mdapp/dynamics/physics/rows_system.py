"""What the systems share whose vectors are Rows. psi has its real parts, then its imaginary parts."""

from __future__ import annotations

from typing import Any

from mdapp.dynamics.compiler.jit import inlined, with_methods
from mdapp.dynamics.compiler.lanes import Real
from mdapp.dynamics.compiler.memory import load, store
from mdapp.dynamics.compiler.rows import Rows, part, release_all, view
from mdapp.dynamics.compiler.tapes import Program, interpret
from mdapp.dynamics.compiler.vectors import copy_into, copy_of
from mdapp.dynamics.physics import orbitals
from mdapp.dynamics.physics.electrons import Hamiltonian, Observables
from mdapp.dynamics.physics.layout import PHASE, Phase
from mdapp.dynamics.physics.noise import NOISE_MODULUS, next_noise


@inlined
def evaluate(program: Program, x: Rows) -> Observables:
    """Runs the program at x, which fills its registers, and returns the observables."""
    code, outputs, registers, splines = program
    for k in range(len(x)):
        store(registers, k, (x[k],))
    interpret(code, registers, splines)
    return (
        load(registers, outputs[0]),
        load(registers, outputs[1]),
        load(registers, outputs[2]),
        load(registers, outputs[3]),
    )


class RowsSystem:
    """Part of a System. A subclass also derives from a NamedTuple with these fields.

    In a state vector, x, p, psi and psi_dot follow each other from the row PHASE, and then comes `tracked`.
    """

    __slots__ = ()
    dimensions: int
    amplitudes: int  # This counts the complex numbers of all orbitals together.
    tracked: Rows  # The system carries these from step to step.

    def __init_subclass__(cls) -> None:
        with_methods(inline=True)(cls)

    def load_vector(self, array: Any, row: int) -> Rows:
        return view(self.tracked, array, row, self.dimensions)

    def load_phase(self, state: Any, own: Any) -> Phase:
        """Returns views of the state, not copies."""
        psi_row = PHASE + 2 * self.dimensions
        psi_length = 2 * self.amplitudes
        return Phase(
            x=self.load_vector(state, PHASE),
            p=self.load_vector(state, PHASE + self.dimensions),
            psi=view(self.tracked, state, psi_row, psi_length),
            psi_dot=view(self.tracked, state, psi_row + psi_length, psi_length),
            own=own,
        )

    def store_phase(self, state: Any, phase: Phase, hamiltonian: Hamiltonian) -> Phase:
        kept = self.load_phase(state, phase.own)
        copy_into(kept.x, phase.x)
        copy_into(kept.p, phase.p)
        copy_into(kept.psi, phase.psi)
        copy_into(kept.psi_dot, phase.psi_dot)
        after_psi_dot = part(kept.psi_dot, len(kept.psi_dot), len(self.tracked))
        copy_into(after_psi_dot, self.tracked)
        release_all(self.tracked)
        return kept

    def times_minus_i(self, psi: Rows) -> Rows:
        return orbitals.times_minus_i(psi)

    def perturbed(self, psi: Rows, size: Real, noise: Real) -> tuple[Rows, Real]:
        result = copy_of(psi)
        for i in range(self.amplitudes):
            noise = next_noise(noise)
            result[i] = result[i] + size * noise / NOISE_MODULUS
        return result, noise
