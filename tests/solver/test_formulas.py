import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mdapp import Scenario, simulate
from mdapp.formulas.latex import latex
from mdapp.formulas.matrix import FormulaMatrix
from mdapp.formulas.parser import parse
from mdapp.formulas.spelling import FUNCTIONS
from mdapp.inputs.errors import InputError
from mdapp.models import POTENTIALS
from tests.support import oracle


def typed(entry, **fields):
    return Scenario(
        potential={"coordinates": ["x"], "matrix": [[entry, "0"], ["0", "1000"]]}, **{"x0": [0.5]} | fields
    )


def value_and_slope(entry, x):
    outputs = FormulaMatrix([[entry]], ["x"], [], []).matrix_tape.evaluate(np.array([x]), [])
    return outputs[0], outputs[2]


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ("-x^2", -0.25),
        ("2^3^2", 512),
        ("2**-x", 2**-0.5),
        ("x²/2", 0.125),
        ("2x (x + 1)", 1.5),
        ("2 sin(pi x)", 2),
        ("1 - x - x", 0),
        ("8/2/2", 2),
        ("|x - 3|", 2.5),
        ("e^x", math.exp(0.5)),
        ("1e-3x", 5e-4),
        ("ln(x) − arctan(1)·4", math.log(0.5) - math.pi),
        ("(-x)^3", -0.125),
        ("min(x, 2) + max(x, 2)", 2.5),
        ("(i x)^2", -0.25),
    ],
)
def test_formulas_read_as_on_paper(entry, expected):
    assert value_and_slope(entry, 0.5)[0] == pytest.approx(expected)


@pytest.mark.parametrize(
    "entry",
    [
        *(f"{name}(x/2)" for name, count in FUNCTIONS.items() if count == 1 and name != "acosh"),
        "acosh(2x)",
        "max(x, 1 - x)",
        "x^x",
        "(-x)^n",
        "x^2.5/(1 + x)",
    ],
)
def test_the_kernel_agrees_with_numpy_and_with_differences(entry):
    plain = entry.replace("^n", "^3")
    value, slope = value_and_slope(plain, 0.7)
    assert slope == pytest.approx(
        (value_and_slope(plain, 0.700001)[0] - value_and_slope(plain, 0.699999)[0]) / 2e-6, abs=1e-8
    )
    parameters = {"n": 3} if "^n" in entry else {}
    result = simulate(
        typed(entry, parameters=parameters, x0=[0.7], p0=[0], method="born-oppenheimer", t_end=1e-6)
    )
    assert result.series("lambda0")[0] == pytest.approx(value, abs=1e-12)
    assert -result.p[-1, 0] / 1e-6 == pytest.approx(slope, abs=1e-9)


@pytest.mark.parametrize(
    "name", [name for name, count in FUNCTIONS.items() if count == 1 and hasattr(math, name)]
)
def test_functions_have_their_usual_values(name):
    x = 1.3 if name == "acosh" else 0.3
    assert value_and_slope(f"{name}(x)", x)[0] == pytest.approx(getattr(math, name)(x), rel=1e-14)


@pytest.mark.parametrize("model", POTENTIALS, ids=lambda model: model.name)
def test_gradients_against_finite_differences(model):
    parameters = {spec.name: spec.default for spec in model.parameters}
    offsets = np.random.default_rng(1).uniform(-4, 4, (20, model.dimensions))
    hartree = model.system.size("energy") if model.system else 1  # which the kernels work in
    for x in model.x0 + offsets / 8 if model.system else offsets:
        outputs = model.formulas.matrix_tape.evaluate(x, model.in_order(parameters))[4::2]
        exact = outputs.reshape(-1, model.states, model.states)[1:] / hartree
        assert exact == pytest.approx(
            np.array(oracle.gradient(lambda at: model.values(at, parameters), x)), abs=1e-7
        )


def test_a_tapes_layout_does_not_depend_on_which_tape_was_made_first():
    model = next(model for model in POTENTIALS if model.name == "tully-simple")
    first, second = (
        FormulaMatrix(model.matrix, ["x"], [spec.name for spec in model.parameters], model.observables)
        for _ in range(2)
    )
    assert second.matrix_tape
    assert np.array_equal(first.two_state_tape.code, second.two_state_tape.code)
    assert np.array_equal(first.two_state_tape.constants(range(5)), second.two_state_tape.constants(range(5)))


def test_a_typed_copy_matches_the_built_in_model():
    well, u, w = "(x^2 + sqrt(2) y^2)/2 + 2 sin(x y)", "h atan((x - a)/h)", "h atan(y/h)"
    potential = {"coordinates": ["x", "y"], "matrix": [[f"{well} + {u}", w], [w, f"{well} - {u}"]]}
    copy = simulate(Scenario(potential=potential, parameters={"a": 2.25, "h": 0.5}, energy=2, t_end=10))
    assert copy.x[-1] == pytest.approx(simulate(Scenario(t_end=10)).x[-1], abs=1e-9)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("x +", r"entry \(1, 1\), position 4: expected a number"),
        ("(x", r"position 3: expected '\)'"),
        ("sine(x)", "position 1: 'sine' is not a function.*did you mean 'sin'"),
        ("1/2x", "position 4: a/b c is ambiguous"),
        ("0,5 x", "decimals take a point"),
        ("__import__('os')", "position 12: .* cannot be part"),
        ("x.real", "position 2"),
        ("1e999", "too large"),
        pytest.param("(" * 40 + "x" + ")" * 40, "nested more than", id="deep"),
        pytest.param("x+" * 25_000 + "x", "at most 50000 characters", id="long"),
        ("1/(x - 0.5)", r"entry \(1, 1\) of the matrix is not finite at 0.5"),
        ("9^9^9^9", "not finite"),
        ("k x", "'k' stands in the matrix and needs a value"),
        ("i x", "not Hermitian"),
    ],
)
def test_errors_point_at_the_entry_and_the_position(entry, message):
    with pytest.raises(ValueError, match=message):
        typed(entry)


def test_symmetry_is_judged_by_value():
    assert Scenario(potential={"matrix": [["x", "2 x (1 + x)"], ["2x + 2x^2", "1"]]}).definition.is_two_state
    with pytest.raises(ValueError, match=r"not symmetric: entry \(1, 2\) differs from entry \(2, 1\)"):
        Scenario(potential={"matrix": [["x", "x"], ["-x", "1"]]})


PIECES = [
    "x",
    "1",
    "0",
    "2.5",
    "1e300",
    "pi",
    "i",
    "+",
    "-",
    "*",
    "/",
    "^",
    "(",
    ")",
    "|",
    ",",
    " ",
    "sin(",
    "log(",
    "sqrt(",
    "max(",
]
WELL_FORMED = st.recursive(
    st.sampled_from(["x", "0", "2", "-1.5", "1e200"]),
    lambda inner: (
        st.builds("({}){}({})".format, inner, st.sampled_from("+-*/^"), inner)
        | st.builds(
            "{}({})".format, st.sampled_from([name for name, count in FUNCTIONS.items() if count == 1]), inner
        )
    ),
    max_leaves=8,
)


@pytest.mark.slow
@settings(max_examples=400)
@given(st.text(max_size=30) | st.lists(st.sampled_from(PIECES), max_size=14).map("".join) | WELL_FORMED)
def test_any_text_is_refused_or_runs_to_a_finite_result(entry):
    try:
        scenario = typed(entry, max_steps=50)
    except InputError as error:
        assert error.field in ("potential", "parameters", "x0")  # noqa: PT017
    else:
        assert np.isfinite(simulate(scenario).records).all()
        assert scenario.definition.latex.count("{") == scenario.definition.latex.count("}")


def test_the_longest_formula_does_not_exhaust_the_stack():
    assert typed("+".join(["x"] * 250)).energy == pytest.approx(126)
    assert value_and_slope("+".join(["x"] * 3000), 0.5) == (1500, 3000)
    assert r"\cdots" in latex(parse("+".join(["x"] * 3000)))
    assert latex(parse("+".join(["x"] * 250))).count("x") == 250


def test_typesetting():
    assert (
        latex(parse("-(x1 - a)^2/2 + delta sqrt(y)"))
        == r"\frac{-{\left(x_{1} - a\right)}^{2}}{2} + {\delta}\,\sqrt{y}"
    )
