"""What a run records follows from declarations. A method may add to it, draw numbers, and do work."""

import dataclasses
from typing import NamedTuple

import numba
import numpy as np
import pytest

from mdapp import Scenario, simulate
from mdapp.dynamics.compiler.lanes import Real, where
from mdapp.dynamics.compiler.vectors import scaled, square
from mdapp.dynamics.physics import layout, loop
from mdapp.dynamics.physics.declarations import Integrator
from mdapp.dynamics.physics.layout import Phase, Surroundings
from mdapp.dynamics.physics.methods import METHODS
from mdapp.dynamics.physics.methods.born_oppenheimer import VelocityVerlet
from mdapp.dynamics.physics.noise import draw_uniform
from mdapp.quantities import Dimension, Quantity
from mdapp.runs import kernels
from mdapp.runs.recorded import COMMON_SERIES

HARTREE_IN_EV = 27.211386245988


def test_all_that_the_kernel_measures_is_declared():
    assert {quantity.name for quantity in COMMON_SERIES} == set(layout.Sample._fields)


def test_each_column_has_its_unit():
    units = {"energy": "eV", "time": "fs", "length": "angstrom", "mass": "amu"}
    result = simulate(Scenario(model="tully-1", method="surface-hopping", units=units))
    recorded = result.quantities()
    assert list(recorded) == list(result.to_dict())
    expected = {"t": "fs", "x1": "Å", "p1": "u Å/fs", "mu0": "eV", "drift_max": "eV", "mass": "mₑ"}
    expected |= {"pe": "", "hops": "", "adiabatic0": ""}
    assert {name: recorded[name].unit for name in expected} == expected
    assert result.series("lambda0")[0] == pytest.approx(-0.01 * HARTREE_IN_EV, rel=1e-3)
    assert not any(unit for _, unit in simulate(Scenario(t_end=1)).quantities().values())


def test_an_unknown_series_suggests_the_methods_own():
    result = simulate(Scenario(model="tully-1", method="surface-hopping"))
    with pytest.raises(ValueError, match="did you mean 'hops'"):
        result.series("hop")
    with pytest.raises(ValueError, match="unknown 'hops'"):
        simulate(Scenario(t_end=1)).extremes("hops")


class Braking(NamedTuple):
    lost: Real = 0.0
    brakings: Real = 0.0
    drawn: Real = 0.0


class RandomBrake(VelocityVerlet):
    """Slows the nuclei a little in one step out of ten."""

    def interact(self, system, hamiltonian, phase, step, surroundings):
        x, p, psi, psi_dot, own = phase
        drawn, surroundings = draw_uniform(surroundings)
        brakes = (drawn < 0.1) & (step.dt > 0.0)
        slowed = scaled(where(brakes, 0.999, 1.0), p)
        work = 0.5 * (square(slowed) - square(p))
        own = Braking(own.lost - work, own.brakings + where(brakes, 1.0, 0.0), drawn)
        return Phase(x, slowed, psi, psi_dot, own), Surroundings(surroundings.noise, surroundings.work + work)


@pytest.fixture(scope="module")
def braked():
    """A scenario in eV whose method, which stands in for Born-Oppenheimer's, brakes at random."""
    method = dataclasses.replace(
        METHODS["born-oppenheimer"],
        integrators=(Integrator("verlet", "Verlet", lambda values: RandomBrake(), uses_eigenstates=True),),
        own_rows=lambda values: Braking(),
        quantities=(
            Quantity("lost", Dimension.ENERGY, "The energy taken out"),
            Quantity("brakings", Dimension.NONE, "How often", is_count=True),
            Quantity("drawn", Dimension.NONE, "The last random number"),
        ),
        is_random=True,
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(METHODS, method.name, method)
        # The kernels on the disk are named after the package's source alone, so this one stays in memory.
        patch.setitem(kernels._KERNELS, "single-randombrake", numba.njit(error_model="numpy")(loop.advance))
        yield Scenario(
            potential={"matrix": [["x^2", 0], [0, "x^2 + 9"]]},
            units={"energy": "eV", "time": "fs", "length": "angstrom", "mass": "amu"},
            masses=[1],
            x0=[1],
            p0=[0],
            t_end=300,
            step=1,
            method=method.name,
            seed=1,
        )


@pytest.mark.slow
def test_the_conserved_energy_accounts_for_work_from_outside(braked):
    result = simulate(braked)
    energy = 0.5 * result.p[:, 0] ** 2 * 103.642697 + result.x[:, 0] ** 2  # 1 u Å²/fs² in eV
    assert energy[-1] < 0.5
    assert result.series("lost") == pytest.approx(1 - energy, abs=1e-4)
    assert result.summary()["energy_drift"] < 1e-4
    assert result.summary()["ground_energy_error"] < 1e-4
    assert result.warnings == []


@pytest.mark.slow
def test_a_methods_quantities_reach_the_table_and_the_summary(braked):
    result = simulate(braked)
    assert list(result.to_dict())[-3:] == ["lost", "brakings", "drawn"]
    assert result.quantities()["lost"].unit == "eV"
    assert result.summary()["brakings"] == pytest.approx(result.summary()["steps"] / 10, rel=0.1)


@pytest.mark.slow
def test_a_method_that_does_not_hop_draws_from_the_seed(braked):
    drawn = simulate(braked, samples=100_000).series("drawn")
    assert (drawn.mean(), drawn.var()) == pytest.approx((1 / 2, 1 / 12), rel=0.03)
    assert abs(np.corrcoef(drawn[1:], drawn[:-1])[0, 1]) < 0.03
    other = braked.replace(seed=2)
    assert other.trajectory_key != braked.trajectory_key
    assert simulate(other).x[-1] != simulate(braked).x[-1] == simulate(braked, even_times=True).x[-1]
