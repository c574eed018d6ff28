"""`Result.continued`: a run in parts is the unbroken run, or has its statistics."""

import json
import math

import numpy as np
import pytest

from mdapp import Scenario, simulate, simulate_many
from mdapp.inputs.errors import Code, InputError
from mdapp.scenario.from_link import scenario_of
from mdapp.scenario.links.query import parse_query

CAR_PARRINELLO = {"method": "car-parrinello", "t_end": 1.3}
TRUE_CROSSING = {"matrix": [["x^2/2", "0"], ["0", "(x - 1)^2/2"]]}
# Each has the fields of its first part, and how far its end may lie from the unbroken run's.
RUNS = {
    "adaptive": ({"model": "crossing-1d", "t_end": 1.3}, 1e-6),
    "restarts": ({"mass": 100, "restart_tolerance": 1e-4, "t_end": 1.6}, 1e-9),
    "orbital velocity": ({**CAR_PARRINELLO, "mass": 1024}, 1e-9),
    "reversible": (
        {**CAR_PARRINELLO, "mass_rule": "adaptive", "integrator": "reversible", "step": 0.05},
        1e-6,
    ),
    "kinetic energy": ({**CAR_PARRINELLO, "mass_rule": "kinetic-energy"}, 1e-5),
    "restarts by energy": ({**CAR_PARRINELLO, "mass": 100, "restart_tolerance": 0.01, "t_end": 1.6}, 1e-9),
    "units": ({"model": "retinal", "x0": [0.1, 0.5], "t_end": 10}, 1e-6),
    "mash": ({"model": "tully-1", "method": "mash", "seed": 3, "t_end": 900, "step": 1}, 1e-9),
    "molecule": ({"model": "lih", "t_end": 0.3}, 1e-6),
    "molecule's velocity": ({"model": "h2", "mass": 100, **CAR_PARRINELLO}, 1e-9),
    "ground surface": ({"model": "h2", "method": "born-oppenheimer", "t_end": 1}, 1e-9),
    # It is on the lowest level at the break, and must pass the crossing again.
    "excited surface": (
        {"potential": TRUE_CROSSING, "method": "born-oppenheimer", "state": 1, "x0": [-1], "p0": [0]}
        | {"t_end": 2.5},
        1e-9,
    ),
    # It is far from the ground state at the break, where a new adaptive run would be refused.
    "left the ground state": ({"model": "tully-1", "epsilon": 0.03, "gamma": 0, "t_end": 1500}, 1e-6),
}
every_run = pytest.mark.parametrize(("fields", "tolerance"), RUNS.values(), ids=RUNS)


@every_run
def test_three_parts_make_the_unbroken_run(fields, tolerance):
    scenario = Scenario(**fields)
    part = simulate(scenario)
    for _ in range(2):
        part = simulate(part.continued(t_end=scenario.t_end / 2))
    whole = simulate(scenario.replace(t_end=2 * scenario.t_end))
    assert part.x[-1] == pytest.approx(whole.x[-1], abs=tolerance)
    assert part.pe[-1] == pytest.approx(whole.pe[-1], rel=0.05, abs=1e-12)
    assert part.scenario.energy == pytest.approx(scenario.energy, rel=1e-6)
    assert part.scenario.regime is scenario.regime


@every_run
def test_it_survives_a_file_and_a_link(fields, tolerance):
    following = simulate(Scenario(**fields)).continued(t_end=0.1)
    from_file = Scenario(**json.loads(json.dumps(following.to_dict())))
    from_link = scenario_of(parse_query(following.link().partition("?")[2]))
    assert from_file == following == from_link
    assert np.array_equal(simulate(from_link).records, simulate(following).records)


def test_a_run_that_stopped_early_goes_on_from_there():
    scenario = Scenario(model="crossing-1d", mass=400, t_end=2)
    first = simulate(scenario.replace(max_steps=500))
    assert first.status == "step-limit"
    rest = simulate(first.continued(t_end=2 - first.t[-1], max_steps=None))
    # The new start normalises psi, whose norm Verlet keeps only nearly.
    assert rest.x[-1] == pytest.approx(simulate(scenario).x[-1], abs=1e-8)


def by_hand(result):
    surface = int(result.series("surface")[-1])
    return result.scenario.replace(x0=result.x[-1], p0=result.p[-1], psi0=result.psi[-1], state=surface)


@pytest.fixture(scope="module")
def first_halves():
    scenario = Scenario(model="tully-1", method="surface-hopping", t_end=1000, step=5)
    return simulate_many([scenario.replace(seed=seed) for seed in range(200)], samples=1)


@pytest.mark.parametrize("carry_on", [lambda result: result.continued(), by_hand], ids=["method", "by hand"])
def test_hopping_in_two_parts_has_the_share_of_the_exact_packet(first_halves, carry_on):
    ends = simulate_many([carry_on(result) for result in first_halves], samples=1)
    upper = np.mean([end.series("surface")[-1] for end in ends])
    assert upper == pytest.approx(0.49, abs=3.5 * math.sqrt(0.25 / len(ends)))


def test_each_part_has_a_seed_of_its_own_unless_one_is_given(first_halves):
    second = simulate(first_halves[0].continued(t_end=1))
    seeds = {result.continued().seed for result in [*first_halves[:5], second]}
    assert len(seeds - set(range(len(first_halves)))) == 6
    assert second.continued(seed=4).seed == 4


def test_a_mean_field_goes_on_as_hopping_on_a_surface_drawn_by_its_populations():
    result = simulate(Scenario(model="tully-1", parameters={"k": 12}, step=5))
    surfaces = [result.continued(method="surface-hopping", seed=seed).state for seed in range(200)]
    assert np.mean(surfaces) == pytest.approx(result.pe[-1], abs=0.1)
    assert 0.15 < result.pe[-1] < 0.4


@pytest.mark.parametrize("method", ["ehrenfest", "born-oppenheimer", "mash"])
def test_another_method_takes_over_the_surface_and_the_energy(first_halves, method):
    upper = next(result for result in first_halves if result.pe[-1] == 1)
    following = simulate(upper.continued(method=method, t_end=1))
    assert following.populations()[0] == pytest.approx([0, 1], abs=1e-12)
    assert following.scenario.energy == pytest.approx(upper.scenario.energy, abs=1e-5)


@pytest.mark.parametrize("model", ["crossing-1d", "h2"])
@pytest.mark.parametrize("method", ["ehrenfest", "born-oppenheimer"])
def test_another_method_takes_over_from_car_parrinello(model, method):
    result = simulate(Scenario(model=model, **CAR_PARRINELLO))
    following = simulate(result.continued(method=method, t_end=0.1))
    assert (following.x[0], following.p[0]) == (result.x[-1], result.p[-1])
    assert following.pe[0] == pytest.approx(result.pe[-1] if method == "ehrenfest" else 0)


@pytest.mark.parametrize(
    "changes",
    [{"method": "car-parrinello"}, {"epsilon": 0.1}, {"method": "born-oppenheimer"}, {"model": "tully-2"}],
    ids=str,
)
def test_what_cannot_take_over_half_excited_electrons_is_refused(changes):
    with pytest.raises(InputError) as refusal:
        simulate(Scenario(model="tully-1", step=5)).continued(**changes)
    assert refusal.value.code is Code.CONFLICT


def test_other_units_describe_the_same_motion():
    result = simulate(Scenario(model="nai", t_end=20, step=2))
    usual = simulate(result.continued(t_end=10))
    atomic = simulate(result.continued(t_end=413.41374, units={}))
    assert atomic.x[-1] * 0.529177211 == pytest.approx(usual.x[-1], rel=1e-6)


def test_a_new_start_for_the_electrons_drops_what_was_carried():
    result = simulate(Scenario(**CAR_PARRINELLO))
    assert result.continued().carried
    assert result.continued(state=0).carried is None
    assert result.continued().replace(psi0=result.psi[-1]).carried is None


@pytest.mark.parametrize("text", ["velocity=1,2", "boost=0", "colour=red", "orbitals=1,0,0,0", "boost=x", 3])
def test_a_damaged_text_is_refused(text):
    with pytest.raises(InputError, match="carried"):
        Scenario(carried=text)
