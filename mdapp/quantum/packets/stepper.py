"""Strang's splitting on one mesh: half a kinetic step, a potential step, and half a kinetic step."""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdapp.quantum.packets.equation import WALL, Equation, with_levels
from mdapp.quantum.packets.mesh import Mesh, Pausing, Wave, applied, spectrum_of, wave_of
from mdapp.quantum.packets.roughness import Bounds, Roughness, smooth_out
from mdapp.quantum.packets.start import Start

_WALL_PHASE = 2.0  # in one step; at 2 pi a wall would not be felt at all


@dataclass(frozen=True, eq=False)
class Stepper:
    half_kinetic: Wave
    kinetic: Wave
    potential: Wave  # exp(-i V dt), shape (n, n, *sizes)
    rough: Roughness
    undefined: NDArray[np.intp]  # the cells in which the matrix is not finite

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
    bounds = Bounds(floor, ceiling, height, 1e-4 * scale)
    rough = yield from smooth_out(equation, mesh, bounds, levels, states)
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
