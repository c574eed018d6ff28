"""A scenario's dictionary and its key hold all that a packet, a swarm or exact states read."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mdapp import Scenario, exact_states, swarm, wave_packet
from mdapp.computation import finish
from mdapp.dynamics.physics.methods import METHODS
from mdapp.inputs.errors import InputError
from mdapp.inputs.specs import Choice
from mdapp.quantum.packets.run import PacketRun
from mdapp.scenario.fields import FIELDS


def through_json(scenario):
    return Scenario(**json.loads(json.dumps(scenario.to_dict())))


def bits(result):
    """All that a result holds, but the time that it took."""
    arrays = result.to_dict() | result.further_arrays()
    return result.summary() | {"seconds": 0} | {name: array.tobytes() for name, array in arrays.items()}


def test_born_oppenheimer_keeps_the_mass_of_its_packet():
    fields = {"model": "crossing-1d", "method": "born-oppenheimer", "widths": [0.3], "t_end": 1}
    light, heavy = Scenario(mass=100, **fields), Scenario(mass=1e4, **fields)
    assert light != heavy
    assert light.key != heavy.key
    packet = wave_packet(through_json(light), samples=1)
    assert packet.std_x[-1, 0] == pytest.approx(0.138, abs=1e-3)
    assert bits(packet) == bits(wave_packet(light, samples=1))


def test_a_packet_comes_back_with_the_default_mass_rule():
    scenario = Scenario(model="crossing-1d", widths=[0.3], t_end=0.2)
    assert scenario.is_adaptive
    assert bits(wave_packet(through_json(scenario), samples=1)) == bits(wave_packet(scenario, samples=1))


def test_a_swarm_keeps_its_own_default_step():
    scenario = Scenario(model="tully-1", method="mash")
    again = swarm(through_json(scenario), 16)
    assert again.step == pytest.approx(6.9, abs=0.05)
    assert bits(again) == bits(swarm(scenario, 16))


MODELS = [
    {"model": "crossing-1d", "t_end": 0.05},
    {"model": "three-state", "t_end": 0.05},
    {"model": "tully-simple", "t_end": 1},
    {"model": "tully-1", "t_end": 50},
    {"potential": {"matrix": [["x^2", "0.2"], ["0.2", "x^2 + x + 1"]]}, "x0": [0.5], "t_end": 0.05},
    {"curves": "x,V11,V22,V12\n-2,4,3,0.2\n-1,1,1,0.2\n1,1,3,0.2\n2,4,7,0.2", "x0": [0.5], "t_end": 0.05},
]
NUMBERS = {
    "mass": [50, 300],
    "masses": [[500]],
    "epsilon": [0.1],
    "gamma": [3],
    "energy": [3],
    "p0": [[0.5]],
    "state": [0, 1],
    "psi0": [[0.6, 0.8]],
    "widths": [[0.3], [0.5]],
    "step": [0.02, "auto"],
    "emass": [5],
    "dt": [0.5],
    "temperature": [0.05, 300],
    "friction": [0.01],
    "electron_friction": [0.01],
    "seed": [0, 7],
    "restart_tolerance": [0.01],
    "kinetic_tolerance": [0.02],
    "interval": [0.1],
    "max_steps": [10],
    "carried": ["method=ehrenfest; energy_offset=0.01"],
}
CHOICES = {name: list(field.spec.options) for name, field in FIELDS.items() if isinstance(field.spec, Choice)}
VALUES = NUMBERS | CHOICES
FIELD_NAMES = st.sampled_from(sorted(VALUES.keys() - {"method"}))


def test_the_scenarios_below_vary_every_field():
    of_the_models = {name for fields in MODELS for name in fields} | {"units"}
    of_free_molecules = {"atoms", "basis_set", "charge"}  # They have no packet and no swarm.
    assert FIELDS.keys() <= VALUES.keys() | of_the_models | of_free_molecules


@st.composite
def scenarios(draw):
    """A short run by any method, with a few more fields given. Those that do not suit it are left out."""
    scenario = Scenario(**draw(st.sampled_from(MODELS)))
    changes = [("method", draw(st.sampled_from(sorted(METHODS))))]
    for name in draw(st.lists(FIELD_NAMES, max_size=4, unique=True)):
        changes.append((name, draw(st.sampled_from(VALUES[name]))))
    for name, value in changes:
        scenario = changed(scenario, name, value) or scenario
    return scenario


def changed(scenario, name, value):
    try:
        return scenario.replace(**{name: value})
    except InputError:
        return None


def outcome(solve, scenario):
    try:
        return bits(solve(scenario))
    except InputError as error:
        return str(error)


def packet_and_swarm(scenario):
    return (
        outcome(lambda each: finish(PacketRun(each, 1, max_work=3e6, quick=True)), scenario),
        outcome(lambda each: swarm(each, 8, samples=2, threads=1), scenario),
    )


@settings(max_examples=25)
@given(scenarios())
def test_a_scenario_from_its_dictionary_has_the_same_packet_and_swarm(scenario):
    again = through_json(scenario)
    assert again == scenario
    assert packet_and_swarm(again) == packet_and_swarm(scenario)


def written_otherwise(scenario, names):
    """An equal scenario, in which each of these fields is left out, spelt out or changed if that can be."""
    other = scenario
    for name in names:
        for value in (VALUES[name][-1], None if name in scenario.given else getattr(scenario, name)):
            if (trial := changed(other, name, value)) == scenario:
                other = trial
                break
    return other


@settings(max_examples=15)
@given(scenarios(), st.permutations(sorted(VALUES)))
def test_equal_scenarios_have_the_same_packet_and_swarm(scenario, names):
    other = written_otherwise(scenario, names)
    assert other.given != scenario.given
    assert packet_and_swarm(other) == packet_and_swarm(scenario)


@pytest.mark.parametrize(
    "fields",
    [
        {"model": "crossing-1d", "parameters": {"delta": 0.5}, "p0": [1.5]},
        {"potential": {"matrix": [["0.1 x^2"]]}, "masses": 300, "x0": [1], "method": "born-oppenheimer"},
    ],
    ids=str,
)
def test_a_scenario_from_its_dictionary_has_the_same_exact_states(fields):
    scenario = Scenario(**fields)
    assert bits(exact_states(through_json(scenario), 100)) == bits(exact_states(scenario, 100))
