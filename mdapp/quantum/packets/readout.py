"""What is measured of a wave: populations, moments, and the density to show."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import fft

from mdapp.arrays import Array
from mdapp.landscape.masks import Indices
from mdapp.quantum.packets.absorber import Absorbed
from mdapp.quantum.packets.crossings import Patch, overlap_losses, patch_on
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
from mdapp.quantum.packets.rings import position_on_ring
from mdapp.quantum.packets.ties import Basis

# A cell across which the adiabatic states turn is measured in parts. The tables are by the coordinates.
_TURN = {1: 0.01, 2: 0.03}  # This loss of overlap with a neighbour marks such a cell.
_PARTS = {1: 64, 2: 5}  # along each axis of such a cell
_MAX_ENTRIES = 1e6  # of the eigenvectors in all those parts


class Frame(NamedTuple):
    """What is measured at one time."""

    adiabatic: Array
    diabatic: Array
    transmitted: Array  # These are the adiabatic populations at x > 0. It is empty in 2D and on a ring.
    mean: Array
    deviation: Array
    centroid: Wave  # This is the mean, or on a ring the complex centroid, which never jumps.
    density: Array  # It is empty without a screen.


def stacked(frames: Sequence[Frame], *, with_density: bool) -> Frame:
    """Returns the frames as one, whose arrays have the time as their first axis."""
    return Frame(
        adiabatic=np.array([frame.adiabatic for frame in frames]),
        diabatic=np.array([frame.diabatic for frame in frames]),
        transmitted=np.array([frame.transmitted for frame in frames]),
        mean=np.array([frame.mean for frame in frames]),
        deviation=np.array([frame.deviation for frame in frames]),
        centroid=np.array([frame.centroid for frame in frames]),
        density=np.array([frame.density for frame in frames]) if with_density else np.empty(0),
    )


class _Interpolation(NamedTuple):
    """Takes running sums along an axis to the edges of the screen's cells. Both have shape (4, edges)."""

    cells: Indices
    factors: Array


class _Projection(NamedTuple):
    """Takes a wave to its weight on each surface. Both arrays have shape (n, n, ...)."""

    adjoints: Wave
    sharing: Array | None  # It is needed only where several states are one level.

    @classmethod
    def onto(cls, basis: Basis, shape: tuple[int, ...], dtype: Any) -> _Projection:
        """Returns the projection onto a basis, whose points are arranged in this shape."""
        n = basis.states.shape[-1]
        adjoints = np.ascontiguousarray(basis.states.conj().T, dtype).reshape(n, n, *shape)
        if not basis.is_one.any():
            return cls(adjoints, None)
        return cls(adjoints, np.ascontiguousarray(basis.sharing().T).reshape(n, n, *shape))

    def weights(self, wave: Wave) -> Array:
        """Returns the weights, of shape (n, ...) as the wave is."""
        weights = squares(applied(self.adjoints, wave))
        return weights if self.sharing is None else applied(self.sharing, weights)


@dataclass(frozen=True, eq=False)
class Readout:
    """What it takes to measure waves on one mesh."""

    equation: Equation
    mesh: Mesh
    fine: Mesh  # The wave is measured here, since its square has twice its wave numbers.
    to_adiabatic: _Projection
    turning: Indices  # The adiabatic states turn across these cells.
    to_adiabatic_in_parts: _Projection | None  # Its points have the shape (parts, turning cells).
    patch: Patch | None  # In 1D this takes the place of those parts, if a crossing is narrower than a cell.
    beyond_zero: Array  # These weights integrate over x > 0, outside the patch.
    onto_screen: list[_Interpolation]  # There is one for each axis, or none without a screen.

    def with_screen(self, screen: Mesh) -> Readout:
        """Returns the readout that also records the density in these cells."""
        axes = zip(self.fine.axes, screen.axes, strict=True)
        return replace(self, onto_screen=[_interpolation(own, shown) for own, shown in axes])

    def frame(self, spectrum: Wave, absorbed: Absorbed, t: float) -> Pausing[Frame]:
        """Measures a wave together with what has been absorbed of it."""
        spectrum = carried(spectrum, self.mesh, self.fine)
        yield
        wave = wave_of(spectrum).reshape(self.equation.states, -1)
        yield
        weights = self._adiabatic_weights(wave)
        patch_beyond_zero = np.zeros(self.equation.states)
        if self.patch:
            weights[:, self.patch.cells], beyond_zero = self.patch.weights(wave)
            patch_beyond_zero = beyond_zero.sum(axis=1)
        adiabatic = weights.sum(axis=1) + absorbed.adiabatic.sum(axis=0)
        diabatic = squares(wave).sum(axis=1, dtype=float) + absorbed.diabatic
        transmitted = np.empty(0)
        if self.equation.model.has_two_sides:
            transmitted = weights @ self.beyond_zero + patch_beyond_zero + absorbed.adiabatic[1]
        yield

        on_mesh = weights.reshape(-1, *self.fine.shape)
        mean, deviation, centroid = self._position(on_mesh, absorbed.moments(t), norm=adiabatic.sum())
        return Frame(adiabatic, diabatic, transmitted, mean, deviation, centroid, self._density(on_mesh))

    def _adiabatic_weights(self, wave: Wave) -> Array:
        """Returns the weight on each surface in each cell, of shape (n, points)."""
        weights = self.to_adiabatic.weights(wave).astype(float, copy=False)
        if self.to_adiabatic_in_parts:
            in_parts = self.to_adiabatic_in_parts.weights(wave[:, None, self.turning])
            weights[:, self.turning] = in_parts.mean(axis=1)
        return weights

    def _position(
        self, weights: Array, absorbed_moments: tuple[float, float], norm: float
    ) -> tuple[Array, Array, Wave]:
        """Returns the mean, the standard deviation and the centroid of each coordinate."""
        positions: list[tuple[float, float, complex]] = []
        starts = self.equation.gaussian.centre
        for axis, marginal, start in zip(self.fine.axes, marginals(weights), starts, strict=True):
            if axis.is_periodic:
                positions.append(position_on_ring(axis, marginal, start))
                continue
            x = axis.x - start
            shift, mean_square = np.add(absorbed_moments, [marginal @ x, marginal @ x**2]) / norm
            positions.append((start + shift, np.sqrt(abs(mean_square - shift**2)), start + shift))
        means, deviations, centroids = zip(*positions, strict=True)
        return np.array(means), np.array(deviations), np.array(centroids)

    def _density(self, weights: Array) -> Array:
        """Returns the mean density in each cell of the screen, of shape (n, *cells)."""
        if not self.onto_screen:
            return np.empty(0)
        for array_axis, (cells, factors) in enumerate(self.onto_screen, start=1):
            running_sums = weights.swapaxes(array_axis, -1).cumsum(axis=-1)
            at_edges = (running_sums[..., cells] * factors).sum(axis=-2)
            weights = np.diff(at_edges).swapaxes(array_axis, -1)
        return np.asarray(np.maximum(weights, 0))


def readout_on(
    equation: Equation, mesh: Mesh, screen: Mesh | None, *, finer: float, dtype: Any
) -> Pausing[Readout]:
    """Returns the readout for waves of this type on a mesh. It measures on one that is `finer`."""
    n = equation.states
    fine = mesh
    if finer > 1:
        fine = Mesh(tuple(axis.finer(finer) for axis in mesh.axes))
    yield
    _, basis = yield from equation.adiabatic_basis(fine.points)
    to_adiabatic = _Projection.onto(basis, (fine.size,), dtype)
    yield

    patch = None
    if equation.dimensions == 1:
        patch = yield from patch_on(equation, fine.axes[0], basis.states)
    turning = np.empty(0, np.intp)
    if patch is None:
        turning = yield from _turning_cells(basis.states.reshape(*fine.shape, n, n))
    in_parts = None
    if len(turning):
        in_parts = yield from _projection_in_parts(equation, fine, turning, dtype)
    beyond_zero = yield from _beyond_zero(fine.axes[0], patch)
    yield

    onto_screen = []
    if screen:
        onto_screen = [_interpolation(own, shown) for own, shown in zip(fine.axes, screen.axes, strict=True)]
    return Readout(
        equation=equation,
        mesh=mesh,
        fine=fine,
        to_adiabatic=to_adiabatic,
        turning=turning,
        to_adiabatic_in_parts=in_parts,
        patch=patch,
        beyond_zero=beyond_zero,
        onto_screen=onto_screen,
    )


def _turning_cells(states: Wave) -> Pausing[Indices]:
    """Returns the cells whose adiabatic states differ from a neighbour's, for shape (*sizes, n, n)."""
    is_turning = np.zeros(states.shape[:-2], bool)
    dimensions = is_turning.ndim
    for index in range(dimensions):
        along = states.swapaxes(0, index)
        turns = overlap_losses(along[1:], along[:-1]) > _TURN[dimensions]
        marks = is_turning.swapaxes(0, index)  # This is a view.
        marks[1:] |= turns
        marks[:-1] |= turns
        yield
    return np.flatnonzero(is_turning)


def _projection_in_parts(equation: Equation, mesh: Mesh, cells: Indices, dtype: Any) -> Pausing[_Projection]:
    """Returns the projection in each part of these cells."""
    dimensions = equation.dimensions
    affordable_parts = (_MAX_ENTRIES / (equation.states**2 * len(cells))) ** (1 / dimensions)
    offsets = mesh.offsets(int(np.clip(affordable_parts, 1, _PARTS[dimensions])))
    points = offsets[:, None] + mesh.points[cells]
    _, basis = yield from equation.adiabatic_basis(points.reshape(-1, dimensions))
    return _Projection.onto(basis, (len(offsets), len(cells)), dtype)


def _beyond_zero(axis: Axis, patch: Patch | None) -> Pausing[Array]:
    """Returns weights that integrate over x > 0, exactly for a density that the axis resolves.

    They integrate each term of its Fourier series, so it does not matter where zero falls in its cell.
    With a patch the density on a surface has no such series, and the patch sees to the cells around zero.
    """
    if patch:
        whole_cells = (axis.x > 0).astype(float)
        whole_cells[patch.cells] = 0
        return whole_cells
    high = axis.high
    if not axis.low < 0 < high:
        return np.full(axis.size, float(high > 0))
    sizes = high * np.sinc(axis.k * high / (2 * np.pi))
    yield
    integrals = sizes * np.exp(1j * axis.k * (high / 2 - axis.x[0]))
    yield
    return np.asarray(fft.fft(integrals).real / axis.length)


def _interpolation(axis: Axis, shown: Axis) -> _Interpolation:
    """Returns the cubic interpolation of running sums, with which a coarser screen loses no weight."""
    edges = shown.low + shown.spacing * np.arange(shown.size + 1)
    places = ((edges - axis.low) / axis.spacing).clip(0, axis.size)  # in the axis's cells
    first_node = (places.astype(np.intp) - 1).clip(0, axis.size - 3)
    nodes = first_node + np.arange(4)[:, None]
    lagrange = np.array(
        [np.prod([(places - nodes[j]) / (i - j) for j in range(4) if j != i], axis=0) for i in range(4)]
    )
    # Node j is the upper edge of cell j - 1. Nothing lies below node 0.
    return _Interpolation(cells=nodes - 1, factors=lagrange * (nodes > 0) / shown.spacing)
