"""Keeps the largest part of a flying packet that has been beyond its table, where the rule matters."""

from __future__ import annotations

import numpy as np

from mdapp.cautions import Caution
from mdapp.quantum.packets.absorber import Absorbed
from mdapp.quantum.packets.equation import Equation
from mdapp.quantum.packets.mesh import Mesh, Wave, carried, wave_of
from mdapp.quantum.table_ends import Exposure, Outskirts, gauge_for
from mdapp.runs.table_ends import wording
from mdapp.runs.table_ends.gauge import overshoots

# A line with fewer cells is measured more finely, since an end of the table may cut a wide one.
_FEWEST_CELLS = 512


class TableWatch:
    """Looks at the wave whenever its mesh is checked, so what happens between two frames counts too."""

    def __init__(self, equation: Equation) -> None:
        self._equation = equation
        self._gauge = gauge_for(equation.scenario, equation.gaussian)
        self._mesh: Mesh | None = None
        self._fine: Mesh | None = None
        self._outskirts: Outskirts | None = None
        self._exposures: list[Exposure] = []

    def look_at(self, mesh: Mesh, wave: Wave, spectrum: Wave) -> None:
        """Measures a wave, which like its spectrum has the shape (states, *sizes). The start comes first."""
        if self._outskirts is None or mesh is not self._mesh:
            self._mesh = mesh
            self._fine = None
            if len(mesh.axes) == 1 and mesh.size < _FEWEST_CELLS:
                self._fine = Mesh((mesh.axes[0].finer(_FEWEST_CELLS / mesh.size),))
            self._outskirts = Outskirts.among(self._gauge, (self._fine or mesh).points)
        if self._fine and len(self._outskirts.cells):
            wave = wave_of(carried(spectrum, mesh, self._fine))
        self._exposures.append(self._outskirts.exposure(wave.reshape(len(wave), -1)))

    def cautions(self, absorbed: Absorbed) -> tuple[Caution, ...]:
        """Returns the caution about a flight that has ended, if it earns one."""
        flown_on = self._of_absorbed(absorbed)
        at_the_end = flown_on._replace(share=flown_on.share + self._exposures[-1].share)
        worst = Exposure.worst_of([*self._exposures, at_the_end])
        starts_outside = self._exposures[0].share > worst.share / 2
        advice = wording.START_INSIDE if starts_outside else wording.LESS_MOTION
        return worst.cautions(self._equation.scenario, "the packet", advice)

    def _of_absorbed(self, absorbed: Absorbed) -> Exposure:
        """Judges what has left the mesh by the mean of the places to which it has flown on."""
        shares = absorbed.adiabatic.sum(axis=0)
        if not shares.any():
            return Exposure()
        shift, _ = absorbed.moments(self._equation.duration)
        place = self._equation.gaussian.centre[None] + shift / shares.sum()
        matters = self._gauge.effects(place)[0] > 1
        if not matters.any():
            return Exposure()
        farthest = wording.extremes_of(overshoots(self._equation.scenario, place))
        return Exposure(float(np.sum(shares[matters])), tuple(farthest.tolist()))
