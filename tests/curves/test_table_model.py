"""The model of a table: its units, and defaults that suit it."""

import gc
import weakref

import numpy as np
import pytest

from mdapp import Scenario, simulate
from mdapp.models.curves import memory
from mdapp.models.curves.diabatic import TABLES_KEPT
from mdapp.studies.ensembles import member
from tests.curves import scans

X = np.linspace(-10, 10, 101)
R = np.linspace(0.4, 6, 80)
MORSE = (1 - np.exp(-1.9 * (R - 0.74))) ** 2
BOND = scans.text({"R (angstrom)": R, "V11 (eV)": 4.7 * MORSE})
CROSSING = scans.text(scans.diabatic(scans.tully_1, X))
WALL = scans.text({"x": R, "V11": np.exp(-2 * R)})
TABLES = {
    "bond": BOND,
    "crossing": CROSSING,
    "wall": WALL,
    "bond in nm": scans.text({"R (nm)": R / 10, "V11 (cm-1)": 38000 * MORSE}),
    "total energies": scans.text({"x": R, "V11": np.round(0.17 * MORSE - 76.4, 6)}),
    "tiny well": scans.text({"x": X * 1e-4, "V11": 1e-6 * X**2}),
    "extended coupling": scans.text(scans.adiabatic(scans.tully_3, X)),
    "no flat end": scans.text(scans.diabatic(scans.linear_crossing(0.3), X)),
    "flat": scans.text({"x": X, "V11": 0 * X}),
}


@pytest.mark.parametrize("fields", [{}, {"masses": [30_000]}], ids=str)
@pytest.mark.parametrize("name", TABLES)
def test_the_usual_run_moves_and_stays_inside(name, fields):
    scenario = Scenario(curves=TABLES[name], **fields)
    result = simulate(scenario)
    first, last = scenario.definition.curves.ends
    assert result.status == "completed"
    assert not result.warnings
    assert first < result.x.min() < result.x.max() < last
    assert np.ptp(result.x) > 0.05 * (last - first)


@pytest.mark.parametrize("fields", [{}, {"masses": [2000]}, {"masses": [2000], "state": 1}], ids=str)
def test_a_given_position_starts_as_on_typed_formulas(fields):
    typed = {"coordinates": ["x"], "matrix": [["x", "1"], ["1", "-x"]]}
    table = scans.text({"x": X, "V11": X, "V22": -X, "V12": 0 * X + 1})
    on_table = Scenario(curves=table, x0=[-3], **fields)
    on_formulas = Scenario(potential=typed, x0=[-3], **fields)
    assert on_table.p0 == pytest.approx(on_formulas.p0)
    assert on_table.mass_rule == on_formulas.mass_rule


def test_an_energy_alone_keeps_the_way_in():
    scenario = Scenario(curves=WALL, masses=[2000], energy=0.05)
    assert scenario.p0[0] == pytest.approx(-np.sqrt(2 * 2000 * 0.05), rel=1e-3)


def test_runs_that_follow_from_the_usual_one_move_like_it():
    scenario = Scenario(curves=CROSSING, t_end=1)
    assert member(scenario, 1).p0 == scenario.p0
    assert member(scenario, 1).mass_rule == scenario.mass_rule
    assert simulate(scenario).continued().mass_rule == scenario.mass_rule


def test_other_units_convert_the_table():
    columns = scans.adiabatic(scans.tully_2, X)
    names = ["x (bohr)", "E0 (hartree)", "E1 (hartree)", "d01 (1/bohr)"]
    atomic = Scenario(curves=scans.text(dict(zip(names, columns.values(), strict=True))), masses=[2000])
    other = atomic.replace(units={"energy": "eV", "length": "angstrom"})
    x = np.array([[-1.3], [0.4]])
    expected = 27.211386246 * atomic.definition.values(x, {})
    assert other.definition.values(0.529177211 * x, {}) == pytest.approx(expected, rel=1e-7)
    assert other.definition.curves.values["d01"] == pytest.approx(columns["d01"] / 0.529177211)


def test_the_coordinate_that_reads_the_table_gets_its_start():
    potential = {"coordinates": ["q", "r"], "matrix": [["V11(r) + q^2"]]}
    assert Scenario(curves=BOND, potential=potential).x0[1] == Scenario(curves=BOND).x0[0]


def test_nothing_is_transmitted_along_a_bond():
    assert not Scenario(curves=BOND).definition.has_two_sides
    assert Scenario(curves=CROSSING).definition.has_two_sides


def test_old_tables_are_forgotten(monkeypatch):
    monkeypatch.setattr(memory, "MOST_BYTES", 20_000)
    tables = [scans.text({"x": X, "V11": (k + 1.234) * X**2}) for k in range(2 * TABLES_KEPT)]
    first = weakref.ref(Scenario(curves=tables[0]).definition.curves)
    for table in tables[1:]:
        Scenario(curves=table)
    gc.collect()
    assert first() is None
