"""Formulas as authors write them, against the same thing in plain Python."""

import json
import re
from math import acos, asin, asinh, atan2, cos, cosh, e, erf, exp, log, nan, pi, sin, sqrt, tanh

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from mdapp import Scenario, load_scenario, simulate
from mdapp.inputs.errors import InputError
from mdapp.models.custom import custom_model

# fmt: off
VALUES = {
    "A": 0.7, "B": 1.6, "C": 0.3, "D": 1.3, "a": 0.9, "k": 2.5, "m": 1.7, "x0": 0.2, "omega": 1.1, "D_e": 0.4,
    "epsilon": 0.6, "phi": 0.8, "mu": 1.9, "hbar": 1.2, "c_1": 0.1, "c_2": 0.5, "c_3": 0.9, "r_eq": 0.25,
}
# fmt: on
A, B, C, D, a, k, m, x0, omega, D_e, epsilon, phi, mu, hbar, c1, c2, c3, r_eq = VALUES.values()
POINTS = np.array([(0.7, 0.4), (-0.6, 1.3), (1.4, -0.3), (-1.2, -0.8)])


def potential(entry, **more):
    return {"coordinates": ("x", "y"), "matrix": ((entry,),), **more}


def model_of(entry, **more):
    """With all of VALUES on offer, and those of them that it uses."""
    model = custom_model(potential(entry, **more), VALUES)
    return model, {spec.name: VALUES[spec.name] for spec in model.parameters}


def assert_means(entry, meant, **more):
    model, parameters = model_of(entry, **more)
    for point in POINTS:
        value, _, *slopes = model.formulas.matrix_tape.evaluate(point, model.in_order(parameters))[4:]
        differences = [(meant(*point + h) - meant(*point - h)) / 2e-6 for h in 1e-6 * np.eye(2)]
        assert value == pytest.approx(meant(*point), rel=1e-13, abs=1e-15)
        assert slopes[::2] == pytest.approx(differences, rel=1e-7, abs=1e-8)
    assert_is_latex(model.latex)


COMMANDS = re.compile(
    r"frac|sqrt|left|right|begin|end|text|mathrm|operatorname|cdots?|times|l[te]|hbar|Delta"
    r"|(var)?(epsilon|phi)|omega|mu|pi|alpha|theta"
)


def assert_is_latex(text):
    opened = []
    for match in re.finditer(r"\\begin\{\w+\}|\\end\{\w+\}|\\left|\\right|[{}]", text):
        if match[0].startswith(("{", r"\left", r"\begin")):
            opened.append(match[0].replace("begin", "end").replace("left", "right"))
        else:
            assert opened.pop() == match[0].replace("}", "{", len(match[0]) == 1)
    assert not opened
    assert all(COMMANDS.fullmatch(name) for name in re.findall(r"\\([a-zA-Z]+)", text))
    assert not re.search(r"[_^][^{]|[<>$%#~]", text)


def morse(x, y):
    return D * (1 - exp(-a * (x - x0))) ** 2


def tully(x, y):
    return A * (1 - exp(-B * x)) if x > 0 else -A * (1 - exp(B * x))


READ = [
    (
        lambda x, y: 0.005 * x,
        ["5.0d-3*x", "5.0d−3 x", "0.005D0*x", "5e-3_dp*x", "5×10⁻³ x", r"5\times10^{-3}x"],
    ),
    (lambda x, y: 0.005 * x, ["np.float64(0.005)*x", "5.E-3*x", "5e–3 x", "dble(5)*x/1000"]),
    (morse, ["D(1-exp(-a(x-x0)))^2", "D[1 - exp(-a(x - x_0))]^2", "D{1 - e^(-a(x - x₀))}²"]),
    (morse, ["D*(1.D0-DEXP(-a*(x-x0)))**2", "D*(1.d0-dexp(-a*(x-x0)))**2", "D*(1 - np.exp(-a*(x - x0)))**2"]),
    (
        morse,
        [r"$V(x) = D\left[1 - e^{-a(x-x_0)}\right]^2$.", r"D\bigl(1-\mathrm{e}^{-a (x-x_{0})}\bigr)^{2},"],
    ),
    (morse, ["𝐷(1 − 𝑒^(−𝑎(𝑥 − 𝑥₀)))²", r"D\left\{1-\exp[-a(x-x_0)]\right\}^2", r"D(1-{\rm e}^{a(x_0-x)})^2"]),
    (morse, ["u = a(x - x0); D(1 - exp(-u))^2", "f(u) = 1 - exp(-u); D f(a(x - x0))^2"]),
    (morse, ["u = a v\nv = x - x0\nV = D (1 - exp(-u))^2", "f(x, s) := 1 - exp(-s x); D f(x - x0, a)^2"]),
    (tully, ["A(1-exp(-B x)) if x > 0 else -A(1-exp(B x))", "sgn(x) A[1 - exp(-B|x|)]"]),
    (tully, ["np.where(x >= 0, A*(1 - np.exp(-B*x)), -A*(1 - np.exp(B*x)))"]),
    (tully, [r"\begin{cases} A[1-e^{-Bx}], & x>0, \\ -A[1-e^{Bx}], & x<0. \end{cases}"]),
    (
        tully,
        [r"\begin{cases} A(1-e^{-Bx}) & \text{if } x \geq 0 \\[2pt] Ae^{Bx}-A &\text{otherwise}\end{cases}"],
    ),
    (tully, [r"\left\{\begin{array}{ll} A-Ae^{-Bx} & x>0 \\ Ae^{Bx}-A & x\le 0 \\ \end{array}\right."]),
    (tully, [r"\operatorname{sgn}(x)\,A\left(1-e^{-B\left|x\right|}\right)"]),
    (lambda x, y: C * exp(-D * x * x), ["Ce^{-Dx^2}", r"C\exp\left(-Dx^{2}\right)", "C math.e**(-D x²)"]),
    (
        lambda x, y: k * x * x / 2 + exp(-x),
        [r"\frac{1}{2} k x^{2} + e^{-x}", r"\tfrac12kx^2+e^{-x}", "½k x² + e^-x"],
    ),
    (
        lambda x, y: m * omega**2 * x * x / 2,
        [r"\frac{m\omega^2x^2}{2}", "½ m ω² x²", r"\frac12 m~\omega^2\cdot x^2"],
    ),
    (
        lambda x, y: x**4 - sin(x) ** 2,
        ["x⁴ – sin²(x)", r"x^4-\sin^2 x", "pow(x, 4) − sin²x", "x**4 - SIN(x)**2"],
    ),
    (
        lambda x, y: epsilon * cos(phi * x) / mu,
        ["ϵ cos(ϕ x)/µ", "ε·cos(φ·x)÷μ", r"\varepsilon\cos(\varphi x)/\mu"],
    ),
    (lambda x, y: hbar * D_e * (x - r_eq), [r"\hbar D_e(x-r_\mathrm{eq})", r"ℏ Dₑ (x-r_{\rm eq})"]),
    (
        lambda x, y: 1 / cosh(x) ** 2,
        ["sech(x)^2", "sech²x", r"\cosh^{-2}(x)", r"\mathrm{sech}^2\,x", "1/Cosh(x)^2"],
    ),
    (lambda x, y: erf(x * y), ["erf(x y)", "scipy.special.erf(x*y)", "1 - math.erfc(x*y)", "DERF(x*y)"]),
    (lambda x, y: atan2(y, x), ["atan2(y, x)", "np.arctan2(y,x)", "DATAN2(y,x)"]),
    (lambda x, y: a * asinh(x), ["a*asinh(x)", "a arcsinh(x)", "a*np.asinh(x)"]),
    (
        lambda x, y: sqrt(x * x + y * y),
        ["hypot(x, y)", "√(x² + y²)", r"\sqrt{x^2+y^2}", "r = sqrt(x^2+y^2); r"],
    ),
    (lambda x, y: sqrt(2) * x + (y * y) ** (1 / 3), [r"\sqrt2 x + \sqrt[3]{y^2}", "x √2 + (y²)^⅓"]),
    (lambda x, y: cos(2 * pi * x) * sin(k * y), [r"\cos 2\pi x \sin ky", "cos(2π x) sin(k y)"]),
    (lambda x, y: log(x * x, 2), [r"\log_2 x^2", "log₂(x²)", r"\log_{10}(x^2)/\log_{10}2", "np.log2(x**2)"]),
    (lambda x, y: abs(1 - B * abs(x) + y), [r"\left|1-B\left|x\right|+y\right|", r"\lvert 1-B|x|+y\rvert"]),
    (
        lambda x, y: max(x, y, 0.5),
        ["max(x, y, 0.5)", r"\max\{x, y, 0.5\}", "np.maximum(x, np.maximum(y, .5))"],
    ),
    (lambda x, y: x * (x > 0), ["x heaviside(x)", "x*np.heaviside(x, 0.5)", "x*(x > 0)", "x step(x)"]),
    (lambda x, y: x * (-1 < x < 1), ["x if -1 < x < 1 else 0", "where((x > -1) & (x < 1), x, 0)"]),
    (lambda x, y: x * (x < -1 or y < 0 or x > 1), ["where((x < -1) | (y < 0) | (x > 1), x, 0)"]),
    (lambda x, y: y, ["where(x, y, 0)", "y if x else 0"]),
    (
        lambda x, y: sqrt(x) if x > 0 else log(-x),
        ["where(x > 0, sqrt(x), log(-x))", "log(-x) if x ≤ 0 else √x"],
    ),
    (
        lambda x, y: c1 * x + c2 * x**2 + c3 * x**3 + y,
        [r"\sum_{j=1}^{3} c_j x^j + y", "y + Σ_{i=1}^3 cᵢ x^i"],
    ),
    (lambda x, y: c1 * x + c2 * x**2 + c3 * x**3, [r"N = 3; \sum\limits_{n=0}^{N-1} c_{n+1} x^{n+1}"]),
    (lambda x, y: (c1 * c2 + c1 * c3 + c2 * c3) * x, [r"\sum_{i=1}^{3}\sum_{j=i+1}^{3} c_ic_j x"]),
    (lambda x, y: cos(x) + cos(3 * x), [r"\sum_{j=1}^2 \cos((2j-1)x)"]),
    (
        lambda x, y: c1**2 * x + c2**2 * x,
        [r"V_{12} &= V_{21} = c^2_1x + c^{2}_{2}x \\", r"\sum^{2}_{j=1} c^2_j x"],
    ),
    (lambda x, y: -3e7 * tanh(x), ["-3e7 tanh x", "−3·10⁷ tanh(x)"]),
]


@pytest.mark.parametrize(("entry", "meant"), [(entry, meant) for meant, entries in READ for entry in entries])
def test_values_and_gradients(entry, meant):
    assert_means(entry, meant)


AMBIGUOUS = {
    "5.0D-3*exp(-D*x**2)": (lambda x, y: 0.005 * exp(-D * x * x), lambda x, y: 5 * D - 3 * exp(-D * x * x)),
    "e^-2x": (lambda x, y: exp(-2 * x), lambda x, y: x / e**2),
    "e^-2*x": (lambda x, y: exp(-2 * x), lambda x, y: x / e**2),
    "e^2x + y": (lambda x, y: exp(2 * x) + y, lambda x, y: x * e**2 + y),
    "y/e^-a x": (lambda x, y: y / exp(-a * x), lambda x, y: y / exp(-a) * x),
    r"\pi e^-ax": (lambda x, y: pi * exp(-a * x), lambda x, y: pi * exp(-a) * x),
    "e^−x^2/2": (lambda x, y: exp(-x * x / 2), lambda x, y: exp(-x * x) / 2),
    "e^-B|x|": (lambda x, y: exp(-B * abs(x)), lambda x, y: exp(-B) * abs(x)),
    "10^2x": (lambda x, y: 100**x, lambda x, y: 100 * x),
    "|x|^1/2": (lambda x, y: sqrt(abs(x)), lambda x, y: abs(x) / 2),
    "1/2x": (lambda x, y: x / 2, lambda x, y: 0.5 / x),
    "y - x^2/2m": (lambda x, y: y - x * x / 2 * m, lambda x, y: y - x * x / (2 * m)),
    "u = x + 1/2y; u^2": (lambda x, y: (x + y / 2) ** 2, lambda x, y: (x + 0.5 / y) ** 2),
    "u = y; V = 1/u x": (lambda x, y: x / y, lambda x, y: 1 / (x * y)),
    "sin x/2": (lambda x, y: sin(x / 2), lambda x, y: sin(x) / 2),
    "sin 2*x": (lambda x, y: sin(2 * x), lambda x, y: sin(2) * x),
    r"\cos\omega x": (lambda x, y: cos(omega * x), lambda x, y: cos(omega) * x),
    r"\tanh a(x-1)": (lambda x, y: tanh(a * (x - 1)), lambda x, y: tanh(a) * (x - 1)),
    "x √k/m": (lambda x, y: x * sqrt(k / m), lambda x, y: x * sqrt(k) / m),
    "sin^{-1}(x/2)": (lambda x, y: asin(x / 2), lambda x, y: 1 / sin(x / 2)),
    "Acos(x/2)": (lambda x, y: A * cos(x / 2), lambda x, y: acos(x / 2)),
    "Dexp(-x)": (lambda x, y: D * exp(-x), lambda x, y: exp(-x)),
    "4 ln 2 x²": (lambda x, y: 4 * log(2 * x * x), lambda x, y: 4 * log(2) * x * x),
    r"\sin{x}^2": (lambda x, y: sin(x * x), lambda x, y: sin(x) ** 2),
    "y c^{(2)}": (lambda x, y: c2 * y, None),
    "E^(-x)": (lambda x, y: exp(-x), None),
    "sine(x)": (lambda x, y: sin(x), None),
    "Bexp(-x)": (lambda x, y: B * exp(-x), None),
    "Ae^(-x)": (lambda x, y: A * exp(-x), None),
    "e(-x)": (lambda x, y: exp(-x), lambda x, y: -e * x),
    "c[2] x": (lambda x, y: c2 * x, None),
    r"x\theta(x-1)": (lambda x, y: x * (x > 1), None),
}


@pytest.mark.parametrize("entry", AMBIGUOUS)
def test_each_reading_of_an_ambiguous_formula_means_what_it_says(entry):
    with pytest.raises(InputError) as caught:
        model_of(entry)
    for (label, mended), meant in zip(caught.value.repairs.items(), AMBIGUOUS[entry], strict=True):
        if meant:
            assert_means(mended, meant)
        if "ambiguous" in str(caught.value):
            assert label.removeprefix("Use ") in str(caught.value)


def test_the_repair_of_a_definition_is_all_the_definitions():
    with pytest.raises(InputError, match="the definition of 'v', position 4") as caught:
        model_of("u + v", definitions=("u = x", "v = 1/2y"))
    assert list(caught.value.repairs.values()) == ["u = x; v = (1/2) y", "u = x; v = 1/(2 y)"]


@pytest.mark.parametrize(
    ("entry", "parameters", "mended"),
    [
        ("kx^2", {"k": 1}, "k x^2"),
        ("kx^2", {}, "k x^2"),
        ("1 + 1/kx^2", {"k": 1}, "1 + 1/(k x^2)"),
        ("mωx", {"m": 1, "ω": 1}, "m ω x"),
        ("xy", {}, "x y"),
        ("sinx", {}, "sin(x)"),
        ("cos2y", {}, "cos(2 y)"),
        ("X^2/2 + X", {}, "x^2/2 + x"),
        ("x2/2", {}, "x^2/2"),
        ("PI*x", {}, "pi*x"),
        ("u = kx; u^2", {"k": 1}, "u = k x; u^2"),
    ],
)
def test_a_slip_comes_with_its_repair(entry, parameters, mended):
    with pytest.raises(InputError, match="did you mean") as caught:
        Scenario(potential=potential(entry), parameters=parameters)
    assert list(caught.value.repairs.values()) == [mended]


def test_a_name_with_a_value_is_no_slip():
    parameters = {"kx": 3e7, "step": 2, "sec": 1, "E": 5}
    scenario = Scenario(potential=potential("kx + step (x + sec) + 2E-1 E"), parameters=parameters, x0=[1, 0])
    assert scenario.start.levels[0] == 3e7 + 5


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("f(x)", "'f' is not a function"),
        ("tanhh(x - 1)", "did you mean 'tanh'"),
        ("np.expp(x)", "not a known function"),
        ("V = x^2; V(x)", "'V' is not a function"),
        ("log(x, 10)", "one argument"),
        ("exp^{-x} y", "takes no exponent"),
        ("|x - a|y| + 1|", "opens or closes"),
        (r"\phi x + \varphi", "one symbol or two"),
        ("where(~(x < 0), 1, 2)", "cannot be part"),
        ("where(x == 0, 1, 2)", "found '='"),
        ("x^2 = 3", "found '='"),
        ("x & y", "a comparison on each side"),
        ("u = 2\nu x", "add a semicolon"),
        ("f(u) = u; f + 1", "the arguments of f"),
        ("u = v; v = u; u", "refers to itself"),
        ("f(u) = f(u + 1); f(x)", "refers to itself"),
        ("x = 2; x", "is a coordinate"),
        (r"\sum_j c_j", "needs its limits"),
        (r"\sum_{j=1}^{k} x", "such as N = 100"),
        ("c_{j+1}", "needs a sum"),
        (r"\int x", "'int' is not known"),
        (r"\begin{cases} x & x > 0 \end{cases}", "not finite"),
    ],
)
def test_what_cannot_be_read_is_refused(entry, message):
    parameters = {"phi": 1} if "phi" in entry else {}
    with pytest.raises(InputError, match=message):
        Scenario(potential=potential(entry), parameters=parameters)


@pytest.mark.parametrize("of", ["", "(x)"])
def test_an_entry_may_use_the_label_of_another(of):
    matrix = [[f"V_{{11}}{of} = x^3", f"V_{{12}}{of} = 1/4"], [f"V12{of}", f"V_{{22}}{of} = -V_{{11}}{of}"]]
    model = Scenario(potential={"matrix": matrix}).definition
    assert model.values(np.array([2.0]), {}).tolist() == [[8, 0.25], [0.25, -8]]


def test_cases_cover_their_borders_and_no_more():
    model, _ = model_of(r"\begin{cases} 1 & x < -1 \\ 2 & -1 < x < 1 \\ 3 & 1 < x < 2 \end{cases}")
    values = model.values((np.array([-2, -1, 0, 1, 1.5, 3]), np.zeros(1)), {}).ravel()
    assert values == pytest.approx([1, 1, 2, 2, 3, nan], nan_ok=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    "entry", ["erf(x y)", "atan2(y, x)", "where(x > 0, sqrt(x), log(-x)) y", READ[10][1][0], "sech(x - y)"]
)
@pytest.mark.parametrize("states", [1, 2])
def test_the_kernels_agree_with_numpy(entry, states):
    model, parameters = model_of(entry)
    matrix = [[entry]] if states == 1 else [[entry, 0], [0, 9]]
    fields = {"potential": {"coordinates": "x y", "matrix": matrix}, "parameters": parameters}
    for point in POINTS[:2] * [1, -1]:
        result = simulate(Scenario(**fields, x0=point, p0=[0, 0], method="born-oppenheimer", t_end=1e-6))
        value, _, *slopes = model.formulas.matrix_tape.evaluate(point, model.in_order(parameters))[4:]
        assert result.series("lambda0")[0] == pytest.approx(value, abs=1e-12)
        assert -result.p[-1] / 1e-6 == pytest.approx(slopes[::2], abs=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(
    "entry",
    [
        pytest.param(r"\sum_{i=1}^{9999}\sum_{j=1}^{9999} x", id="sums"),
        pytest.param(r"\sum_{i=1}^{2000} \cos(i x)", id="series"),
        pytest.param(r"\sum_{i=1}^{9999} xxxxxxxxxxxxxxxxxxxxxxq", id="splits"),
        pytest.param(r"\frac" * 9000, id="fractions"),
        pytest.param("sin^" * 9000, id="powers"),
        pytest.param("x if x else " * 4000, id="conditions"),
        pytest.param("a=" * 24000 + "}", id="equals"),
        pytest.param("x_{" * 16000, id="subscripts"),
        pytest.param("x" + " " * 49000 + "!", id="spaces"),
        pytest.param("".join(f"u{n} = sin(u{n + 1});" for n in range(900)) + "u900 = x; u0", id="chain"),
        pytest.param(
            "".join(f"f{n}(u) = f{n + 1}(u + 1) f{n + 1}(u/3);" for n in range(40)) + "f40(u) = u; f0(x)",
            id="doubling",
        ),
    ],
)
def test_what_would_explode_is_refused(entry):
    with pytest.raises(InputError):
        Scenario(potential=potential(entry))


PIECES = [
    *r"x y a k ω e i pi 2 0.5 1d-3 2j + - * / ^ ** ( ) [ ] { } | , ; = < >= & _ ² ⁻¹ ½ √ x₀ c_j Ax".split(),  # noqa: SIM905
    *r"\frac \sqrt \sin \left| \right| \sum_{j=1}^{2} \begin{cases} \end{cases} \\ \omega \varphi".split(),  # noqa: SIM905
    *(
        "sin",
        "exp(",
        "np.where(",
        "atan2(",
        "erf",
        "max(",
        " if ",
        " else ",
        " or ",
        " ",
        "\n",
        "u = ",
        "f(u)",
    ),
]


@settings(max_examples=500)
@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_any_mixture_is_refused_or_typeset(entry):
    try:
        assert_is_latex(custom_model(potential(entry), VALUES).latex)
    except InputError as error:
        assert entry not in error.repairs.values()  # noqa: PT017


MODES = np.arange(1, 101)
OMEGA = -2.5 * np.log(1 - MODES / 101)
COUPLING, MASSES = OMEGA * np.sqrt(0.09 * 2.5 / 101), 1.0 + MODES % 3


def bath(form):
    fields = {"masses": MASSES.tolist(), "x0": np.cos(MODES).tolist(), "p0": np.sin(MODES).tolist()}
    if form == "numbers":
        well = " + ".join(f"0.5*{w}**2*x{j}**2" for j, w in zip(MODES, OMEGA, strict=True))
        shift = " + ".join(f"{c}*x{j}" for j, c in zip(MODES, COUPLING, strict=True))
    else:
        well, shift = r"\frac12 \sum_{j=1}^{N} \omega_j^2 x_j^2", r"\sum_{j=1}^{N} c_j x_j"
        fields["parameters"] = {f"omega_{j}": w for j, w in zip(MODES, OMEGA, strict=True)}
        fields["parameters"] |= {f"c_{j}": c for j, c in zip(MODES, COUPLING, strict=True)}
    fields["potential"] = {
        "coordinates": [f"x{j}" for j in MODES],
        "definitions": ["N = 100", f"U = {well}", f"S = {shift}"],
        "matrix": [["U + S + 1", "1"], ["1", "U - S - 1"]],
    }
    return fields | {"basis": "diabatic", "state": 0, "t_end": 3}


def as_toml(fields):
    lines = [f"{name} = {json.dumps(value)}" for name, value in fields.items() if not isinstance(value, dict)]
    for table in ("potential", "parameters"):
        lines += [f"[{table}]", *(f"{name} = {json.dumps(value)}" for name, value in fields[table].items())]
    return "\n".join(lines)


@pytest.mark.slow
@pytest.mark.parametrize(("form", "written"), [("numbers", json.dumps), ("names", as_toml)])
def test_a_spin_boson_bath_of_100_modes(form, written, tmp_path):
    def rates(t, state):
        x, p, psi = state[:100].real, state[100:200].real, state[200:]
        bias, spin = COUPLING @ x + 1, abs(psi[0]) ** 2 - abs(psi[1]) ** 2
        turning = -1j * np.array([[bias, 1], [1, -bias]]) @ psi
        return np.concatenate([p / MASSES, -(OMEGA**2) * x - COUPLING * spin, turning])

    start = np.concatenate([np.cos(MODES), np.sin(MODES), [1 + 0j, 0]])
    exact = solve_ivp(rates, (0, 3), start, "DOP853", rtol=1e-10, atol=1e-10).y[:, -1]
    (path := tmp_path / "bath").write_text(written(bath(form)))
    result = simulate(load_scenario(path))
    assert result.populations("diabatic")[-1] == pytest.approx(np.abs(exact[200:]) ** 2, abs=2e-3)
    assert result.x[-1] == pytest.approx(exact[:100].real, abs=1e-2)


@pytest.mark.slow
def test_the_region_of_many_modes_is_found_through_those_that_are_coupled():
    matrix = r"\sum_{j=1}^{120} x_j^2/2 + 0.8 x_1 x_{117}"
    potential = {"coordinates": [f"x{j}" for j in range(1, 121)], "matrix": matrix}
    box = Scenario(potential=potential, x0=[0] * 120, energy=2, t_end=1).region.box
    reach = np.sqrt([4 / (1 - 0.8**2), 4])
    assert box[:, 1] == pytest.approx(1.16 * reach, rel=0.02)  # with its margin
