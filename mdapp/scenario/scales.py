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
    """Returns the scales for these masses. Those of a model without units are all 1."""
    system = model.system
    if not (system and masses):
        ones = (1.0,) * model.dimensions
        return Scales(energy=1.0, time=1.0, weights=ones, momenta=ones, real_mass=None)

    # Each of the scenario's units, in atomic units.
    length_unit = system.size("length")
    mass_unit = system.size("mass")
    time_unit = system.size("time")

    root_masses = np.sqrt(np.array(masses) * mass_unit)
    weights = root_masses.min() / root_masses / length_unit
    momenta = root_masses * time_unit / (mass_unit * length_unit)
    return Scales(
        energy=1 / system.size("energy"),
        time=float(root_masses.min()) / time_unit,
        weights=tuple(weights.tolist()),
        momenta=tuple(momenta.tolist()),
        real_mass=min(masses) * mass_unit,
    )
