"""The splines within a table and beyond its ends, and how a kernel finds their pieces."""

import math

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from mdapp.dynamics.compiler import curves as in_kernel
from mdapp.formulas.splines import Splines


def spline_of(x, values):
    return Splines(x, {"V": values})


def uneven(count, seed=0):
    gaps = np.random.default_rng(seed).uniform(0.2, 1, count)
    return np.cumsum(gaps) * 6 / gaps.sum() - 3


def morse(x):
    return 0.17 * (1 - np.exp(-2 * (x - 0.74))) ** 2


def tully_3_coupling(x):
    return 0.1 * (1 + np.sign(x) * (1 - np.exp(-0.9 * np.abs(x))))


@pytest.mark.parametrize("count", [2, 3, 4, 50])
def test_values_and_slopes_are_scipys(count):
    x = uneven(count)
    splines = Splines(x, {"A": np.sin(x), "B": x**2 + np.sin(x) / 10})
    between = np.linspace(x[0], x[-1], 101)
    for name, values in splines.curves.items():
        expected = CubicSpline(x, values)
        assert np.array_equal(splines.values(name, x), values)
        assert splines.values(name, between) == pytest.approx(expected(between), abs=1e-12)
        assert splines.slopes(name, between) == pytest.approx(expected(between, 1), abs=1e-11)


def test_the_error_is_of_fourth_order_up_to_the_ends():
    between = np.linspace(0.4, 3, 5001)
    errors = []
    for count in (101, 201):
        x = np.linspace(0.4, 3, count)
        errors.append(np.abs(spline_of(x, morse(x)).values("V", between) - morse(between)).max())
    assert math.log2(errors[0] / errors[1]) == pytest.approx(4, abs=0.15)


@pytest.mark.parametrize("count", [2, 3, 5, 40])
@pytest.mark.parametrize("seed", range(3))
def test_value_slope_and_curvature_are_continuous_everywhere(count, seed):
    x = uneven(count, seed)
    noise = np.random.default_rng(seed).normal(size=count)
    starts, coefficients = Splines(x, {"A": noise, "B": np.tanh(x), "C": np.exp(x)}).pieces
    h = np.diff(starts)
    c0, c1, c2, c3 = np.moveaxis(coefficients[:, :-1], -1, 0)
    at_ends = [c0 + h * (c1 + h * (c2 + h * c3)), c1 + h * (2 * c2 + 3 * h * c3), c2 + 3 * h * c3]
    assert np.stack(at_ends, axis=-1) == pytest.approx(coefficients[:, 1:, :3], rel=1e-10, abs=1e-10)


@pytest.mark.parametrize("total", [-76.4, -2e4])
@pytest.mark.parametrize("count", [3, 60])
def test_a_total_energy_costs_only_its_own_rounding(total, count):
    x = np.linspace(-2, 2, count)
    totals = total + 1e-6 * x**2
    points = np.linspace(-3, 3, 50)
    expected = spline_of(x, totals - total)
    splines = spline_of(x, totals)
    assert splines.values("V", points) - total == pytest.approx(expected.values("V", points), abs=1e-11)
    assert splines.slopes("V", points) == pytest.approx(expected.slopes("V", points), abs=1e-18)


def test_a_constant_stays_constant():
    splines = spline_of(uneven(20), np.full(20, -76.4))
    points = np.array([-1e300, -4, 0.1, 50, 1e300])
    assert (splines.values("V", points) == -76.4).all()
    assert not splines.slopes("V", points).any()


@pytest.mark.parametrize(
    "x", [np.linspace(0.4, 3, 40), np.geomspace(0.4, 3, 60), np.linspace(0.4, 3, 10_000)]
)
def test_a_morse_curve_keeps_rising_at_its_wall_and_levels_off_at_its_limit(x):
    splines = spline_of(x, morse(x))
    far_slope = splines.slopes("V", -1e6)
    assert far_slope == pytest.approx(splines.slopes("V", 0.4), rel=0.05)
    assert (splines.slopes("V", 0.4 - np.geomspace(1e-6, 1e200, 2000)) < 0.9 * far_slope).all()
    assert np.isfinite(splines.values("V", -1e200))

    still_to_rise = 0.17 - morse(3)
    assert splines.values("V", 1e6) - morse(3) == pytest.approx(still_to_rise, rel=0.03)
    beyond = np.geomspace(3, 1e6, 500)
    assert splines.values("V", beyond) == pytest.approx(morse(beyond), abs=0.03 * still_to_rise)


@pytest.mark.parametrize("count", [3, 10, 200])
def test_a_harmonic_well_goes_on_along_its_tangents(count):
    x = np.linspace(-3, 3, count)
    assert spline_of(x, x**2 / 2).values("V", np.array([-103, 103])) == pytest.approx(4.5 + 300)


@pytest.mark.parametrize("count", [29, 30, 31, 200, 10_000])
@pytest.mark.parametrize("decimals", [4, 6, 8, 16])
def test_rounding_neither_tilts_a_flat_tail_nor_flattens_a_line(count, decimals):
    x = np.linspace(-10, 10, count)
    line = 0.0123456 * x
    splines = Splines(x, {"flat": tully_3_coupling(x).round(decimals), "line": line.round(decimals)})
    far = np.array([-1e9, -30, -10.1, 10.1, 30, 1e9])
    # The coupling still changes by 1.2e-5 beyond each end.
    tolerance = 5e-6 + 10.0**-decimals / 2
    assert splines.values("flat", far) == pytest.approx(tully_3_coupling(far), abs=tolerance)
    assert splines.values("line", far[1:-1]) == pytest.approx(0.0123456 * far[1:-1], rel=0.01)


@pytest.mark.parametrize("seed", range(10))
def test_scatter_in_a_flat_tail_stays_as_small_as_it_is(seed):
    x = np.linspace(0.4, 12, 100)
    scatter = 1e-6 * np.random.default_rng(seed).normal(size=len(x))
    beyond = np.geomspace(12, 1e9, 3000)
    assert spline_of(x, morse(x) + scatter).values("V", beyond) == pytest.approx(0.17, abs=2e-5)


@pytest.mark.parametrize("tail", [[3.5, 4, 5, 10], [3.5, 4, 5, 50], [4, 5, 6, 8, 10, 100]])
@pytest.mark.parametrize("side", [1, -1])
def test_a_last_point_far_out_makes_no_false_barrier(tail, side):
    def soft_morse(x):
        return 0.1 * (1 - np.exp(1.2 - side * x)) ** 2

    x = np.sort(side * np.append(np.linspace(0.4, 3, 20), tail))
    between = side * np.linspace(3, tail[-1], 2000)
    assert spline_of(x, soft_morse(x)).values("V", between) == pytest.approx(soft_morse(between), abs=1e-4)


def test_a_far_point_that_lies_a_little_lower_still_ends_the_rise():
    x = np.append(np.linspace(0.4, 2.5, 20), 50)
    values = np.append(morse(x[:-1]), morse(2.5) - 1e-5)
    assert spline_of(x, values).values("V", np.array([30, 1e6])) == pytest.approx(values[-1], abs=1e-4)


@pytest.mark.parametrize("last", [np.pi, np.pi + 0.1, np.pi + 0.3])
def test_a_table_that_ends_near_a_minimum_is_not_taken_for_a_tail(last):
    x = np.linspace(0, last, 13)
    between = np.linspace(0, last, 200)
    assert spline_of(x, np.cos(x)).values("V", between) == pytest.approx(np.cos(between), abs=3e-4)


def test_splines_are_equal_by_their_contents():
    x = uneven(5)
    assert len({spline_of(x, x**2), spline_of(x.copy(), x**2)}) == 1
    others = [spline_of(x, x**2), spline_of(x + 1, x**2), spline_of(x, x**3), Splines(x, {"W": x**2})]
    assert len(set(others)) == 4


@pytest.mark.parametrize(
    "x",
    [
        np.array([0.0, 1.0]),
        np.linspace(-10, 10, 201),
        np.geomspace(1e-9, 1e3, 300),
        np.cumsum(np.random.default_rng(0).random(300) ** 8 + 1e-12),
        1e6 + 1e-9 * np.arange(50),
    ],
)
def test_the_kernels_code_finds_the_same_piece_at_every_border(x):
    splines = spline_of(x, np.sin(np.arange(len(x))))
    packed = in_kernel.packed(splines)
    starts = splines.pieces.starts
    registers = np.zeros(1)
    for point in [*starts, *np.nextafter(starts, -np.inf), -1e200, 1e200, -np.inf, np.inf]:
        in_kernel.store_piece(registers, 0, packed, point)
        assert registers[0] == splines.piece_at(point)
    in_kernel.store_piece(registers, 0, packed, np.nan)
    assert registers[0] == 0
