"""Results on a table: they agree with formulas, and warn where they rest on its continuation."""

import io
import re

import numpy as np
import pytest

import mdapp
from mdapp.cautions import Doubt
from mdapp.models.curves.example import EXAMPLE_FIELDS, EXAMPLE_TABLE
from mdapp.quantum.gaussian import gaussian_of

MASS = 2000


def loaded(x, columns, decimals=12, **fields):
    rows = np.column_stack([x, *columns.values()])
    lines = [",".join(f"{value:.{decimals}f}" for value in row) for row in rows]
    text = "\n".join([",".join(["x", *columns]), *lines])
    return mdapp.load_curves(io.StringIO(text), **{"masses": [MASS], **fields})


def tully(number, end, **fields):
    x = end * np.sinh(np.linspace(-3, 3, 201)) / np.sinh(3)
    if number == 1:
        v11 = 0.01 * np.sign(x) * (1 - np.exp(-1.6 * abs(x)))
        columns = {"V11": v11, "V22": -v11, "V12": 0.005 * np.exp(-(x**2))}
    elif number == 2:
        v22 = 0.05 - 0.1 * np.exp(-0.28 * x**2)
        columns = {"V11": 0 * x, "V22": v22, "V12": 0.015 * np.exp(-0.06 * x**2)}
    else:
        v12 = 0.1 * np.where(x < 0, np.exp(0.9 * x), 2 - np.exp(-0.9 * x))
        columns = {"V11": 6e-4 + 0 * x, "V22": -6e-4 + 0 * x, "V12": v12}
    return loaded(x, columns, **{"x0": [-12], "p0": [20], "t_end": 4200, **fields})


def morse(first, last, points=120, offset=0, **fields):
    x = np.linspace(first, last, points)
    return loaded(x, {"V11": offset + 0.2 * (1 - np.exp(2 - x)) ** 2}, **{"t_end": 1000, **fields})


def harmonic(first, last, **fields):
    """The frequency is 0.01, so the ground state's width is 0.158."""
    x = np.linspace(first, last, 41)
    return loaded(x, {"V11": 0.1 * x**2}, **{"x0": [0], "t_end": 700, **fields})


def warning(result):
    found = [caution for caution in result.cautions if caution.code is Doubt.BEYOND_TABLE]
    assert all(caution.place == "curves" and caution.text in result.warnings for caution in found)
    return found[0].text if found else ""


def distance_in(text):
    return float(re.search(r"up to ([\d.]+)", text)[1])


def share_in(text):
    return float(re.search(r"([\d.]+) %", text)[1]) / 100


@pytest.mark.parametrize("number", [1, 2, 3])
def test_leaving_through_flat_ends_is_silent(number):
    scenario = tully(number, 10)
    result = mdapp.simulate(scenario)
    assert result.x[-1, 0] > 20
    assert not result.warnings
    assert not mdapp.swarm(scenario.replace(method="surface-hopping"), members=16).warnings


@pytest.mark.parametrize("momentum", [10, 100])
def test_a_crossing_that_is_cut_off_warns_at_any_speed(momentum):
    text = warning(mdapp.simulate(tully(1, 1, x0=[-0.9], p0=[momentum], t_end=8000 / momentum)))
    assert "last point at 1 " in text
    assert "first" not in text


def test_a_packet_on_a_table_is_that_on_the_formulas_unless_it_warns():
    typed = mdapp.Scenario(model="tully-1", masses=[MASS], x0=[-12], p0=[20], t_end=4200, widths=[0.5])
    packet = mdapp.wave_packet(tully(1, 10))
    assert not packet.warnings
    assert packet.populations() == pytest.approx(mdapp.wave_packet(typed).populations(), abs=1e-3)
    assert share_in(warning(mdapp.wave_packet(tully(1, 1)))) > 0.9


@pytest.mark.parametrize("samples", [1, 500])
@pytest.mark.parametrize("t_end", [3000, 20_000])
def test_a_turn_on_a_missing_wall_is_found_between_records(samples, t_end):
    # The nuclei come in from afar, and on the true wall they would turn at 1.25.
    fields = {"x0": [8], "p0": [-14], "t_end": t_end, "method": "born-oppenheimer"}
    text = warning(mdapp.simulate(morse(1.35, 14, **fields), samples=samples))
    assert "first point at 1.35 " in text
    assert distance_in(text) == pytest.approx(0.11, abs=0.02)
    assert not warning(mdapp.simulate(morse(1.23, 14, **fields), samples=samples))


def test_a_swarm_counts_turns_between_its_records():
    fields = {"x0": [8], "p0": [-14], "t_end": 3000, "widths": [0.5]}
    assert share_in(warning(mdapp.swarm(morse(1.35, 14, **fields), members=16, samples=2))) == 1
    assert not warning(mdapp.swarm(morse(1.15, 14, **fields), members=16, samples=2))


@pytest.mark.parametrize("offset", [0, -7000])
def test_a_well_that_is_cut_half_way_up_warns_only_those_who_get_there(offset):
    assert not mdapp.simulate(morse(1, 3.2, offset=offset, x0=[1.6], p0=[0])).warnings
    assert "last point at 3.2 " in warning(mdapp.simulate(morse(1, 3.2, offset=offset, x0=[1.4], p0=[0])))


def test_a_table_that_ends_at_its_minimum_is_not_flat():
    assert warning(mdapp.simulate(harmonic(-1, 0, x0=[-0.8], p0=[0])))


def test_rest_at_the_bottom_of_a_spline_is_no_drift():
    assert not mdapp.simulate(harmonic(-1, 1, p0=[0])).warnings


def test_a_start_outside_says_so():
    assert "starts outside" in warning(mdapp.simulate(morse(1.6, 9, x0=[1.5], p0=[0])))


@pytest.mark.parametrize("size", [1e-4, 1e4])
def test_the_unit_of_energy_makes_no_difference(size):
    x = np.linspace(-1, 1, 21)
    scenario = loaded(x, {"V11": size * x**2}, masses=[MASS * size], x0=[0], t_end=200)
    turning_at_one = (2 * MASS) ** 0.5 * size
    assert not warning(mdapp.simulate(scenario.replace(p0=[0.95 * turning_at_one])))
    assert warning(mdapp.simulate(scenario.replace(p0=[1.05 * turning_at_one])))


def test_only_the_level_that_is_felt_counts():
    x = np.linspace(0, 5, 30)
    scenario = loaded(x, {"V11": 0 * x, "V22": 0.2 - 0.01 * x}, x0=[1], p0=[20], t_end=900)
    assert not warning(mdapp.simulate(scenario))
    assert warning(mdapp.simulate(scenario.replace(state=1)))


def test_a_formula_moves_the_ends():
    potential = {"coordinates": ["r", "y"], "matrix": [["V11(r - shift) + y^2"]]}
    scenario = harmonic(-1, 1, potential=potential, parameters={"shift": 5}, masses=[MASS] * 2, x0=[5, 0])
    assert not warning(mdapp.simulate(scenario.replace(p0=[18, 0])))
    assert warning(mdapp.simulate(scenario.replace(p0=[24, 0], t_end=340), samples=1))


def test_sweep_points_warn_one_by_one():
    rows = mdapp.sweep(harmonic(-1, 1), {"energy": [0.05, 0.15]})
    assert [bool(row["warnings"]) for row in rows] == [False, True]


def test_a_packet_tells_how_much_of_it_is_outside():
    assert not mdapp.wave_packet(harmonic(-0.7, 0.7, p0=[0])).warnings
    two_deviations = 0.316
    packet = mdapp.wave_packet(harmonic(-two_deviations, two_deviations, p0=[0]))
    (x,) = packet.axes
    outside = packet.density[:, 0, abs(x) > two_deviations].sum(axis=1) * (x[1] - x[0])
    assert share_in(warning(packet)) == pytest.approx(outside.max(), rel=0.2)


def test_a_packet_that_is_outside_only_between_its_frames_warns():
    assert warning(mdapp.wave_packet(harmonic(-1, 1, p0=[20], t_end=628), samples=2))


def test_exact_states_have_their_energies_unless_they_warn():
    states = mdapp.exact_states(harmonic(-2.5, 2.5, energy=0.06), MASS)
    assert not states.warnings
    quanta = states.energies / 0.01 - 0.5
    assert quanta == pytest.approx(np.round(quanta), abs=1e-3)
    assert "one of the states" in warning(mdapp.exact_states(harmonic(-0.85, 0.85, energy=0.06), MASS))


def test_rounding_does_not_set_the_default_width():
    scenario = morse(1, 9, points=2000, decimals=6, x0=[2], p0=[0])
    assert gaussian_of(scenario).widths[0] == pytest.approx((4 * 0.4 * MASS) ** -0.25, rel=0.005)


def test_the_example_has_one_crossing_as_two_states_would():
    table = mdapp.load_curves(EXAMPLE_TABLE).definition.curve_table
    lower, upper, coupling = (column.values for column in table.columns)
    near = table.x > 8.5
    # The states swap, which is a quarter turn, less a little for a background coupling of the other sign.
    assert 0.85 < np.trapezoid(coupling[near], table.x[near]) / (np.pi / 2) < 1
    # Ions attract as 1/R, and the coupling's peak is that slope over twice the least gap.
    bohr = 0.529177
    peak = coupling.argmax()
    slope = bohr / table.x[peak] ** 2
    assert coupling[peak] == pytest.approx(slope / (2 * (upper - lower).min()), rel=0.15)
    assert upper[-1] - upper[-2] == pytest.approx(bohr * (1 / 18 - 1 / 20), rel=0.02)


def marked(figure):
    return [trace for trace in figure.data if trace.mode == "markers" and len(trace.x) > 1]


def test_the_picture_has_every_point_in_the_units_that_were_understood():
    scenario = mdapp.load_curves(EXAMPLE_TABLE, **EXAMPLE_FIELDS)
    figure = mdapp.plot_curves(scenario)
    table = scenario.definition.curve_table
    for trace, column in zip(marked(figure), table.columns, strict=True):
        assert np.array_equal([trace.x, trace.y], [table.x, column.values])
    assert figure.layout.xaxis.title.text == "x (Å)"
    assert figure.layout.yaxis2.title.text == "coupling (1/Å)"
    with pytest.raises(ValueError, match="no table"):
        mdapp.plot_curves(mdapp.Scenario())


def test_a_diabatic_coupling_shares_the_axis_unless_the_energies_are_totals():
    assert len(marked(mdapp.plot_curves(tully(1, 10)))) == 3
    assert "yaxis2" not in mdapp.plot_curves(tully(1, 10)).to_dict()["layout"]
    x = np.linspace(-1, 1, 9)
    totals = loaded(x, {"V11": x - 100, "V22": -x - 100, "V12": 0.1 + 0 * x})
    assert mdapp.plot_curves(totals).layout.yaxis2.title.text == "coupling (hartree)"


def test_thinning_keeps_a_stray_point():
    x = np.linspace(-1, 1, 5000)
    values = x**2
    values[1234] += 0.01
    (points,) = marked(mdapp.plot_curves(loaded(x, {"V11": values})))
    assert len(points.x) < 250
    assert {round(x[k], 12) for k in (0, 1234, -1)} <= set(points.x)


def test_points_are_not_drawn_on_curves_that_a_formula_has_changed():
    own = harmonic(-1, 1, p0=[24])
    (points,) = marked(mdapp.simulate(own).plot(views="map"))
    assert points.y == pytest.approx(0.1 * np.array(points.x) ** 2)

    shifted = own.replace(potential={"coordinates": ["x"], "matrix": [["V11(x - 0.1)"]]})
    figure = mdapp.simulate(shifted).plot(views="map")
    assert not marked(figure)
    (ends,) = [trace for trace in figure.data if "end" in trace.name]
    assert np.unique(ends.x) == pytest.approx([-0.9, 1.1], abs=1e-3)


def test_the_pages_show_the_table_and_do_not_trust_a_run_beyond_it(visitor):
    scenario = morse(1, 3.2, offset=-7000)
    state = {"model": "custom", "curves": scenario.curves, "masses.1": "2000", "x0.1": "1.4", "p0.1": "0"}
    reply = visitor.settle(state | {"t_end": "600"})
    assert [caution["title"] for caution in reply["cautions"]] == ["Beyond the table"]
    assert "cannot be relied on" in reply["headline"]
    (table,) = [panel for panel in reply["panels"] if panel["id"] == "table"]
    assert table["traces"][-1]["y"]["dtype"] == "f8"  # Four bytes would round total energies visibly.
