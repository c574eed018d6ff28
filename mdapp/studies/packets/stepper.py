"""Strang's splitting on one mesh: half a kinetic step, a potential step, and half a kinetic step."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdapp.models.base import Array
from mdapp.studies.packets.equation import WALL, Equation, diagonalised, with_levels
from mdapp.studies.packets.mesh import Mesh, Pausing, Wave, applied, spectrum_of, wave_of
from mdapp.studies.packets.start import Start

_WALL_PHASE = 2.0  # in one step; at 2 pi a wall would not be felt at all
_PROBES = {1: 17, 2: 5}  # across a cell, to see whether V is smooth in it
_PARTS = {1: 256, 2: 16}  # along each axis of a cell in which it is not
_MAX_ENTRIES = 2e6  # of the matrices in all those parts
_MAX_JUMPS = 100
# Weighted with the kernel of cubic interpolation, a jump acts on the mesh as it does between its points.
_NEARBY = (np.arange(-512, 512) + 0.5) / 256  # in cells
_CUBIC = (lambda s: (s - 1) * (s - 2) * np.where(s < 1, (s + 1) / 2, (3 - s) / 6) / 256)(np.abs(_NEARBY))


@dataclass(frozen=True, eq=False)
class Stepper:
    half_kinetic: Wave
    kinetic: Wave
    potential: Wave  # exp(-i V dt), shape (n, n, *sizes)
    rough: NDArray[np.intp]  # the cells with a jump, a kink or a spike
    undefined: NDArray[np.intp]  # those in which the matrix is not finite

    def advanced(self, spectrum: Wave, steps: int, is_first: bool, is_last: bool) -> Wave:
        """Between the first and the last call, the spectrum is half a kinetic step ahead."""
        spectrum = spectrum * self.half_kinetic if is_first else spectrum
        for left in reversed(range(steps)):
            spectrum = spectrum_of(applied(self.potential, wave_of(spectrum, True)), True)
            spectrum *= self.half_kinetic if is_last and not left else self.kinetic
        return spectrum


def stepper_on(
    equation: Equation, mesh: Mesh, step: float, start: Start, headroom: float, dtype: Any
) -> Pausing[Stepper]:
    """Levels far beyond the packet's reach are cut off, at heights that recede from flight to flight.

    `headroom` limits the walls, in units of the packet's range of energies. Without it a finer mesh would
    make a hard wall harder, which would call for a finer mesh.
    """
    n, scale = equation.states, equation.top_kinetic_energy(mesh)
    height = min(_WALL_PHASE / step, headroom * (start.highest - start.lowest))
    floor, ceiling = start.lowest - 4 * scale, start.highest + height
    levels, states = yield from equation.eigenstates(mesh.points)
    undefined = np.flatnonzero(levels[:, 0] > WALL / 2)
    rough = yield from _rough_cells(equation, mesh, 1e-4 * scale, ceiling)
    parts = (_MAX_ENTRIES / (n * n * max(len(rough), 1))) ** (1 / equation.dimensions)
    offsets = mesh.offsets(int(np.clip(parts, 2, _PARTS[equation.dimensions])))
    # The mean over a cell keeps a jump in its place, and a spike's area, wherever the centres fall.
    for block in equation.blocks(len(rough), len(offsets)):
        cells = rough[block]
        inner, vectors = diagonalised(equation.matrices(mesh.points[cells, None] + offsets))
        inner = inner.clip(floor - 100 * height, ceiling + 100 * height)
        levels[cells], states[cells] = diagonalised(with_levels(inner, vectors).mean(axis=1))
        yield
    if equation.dimensions == 1:
        for cell in np.unique((rough[:_MAX_JUMPS, None] + np.arange(-2, 3)) % mesh.size):
            inner, vectors = diagonalised(
                equation.matrices(mesh.points[cell] + mesh.spacings * _NEARBY[:, None])
            )
            inner = inner.clip(floor, ceiling + height)
            if (
                np.ptp(inner, axis=0).max() < height
            ):  # at a wall, the kernel's negative lobes would dig a well
                smoothed = np.tensordot(_CUBIC, with_levels(inner, vectors), 1)
                levels[cell], states[cell] = diagonalised(smoothed)
            yield
    potential = np.empty((n, n, mesh.size), dtype)
    for block in equation.blocks(mesh.size):
        phases = np.exp(-1j * step * (levels[block].clip(floor, ceiling) - start.lowest))
        potential[..., block] = with_levels(phases, states[block]).transpose(1, 2, 0)
        yield
    halves = [
        np.exp(-0.25j * step * axis.k**2 / mass)
        for axis, mass in zip(mesh.axes, equation.masses, strict=True)
    ]
    half = reduce(np.multiply.outer, halves)
    return Stepper(
        half.astype(dtype), (half**2).astype(dtype), potential.reshape(n, n, *mesh.shape), rough, undefined
    )


def _rough_cells(equation: Equation, mesh: Mesh, slight: float, ceiling: float) -> Pausing[NDArray[np.intp]]:
    """Those across which some entry of V is far from a parabola, and which are not all wall."""
    count = _PROBES[equation.dimensions] if equation.states <= 8 else 5
    is_rough = np.zeros(mesh.size, bool)
    for stride in np.diag(mesh.spacings):
        offsets = np.linspace(-0.5, 0.5, count)[:, None, None] * stride
        for block in equation.blocks(mesh.size, count // 4):
            v = equation.matrices(mesh.points[block] + offsets).transpose(2, 3, 0, 1)
            misfit = np.abs(_beyond_parabola(count) @ v).max(axis=2)
            is_odd = misfit > slight
            if is_odd.any():
                is_odd &= misfit > 0.05 * np.abs(v - v[:, :, :1]).max(axis=2)
                is_wall = (np.einsum("iiqp->iqp", v).real > ceiling).all(axis=(0, 1))
                is_rough[block] |= is_odd.any(axis=(0, 1)) & ~is_wall
            yield
    return np.flatnonzero(is_rough)


@cache
def _beyond_parabola(count: int) -> Array:
    """Takes evenly spaced values to what a least-squares parabola leaves of them."""
    powers = np.vander(np.linspace(-1, 1, count), 3)
    return np.asarray(np.eye(count) - powers @ np.linalg.pinv(powers))
