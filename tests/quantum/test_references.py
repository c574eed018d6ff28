"""The ergodic limit, Landau-Zener and the exact states, against closed forms and reference values."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from mdapp import Scenario, ergodic_limits, exact_states, simulate
from mdapp.analysis import landau_zener
from tests.conftest import reference

ERGODIC = reference("ergodic")


def well(entry, coordinates="x", **fields):
    return Scenario(
        potential={"coordinates": coordinates, "matrix": [[entry, 0], [0, f"{entry} + 50"]]}, **fields
    )


@pytest.mark.parametrize("case", ERGODIC["conical-2d"], ids=lambda case: str(case["a1"]))
def test_ergodic_limits_in_2d(case):
    limits = ergodic_limits(Scenario(parameters={"a1": case["a1"]}))
    for name in ("sin(X1*X2)", "X1^2", "X1"):
        assert limits[name] == pytest.approx(case[name], abs=1e-3)


def test_ergodic_limit_in_1d():
    assert ergodic_limits(Scenario(model="crossing-1d"))["X^2"] == pytest.approx(
        ERGODIC["crossing-1d"][0]["X^2"], abs=1e-6
    )


@pytest.mark.slow
@given(stiffness=st.floats(0.01, 1000), energy=st.floats(0.01, 30))
def test_ergodic_limits_of_oscillators_of_any_size(stiffness, energy):
    fields = {"parameters": {"k": stiffness}, "energy": energy}
    assert ergodic_limits(well("k x^2/2", x0=[0], **fields))["x^2"] == pytest.approx(
        energy / stiffness, rel=1e-6
    )
    assert ergodic_limits(well("k x^2/2 + y^2", "x, y", x0=[0, 0], **fields))["x^2"] == pytest.approx(
        energy / stiffness / 2, rel=3e-3
    )


def test_only_the_well_that_holds_the_start_counts():
    scenario = Scenario(model="crossing-1d", x0=[-2.5], energy=-1.5, method="born-oppenheimer", t_end=2000)
    assert ergodic_limits(scenario)["X"] == pytest.approx(
        simulate(scenario).summary()["averages"]["X"], abs=2e-3
    )
    assert ergodic_limits(well("(x^2 - 4)^2 + y^2", "x, y", x0=[2, 0], energy=1))["x"] == pytest.approx(
        2, abs=0.05
    )


@pytest.mark.parametrize("model", ["tully-simple", "tully-dual", "tully-extended", "h4"])
def test_unconfined_motion_has_no_limit(model):
    assert ergodic_limits(Scenario(model=model)) is None


@given(delta=st.floats(0.01, 0.5), speed=st.floats(0.2, 4), log_mass=st.floats(1, 6))
def test_landau_zener_formula(delta, speed, log_mass):
    mass = 10**log_mass
    formula = np.exp(-np.pi * delta**2 * mass**0.5 / speed)
    assert landau_zener.passage(delta, speed, mass).excited[-1] == pytest.approx(formula, abs=1e-3)
    assert np.exp(-np.pi / 4 / landau_zener.matching_epsilon(delta, speed, mass)) == pytest.approx(formula)


def test_landau_zener_populations_over_time():
    t, first, *_ = landau_zener.passage(0.1, 2, 900)
    start = np.linalg.eigh([[2 * t[0], 0.1], [0.1, -2 * t[0]]])[1][:, 0] + 0j
    path = solve_ivp(
        lambda s, phi: -30j * np.array([[2 * s, 0.1], [0.1, -2 * s]]) @ phi,
        t[[0, -1]],
        start,
        "DOP853",
        t,
        rtol=1e-9,
        atol=1e-9,
    )
    assert first == pytest.approx(np.abs(path.y[0]) ** 2, abs=1e-6)


def test_exact_states_of_the_harmonic_oscillator():
    states = exact_states(well("x^2/2", x0=[0], energy=1), 1600)
    assert states.energies == pytest.approx((np.arange(36, 44) + 0.5) / 40, abs=1e-6)
    assert states.observables["x^2"] == pytest.approx(states.energies, abs=1e-5)  # the virial theorem
    assert np.trapezoid(states.density, states.axes[0]) == pytest.approx(1)


@pytest.mark.slow
def test_exact_states_in_2d_converge_with_the_grid():
    scenario = well("x^2/2 + y^2", "x, y", x0=[0, 0], energy=1)
    levels = np.add.outer(np.arange(30) + 0.5, (np.arange(30) + 0.5) * 2**0.5).ravel() / 10
    nearest = np.sort(levels[np.argsort(abs(levels - 1))[:8]])
    errors = [
        np.abs(exact_states(scenario, 100, points_per_wave=count).energies - nearest).max()
        for count in (4, 8)
    ]
    assert errors[1] < min(errors[0] / 30, 2e-4)


@pytest.mark.slow
def test_the_exact_mean_approaches_the_ergodic_limit_as_the_mass_grows():
    scenario = Scenario(model="crossing-1d")
    errors = [
        abs(exact_states(scenario, mass).observables["X^2"].mean() - 8.7589659) for mass in (1600, 1e5, 1e6)
    ]
    assert errors[0] > 1 > errors[1] > 0.02 > errors[2]


def test_exact_states_refuse_what_cannot_be_done():
    with pytest.raises(ValueError, match=r"M up to about \d+ would fit"):
        exact_states(Scenario(), 1e5)
    with pytest.raises(ValueError, match="confines"):
        exact_states(Scenario(model="tully-simple"), 2000)


def test_a_refusal_offers_no_smaller_mass_where_none_would_fit():
    matrix = [
        [f"(x^2 + y^2)/2 + {row}" if row == column else 0.01 for column in range(8)] for row in range(8)
    ]
    scenario = Scenario(potential={"coordinates": ["x", "y"], "matrix": matrix}, energy=3)
    for mass in (100, 1):
        with pytest.raises(ValueError, match="even the smallest grid"):
            exact_states(scenario, mass)
