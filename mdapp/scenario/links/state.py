"""The state of a page is a flat map of strings: exactly what its URL holds. This reads and writes it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, TypeAlias
from urllib.parse import parse_qsl, urlencode

from mdapp.dynamics.physics.methods import METHODS
from mdapp.formulas.definitions import entry_name
from mdapp.inputs.errors import InputError, suggestion
from mdapp.inputs.numbers import number_text
from mdapp.inputs.specs import Choice, Number, Vector
from mdapp.models import catalogue
from mdapp.models.base import Model
from mdapp.models.custom import custom_model
from mdapp.models.units import UNITS, UnitSystem
from mdapp.scenario.core import Scenario
from mdapp.scenario.fields import FIELDS, MASS_RULE, METHOD, POTENTIAL, model_choice
from mdapp.scenario.files import FORMAT_VERSION
from mdapp.scenario.links.templates import TEMPLATES
from mdapp.service import limits

State: TypeAlias = Mapping[str, str]

MAX_KEYS = 200
MAX_VALUE_LENGTH = 30_000  # a pinned run is one value
OPENING = {"p.a1": "2.1"}
MODE = Choice(
    "mode",
    "Mass",
    "Both compares uniform and adaptive mass at equally many steps",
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
STATES = Number("states", "States", "The size of the matrix", limits=(1, limits.MAX_STATES), integer=True)
SCALE = Choice(
    "units",
    "Units",
    "Without units as in the paper, or with real masses and units",
    {"scaled": "Scaled", "physical": "Physical"},
    "scaled",
)
UNIT_CHOICES = {
    kind: Choice(
        f"units.{kind}",
        kind.capitalize(),
        f"The unit of {kind}",
        {name: unit.symbol or "none" for name, unit in units.items()},
        next(iter(units)),
    )
    for kind, units in UNITS.items()
}

# A list has a key for each component, the potential one for each entry, and the mass rule has two.
_VECTORS = [name for name, field in FIELDS.items() if isinstance(field.spec, Vector)]
_PLAIN_FIELDS = [name for name in FIELDS if name not in (*_VECTORS, "potential", "mass_rule", "units")]
_STATEMENTS = ("definitions", "periodic")
_SIZE = range(1, limits.MAX_STATES + 1)
_SCENARIO_KEYS = (
    *_PLAIN_FIELDS,
    *(spec.name for spec in (MODE, RULE, TEMPLATE, STATES, SCALE, *UNIT_CHOICES.values())),
    "coordinates",
    *_STATEMENTS,
    "p.",
    *(f"{name}.{k + 1}" for name in _VECTORS for k in range(limits.MAX_COORDINATES)),
    *(f"v.{i}.{j}" for i in _SIZE for j in _SIZE),
)
MODEL_KEYS = (
    "p.",
    *(f"{name}." for name in _VECTORS),
    "v.",
    "coordinates",
    *_STATEMENTS,
    "states",
    "units",
    "units.",
    "state",
    "basis",
    "psi0",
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


def is_among(key: str, keys: tuple[str, ...]) -> bool:
    prefixed = _PREFIXED.fullmatch(key)
    return (key in keys and not key.endswith(".")) or bool(prefixed and prefixed[1] in keys)


def check_keys(state: State, others: tuple[str, ...]) -> None:
    """Each key must be a scenario's, or among the others."""
    known = _SCENARIO_KEYS + others
    for key in state:
        if not is_among(key, known):
            hint = suggestion(key, [name for name in known if "." not in name])
            raise InputError(key, "is not a setting" + (f"; {hint}" if hint.endswith("?") else ""))


def mode_of(state: State, scenario: Scenario) -> str:
    """The mode in force, for the scenario of this state."""
    return _asked_mode(state, scenario.definition) if scenario.regime.can_adapt else "uniform"


def _asked_mode(state: State, model: Model) -> str:
    """A real system opens at its physical mass, where there is something to see."""
    return read(state, MODE, "uniform" if model.has_own_mass or model.states == 1 else None)


def has_units(state: State) -> bool:
    return read(state, SCALE) == "physical" or any(key.startswith(("units.", "masses.")) for key in state)


def _names_a_start(state: Mapping[str, Any]) -> bool:
    """Whether the electrons may start elsewhere than in the ground state."""
    return str(state.get("state", 0)) != "0" or state.get("basis") == "diabatic" or "psi0" in state


def with_template(state: State) -> State:
    """For the custom model: the template's values under the user's, and an entry for every place."""
    if read(state, model_choice()) != "custom":
        return state
    # A template's energy and duration are those of a scaled run from the ground state.
    unsuited = ("energy", "t_end") if has_units(state) else ("energy",) if _names_a_start(state) else ()
    usual = TEMPLATES[read(state, TEMPLATE)].values
    values = {key: value for key, value in usual.items() if key not in unsuited} | dict(state)
    size = range(1, read(values, STATES) + 1)
    return {f"v.{i}.{j}": str(2 * i) if i == j else "0" for i in size for j in size if i <= j} | values


def scenario_of(state: State, centred: bool = False) -> Scenario:
    """The adaptive run, or the uniform one where the mode is uniform.

    One path starts beside a line of symmetry, where it has something to show; a packet is `centred` on it.
    """
    items = tuple(sorted((key, value) for key, value in state.items() if is_scenario_key(key)))
    return _scenario_of(items, centred, tuple(catalogue().values()))


def is_scenario_key(key: str) -> bool:
    return is_among(key, _SCENARIO_KEYS)


@lru_cache(maxsize=256)
def _scenario_of(items: tuple[tuple[str, str], ...], centred: bool, _models: object) -> Scenario:
    state = with_template(dict(items))
    fields: dict[str, Any] = {name: state[name] for name in _PLAIN_FIELDS if name in state}
    parameters: dict[str, Any] = {key[2:]: value for key, value in state.items() if key.startswith("p.")}
    model = model_of(state)
    if model.is_typed:
        fields["potential"] = potential_of(state)
        parameters = {spec.name: parameters.get(spec.name, 1.0) for spec in model.parameters}
    for key in parameters.keys() - {spec.name for spec in model.parameters}:
        hint = suggestion(key, [spec.name for spec in model.parameters])
        raise InputError(f"p.{key}", f"is not a parameter of this model; {hint}")
    if has_units(state) and model.system:
        fields["units"] = model.system._asdict()
    fields |= _vectors(state, model, centred) | {"parameters": parameters}
    mode, rule = _asked_mode(state, model), read(state, RULE)
    is_uniform = mode == "uniform" or bool(METHODS[read(state, METHOD)].hops)
    if is_uniform or _names_a_start({"state": model.state, "basis": model.basis, **state}):
        scenario = Scenario(**fields, mass_rule="uniform")
        is_uniform = is_uniform or not scenario.regime.can_adapt
    if not is_uniform:
        if mode == "both":  # the mass belongs to the other run
            fields.pop("mass", None)
        scenario = Scenario(**fields, mass_rule=rule)
    limits.check_model(scenario)
    return scenario


def model_of(state: State) -> Model:
    """It needs no valid start, so it is there to mend one."""
    state, name = with_template(state), read(state, model_choice())
    if name == "custom":
        given = [key[2:] for key in state if key.startswith("p.")]
        return custom_model(potential_of(state), given, _system(state, None) if has_units(state) else None)
    model = catalogue()[name]
    return model.in_units(_system(state, model.system)) if has_units(state) else model


def _system(state: State, own: UnitSystem | None) -> UnitSystem:
    usual = (own or UnitSystem())._asdict()
    chosen = {kind: read(state, spec, usual[kind]) for kind, spec in UNIT_CHOICES.items()}
    return UnitSystem(**FIELDS["units"].spec.parse(chosen))  # type: ignore[arg-type]


def _vectors(state: State, model: Model, centred: bool) -> dict[str, list[float]]:
    """Those that the state gives a part of, and those whose default is the dashboard's own."""
    own: dict[str, Any] = {}
    if model.off_centre and not centred:
        own["x0"] = model.off_centre
    if model.system and not model.masses:
        own["masses"] = usual_masses(model)
    vectors = {}
    for name in _VECTORS:
        defaults = own.get(name) or FIELDS[name].components(model)
        specs = [Number(f"{name}.{k}", "", "", default) for k, default in enumerate(defaults, 1)]
        if name in own or any(spec.name in state for spec in specs):
            vectors[name] = [read(state, spec) for spec in specs]
    return vectors


def usual_masses(model: Model) -> list[float]:
    """For a model that has none: about a proton's, in its unit of mass."""
    size = model.system.size("mass") if model.system else 1.0
    return [float(f"{mass / size:.3g}") for mass in FIELDS["masses"].components(model)]


def potential_of(state: State) -> dict[str, Any]:
    """Of a state that holds its template's values."""
    size = range(1, read(state, STATES) + 1)
    matrix = [[state.get(f"v.{i}.{j}") or state[f"v.{j}.{i}"] for j in size] for i in size]
    optional = {key: state[key] for key in _STATEMENTS if key in state}
    return POTENTIAL.parse({"coordinates": state["coordinates"], "matrix": matrix, **optional})


def key_of(error: InputError, state: State) -> str:
    """The key, and so the control, that an error belongs to."""
    if error.field in ("potential", "x0"):
        size = range(limits.MAX_STATES)
        named = [(i + 1, j + 1) for i in size for j in size if entry_name(i, j) in error.problem]
        keys = [f"v.{i}.{j}" for i, j in named]
        if keys:
            return next((key for key in reversed(keys) if key in state), keys[0])
    if error.field == "potential":
        for word, key in (("definition", "definitions"), ("periodic", "periodic")):
            if word in error.problem and key in state:
                return key
    aliases = {"potential": "coordinates", "mass_rule": "rule", "version": "v", "units": "units.mass"}
    aliases |= {name: _likeliest_component(name, state) for name in _VECTORS}
    return aliases.get(error.field, error.field.replace("parameters.", "p."))


def _likeliest_component(name: str, state: State) -> str:
    """Of those that are given: one that is out of its limits, or else the first."""
    for key in (key for key in state if key.startswith(f"{name}.")):
        try:
            FIELDS[name].spec.parse([state[key]])
        except InputError:
            return key
    return f"{name}.1"


def state_of(fields: Mapping[str, Any]) -> dict[str, str]:
    """The explorer's state for a scenario, given as from `Scenario.to_dict`."""

    def text(value: Any) -> str:
        return number_text(value) if isinstance(value, float) else str(value)

    state = {name: text(fields[name]) for name in _PLAIN_FIELDS if name in fields}
    state |= {f"p.{name}": text(value) for name, value in fields["parameters"].items()}
    for vector in _VECTORS:
        state |= {f"{vector}.{k}": text(value) for k, value in enumerate(fields.get(vector, ()), 1)}
    if "psi0" in fields:
        state["psi0"] = "; ".join(str(complex(*pair)).strip("()") for pair in fields["psi0"])
    if units := fields.get("units"):
        own = catalogue().get(fields["model"])
        if not (own and own.system and own.system._asdict() == units):
            state |= {SCALE.name: "physical"} | {f"units.{kind}": name for kind, name in units.items()}
    if potential := fields.get("potential"):
        matrix = potential["matrix"]
        state |= {key: "; ".join(potential[key]) for key in _STATEMENTS if key in potential}
        state |= {"coordinates": ", ".join(potential["coordinates"]), "states": str(len(matrix))}
        state |= {
            f"v.{i + 1}.{j + 1}": entry
            for i, row in enumerate(matrix)
            for j, entry in enumerate(row)
            if i <= j or entry != matrix[j][i]
        }
        if not (fields.keys() & {"energy", "p0"} or has_units(state) or _names_a_start(state)):
            # Else the template's would apply.
            state["energy"] = text(Scenario(**fields).energy)
    rule = fields.get("mass_rule", "uniform")
    state["mode"] = "uniform" if rule == "uniform" else "adaptive"
    return state | ({"rule": rule} if rule not in ("uniform", "adaptive") else {})


def query_of(state: State) -> str:
    return urlencode({"v": FORMAT_VERSION, **state})


def parse_query(text: str) -> dict[str, str]:
    return dict(parse_qsl(text)[:MAX_KEYS])
