"""The allowed region, the ergodic limit and the exact states in awkward wells, at any scale."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, linalg, special

from mdapp import Scenario, ergodic_limits, exact_states, simulate

# A length, an energy and an added constant.
SCALES = [(1, 1, 0), (1e-3, 1e3, -500), (1e3, 1e-3, 7)]
scaled = pytest.mark.parametrize("scale", SCALES, ids=str)
quick = settings(max_examples=10, derandomize=True, deadline=None)
decades = st.floats(-3, 3).map(lambda power: 10**power)


def well(formula, x0, energy, scale=SCALES[0], gap=1000, **fields):
    """The formula is in X, Y and Z, which are the coordinates in units of the length."""
    length, unit, constant = scale
    names = "xyz"[: len(x0)]
    for name in names:
        formula = formula.replace(name.upper(), f"({name}/{length!r})")
    entry = f"{unit!r}*({formula}) + {constant!r}"
    return Scenario(
        potential={"coordinates": list(names), "matrix": [[entry, 0], [0, f"{entry} + {gap * unit!r}"]]},
        x0=[length * x for x in x0],
        energy=unit * energy + constant,
        **fields,
    )


def solved(formula, x0, energy, mass, scale=SCALES[0], **fields):
    """Energies and the mean X of each state, in the formula's units."""
    length, unit, constant = scale
    states = exact_states(well(formula, x0, energy, scale, **fields), mass / (length**2 * unit))
    return (states.energies - constant) / unit, states.observables["x"] / length


def mean_x(formula, x0, energy, scale):
    return ergodic_limits(well(formula, x0, energy, scale, gap=1))["x"] / scale[0]


def dense_levels(potential, low, high, mass):
    """Energies and mean x by the sinc basis of Colbert and Miller."""
    x, step = np.linspace(low, high, 500, retstep=True)
    k = np.arange(1, len(x))
    kinetic = linalg.toeplitz([np.pi**2 / 3, *(2 * (-1.0) ** k / k**2)]) / (2 * mass * step**2)
    energies, vectors = np.linalg.eigh(kinetic + np.diag(potential(x)))
    return energies, x @ vectors**2


def nearest(levels, energy):
    return np.sort(levels[np.argsort(abs(levels - energy))[:8]])


EXACT_SCALES = pytest.mark.parametrize("scale", [(1, 1, 0), (1e-3, 1e3, -500), (100, 1e-3, 7)], ids=str)


@pytest.mark.parametrize("energy", [0, 1e-6, 0.05])
def test_the_grid_follows_the_states_and_not_the_energy(energy):
    states = exact_states(well("X^2/2", [0], energy), 100)
    assert states.energies == pytest.approx((np.arange(8) + 0.5) / 10, abs=1e-6)
    assert states.observables["x^2"].mean() == pytest.approx(0.4, abs=1e-6)


@pytest.mark.slow
@quick
@given(length=decades, unit=decades, constant=st.floats(-10, 10), quanta=st.floats(0, 30))
def test_oscillator_levels_at_any_scale(length, unit, constant, quanta):
    mass = max(1, 2 * length**2 * unit)
    energy = np.round(quanta) + 0.2
    levels, _ = solved("X^2/2", [0], energy / mass**0.5, mass, (length, unit, constant))
    assert levels * mass**0.5 == pytest.approx(nearest(np.arange(50) + 0.5, energy), abs=1e-4)


@pytest.mark.slow
@EXACT_SCALES
@pytest.mark.parametrize(("mass", "energy"), [(200, 0.1), (200, 0.97), (12, 0.3), (2000, 0.9)])
def test_morse_levels_and_no_continuum(mass, energy, scale):
    quanta = np.arange(0.5, (2 * mass) ** 0.5) / (2 * mass) ** 0.5
    levels, _ = solved("(1 - exp(-X))^2", [0], energy, mass, scale)
    assert levels == pytest.approx(nearest(1 - (1 - quanta) ** 2, energy), abs=1e-5)


@pytest.mark.slow
def test_quartic_and_cusped_wells():
    assert solved("X^4", [0], 0.01, 10)[0] == pytest.approx(
        dense_levels(lambda x: x**4, -4, 4, 10)[0][:8], rel=1e-5
    )
    airy = -np.sort(np.concatenate(special.ai_zeros(4)[:2]))[::-1] / 200 ** (1 / 3)
    assert solved("abs(X)", [0], 0.1, 100)[0] == pytest.approx(airy, rel=1e-4)


def test_low_states_in_2d():
    levels = np.add.outer(np.arange(9) + 0.5, (np.arange(9) + 0.5) * 2**0.5).ravel() / 10
    assert solved("X^2/2 + Y^2", [0, 0], 0.02, 100)[0] == pytest.approx(np.sort(levels)[:8], rel=5e-4)


@pytest.mark.slow
@pytest.mark.parametrize("mass", [200, 300, 800, 1000, 3000])
def test_another_well_adds_no_states(mass):
    """At masses 200 and 800 the two wells have equal levels. The reference fills the other one in."""
    alone = dense_levels(lambda x: np.where(x > 0, (x**2 - 1) ** 2 + 0.2 * x, 1), -1, 2.2, mass)[0]
    levels, centres = solved("(X^2 - 1)^2 + 0.2*X", [1], 0.5, mass)
    expected = nearest(alone, 0.5)
    assert levels[levels < 0.75] == pytest.approx(expected[expected < 0.75], abs=1e-4)
    assert centres.min() > 0.5


@pytest.mark.slow
@EXACT_SCALES
@pytest.mark.parametrize("mass", [30, 300, 2000])
def test_a_symmetric_double_well_gives_one_state_of_each_pair(mass, scale):
    pairs = dense_levels(lambda x: (x**2 - 1) ** 2, -2.4, 2.4, mass)[0].reshape(-1, 2)
    levels, centres = solved("(X^2 - 1)^2", [-1], 0.4, mass, scale)
    assert levels == pytest.approx(nearest(pairs[pairs.mean(axis=1) < 1].mean(axis=1), 0.4), abs=1e-4)
    assert centres.max() < -0.5


@pytest.mark.slow
def test_a_double_well_in_2d():
    pairs = dense_levels(lambda x: (x**2 - 1) ** 2, -2.4, 2.4, 100)[0].reshape(-1, 2).mean(axis=1)
    levels, centres = solved("(X^2 - 1)^2 + Y^2", [1, 0], 0.4, 100)
    expected = np.add.outer(pairs, (np.arange(9) + 0.5) * 0.02**0.5).ravel()
    assert levels == pytest.approx(nearest(expected, 0.4), abs=2e-3)
    assert centres.min() > 0.5


@pytest.mark.parametrize(("gap", "copies"), [(0, 2), (0.2, 1)])
def test_degenerate_surfaces_and_levels(gap, copies):
    states = exact_states(well("X^2/2", [0], 0.05, gap=gap), 100)
    assert states.lower_share == pytest.approx(1)
    assert states.energies == pytest.approx((np.arange(8) // copies + 0.5) / 10, abs=1e-6)


@pytest.mark.slow
def test_a_lattice_gives_the_levels_of_one_well():
    levels, centres = solved("1 - cos(X)", [0], 1.5, 5)
    bands = 1 + (special.mathieu_a(np.arange(8), 20) + special.mathieu_b(np.arange(1, 9), 20)) / 80
    assert len(levels) >= 3
    assert levels == pytest.approx(bands[: len(levels)], abs=1e-3)
    assert np.abs(centres).max() < 0.1


def test_a_well_too_shallow_for_a_state_is_refused():
    with pytest.raises(ValueError, match="no bound state"):
        solved("X^2 - X^3", [0], 0.05, 2)


def test_the_cusp_of_a_true_crossing_is_a_barrier():
    scenario = Scenario(model="crossing-1d", parameters={"delta": 0}, x0=[-2], energy=-1.005)
    inner, outer = 0.005, 2.5 + (2.25 - 0.005) ** 0.5

    def integral(power):
        def weight(x):
            return x**power / np.sqrt(x - max(x - 2, 0) ** 2 - inner)

        return integrate.quad(weight, inner, 2)[0] + integrate.quad(weight, 2, outer)[0]

    assert ergodic_limits(scenario)["X"] == pytest.approx(-integral(1) / integral(0), abs=1e-6)
    grid = scenario.region.grid(600)
    assert grid.axes[0][grid.inside].max() < 0 < scenario.region.box[0, 1] < 0.5


@scaled
@pytest.mark.parametrize("energy", [-1e-3, -1e-7, 1e-7, 1e-3])
def test_near_a_separatrix(energy, scale):
    """The Duffing oscillator moves as a Jacobi function: dn below the barrier, and cn above it."""
    top = (1 + (1 + 4 * energy) ** 0.5) / 2
    m = (2 * top - 1) / top if energy < 0 else top / (2 * top - 1)
    ratio = special.ellipe(m) / special.ellipk(m)
    limits = ergodic_limits(well("X^4 - X^2", [0.7], energy, scale, gap=1))
    square = top * (ratio if energy < 0 else (ratio - 1 + m) / m)
    assert limits["x^2"] / scale[0] ** 2 == pytest.approx(square, rel=1e-4)
    mean = top**0.5 * np.pi / 2 / special.ellipk(m) if energy < 0 else 0
    assert limits["x"] / scale[0] == pytest.approx(mean, abs=1e-4)


def test_on_a_separatrix_the_limit_is_the_top_of_the_barrier():
    assert ergodic_limits(well("X^4 - X^2", [0.7], 0, gap=1))["x^2"] == pytest.approx(0, abs=1e-6)


@quick
@given(length=decades, unit=decades, constant=st.floats(-10, 10), at=st.floats(-0.5, 0.5))
def test_a_thin_wall_anywhere_at_any_scale(length, unit, constant, at):
    formula = f"X^2/2 + 3*exp(-((X - {at!r})/1e-4)^2)"
    expected = -((1 - at**2) ** 0.5) / (np.pi / 2 + np.arcsin(at))
    assert mean_x(formula, [-0.8], 0.5, (length, unit, constant)) == pytest.approx(expected, abs=1e-3)


@pytest.mark.slow
@scaled
@pytest.mark.parametrize("x0", [[0.1], [0.1, 0.1]])
def test_a_well_with_open_ground_beyond_its_barrier(x0, scale):
    formula = "X^2 - X^4/4" + " + Y^2" * (len(x0) - 1)
    assert mean_x(formula, x0, 0.999, scale) == pytest.approx(0, abs=2e-3)
    assert ergodic_limits(well(formula, x0, 1.001, scale)) is None


@pytest.mark.slow
@scaled
@pytest.mark.parametrize("turn", [0, 0.5])
@pytest.mark.parametrize("excess", [-1e-5, 1e-5])
@pytest.mark.parametrize("shape", ["(abs(U) - 1)^2", "(U^2 - 1)^2"])
def test_thin_barriers_and_necks_in_2d(shape, excess, turn, scale):
    c, s = float(np.cos(turn)), float(np.sin(turn))
    formula = shape.replace("U", f"({c}*X + {s}*Y)") + f" + 3*({c}*Y - {s}*X)^2"
    centre = 1 if "abs" in shape else centroid()
    expected = c * centre if excess < 0 else 0
    assert mean_x(formula, [c, s], 1 + excess, scale) == pytest.approx(expected, abs=2e-3)


def centroid():
    u = np.linspace(0, 2**0.5, 100_001)
    width = u * np.sqrt(np.maximum(2 - u**2, 0))
    return (u * width).sum() / width.sum()


@pytest.mark.slow
@pytest.mark.parametrize(("width", "scale"), [(2e-3, SCALES[0]), (3e-4, SCALES[1])], ids=str)
def test_a_thin_wall_across_a_disc(width, scale):
    formula, edge = f"X^2 + Y^2 + 9*exp(-((X - 0.2)/{width})^2)", 0.2 - 1.5 * width
    height = (1 - edge**2) ** 0.5
    expected = -2 / 3 * height**3 / (np.pi / 2 + np.arcsin(edge) + edge * height)
    assert mean_x(formula, [-0.5, 0], 1, scale) == pytest.approx(expected, abs=1e-3)
    assert well(formula, [-0.5, 0], 1, scale, gap=1).region.points[:, 0].max() < 0.2 * scale[0]


@scaled
def test_thin_valleys_in_2d(scale):
    tilted = well("(X + Y)^2/4 + 1e5*(X - Y)^2", [0.3, 0.3], 1, scale, gap=1)
    assert ergodic_limits(tilted)["x^2"] / scale[0] ** 2 == pytest.approx(0.25, rel=3e-3)
    ring = well("1e4*(sqrt(X^2 + Y^2) - 1)^2", [1, 0], 0.25, scale, gap=1)
    assert ergodic_limits(ring)["x^2"] / scale[0] ** 2 == pytest.approx(0.5, rel=1e-2)


@pytest.mark.slow
@quick
@given(length=decades, unit=decades, centre=st.floats(-50, 50), coupling=st.floats(-0.9, 0.9))
def test_the_box_and_sample_of_an_ellipsoid(length, unit, centre, coupling):
    formula = f"(X - {centre!r})^2/2 + Y^2/50 + Z^2/2 + {coupling!r}*(X - {centre!r})*Z"
    scenario = well(formula, [centre + 1, 0, 0], 2, (length, unit, 3))
    region, radii = scenario.region, np.array([2 / (1 - coupling**2) ** 0.5, 10])
    reach = (region.box / length - [[centre], [0]]) / radii[:, None] * [-1, 1]
    assert ((reach > 1) & (reach < 1.3)).all()
    assert region.speeds.max() == pytest.approx(2 * unit**0.5, rel=1e-3)
    assert (region.points[0] == scenario.x0).all()
    lower = scenario.definition.levels(region.points, scenario.parameters)[0]
    assert region.speeds**2 / 2 == pytest.approx(scenario.energy - lower, abs=1e-9 * unit)


def test_the_sample_keeps_to_the_well_of_the_start():
    region = well("(X^2 - 1)^2 + Y^2 + Z^2", [1, 0, 0], 0.9).region
    assert region.points[:, 0].min() > 0
    assert region.box[0] == pytest.approx([0.13, 1.49], abs=0.05)


def test_the_box_reaches_a_far_wall_of_unbounded_motion():
    assert well("exp(X - 40)", [0], 1).region.box[0, 1] > 40
    assert np.abs(well("X^2 + Y^2 - X^3", [0, 0], 1).region.box).max() < 10
    assert np.abs(well("Y^2/800", [0, 0], 2).region.box[1]).min() > 40


@pytest.mark.slow
def test_the_density_in_three_coordinates_holds_the_path():
    result = simulate(
        well("(X^2 + 2*Y^2 + 3*Z^2)/2", [20, 5, 1], 400, gap=1, method="born-oppenheimer", t_end=50)
    )
    assert result.density[1:-1, 1:-1].sum() == pytest.approx(result.density.sum())
    assert (np.ptp(result.x[:, :2], axis=0) > 0.3 * np.ptp(result.box, axis=1)).all()
