"""The state of a page is a flat map of strings: exactly what its URL holds. This reads and writes it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, TypeAlias
from urllib.parse import parse_qsl, urlencode

from mdapp.dynamics.physics.declarations import UNIFORM
from mdapp.formulas.definitions import entry_name
from mdapp.inputs.specs import Choice, InputError, Number, Vector, number_text, suggestion
from mdapp.models import catalogue
from mdapp.models.base import Model
from mdapp.models.custom import custom_model
from mdapp.scenario.core import Scenario
from mdapp.scenario.fields import FIELDS, MASS_RULE, POTENTIAL, model_choice
from mdapp.scenario.files import FORMAT_VERSION
from mdapp.service import limits
from mdapp.web.templates import TEMPLATES

State: TypeAlias = Mapping[str, str]

MAX_KEYS = 200
MAX_VALUE_LENGTH = 30_000  # a pinned run is one value
OPENING = {"p.a1": "2.1"}
MODE = Choice(
    "mode",
    "Mass",
    "Both: the two rules at equal step count",
    {"uniform": "Uniform", "adaptive": "Adaptive", "both": "Both"},
    "both",
)
RULE = Choice(
    "rule",
    "Rule",
    "How the adaptive mass is chosen",
    {k: v for k, v in MASS_RULE.options.items() if k != "uniform"},
    "adaptive",
)
TEMPLATE = Choice(
    "template", "Template", "A matrix to start from", {k: v.title for k, v in TEMPLATES.items()}, "two-wells"
)
STATES = Number("states", "States", "The size of the matrix", limits=(2, limits.MAX_STATES), integer=True)

# A list has a key for each component, the potential one for each entry, and the mass rule has two.
_VECTORS = [name for name, field in FIELDS.items() if isinstance(field.spec, Vector)]
_PLAIN_FIELDS = [name for name in FIELDS if name not in (*_VECTORS, "potential", "mass_rule")]
_SIZE = range(1, limits.MAX_STATES + 1)
_SCENARIO_KEYS = (
    *_PLAIN_FIELDS,
    *(spec.name for spec in (MODE, RULE, TEMPLATE, STATES)),
    "coordinates",
    "p.",
    *(f"{name}.{k + 1}" for name in _VECTORS for k in range(limits.MAX_COORDINATES)),
    *(f"v.{i}.{j}" for i in _SIZE for j in _SIZE),
)
MODEL_KEYS = (
    "p.",
    *(f"{name}." for name in _VECTORS),
    "v.",
    "coordinates",
    "states",
    "energy",
    "t_end",
    "window",
)
_PREFIXED = re.compile(r"(\w+\.)[\w.]{1,40}")


def read(state: State, spec: Any, default: Any = None) -> Any:
    """The parsed value of a spec's key, or else a default."""
    if state.get(spec.name):
        return spec.parse(state[spec.name])
    return getattr(spec, "default", None) if default is None else default


def _is_among(key: str, keys: tuple[str, ...]) -> bool:
    prefixed = _PREFIXED.fullmatch(key)
    return (key in keys and not key.endswith(".")) or bool(prefixed and prefixed[1] in keys)


def check_keys(state: State, others: tuple[str, ...]) -> None:
    """Each key must be a scenario's, or among the others."""
    known = _SCENARIO_KEYS + others
    for key in state:
        if not _is_among(key, known):
            hint = suggestion(key, [name for name in known if "." not in name])
            raise InputError(key, "is not a setting" + (f"; {hint}" if hint.endswith("?") else ""))


def mode_of(state: State, model: Model) -> str:
    """A scattering model opens at its physical mass, where there is something to see."""
    return read(state, MODE, "uniform" if model.scattering_range else None)


def with_template(state: State) -> State:
    """For the custom model: the template's values under the user's, and an entry for every place."""
    if read(state, model_choice()) != "custom":
        return state
    values = TEMPLATES[read(state, TEMPLATE)].values | dict(state)
    size = range(1, read(values, STATES) + 1)
    return {f"v.{i}.{j}": str(2 * i) if i == j else "0" for i in size for j in size if i <= j} | values


def scenario_of(state: State) -> Scenario:
    """The adaptive run, or the uniform one where the mode is uniform."""
    keys = [key for key in state if _is_among(key, _SCENARIO_KEYS)]
    return _scenario_of(tuple(sorted((key, state[key]) for key in keys)), tuple(catalogue().values()))


@lru_cache(maxsize=256)
def _scenario_of(items: tuple[tuple[str, str], ...], _models: object) -> Scenario:
    state = with_template(dict(items))
    fields: dict[str, Any] = {name: state[name] for name in _PLAIN_FIELDS if name in state}
    parameters: dict[str, Any] = {key[2:]: value for key, value in state.items() if key.startswith("p.")}
    if (name := read(state, model_choice())) == "custom":
        fields["potential"] = potential = POTENTIAL.parse(_potential(state))
        model: Model = custom_model(potential, parameters)
        parameters = {spec.name: parameters.get(spec.name, 1.0) for spec in model.parameters}
    else:
        model = catalogue()[name]
    for key in parameters.keys() - {spec.name for spec in model.parameters}:
        hint = suggestion(key, [spec.name for spec in model.parameters])
        raise InputError(f"p.{key}", f"is not a parameter of this model; {hint}")
    for vector in _VECTORS:
        defaults = FIELDS[vector].components(model)
        specs = [Number(f"{vector}.{k}", "", "", default) for k, default in enumerate(defaults, 1)]
        if any(spec.name in state for spec in specs):
            fields[vector] = [read(state, spec) for spec in specs]
    mode, rule = mode_of(state, model), read(state, RULE)
    if mode == "both":  # the mass belongs to the other run
        fields.pop("mass", None)
    scenario = Scenario(**fields, parameters=parameters, mass_rule="uniform" if mode == "uniform" else rule)
    limits.check_model(scenario)
    return scenario


def _potential(state: State) -> dict[str, Any]:
    size = range(1, read(state, STATES) + 1)
    matrix = [[state.get(f"v.{i}.{j}") or state[f"v.{j}.{i}"] for j in size] for i in size]
    return {"coordinates": state["coordinates"], "matrix": matrix}


def key_of(error: InputError, state: State) -> str:
    """The key, and so the control, that an error belongs to."""
    if error.field in ("potential", "x0"):
        size = range(limits.MAX_STATES)
        named = [(i + 1, j + 1) for i in size for j in size if entry_name(i, j) in error.problem]
        keys = [f"v.{i}.{j}" for i, j in named]
        if keys:
            return next((key for key in reversed(keys) if key in state), keys[0])
    aliases = {"potential": "coordinates", "mass_rule": "rule", "version": "v"}
    aliases |= {name: f"{name}.1" for name in _VECTORS}
    return aliases.get(error.field, error.field.replace("parameters.", "p."))


def state_of(fields: Mapping[str, Any]) -> dict[str, str]:
    """The explorer's state for a scenario, given as from `Scenario.to_dict`."""

    def text(value: Any) -> str:
        return number_text(value) if isinstance(value, float) else str(value)

    state = {name: text(fields[name]) for name in _PLAIN_FIELDS if name in fields}
    state |= {f"p.{name}": text(value) for name, value in fields["parameters"].items()}
    for vector in _VECTORS:
        state |= {f"{vector}.{k}": text(value) for k, value in enumerate(fields.get(vector, ()), 1)}
    if potential := fields.get("potential"):
        matrix = potential["matrix"]
        state |= {"coordinates": ", ".join(potential["coordinates"]), "states": str(len(matrix))}
        state |= {
            f"v.{i + 1}.{j + 1}": entry
            for i, row in enumerate(matrix)
            for j, entry in enumerate(row)
            if i <= j or entry != matrix[j][i]
        }
        if "energy" not in fields and "p0" not in fields:  # else the template's would apply
            state["energy"] = text(Scenario(**fields).energy)
    rule = fields.get("mass_rule", "uniform")
    state["mode"] = "uniform" if rule == "uniform" else "adaptive"
    return state | ({"rule": rule} if rule not in ("uniform", "adaptive") else {})


def query_of(state: State) -> str:
    return urlencode({"v": FORMAT_VERSION, **state})


def parse_query(text: str) -> dict[str, str]:
    return dict(parse_qsl(text)[:MAX_KEYS])


def is_physical(scenario: Scenario) -> bool:
    """Whether M is the true mass of the nuclei, and not one chosen for the computation."""
    return bool(scenario.definition.scattering_range) and scenario.solver.rule is UNIFORM


def run_label(scenario: Scenario) -> str:
    return scenario.solver.method.label if is_physical(scenario) else rule_label(scenario)


def rule_label(scenario: Scenario) -> str:
    method, _, rule, _ = scenario.solver
    return rule.label if method.has_mass else method.label
