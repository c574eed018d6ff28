"""Requests share a cached result only if they would get the same numbers, and then they do."""

import numpy as np
import pytest

from mdapp import Scenario, exact_states, swarm
from mdapp.service.comparisons import compare
from mdapp.service.computations import Computations
from mdapp.service.jobs import BrowserTab
from mdapp.service.scans import scan
from mdapp.studies.points import StudyPoint

PACKET = Scenario(model="crossing-1d", method="born-oppenheimer", widths=[0.3], t_end=0.3, mass=100)
WELL = Scenario(model="crossing-1d")


@pytest.fixture
def ask(make_app):
    """Returns a function that gives a finished answer, and how many jobs were started for it."""

    def ask(question, service=None):
        service = service or usual
        before = service.jobs.figures()["started"]
        while True:
            with Computations(service, BrowserTab("visitor", "tab"), "go", 1) as computations:
                answer = question(computations)
            if answer.done:
                return answer, service.jobs.figures()["started"] - before

    usual = make_app().extensions["mdapp"]
    return ask


def packet_of(scenario):
    return lambda computations: compare(computations, scenario, [], 2, 4)


def states_of(scenario, mass=100):
    return lambda computations: computations.exact_states(scenario, mass)


@pytest.mark.parametrize("change", [{"mass": 400}, {"widths": [0.2]}, {"t_end": 0.2}])
def test_a_packet_is_solved_again_for_what_it_reads(ask, change):
    first, _ = ask(packet_of(PACKET))
    second, jobs = ask(packet_of(PACKET.replace(**change)))
    assert jobs == 1
    assert abs(first.packet.std_x[-1, 0] - second.packet.std_x[-1, 0]) > 1e-4


@pytest.mark.parametrize("change", [{"seed": 3}, {"method": "mash"}, {"method": "ehrenfest", "step": 0.01}])
def test_a_packet_is_not_solved_again_for_another_seed_or_method(ask, change):
    ask(packet_of(PACKET))
    comparison, jobs = ask(packet_of(PACKET.replace(**change)))
    assert jobs == 0
    assert comparison.packet.scenario == PACKET.replace(**change)


def test_a_seed_that_decides_the_momentum_gets_its_own_packet(ask):
    mixed = PACKET.replace(method="surface-hopping", basis="diabatic", x0=[0.0], energy=3, t_end=0.1)
    by_momentum = {each.p0: each for each in (mixed.replace(seed=seed) for seed in range(8))}
    assert len(by_momentum) == 2
    for (momentum,), scenario in by_momentum.items():
        comparison, _ = ask(packet_of(scenario))
        assert comparison.packet.mean_x[-1, 0] == pytest.approx(0.1 * momentum, rel=0.03)


@pytest.mark.parametrize("change", [{"seed": 1}, {"mass": 400}, {"widths": [0.2]}, {"step": PACKET.step}])
def test_each_swarm_is_the_one_that_python_gives(ask, change):
    for scenario in (PACKET, PACKET.replace(**change)):
        comparison, _ = ask(lambda computations, each=scenario: compare(computations, each, [each], 50, 4))
        np.testing.assert_array_equal(comparison.swarms[0].x, swarm(scenario, 50, samples=4).x)


def test_a_scan_is_solved_again_for_another_seed_but_not_for_another_duration(ask):
    def scan_of(scenario):
        return lambda computations: scan(computations, scenario, [scenario], 10, [30.0])

    scenario = Scenario(model="tully-1")
    ask(scan_of(scenario))
    assert ask(scan_of(scenario.replace(t_end=5, parameters={"k": 12})))[1] == 0
    assert ask(scan_of(scenario.replace(seed=1)))[1] == 1


def test_the_seed_of_an_ensemble_counts_though_a_single_run_does_not_read_it(ask):
    def ends(seed):
        points = [StudyPoint({"case": 0}, WELL.replace(t_end=1, seed=seed))]
        answer, _ = ask(lambda computations: computations.study(points, 2))
        return [row["x"] for row in answer.value]

    (own, nearby), (same, other) = ends(0), ends(1)
    assert own == same
    assert nearby != other


def test_exact_states_are_solved_again_only_for_what_they_read(ask):
    ask(states_of(WELL))
    for change in ({"epsilon": 0.1}, {"t_end": 3}, {"mass": 50}, {"method": "car-parrinello"}, {"seed": 2}):
        assert ask(states_of(WELL.replace(**change)))[1] == 0, change
    for scenario, mass in ((WELL, 200), (WELL.replace(energy=WELL.energy + 0.5), 100)):
        answer, jobs = ask(states_of(scenario, mass))
        assert jobs == 1
        assert answer.value[-1].energies == pytest.approx(exact_states(scenario, mass).energies, abs=1e-4)
