"""An adiabatic table gives the dynamics of the matrix that it came from."""

import numpy as np
import pytest

from mdapp import Scenario, simulate, swarm, wave_packet
from tests.curves import scans

EVEN = np.linspace(-10, 10, 200)
CLUSTERED = 10 * np.sinh(np.linspace(-3, 3, 200)) / np.sinh(3)
RUN = {"masses": [2000], "x0": [-9], "p0": [20], "t_end": 1600}


def final_populations(**fields):
    return simulate(Scenario(**RUN, **fields)).populations("adiabatic")[-1]


@pytest.mark.parametrize(
    "x", [EVEN, np.linspace(-10, 10, 201), np.linspace(-10, 10.03, 230), CLUSTERED], ids=len
)
@pytest.mark.parametrize(
    ("matrix", "formulas"),
    [
        (scans.tully_1, {"model": "tully-1"}),
        (scans.tully_2, {"model": "tully-2"}),
        (scans.tully_3, {"model": "tully-3"}),
        (scans.three_states, {"potential": scans.THREE_STATES}),
    ],
)
def test_populations_are_those_of_the_formulas(matrix, formulas, x):
    from_table = final_populations(curves=scans.text(scans.adiabatic(matrix, x)))
    assert from_table == pytest.approx(final_populations(**formulas), abs=3e-4)


@pytest.mark.parametrize("matrix", [scans.tully_2, scans.three_states, scans.linear_crossing(0.12)])
def test_levels_and_couplings_hold_between_the_points(matrix):
    given = scans.adiabatic(matrix, EVEN)
    model = Scenario(curves=scans.text(given)).definition
    levels = [values for name, values in given.items() if name.startswith("E")]
    assert model.levels(EVEN[:, None], {}) == pytest.approx(np.array(levels), abs=1e-12)
    assert model.values(EVEN[:1], {}) == pytest.approx(np.diag(np.array(levels)[:, 0]), abs=1e-15)

    between = (EVEN[1:] + EVEN[:-1]) / 2
    found = scans.adiabatic(lambda x: model.values(x[:, None], {}), between)
    for name, exact in scans.adiabatic(matrix, between).items():
        assert np.abs(found[name]) == pytest.approx(np.abs(exact), abs=1e-3 * np.abs(exact).max())


def test_the_coupling_is_that_of_the_lower_state_with_the_slope_of_the_upper():
    x = np.linspace(0, 1, 11)
    columns = {"x": x, "E0": 0 * x, "E1": 0 * x + 1, "d01": 0 * x + 0.3}
    model = Scenario(curves=scans.text(columns)).definition
    upper_state = np.array([np.sin(0.3), np.cos(0.3)])
    assert model.values(x[-1:], {}) == pytest.approx(np.outer(upper_state, upper_state), abs=1e-10)


@pytest.mark.parametrize("method", ["ehrenfest", "car-parrinello", "born-oppenheimer", "surface-hopping"])
@pytest.mark.parametrize("offset", [-76.4, -2e4])
def test_rounded_total_energies_give_the_same_run(method, offset):
    columns = scans.adiabatic(scans.tully_2, EVEN)
    totals = columns | {name: np.round(columns[name] + offset, 6) for name in ("E0", "E1")}
    usual, far = (
        simulate(Scenario(curves=scans.text(each), method=method, **RUN)) for each in (columns, totals)
    )
    assert far.x[-1] == pytest.approx(usual.x[-1], abs=1e-3)
    assert far.steps == usual.steps
    assert not far.warnings


def test_a_table_that_barely_resolves_its_coupling_warns_in_every_result():
    coarse = Scenario(curves=scans.text(scans.adiabatic(scans.tully_1, np.linspace(-10, 10, 50))), **RUN)
    brief = coarse.replace(t_end=20)
    for result in (simulate(brief), wave_packet(brief), swarm(brief, members=8)):
        assert any("barely resolve d01 near x = " in warning for warning in result.warnings)


@pytest.mark.parametrize("matrix", [scans.tully_1, scans.tully_2, scans.tully_3, scans.three_states])
@pytest.mark.parametrize("units", [{}, {"units": {"length": "nm", "energy": "eV"}}])
def test_a_fine_table_is_not_doubted_though_it_is_rounded_or_converted(matrix, units):
    with_units = {"x": "{} (bohr)", "E": "{} (hartree)", "d": "{} (1/bohr)"}
    columns = scans.adiabatic(matrix, EVEN)
    rounded = {with_units[name[0]].format(name): values.round(6) for name, values in columns.items()}
    assert Scenario(curves=scans.text(rounded), **units).definition.cautions == ()
