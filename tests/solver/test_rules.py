"""The random rule, restarts, the kinetic-energy rule, and runs that go wrong."""

import json

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from mdapp import Scenario, simulate
from mdapp.dynamics.physics.methods import METHODS

LINE = Scenario(model="crossing-1d")
CP = {"method": "car-parrinello"}


def test_the_random_rule_follows_its_seed():
    scenario = Scenario(model="three-state", mass_rule="adaptive-random", epsilon=0.2, t_end=3)
    first, again, other = (simulate(scenario.replace(seed=seed)) for seed in (1, 1, 2))
    assert np.array_equal(first.records, again.records)
    assert first.series("gap")[0] != other.series("gap")[0]
    assert first.summary()["x"] != other.summary()["x"]


def test_with_two_states_the_random_rule_is_the_plain_one():
    assert simulate(LINE.replace(mass_rule="adaptive-random")).x[-1] == pytest.approx(
        simulate(LINE).x[-1], abs=1e-9
    )


def test_standard_ehrenfest_differs_by_a_phase_only():
    standard, translated = (
        simulate(LINE.replace(formulation=name, step=0.002)) for name in ("standard", "translated")
    )
    assert standard.x[-1] == pytest.approx(translated.x[-1], abs=1e-4)
    overlap = np.vdot(standard.psi[-1], translated.psi[-1])
    assert abs(overlap) == pytest.approx(1, abs=1e-4)
    assert abs(np.angle(overlap)) > 0.01


@pytest.mark.parametrize("model", ["crossing-1d", "three-state"])
@pytest.mark.parametrize(("method", "watched"), [("ehrenfest", "pe"), ("car-parrinello", "mean_field")])
def test_restarts_hold_their_criterion_near_the_tolerance(model, method, watched):
    scenario = Scenario(model=model, method=method, mass=100)
    free, held = simulate(scenario), simulate(scenario.replace(restart_tolerance=0.003))
    assert np.abs(held.extremes(watched)).max() < 2 * 0.003 < 0.04 < np.abs(free.extremes(watched)).max()
    assert 0 < len(held.restart_times) <= held.summary()["restarts"]
    assert held.summary()["mean_pe"] < free.summary()["mean_pe"] / 3
    assert free.summary()["restarts"] == 0


@pytest.mark.parametrize("scenario", [LINE, Scenario(t_end=150)], ids=["1d", "2d"])
@pytest.mark.parametrize("tolerance", [1e-2, 1e-3])
def test_kinetic_energy_rule(scenario, tolerance):
    result = simulate(scenario.replace(**CP, mass_rule="kinetic-energy", kinetic_tolerance=tolerance))
    summary = result.summary()
    assert summary["status"] == "completed"
    assert tolerance / 4 < summary["max_fictitious_energy"] <= tolerance
    assert np.count_nonzero(np.diff(result.mass)) <= scenario.t_end / scenario.interval
    kept = np.sum(np.sqrt(result.mass[1:]) * np.diff(result.t)) / scenario.step
    assert summary["rejected_steps"] > 0
    assert summary["steps"] == pytest.approx(kept + summary["rejected_steps"], rel=0.03)
    assert result.density.sum() == pytest.approx(scenario.t_end)


@pytest.mark.parametrize(
    ("fields", "status", "advice"),
    [
        ({"model": "crossing-1d", "parameters": {"delta": 0}}, "runaway", "Open the gap"),
        ({"model": "crossing-1d", "parameters": {"delta": 0}, **CP}, "runaway", "Open the gap"),
        ({"epsilon": 0.5, "t_end": 2000}, "runaway", "smaller epsilon"),
        ({"step": 5}, "unstable", "smaller step"),
        ({"parameters": {"a1": 1}, "t_end": 2000, **CP}, "unstable", "reversible integrator"),
        ({"max_steps": 1000}, "step-limit", "max_steps"),
        (
            {"potential": {"matrix": [["x", "sqrt(-x)"], ["sqrt(-x)", "5"]]}, "p0": [4]},
            "out-of-range",
            "entry (1, 2)",
        ),
        (
            {"potential": {"matrix": [["x", "sqrt(-x)", 0], ["sqrt(-x)", 5, 0], [0, 0, 9]]}, "p0": [4]},
            "out-of-range",
            "not finite",
        ),
    ],
)
def test_a_run_that_goes_wrong_ends_with_its_path_and_advice(fields, status, advice):
    result = simulate(Scenario(**fields))
    summary = result.summary()
    assert summary["status"] == status
    assert advice in summary["message"]
    assert 0 < summary["t"] == result.t[-1] < result.scenario.t_end
    assert summary["steps"] < 3e7
    assert np.isfinite(result.records).all()


def test_the_cap_leaves_room_for_a_narrow_gap():
    summary = simulate(LINE.replace(parameters={"delta": 0.025})).summary()
    assert summary["status"] == "completed"
    assert summary["max_mass"] * 0.032**2 == pytest.approx(2 * 2.025 / 0.05**4, rel=0.1)


@given(
    model=st.sampled_from(["conical-2d", "crossing-1d", "tully-dual", "three-state", "h4"]),
    method=st.sampled_from(list(METHODS)),
    rule=st.sampled_from(["uniform", "adaptive", "adaptive-random"]),
    epsilon=st.floats(1e-3, 10),
    gamma=st.floats(0, 16),
    step=st.floats(1e-3, 100),
)
def test_no_settings_give_nan(model, method, rule, epsilon, gamma, step):
    if METHODS[method].hops:  # it hops between the levels of a matrix, at the real mass
        rule = "uniform"
        assume(model != "h4" and (model, method) != ("three-state", "mash"))
    scenario = Scenario(
        model=model,
        method=method,
        mass_rule=rule,
        epsilon=epsilon,
        mass=epsilon**-2,
        gamma=gamma,
        step=step,
        max_steps=300,
    )
    summary = json.loads(json.dumps(simulate(scenario).summary(), allow_nan=False))
    assert 0 <= summary["mean_pe"] <= summary["max_pe"] * (1 + 1e-9) <= 1.001
