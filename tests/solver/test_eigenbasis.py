"""The eigenvectors that a kernel carries along, against LAPACK at the same points."""

import numpy as np
import pytest

from mdapp import Scenario, simulate
from mdapp.runs import warmup
from mdapp.runs.kernels import kernel_name
from mdapp.runs.run import Run


def random_model(states, coordinates, seed):
    chance, names = np.random.default_rng(seed), ["x", "y", "z", "w"][:coordinates]
    well = " + ".join(f"{name}^2/2" for name in names)

    def entry(i, j):
        linear = " + ".join(f"{chance.normal() * (0.5 if i == j else 0.1):.3f}*{name}" for name in names)
        return f"{well} + {linear} + {0.7 * i}" if i == j else f"{linear} + {chance.uniform(0.1, 0.2):.3f}"

    upper = {(i, j): entry(i, j) for i in range(states) for j in range(i, states)}
    matrix = [[upper[min(i, j), max(i, j)] for j in range(states)] for i in range(states)]
    return {"potential": {"coordinates": names, "matrix": matrix}, "t_end": 6, "step": 0.02}


@pytest.mark.slow
@pytest.mark.parametrize("integrator", ["verlet", "exponential"])
@pytest.mark.parametrize("mass", [30, 1e5])
@pytest.mark.parametrize(("states", "coordinates"), [(2, 4), (3, 1), (4, 2), (7, 1), (17, 1)])
def test_the_excitation_and_the_levels_are_those_of_an_eigen_solve(states, coordinates, mass, integrator):
    fields = random_model(states, coordinates, states) | {"t_end": 6 if states < 17 else 0.2}
    result = simulate(Scenario(**fields, mass=mass, integrator=integrator))
    levels, vectors = np.linalg.eigh(result.scenario.definition.values(result.x, {}))
    weights = np.abs(np.einsum("tij,ti->tj", vectors, result.psi[:, 0])) ** 2
    assert result.status == "completed"
    assert result.pe == pytest.approx(weights[:, 1:].sum(axis=1) / weights.sum(axis=1), rel=1e-6, abs=1e-14)
    assert result.series("lambda0") == pytest.approx(levels[:, 0], abs=1e-9)
    assert result.series("true_gap") == pytest.approx(levels[:, 1] - levels[:, 0], abs=1e-9)


def test_where_a_run_is_interrupted_does_not_matter():
    scenario = Scenario(**random_model(4, 2, 1), mass=400)
    run = Run(scenario)
    while not run.done:
        run.chunk_steps = 7
        run.advance()
    assert np.array_equal(run.result().records, simulate(scenario).records)


@pytest.mark.parametrize(("states", "coordinates"), [(2, 1), (2, 3), (3, 2), (5, 1), (17, 1)])
def test_every_kernel_that_a_model_needs_can_be_compiled_ahead(states, coordinates):
    scenario = Scenario(**random_model(states, coordinates, 0))
    assert {kernel_name(scenario, width) for width in (1, 8)} <= set(warmup.kernel_names())
