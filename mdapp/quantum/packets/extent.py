"""How far a packet has got, in position and in momentum."""

from __future__ import annotations

import numpy as np

from mdapp.arrays import Array
from mdapp.quantum.packets.mesh import Axis

_NOT_SHOWN = 2e-4  # This much weight may lie beyond each edge of the picture.


class Extent:
    """The bounds that a wave has kept to so far.

    Attributes:
        visited: The box that has held all but a negligible weight, of shape (coordinates, 2).
        shown: The smaller box that is worth showing.
        wave_numbers: The highest that it has had along each axis.
    """

    def __init__(self, dimensions: int, negligible: float) -> None:
        self.visited = np.full((dimensions, 2), [np.inf, -np.inf])
        self.shown = self.visited.copy()
        self.wave_numbers = np.zeros(dimensions)
        self._beyond_edge = negligible / 2

    def include(self, index: int, axis: Axis, in_x: Array, in_k: Array) -> None:
        """Widens the bounds on one axis, given the wave's weights along it in position and in momentum."""
        weight_below = in_x.cumsum(dtype=float)
        _widen(self.visited[index], axis, weight_below, self._beyond_edge)
        _widen(self.shown[index], axis, weight_below, _NOT_SHOWN)

        # In the FFT's order, the highest wave numbers of both signs meet in the middle.
        half = axis.size // 2
        highest_first = in_k[half - 1 :: -1] + in_k[half:]
        empty_cells = highest_first.cumsum(dtype=float).searchsorted(self._beyond_edge)
        highest = (half + 1 - empty_cells) * 2 * np.pi / axis.length
        self.wave_numbers[index] = max(self.wave_numbers[index], highest)


def _widen(bounds: Array, axis: Axis, weight_below: Array, beyond_edge: float) -> None:
    """Moves a lower and an upper bound outwards, until only the given weight lies beyond each."""
    first, last = weight_below.searchsorted([beyond_edge, weight_below[-1] - beyond_edge])
    if first <= last < axis.size:  # Otherwise all has been absorbed.
        bounds[0] = min(bounds[0], axis.x[first])
        bounds[1] = max(bounds[1], axis.x[last])
