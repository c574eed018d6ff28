"""The wave at t = 0: the Gaussian times the electrons' state."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from mdapp.arrays import Array
from mdapp.inputs.errors import Code, InputError
from mdapp.quantum.gaussian import Gaussian, diabatic_amplitudes
from mdapp.quantum.packets.equation import Equation
from mdapp.quantum.packets.fast_waves import Smoothing
from mdapp.quantum.packets.mesh import Axis, Mesh, Pausing, Wave, squares

_DEVIATIONS = 5.5  # The first mesh holds this many standard deviations of the Gaussian.
_IMAGES = 8  # A packet that is as wide as its period has this many images on each side.


class Start(NamedTuple):
    """The first wave, and the range of its energies."""

    wave: Wave
    lowest: float  # potential energy
    highest: float  # total energy


def first_mesh(equation: Equation) -> Mesh:
    """Returns the smallest mesh that holds the Gaussian."""
    gaussian = equation.gaussian
    widths = gaussian.widths
    is_lost_in_rounding = (widths < 1e-9 * np.abs(gaussian.centre)).any()
    is_in_range = widths.min() > 1e-30 and widths.max() < 1e30
    if is_lost_in_rounding or not is_in_range:
        problem = "must be from 1e-30 to 1e30, and at least 1e-9 of the start's position"
        raise InputError("widths", problem, code=Code.OUT_OF_RANGE)
    box = gaussian.centre[:, None] + _DEVIATIONS * widths[:, None] * [-1, 1]
    return Mesh.holding(box, top_wave_numbers(gaussian), equation.periods)


def start_on(
    equation: Equation, mesh: Mesh, negligible: float, smoothing: Smoothing | None
) -> Pausing[Start]:
    """Returns the start on a mesh, without its fastest waves if there is a smoothing."""
    if smoothing is None:
        return (yield from _whole_start(equation, mesh, negligible))
    resolving = smoothing.resolving(mesh)
    start = yield from _whole_start(equation, resolving, negligible)
    wave = smoothing.smoothed(start.wave, resolving, mesh)
    return start._replace(wave=wave / np.linalg.norm(wave))


def _whole_start(equation: Equation, mesh: Mesh, negligible: float) -> Pausing[Start]:
    """Returns the start on a mesh. Its range of energies leaves out a `negligible` weight at each end."""
    n = equation.states
    envelope = _envelope(equation.gaussian, mesh)
    levels, (states, _) = yield from equation.adiabatic_basis(mesh.points)
    electrons = diabatic_amplitudes(equation.scenario)
    if electrons is None:
        adiabatic = states[..., equation.scenario.state].reshape(*mesh.shape, n)
        electrons = _with_continuous_phase(adiabatic, squares(envelope), negligible)
    wave = (envelope[..., None] * electrons).reshape(-1, n)
    wave /= np.linalg.norm(wave)

    weights = squares(np.einsum("pja,pj->pa", states.conj(), wave))  # on each level at each point
    yield
    ascending = np.argsort(levels, axis=None)
    yield
    weight_below = weights.ravel()[ascending].cumsum()
    ends = np.searchsorted(weight_below, [negligible, 1 - negligible])
    lowest, highest = levels.ravel()[ascending[ends]]
    kinetic = float((top_wave_numbers(equation.gaussian) ** 2 / (2 * equation.masses)).sum())
    return Start(np.ascontiguousarray(wave.T).reshape(n, *mesh.shape), lowest, highest + kinetic)


def top_wave_numbers(gaussian: Gaussian) -> Array:
    """Returns the highest wave number along each axis that matters in the Gaussian."""
    return np.asarray(np.abs(gaussian.wave_numbers) + _DEVIATIONS / (2 * gaussian.widths))


def _envelope(gaussian: Gaussian, mesh: Mesh) -> Wave:
    """Returns the Gaussian on the mesh, with norm one."""
    factors = [_factor_along(axis, gaussian, index) for index, axis in enumerate(mesh.axes)]
    envelope = factors[0] if len(factors) == 1 else np.outer(*factors)
    norm = np.linalg.norm(envelope)
    if not norm > 1e-6:  # Its images have cancelled.
        problem = "so wide a packet on a ring needs a whole number of waves in the period"
        raise InputError("p0", problem, code=Code.CONFLICT)
    return np.asarray(envelope / norm)


def _factor_along(axis: Axis, gaussian: Gaussian, index: int) -> Wave:
    """Returns the Gaussian's factor for one coordinate. On a ring, that is the sum of its images."""
    centre = gaussian.centre[index]
    width = gaussian.widths[index]
    wave_number = gaussian.wave_numbers[index]
    offsets = (axis.x - centre)[None]  # There is a row for each image.
    if axis.is_periodic:
        if width > axis.length:
            problem = f"must not exceed the period, {axis.length:.4g}"
            raise InputError("widths", problem, code=Code.CONFLICT, part=(index,))
        images = min(_IMAGES, math.ceil(_IMAGES * width / axis.length))
        turns = np.arange(-images, images + 1) + round(centre / axis.length)
        offsets = offsets + axis.length * turns[:, None]
    return np.asarray(np.exp(-((offsets / (2 * width)) ** 2) + 1j * wave_number * offsets).sum(axis=0))


def _with_continuous_phase(vectors: Wave, weights: Array, negligible: float) -> Wave:
    """Returns eigenvectors with each phase set by its neighbour's, outwards from the packet's centre.

    The vectors have shape (*sizes, n), and the packet's weights (*sizes,).
    """
    # On a ring the phases must meet opposite the packet, so the packet is rolled to the middle.
    axes = range(weights.ndim)
    peak = np.unravel_index(weights.argmax(), weights.shape)
    shifts = [size // 2 - index for size, index in zip(weights.shape, peak, strict=True)]
    vectors = np.roll(vectors, shifts, axes)
    weights = np.roll(weights, shifts, axes)

    for axis in axes:
        phases = np.angle(_overlaps_with_previous(vectors, axis)[..., None]).cumsum(axis)
        at_middle = phases.take([weights.shape[axis] // 2], axis)
        vectors = vectors * np.exp(-1j * (phases - at_middle))

    for axis in axes:
        changes_sign = _overlaps_with_previous(vectors, axis).real < -0.5
        weight_on_both_sides = np.minimum(weights, np.roll(weights, 1, axis))
        if weight_on_both_sides[changes_sign].sum() > 20 * negligible:
            raise abrupt_start()
    return np.roll(vectors, [-shift for shift in shifts], axes)


def _overlaps_with_previous(vectors: Wave, axis: int) -> Wave:
    """Returns each vector's overlap with the one before it along an axis."""
    return np.asarray((np.roll(vectors, 1, axis).conj() * vectors).sum(axis=-1))


def abrupt_start() -> InputError:
    """Returns the refusal of an adiabatic start that is not continuous."""
    return InputError(
        "basis",
        "the packet starts on a crossing, where an adiabatic state jumps or changes its sign; "
        "start in a diabatic state, or further away",
        {"Use diabatic": "diabatic"},
        code=Code.CONFLICT,
    )
