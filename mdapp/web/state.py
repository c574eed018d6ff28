"""The state of a page is a flat map of strings: exactly what its URL holds. This reads and writes it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, TypeAlias
from urllib.parse import parse_qsl, urlencode

from mdapp.fields import FIELDS, MASS_RULE, METHOD
from mdapp.formulas.matrix import entry_name
from mdapp.models import catalogue
from mdapp.models.base import Model
from mdapp.models.custom import custom_model
from mdapp.scenario import Scenario, model_choice
from mdapp.scenario_file import FORMAT_VERSION
from mdapp.service import limits
from mdapp.specs import Choice, InputError, Number, number_text, suggestion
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

_PLAIN_FIELDS = [name for name in FIELDS if name not in ("potential", "x0", "p0", "mass_rule")]
MODEL_KEYS = ("p.", "x0.", "p0.", "v.", "coordinates", "states", "energy", "t_end", "window")
_NAMES = [
    *_PLAIN_FIELDS,
    "v",
    "mode",
    "rule",
    "template",
    "states",
    "coordinates",
    "tab",
    "observable",
    "window",
]
_NAMES += [
    "members",
    "quantum_mass",
    "place",
    "focus",
    "present",
    "lesson",
    "study",
    "figure",
    "pin1",
    "pin2",
    "pin3",
]
_FAMILIES = re.compile(r"(p|s|lz|f)\.[\w.]{1,40}|[xp]0\.[12]|v\.[1-6]\.[1-6]")


def read(state: State, spec: Any, default: Any = None) -> Any:
    """The parsed value of a spec's key, or else a default."""
    if state.get(spec.name):
        return spec.parse(state[spec.name])
    return getattr(spec, "default", None) if default is None else default


def check_keys(state: State) -> None:
    for key in state:
        if key not in _NAMES and not _FAMILIES.fullmatch(key):
            hint = suggestion(key, _NAMES)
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
    keys = [key for key in state if key in _PLAIN_FIELDS or key.startswith(("p.", "x0.", "p0.", "v."))]
    keys += state.keys() & {"mode", "rule", "template", "states", "coordinates"}
    return _scenario_of(tuple(sorted((key, state[key]) for key in keys)), tuple(catalogue().values()))


@lru_cache(maxsize=256)
def _scenario_of(items: tuple[tuple[str, str], ...], _models: object) -> Scenario:
    state = with_template(dict(items))
    fields: dict[str, Any] = {name: state[name] for name in _PLAIN_FIELDS if name in state}
    parameters: dict[str, Any] = {key[2:]: value for key, value in state.items() if key.startswith("p.")}
    if (name := read(state, model_choice())) == "custom":
        fields["potential"] = potential = FIELDS["potential"].parse(_potential(state))
        model: Model = custom_model(potential, parameters)  # type: ignore[arg-type]
        parameters = {spec.name: parameters.get(spec.name, 1.0) for spec in model.parameters}
    else:
        model = catalogue()[name]
    for key in parameters.keys() - {spec.name for spec in model.parameters}:
        hint = suggestion(key, [spec.name for spec in model.parameters])
        raise InputError(f"p.{key}", f"is not a parameter of this model; {hint}")
    for vector, defaults in (("x0", model.x0), ("p0", [0.0] * model.dimensions)):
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
    aliases = {"potential": "coordinates", "x0": "x0.1", "p0": "p0.1", "mass_rule": "rule", "version": "v"}
    return aliases.get(error.field, error.field.replace("parameters.", "p."))


def state_of(fields: Mapping[str, Any]) -> dict[str, str]:
    """The explorer's state for a scenario, given as from `Scenario.to_dict`."""

    def text(value: Any) -> str:
        return number_text(value) if isinstance(value, float) else str(value)

    state = {name: text(fields[name]) for name in _PLAIN_FIELDS if name in fields}
    state |= {f"p.{name}": text(value) for name, value in fields["parameters"].items()}
    for vector in ("x0", "p0"):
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


def run_label(scenario: Scenario) -> str:
    if scenario.method == "born-oppenheimer":
        return METHOD.options[scenario.method]
    return MASS_RULE.options[scenario.mass_rule]
