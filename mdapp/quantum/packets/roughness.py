"""The potential in cells that are too wide for it: at a jump, a kink or a spike."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from mdapp.arrays import Array
from mdapp.landscape.masks import Indices, Mask
from mdapp.quantum.packets.equation import Equation, diagonalised, with_levels
from mdapp.quantum.packets.mesh import Mesh, Pausing, Wave

# Both tables are by the number of coordinates.
_PROBES = {1: 17, 2: 5}  # These points across a cell show whether V is smooth in it.
_PARTS = {1: 256, 2: 16}  # A cell in which it is not has this many parts along each axis.

_MAX_ENTRIES = 2e6  # of the matrices in all those parts
_MAX_REWEIGHTED = 100  # In 1D, the surroundings of this many rough cells get the better mean.
_MISFIT = 0.03  # V is rough if it is further from a parabola than this share of its change.


def _cubic_kernel(distance: Array) -> Array:
    """Returns the weight that cubic interpolation gives a point at this distance, from 0 to 2 cells."""
    last_factor = np.where(distance < 1, (distance + 1) / 2, (3 - distance) / 6)
    return np.asarray((distance - 1) * (distance - 2) * last_factor)


_NEARBY = (np.arange(-512, 512) + 0.5) / 256  # These offsets cover two cells on each side, with 256 in each.
_NEARBY_WEIGHTS = _cubic_kernel(np.abs(_NEARBY)) / 256


class Bounds(NamedTuple):
    """The energies that matter to a packet."""

    floor: float  # Levels are cut off here, and at the ceiling.
    ceiling: float
    height: float  # The ceiling is this far above the packet.
    slight: float  # This energy is too small to matter.


class Roughness(NamedTuple):
    """The cells in which V is not smooth."""

    jumps: Indices  # No mesh would resolve these.
    narrow: list[Indices]  # For each axis: a finer one would resolve these.


def smooth_out(
    equation: Equation, mesh: Mesh, bounds: Bounds, levels: Array, states: Wave
) -> Pausing[Roughness]:
    """Overwrites the levels and states of the rough cells with those of V's mean, and returns these cells.

    A mean keeps a jump in its place, and a spike's area, wherever the centres of the cells fall.
    """
    is_rough = yield from _rough_cells(equation, mesh, bounds)
    cells = np.flatnonzero(is_rough.any(axis=0))
    affordable_parts = (_MAX_ENTRIES / (equation.states**2 * max(len(cells), 1))) ** (1 / equation.dimensions)
    parts = int(np.clip(affordable_parts, 3, _PARTS[equation.dimensions]))
    offsets = mesh.offsets(parts)

    margin = 100 * bounds.height
    is_jump = np.zeros(len(cells), bool)
    for block in equation.blocks(len(cells), len(offsets)):
        centres = mesh.points[cells[block], None]
        v = _cut_off(equation, centres + offsets, bounds.floor - margin, bounds.ceiling + margin)
        levels[cells[block]], states[cells[block]] = diagonalised(v.mean(axis=1))
        # Looking a little beyond the cell finds a jump on its edge.
        v = _cut_off(equation, centres + 1.25 * offsets, bounds.floor, bounds.ceiling)
        is_jump[block] = _has_jump(v, parts, equation.dimensions, bounds.slight)
        yield

    if equation.dimensions == 1:
        with_surroundings = (cells[:_MAX_REWEIGHTED, None] + np.arange(-2, 3)) % mesh.size
        for cell in np.unique(with_surroundings):
            mean = _weighted_mean(equation, mesh, cell, bounds)
            if mean is not None:
                levels[cell], states[cell] = diagonalised(mean)
            yield

    jumps = cells[is_jump]
    is_rough[:, jumps] = False
    return Roughness(jumps, narrow=[np.flatnonzero(along_axis) for along_axis in is_rough])


def _cut_off(equation: Equation, points: Array, floor: float, ceiling: float) -> Wave:
    """Returns V at the points, with its levels kept between a floor and a ceiling."""
    levels, states = diagonalised(equation.matrices(points))
    return with_levels(levels.clip(floor, ceiling), states)


def _has_jump(v: Wave, parts: int, dimensions: int, slight: float) -> Mask:
    """Says for each cell whether V jumps between its parts. V has shape (cells, all parts, n, n)."""
    cells = len(v)
    change = np.abs(v - v[:, :1]).max(axis=(1, 2, 3))
    smooth_bend = slight + min(6 / parts, 0.5) * change  # Even a kink bends less than this.
    by_axis = v.reshape(cells, *[parts] * dimensions, -1)
    has_jump = np.zeros(cells, bool)
    for array_axis in range(1, 1 + dimensions):
        bends = np.abs(np.diff(by_axis, 2, array_axis))
        has_jump |= bends.reshape(cells, -1).max(axis=1) > smooth_bend
    return has_jump


def _weighted_mean(equation: Equation, mesh: Mesh, cell: int, bounds: Bounds) -> Wave | None:
    """Returns V around a cell in 1D, weighted with the kernel of cubic interpolation.

    With that mean, a jump acts on the mesh as it does between its points. At a wall the kernel's negative
    lobes would dig a well, so there this returns None.
    """
    points = mesh.points[cell] + mesh.spacings * _NEARBY[:, None]
    levels, states = diagonalised(equation.matrices(points))
    levels = levels.clip(bounds.floor, bounds.ceiling + bounds.height)
    if np.ptp(levels, axis=0).max() < bounds.height:
        return np.tensordot(_NEARBY_WEIGHTS, with_levels(levels, states), 1)
    return None


def _rough_cells(equation: Equation, mesh: Mesh, bounds: Bounds) -> Pausing[Mask]:
    """Says for each axis and cell whether an entry of V that the packet can feel is far from a parabola."""
    probes = _PROBES[equation.dimensions] if equation.states <= 8 else 5
    is_rough = np.zeros((equation.dimensions, mesh.size), bool)
    for index, across_cell in enumerate(np.diag(mesh.spacings)):
        offsets = np.linspace(-0.5, 0.5, probes)[:, None, None] * across_cell
        for block in equation.blocks(mesh.size, probes // 4):
            # The shape is (n, n, probes, cells).
            v = equation.matrices(mesh.points[block] + offsets).transpose(2, 3, 0, 1)
            misfit = np.abs(_beyond_parabola(probes) @ v).max(axis=2)
            is_odd = misfit > bounds.slight
            if is_odd.any():
                change = np.abs(v - v[:, :, :1]).max(axis=2)
                is_odd &= misfit > _MISFIT * change
                state_is_open = (np.einsum("iiqp->iqp", v).real < bounds.ceiling).any(axis=1)
                entry_is_felt = state_is_open | state_is_open[:, None]
                is_rough[index, block] = (is_odd & entry_is_felt).any(axis=(0, 1))
            yield
    return is_rough


@cache
def _beyond_parabola(count: int) -> Array:
    """Returns the matrix that takes evenly spaced values to what a least-squares parabola leaves of them."""
    powers = np.vander(np.linspace(-1, 1, count), 3)
    return np.asarray(np.eye(count) - powers @ np.linalg.pinv(powers))
