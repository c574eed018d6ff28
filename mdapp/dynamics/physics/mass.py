"""The adaptive mass rule, the step control that follows from it, and the restart."""

from __future__ import annotations

from mdapp.dynamics.compiler.elementary import exp, log
from mdapp.dynamics.compiler.jit import inlined
from mdapp.dynamics.compiler.lanes import Mask, Real, in_all, in_any, maximum, minimum, sqrt, where
from mdapp.dynamics.compiler.vectors import axpy, chosen, scaled, square
from mdapp.dynamics.physics.electrons import Hamiltonian, System
from mdapp.dynamics.physics.layout import Options, Phase
from mdapp.dynamics.physics.noise import NOISE_MODULUS  # noqa: F401
from mdapp.dynamics.physics.step import Scheme

MAX_BOOST = 1e6  # of sqrt(M) over 1/epsilon
# The estimated gap is (1 - 2 p_E) times the true one, so near p_E = 1/2 a high M stays high.
HOPELESS_PE, HOPELESS_BOOST = 0.4, 1e3
_MAX_SWING = 1.3**4
_MAX_URGENCY = 1e75  # so that its fourth power is finite
ROUND_OFF = 1e-18  # a squared direction below this says nothing about the gap


@inlined
def estimated_gap(
    system: System,
    scheme: Scheme,
    options: Options,
    hamiltonian: Hamiltonian,
    phase: Phase,
    root_mass: Real,
    noise: Real,
    last_gap: Real,
) -> tuple[Real, Real]:
    """mu1 - mu0 without an eigen-solve, and the next state of the noise."""
    direction = scheme.electron_velocity(system, hamiltonian, phase, root_mass)
    if options.perturbed:
        direction, noise = system.perturbed(direction, 1.0 / (root_mass * root_mass * root_mass), noise)
    return hamiltonian.gap_along(phase.psi, direction, last_gap), noise


@inlined
def urgency(speed_squared: Real, gap: Real) -> Real:
    """|P| / gap^2. A gap of exactly zero means that all levels are one, so that none can be left."""
    return where(gap == 0.0, 0.0, minimum(sqrt(speed_squared) / (gap * gap), _MAX_URGENCY))


@inlined
def boost(options: Options, gamma: Real, ratio: Real) -> Real:
    """epsilon sqrt(M) = max(1, ratio^(gamma/4)), capped at MAX_BOOST."""
    power = ratio
    if not in_all(gamma == 4.0):
        power = where(gamma == 4.0, ratio, sqrt(ratio))
        is_plain = (gamma == 4.0) | (gamma == 2.0)
        if not in_all(is_plain) and (options.smooth or in_any(ratio > 1.0)):
            general = exp(0.25 * gamma * log(maximum(ratio, 1e-300)))
            power = where(is_plain, power, general)
    return minimum(sqrt(1.0 + power * power) if options.smooth else maximum(power, 1.0), MAX_BOOST)


@inlined
def midpoint_control(now: Real, before: Real, last_midpoint: Real, is_fresh: Mask) -> Real:
    """The control 1 + urgency^2 in the middle of the next step, from its value at the last two ends.

    The values in the middle of two steps have the one between them as their geometric mean, which is
    time-reversible. That recurrence also has a mode in which high and low values alternate. Nothing
    damps it, and a kink feeds it, so the control is smooth where the rule is not: at its floor, and
    where P = 0. The mode is removed after a first step, and when it has grown past _MAX_SWING.
    """
    swing = last_midpoint * last_midpoint / (now * before)
    is_clean = is_fresh | (swing > _MAX_SWING) | (swing < 1 / _MAX_SWING)
    if in_any(is_clean):
        last_midpoint = where(is_clean, sqrt(now * before), last_midpoint)
    return now * maximum(minimum(now / last_midpoint, _MAX_SWING), 1 / _MAX_SWING)


@inlined
def restarted(
    scheme: Scheme, hamiltonian: Hamiltonian, phase: Phase, energy: Real, tolerance: Real, last_gap: Real
) -> tuple[Phase, Mask]:
    """Where the tolerance is passed: the ground state, with P rescaled to this energy."""
    x, p, psi, psi_dot, own = phase
    kinetic = 0.5 * square(p)
    due = scheme.restart_measure(hamiltonian, phase, energy, last_gap) > tolerance
    if in_any(due):
        ground, _ = hamiltonian.ground_state(psi)
        factor = sqrt(maximum(energy - hamiltonian.lambda0, 0.0) / maximum(kinetic, 1e-300))
        p, psi = chosen(due, scaled(factor, p), p), chosen(due, ground, psi)
        psi_dot = chosen(due, axpy(-1.0, psi_dot, psi_dot), psi_dot)
    return Phase(x, p, psi, psi_dot, own), due
