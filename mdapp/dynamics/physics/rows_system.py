"""What the systems share whose vectors are Rows. psi has its real parts, then its imaginary parts."""

from __future__ import annotations

from typing import Any

from mdapp.dynamics.compiler.jit import inlined, with_methods
from mdapp.dynamics.compiler.lanes import Real
from mdapp.dynamics.compiler.memory import load, store
from mdapp.dynamics.compiler.rows import Rows, release_all, view
from mdapp.dynamics.compiler.tapes import Program, interpret
from mdapp.dynamics.compiler.vectors import copy_into, scaled
from mdapp.dynamics.physics import orbitals
from mdapp.dynamics.physics.layout import PHASE, Phase
from mdapp.dynamics.physics.noise import NOISE_MODULUS, next_noise


@inlined
def evaluate(program: Program, x: Rows) -> tuple[Real, Real, Real, Real]:
    """Fills the registers, and returns the observables."""
    code, outputs, registers = program
    for k in range(len(x)):
        store(registers, k, (x[k],))
    interpret(code, registers)
    return (
        load(registers, outputs[0]),
        load(registers, outputs[1]),
        load(registers, outputs[2]),
        load(registers, outputs[3]),
    )


class RowsSystem:
    """A subclass also derives from a NamedTuple with these fields."""

    __slots__ = ()
    dimensions: int
    amplitudes: int  # of all orbitals together
    tracked: Rows  # what the system carries from step to step; it follows psi_dot in a state

    def __init_subclass__(cls) -> None:
        with_methods(inline=True)(cls)

    def load_vector(self, array: Any, row: int) -> Rows:
        return view(self.tracked, array, row, self.dimensions)

    def load_phase(self, state: Any, own: Any) -> Phase:
        d, size, like = self.dimensions, 2 * self.amplitudes, self.tracked
        x, p = view(like, state, PHASE, d), view(like, state, PHASE + d, d)
        return Phase(
            x, p, view(like, state, PHASE + 2 * d, size), view(like, state, PHASE + 2 * d + size, size), own
        )

    def store_phase(self, state: Any, phase: Phase) -> Phase:
        kept = self.load_phase(state, phase.own)
        copy_into(kept.x, phase.x)
        copy_into(kept.p, phase.p)
        copy_into(kept.psi, phase.psi)
        copy_into(kept.psi_dot, phase.psi_dot)
        copy_into(view(self.tracked, kept.psi_dot, len(kept.psi_dot), len(self.tracked)), self.tracked)
        release_all(self.tracked)
        return kept

    def times_minus_i(self, psi: Rows) -> Rows:
        return orbitals.times_minus_i(psi)

    def perturbed(self, psi: Rows, size: Real, noise: Real) -> tuple[Rows, Real]:
        psi = scaled(1.0, psi)
        for i in range(self.amplitudes):
            noise = next_noise(noise)
            psi[i] = psi[i] + size * noise / NOISE_MODULUS
        return psi, noise
