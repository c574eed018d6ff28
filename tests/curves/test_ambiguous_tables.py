"""Tables whose points do not tell what the curves are get refused, and good ones do not."""

import numpy as np
import pytest

from mdapp.inputs.errors import InputError
from mdapp.models.curves.checks import check_table
from mdapp.models.curves.reading import read_table
from tests.curves import scans

X = np.linspace(-10, 10, 200)
POINTS = np.arange(len(X))
FORMS = [(scans.adiabatic, "d01"), (scans.diabatic, "V12")]


def check(columns):
    check_table(read_table("# A comment moves every line down.\n" + scans.text(columns)))


def line_of(point):
    return f"line {point + 3} "


@pytest.mark.parametrize(("form", "name"), FORMS)
@pytest.mark.parametrize("is_flipped", [POINTS >= 100, POINTS == 100, POINTS == 108, POINTS >= 90])
def test_a_jump_of_sign_is_refused_at_its_line(form, name, is_flipped):
    columns = form(scans.tully_1, X)
    columns[name] = np.where(is_flipped, -1, 1) * columns[name]
    with pytest.raises(InputError, match=f"{line_of(is_flipped.argmax())}.*sign of {name} jumps"):
        check(columns)


@pytest.mark.parametrize(("form", "name"), FORMS)
@pytest.mark.parametrize("matrix", [scans.tully_2, scans.three_states])
@pytest.mark.parametrize("seed", range(3))
def test_random_phases_are_refused(form, name, matrix, seed):
    columns = form(matrix, X)
    columns[name] = np.random.default_rng(seed).choice([-1, 1], len(X)) * columns[name]
    with pytest.raises(InputError, match=f"sign of {name} jumps"):
        check(columns)


@pytest.mark.parametrize(("form", "name"), FORMS)
@pytest.mark.parametrize("matrix", [scans.tully_1, scans.tully_2, scans.tully_3, scans.three_states])
def test_noise_and_rounding_are_accepted(form, name, matrix):
    rng = np.random.default_rng(0)
    for points in (101, 200, 1000):
        columns = form(matrix, np.linspace(-10, 10, points))
        check({key: np.round(values, 6) for key, values in columns.items()})
        check(columns | {name: columns[name] + 2e-3 * np.abs(columns[name]).max() * rng.normal(size=points)})


@pytest.mark.parametrize("points", [7, 11, 40, 41])
def test_a_coupling_may_pass_through_zero(points):
    x = np.linspace(-3, 3, points)
    for coupling in (x - 0.2, np.tanh(x), np.sin(x)):
        check({"x": x, "V11": x, "V22": -x, "V12": coupling})


def test_signs_in_a_tail_do_not_matter():
    columns = scans.adiabatic(scans.tully_1, X)
    check(columns | {"d01": np.where(np.abs(X) > 3, (-1) ** POINTS, 1) * columns["d01"]})


@pytest.mark.parametrize("width", [0.03, 1e-3, 1e-6])
@pytest.mark.parametrize("share", [0.1, 0.3, 0.5])
def test_a_crossing_between_two_points_is_refused(width, share):
    centre = X[120] + share * (X[121] - X[120])
    columns = scans.adiabatic(scans.linear_crossing(width, centre), X)
    with pytest.raises(InputError, match=f"{line_of(120)}.*do not resolve"):
        check(columns)


def test_a_peak_of_one_point_is_refused():
    spike = np.exp(-(((X - X[50]) / 0.05) ** 2))
    with pytest.raises(InputError, match=f"{line_of(50)}.*do not resolve the peak of d01"):
        check({"x": X, "E0": 0 * X, "E1": 0 * X + 1, "d01": 2 * spike})
    with pytest.raises(InputError, match=f"{line_of(50)}.*do not resolve the peak of V12"):
        check({"x": X, "V11": 0 * X, "V22": 0 * X + 1, "V12": spike})


def test_levels_must_be_in_order():
    with pytest.raises(InputError, match=f"{line_of(100)}.*E1 is below E0.*diabatic"):
        check({"x": X, "E0": X, "E1": -X, "d01": 0 * X})
    with pytest.raises(InputError, match="exchange their names"):
        check({"x": X, "E0": X + 1, "E1": X, "d01": 0 * X})


def test_levels_may_share_a_limit():
    noise = 1e-7 * np.random.default_rng(0).normal(size=len(X))
    check({"x": X, "E0": noise, "E1": 0.1 * np.exp(-2 * (X + 10)), "d01": 0.1 * np.exp(-((X + 8) ** 2))})
