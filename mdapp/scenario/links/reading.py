"""From the keys of a state to the fields of a scenario."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from mdapp.dynamics.physics.methods import METHODS
from mdapp.inputs.errors import Code, InputError, suggestion
from mdapp.inputs.numbers import parse_number, split_list
from mdapp.inputs.specs import Number
from mdapp.models.base import Model
from mdapp.models.curves.diabatic import own_potential
from mdapp.scenario.curves import text_of
from mdapp.scenario.fields import DEFAULTS, EMASS, EMASS_METHOD, EPSILON, FIELDS, METHOD
from mdapp.scenario.links.curves import table_of
from mdapp.scenario.links.keys import MODE, PLAIN_FIELDS, RULE, VECTOR_FIELDS
from mdapp.scenario.links.limits import check_model
from mdapp.scenario.links.model import (
    has_units,
    model_of,
    names_a_start,
    parameters_in,
    potential_of,
    usual_masses,
    with_template,
)
from mdapp.scenario.links.query import State, read
from mdapp.scenario.resolved import Resolved

ResolvedT = TypeVar("ResolvedT", bound=Resolved)

_UNSET_PARAMETER = 1.0  # the value of a free name in a typed matrix
_RATES = ("friction", "electron_friction")


def read_scenario(
    state: State, resolve: Callable[[dict[str, Any]], ResolvedT], centred: bool = False
) -> ResolvedT:
    """Returns the adaptive run of a state, or its uniform one where the mode is uniform.

    Args:
        state: The keys of a link.
        resolve: What makes a scenario of the fields.
        centred: Whether to start on a line of symmetry, as a packet does. One path starts beside it,
            where it has something to show.
    """
    state = with_template(state)
    model = model_of(state)
    fields = _fields(state, model, centred)
    scenario = _with_mass_rule(state, model, fields, resolve)
    check_model(scenario)
    return scenario


def mode_of(state: State, scenario: Resolved) -> str:
    """Returns the mode in force, for the scenario of this state."""
    if not scenario.regime.can_adapt:
        return "uniform"
    return _asked_mode(state, scenario.definition)


def _asked_mode(state: State, model: Model) -> str:
    """Returns the state's mode. A real system opens at its own mass, where there is something to see."""
    if model.has_own_mass or model.curve_table or model.states == 1 or EMASS.name in state:
        return read(state, MODE, "uniform")
    return read(state, MODE)


def _fields(state: State, model: Model, centred: bool) -> dict[str, Any]:
    """Returns every field but the mass rule."""
    fields: dict[str, Any] = {name: state[name] for name in PLAIN_FIELDS if name in state}
    if "t_end" in state:
        fields["t_end"] = _duration(state["t_end"], model)
    for name in _RATES:
        if name in state:
            fields[name] = _rate(name, state[name], model)
    if table := table_of(state):
        fields["curves"] = text_of(table)
    if model.is_typed:
        potential = potential_of(state)
        if not model.curve_table or potential != own_potential(model.curve_table):
            fields["potential"] = potential
    parameters = _parameters(state, model)
    if has_units(state) and model.system:
        fields["units"] = model.system._asdict()
    fields |= _vectors(state, model, centred)
    fields["parameters"] = parameters
    if DEFAULTS.name in state:
        fields[DEFAULTS.name] = split_list(DEFAULTS.name, state[DEFAULTS.name])
    return fields


def _duration(text: str, model: Model) -> str | float:
    """Returns `t_end`. "7.5 fs" is in the unit of the plots, and a bare number in the model's own."""
    unit = model.units.time
    if not unit or not text.strip().endswith(unit):
        return text
    return parse_number("t_end", text.strip().removesuffix(unit).strip()) / model.units.time_scale


def _rate(name: str, text: str, model: Model) -> str | float:
    """Returns a friction. "0.1 /fs" is per unit of the plots' time, and a bare number per the model's own."""
    unit = f"/{model.units.time}"
    if not model.units.time or not text.strip().endswith(unit):
        return text
    return parse_number(name, text.strip().removesuffix(unit).strip()) * model.units.time_scale


def _parameters(state: State, model: Model) -> dict[str, Any]:
    given = parameters_in(state)
    names = [spec.name for spec in model.parameters]
    if model.is_typed:  # Its names come and go as it is edited, so one that is left over is no fault.
        return {name: given.get(name, _UNSET_PARAMETER) for name in names}
    for name in given:
        if name not in names:
            problem = f"is not a parameter of this model; {suggestion(name, names)}"
            raise InputError(f"p.{name}", problem, code=Code.UNKNOWN)
    return given


def _vectors(state: State, model: Model, centred: bool) -> dict[str, Any]:
    """Returns the lists that the state gives a part of, and those whose default is the dashboard's own."""
    if model.is_free_molecule:
        return _whole_lists(state)
    for name in VECTOR_FIELDS:
        if name in state:
            problem = f"is not a setting of this model, which has a key for each coordinate, such as {name}.1"
            raise InputError(name, problem, code=Code.UNKNOWN)
    own_defaults: dict[str, Sequence[float]] = {}
    if model.off_centre and not centred:
        own_defaults["x0"] = model.off_centre
    if model.system and not model.masses:
        own_defaults["masses"] = usual_masses(model)

    vectors = {}
    for name in VECTOR_FIELDS:
        defaults = own_defaults.get(name) or FIELDS[name].components(model)
        specs = [Number(f"{name}.{k}", "", "", default=default) for k, default in enumerate(defaults, 1)]
        if name in own_defaults or any(spec.name in state for spec in specs):
            vectors[name] = [read(state, spec) for spec in specs]
    return vectors


def _whole_lists(state: State) -> dict[str, str]:
    """Returns the lists of a free molecule, which have one key each."""
    for key in state:
        name, dot, _ = key.partition(".")
        if dot and name in VECTOR_FIELDS:
            problem = f"is not a setting of a free molecule; give the whole list as {name}"
            raise InputError(key, problem, code=Code.UNKNOWN)
    return {name: state[name] for name in VECTOR_FIELDS if name in state}


def _with_mass_rule(
    state: State, model: Model, fields: dict[str, Any], resolve: Callable[[dict[str, Any]], ResolvedT]
) -> ResolvedT:
    """Returns the scenario with the rule that the mode asks for, unless its mass cannot adapt."""
    mode = _asked_mode(state, model)
    rule = read(state, RULE)
    method = METHODS[read(state, METHOD, EMASS_METHOD if EMASS.name in state else None)]
    # A state keeps what was typed for another mode or method, so that going back loses nothing.
    if EMASS.name in state:
        is_in_force = mode == "uniform" and method.has_fictitious_energy
        idle = EPSILON.name if is_in_force else EMASS.name
        fields = {name: value for name, value in fields.items() if name != idle} | {"method": method.name}
    uniform_fields = fields | {"mass_rule": "uniform"}
    if mode == "uniform" or method.hops:
        return resolve(uniform_fields)

    models_start = {"state": str(model.state), "basis": model.basis}
    if names_a_start({**models_start, **state}):
        uniform = resolve(uniform_fields)
        if not uniform.regime.can_adapt:
            return uniform

    adaptive_fields = fields | {"mass_rule": rule}
    if mode == "both" and method.has_fictitious_mass:
        adaptive_fields.pop("mass", None)  # It belongs to the uniform run.
        if RULE.name not in state:  # Nobody chose the rule, so it counts as given only if it must.
            adaptive_fields[DEFAULTS.name] = [*fields.get(DEFAULTS.name, []), "mass_rule"]
    return resolve(adaptive_fields)
