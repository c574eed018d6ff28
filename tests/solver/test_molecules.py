import numpy as np
import pytest

from mdapp import Scenario, simulate
from mdapp.computation import finish
from mdapp.dynamics.physics.layout import ROW, RUNNING
from mdapp.models import catalogue
from mdapp.runs.run import Run
from mdapp.studies.work import slope
from tests.conftest import reference

REFERENCE = reference("molecules")
BO = {"method": "born-oppenheimer"}


@pytest.mark.slow
@pytest.mark.parametrize("name", REFERENCE["systems"])
def test_energies_and_equilibrium(name):
    system = REFERENCE["systems"][name]
    assert catalogue()[name].reduced_mass == pytest.approx(system["mu_me"])
    for r, energy in system["E_RHF"].items():
        result = simulate(Scenario(model=name, x0=[r], p0=[0], t_end=1e-6, **BO))
        assert (result.series("mu0")[-1], result.series("lambda0")[0]) == pytest.approx(
            (energy, energy), abs=1e-8
        )
    at_rest = simulate(Scenario(model=name, x0=[system["R_eq"]], p0=[0], t_end=1))
    assert at_rest.x[:, 0] == pytest.approx(system["R_eq"], abs=1e-5)


@pytest.mark.parametrize("case", REFERENCE["cases"], ids=lambda case: case["case"]["model"])
def test_paths(case):
    assert simulate(Scenario(**case["case"])).summary()["x"] == pytest.approx(case["expected"]["x"], abs=1e-3)


@pytest.mark.parametrize("name", ["h2", "lih"])
def test_periods(name):
    system = REFERENCE["systems"][name]
    period = system["period_au_from_x0"] / system["mu_me"] ** 0.5
    result = simulate(Scenario(model=name, t_end=1.02 * period, step=0.128, **BO))
    late = result.t > 0.98 * period
    assert np.interp(0, -result.p[late, 0], result.t[late]) == pytest.approx(period, rel=1e-4)


@pytest.mark.parametrize("method", ["ehrenfest", "car-parrinello"])
def test_approach_to_born_oppenheimer_as_one_over_the_mass(method):
    scenario, masses = Scenario(model="h2", t_end=4), [100, 400, 1600]
    exact = simulate(scenario.replace(**BO)).x[-1, 0]
    errors = [
        abs(simulate(scenario.replace(method=method, mass=mass, step=0.03)).x[-1, 0] - exact)
        for mass in masses
    ]
    assert slope(masses, errors) == pytest.approx(-1, abs=0.1)


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"integrator": "verlet"},
        {"method": "car-parrinello"},
        {"method": "car-parrinello", "integrator": "verlet"},
    ],
    ids=str,
)
def test_orbitals_stay_orthonormal_through_the_soft_mode(fields):
    result = simulate(Scenario(model="h4", epsilon=0.016, **fields))
    assert result.status == "completed"
    assert np.abs(result.psi.conj() @ result.psi.swapaxes(1, 2) - np.eye(2)).max() < 1e-10
    ground = np.array([result.scenario.definition.ground_state(x, {}) for x in result.x])
    assert result.pe == pytest.approx(
        1 - np.abs(np.linalg.det(ground @ result.psi.swapaxes(1, 2))) ** 4, abs=1e-9
    )
    assert result.summary()["max_mass"] > 10 / 0.016**2  # the rule sees the soft mode


def test_leaving_the_table_and_blowing_up_each_end_with_a_reason():
    left = simulate(Scenario(model="h4", t_end=20, mass=1e4))
    assert (left.status, left.x[-1, 0]) == ("out-of-range", pytest.approx(3.9, abs=0.01))
    assert "left its table" in left.message
    blown = simulate(Scenario(model="lih", method="car-parrinello", step=2))
    assert blown.status == "unstable"
    assert np.isfinite(blown.records).all()


def test_a_field_that_does_not_converge_ends_with_a_reason(monkeypatch):
    run = Run(Scenario(model="lih", step=0.5, max_steps=10, **BO))
    finish(run)
    # With integrals this large, round-off alone keeps the residual above the tolerance.
    table = run.scenario.definition.table
    series = table.for_kernel.integrals.copy()
    series[:, 11:66] *= 1e12
    monkeypatch.setitem(vars(table), "for_kernel", table.for_kernel._replace(integrals=series))
    run.constants = run.constants._replace(max_steps=20, max_drift=np.inf)
    run.state[ROW["status"]] = RUNNING
    result = finish(run)
    assert (result.status, result.summary()["steps"]) == ("scf-failed", 10)
    assert "did not converge" in result.message
