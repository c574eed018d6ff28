"""Exact packets and exact states at levels that are equal, exactly or to rounding."""

import numpy as np
import pytest

from mdapp import exact_states
from tests.quantum.test_packets import quickly, typed

INCOMING = {"masses": 2000, "x0": [-8], "p0": [15], "widths": 0.7, "t_end": 2400}
RISING, FALLING, BUMP = "0.01*tanh(x)", "-0.01*tanh(x)", "0.001*exp(-x^2)"


def matrix_of(*terms):
    """Returns the formulas of a sum of constant matrices, each times a formula."""
    size = len(terms[0][1])
    rows = [[[] for _ in range(size)] for _ in range(size)]
    for formula, factors in terms:
        for (row, column), factor in np.ndenumerate(np.asarray(factors, complex)):
            imaginary = f" + ({factor.imag:.17g})*i" if factor.imag and row != column else ""
            rows[row][column].append(f"({factor.real:.17g}{imaginary})*({formula})")
    return [[" + ".join(entry) for entry in row] for row in rows]


def in_basis(terms, basis, constant=0.0):
    rotated = [(formula, basis @ np.array(factors) @ basis.conj().T) for formula, factors in terms]
    hermitian = [(formula, (factors + factors.conj().T) / 2) for formula, factors in rotated]
    return matrix_of(*hermitian, ("1", constant * np.eye(len(basis))))


def random_basis(size, seed, is_complex):
    real, imaginary = np.random.default_rng(seed).normal(size=(2, size, size))
    return np.linalg.qr(real + 1j * imaginary if is_complex else real)[0]


def two_states(coupling, state):
    matrix = [[RISING, f"{coupling}*{BUMP}"], [f"{coupling}*{BUMP}", FALLING]]
    return quickly(typed(matrix, state=state, **INCOMING), samples=4)


PAIR = [(RISING, np.diag([1, -1, -1])), (BUMP, [[0, 1, 2], [1, 0, 0], [2, 0, 0]])]


@pytest.fixture(scope="module")
def bright():
    """The pair is a dark state, which is coupled to nothing, and a bright one with all of the coupling."""
    return two_states(5**0.5, state=1).adiabatic


@pytest.mark.parametrize("limit", [0, 0.1, -37])
def test_states_with_one_dissociation_limit_keep_their_order(limit):
    coupling = "0.002*exp(-(x - 2.7)^2)"
    matrix = [[f"{limit} + 0.05*exp(-2*(x - 2))", coupling], [coupling, f"{limit} + 0.1*exp(-3*(x - 2))"]]
    start = {"x0": [2], "p0": [0], "widths": 0.1, "state": 1, "basis": "diabatic"}
    packet = quickly(typed(matrix, masses=2000, t_end=3000, **start), samples=2)
    assert packet.adiabatic[-1] == pytest.approx([0.910, 0.090], abs=1.5e-3)
    assert packet.diabatic[-1] == pytest.approx([0.090, 0.910], abs=1.5e-3)


def test_a_degenerate_pair_is_a_dark_and_a_bright_state(bright):
    packet = quickly(typed(matrix_of(*PAIR), state=1, basis="diabatic", **INCOMING), samples=4)
    assert packet.diabatic[0] == pytest.approx([0, 1, 0])
    assert packet.diabatic[-1] == pytest.approx([0.032, 0.967, 0.001], abs=1e-3)
    assert packet.adiabatic[:, 1] == pytest.approx(0.8, abs=1e-4)
    assert packet.adiabatic[:, [0, 2]] == pytest.approx(0.2 * bright, abs=3e-4)


@pytest.mark.parametrize(("seed", "is_complex"), [(1, False), (2, True)])
def test_neither_the_basis_nor_a_constant_changes_an_adiabatic_start(seed, is_complex, bright):
    matrix = in_basis(PAIR, random_basis(3, seed, is_complex), constant=3.0 * seed)
    packet = quickly(typed(matrix, state=2, **INCOMING), samples=4)
    assert packet.adiabatic[:, [0, 2]] == pytest.approx(bright, abs=1e-3)


def test_the_order_of_the_rows_changes_nothing_in_two_coordinates(bright):
    terms = [*PAIR, ("0.005*y^2", np.eye(3))]
    start = {"x0": [-8, 0], "p0": [15, 0], "widths": [0.7, 0.33], "state": 0, "basis": "diabatic"}
    matrix = in_basis(terms, np.eye(3)[[2, 0, 1]], constant=0.3)
    packet = quickly(typed(matrix, "xy", **INCOMING | start), samples=4)
    assert packet.adiabatic[:, [0, 2]] == pytest.approx(0.8 * bright, abs=3e-3)


@pytest.mark.parametrize(("seed", "is_complex"), [(3, False), (4, True)])
def test_levels_that_never_differ_share_their_population(seed, is_complex):
    doubled = [(RISING, np.diag([1, 1, -1, -1])), (BUMP, np.kron([[0, 3], [3, 0]], np.eye(2)))]
    matrix = in_basis(doubled, random_basis(4, seed, is_complex), constant=0.1)
    packet = quickly(typed(matrix, state=1, **INCOMING), samples=4)
    single = two_states(3, state=0)
    assert packet.adiabatic == pytest.approx(single.adiabatic.repeat(2, axis=1) / 2, abs=1e-3)
    assert packet.transmitted == pytest.approx(single.transmitted.repeat(2, axis=1) / 2, abs=1e-3)


def test_a_pair_stays_one_level_when_another_crosses_it():
    matrix = matrix_of((RISING, np.diag([1, -1, 1])))
    packet = quickly(typed(matrix, state=1, **INCOMING), samples=4)
    assert packet.adiabatic[0] == pytest.approx([0.5, 0.5, 0], abs=1e-4)
    assert packet.adiabatic[-1] == pytest.approx([0, 0.5, 0.5], abs=1e-4)
    assert packet.diabatic[-1] == pytest.approx([0, 0, 1], abs=1e-4)


def test_equal_levels_do_not_beat_and_so_are_absorbed():
    packet = quickly(typed([["0", "0"], ["0", "0"]], psi0=[0.6, 0.8], **INCOMING | {"t_end": 1e5}), samples=2)
    assert packet.numerics["absorbed"] > 0.99
    assert packet.adiabatic[-1] == pytest.approx([0.5, 0.5], abs=1e-4)
    assert packet.diabatic[-1] == pytest.approx([0.36, 0.64], abs=1e-4)


@pytest.mark.parametrize(("seed", "is_complex"), [(5, False), (6, True)])
def test_exact_states_of_a_doubled_surface_come_in_pairs(seed, is_complex):
    terms = [("x^2/2", np.eye(3)), ("1", np.diag([0, 0, 5]))]
    matrix = in_basis(terms, random_basis(3, seed, is_complex), constant=7.0)
    states = exact_states(typed(matrix, x0=[0], energy=7.01), 100)
    assert states.energies - 7 == pytest.approx((np.arange(4).repeat(2) + 0.5) / 10, abs=1e-6)
    assert states.lower_share == pytest.approx(1)
