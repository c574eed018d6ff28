"""A scenario's allowed region, in the units in which its exact states are solved."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

import numpy as np

from mdapp.formulas.matrix import Factors
from mdapp.landscape.region import Region, allowed_region
from mdapp.models.potential import Potential
from mdapp.scenario import Scenario
from mdapp.scenario.scales import Scales


def scaled_region(scenario: Scenario) -> Region:
    """Returns the allowed region in hartree, and in coordinates that all have the lightest mass."""
    model = scenario.definition
    if not isinstance(model, Potential) or not model.system or model.dimensions > 2:
        return scenario.region
    scales = scenario.scales
    x0 = tuple(np.divide(scenario.x0, scales.weights).tolist())
    energy = scenario.energy / scales.energy
    return allowed_region(_scaled_model(model, scales), scenario.parameters, energy, x0)


@lru_cache(maxsize=16)
def _scaled_model(model: Potential, scales: Scales) -> Potential:
    """Returns the model without units. It counts as typed, since its lengths may then have any size."""
    lengths = np.multiply(model.factors.lengths or 1.0, scales.weights)
    factors = Factors(tuple(lengths.tolist()), model.factors.energy / scales.energy)
    return replace(model, system=None, masses=None, factors=factors, scattering_range=None, is_typed=True)
