"""The stated errors of swarms and ensembles against their scatter, and a swarm's refined step."""

import numpy as np
import pytest

from mdapp import Scenario, simulate, swarm, wave_packet
from mdapp.cautions import Doubt
from mdapp.studies.ensembles import Group, member
from mdapp.swarms import refinement
from mdapp.swarms.companions import Weights, with_companions

IN_THE_COUPLING = {"model": "tully-2", "x0": [-5], "t_end": 400}


@pytest.mark.parametrize("basis", ["adiabatic", "diabatic"])
@pytest.mark.parametrize("method", ["ehrenfest", "surface-hopping", "mash"])
def test_stated_errors_are_the_scatter_over_seeds(method, basis):
    scenario = Scenario(**IN_THE_COUPLING, method=method, basis=basis)
    swarms = [swarm(scenario.replace(seed=seed), 64, samples=1, threads=1) for seed in range(50)]
    for name in ("adiabatic", "diabatic", "transmitted"):
        scatter = np.std([each.means[name][-1] for each in swarms], axis=0, ddof=1)
        stated = np.array([each.errors[name][-1] for each in swarms])
        assert np.median(stated, axis=0) == pytest.approx(scatter, rel=0.35), name
        assert (stated.max(axis=0) < 2 * scatter).all(), name


def test_companions_restore_the_published_weight_of_coherences():
    draw_start = Scenario(model="tully-1", method="mash").solver.method.draw_start
    random = np.random.default_rng(0)
    members = 400_003
    draw, _ = with_companions(draw_start(np.tile([1.0, 0.0], (members, 1)), random), members, random)
    lower, upper = np.abs(draw.amplitudes.T) ** 2
    totals, _ = np.histogram(lower - upper, bins=10, range=(0, 1), weights=draw.weights[1])
    assert totals * 10 / members == pytest.approx(np.full(10, 2), rel=0.02)
    assert draw.weights.max() <= 3


def test_a_companion_is_lost_with_its_host():
    weights = Weights(np.arange(14.0).reshape(2, 7), hosts=np.array([0, 2, 3]))
    counts, kept = weights.without_lost(np.array([0, 1, 1, 1, 1, 1, 0], bool))
    assert kept.values[0].tolist() == np.flatnonzero(counts).tolist() == [1, 2, 3, 5]
    assert (kept.members, kept.hosts.tolist()) == (3, [1])


def test_mash_has_the_packets_diabatic_populations_within_the_coupling():
    scenario = Scenario(**IN_THE_COUPLING, method="mash")
    found = swarm(scenario, 8000, samples=4)
    misses = np.abs(found.populations("diabatic") - wave_packet(scenario, samples=4).populations("diabatic"))
    assert (misses < 4 * found.stderr("diabatic") + 0.002).all()
    assert found.stderr("diabatic").max() < 0.007


@pytest.mark.parametrize("method", ["surface-hopping", "mash"])
def test_members_that_all_agree_do_not_claim_certainty(method):
    found = swarm(Scenario(model="tully-1", parameters={"k": 5}, t_end=8000, method=method), 32, samples=1)
    assert found.populations().tolist() == [[1, 0], [1, 0]]
    assert found.stderr().tolist() == [[0, 0], [1 / 32, 1 / 32]]
    assert min(min(errors) for errors in found.summary()["stderr"].values()) >= 1 / 32


def test_a_mean_field_is_unsure_of_a_side_that_no_member_reached():
    found = swarm(Scenario(model="tully-1"), 32, samples=1).summary()
    assert found["reflected"] == [0, 0]
    assert sum(found["stderr"]["reflected"]) == pytest.approx(1 / 32)


def test_ensembles_of_neighbouring_seeds_share_no_random_numbers():
    scenario = Scenario(model="tully-1", method="surface-hopping", step=5)
    seeds = {member(scenario.replace(seed=seed), index).seed for seed in range(1, 5) for index in range(8)}
    assert len(seeds) == 32


@pytest.mark.parametrize("name", ["final_pe", "mean_pe", "adiabatic0"])
def test_an_ensemble_that_never_hopped_does_not_claim_certainty(name):
    row = simulate(Scenario(model="tully-1", method="surface-hopping", t_end=1, step=1)).summary()
    low, _, high = Group((), [row] * 32).quartiles(name)
    assert high - low == pytest.approx(2 / 32)


def test_a_ring_has_no_sides():
    potential = {"coordinates": ["phi"], "matrix": [["0.0001(1 - cos(phi))"]], "periodic": ["phi = 2 pi"]}
    found = swarm(Scenario(potential=potential, masses=2000, p0=[20], widths=0.3, t_end=450), 8).summary()
    assert not {"transmitted", "reflected"} & (found.keys() | found["stderr"].keys())


# This one path passes the intersection often, and the usual step gets its phases wrong.
INTERFERING = {"model": "pyrazine-2", "widths": [0], "x0": [0, 0.7]}


def test_an_automatic_step_is_refined_until_half_of_it_changes_nothing():
    scenario = Scenario(**INTERFERING)
    shares = []
    found = swarm(scenario.replace(step="auto"), 2, samples=4, progress=shares.append)
    usual = swarm(scenario, 2, samples=4)
    exact = simulate(scenario.replace(step=0.05), samples=4, even_times=True)
    assert np.abs(usual.populations() - exact.populations()).max() > 0.003
    assert np.abs(found.populations() - exact.populations()).max() < 0.0015
    assert found.summary()["check"]["passed"]
    assert found.scenario.refines_step
    assert (shares, shares[-1]) == (sorted(shares), 1)


def test_a_step_that_is_never_confirmed_is_warned_of(monkeypatch):
    monkeypatch.setattr(refinement, "_MOST_HALVINGS", 1)
    found = swarm(Scenario(**INTERFERING, step="auto"), 2, samples=4)
    assert [caution.code for caution in found.cautions] == [Doubt.FINER_STEP]
    assert not found.check["passed"]


def test_chaos_alone_does_not_refine_the_step():
    scenario = Scenario(model="pyrazine-2", method="surface-hopping")
    assert swarm(scenario.replace(step="auto"), 256).step >= swarm(scenario, 2).step / 2
