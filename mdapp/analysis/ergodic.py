"""The phase-space mean of each observable, which its time average tends to if the motion is ergodic.

That is the mean at the run's energy, and under a thermostat the canonical one.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from mdapp.analysis.area_rule import area_rule
from mdapp.analysis.canonical import canonical_averages
from mdapp.analysis.line_rule import line_rule
from mdapp.landscape.grid import Grid
from mdapp.landscape.region import Region
from mdapp.models.curves.memory import holds_models
from mdapp.scenario import Scenario
from mdapp.scenario.regime import Regime
from mdapp.scenario.thermal import exchanges_energy


def ergodic_limits(scenario: Scenario, *, is_rough: bool = False) -> dict[str, float] | None:
    """Returns the limit of each observable by name, or None for the reason that `why_no_limit` gives.

    A rough limit comes from a coarser grid, and is only good enough to be drawn. Under a thermostat, an
    observable that grows with each turn round a ring has no limit, and is left out.
    """
    if why_no_limit(scenario):
        return None
    if scenario.bath_energy:
        return canonical_averages(scenario, is_rough=is_rough) or canonical_averages(scenario, is_rough=True)
    return dict(zip(scenario.definition.observables, _limits(scenario.region, is_rough), strict=True))


def limit_name(scenario: Scenario) -> str:
    """Returns what the limit of the scenario's time averages is called."""
    return "canonical average" if scenario.bath_energy else "ergodic limit"


def why_no_limit(scenario: Scenario) -> str:
    """Returns a few words on why there is no limit, or an empty text if there is one."""
    if scenario.regime is Regime.EXCITED:
        return "Not held to the lowest surface"
    if scenario.definition.is_free_molecule:
        return "Too costly to survey for a free molecule"
    if scenario.bath_energy:
        return _why_no_canonical_average(scenario)
    if exchanges_energy(scenario):
        return "Losing energy to friction"
    if scenario.definition.dimensions > 2:
        return "Over two coordinates"
    if not scenario.region.bounded:
        return "Not confined"
    return ""


def _why_no_canonical_average(scenario: Scenario) -> str:
    if canonical_averages(scenario, is_rough=True):
        return ""
    if scenario.definition.dimensions > 2:
        return "Over two coordinates and not in one plain well"
    return "Not confined at this temperature"


@lru_cache(maxsize=16)
def fine_grid(region: Region) -> Grid:
    """Returns the grid that the quadrature and the map share."""
    if region.model.dimensions == 1:
        return region.grid(601)
    if region.model.is_two_state:
        return region.grid(161)
    return region.grid(101)  # Each point costs an eigen-solve, so there are fewer.


@lru_cache(maxsize=16)
def rough_grid(region: Region) -> Grid:
    """Returns a grid over two coordinates that takes the place of the fine one during a drag."""
    return region.grid(81)


@holds_models
@lru_cache(maxsize=256)
def _limits(region: Region, is_rough: bool) -> list[float]:
    """Returns the mean of each observable over the region, with the weight (E - lambda0)^(d/2 - 1)."""
    if region.model.dimensions == 1:
        points, weights = line_rule(region)
    else:
        grid = rough_grid(region) if is_rough else fine_grid(region)
        points, weights = area_rule(region, grid, is_rough=is_rough)
    has_room = weights.sum() > 0
    if not has_room:  # The nuclei are at rest in a minimum.
        points = region.start[None]
        weights = np.ones(1)
    values = region.model.observe(points, region.parameters)
    means = (values * weights).sum(axis=1) / weights.sum()
    return means.tolist()
