import codecs
import json
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mdapp import Scenario, load_scenario, simulate
from mdapp.models import catalogue
from mdapp.scenario.fields import FIELDS
from mdapp.scenario.files import parse_fields, scenario_text
from tests.support import oracle

ANYTHING = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=12),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["a1", "matrix", "coordinates", "x"]), inner, max_size=2)
    ),
    max_leaves=6,
)


def test_defaults_are_the_papers():
    scenario = Scenario()
    assert (scenario.model, scenario.method, scenario.mass_rule, scenario.gamma, scenario.step) == (
        "conical-2d",
        "ehrenfest",
        "adaptive",
        4,
        0.032,
    )
    ground = np.linalg.eigvalsh(oracle.conical([-2, 0.5]))[0]
    assert scenario.p0 == pytest.approx((1, np.sqrt(2 * (2 - ground) - 1)))
    assert Scenario(mass=100).mass_rule == "uniform"
    assert scenario.replace(method="car-parrinello").gamma == 2


def test_a_low_energy_changes_the_start_and_says_so():
    result = simulate(Scenario(energy=-0.2, t_end=1))
    assert (result.p[0] ** 2).sum() / 2 + result.series("lambda0")[0] == pytest.approx(-0.2)
    assert "start is slower" in result.message


def test_p0_sets_the_energy_until_an_energy_is_given():
    scenario = Scenario(model="crossing-1d", p0=[3])
    assert scenario.energy == pytest.approx(4.5 + 3 - np.hypot(4, 0.1))
    assert scenario.replace(energy=2).energy == 2


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"epsilon": 0}, "epsilon: must be a number from"),
        ({"epsilon": float("nan")}, "epsilon: must be a finite"),
        ({"epsilon": True}, "epsilon: must be a number"),
        ({"mass": "1,600"}, "mass: '1,600' is ambiguous"),
        ({"epsilonn": 1}, "did you mean 'epsilon'"),
        ({"method": "hopping"}, "method: must be one of born-oppenheimer"),
        ({"parameters": {"alfa": 1}}, "did you mean 'alpha'"),
        ({"parameters": {"eta": -1}}, "parameters.eta: must be"),
        ({"energy": -5}, "energy: -5 is below the ground-state energy"),
        ({"x0": [1]}, "x0: must have one number for each of X1, X2"),
        ({"seed": 0.5}, "seed: must be a whole number"),
        ({"t_end": 1e9}, "t_end: .* would fit"),
        ({"mass_rule": "kinetic-energy"}, "mass_rule: kinetic-energy is for car-parrinello"),
        (
            {"method": "car-parrinello", "integrator": "exponential"},
            "integrator: must be one of verlet, reversible",
        ),
        ({"model": "retinal", "units": {"mass": "amu", "length": "angstrom"}}, "amu needs a length"),
        ({"model": "custom"}, "potential: the custom model needs one"),
        ({"model": "h2", "x0": [30]}, "x0: R = 30 bohr is outside"),
        ({"model": "h2", "psi0": [1, 0]}, "psi0: is for a matrix potential"),
        ({"a1": 2}, "a1: unknown field; it is a parameter of the model"),
        ({"parameters": {"t_end": 2}}, "it is a field, so give it outside parameters"),
        ({"potential": {"matrix": "\frac{x^2}{2}"}}, "a backslash was read as an escape"),
        ({"potential": {"matrix": "\tanh(x)"}}, "a backslash was read as an escape"),
    ],
)
def test_bad_values_name_the_field_and_the_cause(fields, message):
    with pytest.raises(ValueError, match=message):
        Scenario(**fields)


@given(st.sampled_from([*FIELDS, "parameters"]), ANYTHING)
def test_any_value_gives_a_scenario_or_a_value_error(name, value):
    try:
        scenario = Scenario(**{name: value})
    except ValueError as error:
        assert "\n" not in str(error)  # noqa: PT017
    else:
        assert Scenario(**scenario.to_dict()) == scenario


@pytest.mark.parametrize("model", catalogue())
def test_round_trips(model):
    scenario = Scenario(model=model, method="car-parrinello", t_end=0.1, state=0, basis="adiabatic")
    for copy in (
        pickle.loads(pickle.dumps(scenario)),
        Scenario(**parse_fields(scenario_text(scenario).encode())),
    ):
        assert copy == scenario
        assert np.array_equal(simulate(copy).records, simulate(scenario).records)
    with pytest.raises(AttributeError, match="cannot change"):
        scenario.epsilon = 1


FIELDS_IN_FILE = {"model": "crossing-1d", "parameters": {"delta": 0.25}, "t_end": 2.5, "x0": [-3.5]}
JSON = json.dumps(FIELDS_IN_FILE, indent=1)
TOML = 'model = "crossing-1d" # δ below\nt_end = 2.5\nx0 = [-3.5]\n[parameters]\ndelta = 0.25\n'
FILES = {
    "json": JSON.encode(),
    "toml": TOML.encode(),
    "bom": codecs.BOM_UTF8 + TOML.encode(),
    "utf-16": JSON.encode("utf-16"),
    "utf-16-be, no mark": TOML.encode("utf-16-be"),
    "crlf": TOML.replace("\n", "\r\n").encode(),
    "cr": TOML.replace("\n", "\r").encode(),
    "upper case": JSON.upper().encode(),
    "quoted, with decimal commas": json.dumps(
        {
            "version": "1",
            "Model": " Crossing-1D",
            "parameters": {"delta": "0,25"},
            "T end": "2,5",
            "x0": ["−3,5"],
        }
    ).encode(),
}


@pytest.mark.parametrize("kind", FILES)
def test_files_as_people_save_them(kind, tmp_path):
    (path := tmp_path / "scenario.txt").write_bytes(FILES[kind])
    assert load_scenario(path) == Scenario(**FIELDS_IN_FILE)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b'{"epsilon": 0,5}', "line 1.*decimal comma"),
        ("{“epsilon”: 0.5}".encode(), "straight quotes"),
        (b'{"epsilon": 1, "Epsilon": 2}', "'epsilon' twice"),
        (b'{"version": 2}', "newer"),
        (b"[1, 2]", "one scenario"),
        (b"t_edn = 3", "did you mean 't_end'"),
        ("[parameters]\nω = 1".encode(), "needs quotes"),
        (rb'potential.matrix = "\cos x"', "single quotes in TOML"),
        (b'model = "\xe9"\n', "not UTF-8 or UTF-16 text at line 1"),
        pytest.param(b'{"a":' * 50_000, "nested too deeply", id="deep"),
        pytest.param(b" " * 300_000, "larger than the limit", id="large"),
    ],
)
def test_bad_files_name_the_cause(content, message):
    with pytest.raises(ValueError, match=message):
        Scenario(**parse_fields(content))
