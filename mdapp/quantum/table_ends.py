"""How much of a wave lies beyond the ends of its table, where it matters how the curves go on."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.cautions import Caution
from mdapp.landscape.masks import Indices, Mask
from mdapp.quantum.gaussian import Gaussian
from mdapp.runs.table_ends import wording
from mdapp.runs.table_ends.gauge import Gauge, overshoots
from mdapp.scenario import Scenario

_FAINT_TAIL = 1e-3  # So much of the probability may lie there.


def gauge_for(scenario: Scenario, packet: Gaussian) -> Gauge:
    """Returns the gauge for a packet, or for a swarm that stands for it. The model must have a table."""
    is_spread = packet.widths > 0
    spread_energy = (1 / (8 * packet.masses[is_spread] * packet.widths[is_spread] ** 2)).sum()
    return Gauge(scenario, float(spread_energy) * scenario.scales.energy)


class Exposure(NamedTuple):
    """The part of a wave that lies where the rule matters."""

    share: float = 0.0
    overshoots: tuple[float, ...] = (0.0, 0.0)  # At each end, only a faint tail goes further than this.

    @classmethod
    def worst_of(cls, exposures: Sequence[Exposure]) -> Exposure:
        """Returns the largest share, with the farthest overshoots."""
        farthest = wording.extremes_of(np.array([each.overshoots for each in exposures]))
        return cls(max(each.share for each in exposures), tuple(farthest.tolist()))

    def cautions(self, scenario: Scenario, whole: str, advice: str) -> tuple[Caution, ...]:
        """Returns the caution, unless this is a faint tail. `whole` names the wave, as in "the packet"."""
        if self.share <= _FAINT_TAIL:
            return ()
        subject = f"As much as {wording.share_text(self.share)} of {whole} lies"
        return (wording.beyond_table(scenario, subject, np.array(self.overshoots), advice),)


class Outskirts(NamedTuple):
    """The points of a grid at which the rule matters to some level, from the farthest inwards."""

    cells: Indices
    overshoots: Array
    matters: Mask  # Its shape is (cells, levels).
    states: NDArray[Any]  # These are the adiabatic states as columns, shape (cells, n, n).

    @classmethod
    def among(cls, gauge: Gauge, points: Array) -> Outskirts:
        """Returns those of the points, which have the shape (points, d)."""
        matters = gauge.effects(points) > 1
        distances = overshoots(gauge.scenario, points)
        cells = np.flatnonzero(matters.any(axis=1))
        cells = cells[np.argsort(-np.abs(distances[cells]))]
        _, states = gauge.scenario.definition.eigenstates(points[cells], gauge.scenario.parameters)
        return cls(cells, distances[cells], matters[cells], states)

    def exposure(self, wave: NDArray[Any]) -> Exposure:
        """Measures a wave of shape (n, points), whose squares add up to its probability."""
        amplitudes = np.einsum("pja,jp->pa", self.states.conj(), wave[:, self.cells])
        weights = (np.abs(amplitudes) ** 2 * self.matters).sum(axis=1)
        farthest = []
        for is_on_side in (self.overshoots < 0, self.overshoots > 0):
            is_reached = weights[is_on_side].cumsum() > _FAINT_TAIL / 4
            farthest.append(self.overshoots[is_on_side][is_reached][:1])
        return Exposure(float(weights.sum()), tuple(wording.extremes_of(np.concatenate(farthest)).tolist()))
