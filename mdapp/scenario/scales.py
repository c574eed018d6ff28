"""Between a scenario's units and the scaled equations that the kernels solve.

With physical masses m, the scaled problem is in hartree and has the lightest mass as its M. Its time is
the atomic time over sqrt(M), and its P is the momentum over sqrt(m). Positions keep their unit.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mdapp.models.base import Model


class Scales(NamedTuple):
    """One scaled unit of each quantity, in the scenario's units."""

    energy: float
    time: float
    weights: tuple[float, ...]  # of length, for each coordinate: dx/dt is this times P
    momenta: tuple[float, ...]
    real_mass: float | None  # the M of the real system


def scales_of(model: Model, masses: tuple[float, ...] | None) -> Scales:
    if not (model.system and masses):
        return Scales(1.0, 1.0, (1.0,) * model.dimensions, (1.0,) * model.dimensions, None)
    energy, length, mass, time = map(model.system.size, model.system._fields)
    roots = np.sqrt(np.array(masses) * mass)
    weights, momenta = roots.min() / roots / length, roots * time / (mass * length)
    return Scales(
        1 / energy,
        float(roots.min()) / time,
        tuple(weights.tolist()),
        tuple(momenta.tolist()),
        min(masses) * mass,
    )
