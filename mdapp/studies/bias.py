"""Where the plain mean over an ensemble is not the population that its method defines."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mdapp.dynamics.physics.declarations import Method
from mdapp.dynamics.physics.methods import METHODS
from mdapp.studies.ensembles import POPULATION, Row, is_completed

BIAS_REMARK = "biased where the runs end in a coupling region"
BIAS_NOTICE = (
    "Some runs end where the states are still coupled. There this method's mean diabatic population is "
    "biased, because single runs lack the weights of a swarm. Raise T, or use the Compare page."
)
_UNMIXED = 0.01  # A run that hops is outside the coupling if its diabatic populations are this near 0 or 1.


def has_biased_means(rows: Sequence[Row], quantity: str) -> bool:
    """Returns whether the quantity is a diabatic population, and some run would need a weight for it."""
    population = POPULATION.fullmatch(quantity)
    if not population or population[1] != "diabatic":
        return False
    methods = {row["scenario"]["method"] for row in rows if _ends_in_coupling(row)}
    return any(_weighs_coherences(METHODS[name]) for name in methods)


def _ends_in_coupling(row: Row) -> bool:
    return is_completed(row) and abs(1 - max(row["populations"]["diabatic"])) > _UNMIXED


def _weighs_coherences(method: Method) -> bool:
    """Whether the members of the method's swarms count unequally in what mixes the surfaces."""
    if not method.draw_start:
        return False
    on_lower_surface = np.array([[1.0, 0.0]])
    return bool((method.draw_start(on_lower_surface, np.random.default_rng(0)).weights != 1).any())
