"""Formulas that call a table's curves: what they mean, what is refused, and runs in every kernel."""

import numpy as np
import pytest

import mdapp
from benchmarks.curves import tabulated
from mdapp.formulas.latex import latex
from mdapp.formulas.matrix import FormulaMatrix
from mdapp.formulas.splines import Splines
from mdapp.inputs.errors import Code, InputError
from mdapp.runs.kernels import kernel_name
from mdapp.runs.run import lane_key

# Splines reproduce cubics exactly, so these curves have closed forms.
X = np.array([-9.0, -4, -1, -0.5, 0.25, 1, 3, 9])
CUBICS = {"V11": "u^2", "V22": "1 + u^2/2 - u/4", "V12": "0.3 + u^3/100"}
SPLINES = Splines(X, {"V11": X**2, "V12": X**3, "V22": np.full(8, 7.0), "E0": X, "d01": 2 * X, "V1_10": -X})
TABLE = "x,V11,V22,V12\n" + "\n".join(f"{u},{u**2},{1 + u**2 / 2 - u / 4},{0.3 + u**3 / 100}" for u in X)


def matrix_of(entry, definitions=(), parameters=("s",), splines=SPLINES):
    return FormulaMatrix([[entry]], ["r"], parameters, [], definitions, splines=splines)


def value_and_slope(matrix, r=0.7, s=1.5):
    return matrix.matrix_tape.evaluate(np.array([r]), [s])[::2]


@pytest.mark.parametrize(
    ("entry", "closed_form"),
    [
        ("V12(r)", "r^3"),
        ("s*V12(2*r - s)", "s (2r - s)^3"),
        ("2V11(r) V12(r)^2", "2 r^8"),
        ("V11(V12(r) + 1)", "(r^3 + 1)^2"),
        ("V11(s) r + V12(2) + V22(r)", "s^2 r + 15"),
        ("f(u) = V11(u)/u; g = V12(-r); f(s r) + g", "s r - r^3"),
        ("V12(r) if r > 0 else V11(log(-r))", "r^3"),
        ("V_{12}(r) + V₁₂(r) + V_12(r) + v12(r) + V21(r) + V_{2,1}[r]", "6 r^3"),
        (r"sV_{12}\left(r\right)", "s r^3"),
        (r"\sum_{j=1}^{2} V_{1,j}(r)", "r^2 + r^3"),
        ("e0(r) + d10(r) + 4 D01(r)", "7 r"),
        ("V1_10(r) + V10_1(r) + V_{1,10}(r)", "-3 r"),
        ("V12 = s V12(r)", "s r^3"),
        ("v12 = s V12(r); v12 + 1", "s r^3 + 1"),
        ("f(E0) = 2 E0; f(E0(r))", "2 r"),
        ("1e0 r + V0*(1 - r) if r < 0 else 1E0", "1"),
    ],
)
def test_a_call_has_the_value_and_the_slope_of_its_closed_form(entry, closed_form):
    definitions = ["V0 = 1"]
    expected = value_and_slope(matrix_of(closed_form, splines=None))
    assert value_and_slope(matrix_of(entry, definitions)) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("entry", "code", "words", "repair"),
    [
        ("s*V12 + 1", Code.MISSING, "write V12(r)", "s*V12(r) + 1"),
        ("v_{21}", Code.MISSING, "is a curve of the table", "v_{21}(r)"),
        ("V11(r) - E0", Code.MISSING, "a parameter needs another name", "V11(r) - E0(r)"),
        ("V13(r - 1)", Code.UNKNOWN, "no curve V13 (a product takes *); it has V11, V12", "V13*(r - 1)"),
        ("V(r)", Code.UNKNOWN, "the table has V11, V12", "V*(r)"),
        ("2E0(r)", Code.AMBIGUOUS, "2*E0", "2*E0(r)"),
        ("V12(r, s)", Code.MALFORMED, "takes one argument", None),
        ("V12(i r)", Code.UNDEFINED, "takes a real argument", None),
        ("V_12 = 2; V11(r)", Code.CONFLICT, "a definition needs another name", None),
        ("V12(u) = u; V12(r)", Code.CONFLICT, "a definition needs another name", None),
    ],
)
def test_a_slip_is_told_what_to_write(entry, code, words, repair):
    with pytest.raises(InputError) as caught:
        matrix_of(entry, parameters=("s", "E0"))
    assert caught.value.code == code
    assert words in str(caught.value)
    if repair:
        assert repair in caught.value.repairs.values()


def test_without_a_table_the_names_are_free():
    matrix = matrix_of("V12(u) = u; V12(r) + E0 (1 + r) + 2d01(r)", parameters=("E0",), splines=None)
    assert value_and_slope(matrix) == pytest.approx([0.7 + 1.5 * 1.7 + 14, 22.5])


def test_a_call_is_typeset_by_the_curves_own_name():
    tree = matrix_of("s v21(2r)").parsed.entries[0, 0]
    assert latex(tree) == r"s\,V_{12}\left(2\,r\right)"


def test_curves_at_one_argument_share_its_piece_and_constant_ones_need_none():
    matrix = matrix_of("V11(r) + V12(r) + V11(s r) + V22(9 r)")
    assert matrix.curve_arguments(np.array([[2.0], [20.0]]), [3]).tolist() == [[2, 20], [6, 60]]


def test_held_values_leave_out_only_what_lies_beyond_the_ends():
    held = matrix_of("V11(s r) + r").held_values(np.array([[-10.0], [1.0], [10.0]]), [2])
    assert held.ravel() == pytest.approx([71, 5, 91])


def test_an_argument_that_is_not_finite_gives_no_number():
    values = matrix_of("V11(r)").values(np.array([[np.nan], [np.inf], [-np.inf]]), [0])
    assert not np.isfinite(values).any()


MATRICES = {
    "one state": [["V11(x)"]],
    "two states": [["V11(x)", "s V12(2x - 1)"], ["V22(x)"]],
    "three states": [["V11(x)", "s V12(x)", "0"], ["V22(x)", "V12(-x)"], ["V11(x - 1) + V22(s)"]],
    "complex": [["V11(x)", "V12(x) + i s V22(x)"], ["V12(x) - i s V22(x)", "V22(x)"]],
}
START = {"x0": -1, "p0": 2, "masses": 100, "t_end": 40, "dt": 0.1, "parameters": {"s": 0.5}}


def on_table(matrix, table=TABLE, **changes):
    parameters = START["parameters"] if any("s " in entry for row in matrix for entry in row) else {}
    return mdapp.Scenario(
        curves=table, potential={"matrix": matrix}, **START | {"parameters": parameters} | changes
    )


@pytest.mark.parametrize("matrix", MATRICES.values(), ids=MATRICES)
def test_every_kernel_follows_the_closed_forms(matrix):
    scenario = on_table(matrix)
    definitions = [f"{name}(u) = {formula}" for name, formula in CUBICS.items()]
    typed = mdapp.Scenario(
        potential={"matrix": matrix, "definitions": definitions},
        **START | {"parameters": scenario.parameters},
    )
    assert kernel_name(scenario) == kernel_name(typed)
    result = mdapp.simulate(scenario)
    assert np.ptp(result.x) > 1.5  # It passes through several pieces.
    assert result.x == pytest.approx(mdapp.simulate(typed).x, abs=1e-9)


@pytest.mark.parametrize("name", ["two states", "three states"])
def test_a_lane_has_the_bits_of_a_single_run_also_beyond_the_ends(name):
    scenarios = [on_table(MATRICES[name], x0=x0) for x0 in np.linspace(-12, 12, 8)]
    assert len({lane_key(scenario) for scenario in scenarios}) == 1
    for scenario, in_lane in zip(scenarios, mdapp.simulate_many(scenarios, threads=1), strict=True):
        assert np.array_equal(in_lane.records, mdapp.simulate(scenario).records)


def test_runs_on_different_tables_keep_their_own():
    tables = [TABLE, TABLE.replace("1.0,1.0,", "1.0,1.2,")]
    scenarios = [on_table(MATRICES["two states"], table) for table in tables]
    together = mdapp.simulate_many(scenarios, threads=1)
    assert not np.array_equal(together[0].x[-1], together[1].x[-1])
    for scenario, result in zip(scenarios, together, strict=True):
        assert np.array_equal(result.records, mdapp.simulate(scenario).records)


def test_a_run_stops_where_a_curves_argument_is_undefined():
    scenario = on_table([["V11(sqrt(-x))/100", "0.1"], ["V22(x)"]], p0=20)
    result = mdapp.simulate(scenario)
    assert result.status == "out-of-range"
    assert np.isfinite(result.x).all()


@pytest.mark.parametrize("model", ["tully-1", "tully-2", "tully-3"])
@pytest.mark.parametrize("k", [10, 30])
def test_200_points_give_tullys_populations(model, k):
    formulas = mdapp.Scenario(model=model, parameters={"k": k})
    x = 10 * np.sinh(np.linspace(-2, 2, 200)) / np.sinh(2)
    # The run starts and ends beyond the table, so this tests the rule there too.
    start = {"x0": -15, "p0": k, "t_end": 70_000 / k, "dt": 0.25}
    on_points = mdapp.Scenario(curves=tabulated(formulas, x), masses=2000, **start)
    expected = mdapp.simulate(mdapp.Scenario(model=model, **start)).populations()[-1]
    assert mdapp.simulate(on_points).populations()[-1] == pytest.approx(expected, abs=1e-3)
