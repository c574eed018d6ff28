"""Strang's splitting on one mesh: half a kinetic step, a potential step, and half a kinetic step."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from mdapp.landscape.masks import Indices
from mdapp.quantum.packets.equation import WALL, Equation, with_levels
from mdapp.quantum.packets.mesh import Mesh, Pausing, Wave, applied, spectrum_of, wave_of
from mdapp.quantum.packets.roughness import Bounds, Roughness, smooth_out
from mdapp.quantum.packets.start import Start

_WALL_PHASE = 2.0  # A wall turns the phase by at most this in one step. At 2 pi it would not be felt at all.


@dataclass(frozen=True, eq=False)
class Stepper:
    """The factors of one time step on one mesh, and the cells in which they cannot be trusted."""

    half_kinetic: Wave  # This is exp(-i T dt/2), of shape (*sizes,).
    kinetic: Wave
    potential: Wave  # This is exp(-i V dt), of shape (n, n, *sizes).
    rough: Roughness
    undefined: Indices  # The matrix is not finite in these cells.

    def advanced(self, spectrum: Wave, steps: int, *, is_first: bool, is_last: bool) -> Wave:
        """Returns the spectrum so many steps later.

        The kinetic halves of two steps are taken as one. So between the first and the last call of a series,
        the spectrum is half a kinetic step ahead.
        """
        if is_first:
            spectrum = spectrum * self.half_kinetic
        for step in range(1, steps + 1):
            wave = wave_of(spectrum, overwrite=True)
            wave = applied(self.potential, wave)
            spectrum = spectrum_of(wave, overwrite=True)
            if is_last and step == steps:
                spectrum *= self.half_kinetic
            else:
                spectrum *= self.kinetic
        return spectrum


def stepper_on(
    equation: Equation, mesh: Mesh, start: Start, *, step: float, headroom: float, dtype: Any
) -> Pausing[Stepper]:
    """Returns the stepper for a mesh and a time step.

    Levels far beyond the packet's reach are cut off, at heights that recede from flight to flight.
    `headroom` limits the walls, in units of the packet's range of energies. Without it a finer mesh would
    make a hard wall harder, which would call for a finer mesh.
    """
    n = equation.states
    top_kinetic = equation.top_kinetic_energy(mesh)
    height = min(_WALL_PHASE / step, headroom * (start.highest - start.lowest))
    bounds = Bounds(
        floor=start.lowest - 4 * top_kinetic,
        ceiling=start.highest + height,
        height=height,
        slight=1e-4 * top_kinetic,
    )
    levels, states = yield from equation.eigenstates(mesh.points)
    undefined = np.flatnonzero(levels[:, 0] > WALL / 2)
    rough = yield from smooth_out(equation, mesh, bounds, levels, states)

    potential = np.empty((n, n, mesh.size), dtype)
    for block in equation.blocks(mesh.size):
        energies = levels[block].clip(bounds.floor, bounds.ceiling) - start.lowest
        phases = np.exp(-1j * step * energies)
        potential[..., block] = with_levels(phases, states[block]).transpose(1, 2, 0)
        yield

    half_kinetic = _half_kinetic(equation, mesh, step)
    return Stepper(
        half_kinetic=half_kinetic.astype(dtype),
        kinetic=(half_kinetic**2).astype(dtype),
        potential=potential.reshape(n, n, *mesh.shape),
        rough=rough,
        undefined=undefined,
    )


def _half_kinetic(equation: Equation, mesh: Mesh, step: float) -> Wave:
    """Returns exp(-i T step/2) for the kinetic energy T = k^2/(2m), of shape (*sizes,)."""
    factors = [
        np.exp(-0.25j * step * axis.k**2 / mass)
        for axis, mass in zip(mesh.axes, equation.masses, strict=True)
    ]
    if len(factors) == 1:
        return np.asarray(factors[0])
    return np.asarray(np.multiply.outer(*factors))
