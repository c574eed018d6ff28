"""What is measured of a wave: populations, moments, and the density to show."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from mdapp.arrays import Array
from mdapp.quantum.packets.absorber import Absorbed
from mdapp.quantum.packets.equation import Equation
from mdapp.quantum.packets.mesh import (
    Axis,
    Mesh,
    Pausing,
    Wave,
    applied,
    carried,
    marginals,
    squares,
    wave_of,
)

_PARTS = {1: 64, 2: 5}  # along each axis of a cell across which the adiabatic states turn
_TURN = {1: 0.01, 2: 0.03}  # the loss of overlap with a neighbour that marks such a cell
_MAX_ENTRIES = 1e6  # of the eigenvectors in all those parts


class Frame(NamedTuple):
    adiabatic: Array
    diabatic: Array
    transmitted: Array  # adiabatic, at x > 0; empty in 2D
    mean: Array
    deviation: Array
    density: Array  # empty without a screen


@dataclass(frozen=True, eq=False)
class Readout:
    equation: Equation
    mesh: Mesh
    fine: Mesh  # where the wave is measured, since its square has twice its wave numbers
    to_adiabatic: Wave  # shape (n, n, points)
    turning: NDArray[np.intp]
    in_parts: Wave  # the same within the turning cells, shape (n, n, parts, cells)
    beyond_zero: Array  # weights that integrate over x > 0
    screen: list[tuple[NDArray[np.intp], Array]]  # for each axis, see `_onto`

    def frame(self, spectrum: Wave, absorbed: Absorbed, t: float) -> Frame:
        equation, fine = self.equation, self.fine
        wave = wave_of(carried(spectrum, self.mesh, fine)).reshape(equation.states, -1)
        weights = squares(applied(self.to_adiabatic, wave)).astype(float, copy=False)
        if len(self.turning):
            weights[:, self.turning] = squares(applied(self.in_parts, wave[:, None, self.turning])).mean(
                axis=1
            )
        adiabatic = weights.sum(axis=1) + absorbed.adiabatic.sum(axis=0)
        diabatic = squares(wave).sum(axis=1, dtype=float) + absorbed.diabatic
        transmitted = (
            weights @ self.beyond_zero + absorbed.adiabatic[1] if len(fine.axes) == 1 else np.empty(0)
        )
        weights = weights.reshape(-1, *fine.shape)

        origin = np.where(equation.periods, 0, equation.gaussian.centre)
        moments = np.array([absorbed.moments(t)] * len(origin))
        for index, (axis, marginal) in enumerate(zip(fine.axes, marginals(weights), strict=True)):
            x = axis.x - origin[index]
            moments[index] += marginal @ x, marginal @ x**2
        mean, square = moments.T / adiabatic.sum()
        for index, (cells, factors) in enumerate(self.screen, 1):
            below = weights.swapaxes(index, -1).cumsum(axis=-1)
            weights = np.diff((below[..., cells] * factors).sum(axis=-2)).swapaxes(index, -1)
        density = np.maximum(weights, 0) if self.screen else np.empty(0)
        return Frame(adiabatic, diabatic, transmitted, origin + mean, np.sqrt(abs(square - mean**2)), density)


def readout_on(
    equation: Equation, mesh: Mesh, screen: Mesh | None, finer: float, wave: Wave
) -> Pausing[Readout]:
    """`wave` sets the precision."""
    n, dimensions = equation.states, equation.dimensions
    fine = Mesh(tuple(axis.finer(finer) for axis in mesh.axes)) if finer > 1 else mesh
    _, states = yield from equation.eigenstates(fine.points)
    on_mesh, is_turning = states.reshape(*fine.shape, n, n), np.zeros(fine.shape, bool)
    for index in range(dimensions):
        along, marks = on_mesh.swapaxes(0, index), is_turning.swapaxes(0, index)
        overlaps = squares(np.einsum("...ja,...ja->...a", along[1:].conj(), along[:-1]))
        turns = (overlaps < 1 - _TURN[dimensions]).any(axis=-1)
        marks[1:] |= turns
        marks[:-1] |= turns
        yield
    turning = np.flatnonzero(is_turning)
    parts = (_MAX_ENTRIES / (n * n * max(len(turning), 1))) ** (1 / dimensions)
    offsets = fine.offsets(int(np.clip(parts, 1, _PARTS[dimensions])))
    in_parts = np.empty((0, n, n))
    if len(turning):
        points = offsets[:, None] + fine.points[turning]
        _, in_parts = yield from equation.eigenstates(points.reshape(-1, dimensions))

    def projectors(vectors: Wave) -> Wave:
        return np.ascontiguousarray(vectors.conj().T, wave.dtype)

    return Readout(
        equation,
        mesh,
        fine,
        projectors(states),
        turning,
        projectors(in_parts).reshape(n, n, len(offsets), len(turning)),
        _beyond_zero(fine.axes[0]),
        [_onto(own, shown) for own, shown in zip(fine.axes, screen.axes, strict=True)] if screen else [],
    )


def _beyond_zero(axis: Axis) -> Array:
    """Exact for a density that the axis resolves, wherever zero falls in its cell."""
    high = axis.low + axis.length
    if not axis.low < 0 < high:
        return np.full(axis.size, float(high > 0))
    integrals = high * np.sinc(axis.k * high / (2 * np.pi)) * np.exp(1j * axis.k * (high / 2 - axis.x[0]))
    return np.asarray(fft.fft(integrals).real / axis.length)


def _onto(axis: Axis, shown: Axis) -> tuple[NDArray[np.intp], Array]:
    """Cubic interpolation from running sums to the edges of the shown cells, so thinning loses no weight."""
    edges = shown.low + shown.spacing * np.arange(shown.size + 1)
    place = ((edges - axis.low) / axis.spacing).clip(0, axis.size)
    first = (place.astype(np.intp) - 1).clip(0, axis.size - 3)
    nodes = first + np.arange(4)[:, None]
    factors = np.array(
        [np.prod([(place - nodes[j]) / (i - j) for j in range(4) if j != i], axis=0) for i in range(4)]
    )
    return nodes - 1, factors * (nodes > 0) / shown.spacing
