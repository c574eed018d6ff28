"""Levels that are equal, exactly or to rounding: at the start, along a stretch, or everywhere."""

import json

import numpy as np
import pytest
from scipy.stats import ortho_group, unitary_group

from mdapp import Scenario, simulate, simulate_many, swarm
from mdapp.dynamics.physics import layout
from mdapp.execution.keys import run_key
from mdapp.runs.run import Run
from mdapp.studies import sweep_file

HOPPING = {"method": "surface-hopping"}
DECOHERING = HOPPING | {"decoherence": "energy"}
MASH = {"method": "mash"}
EHRENFEST = {"method": "ehrenfest"}
EXPONENTIAL = EHRENFEST | {"integrator": "exponential"}
CP = {"method": "car-parrinello"}
BO = {"method": "born-oppenheimer"}

# A matrix is a list of terms, each a formula and the constant matrix that it multiplies.
FLIP = np.array([[0, 1], [1, 0]])
ONE_LIMIT = [
    ("0.05*exp(-2*(x-2))", np.diag([1, 0])),
    ("0.1*exp(-3*(x-2))", np.diag([0, 1])),
    ("0.002*exp(-(x-2.7)^2)", FLIP),
]
DISSOCIATING = {"x0": [2], "p0": [0], "widths": [0.1], "t_end": 3000}
CROSSING = [("0.01*tanh(x)", np.diag([1, -1])), ("0.002*exp(-x^2)", FLIP)]
SCATTERING = {"x0": [-8], "p0": [15], "widths": [0.7], "t_end": 2400}


def multiplet(*couplings):
    """A state that crosses several equal ones, and is coupled to each."""
    n = 1 + len(couplings)
    coupling = np.zeros((n, n))
    coupling[0, 1:] = coupling[1:, 0] = couplings
    return [("0.01*tanh(x)", np.diag([1] + [-1] * (n - 1))), ("0.001*exp(-x^2)", coupling)]


def with_spectators(terms, count):
    """Adds uncoupled states far above."""
    padded = [(formula, np.pad(matrix, (0, count))) for formula, matrix in terms]
    return [*padded, ("0.3", np.diag([0] * len(terms[0][1]) + list(range(1, count + 1))))]


def twice(terms):
    return [(formula, np.kron(matrix, np.eye(2))) for formula, matrix in terms]


def turned(terms, basis):
    """Returns the terms in another basis, in which a state psi becomes `basis @ psi`."""
    products = [(formula, basis @ matrix @ basis.conj().T) for formula, matrix in terms]
    return [(formula, (matrix + matrix.conj().T) / 2) for formula, matrix in products]


def number(z):
    z = complex(z)
    return f"({z.real!r} + ({z.imag!r})*i)" if z.imag else f"({z.real!r})"


def scenario_of(terms, constant=0, **fields):
    def entry(i, j):
        parts = [f"{number(matrix[i, j])}*({formula})" for formula, matrix in terms if matrix[i, j]]
        return " + ".join([repr(constant if i == j else 0), *parts])

    indices = range(len(terms[0][1]))
    matrix = [[entry(i, j) for j in indices] for i in indices]
    return Scenario(potential={"matrix": matrix}, **({"masses": [2000]} | fields))


def diabatic(state):
    return {"state": state, "basis": "diabatic"}


def last(result, basis="adiabatic"):
    return result.populations(basis)[-1]


@pytest.mark.parametrize("constant", [0, 0.1, -76, 1000])
@pytest.mark.parametrize(
    ("way", "spectators"), [(HOPPING, 0), (HOPPING, 1), (MASH, 0), (EHRENFEST, 0)], ids=str
)
def test_states_with_one_limit_keep_their_populations(way, spectators, constant):
    terms = with_spectators(ONE_LIMIT, spectators)
    # The start is nearly the upper level, from which MASH has far less noise. That ends 0.005 away.
    start = {"state": 1} if way is MASH else diabatic(1)
    count = 2048 if way is MASH else 512
    members = swarm(scenario_of(terms, constant, **DISSOCIATING, **start, **way), count, samples=2)
    # These are from a split-operator solution.
    assert last(members, "diabatic")[:2] == pytest.approx([0.090, 0.910], abs=0.04)
    assert last(members)[:2] == pytest.approx([0.910, 0.090], abs=0.04)


@pytest.mark.parametrize("constant", [0, 1000])
@pytest.mark.parametrize("way", [HOPPING, DECOHERING, EHRENFEST], ids=str)
def test_a_state_crosses_a_degenerate_pair(way, constant):
    members = swarm(
        scenario_of(multiplet(1, 2), constant, **SCATTERING, **diabatic(1), **way), 768, samples=2
    )
    assert members.populations("diabatic")[0] == pytest.approx([0, 1, 0], abs=1e-9)
    # The combination that nothing couples has four fifths of the start, and lies below the other.
    assert members.populations()[0] == pytest.approx([0, 0.8, 0.2], abs=0.04)
    assert last(members)[1:] == pytest.approx([0.8, 0.032], abs=0.04)
    if way is not DECOHERING:  # Decoherence takes away the interference of the two combinations.
        assert last(members, "diabatic") == pytest.approx([0.032, 0.967, 0.001], abs=0.03)


def assert_same_physics(result, expected, tolerance=1e-4):
    assert (result.status, result.warnings) == ("completed", expected.warnings)
    assert result.x[-1] == pytest.approx(expected.x[-1], rel=tolerance)
    assert result.summary().get("hops") == expected.summary().get("hops")
    for name in ("final_pe", "mean_pe"):
        assert result.summary()[name] == pytest.approx(expected.summary()[name], abs=10 * tolerance)
    assert result.populations()[[0, -1]] == pytest.approx(expected.populations()[[0, -1]], abs=10 * tolerance)


PROBLEMS = {
    "one limit": (ONE_LIMIT, DISSOCIATING, 1),
    "one limit, three states": (with_spectators(ONE_LIMIT, 1), DISSOCIATING, 1),
    "pair": (multiplet(1, 2), SCATTERING, 1),
    "singlet into triplet": (multiplet(1, 2, -1.5), SCATTERING, 0),
    "triplet into singlet": (multiplet(1, 2, -1.5), SCATTERING, 2),
    "two copies": (twice(CROSSING), SCATTERING, 2),
}


@pytest.mark.parametrize("way", [HOPPING, DECOHERING, EHRENFEST, EXPONENTIAL], ids=str)
@pytest.mark.parametrize("name", PROBLEMS)
def test_a_constant_and_the_choice_of_basis_change_nothing(name, way):
    terms, start, state = PROBLEMS[name]
    n = len(terms[0][1])
    chance = np.random.default_rng(n)
    reordering = np.eye(n)[::-1]
    for seed, (constant, basis) in enumerate(
        [(1000, reordering), (-76, ortho_group.rvs(n, random_state=chance))]
    ):
        fields = start | way | {"seed": seed, "step": 0.5}
        expected = simulate(scenario_of(terms, psi0=np.eye(n)[state], **fields))
        result = simulate(scenario_of(turned(terms, basis), constant, psi0=basis[:, state], **fields))
        assert_same_physics(result, expected)


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_complex_basis_changes_nothing(name):
    terms, start, state = PROBLEMS[name]
    n = len(terms[0][1])
    basis = unitary_group.rvs(n, random_state=n)
    fields = start | EXPONENTIAL | {"step": 2}
    expected = simulate(scenario_of(terms, psi0=np.eye(n)[state], **fields))
    assert_same_physics(
        simulate(scenario_of(turned(terms, basis), -76, psi0=basis[:, state], **fields)), expected
    )


@pytest.mark.parametrize("way", [HOPPING, DECOHERING, BO, BO | {"state": 1}, EHRENFEST], ids=str)
def test_two_copies_of_a_problem_move_like_one(way):
    basis = ortho_group.rvs(4, random_state=1)
    for seed in range(4):
        fields = SCATTERING | way | {"seed": seed, "step": 1}
        one = simulate(scenario_of(CROSSING, **fields))
        # The second state of the level is as good as the first.
        fields["state"] = 2 * way.get("state", 0) + 1
        two = simulate(scenario_of(turned(twice(CROSSING), basis), **fields))
        assert two.warnings == []
        assert two.x[-1] == pytest.approx(one.x[-1], abs=1e-6)
        assert two.summary()["mean_pe"] == pytest.approx(one.summary()["mean_pe"], abs=1e-6)
        assert last(two) == pytest.approx(last(one).repeat(2) / 2, abs=1e-6)


WELL = [("x^2/2", np.eye(2)), ("x", np.diag([1, -1])), ("0.4", FLIP)]
IN_WELL = {"masses": None, "x0": [-1.5], "p0": [1], "t_end": 4}


@pytest.mark.parametrize("group", [ortho_group, unitary_group], ids=["real", "complex"])
@pytest.mark.parametrize(
    "way",
    [
        BO,
        EHRENFEST | {"epsilon": 0.1},
        EXPONENTIAL | {"epsilon": 0.1, "restart_tolerance": 1e-4},
        CP | {"epsilon": 0.05, "electron_start": "comoving"},
        CP | {"mass_rule": "kinetic-energy"},
    ],
    ids=str,
)
def test_a_ground_level_of_two_states_has_the_excitation_and_the_mass_of_one(way, group):
    basis = group.rvs(4, random_state=2)
    fields = IN_WELL | way | {"step": 0.032}
    one = simulate(scenario_of(WELL, **fields))
    two = simulate(scenario_of(turned(twice(WELL), basis), -76, **fields))
    assert (two.status, two.warnings) == ("completed", one.warnings)
    for name in ("x", "mean_pe", "max_pe", "steps", "restarts"):
        assert two.summary()[name] == pytest.approx(one.summary()[name], rel=1e-3, abs=1e-12)
    assert two.mass.max() == pytest.approx(one.mass.max(), rel=1e-3, nan_ok=True)
    # Nothing moves the electrons from one copy to the other.
    spins = (two.psi[:, 0] @ basis.conj()).reshape(-1, 2, 2)
    shares = (np.abs(spins) ** 2).sum(axis=1)
    assert np.ptp(shares, axis=0) == pytest.approx([0, 0], abs=1e-3)


def test_kramers_pairs_share_their_populations():
    sigma_x, sigma_y, sigma_z = FLIP, np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
    terms = [
        ("0.01*tanh(x)", np.kron(sigma_z, np.eye(2))),
        ("0.002*exp(-x^2)*cos(x)", np.kron(sigma_y, sigma_x)),
        ("0.002*exp(-x^2)*sin(x)", np.kron(sigma_y, sigma_z)),
    ]
    result = simulate(scenario_of(terms, 1000, **SCATTERING, **EXPONENTIAL, step=2))
    _, states = np.linalg.eigh(result.scenario.definition.values(result.x, {}))
    upper = (np.abs(np.einsum("tjk,tj->tk", states.conj(), result.psi[:, 0])) ** 2)[:, 2:].sum(axis=1)
    assert upper[-1] > 0.5
    assert result.pe == pytest.approx(upper, abs=1e-8)
    assert result.populations() == pytest.approx(
        np.column_stack([1 - upper, upper]).repeat(2, 1) / 2, abs=1e-8
    )


@pytest.mark.parametrize("constant", [0, -76])
@pytest.mark.parametrize("way", [HOPPING, DECOHERING, BO, EHRENFEST], ids=str)
@pytest.mark.parametrize("terms", [CROSSING[:1], multiplet(0, 0), multiplet(0, 0, 0)], ids=["1", "2", "3"])
def test_uncoupled_states_pass_through_each_other(terms, way, constant):
    n = len(terms[0][1])
    result = simulate(scenario_of(terms, constant, **SCATTERING, **diabatic(n - 1), **way, step=2))
    assert result.populations("diabatic")[:, -1] == pytest.approx(1)
    assert result.p[-1, 0] == pytest.approx((15**2 + 4000 * 0.02) ** 0.5, rel=1e-4)
    assert (result.pe[0], result.pe[-1]) == pytest.approx((1, 0))
    assert last(result) == pytest.approx([1 / (n - 1)] * (n - 1) + [0])


@pytest.mark.parametrize("constant", [0, 1000])
@pytest.mark.parametrize("way", [HOPPING, DECOHERING, BO, EHRENFEST, CP], ids=str)
@pytest.mark.parametrize("n", [2, 3])
def test_without_a_potential_nothing_happens(n, way, constant):
    result = simulate(scenario_of([("0", np.eye(n))], constant, **SCATTERING, **diabatic(1), **way, step=1))
    assert (result.status, result.warnings) == ("completed", [])
    assert result.x[-1] == pytest.approx([10])
    assert result.summary()["max_pe"] == 0
    assert result.populations("diabatic")[:, 1] == pytest.approx(1)
    assert result.populations() == pytest.approx(np.full((len(result.t), n), 1 / n))


def test_mash_keeps_its_state_without_a_potential():
    members = swarm(scenario_of([("0", np.eye(2))], **SCATTERING, **diabatic(1), **MASH), 256, samples=2)
    assert last(members, "diabatic") == pytest.approx([0, 1])


# The two levels are equal beyond |x| = 6. Only the wall at x = 12 turns the nuclei back.
PULSE = [("0.002*exp(-x^2)", FLIP), ("0.001*exp(-x^2)", np.diag([1, -1])), ("exp(2*(x-14))", np.eye(2))]


@pytest.mark.parametrize("constant", [0, 1000])
@pytest.mark.parametrize("state", [0, 1])
@pytest.mark.parametrize(("way", "spectators"), [(BO, 0), (BO, 1), (HOPPING, 0), (EHRENFEST, 1)], ids=str)
def test_a_level_is_kept_out_of_a_stretch_and_back_in(way, spectators, state, constant):
    fields = SCATTERING | way | {"state": state, "t_end": 5700, "step": 0.5}
    result = simulate(scenario_of(with_spectators(PULSE, spectators), constant, **fields))
    assert result.x.max() > 10
    assert result.x[-1, 0] < -7
    # The eigenvectors are the same everywhere, so nothing leads from one to the other.
    assert result.populations()[:, state] == pytest.approx(1)
    assert result.pe == pytest.approx(state, abs=1e-9)
    vector = np.linalg.eigh([[1, 2], [2, -1]])[1][:, state]
    assert result.populations("diabatic")[:, 0] == pytest.approx(vector[0] ** 2, abs=1e-4)


def test_a_limit_that_cancels_to_zero_is_equal_too():
    terms = [
        ("0.1*(1 - exp(-(x-2)))^2 - 0.1", np.diag([1, 0])),
        ("0.3*(1 - exp(-1.2*(x-2)))^2 - 0.3", np.diag([0, 1])),
        ("1e-4*exp(-(x-3)^2/20)", FLIP),
    ]
    result = simulate(scenario_of(terms, x0=[50], p0=[-20], t_end=3000, **HOPPING, state=0))
    assert result.populations("diabatic")[:, 0] == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("way", [HOPPING, EHRENFEST], ids=str)
@pytest.mark.parametrize("name", ["one limit", "pair", "triplet into singlet"])
def test_a_lane_has_the_bits_of_a_single_run(name, way):
    terms, start, state = PROBLEMS[name]
    scenario = scenario_of(terms, -76, **start, **way, **diabatic(state), step=1)
    # The lanes reach the equal levels at different times.
    scenarios = [scenario.replace(seed=k, p0=[scenario.p0[0] + 5 * k]) for k in range(3)]
    for each, together in zip(scenarios, simulate_many(scenarios, threads=1), strict=True):
        assert np.array_equal(together.records, simulate(each).records)


@pytest.mark.parametrize(
    ("way", "group"), [(HOPPING, ortho_group), (EXPONENTIAL, unitary_group)], ids=["real", "complex"]
)
@pytest.mark.parametrize("name", ["one limit", "triplet into singlet"])
def test_a_record_among_equal_levels_is_a_checkpoint(name, way, group):
    terms, start, _ = PROBLEMS[name]
    basis = group.rvs(len(terms[0][1]), random_state=3)
    whole = simulate(scenario_of(turned(terms, basis), -76, **start, **way, **diabatic(1), step=2))
    window = Run.window(whole, 0.9 * whole.t[-1], whole.t[-1])
    while not window.done:
        window.chunk_steps = 7
        window.advance()
    phase = slice(layout.PHASE, None)
    assert np.array_equal(window.state[phase], whole.records[-1, phase])


@pytest.mark.parametrize("way", [HOPPING, EHRENFEST], ids=str)
def test_a_run_is_continued_among_equal_levels(way):
    first = simulate(scenario_of(ONE_LIMIT, -76, **DISSOCIATING, **diabatic(1), **way, step=2))
    second = simulate(first.continued(t_end=500))
    for basis in ("adiabatic", "diabatic"):
        assert last(second, basis) == pytest.approx(last(first, basis), abs=1e-6)


@pytest.mark.parametrize("state", [0, 2])
def test_a_continued_run_keeps_its_state_within_a_level(state):
    psi = np.kron(np.eye(2)[state // 2], [0.6, 0.8])
    first = simulate(scenario_of(twice(CROSSING), **SCATTERING, **BO, psi0=psi, step=2))
    second = simulate(first.continued(t_end=100))
    assert last(second, "diabatic") == pytest.approx(np.kron(np.eye(2)[1 - state // 2], [0.36, 0.64]))


def test_members_share_a_level_evenly_however_far_its_states_turn():
    bright = ["cos(x)", "sin(x)*cos(0.7*x)", "sin(x)*sin(0.7*x)"]
    matrix = [[f"0.01*{left}*{right}" for right in bright] for left in bright]
    fields = {"x0": [-3], "p0": [30], "widths": [1], "t_end": 100, "masses": [2000]}
    members = swarm(Scenario(potential={"matrix": matrix}, **fields, **diabatic(0), **HOPPING), 64, samples=2)
    assert members.populations()[:, 0] == pytest.approx(members.populations()[:, 1])
    assert members.populations()[0, 0] > 0.05


def test_a_released_sweep_row_is_solved_again_only_if_levels_are_equal(tmp_path):
    equal = scenario_of(ONE_LIMIT, 0.1, **DISSOCIATING, **diabatic(1), step=2)
    apart = scenario_of(CROSSING, **SCATTERING, step=2)
    lines = [{"mdapp_sweep": 1}]
    for each in (equal, apart):
        lines.append({"key": run_key(each, sweep_file._SECOND_RELEASE), "summary": simulate(each).summary()})
    path = tmp_path / "sweep.jsonl"
    path.write_text("".join(json.dumps(line) + "\n" for line in lines))
    stored = sweep_file.SweepFile(path)
    assert stored.get(equal) is None
    assert stored.get(apart) == lines[-1]["summary"]
