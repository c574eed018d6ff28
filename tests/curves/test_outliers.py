"""A failed or mistyped point among total energies gets a warning, and a steep wall does not."""

import numpy as np
import pytest

import mdapp
from mdapp.models.curves.example import EXAMPLE_TABLE
from tests.curves import scans

X = np.linspace(1, 6, 21)
TOTALS = 0.2 * (1 - np.exp(2 - X)) ** 2 - 107.3


def scenario_of(columns):
    return mdapp.Scenario(curves=scans.text(columns))


@pytest.mark.parametrize(
    ("points", "value"), [([8], 0), ([0], 0), ([19, 20], 0), ([8], 107.2), ([8, 14], -10.72), ([8], -1072)]
)
def test_a_failed_point_is_named(points, value):
    energies = TOTALS.copy()
    energies[points] = value
    (caution,) = scenario_of({"x": X, "V": energies}).definition.cautions
    assert f"is {value:g} at x = {X[points[0]]:g}," in caution


def test_a_run_carries_the_warning():
    scenario = scenario_of({"x": X, "V": np.where(X == 5, 0, TOTALS)}).replace(x0=[2], p0=[0], t_end=0.01)
    assert any("at x = 5," in warning for warning in mdapp.simulate(scenario).warnings)


@pytest.mark.parametrize(
    "columns",
    [
        {"x": X, "V": TOTALS},
        {"x": X, "V": TOTALS - TOTALS.min()},
        {"x": X, "V": TOTALS - TOTALS[-1]},
        {"x": X, "V": (2 / X) ** 24 - 2 * (2 / X) ** 12},
        {"x": X, "V": 0 * X},
        {"x": X, "V": np.maximum(X - 3, 0) ** 2},
        {"x": X, "V11": 0 * X, "V22": 1 + 0 * X},
        scans.diabatic(scans.tully_2, np.linspace(-10, 10, 41)),
    ],
)
def test_sound_curves_get_none(columns):
    assert not scenario_of(columns).definition.cautions


def test_nor_does_the_example():
    assert not mdapp.load_curves(EXAMPLE_TABLE).definition.cautions


def test_exact_states_carry_the_warning():
    scenario = scenario_of({"x": X, "V": np.where(X == 5.5, 0, TOTALS)}).replace(x0=[2.1], p0=[0])
    assert any("at x = 5.5," in warning for warning in mdapp.exact_states(scenario, 2000).warnings)
