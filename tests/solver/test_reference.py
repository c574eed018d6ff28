"""Against values and solvers that share no code with ours."""

import numpy as np
import pytest

from mdapp import Scenario, simulate
from tests.conftest import reference
from tests.support import oracle

CASES = reference("trajectories")["cases"] + reference("tully")["cases"]
RUNS = [
    pytest.param(case, integrator, id=f"{k}-{case['case']['model']}-{case['case']['method']}-{integrator}")
    for k, case in enumerate(CASES)
    for integrator in (
        ["verlet", "exponential", "exponential4"] if case["case"]["method"] == "ehrenfest" else ["verlet"]
    )
]


@pytest.mark.slow
@pytest.mark.parametrize(("case", "integrator"), RUNS)
def test_reference_trajectory(case, integrator):
    summary, expected = (
        simulate(Scenario(**case["case"], integrator=integrator, step=0.002)).summary(),
        case["expected"],
    )
    assert (summary["status"], summary["t"]) == ("completed", case["case"]["t_end"])
    assert summary["x"] + summary["p"] == pytest.approx(expected["x"] + expected["p"], abs=1e-3)
    for name in expected.keys() & {"final_pe", "mean_pe"}:
        assert summary[name] == pytest.approx(expected[name], rel=0.02)
    if "sqrt_mass_integral" in expected and integrator != "exponential4":
        assert summary["steps"] == pytest.approx(expected["sqrt_mass_integral"] / 0.002, rel=1e-3)


def three_states(x):
    return np.array(
        [
            [x[0] ** 2 / 2 + x[0] + 1, 0.15, 0],
            [0.15, x[0] ** 2 / 2, 0.15],
            [0, 0.15, x[0] ** 2 / 2 - x[0] + 1],
        ]
    )


def twisted(q):
    x, y, z = q
    coupling = 0.4 * np.exp(1j * y) + 0.1j * z
    return (x * x + y * y + z * z) / 2 * np.eye(3) + np.array(
        [[x, coupling, 0.2], [coupling.conjugate(), -x, 0.3j], [0.2, -0.3j, 1 + z]]
    )


WELL = "(x^2 + y^2 + z^2)/2"
TWISTED = {
    "coordinates": ["x", "y", "z"],
    "matrix": [
        [f"{WELL} + x", "0.4 exp(i y) + 0.1j z", 0.2],
        ["0.4 e^(-i y) - 0.1j z", f"{WELL} - x", 0.3j],
        [0.2, -0.3j, f"{WELL} + 1 + z"],
    ],
}
PROBLEMS = {
    "conical": (
        lambda x: oracle.conical(x, 1.5, 0.4, 1.1, 1.3, 0.8),
        {"parameters": {"a1": 1.5, "a2": 0.4, "alpha": 1.1, "beta": 1.3, "eta": 0.8}},
    ),
    "three-state": (three_states, {"model": "three-state"}),
    "complex-3d": (twisted, {"potential": TWISTED, "x0": [-1, 0.3, 0.2], "p0": [1.2, 0.5, -0.4]}),
}
WAYS = {
    "verlet": {"mass": 200},
    "standard": {"mass": 200, "formulation": "standard"},
    "adaptive": {"epsilon": 0.1, "gamma": 3},
    "exponential": {"epsilon": 0.1, "integrator": "exponential"},
    "car-parrinello": {"epsilon": 0.1, "method": "car-parrinello"},
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("problem", PROBLEMS)
def test_against_dop853(problem, way):
    potential, fields = PROBLEMS[problem]
    scenario = Scenario(**fields, **WAYS[way], t_end=2, step=0.002)
    summary, expected = simulate(scenario).summary(), oracle.solve(potential, scenario, 1e-8)
    assert summary["x"] + summary["p"] == pytest.approx([*expected["x"], *expected["p"]], abs=3e-4)
    assert summary["final_pe"] == pytest.approx(expected["final_pe"], rel=0.02)


def test_harmonic_oscillator_in_closed_form():
    potential = {"coordinates": ["x"], "matrix": [["2 x^2", "0"], ["0", "2 x^2 + 1"]]}
    result = simulate(Scenario(potential=potential, x0=[1], p0=[0], t_end=5))
    assert result.x[:, 0] == pytest.approx(np.cos(2 * result.t), abs=1e-5)
    assert result.averages()["x^2"][-1] == pytest.approx(0.5 + np.sin(20) / 40, abs=1e-6)
