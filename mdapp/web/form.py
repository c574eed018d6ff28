"""The controls of a scenario. Only those that apply to its model, method and mass rule are made."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from mdapp.inputs.errors import InputError
from mdapp.inputs.numbers import number_text
from mdapp.inputs.specs import Choice, Number, Spec, Vector
from mdapp.models import catalogue
from mdapp.models.base import Model
from mdapp.scenario import Scenario, fields
from mdapp.scenario.field import Section
from mdapp.scenario.fields import model_choice
from mdapp.scenario.links.state import (
    MODE,
    MODEL_KEYS,
    RULE,
    SCALE,
    STATES,
    TEMPLATE,
    UNIT_CHOICES,
    State,
    has_units,
    mode_of,
    model_of,
    read,
    state_of,
    usual_masses,
    with_template,
)
from mdapp.scenario.resolved import fields_in_use
from mdapp.scenario.solver import integrators_for
from mdapp.service import limits
from mdapp.studies.sweeps import variables
from mdapp.views.base import pretty
from mdapp.web.controls import Button, Control, Fold, Heading, Item, Matrix, Note, Prose, box, choice, number
from mdapp.web.ranges import Span, components, span_around, spans
from mdapp.web.typed import COPY, can_copy

_COORDINATES = Spec("coordinates", "Coordinates", "Up to six names, such as x, y")
_DEFINITIONS = Spec("definitions", "Definitions", "Such as r = sqrt(x^2 + y^2); f(u) = exp(-u)")
_PERIODIC = Spec("periodic", "Periodic", "Coordinates that repeat: phi for a period of 2π, or x = 360")
_VECTOR_HELP = {
    "p0": "Momentum at the start",
    "widths": "Standard deviation of the packet",
    "masses": "The mass that moves along each coordinate",
}
_METHOD_KEYS = ("gamma", "step", "integrator", "rule")


def model_control(scenario: Scenario) -> Control:
    obsolete = (
        *MODEL_KEYS,
        "template",
        "observable",
        "quantum_mass",
        "integrator",
        "step",
        "mass",
        "s.",
        "views",
        "populations",
        "pair",
    )
    groups = {name: model.group for name, model in catalogue().items()} | {"custom": "Your own"}
    return choice(model_choice(), scenario.model, clears=obsolete, groups=groups)


def method_controls(state: State, scenario: Scenario, modes: tuple[str, ...]) -> list[Item]:
    method = scenario.solver.method
    items: list[Item] = [choice(fields.METHOD, scenario.method, clears=_METHOD_KEYS)]
    mode = mode_of(state, scenario)
    has_choice = scenario.regime.can_adapt and (scenario.definition.states > 1 or mode != "uniform")
    if method.has_fictitious_mass and has_choice:
        meaning = MODE.help if "both" in modes else "M stays constant, or rises where the gap is small"
        items.append(
            choice(MODE, mode if mode in modes else "adaptive", modes, clears=("mass",), help=meaning)
        )
    if fields.INTEGRATOR.name in fields_in_use(scenario):
        allowed = list(integrators_for(scenario.definition, method))
        items.append(choice(fields.INTEGRATOR, scenario.integrator, allowed, clears=("step",), kind="select"))
    return items


def section_controls(scenario: Scenario, section: Section) -> list[Control]:
    """For the fields that apply, of those that are declared for this section."""
    in_use = fields_in_use(scenario).items()
    return [
        control for name, field in in_use if field.section == section for control in _field(scenario, name)
    ]


def duration_controls(scenario: Scenario) -> list[Control]:
    units = scenario.definition.units
    unit = f", in units of {units.time_scale:.3g} {units.time}" if units.time_scale != 1 else ""
    unit = _in("", units.time) if scenario.definition.system else unit
    return [
        replace(each, help=each.help + unit, clears=("window",))
        for each in section_controls(scenario, "duration")
    ]


def model_controls(scenario: Scenario) -> list[Item]:
    """The potential's numbers, and as much of the start as deserves to be in sight."""
    model = scenario.definition
    if "p0" in model.sliders:
        return [Heading("Start"), *_field(scenario, "x0"), *_field(scenario, "p0")]
    items = parameter_controls(scenario)
    energy = [] if model.momentum_parameter or model.system else [_energy(scenario)]
    if not _shows_start(model):
        return [*(items or [Heading("Potential")]), *energy]
    start = [
        each for each in start_controls(scenario) if not (model.momentum_parameter and each.key[:3] == "p0.")
    ]
    return [*items, Heading("Start"), *energy, *start]


def parameter_controls(scenario: Scenario) -> list[Item]:
    model = scenario.definition
    items: list[Item] = [Heading("Potential")] if model.parameters else []
    for spec in model.parameters:
        value = scenario.parameters[spec.name]
        clears = ("p0.", "energy") if spec.name == model.momentum_parameter else ()
        # In real units a coupling may well be 0.001, which a range of 3 would hide.
        span = spec.slider or span_around(value, 1e-3 if model.system and value else 1)
        items.append(number(spec, value, key=f"p.{spec.name}", span=span, clears=clears))
    return items


def _shows_start(model: Model) -> bool:
    return model.is_typed or bool(model.system)


def _energy(scenario: Scenario) -> Control:
    model, floor = scenario.definition, math.floor(scenario.electrons.energy)
    if model.system:
        meaning = _in("Total energy", model.units.energy) + "; sets the momentum"
        return number(fields.ENERGY, scenario.energy, help=meaning, clears=("p0.",))
    span = model.sliders.get("energy", (floor, floor + 6))
    span = (floor, floor + 6) if scenario.electrons.is_excited else span
    return number(fields.ENERGY, scenario.energy, span=span, clears=("p0.",))


def start_controls(scenario: Scenario, widths: bool = False) -> list[Control]:
    """The electrons' state and its basis, the position, the momentum, and if asked the packet's widths."""
    vectors = ("x0", "p0", "widths") if widths else ("x0", "p0")
    return [*_electron_controls(scenario), *(each for name in vectors for each in _vector(scenario, name))]


def _electron_controls(scenario: Scenario) -> list[Control]:
    model = scenario.definition
    count = model.states
    if not model.has_matrix or count == 1:
        return []
    if scenario.psi0:
        return [box(fields.PSI0, state_of(scenario.to_dict())["psi0"])]
    meaning = (
        "Where the electrons start; 0 is the " + ("lowest level", "first row")[scenario.basis == "diabatic"]
    )
    states = Choice("state", "State", meaning, {str(k): str(k) for k in range(count)})
    obsolete = ("energy", "restart_tolerance")
    return [
        choice(states, str(scenario.state), clears=obsolete),
        choice(
            fields.BASIS,
            scenario.basis,
            clears=obsolete,
            help="Eigenvectors of V, or the basis it is written in",
        ),
    ]


def _vector(scenario: Scenario, name: str) -> list[Control]:
    """A control for each coordinate, in the model's units. Only the last has a help line in sight."""
    model, units = scenario.definition, scenario.definition.units
    specs: dict[str, Any] = variables(scenario)
    values = components(scenario, name)
    unit = {"p0": units.momentum, "masses": model.system and model.system.symbol("mass")}.get(
        name, units.length
    )
    controls = []
    for k, (value, span) in enumerate(zip(values, spans(scenario, name), strict=True), 1):
        spec, coordinate = specs[f"{name}.{k}"], pretty(model.coordinates[k - 1])
        symbol = {"widths": "σ", "masses": "m", "p0": "P" * (len(values) > 1)}.get(name)
        label = f"{symbol}({coordinate})" if symbol else spec.label
        meaning = _in(_VECTOR_HELP.get(name, spec.help), unit or "")
        control = number(spec, value, span=span, label=label, help=meaning, log=name == "widths")
        controls.append(replace(control, is_terse=k < len(values), clears=("energy",) * (name == "p0")))
    return controls


def _in(meaning: str, unit: str) -> str:
    return f"{meaning}, in {unit}" if unit else meaning


def advanced_controls(scenario: Scenario) -> list[Item]:
    rules = [rule.name for rule in scenario.solver.method.mass_rules if rule.name in RULE.options]
    items: list[Item] = []
    if scenario.solver.rule.name in rules:
        items.append(choice(RULE, scenario.mass_rule, rules, kind="select"))
    items += section_controls(scenario, "advanced")
    model = scenario.definition
    if not _shows_start(model):
        return (
            items
            if "p0" in model.sliders
            else [*items, *_field(scenario, "x0"), *_electron_controls(scenario)]
        )
    items += [_energy(scenario)] if model.system and not model.momentum_parameter else []
    return items if model.is_typed else [*items, *_vector(scenario, "masses")]


def editor(state: State) -> list[Item]:
    """The matrix as text. It needs no valid scenario, so it is there to mend one."""
    if read(state, model_choice()) != "custom":
        return []
    values = with_template(state)
    size = range(1, read(values, STATES) + 1)
    sizes = Choice(
        STATES.name, STATES.label, STATES.help, {str(n): str(n) for n in range(1, int(STATES.limits[1]) + 1)}
    )

    def entry(i: int, j: int) -> Control:
        key, mirror = f"v.{i}.{j}", values.get(f"v.{j}.{i}", "") if i > j else ""
        return Control("formula", key, f"V({i}, {j})", "a formula", values.get(key, ""), placeholder=mirror)

    return [
        _template(state),
        box(_COORDINATES, values["coordinates"], clears=("observable",)),
        choice(sizes, str(len(size))),
        Matrix(tuple(tuple(entry(i, j) for j in size) for i in size)),
        Prose(
            "Write as on paper: `x^2/2`, `2 sin(pi x)`. Other names become sliders. "
            "An empty entry mirrors its twin."
        ),
        _extras(state),
    ]


def _template(state: State) -> Control:
    """A copied or uploaded model owes nothing to the template that lies under it."""
    control = choice(TEMPLATE, read(state, TEMPLATE), clears=(*MODEL_KEYS, "observable"))
    if TEMPLATE.name in state or not state.keys() >= {"coordinates", "states", "v.1.1"}:
        return control
    return replace(control, value="none", options={"none": "None", **control.options})


def _extras(state: State) -> Fold:
    """Folded away until a model uses them."""
    obsolete = ("units.", "masses.", "p0.", "energy", "t_end", "window", "mass", "mode", "step", "integrator")
    is_real = has_units(state)
    controls = [
        box(_DEFINITIONS, state.get(_DEFINITIONS.name, "")),
        box(_PERIODIC, state.get(_PERIODIC.name, "")),
        choice(SCALE, "physical" if is_real else "scaled", clears=obsolete),
    ]
    if is_real:
        controls += [
            choice(
                spec, state.get(spec.name, spec.default or ""), kind="select", is_terse=True, clears=("step",)
            )
            for spec in UNIT_CHOICES.values()
        ]
        controls += _masses(state)
    is_used = is_real or bool(state.keys() & {_DEFINITIONS.name, _PERIODIC.name})
    return Fold("Definitions, angles and units", tuple(controls), is_used)


def _masses(state: State) -> list[Control]:
    """While the model is broken, those that the state has."""
    try:
        model = model_of(state)
        names, usual = list(map(pretty, model.coordinates)), list(map(number_text, usual_masses(model)))
    except InputError:
        names = [str(k) for k in range(1, limits.MAX_COORDINATES + 1) if f"masses.{k}" in state]
        usual = [""] * len(names)
    keys = [f"masses.{k}" for k in range(1, len(names) + 1)]
    return [
        Control(
            "box", key, f"m({name})", _VECTOR_HELP["masses"], state.get(key, mass), is_terse=key != keys[-1]
        )
        for key, name, mass in zip(keys[: limits.MAX_COORDINATES], names, usual, strict=False)
    ]


def typeset(state: State, scenario: Scenario) -> list[Item]:
    """V(X). For a built-in model only on request, since the typesetter is slow to load."""
    model = scenario.definition
    if model.is_typed:
        return [Prose(f"$${model.latex}$$")]
    about: list[Item] = [Note(model.about, model.credit)] if model.about else []
    copy = [Button("Edit a copy", {COPY: "1"})] * can_copy(model)
    if "formula" not in state:
        return [*about, *copy * bool(about), Button("Show V(X)", {"formula": "1"})]
    return [*about, *copy, Button("Hide V(X)", {"formula": ""}), Prose(f"$${model.latex}$$")]


def _field(scenario: Scenario, name: str) -> list[Control]:
    """One control, or for a list one for each coordinate."""
    field, value, span = fields.FIELDS[name], getattr(scenario, name), scenario.definition.sliders.get(name)
    match field.spec:
        case Choice():
            return [choice(field.spec, value)]
        case Number():
            if field.spec is not fields.MASS:
                return [number(field.spec, value, span=span)]
            return [_mass(scenario, value, span)]
        case Vector():
            return _vector(scenario, name)
    return [box(field.spec, value or "")]


def _mass(scenario: Scenario, value: float, span: Span | None) -> Control:
    if real := scenario.scales.real_mass:
        meaning = f"The lightest mass, really {real:.5g} mₑ; the others scale with it"
        return number(fields.MASS, value, span=(real / 10, 1e3 * real), help=meaning)
    meaning = (
        "Physical mass of the nucleus, in electron masses"
        if scenario.regime.has_physical_mass
        else fields.MASS.help
    )
    return number(fields.MASS, value, span=span, help=meaning)
