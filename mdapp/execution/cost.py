"""What runs will cost, before they are made."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mdapp.dynamics.compiler.lanes import WIDTH
from mdapp.dynamics.driver import setup
from mdapp.scenario import Scenario

_SECONDS_PER_STEP = 1.2e-7  # one two-state trajectory; docs/performance.md has the measurements
_SECONDS_PER_RUN = 3e-3
_SAMPLED = 16
_REFINING = 30  # the runs behind an automatic step, which cannot share lanes, over the first of them


def step_weight(scenario: Scenario) -> float:
    """How many two-state steps one step of this model is worth, roughly."""
    model = scenario.definition
    if model.is_two_state:
        return 1.0
    size, formulas = model.states, len(model.kernel_tape.code) / 50
    if model.has_mean_field:
        return 100 * max(1.0, (size / 4) ** 3)
    return formulas + (
        3 * max(1.0, size / 3) ** 2.3 if model.has_few_real_states else 40 * max(1.0, size / 3) ** 2
    )


def expected_steps(scenario: Scenario) -> float:
    """If the electrons stay in the ground state and the nuclei visit all of the allowed region."""
    boost = 1.0
    if scenario.is_adaptive:
        region, unit = scenario.region, scenario.scales.energy
        speeds = np.maximum(region.speeds, 0.05 * region.speeds.max() + 1e-12) / unit**0.5
        with np.errstate(all="ignore"):
            boosts = np.clip((speeds / (region.gaps / unit) ** 2) ** (scenario.gamma / 4), 1, 1e3)
        boost = float(np.average(boosts, weights=speeds ** (min(region.model.dimensions, 2) - 2)))
    return min(scenario.fewest_steps * boost, setup.step_budget(scenario))


def estimate(scenarios: Sequence[Scenario], members: int, cores: int) -> tuple[float, float]:
    """Steps and seconds for `members` runs of each scenario, from a sample of them."""
    sample = scenarios[:: max(1, len(scenarios) // _SAMPLED) | 1]
    boosts = [expected_steps(scenario) / scenario.fewest_steps for scenario in sample]
    boost = np.average(boosts, weights=[scenario.fewest_steps for scenario in sample])
    steps = float(members * boost * sum(scenario.fewest_steps for scenario in scenarios))
    steps *= _REFINING if scenarios[0].refines_step else 1
    runs, first = members * len(scenarios), scenarios[0]
    at_once = (
        np.clip(runs / 1.6, 1, cores * WIDTH / 1.6)
        if first.definition.has_few_real_states
        else min(runs, cores)
    )
    return steps, steps * step_weight(first) * _SECONDS_PER_STEP / at_once + runs * _SECONDS_PER_RUN
