"""The widths that a packet and a swarm take when none are given."""

import math

import pytest

from mdapp import Scenario, swarm
from mdapp.quantum.gaussian import diabatic_amplitudes, gaussian_of
from mdapp.quantum.widths import natural_widths
from tests.quantum.test_packets import typed

AT_REST = {"masses": 2000, "x0": [0], "p0": [0], "t_end": 100}


def vibronic(coupling):
    well = "0.037*a^2 + 0.059*b^2"
    matrix = [[f"3.94 + {well} - 0.105*a", f"{coupling}*b"], [f"{coupling}*b", f"4.84 + {well} + 0.149*a"]]
    masses = [27.211386246 / 0.074, 27.211386246 / 0.118]
    start = {"x0": [0, 0], "p0": [0, 0], "state": 1, "basis": "diabatic"}
    return typed(matrix, "ab", units={"energy": "eV", "time": "fs"}, masses=masses, t_end=1, **start)


def harmonic(stiffness):
    return (4 * stiffness * 2000) ** -0.25


@pytest.mark.parametrize("coupling", [0, 0.2, 0.262, 1])
def test_a_coupling_does_not_soften_a_diabatic_start(coupling):
    assert gaussian_of(vibronic(coupling)).widths == pytest.approx(math.sqrt(0.5), rel=1e-6)


def test_a_swarm_is_drawn_with_those_widths():
    assert swarm(vibronic(0.262), 128, samples=1).x[0].std(axis=0) == pytest.approx(math.sqrt(0.5), rel=0.2)


@pytest.mark.parametrize(
    ("upper", "start", "stiffness"),
    [
        ("1 + 0.2*x^2", {"state": 1, "basis": "diabatic"}, 0.4),
        ("1 + 0.2*x^2", {"psi0": [0, "2j"]}, 0.4),
        ("1 + 0.2*x^2", {"psi0": [1, 1]}, 0.25),
        ("1 + 0.2*x^2", {"state": 1}, 0.1 - 2 * 0.1**2),  # The coupling softens the lowest surface.
        ("1 - 0.2*x^2", {"state": 1, "basis": "diabatic"}, 0.1),
        ("1 + 1e-6*exp(-2*x)", {"state": 1, "basis": "diabatic"}, 0.1),
    ],
)
def test_a_start_takes_its_own_well_or_else_the_one_below(upper, start, stiffness):
    scenario = typed([["0.05*x^2", "0.1*x"], ["0.1*x", upper]], **AT_REST, **start)
    assert gaussian_of(scenario).widths == pytest.approx(harmonic(stiffness), rel=1e-5)


@pytest.mark.parametrize("model", ["pyrazine-2", "pyrazine-3"])
def test_the_published_widths_of_pyrazine_follow_from_its_matrix(model):
    scenario = Scenario(model=model)
    given = gaussian_of(scenario)
    natural = natural_widths(scenario, diabatic_amplitudes(scenario), given.wave_numbers, given.masses)
    assert natural == pytest.approx(given.widths, rel=1e-5)
