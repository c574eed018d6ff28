"""Records at even times: the very same trajectory, with values as good as the integrator's."""

import numpy as np
import pytest

from mdapp import Scenario, simulate
from mdapp.computation import finish
from mdapp.runs.run import Run

LINE = Scenario(model="crossing-1d", t_end=4)
CP = {"method": "car-parrinello"}
COMPLEX = {"matrix": [["x^2", "0.3j"], ["-0.3j", "x^2 + x"]]}

SMOOTH_RUNS = [
    Scenario(t_end=20),
    LINE.replace(mass=400),
    LINE.replace(integrator="exponential4"),
    LINE.replace(method="born-oppenheimer"),
    LINE.replace(**CP, integrator="reversible"),
    Scenario(model="three-state", t_end=3, mass_rule="adaptive-random", seed=3),
    Scenario(potential=COMPLEX, t_end=1),
    Scenario(model="h2", t_end=0.5),
    Scenario(model="nai", t_end=130),
]
EVENTFUL_RUNS = [
    LINE.replace(mass=200, restart_tolerance=0.001),
    Scenario(**CP, mass_rule="kinetic-energy", t_end=20),
    LINE.replace(method="surface-hopping", mass=30, t_end=60, seed=2, decoherence="energy"),
    LINE.replace(method="mash", mass=30, t_end=60, seed=2),
]
STOPPED_RUNS = [
    LINE.replace(max_steps=500),
    LINE.replace(mass=400, step=3),
    LINE.replace(parameters={"delta": 0}),
    Scenario(potential={"matrix": [["sqrt(x)", 0], [0, 9]]}, x0=[1], p0=[-2], t_end=5),
]


def numbers(result):
    return result.summary() | {"seconds": None}


def assert_same_end(even, plain):
    assert numbers(even) == numbers(plain)
    assert np.array_equal(even.psi[-1], plain.psi[-1])
    assert np.array_equal(even.density, plain.density)
    columns = plain.to_dict()
    for name, values in even.to_dict().items():
        if "diabatic" in name:  # The eigenvectors of many records are found in another way than those of few.
            assert values[-1] == pytest.approx(columns[name][-1], abs=1e-14)
        elif not name.endswith(("_min", "_max")):
            assert np.array_equal(values[-1], columns[name][-1], equal_nan=True), name


@pytest.mark.parametrize("scenario", SMOOTH_RUNS + EVENTFUL_RUNS, ids=repr)
def test_the_times_are_exact_and_the_trajectory_is_undisturbed(scenario):
    plain = simulate(scenario)
    assert plain.status == "completed"
    for samples in (1, 7, 10_000):
        even = simulate(scenario, samples=samples, even_times=True)
        assert np.array_equal(even.t, np.linspace(0, scenario.t_end, samples + 1))
        assert_same_end(even, plain)


@pytest.mark.parametrize("scenario", SMOOTH_RUNS, ids=repr)
def test_each_record_is_the_end_of_a_run_of_that_length(scenario):
    even = simulate(scenario, samples=7, even_times=True)
    for k in range(1, 7):
        shorter = simulate(scenario.replace(t_end=even.t[k], step=scenario.step))
        for name in ("x", "p", "psi", "pe"):
            assert np.array_equal(getattr(even, name)[k], getattr(shorter, name)[-1])
        for name, means in even.averages().items():
            assert means[k] == shorter.summary()["averages"][name]


@pytest.mark.parametrize("samples", [13, 100_000])
def test_a_harmonic_oscillator_is_as_accurate_between_the_steps_as_at_them(samples):
    well = {"matrix": [["2 x^2", 0], [0, "2 x^2 + 5"]]}
    scenario = Scenario(potential=well, method="born-oppenheimer", x0=[1], p0=[0], t_end=10, step=1.6)
    dt = 1.6 / 32
    even = simulate(scenario, samples=samples, even_times=True)
    # Verlet's own solution is a cosine of a slightly higher frequency. A straight line between its steps
    # would be off by (2 dt)^2/8 = 1.2e-3.
    frequency = 2 * np.arcsin(dt) / dt
    assert even.x[:, 0] == pytest.approx(np.cos(frequency * even.t), abs=1e-4)
    assert even.p[:, 0] == pytest.approx(-2 * np.sin(2 * even.t), abs=0.02)
    assert even.series("mu0") == pytest.approx(2 * even.x[:, 0] ** 2)


@pytest.mark.parametrize("samples", [5, 50_000])
def test_extremes_are_those_of_the_steps_since_the_record_before(samples):
    scenario = LINE.replace(parameters={"delta": 0.15}, step=0.1)
    every_step = simulate(scenario, samples=100_000)
    assert len(every_step.t) == every_step.summary()["steps"] + 1
    even = simulate(scenario, samples=samples, even_times=True)
    # A step that ends within a sliver of a record counts for the next one, so allow for either.
    slack = 1e-3 * scenario.step / scenario.base_root_mass
    earliest = np.searchsorted(even.t, every_step.t - slack)
    latest = np.minimum(np.searchsorted(even.t, every_step.t + slack), samples)
    for name in ("mass", "pe", "drift"):
        steps, values = every_step.series(name), even.series(name)
        low, high = even.extremes(name)
        assert np.all((low <= values) & (values <= high))
        assert np.all(steps <= np.maximum(high[earliest], high[latest]))
        assert np.all(steps >= np.minimum(low[earliest], low[latest]))
        widest = values.copy()
        np.maximum.at(widest, earliest, steps)
        np.maximum.at(widest, latest, steps)
        assert np.all(high <= widest)


@pytest.mark.parametrize("scenario", EVENTFUL_RUNS[2:], ids=repr)
def test_hops_happen_at_the_trajectorys_own_steps(scenario):
    every_step = simulate(scenario, samples=100_000)
    assert len(every_step.t) == every_step.summary()["steps"] + 1
    assert every_step.summary()["hops"] > 0
    even = simulate(scenario, samples=99_991, even_times=True)
    step_before = np.searchsorted(every_step.t, even.t, "right") - 1
    is_clear = even.t - every_step.t[step_before] > 2e-3 * every_step.t[1]
    for name in ("surface", "hops", "frustrated_hops"):
        assert np.array_equal(even.series(name)[is_clear], every_step.series(name)[step_before][is_clear])
    assert set(np.diff(even.series("hops"))) == {0, 1}


def test_each_restart_is_seen_once():
    even = simulate(EVENTFUL_RUNS[0], samples=50_000, even_times=True)
    assert len(even.restart_times) == even.summary()["restarts"] > 0


@pytest.mark.parametrize("samples", [3, 20_000])
@pytest.mark.parametrize("scenario", STOPPED_RUNS, ids=repr)
def test_a_run_that_stops_has_the_times_before_that_and_its_end(scenario, samples):
    plain = simulate(scenario)
    assert plain.status != "completed"
    even = simulate(scenario, samples=samples, even_times=True)
    times = np.linspace(0, scenario.t_end, samples + 1)
    assert np.array_equal(even.t, [*times[times < plain.t[-1]], plain.t[-1]])
    assert_same_end(even, plain)


@pytest.mark.parametrize("samples", [10, 1000])
@pytest.mark.parametrize(("fields", "options"), [({"step": "auto"}, {}), ({}, {"check": True})])
def test_a_checked_run_has_even_times_and_the_same_check(fields, options, samples):
    scenario = LINE.replace(**fields)
    even = simulate(scenario, samples=samples, even_times=True, **options)
    assert np.array_equal(even.t, np.linspace(0, 4, samples + 1))
    assert even.check
    assert_same_end(even, simulate(scenario, **options))


def test_a_window_does_not_resume_from_between_two_steps():
    even = simulate(Scenario(t_end=50), samples=20, even_times=True)
    assert np.array_equal(finish(Run.window(even, 45, 50)).x[-1], even.x[-1])


def test_progress_is_told_the_time_and_may_give_up():
    scenario, told = Scenario(model="nai", t_end=130), []
    simulate(scenario, samples=20_000, even_times=True, progress=told.append)
    assert len(told) > 2
    assert told == sorted(told)
    assert told[-1] == pytest.approx(130)
    with pytest.raises(ZeroDivisionError):
        simulate(scenario, progress=lambda t: 1 / 0)


@pytest.mark.parametrize("samples", [1, 300])
def test_it_plots(samples):
    assert simulate(Scenario(t_end=20), samples=samples, even_times=True).plot().data
