"""Units, matrices and names as other programs and papers have them."""

import numpy as np
import pytest
from scipy import constants

from mdapp import Scenario, simulate, sweep

JOULES = {
    "meV": 1e-3 * constants.eV,
    "Ry": constants.Rydberg * constants.h * constants.c,
    "kcal/mol": 1e3 * constants.calorie / constants.N_A,
    "kJ/mol": 1e3 / constants.N_A,
}


@pytest.mark.parametrize("energy", JOULES)
def test_an_oscillator_in_nanometres_and_picoseconds_has_the_frequency_that_si_units_give(energy):
    newtons_per_metre, daltons = 500.0, 12.0
    scenario = Scenario(
        potential={"matrix": "k x^2/2"},
        parameters={"k": newtons_per_metre * 1e-18 / JOULES[energy]},
        units={"energy": energy, "length": "nm", "mass": "amu", "time": "ps"},
        masses=[daltons],
        x0=[0.01],
        t_end=0.1,
        method="born-oppenheimer",
    )
    result = simulate(scenario)
    per_picosecond = 1e-12 * np.sqrt(newtons_per_metre / (daltons * constants.atomic_mass))
    np.testing.assert_allclose(result.x[:, 0], 0.01 * np.cos(per_picosecond * result.t), atol=1e-7)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("kcal mol⁻¹", "kcal/mol"), ("KJ/MOL", "kJ/mol"), ("kJ mol-1", "kJ/mol"), ("Rydbergs", "Ry")],
)
def test_a_unit_is_read_as_papers_print_it(typed, meant):
    assert Scenario(model="tully-1", units={"energy": typed}).units["energy"] == meant


@pytest.mark.parametrize(
    "triangle",
    [
        [["x^2"], [0.1, "x^2 + 1"], ["0.2 x", 0.3, "x^2 + 2"]],
        [["x^2", 0.1, "0.2 x"], ["x^2 + 1", 0.3], ["x^2 + 2"]],
    ],
    ids=["lower", "upper"],
)
def test_a_triangle_stands_for_the_whole_matrix(triangle):
    whole = [["x^2", 0.1, "0.2 x"], [0.1, "x^2 + 1", 0.3], ["0.2 x", 0.3, "x^2 + 2"]]
    assert Scenario(potential={"matrix": triangle}) == Scenario(potential={"matrix": whole})


def test_a_triangle_may_have_labels():
    labelled = Scenario(potential={"matrix": [["V11 = x"], ["V21 = 0.5", "V22 = -V11"]]}, x0=[1.2])
    np.testing.assert_allclose(labelled.start.levels, [-1.3, 1.3])


@pytest.mark.parametrize(
    ("matrix", "message"),
    [([["x"], [1, 2], [1, 2]], "lower or upper triangle"), ([["x"], ["0.1 i", "-x"]], "not Hermitian")],
)
def test_what_is_no_real_triangle_is_refused(matrix, message):
    with pytest.raises(ValueError, match=message):
        Scenario(potential={"matrix": matrix})


def test_fssh_is_surface_hopping(visitor):
    assert Scenario(model="tully-1", method="FSSH") == Scenario(model="tully-1", method="surface-hopping")
    (row,) = sweep(Scenario(model="tully-1"), {"method": ["fssh"]})
    assert row["method"] == "surface-hopping"
    reply = visitor.settle({"model": "tully-1", "c.methods": "fssh", "c.members": "8"}, page="compare")
    assert reply["facts"]["headers"][1:] == ["Exact", "Hopping"]
