"""The canonical average of each observable on the lowest surface, with the weight exp(-lambda0 / kT)."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from mdapp.analysis.boltzmann_grid import Rule, grid_rules
from mdapp.analysis.boltzmann_sample import sample_rule
from mdapp.arrays import Array
from mdapp.landscape.masks import Mask
from mdapp.models.curves.memory import holds_models
from mdapp.scenario import Scenario

_PROBES = 64  # An observable is tried for being periodic at about this many points.


def canonical_averages(scenario: Scenario, *, is_rough: bool = False) -> dict[str, float] | None:
    """Returns the average of each observable by name, or None if no well holds the nuclei.

    It is over all that the nuclei can reach without passing a barrier of 30 kT. Where they go round a
    periodic coordinate, an observable that is not periodic has no average, and is left out.
    """
    kt = scenario.bath_energy
    assert kt
    # The region's energy is the start's only far above kT, so another seed seldom makes another key.
    landscape = (scenario.definition, tuple(scenario.parameters.items()), scenario.x0, scenario.region.energy)
    averages = _averages(_Well(landscape, kt, is_rough, scenario))
    return dict(averages) or None


@dataclass(frozen=True)
class _Well:
    """A key for the cache. It is equal for scenarios with the same averages, whatever their method."""

    landscape: tuple[Any, ...]
    kt: float
    is_rough: bool
    scenario: Scenario = field(compare=False)


@holds_models
@lru_cache(maxsize=256)
def _averages(well: _Well) -> dict[str, float]:
    scenario = well.scenario
    model = scenario.definition
    if model.dimensions > 2:
        rule = sample_rule(scenario, well.kt, is_rough=well.is_rough)
        return _means(scenario, rule) if rule else {}

    means: dict[str, float] = {}
    for rule in grid_rules(scenario, well.kt, is_rough=well.is_rough):
        means = _means(scenario, rule) | means
        if not rule.turns.any():  # Else a lower filling may still hold what is not periodic in one well.
            break
    return {name: means[name] for name in model.observables if name in means}


def _means(scenario: Scenario, rule: Rule) -> dict[str, float]:
    """Returns the mean of each observable that has one by this rule."""
    model = scenario.definition
    means = model.observe(rule.points, scenario.parameters) @ rule.weights / rule.weights.sum()
    is_periodic = _are_periodic(scenario, rule.points[:: 1 + len(rule.points) // _PROBES], rule.turns)
    return {name: float(means[k]) for k, name in enumerate(model.observables) if is_periodic[k]}


def _are_periodic(scenario: Scenario, points: Array, periods: Array) -> Mask:
    """Returns whether each observable is the same one period further along each coordinate."""
    model = scenario.definition
    here = model.observe(points, scenario.parameters)
    further = model.observe(points + np.diag(periods)[:, None], scenario.parameters)
    return np.asarray(np.isclose(further, here[:, None]).all(axis=(1, 2)))
