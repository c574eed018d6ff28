"""Born-Oppenheimer dynamics: at every step the electrons are put on the level that they start on."""

from __future__ import annotations

from mdapp.dynamics.compiler.lanes import Real, filled
from mdapp.dynamics.physics.declarations import Energy, Integrator, Method, Values
from mdapp.dynamics.physics.electrons import Hamiltonian, System
from mdapp.dynamics.physics.layout import Phase
from mdapp.dynamics.physics.methods.surface_hopping import FewestSwitches
from mdapp.dynamics.physics.step import HalfStep, NoChoices, Scheme, Step


class VelocityVerlet(NoChoices, Scheme):
    """Moves the nuclei on the lowest surface, and finds the ground state anew after each drift."""

    def after_drift(self, system: System, hamiltonian: Hamiltonian, phase: Phase, step: Step) -> HalfStep:
        psi, converged = hamiltonian.ground_state(phase.psi)
        return HalfStep(psi, phase.psi_dot, hamiltonian.force(psi), converged)

    def excitation(self, hamiltonian: Hamiltonian, phase: Phase) -> Real:
        return filled(hamiltonian.lambda0, 0.0)


def _scheme(values: Values) -> Scheme:
    """Returns the scheme. An excited surface is followed as in surface hopping, only without the hops."""
    if values["starts_excited"]:
        return FewestSwitches(may_hop=False)
    return VelocityVerlet()


METHOD = Method(
    name="born-oppenheimer",
    label="Born-Oppenheimer",
    position=0,
    integrators=(Integrator("verlet", "Verlet (paper)", _scheme, uses_eigenstates=True),),
    energies=(Energy("drift", "P²/2 + λ₀"),),
    stays_in_ground_state=True,
)
