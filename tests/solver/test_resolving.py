"""From the fields that were given to the values in force, and what a scenario keeps of them."""

import copy
import json
import pickle

import pytest

from mdapp import Scenario
from mdapp.description.given import arguments_as_given
from mdapp.inputs.errors import Code, InputError
from mdapp.scenario.regime import Regime
from mdapp.scenario.resolve import resolve

TYPED = {"potential": {"matrix": [["k x^2", "0.1"], ["0.1", "2"]]}, "parameters": {"k": 0.5}}


def test_resolving_changes_neither_its_input_nor_with_its_order():
    fields = TYPED | {"x0": [0.5], "masses": [900], "units": {"energy": "eV"}, "seed": 3}
    before = copy.deepcopy(fields)
    resolved = resolve(fields)
    assert fields == before
    assert resolve(dict(reversed(fields.items()))).key == resolved.key

    fields["x0"][0] = 1.0
    assert resolved.x0 == (0.5,)
    with pytest.raises(TypeError):
        resolved.given["seed"] = 4


@pytest.mark.parametrize(
    ("fields", "change"),
    [
        ({"model": "crossing-1d", "method": "born-oppenheimer", "widths": [0.3]}, {"mass": 100}),
        ({"model": "crossing-1d", "mass_rule": "adaptive"}, {"mass": 100}),
        ({"model": "tully-1"}, {"seed": 7}),
        ({"model": "h2"}, {"seed": 7}),
        ({"model": "tully-1", "method": "mash"}, {"step": 0.125}),
        ({"model": "crossing-1d", "mass": 400}, {"integrator": "verlet"}),
        ({"model": "crossing-1d"}, {"mass_rule": "adaptive"}),
    ],
)
def test_a_field_that_only_other_solvers_read_is_kept_and_leaves_the_run_alone(fields, change):
    plain = Scenario(**fields)
    changed = plain.replace(**change)
    assert changed != plain
    assert changed.trajectory_key == plain.trajectory_key
    for scenario in (plain, changed):
        assert Scenario(**json.loads(json.dumps(scenario.to_dict()))) == scenario
        assert Scenario(**arguments_as_given(scenario)) == scenario
        assert pickle.loads(pickle.dumps(scenario)) == scenario


def test_a_default_that_is_spelled_out_changes_nothing_where_no_solver_asks():
    assert Scenario(seed=0, epsilon=0.032, t_end=100) == Scenario()
    assert Scenario(model="tully-1", integrator="exponential") == Scenario(model="tully-1")


def test_a_written_default_follows_later_changes_until_it_is_edited():
    saved = Scenario(model="tully-1", method="mash").to_dict()
    longer = Scenario(model="tully-1", method="mash", t_end=20_000)
    assert longer.step != saved["step"]
    assert Scenario(**saved).replace(t_end=20_000) == longer

    edited = Scenario(**saved | {"step": 2})
    assert edited == Scenario(model="tully-1", method="mash", step=2)


def test_an_edited_default_leaves_the_others_as_defaults():
    saved = Scenario(model="crossing-1d").to_dict()
    assert Scenario(**saved | {"step": 0.01}) == Scenario(model="crossing-1d", step=0.01)
    assert Scenario(**saved | {"mass_rule": "uniform"}) == Scenario(model="crossing-1d", mass_rule="uniform")


def test_a_method_without_a_mass_reports_no_adaptive_rule():
    scenario = Scenario(method="born-oppenheimer", epsilon=0.01)
    assert (scenario.mass_rule, scenario.is_adaptive) == ("uniform", False)


@pytest.mark.parametrize(
    ("fields", "regime"),
    [
        ({}, Regime.FICTITIOUS),
        ({"mass": 400}, Regime.FICTITIOUS),
        ({"model": "h2"}, Regime.FICTITIOUS),
        ({"model": "tully-1", "epsilon": 0.01}, Regime.FICTITIOUS),
        ({"model": "tully-simple"}, Regime.SCALED),
        ({"potential": {"matrix": [["x^2"]]}, "mass": 100}, Regime.SCALED),
        ({"model": "tully-1"}, Regime.PHYSICAL),
        ({"model": "tully-1", "masses": [4000]}, Regime.PHYSICAL),
        ({"model": "tully-1", "method": "born-oppenheimer"}, Regime.PHYSICAL),
        ({"model": "tully-1", "mass": 4000}, Regime.REWEIGHTED),
        ({"model": "tully-1", "method": "mash"}, Regime.EXCITED),
        ({"model": "nai"}, Regime.EXCITED),
        ({"model": "crossing-1d", "state": 1}, Regime.EXCITED),
    ],
)
def test_the_regime_says_what_kind_of_run_it_is(fields, regime):
    assert Scenario(**fields).regime is regime


@pytest.mark.parametrize(
    ("fields", "code", "field", "part"),
    [
        ({"epsilon": "abc"}, Code.MALFORMED, "epsilon", ()),
        ({"mass": "1,600"}, Code.AMBIGUOUS, "mass", ()),
        ({"x0": [1, 1e13]}, Code.OUT_OF_RANGE, "x0", (1,)),
        ({"parameters": {"eta": -1}}, Code.OUT_OF_RANGE, "parameters.eta", ()),
        ({"method": "hopping"}, Code.UNKNOWN, "method", ()),
        ({"defaults": ["stepp"]}, Code.UNKNOWN, "defaults", ()),
        ({"model": "custom"}, Code.MISSING, "potential", ()),
        ({"energy": -5}, Code.CONFLICT, "energy", ()),
        ({"t_end": 1e9}, Code.TOO_LARGE, "t_end", ()),
    ],
)
def test_an_error_has_a_code_and_a_place_also_after_pickling(fields, code, field, part):
    with pytest.raises(InputError) as raised:
        Scenario(**fields)
    for error in (raised.value, pickle.loads(pickle.dumps(raised.value))):
        assert (error.code, error.field, error.part) == (code, field, part)
        assert str(error) == str(raised.value)


@pytest.mark.parametrize("epsilon", [0.032, 0.01, 0.007, 0.0003])
def test_the_duration_that_a_refusal_offers_does_fit(epsilon):
    with pytest.raises(ValueError, match="would fit") as raised:
        Scenario(epsilon=epsilon, t_end=1e8)
    offered = float(str(raised.value).partition("up to ")[2].split()[0])
    assert 0.98 * 2e9 < Scenario(epsilon=epsilon, t_end=offered).fewest_steps <= 2e9
