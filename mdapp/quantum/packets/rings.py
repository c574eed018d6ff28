"""The mean and the spread of a periodic coordinate."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import fft

from mdapp.arrays import Array
from mdapp.quantum.packets.mesh import Axis

_EVEN = 1e-4  # A density whose first harmonic is weaker than this has no direction.
_OPPOSITE = 1e-5  # A mean within this share of a period of the point opposite the start counts as above it.


class RingPosition(NamedTuple):
    """Where a density lies on a ring."""

    mean: float
    deviation: float
    centroid: complex  # This is the mean point of the ring, drawn as a circle in the complex plane.


def position_on_ring(axis: Axis, weights: Array, start: float) -> RingPosition:
    """Returns the ordinary mean and deviation on the ring when it is cut opposite the centroid.

    The weights have shape (cells,). The mean is given within half a period of the start.
    """
    radius = axis.length / (2 * np.pi)
    spectrum = fft.rfft(weights)
    orders = np.arange(1, len(spectrum))
    # These are the means of exp(i n angle), for the angle from the start.
    harmonics = (spectrum[1:] / spectrum[0]).conj() * np.exp(1j * orders * (axis.x[0] - start) / radius)
    direction = float(np.angle(harmonics[0])) if abs(harmonics[0]) > _EVEN else 0.0

    # With the Fourier series of the angle and its square, it does not matter where in a cell the cut falls.
    about_the_cut = harmonics * np.exp(-1j * orders * (direction + np.pi))
    angle = -2 * (about_the_cut.imag / orders).sum()
    square = np.pi**2 / 3 + 4 * (about_the_cut.real / orders**2).sum()

    turns = (direction + angle) / (2 * np.pi)
    turns -= np.floor(turns + 0.5 - _OPPOSITE)
    return RingPosition(
        mean=float(start + turns * axis.length),
        deviation=float(radius * np.sqrt(abs(square - angle**2))),
        centroid=complex(radius * harmonics[0]),
    )
