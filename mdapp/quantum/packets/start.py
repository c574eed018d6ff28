"""The wave at t = 0: the Gaussian times the electrons' state."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from mdapp.inputs.errors import InputError
from mdapp.quantum.packets.equation import Equation
from mdapp.quantum.packets.mesh import Mesh, Pausing, Wave, squares

_DEVIATIONS = 5.5  # of the Gaussian, that the first mesh holds
_IMAGES = 8  # on each side, of a packet that is wider than its period


class Start(NamedTuple):
    wave: Wave
    lowest: float  # potential energy
    highest: float  # total energy


def first_mesh(equation: Equation) -> Mesh:
    centre, widths, wave_numbers, *_ = equation.gaussian
    if (widths < 1e-9 * np.abs(centre)).any() or not (1e-30 < widths.min() <= widths.max() < 1e30):
        raise InputError("widths", "must be from 1e-30 to 1e30, and at least 1e-9 of the start's position")
    box = centre[:, None] + _DEVIATIONS * widths[:, None] * [-1, 1]
    return Mesh.holding(box, np.abs(wave_numbers) + _DEVIATIONS / (2 * widths), equation.periods)


def start_on(equation: Equation, mesh: Mesh, negligible: float) -> Pausing[Start]:
    scenario, n, gaussian = equation.scenario, equation.states, equation.gaussian
    envelope = _envelope(equation, mesh)
    levels, states = yield from equation.eigenstates(mesh.points)
    if scenario.psi0:
        electrons = np.array(scenario.psi0) @ [1, 1j]
    elif scenario.basis == "diabatic":
        electrons = np.eye(n)[scenario.state]
    else:
        chosen = states[..., scenario.state].reshape(*mesh.shape, n)
        electrons = _continuous(chosen, squares(envelope), negligible)
    wave = (envelope[..., None] * electrons).reshape(-1, n)
    wave /= np.linalg.norm(wave)

    order = np.argsort(levels, axis=None)
    below = squares(np.einsum("pja,pj->pa", states.conj(), wave)).ravel()[order].cumsum()
    lowest, highest = levels.ravel()[order[np.searchsorted(below, [negligible, 1 - negligible])]]
    fastest = np.abs(gaussian.wave_numbers) + _DEVIATIONS / (2 * gaussian.widths)
    kinetic = float((fastest**2 / (2 * gaussian.masses)).sum())
    return Start(np.ascontiguousarray(wave.T).reshape(n, *mesh.shape), lowest, highest + kinetic)


def _envelope(equation: Equation, mesh: Mesh) -> Wave:
    centres, widths, wave_numbers, *_ = equation.gaussian
    factors = []
    for axis, centre, width, k in zip(mesh.axes, centres, widths, wave_numbers, strict=True):
        offsets = (axis.x - centre)[None]
        if axis.is_periodic:
            if width > axis.length:
                raise InputError("widths", f"must not exceed the period, {axis.length:.4g}")
            images = min(_IMAGES, math.ceil(_IMAGES * width / axis.length))
            turns = np.arange(-images, images + 1) + round(centre / axis.length)
            offsets = offsets + axis.length * turns[:, None]
        factors.append(np.exp(-((offsets / (2 * width)) ** 2) + 1j * k * offsets).sum(axis=0))
    envelope = factors[0] if len(factors) == 1 else np.outer(*factors)
    if not np.linalg.norm(envelope) > 1e-6:
        raise InputError("p0", "so wide a packet on a ring needs a whole number of waves in the period")
    return np.asarray(envelope / np.linalg.norm(envelope))


def _continuous(vectors: Wave, weights: Wave, negligible: float) -> Wave:
    """Eigenvectors with each phase set by its neighbour's, outwards from the packet's centre."""
    centre = np.unravel_index(weights.argmax(), weights.shape)
    # On a ring, the phases must meet opposite the packet.
    shifts, along = (
        [size // 2 - at for size, at in zip(weights.shape, centre, strict=True)],
        range(weights.ndim),
    )
    vectors, weights = np.roll(vectors, shifts, along), np.roll(weights, shifts, along)
    for axis in along:
        links = (np.roll(vectors, 1, axis).conj() * vectors).sum(axis=-1, keepdims=True)
        phases = np.angle(links).cumsum(axis)
        vectors = vectors * np.exp(-1j * (phases - phases.take([weights.shape[axis] // 2], axis)))
    for axis in along:
        links = (np.roll(vectors, 1, axis).conj() * vectors).sum(axis=-1)
        if np.minimum(weights, np.roll(weights, 1, axis))[links.real < -0.5].sum() > 20 * negligible:
            raise abrupt_start()
    return np.roll(vectors, [-shift for shift in shifts], along)


def abrupt_start() -> InputError:
    return InputError(
        "basis",
        "the packet starts on a crossing, where an adiabatic state jumps or changes its sign; "
        "start in a diabatic state, or further away",
        {"Use diabatic": "diabatic"},
    )
