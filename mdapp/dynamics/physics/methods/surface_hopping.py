"""Tully's fewest-switches surface hopping, J. Chem. Phys. 93, 1061 (1990)."""

from __future__ import annotations

from typing import NamedTuple

from mdapp.dynamics.compiler.elementary import exp
from mdapp.dynamics.compiler.jit import inlined
from mdapp.dynamics.compiler.lanes import Real, filled, fma, in_any, maximum, sqrt, where
from mdapp.dynamics.compiler.vectors import Vec, chosen, dot, square
from mdapp.dynamics.physics import surfaces
from mdapp.dynamics.physics.declarations import EXACT_TURNS, UNIFORM, Energy, Integrator, Method, Values
from mdapp.dynamics.physics.electrons import Hamiltonian, System
from mdapp.dynamics.physics.layout import Phase, Surroundings
from mdapp.dynamics.physics.noise import NOISE_MODULUS, next_noise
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
def _outflow(
    system: System, hamiltonian: Hamiltonian, psi: Vec, old: Vec, active: Surface, mark: Real
) -> tuple[Real, Surface]:
    """The share of the active population that left in this step, and where its part at `mark` went.

    The flows are those of the rotation from the old active state to the new, in Cayley's form. They add
    up to the exact loss, and need no division by a gap.
    """
    before, after = amplitude(system, old, psi), amplitude(system, active.state, psi)
    real, imag = before[0] + after[0], before[1] + after[1]
    scale, weight = 1.0 / (1.0 + dot(old, active.state)), 1.0 / maximum(square(before), 1e-300)
    total, (target_level, target) = filled(mark, 0.0), active
    for k in range(hamiltonian.states()):
        level, state = hamiltonian.eigenstate(k)
        turn, own = scale * dot(state, old), amplitude(system, state, psi)
        flow = turn * fma(fma(-turn, real, 2.0 * own[0]), real, fma(-turn, imag, 2.0 * own[1]) * imag)
        share = where(is_same(state, active.state), 0.0, weight * maximum(flow, 0.0))
        is_hit, total = (total <= mark) & (mark < total + share), total + share
        if in_any(is_hit):
            target_level, target = where(is_hit, level, target_level), chosen(is_hit, state, target)
    return total, Surface(target_level, target)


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
    def interact(
        self, system: System, hamiltonian: Hamiltonian, phase: Phase, step: Step, surroundings: Surroundings
    ) -> tuple[Phase, Surroundings]:
        """One number is drawn for each hop, and used up step by step. So a finer step gives the same hops."""
        x, p, psi, old, own = phase
        active, noise = surfaces.followed(hamiltonian, old), surroundings.noise
        share = filled(noise, 0.0)
        if self.may_hop and not step.is_trial:
            share, _ = _outflow(system, hamiltonian, psi, old, active, filled(noise, -1.0))
        is_due = succeeds = own.margin < share
        margin = (own.margin - share) / (1.0 - share)  # uniform again, given that there was no hop
        if in_any(is_due):
            noise = where(is_due, next_noise(noise), noise)
            _, target = _outflow(system, hamiltonian, psi, old, active, share * noise / NOISE_MODULUS)
            p, active, succeeds = surfaces.hopped(hamiltonian, step, p, active, target, is_due, self.reverses)
        is_spent = is_due | (step.dt == 0.0)
        if in_any(is_spent):
            noise = where(is_spent, next_noise(noise), noise)
            margin = where(is_spent, noise / NOISE_MODULUS, margin)
        psi = hamiltonian.flow(psi, 0.5 * step.angle, True)[0] if self.may_hop else active.state
        if self.decoheres:
            kinetic = 0.5 * square(p)
            psi = _decohered(
                system, hamiltonian, psi, active, step.angle * kinetic / (kinetic + _DECOHERENCE_ENERGY)
            )
        surface = surfaces.rank(hamiltonian, active.level)
        own = surfaces.counted(own, surface, is_due, succeeds, margin)
        return Phase(x, p, psi, active.state, own), Surroundings(noise, surroundings.work)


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
    quantities=surfaces.HOP_QUANTITIES,
    is_random=True,
    draw_start=surfaces.draw_surfaces,
)
