"""What runs, methods, states and quantities are called in legends, tables and the titles of axes."""

import math

import numpy as np

from mdapp.scenario import Scenario
from mdapp.scenario.fields import METHOD

EXACT = "exact"  # This stands for the exact packet, where the name of a method is expected.
PE_TITLE = "p<sub>E</sub>"
MEAN_PE_TITLE = f"mean {PE_TITLE}"
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_DIGITS = 4
_TYPESET = {"^2": "²", "X1": "X₁", "X2": "X₂", "*": " "}


def run_label(scenario: Scenario) -> str:
    """Names a run by its mass rule, or by its method where M is the mass of the nuclei."""
    if scenario.regime.has_physical_mass:
        return scenario.solver.method.label
    return rule_label(scenario)


def rule_label(scenario: Scenario) -> str:
    """Names a run by its mass rule, or by its method if that has no choice of rules."""
    solver = scenario.solver
    return solver.rule.label if solver.method.has_fictitious_mass else solver.method.label


def label_of(method: str) -> str:
    """Returns the label of a method, or of `EXACT`."""
    return "Exact" if method == EXACT else METHOD.options[method]


def state_name(scenario: Scenario, basis: str, k: int) -> str:
    """Returns what the electrons' state `k` is called in a basis."""
    if basis == "diabatic":
        return f"state {k}"
    if scenario.definition.states == 2:
        return "upper surface" if k == 1 else "lower surface"
    return f"surface {k}"


def with_unit(quantity: str, unit: str) -> str:
    """Returns the title of an axis. The unit may be empty."""
    return f"{quantity} ({unit})" if unit else quantity


def pretty(formula: str) -> str:
    """Returns a coordinate or an observable as a label."""
    for plain, typeset in _TYPESET.items():
        formula = formula.replace(plain, typeset)
    return formula


def subscript(number: int) -> str:
    """Returns a whole number in lowered digits."""
    return str(number).translate(_SUBSCRIPTS)


def coordinate_title(scenario: Scenario, k: int) -> str:
    """Returns the title of an axis for the coordinate `k`."""
    model = scenario.definition
    return with_unit(pretty(model.coordinates[k]), model.units.length)


def momentum_title(scenario: Scenario, k: int) -> str:
    """Returns the title of an axis for the momentum along the coordinate `k`."""
    model = scenario.definition
    symbol = "P" if model.dimensions == 1 else f"P along {pretty(model.coordinates[k])}"
    return with_unit(symbol, model.units.momentum)


def time_title(scenario: Scenario) -> str:
    """Returns the title of an axis for the time."""
    return with_unit("time t", scenario.definition.units.time)


def energy_text(scenario: Scenario, energy: float) -> str:
    """Returns an energy with a few digits. A table's total energies get as many more as they all share."""
    curves = scenario.definition.curves
    spread = np.ptp(curves.levels) if curves else 0
    shared_digits = math.ceil(math.log10(abs(energy) / spread)) if 0 < spread < abs(energy) < math.inf else 0
    return f"{energy:.{_DIGITS + shared_digits}g}"


def energy_title(scenario: Scenario, quantity: str = "energy") -> str:
    """Returns the title of an axis for an energy."""
    return with_unit(quantity, scenario.definition.units.energy)
