"""Surface hopping and MASH, one trajectory at a time and in swarms."""

import math
import tracemalloc

import numpy as np
import pytest

from mdapp import Scenario, simulate, simulate_many, swarm, wave_packet
from mdapp.inputs.errors import InputError
from tests.conftest import reference

CASES = reference("swarms")["cases"]
HOPPING = pytest.mark.parametrize("method", ["surface-hopping", "mash"])


def scenario_of(case):
    given = case["inputs"]
    return Scenario(
        model=case["model"],
        units={},
        masses=given["mass"],
        widths=given["position_std"],
        t_end=given["times"][-1],
        method="surface-hopping" if given["method"].startswith("fssh") else given["method"],
        decoherence="energy" if given["method"].endswith("edc") else None,
        **{name: given[name] for name in ("x0", "p0", "basis", "state", "frustrated")},
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "case",
    [case for case in CASES if case["inputs"]["sampling"] == "wigner"],
    ids=lambda case: "{}-{p0[0]}-{method}-{frustrated}".format(case["model"], **case["inputs"]),
)
def test_swarms_agree_with_the_reference(case):
    members = 500 if case["model"] == "nai" else 3000
    found = swarm(scenario_of(case), members, samples=4)
    assert (found.members, found.warnings) == (members, [])
    for name, expected in case["expected"].items():
        times = slice(1, None) if name.endswith("batic") else -1
        # A rare outcome may not occur at all, and its standard error is then no guide.
        errors = np.maximum(found.errors[name][times], 1 / members)
        assert (
            np.abs(found.means[name][times] - expected) < 4 * np.hypot(errors, case["stderr"][name]) + 0.002
        ).all()


@pytest.mark.slow
def test_single_trajectories_with_different_seeds_make_the_fixed_start_swarm():
    case = next(case for case in CASES if case["inputs"]["sampling"] == "fixed")
    scenario = scenario_of(case).replace(step=5)
    ends = [
        result.summary()
        for result in simulate_many([scenario.replace(seed=k) for k in range(600)], samples=1)
    ]
    reflected = np.mean(
        [np.multiply(end["populations"]["adiabatic"], end["x"][0] < 0) for end in ends], axis=0
    )
    assert reflected == pytest.approx(case["expected"]["reflected"], abs=4 * math.sqrt(0.21 / 600))


@HOPPING
@pytest.mark.parametrize("model", ["tully-2", "retinal", "pyrazine-3"])
def test_energy_is_conserved_across_hops(model, method):
    start = Scenario(model=model).definition.off_centre
    results = simulate_many(
        [Scenario(model=model, method=method, x0=start, seed=k, step=0.5) for k in range(8)]
    )
    assert sum(result.summary()["hops"] for result in results) > 3
    for result in results:
        scenario, surfaces = result.scenario, result.series("surface").astype(int)
        levels = np.linalg.eigvalsh(scenario.definition.values(result.x, scenario.parameters))
        time = scenario.definition.system.size("time")
        kinetic = (result.p**2 / (2 * np.array(scenario.masses))).sum(axis=1) / time**2
        energy = kinetic * scenario.scales.energy + levels[np.arange(len(levels)), surfaces]
        assert energy == pytest.approx(scenario.energy, abs=2e-5 * scenario.scales.energy)
        assert np.abs(result.psi[-1, 0] @ result.psi[-1, 0].conj() - 1) < 1e-9


@pytest.mark.parametrize(
    "fields",
    [{"method": "mash"}, {"method": "surface-hopping"}, {"method": "surface-hopping", "third": 9}],
    ids=str,
)
def test_a_crossing_without_coupling_is_passed_straight_through(fields):
    matrix = [["0.01 x", 0, 0], [0, "-0.01 x", 0], [0, 0, 9]]
    potential = {"matrix": matrix if "third" in fields else [row[:2] for row in matrix[:2]]}
    start = {
        "masses": 2000,
        "x0": [-2],
        "p0": [30],
        "t_end": 400,
        "psi0": [0.8, 0.6, 0][: len(potential["matrix"])],
        "state": 0,
    }
    for seed in range(4):
        summary = simulate(
            Scenario(potential=potential, method=fields["method"], seed=seed, **start)
        ).summary()
        assert (summary["hops"], summary["populations"]["adiabatic"][1]) == (0, 1)
        assert summary["p"] == pytest.approx([30 - 0.01 * 400])


@HOPPING
def test_a_fast_passage_follows_landau_and_zener(method):
    potential = {"matrix": [["0.01 x", 0.002], [0.002, "-0.01 x"]]}
    scenario = Scenario(
        potential=potential, masses=1e6, x0=[-8], p0=[4000], t_end=4000, widths=0.05, method=method
    )
    found = swarm(scenario, 4000).summary()
    expected = math.exp(-2 * math.pi * 0.002**2 / (0.02 * math.sqrt(0.004**2 - 2 * 0.08 / 1e6)))
    assert found["populations"]["adiabatic"][1] == pytest.approx(
        expected, abs=4 * found["stderr"]["adiabatic"][1]
    )


@HOPPING
def test_amplitudes_without_forces_are_followed_in_the_diabatic_basis(method):
    potential = {"matrix": [[0.004, 0.003], [0.003, -0.004]]}
    found = swarm(
        Scenario(potential=potential, masses=2000, widths=1, basis="diabatic", t_end=800, method=method), 8000
    )
    errors = np.abs(found.populations("diabatic")[:, 1] - 0.36 * np.sin(0.005 * found.t) ** 2)
    assert (errors < 4 * found.stderr("diabatic")[:, 1] + 1e-9).all()


def test_a_free_swarm_spreads_as_the_packet_does():
    scenario = Scenario(potential={"matrix": [["0"]]}, masses=100, x0=[-1], p0=[0.5], widths=0.5, t_end=300)
    found = swarm(scenario, 20_000).summary()
    beyond = 0.5 * math.erfc(-0.5 / (math.hypot(0.5, 300 / (2 * 100 * 0.5)) * math.sqrt(2)))
    assert found["transmitted"] == pytest.approx([beyond], abs=4 * found["stderr"]["transmitted"][0])
    assert found["stderr"]["transmitted"][0] == pytest.approx(
        math.sqrt(beyond * (1 - beyond) / 20_000), rel=0.02
    )


@HOPPING
def test_a_finer_step_gives_the_same_hops_so_the_check_does_not_cry_wolf(method):
    results = [simulate(Scenario(model="tully-2", method=method, seed=k), check=True) for k in range(10)]
    assert len({result.summary()["hops"] for result in results}) > 1
    assert [result.warnings for result in results] == [[]] * 10


def numbers(found):
    return {**found.summary(), "seconds": 0}, found.x.tolist()


def test_the_seed_decides_the_numbers_and_the_threads_do_not():
    scenario = Scenario(model="tully-1", method="surface-hopping")
    assert numbers(swarm(scenario, 1100, threads=1)) == numbers(swarm(scenario, 1100, threads=2))
    assert numbers(swarm(scenario.replace(seed=1), 1100)) != numbers(swarm(scenario, 1100))


@pytest.mark.slow
def test_a_cluster_gives_the_same_numbers():
    distributed, scenario = (
        pytest.importorskip("distributed"),
        Scenario(model="tully-1", method="mash", seed=5),
    )
    with distributed.LocalCluster(
        n_workers=1,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address="127.0.0.1:0",
        silence_logs=50,
    ) as cluster:
        assert numbers(swarm(scenario, 2500, scheduler=cluster.scheduler_address)) == numbers(
            swarm(scenario, 2500)
        )


def test_memory_grows_with_neither_members_nor_steps():
    def peak(members, step):
        tracemalloc.start()
        swarm(Scenario(model="tully-1", step=step), members, threads=1)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    peak(8, 8)  # loads the kernels
    assert peak(2048, 2) < 1.2 * peak(512, 8)


def test_members_that_leave_the_potential_are_counted_and_warned_of():
    scenario = Scenario(
        potential={"matrix": [["1e-4 sqrt(x)"]]}, masses=2000, x0=[1], widths=0.7, t_end=50, step=5
    )
    found = swarm(scenario, 1000)
    assert found.members == pytest.approx(1000 * (1 - 0.0766), abs=40)
    assert f"{1000 - found.members} of 1000 members" in found.warnings[0]


@pytest.mark.parametrize(
    ("fields", "members", "message"),
    [
        ({"model": "h2"}, 10, "need a matrix potential"),
        ({"model": "crossing-1d", "mass_rule": "adaptive"}, 10, "need a uniform mass"),
        ({"model": "morse-1", "method": "mash"}, 10, "for 2 states, and this model has 3"),
        (
            {"potential": {"matrix": [["x", "i"], ["-i", 0]]}, "method": "surface-hopping"},
            10,
            "needs a real matrix",
        ),
        ({"potential": {"matrix": [["x"]]}, "masses": 10}, 10, "widths: must be given"),
        ({"model": "nai", "widths": [1e-300]}, 10, "must be 0 or at least 1e-12"),
        ({"model": "nai", "widths": [-1]}, 10, "must be a number from 0"),
        ({"model": "nai"}, 1, "members: must be a whole number from 2"),
        ({"model": "nai", "t_end": 1e5}, 1e6, "would fit"),
    ],
    ids=str,
)
def test_refusals_name_the_cause(fields, members, message):
    with pytest.raises(ValueError, match=message):
        swarm(Scenario(**fields), members)


def test_rounding_does_not_take_the_step_beyond_its_limit():
    scenario = Scenario(model="tully-1", method="mash", t_end=100)
    assert swarm(scenario, 8, samples=1).step == 100


def test_a_swarm_from_one_point_gives_tullys_share():
    scenario = Scenario(
        model="tully-2", parameters={"k": 16}, t_end=3000, method="surface-hopping", widths=[0]
    )
    found = swarm(scenario, 10_000, samples=2)
    assert (found.x[0] == scenario.x0).all()
    assert found.warnings == []
    # A separate program, with the hop probability from the loss of population, gave this ± 0.0007.
    assert found.populations()[-1, 1] == pytest.approx(0.107, abs=4 * found.stderr()[-1, 1])


def test_the_mean_field_from_one_point_is_the_single_run():
    scenario = Scenario(model="tully-1", widths=[0], step=1)
    found, single = swarm(scenario, 10, samples=1), simulate(scenario).summary()
    assert found.x[-1] == pytest.approx(np.tile(single["x"], (10, 1)), abs=1e-3)
    assert found.populations()[-1] == pytest.approx(single["populations"]["adiabatic"], abs=1e-3)
    assert found.stderr().max() < 1e-7


@pytest.mark.parametrize("p0", [[3, 1], [0, 0]])
def test_only_the_coordinates_with_a_width_are_drawn(p0):
    potential = {"coordinates": ["x", "y"], "matrix": [["0"]]}
    scenario = Scenario(potential=potential, masses=[100, 50], x0=[1, 2], p0=p0, widths=[0, 0.5], t_end=200)
    start, end = swarm(scenario, 128, samples=1).x
    assert (start[:, 0] == 1).all()
    assert end[:, 0] == pytest.approx(1 + p0[0] * 200 / 100)
    assert start[:, 1].std() == pytest.approx(0.5, rel=0.25)
    assert ((end - start)[:, 1] * 50 / 200).std() == pytest.approx(1, rel=0.25)


def test_a_packet_refuses_a_width_of_zero():
    with pytest.raises(InputError, match="only a swarm can start from one point") as refusal:
        wave_packet(Scenario(model="pyrazine-2", widths=[0.7, 0]))
    assert (refusal.value.field, refusal.value.part) == ("widths", (1,))
