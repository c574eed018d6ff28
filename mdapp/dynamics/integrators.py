"""The time steps. Each is a half step at the old position, a drift, and its mirror image at the new.

So V is evaluated once per step, at the point where everything is measured too. `angle` is
sqrt(M) dt, the time on the electrons' clock.
"""

from __future__ import annotations

from mdapp.dynamics.jit import inlined
from mdapp.dynamics.lanes import Real, filled, where
from mdapp.dynamics.state import (
    BORN_OPPENHEIMER,
    EXPONENTIAL,
    RATTLE,
    STORMER_VERLET,
    Options,
    Phase,
    Site,
    System,
    Vec,
)
from mdapp.dynamics.vectors import axpy

# Yoshida's triple jump, Phys. Lett. A 150, 262 (1990).
OUTER_JUMP = 1 / (2 - 2 ** (1 / 3))
INNER_JUMP = 1 - 2 * OUTER_JUMP


@inlined
def _leapfrog(site: Site, psi: Vec, angle: Real, shift: Real) -> tuple[Vec, Vec]:
    """Stormer-Verlet for the electrons at frozen X, and the force half way.

    Re psi is the position and Im psi the momentum. The twist does nothing unless V is complex.
    """
    half = 0.5 * angle
    psi = site.turn_imag(site.twist(psi, half), half, shift)
    psi = site.turn_real(psi, half, shift)
    force = site.force(psi)
    psi = site.turn_real(psi, half, shift)
    return site.twist(site.turn_imag(psi, half, shift), half), force


@inlined
def _rattle_in(system: System, site: Site, phase: Phase, dt: Real, kick: Real) -> tuple[Vec, Vec]:
    psi_dot = axpy(-kick, site.residual(phase.psi), phase.psi_dot)
    psi = axpy(dt, psi_dot, phase.psi)
    correction = system.correction(psi, phase.psi)
    return axpy(1.0, correction, psi), axpy(where(dt == 0.0, 0.0, 1.0 / dt), correction, psi_dot)


@inlined
def _rattle_out(system: System, site: Site, psi: Vec, psi_dot: Vec, kick: Real) -> Vec:
    return system.tangent(psi, axpy(-kick, site.residual(psi), psi_dot))


@inlined
def step(
    system: System, options: Options, site: Site, phase: Phase, dt: Real, angle: Real, rate: Real, mu0: Real
) -> tuple[Site, Phase, bool]:
    """One second-order step from `site`. The flag is false if no ground state could be found."""
    scheme, translated = options.scheme, options.translated
    x, p, psi, psi_dot = phase
    half_dt, half_angle, converged = 0.5 * dt, 0.5 * angle, True
    # Held over the step, which makes that a step of a Hamiltonian system.
    shift = mu0 if translated else filled(dt, 0.0)

    if scheme == STORMER_VERLET:
        psi, force = _leapfrog(site, psi, half_angle, shift)
    elif scheme == EXPONENTIAL:
        psi, force = site.flow(psi, half_angle, translated)
    else:
        force = site.force(psi)
        if scheme == RATTLE:
            psi, psi_dot = _rattle_in(system, site, phase, dt, half_angle * rate)
    p = axpy(half_dt, force, p)

    x = axpy(dt, p, x)
    site = system.site_at(x)

    if scheme == STORMER_VERLET:
        psi, force = _leapfrog(site, psi, half_angle, shift)
    elif scheme == EXPONENTIAL:
        psi, force = site.flow(psi, half_angle, translated)
    else:
        if scheme == BORN_OPPENHEIMER:
            psi, converged = site.ground_state(psi)
        else:
            psi_dot = _rattle_out(system, site, psi, psi_dot, half_angle * rate)
        force = site.force(psi)
    return site, Phase(x, axpy(half_dt, force, p), psi, psi_dot), converged
