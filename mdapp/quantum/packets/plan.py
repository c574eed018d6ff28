"""What a flight of the packet aims at, and what it starts from."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from mdapp.arrays import Array
from mdapp.quantum.packets.fast_waves import Smoothing
from mdapp.quantum.packets.mesh import Mesh


class Quality(NamedTuple):
    """How accurately a packet is solved."""

    aim: float  # for the error of a population
    tolerance: float  # This error is accepted where the aim costs too much.
    negligible: float  # This much weight may lie at an edge.
    readout: float  # The wave is measured on a mesh this much finer than the one that it moves on.
    shorter: float  # This is the first flight's step over the second's.
    dtype: Any


# Both tables are by the number of coordinates.
FULL_QUALITY = {
    1: Quality(aim=5e-5, tolerance=1e-3, negligible=3e-7, readout=3, shorter=2.5, dtype=np.complex128),
    2: Quality(aim=4e-4, tolerance=5e-3, negligible=3e-6, readout=2, shorter=2, dtype=np.complex128),
}
QUICK_QUALITY = {
    1: Quality(aim=6e-4, tolerance=1e-3, negligible=1e-5, readout=2, shorter=1.7, dtype=np.complex128),
    2: Quality(aim=3e-3, tolerance=5e-3, negligible=1e-5, readout=1.5, shorter=1.5, dtype=np.complex64),
}


class Plan(NamedTuple):
    """What a flight learns from the one before."""

    mesh: Mesh
    least_steps: int = 1  # in each segment
    headroom: float = 3.0  # This limits the height of walls; see `stepper_on`.
    screen: Mesh | None = None  # The density is recorded in these cells.
    rough_at: Array | None = None  # Here the wave meets a potential that is not smooth.
    busy_share: float = 1.0  # In this part of the time, anything is left in the box.
    resolving_wave_numbers: Array | None = None  # The potential's narrow features need these.
    smoothing: Smoothing | None = None  # A start that turns abruptly at a weak crossing has one.
