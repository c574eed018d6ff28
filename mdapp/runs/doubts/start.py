"""The cautions that follow from the scenario alone."""

from __future__ import annotations

import numpy as np

from mdapp.cautions import Caution, Doubt, short
from mdapp.levels import SAME_LEVEL
from mdapp.scenario import Scenario, steps

_LIKE_A_MASS = (0.4, 2.5)  # M looks like one of the `masses` if their ratio lies between these.
_FAR_TOO_LIGHT = 100  # The nuclei are far too light at this many times less than their real mass.


def doubtful_model(scenario: Scenario) -> list[Caution]:
    """Returns the cautions that the model itself comes with."""
    return [
        Caution(code=Doubt.MODEL, place="model", title="A doubtful table", text=text, is_numerical=False)
        for text in scenario.definition.cautions
    ]


def degenerate_start(scenario: Scenario) -> Caution | None:
    """Returns a caution if the run starts on a level that has several states."""
    if scenario.psi0 or scenario.basis != "adiabatic":
        return None
    levels = scenario.start.levels
    tolerance = 100 * SAME_LEVEL * max(np.abs(levels).max(), abs(scenario.energy))
    equal_levels = np.count_nonzero(np.abs(levels - levels[scenario.state]) <= tolerance)
    if equal_levels <= 1:
        return None
    if scenario.state == 0:
        # If the lowest levels are equal wherever the run can go, it does not matter which one it starts on.
        widest_gap = steps.reach(scenario).gaps.max() * scenario.scales.energy
        if not widest_gap > 100 * tolerance:
            return None
    return Caution(
        code=Doubt.DEGENERATE_START,
        place="x0",
        title="The start is degenerate",
        text=(
            "Two levels are degenerate at the start, so the starting state could be either, and "
            "the path depends on the order of the states. Try a start a little away from the intersection, "
            "or in a diabatic state."
        ),
    )


def mass_for_masses(scenario: Scenario) -> Caution | None:
    """Returns a caution if `mass` seems to have been given where `masses` was meant."""
    real_mass = scenario.scales.real_mass
    if not (real_mass and scenario.masses) or "mass" not in scenario.given or scenario.is_adaptive:
        return None
    low, high = _LIKE_A_MASS
    is_like_a_mass = any(low < scenario.mass / mass < high for mass in scenario.masses)
    if not (is_like_a_mass and scenario.mass < real_mass / _FAR_TOO_LIGHT):
        return None
    return Caution(
        code=Doubt.MASS_FOR_MASSES,
        place="mass",
        title="The nuclei are far too light",
        text=(
            f"The field mass is in electron masses, so {scenario.mass:g} makes the nuclei "
            f"{short(real_mass / scenario.mass)} times lighter than they are. "
            "To change a real mass, set masses."
        ),
        is_numerical=False,
        remedy="Use the real mass",
        changes={"mass": real_mass},
    )
