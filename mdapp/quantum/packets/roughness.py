"""The potential in cells that are too wide for it: at a jump, a kink or a spike."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.quantum.packets.equation import Equation, diagonalised, with_levels
from mdapp.quantum.packets.mesh import Mesh, Pausing, Wave

_PROBES = {1: 17, 2: 5}  # across a cell, to see whether V is smooth in it
_PARTS = {1: 256, 2: 16}  # along each axis of a cell in which it is not
_MAX_ENTRIES = 2e6  # of the matrices in all those parts
_MAX_JUMPS = 100
# Weighted with the kernel of cubic interpolation, a jump acts on the mesh as it does between its points.
_NEARBY = (np.arange(-512, 512) + 0.5) / 256  # in cells
_CUBIC = (lambda s: (s - 1) * (s - 2) * np.where(s < 1, (s + 1) / 2, (3 - s) / 6) / 256)(np.abs(_NEARBY))


class Bounds(NamedTuple):
    floor: float  # levels are cut off here
    ceiling: float
    height: float  # of the ceiling above the packet
    slight: float  # an energy too small to matter


class Roughness(NamedTuple):
    jumps: NDArray[np.intp]  # cells that no mesh would resolve
    narrow: list[NDArray[np.intp]]  # for each axis, cells that a finer one would


def smooth_out(
    equation: Equation, mesh: Mesh, bounds: Bounds, levels: Array, states: Wave
) -> Pausing[Roughness]:
    """Puts means in place of the levels and states of such cells.

    A mean keeps a jump in its place, and a spike's area, wherever the centres of the cells fall.
    """
    floor, ceiling, height, slight = bounds
    is_rough = yield from _rough_cells(equation, mesh, slight, ceiling)
    cells, dimensions = np.flatnonzero(is_rough.any(axis=0)), equation.dimensions
    affordable = (_MAX_ENTRIES / (equation.states**2 * max(len(cells), 1))) ** (1 / dimensions)
    parts = int(np.clip(affordable, 3, _PARTS[dimensions]))
    offsets, is_jump = mesh.offsets(parts), np.zeros(len(cells), bool)
    for block in equation.blocks(len(cells), len(offsets)):
        inner, vectors = diagonalised(equation.matrices(mesh.points[cells[block], None] + offsets))
        v = with_levels(inner.clip(floor - 100 * height, ceiling + 100 * height), vectors)
        levels[cells[block]], states[cells[block]] = diagonalised(v.mean(axis=1))
        # Looking a little beyond the cell finds a jump on its edge.
        inner, vectors = diagonalised(equation.matrices(mesh.points[cells[block], None] + 1.25 * offsets))
        v = with_levels(inner.clip(floor, ceiling), vectors)
        change = np.abs(v - v[:, :1]).max(axis=(1, 2, 3))
        for axis in range(1, 1 + dimensions):
            bends = np.abs(np.diff(v.reshape(len(v), *[parts] * dimensions, -1), 2, axis))
            is_jump[block] |= bends.reshape(len(v), -1).max(axis=1) > slight + min(6 / parts, 0.5) * change
        yield
    if dimensions == 1:
        for cell in np.unique((cells[:_MAX_JUMPS, None] + np.arange(-2, 3)) % mesh.size):
            inner, vectors = diagonalised(
                equation.matrices(mesh.points[cell] + mesh.spacings * _NEARBY[:, None])
            )
            inner = inner.clip(floor, ceiling + height)
            if np.ptp(inner, axis=0).max() < height:  # at a wall, the negative lobes would dig a well
                levels[cell], states[cell] = diagonalised(
                    np.tensordot(_CUBIC, with_levels(inner, vectors), 1)
                )
            yield
    is_rough[:, cells[is_jump]] = False
    return Roughness(cells[is_jump], [np.flatnonzero(along) for along in is_rough])


def _rough_cells(equation: Equation, mesh: Mesh, slight: float, ceiling: float) -> Pausing[NDArray[np.bool_]]:
    """For each axis and cell: whether an entry of V that the packet can feel is far from a parabola."""
    count = _PROBES[equation.dimensions] if equation.states <= 8 else 5
    is_rough = np.zeros((equation.dimensions, mesh.size), bool)
    for index, stride in enumerate(np.diag(mesh.spacings)):
        offsets = np.linspace(-0.5, 0.5, count)[:, None, None] * stride
        for block in equation.blocks(mesh.size, count // 4):
            v = equation.matrices(mesh.points[block] + offsets).transpose(2, 3, 0, 1)
            misfit = np.abs(_beyond_parabola(count) @ v).max(axis=2)
            is_odd = misfit > slight
            if is_odd.any():
                is_odd &= misfit > 0.03 * np.abs(v - v[:, :, :1]).max(axis=2)
                is_open = (np.einsum("iiqp->iqp", v).real < ceiling).any(axis=1)
                is_rough[index, block] = (is_odd & (is_open | is_open[:, None])).any(axis=(0, 1))
            yield
    return is_rough


@cache
def _beyond_parabola(count: int) -> Array:
    """Takes evenly spaced values to what a least-squares parabola leaves of them."""
    powers = np.vander(np.linspace(-1, 1, count), 3)
    return np.asarray(np.eye(count) - powers @ np.linalg.pinv(powers))
