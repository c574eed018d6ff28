"""What is kept of a run, lanes against single runs, and the compiled code."""

import re
import subprocess
import sys

import numba
import numpy as np
import pytest

from mdapp import Scenario, simulate, simulate_many
from mdapp.computation import finish
from mdapp.dynamics.compiler import elementary
from mdapp.dynamics.compiler.lanes import WIDTH
from mdapp.dynamics.compiler.memory import load, store
from mdapp.runs.run import Run

LINE = Scenario(model="crossing-1d")


def test_thinning_loses_no_spike_and_changes_no_statistic():
    scenario = LINE.replace(parameters={"delta": 0.15}, step=0.1)
    full, thin = simulate(scenario, samples=100_000), simulate(scenario, samples=3)
    assert len(full.t) == full.summary()["steps"] + 1
    assert len(thin.t) < 15
    assert {**thin.summary(), "seconds": 0} == {**full.summary(), "seconds": 0}
    assert thin.extremes("mass")[1].max() == full.mass.max() > 10 * thin.mass.max()
    assert thin.extremes("pe")[1].max() == full.pe.max()
    summary = thin.summary()
    assert summary["mean_pe"] == pytest.approx(np.trapezoid(full.pe, full.t) / 8)
    assert summary["mean_pe_per_step"] == pytest.approx(full.pe[1:].mean())
    assert summary["averages"]["X^2"] == pytest.approx(np.trapezoid(full.x[:, 0] ** 2, full.t) / 8)


def test_a_long_run_keeps_few_records_a_smooth_stretch_and_its_density():
    result = simulate(Scenario(t_end=2000))
    assert len(result.t) <= 4010
    stretch = result.x[: result.smooth_records]
    assert 1000 < len(stretch) < len(result.t)
    assert np.linalg.norm(np.diff(stretch, axis=0), axis=1).max() < 0.2
    assert result.density.sum() == pytest.approx(2000)
    centres = np.linspace(*result.box[0], 129)[1::2]
    assert result.density.sum(axis=0) @ centres**2 / 2000 == pytest.approx(
        result.summary()["averages"]["X1^2"], abs=0.01
    )


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"integrator": "exponential", "restart_tolerance": 1e-4},
        {"method": "car-parrinello", "mass_rule": "kinetic-energy"},
    ],
    ids=str,
)
def test_a_window_is_the_very_same_chaotic_trajectory(fields):
    whole = simulate(Scenario(t_end=300, **fields), samples=100)
    window = finish(Run.window(whole, 290, 300))
    assert 290 <= window.t[0] < 290.1
    assert len(window.t) > 20 * np.count_nonzero(whole.t > 290)
    assert np.array_equal(window.x[-1], whole.x[-1])


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"mass": 500, "formulation": "standard", "restart_tolerance": 0.001},
        {"integrator": "exponential", "mass_floor": "smooth"},
        {"integrator": "exponential4"},
        {"method": "car-parrinello"},
        {"method": "car-parrinello", "integrator": "reversible", "electron_start": "comoving"},
        {"method": "born-oppenheimer"},
    ],
    ids=str,
)
@pytest.mark.parametrize(("model", "name", "first"), [("conical-2d", "a1", 2), ("three-state", "delta", 0.2)])
def test_lanes_give_the_bits_of_single_runs(fields, model, name, first):
    fields = {"model": model, **fields}
    scenarios = [
        Scenario(parameters={name: first + k / 10}, gamma=[4, 2, 2.7][k % 3], t_end=5 + 3 * k, **fields)
        for k in range(WIDTH + 3)
    ]
    scenarios += [
        Scenario(step=9, **fields),
        scenarios[0].replace(max_steps=99),
    ]  # these stop among the others
    for scenario, result in zip(scenarios, simulate_many(scenarios), strict=True):
        alone = simulate(scenario)
        assert np.array_equal(result.records, alone.records)
        assert np.array_equal(result.density, alone.density)


def test_a_mixed_batch_keeps_its_order():
    typed = Scenario(potential={"matrix": [["x^2 + x", "d"], ["d", "x^2 - tanh(x)"]]}, parameters={"d": 0.3})
    scenarios = [
        LINE,
        typed,
        Scenario(model="three-state", t_end=1),
        typed.replace(parameters={"d": 0.2}),
        LINE.replace(t_end=2),
    ]
    assert [result.summary()["x"] for result in simulate_many(scenarios)] == [
        simulate(each).summary()["x"] for each in scenarios
    ]


@pytest.mark.parametrize(
    ("name", "exact", "arguments"),
    [
        ("atan", np.arctan, np.append(np.sinh(np.linspace(-30, 30, 3997)), [np.inf, -np.inf, np.nan])),
        ("exp", np.exp, np.append(np.linspace(-700, 700, 3997), [800, -800, np.nan])),
        ("log", np.log, np.append(np.geomspace(1e-300, 1e300, 3996), [0, -1, np.inf, 1 + 1e-9])),
    ],
)
def test_elementary_functions_are_accurate_and_run_in_vectors(name, exact, arguments):
    function = getattr(elementary, name)

    @numba.njit
    def apply(rows):
        for row in range(len(rows)):
            store(rows, row, (function(load(rows, row)),))

    values = arguments.reshape(-1, WIDTH).copy()
    apply(values)
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(values.ravel(), exact(arguments), rtol=2e-15)
    code = apply.inspect_llvm(apply.signatures[0])
    assert f"llvm.fmuladd.v{WIDTH}f64" in code
    assert not re.search(rf"call .*@(llvm\.)?{name}\b", code)


def test_sine_and_cosine():
    sincos = numba.njit(lambda x: elementary.sincos(x))
    angles = np.random.default_rng(0).normal(size=2000) * np.geomspace(1e-3, 1e5, 2000)
    np.testing.assert_allclose(
        [sincos(angle) for angle in angles],
        np.column_stack([np.sin(angles), np.cos(angles)]),
        atol=1e-15,
        rtol=0,
    )


@pytest.mark.slow
def test_a_second_process_finds_the_kernel_on_disk_and_loads_no_web_library():
    simulate(LINE)
    script = """
import sys, mdapp
from mdapp.runs.kernels import kernel
mdapp.simulate(mdapp.Scenario(t_end=1))
stats = kernel("single-leapfrog").stats
print(len(stats.cache_hits), len(stats.cache_misses), {"dash", "plotly"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "1 0 set()"
