"""Tests that run over every declared field, method, model and page, so a new one is covered unasked."""

import copy
import itertools
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest

from mdapp import Scenario, simulate, simulate_many
from mdapp.cli.arguments import parse_arguments
from mdapp.cli.scenario_flags import scenario_from
from mdapp.description.given import arguments_as_given
from mdapp.dynamics.physics.declarations import MASS_RULES
from mdapp.dynamics.physics.methods import METHODS
from mdapp.execution.keys import run_key, scenario_key
from mdapp.inputs.specs import Choice, Number, Vector
from mdapp.models import catalogue
from mdapp.scenario.fields import FIELDS, METHOD, spec_of
from mdapp.scenario.from_link import scenario_of
from mdapp.scenario.links.query import parse_query, query_of
from mdapp.scenario.links.writing import state_of
from mdapp.scenario.resolved import fields_in_use
from mdapp.views import free_tabs
from mdapp.views.catalogue import TABS, VIEWS
from mdapp.web.pages import PAGES

LINE = Scenario(model="crossing-1d", t_end=1.5, x0=[-1.5], step=0.03)
GROUND = {"state": 0, "basis": "adiabatic"}
SOLVERS = {
    f"{method.name}-{integrator.name}-{rule and rule.name}": LINE.replace(
        method=method.name, integrator=integrator.name, mass_rule=rule and rule.name
    )
    for method in METHODS.values()
    for integrator in method.integrators
    if integrator.suits(LINE.definition)
    for rule in method.mass_rules or [None]
}
every_solver = pytest.mark.parametrize("scenario", SOLVERS.values(), ids=SOLVERS)


def other_values(scenario, name):
    spec, value = spec_of(name), getattr(scenario, name)
    if isinstance(spec, Choice):
        return [option for option in spec.options if option != value]
    if isinstance(spec, Number):
        return [(value or 0) + more for more in (1000, 1, 2)] if spec.integer else [1.25 * (value or 0.01)]
    if isinstance(spec, Vector):
        return [[each + 0.25 for each in value or FIELDS[name].components(scenario.definition)]]
    others = {"units": [{"energy": "eV", "time": "fs"}], "psi0": [[0.6, 0.8j]], "carried": ["boost=2"]}
    if scenario.atoms:
        others |= {"atoms": ["Li 0 0 0; D 0 0 1.5"], "basis_set": ["3-21g"]}
    return others.get(name, [])


def with_another_value(scenario, name):
    """The first other value that is valid here, or None."""
    for value in other_values(scenario, name):
        try:
            return scenario.replace(**{name: value})
        except ValueError:
            continue
    return None


@pytest.mark.parametrize("name", [each for each in FIELDS if each not in ("potential", "curves")])
def test_a_field_that_applies_changes_the_key_and_survives_files_links_and_flags(name):
    scenarios = [
        *SOLVERS.values(),
        Scenario(model="nai"),
        Scenario(model="h2", emass=400),
        LINE.replace(carried="boost=3"),
    ]
    if name in ("atoms", "basis_set", "charge"):
        pytest.importorskip("pyscf", reason="PySCF has no wheels here")
        scenarios = [Scenario(atoms="Li 0 0 0; H 0 0 1.6")]
    pairs = [(each, with_another_value(each, name)) for each in scenarios if name in fields_in_use(each)]
    pairs = [pair for pair in pairs if pair[1]]
    assert pairs, "it applies nowhere"
    for scenario, changed in pairs:
        assert changed != scenario
        assert run_key(changed) != run_key(scenario)
        assert scenario_key(changed) != scenario_key(scenario)
        fields = changed.to_dict()
        assert Scenario(**fields) == changed
        assert scenario_of(parse_query(query_of(state_of(fields)))) == changed
        fields = arguments_as_given(changed)
        if "psi0" in fields:  # which a file holds as pairs, and people type as complex numbers
            fields["psi0"] = (
                ",".join(str(complex(*pair)) for pair in fields["psi0"]).replace("(", "").replace(")", "")
            )
        flags = [f"--{key.replace('_', '-')}={value}" for key, value in fields.items() if key != "parameters"]
        assert scenario_from(parse_arguments(["run", *flags])) == changed


def test_the_curves_change_the_key():
    assert len({Scenario(curves=f"x,V11\n-2,4\n-1,1\n0,{v}\n1,1\n2,4") for v in (0, 0.1)}) == 2


def test_the_potential_changes_the_key():
    assert len({Scenario(potential={"matrix": [["x^2", d], [d, "1"]]}) for d in (0.1, 0.2)}) == 2


@every_solver
def test_a_field_that_does_not_apply_changes_neither_the_runs_key_nor_the_run(scenario):
    def outcome(scenario):
        result = simulate(scenario)
        return {**result.summary(), "seconds": 0}, result.psi.tolist()

    scenario = scenario.replace(mass_rule=scenario.mass_rule)
    for name in FIELDS.keys() - fields_in_use(scenario).keys() - {"carried"}:  # It applies once it is given.
        changed = with_another_value(scenario, name) or scenario
        assert run_key(changed) == run_key(scenario), name
        # A packet or a swarm reads these two, whatever the run does.
        assert changed == scenario or name in ("mass", "seed"), name
        assert outcome(changed) == outcome(scenario), name


@every_solver
def test_the_form_has_a_control_for_just_the_fields_that_apply(visitor, scenario):
    controls = {key.partition(".")[0] for key in visitor.settle(state_of(scenario.to_dict()))["values"]}
    for name, field in FIELDS.items():
        if field.section != "special":
            assert (name in controls) == (name in fields_in_use(scenario)), name


@every_solver
def test_a_method_gives_the_same_run_in_every_kernel(scenario):
    alone = simulate(scenario)
    assert alone.status == "completed"
    assert np.array_equal(simulate_many([scenario] * 2, threads=1)[0].records, alone.records)
    (a, b), (_, d) = scenario.definition.matrix
    # Another state, or for a method that takes none, idle coordinates: either leads to the general kernel.
    idle = (0, 0) if scenario.solver.method.states else ()
    padded = scenario.replace(
        model="custom",
        potential={
            "coordinates": ["X", "Y", "Z"][: 1 + len(idle)],
            "matrix": [[a, b], [b, d]] if idle else [[a, b, 0], [b, d, 0], [0, 0, 5]],
        },
        parameters=scenario.parameters,
        x0=scenario.x0 + idle,
        p0=scenario.p0 + idle,
    )
    assert not padded.definition.is_two_state
    if not scenario.solver.rule.is_random:  # whose noise reaches the third state
        assert simulate(padded).x[-1, :1] == pytest.approx(alone.x[-1], abs=1e-6)


@pytest.mark.parametrize(
    ("model", "method", "integrator"),
    [
        pytest.param(model, m, i, id=f"{m.name}-{i.name}-{model}")
        for model in ("conical-2d", "three-state")
        for m in METHODS.values()
        for i in m.integrators
        if m.states in (None, catalogue()[model].states) and i.suits(catalogue()[model])
    ],
)
def test_a_method_conserves_its_energy_to_the_order_that_it_declares(model, method, integrator):
    scenario = Scenario(model=model, method=method.name, integrator=integrator.name, mass=100, t_end=1)
    conserved = method.energies[-1].series
    coarse, fine = (
        np.abs(simulate(scenario.replace(step=step)).extremes(conserved)).max() for step in (0.04, 0.02)
    )
    assert np.log2(coarse / fine) == pytest.approx(integrator.order, abs=0.2)


@pytest.mark.parametrize(("method", "rule"), list(itertools.product(METHODS, MASS_RULES)))
def test_a_method_takes_the_rules_that_it_declares_and_no_others(method, rule):
    allowed = [each.name for each in METHODS[method].mass_rules]
    if allowed and rule not in allowed:
        with pytest.raises(ValueError, match=f"{method} takes {allowed[0]}"):
            Scenario(method=method, mass_rule=rule)
    else:
        assert Scenario(method=method, mass_rule=rule).solver.rule.name == (rule if allowed else "none")


@pytest.mark.parametrize("name", catalogue())
def test_a_models_abilities_and_units_agree_with_its_runs(visitor, name):
    model, result = catalogue()[name], simulate(Scenario(model=name, t_end=0.1, **GROUND))
    assert result.psi.shape[1:] == model.psi_shape
    populations = model.ground_populations(result.x, result.scenario.parameters)
    assert populations[:, 0] == pytest.approx((np.abs(result.psi[0]) ** 2).sum(axis=0), abs=1e-8)
    panels = {panel["id"]: panel for panel in visitor.settle({"model": name, "t_end": "0.1"})["panels"]}
    time = panels["energy"]["x"]
    assert time["range"][1] == pytest.approx(0.1 * model.units.time_scale)
    for axis, unit in ((time, model.units.time), (panels["map"]["x"], model.units.length)):
        assert axis["title"].endswith(f"({unit})") == bool(unit)


@pytest.mark.parametrize("path", PAGES)
def test_a_page_opens_and_takes_the_key_of_each_of_its_controls(visitor, path):
    reply = visitor.settle({"t_end": "1"}, page=path, intent="go")
    assert reply["panels"]
    for key in reply["values"]:
        assert "is not a setting" not in str(visitor.ask({"t_end": "1", key: "?"}, page=path)["errors"])
    assert "scenario.json" in reply["downloads"]
    assert "is not a setting" in visitor.ask({"nobodys": "1"}, page=path)["errors"]["nobodys"]


def test_every_view_stands_in_a_tab_that_exists():
    for name, view in VIEWS.items():
        assert view.tabs or name in free_tabs.NAMES
        assert set(view.tabs) <= TABS.keys()
    assert VIEWS.keys() >= free_tabs.NAMES


@pytest.mark.parametrize("name", ["crossing-1d", "tully-1", "nai", "pyrazine-2", "h2"])
def test_a_model_is_known_by_its_abilities_and_not_by_its_name(name):
    model = catalogue()[name]
    twin = copy.copy(model)
    object.__setattr__(twin, "name", "twin")
    with mock.patch.dict(catalogue(), twin=twin):
        ours, theirs = (simulate(Scenario(model=each, t_end=model.t_end / 20)) for each in ("twin", name))
        assert_same_run_and_pictures(ours, theirs)


@pytest.mark.parametrize("name", METHODS)
def test_a_method_is_known_by_its_declaration_and_not_by_its_name(name):
    twin = replace(METHODS[name], name="twin")
    with mock.patch.dict(METHODS, twin=twin), mock.patch.dict(METHOD.options, twin=twin.label):
        assert_same_run_and_pictures(
            simulate(LINE.replace(method="twin")), simulate(LINE.replace(method=name))
        )


def assert_same_run_and_pictures(ours, theirs):
    assert np.array_equal(ours.records, theirs.records)
    assert ours.warnings == theirs.warnings
    assert ours.scenario.regime == theirs.scenario.regime
    for drawn, expected in zip(ours.plot().data, theirs.plot().data, strict=True):
        assert drawn.name == expected.name
        np.testing.assert_array_equal(drawn.y, expected.y)
