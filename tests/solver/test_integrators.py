"""Order, invariants, reversibility, and the limits that the methods must reach."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mdapp import Scenario, simulate, simulate_many
from mdapp.computation import finish
from mdapp.dynamics.physics import layout
from mdapp.runs import setup
from mdapp.runs.run import Run
from mdapp.studies.ensembles import member
from mdapp.studies.work import slope

CP = {"method": "car-parrinello"}
PAPER = Scenario(parameters={"a1": 2.1}, t_end=2000)


def end(scenario):
    result = simulate(scenario)
    return np.concatenate([result.x[-1], result.p[-1]])


def medians(scenario, members=12):
    summaries = [
        result.summary() for result in simulate_many([member(scenario, k) for k in range(members)], samples=1)
    ]
    stopped = sum(summary["status"] != "completed" for summary in summaries)
    return *(np.median([summary[name] for summary in summaries]) for name in ("mean_pe", "steps")), stopped


@pytest.mark.parametrize("model", ["conical-2d", "three-state"])
@pytest.mark.parametrize(
    ("fields", "order"),
    [
        pytest.param({"method": "born-oppenheimer"}, 2, id="born-oppenheimer"),
        pytest.param({}, 2, id="translated"),
        pytest.param({"formulation": "standard"}, 2, id="standard"),
        pytest.param(CP, 2, id="rattle"),
        pytest.param({"integrator": "exponential"}, 2, id="exponential"),
        pytest.param({"integrator": "exponential4"}, 4, id="exponential4"),
    ],
)
def test_order_at_uniform_mass(model, fields, order):
    scenario, steps = Scenario(model=model, mass=100, t_end=2, **fields), [0.04, 0.02, 0.01, 0.005]
    ends = [end(scenario.replace(step=step)) for step in steps]
    assert slope(steps[1:], np.linalg.norm(np.diff(ends, axis=0), axis=1)) == pytest.approx(order, abs=0.15)


def test_reversible_step_control_is_of_second_order_and_the_papers_is_not():
    def order(**fields):
        scenario, steps = (
            Scenario(model="crossing-1d", epsilon=0.25, t_end=2, mass_floor="smooth", **fields),
            [0.004, 0.002, 0.001, 0.0005],
        )
        pe = [simulate(scenario.replace(step=step)).psi[-1, 0, 0] for step in steps]
        return slope(steps[1:], np.abs(np.diff(np.abs(pe))))

    assert order(integrator="exponential") == pytest.approx(2, abs=0.2)
    assert order(**CP, integrator="reversible") == pytest.approx(2, abs=0.2)
    assert order(**CP, integrator="verlet") == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("way", [{"integrator": "exponential"}, {**CP, "integrator": "reversible"}], ids=str)
@pytest.mark.parametrize(
    "fields",
    [{"epsilon": 0.05}, {"epsilon": 0.1, "gamma": 3, "x0": [-3]}, {"x0": [-0.3], "t_end": 1}],
    ids=str,
)
def test_halving_the_step_cuts_the_error_fourfold_across_the_kinks_of_the_rule(way, fields):
    scenario = Scenario(model="crossing-1d", **way, **fields)
    exact = end(scenario.replace(step=0.0005))
    errors = np.array([np.linalg.norm(end(scenario.replace(step=0.064 / 2**k)) - exact) for k in range(4)])
    assert errors[:-1] / errors[1:] == pytest.approx(4.25, abs=1)


def test_the_fourth_order_scheme_is_the_more_accurate_under_adaptive_mass():
    scenario = Scenario(model="crossing-1d", epsilon=0.05, integrator="exponential4")
    exact = end(scenario.replace(step=0.0005))
    second, fourth = (
        np.linalg.norm(end(scenario.replace(**fields)) - exact)
        for fields in ({"integrator": "exponential", "step": 0.032}, {"step": 0.032})
    )
    assert fourth < second / 4


def there_and_back(scenario, steps=400):
    """How far from its start a run ends, after some steps, a reversal of time, and as many steps again."""
    run, shape = Run(scenario), setup.shape_of(scenario)

    def take(count):
        run.constants = run.constants._replace(max_steps=run.state[layout.ROW["steps"]] + count)
        run.state[layout.ROW["status"]] = layout.RUNNING
        finish(run)

    take(steps - (3 if scenario.integrator == "exponential4" else 1))
    last_root_mass, last_midpoint = (
        run.state[layout.ROW[name]] for name in ("root_mass", "midpoint_control")
    )
    take(1)
    state, size = run.state, shape.basis
    state[shape.p : shape.psi] *= -1
    state[shape.psi + size : shape.psi + 2 * size] *= -1  # the complex conjugate
    state[shape.psi + 2 * size :] *= -last_root_mass / state[layout.ROW["root_mass"]]
    state[layout.ROW["root_mass"]], state[layout.ROW["midpoint_control"]] = last_root_mass, last_midpoint
    take(steps)
    return np.abs(run.result().x[-1] - scenario.x0).max()


@pytest.mark.parametrize(
    "fields",
    [{"integrator": "exponential"}, {"integrator": "exponential4"}, {**CP, "integrator": "reversible"}],
    ids=str,
)
def test_adaptive_steps_are_reversible(fields):
    scenario = Scenario(model="crossing-1d", parameters={"delta": 0.3}, x0=[-1.5], step=0.1, **fields)
    assert simulate(scenario.replace(max_steps=600)).summary()["max_mass"] > 2 / scenario.epsilon**2
    assert there_and_back(scenario, 600) < 1e-10


def test_the_papers_adaptive_steps_are_not_reversible():
    assert (
        there_and_back(Scenario(model="crossing-1d", parameters={"delta": 0.3}, x0=[-1.5], step=0.1), 600)
        > 1e-5
    )


@given(
    a1=st.floats(2.1, 4),
    beta=st.floats(0, 2),
    epsilon=st.floats(0.02, 0.1),
    gamma=st.floats(1, 5),
    integrator=st.sampled_from(["verlet", "exponential"]),
)
def test_ehrenfest_conserves_energy_and_norm_whatever_the_mass_does(a1, beta, epsilon, gamma, integrator):
    scenario = Scenario(
        parameters={"a1": a1, "beta": beta},
        energy=3,
        epsilon=epsilon,
        gamma=gamma,
        integrator=integrator,
        t_end=3,
        step=0.01,
    )
    result = simulate(scenario)
    v = scenario.definition.values(result.x, scenario.parameters)
    psi = result.psi[:, 0]
    norm = np.einsum("ti,ti->t", psi.conj(), psi).real
    energy = (result.p**2).sum(axis=1) / 2 + np.einsum("ti,tij,tj->t", psi.conj(), v, psi).real / norm
    assert energy == pytest.approx(3, abs=5e-5)
    assert norm == pytest.approx(1, abs=1e-12 if integrator == "exponential" else 1e-5)
    assert result.series("gap") == pytest.approx((1 - 2 * result.pe) * result.series("true_gap"), abs=1e-10)


def test_car_parrinello_conserves_energy_only_with_the_fictitious_part():
    scenario = Scenario(model="crossing-1d", mass=1600, step=0.004, **CP)
    result = simulate(scenario)
    assert result.summary()["energy_drift"] < 1e-4 < 0.1 < np.abs(result.extremes("mean_field")).max()
    assert result.summary()["norm_error"] < 1e-14
    adaptive = scenario.replace(mass=None)
    assert simulate(adaptive.replace(integrator="reversible")).summary()["energy_drift"] < 1e-5
    assert simulate(adaptive).summary()["energy_drift"] > 1e-3


@pytest.mark.parametrize(
    "fields", [{}, {**CP, "electron_start": "comoving"}], ids=["ehrenfest", "car-parrinello"]
)
def test_approach_to_born_oppenheimer(fields):
    masses, scenario = [1e3, 1e4, 1e5], Scenario(t_end=3, step=0.008)
    exact = simulate(scenario.replace(method="born-oppenheimer", step=0.001)).x[-1]
    errors = [
        np.linalg.norm(simulate(scenario.replace(mass=mass, **fields)).x[-1] - exact) for mass in masses
    ]
    assert slope(masses, errors) == pytest.approx(-1, abs=0.15)


@pytest.mark.slow
def test_adaptive_beats_uniform_at_equal_work():
    adaptive, uniform = medians(PAPER), medians(PAPER.replace(mass=1600))
    assert uniform[1] == 2.5e6
    assert 2.2e6 < adaptive[1] < 2.5e6
    assert adaptive[0] < 0.04 < 0.2 < uniform[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("epsilon", "step", "most_pe", "most_steps"),
    [(0.001, 1, 1e-6, 2.5e6), (0.008, 1, 1e-3, 3.2e5), (0.032, 0.25, 0.05, 3.2e5)],
)
def test_accuracy_of_the_exponential_integrator(epsilon, step, most_pe, most_steps):
    pe, steps, stopped = medians(PAPER.replace(integrator="exponential", epsilon=epsilon, step=step))
    assert pe <= most_pe
    assert steps <= most_steps
    assert stopped == 0


def test_reversible_rattle_ends_the_blow_ups():
    near = PAPER.replace(parameters={"a1": 1.5}, t_end=300, **CP)
    assert medians(near, 8)[2] >= 4
    assert medians(near.replace(integrator="reversible"), 8)[2] == 0
