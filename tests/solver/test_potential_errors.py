"""An error about a typed potential says, as data, what kind of fault it is and where it lies."""

import numpy as np
import pytest

from mdapp import Scenario
from mdapp.inputs.errors import Code, InputError
from mdapp.models import catalogue
from mdapp.models.custom import custom_model


def refusal(**potential):
    with pytest.raises(InputError) as caught:
        Scenario(potential=potential)
    return caught.value


@pytest.mark.parametrize("cell", [(0, 0), (0, 2), (2, 1)])
@pytest.mark.parametrize(
    ("entry", "code"),
    [
        ("x +", Code.MALFORMED),
        ("x ? 2", Code.MALFORMED),
        (None, Code.MALFORMED),
        ("u = (; u", Code.MALFORMED),
        ("2 + 2; x", Code.MALFORMED),
        ("1/2x", Code.AMBIGUOUS),
        ("sin x/2", Code.AMBIGUOUS),
        ("sine(x)", Code.UNKNOWN),
        (r"\int x", Code.UNKNOWN),
        ("kx", Code.UNKNOWN),
        (r"\sum x", Code.MISSING),
        ("x = 2", Code.MISSING),
        ("u = u; u", Code.CONFLICT),
        ("u = 1; u = 2; u", Code.CONFLICT),
        ("x = 2; x", Code.CONFLICT),
        ("sqrt(i x)", Code.UNDEFINED),
        ("1e999", Code.TOO_LARGE),
        pytest.param("(" * 40 + "x" + ")" * 40, Code.TOO_LARGE, id="deep"),
    ],
)
def test_a_bad_entry_is_blamed_wherever_it_stands(entry, code, cell):
    row, column = cell
    matrix = [["x"] * 3 for _ in range(3)]
    matrix[row][column] = entry
    error = refusal(matrix=matrix)
    assert (error.field, error.code, error.part) == ("potential", code, ("matrix", row, column))


@pytest.mark.parametrize(
    ("key", "value", "code"),
    [
        ("definitions", "u = (", Code.MALFORMED),
        ("definitions", "entry (1, 1) periodic", Code.MALFORMED),
        ("definitions", 3, Code.MALFORMED),
        ("definitions", "u = 1/2x", Code.AMBIGUOUS),
        ("definitions", "u = kx", Code.UNKNOWN),
        ("definitions", "sin = 2", Code.CONFLICT),
        ("definitions", "x = 2", Code.CONFLICT),
        ("periodic", "definition", Code.UNKNOWN),
        ("periodic", "x = (", Code.MALFORMED),
        ("periodic", "x", Code.CONFLICT),
        ("coordinates", "sin", Code.MALFORMED),
        ("coordinates", "", Code.MISSING),
        ("coordinates", "x x", Code.CONFLICT),
    ],
)
def test_a_fault_outside_the_matrix_is_blamed_on_its_key(key, value, code):
    error = refusal(matrix="x^2", **{key: value})
    assert (error.field, error.code, error.part) == ("potential", code, (key,))


@pytest.mark.parametrize(("upper", "lower"), [("x", "-x"), ("i", "i")])
def test_of_two_entries_that_do_not_mirror_each_other_the_lower_is_blamed(upper, lower):
    error = refusal(matrix=[["x", "0", upper], ["0", "1", "0"], [lower, "0", "2"]])
    assert (error.code, error.part) == (Code.CONFLICT, ("matrix", 2, 0))


def test_a_matrix_of_the_wrong_shape_is_blamed_as_a_whole():
    error = refusal(matrix=[["x", "1"]])
    assert (error.code, error.part) == (Code.MALFORMED, ())


def test_a_model_tells_which_entry_is_undefined_at_a_point():
    model = custom_model({"coordinates": ("x",), "matrix": (("x", "sqrt(x)"), ("sqrt(x)", "1/(x - 1)"))})
    assert model.undefined_part(np.array([1.0]), {}) == ("matrix", 1, 1)
    assert model.undefined_part(np.array([0.0]), {}) == ("matrix", 0, 1)  # Only its gradient is infinite.
    assert model.undefined_part(np.array([2.0]), {}) == ()
    assert catalogue()["h2"].undefined_part(np.array([99.0]), {}) == ()
