"""Swarms, and runs that are continued, where levels are equal."""

import numpy as np
import pytest

from mdapp import Scenario, simulate, swarm

START = {"masses": 2000, "basis": "diabatic", "state": 1}


def one_limit(limit, **fields):
    coupling = "0.002 exp(-(x - 2.7)^2)"
    matrix = [[f"{limit} + 0.05 exp(-2(x - 2))", coupling], [coupling, f"{limit} + 0.1 exp(-3(x - 2))"]]
    return Scenario(potential={"matrix": matrix}, x0=[2], widths=0.1, t_end=3000, **START).replace(**fields)


def degenerate_pair(**fields):
    first, second = "0.001 exp(-x^2)", "0.002 exp(-x^2)"
    matrix = [["0.01 tanh(x)", first, second], [first, "-0.01 tanh(x)", 0], [second, 0, "-0.01 tanh(x)"]]
    scenario = Scenario(potential={"matrix": matrix}, x0=[-8], p0=[15], widths=0.7, t_end=2400, **START)
    return scenario.replace(**fields)


def assert_within_errors(found, basis, exact):
    misses = np.abs(found.populations(basis)[-1] - exact)
    assert (misses < 4 * found.stderr(basis)[-1] + 0.005).all(), found.populations(basis)[-1]


@pytest.mark.parametrize("limit", [0, 0.1])
@pytest.mark.parametrize("method", ["ehrenfest", "surface-hopping", "mash"])
def test_two_states_with_one_limit_keep_the_exact_shares(method, limit):
    found = swarm(one_limit(limit, method=method), 512, samples=2)
    assert_within_errors(found, "diabatic", [0.09, 0.91])
    assert_within_errors(found, "adiabatic", [0.91, 0.09])


@pytest.mark.parametrize("method", ["ehrenfest", "surface-hopping"])
def test_a_degenerate_pair_keeps_the_exact_shares(method):
    found = swarm(degenerate_pair(method=method), 512, samples=2)
    assert found.populations("diabatic")[0] == pytest.approx([0, 1, 0], abs=1e-6)
    assert_within_errors(found, "diabatic", [0.032, 0.967, 0.001])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "scenario", [one_limit(0.1, method="mash"), degenerate_pair(method="surface-hopping", t_end=100)]
)
def test_a_run_is_continued_on_its_own_surface_among_equal_ones(scenario, seed):
    first = simulate(scenario.replace(seed=seed, step=2))
    second = simulate(first.continued(t_end=10))
    assert second.populations()[-1] == pytest.approx(first.populations()[-1])
    assert np.abs(second.psi[-1]) == pytest.approx(np.abs(first.psi[-1]), abs=1e-6)
