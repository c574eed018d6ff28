"""The changes to a scenario that cautions advise."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from mdapp.cautions import short
from mdapp.inputs.numbers import rounded_text
from mdapp.scenario import Scenario, steps
from mdapp.scenario.fields import EPSILON, MASS, SMALLEST_STEP


class Remedy(NamedTuple):
    """A new value for one field of a scenario."""

    field: str
    value: Any
    advice: str  # These words follow "Try".
    label: str  # These words are for a button.

    @property
    def changes(self) -> dict[str, Any]:
        """The argument for `Scenario.replace` that follows the advice."""
        return {self.field: self.value}


REVERSIBLE_INTEGRATOR = Remedy(
    "integrator", "reversible", advice="the reversible integrator", label="Use the reversible integrator"
)


def step_remedy(step: float) -> Remedy:
    """Returns the advice to use this step, rounded to three digits."""
    step = max(float(rounded_text(step, 3)), SMALLEST_STEP)
    return Remedy("step", step, advice=f"step = {step:g}", label=f"Use step {step:g}")


def finer_step(scenario: Scenario, factor: float) -> Remedy:
    """Returns the advice to halve the step until it is `factor` times finer and suits the model."""
    halvings = np.ceil(np.log2(factor))
    return step_remedy(min(scenario.step / 2.0**halvings, steps.suitable_step(scenario)))


def heavier_mass(scenario: Scenario, factor: float) -> Remedy:
    """Returns the advice to make M `factor` times larger, as far as its limits allow."""
    if scenario.is_adaptive:
        spec = EPSILON
        text = short(max(scenario.epsilon / factor**0.5, EPSILON.limits[0]))
    else:
        spec = MASS
        text = short(min(scenario.mass * factor, MASS.limits[1]))
    return Remedy(spec.name, float(text), advice=f"{spec.name} = {text}", label=f"Use {spec.label} = {text}")
