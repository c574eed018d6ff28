"""Tully's fewest-switches surface hopping, J. Chem. Phys. 93, 1061 (1990)."""

from __future__ import annotations

from typing import NamedTuple

from mdapp.dynamics.compiler.elementary import exp
from mdapp.dynamics.compiler.jit import inlined
from mdapp.dynamics.compiler.lanes import Mask, Real, filled, fma, in_any, maximum, sqrt, where
from mdapp.dynamics.compiler.vectors import Vec, chosen, dot, square
from mdapp.dynamics.physics import surfaces
from mdapp.dynamics.physics.declarations import EXACT_TURNS, UNIFORM, Energy, Integrator, Method, Values
from mdapp.dynamics.physics.electrons import Hamiltonian, System
from mdapp.dynamics.physics.layout import Phase
from mdapp.dynamics.physics.mass import NOISE_MODULUS, next_noise
from mdapp.dynamics.physics.step import Step
from mdapp.dynamics.physics.surfaces import OnSurface, Surface, amplitude, is_same
from mdapp.inputs.specs import Choice

DECOHERENCE = Choice(
    "decoherence",
    "Decoherence",
    "Whether the populations of the other surfaces fade, faster across a wide gap",
    {"none": "None", "energy": "By energy"},
    "none",
)
FRUSTRATED = Choice(
    "frustrated",
    "Frustrated hop",
    "What the momentum does when it is too small for a hop",
    {"keep": "Keep", "reverse": "Reverse"},
    "keep",
)
_DECOHERENCE_ENERGY = 0.1  # hartree; Granucci and Persico, J. Chem. Phys. 126, 134114 (2007)


@inlined
def _drawn_target(
    system: System, hamiltonian: Hamiltonian, psi: Vec, old: Vec, active: Surface, chance: Real
) -> tuple[Surface, Mask]:
    """Each other surface with the share of the active population that flowed to it in this step.

    The flows are those of the rotation from the old active state to the new, in Cayley's form. They add
    up to the exact loss, and need no division by a gap.
    """
    before, after = amplitude(system, old, psi), amplitude(system, active.state, psi)
    real, imag = before[0] + after[0], before[1] + after[1]
    scale, left = 1.0 / (1.0 + dot(old, active.state)), chance * square(before)
    target_level, target = active
    for k in range(hamiltonian.states()):
        level, state = hamiltonian.eigenstate(k)
        turn, own = scale * dot(state, old), amplitude(system, state, psi)
        flow = turn * fma(fma(-turn, real, 2.0 * own[0]), real, fma(-turn, imag, 2.0 * own[1]) * imag)
        flow = where(is_same(state, active.state), 0.0, maximum(flow, 0.0))
        is_hit, left = (left >= 0.0) & (left < flow), left - flow
        if in_any(is_hit):
            target_level, target = where(is_hit, level, target_level), chosen(is_hit, state, target)
    return Surface(target_level, target), left < 0.0


@inlined
def _decohered(system: System, hamiltonian: Hamiltonian, psi: Vec, active: Surface, exposure: Real) -> Vec:
    """The other populations fall by exp(-gap exposure), and the active one takes up what they lose."""
    lost = filled(exposure, 0.0)
    for k in range(hamiltonian.states()):
        level, state = hamiltonian.eigenstate(k)
        factor = exp(-0.5 * exposure * abs(level - active.level))
        lost = fma(1.0 - factor * factor, square(amplitude(system, state, psi)), lost)
        psi = surfaces.with_amplitude_times(system, factor, state, psi)
    growth = sqrt(1.0 + lost / maximum(square(amplitude(system, active.state, psi)), 1e-30))
    return surfaces.with_amplitude_times(system, growth, active.state, psi)


class _Choices(NamedTuple):
    may_hop: bool
    reverses: bool = False
    decoheres: bool = False


class FewestSwitches(_Choices, OnSurface):
    def after_step(self, system: System, hamiltonian: Hamiltonian, phase: Phase, step: Step) -> Phase:
        x, p, psi, old, own = phase
        active, noise = surfaces.followed(hamiltonian, old), next_noise(own.noise)
        chance = noise * (1 / NOISE_MODULUS) if self.may_hop else filled(noise, 1e9)
        psi = psi if self.may_hop else old
        target, is_due = _drawn_target(system, hamiltonian, psi, old, active, chance)
        succeeds = is_due
        if in_any(is_due):
            p, active, succeeds = surfaces.hopped(hamiltonian, step, p, active, target, is_due, self.reverses)
        psi = hamiltonian.flow(psi, 0.5 * step.angle, True)[0] if self.may_hop else active.state
        if self.decoheres:
            kinetic = 0.5 * square(p)
            psi = _decohered(
                system, hamiltonian, psi, active, step.angle * kinetic / (kinetic + _DECOHERENCE_ENERGY)
            )
        surface = surfaces.rank(hamiltonian, active.level)
        return Phase(
            x, p, psi, active.state, surfaces.counted(own, surface, is_due, succeeds, noise, own.lead)
        )


def _scheme(values: Values) -> FewestSwitches:
    return FewestSwitches(True, values[FRUSTRATED.name] == "reverse", values[DECOHERENCE.name] == "energy")


METHOD = Method(
    name="surface-hopping",
    label="Surface hopping",
    position=3,
    integrators=(
        Integrator(
            "exponential",
            "Exponential",
            _scheme,
            oscillation=EXACT_TURNS,
            takes_large_steps=True,
            uses_eigenstates=True,
            suits_orbitals=False,
        ),
    ),
    energies=(Energy("drift", "P²/2 + active surface"),),
    mass_rules=(UNIFORM,),
    fields=(DECOHERENCE, FRUSTRATED),
    draw_start=surfaces.draw_surfaces,
)
