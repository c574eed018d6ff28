"""The controls of a scenario. Only those that apply to its model, method and mass rule are made."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from mdapp.inputs.specs import Choice, Number, Spec, Vector
from mdapp.scenario import Scenario, fields
from mdapp.scenario.fields import model_choice
from mdapp.scenario.solver import integrators_for
from mdapp.studies.sweeps import variables
from mdapp.web.controls import Button, Control, Heading, Item, Matrix, Prose, box, choice, number
from mdapp.web.panels.base import pretty
from mdapp.web.ranges import components, spans
from mdapp.web.state import (
    MODE,
    MODEL_KEYS,
    RULE,
    STATES,
    TEMPLATE,
    State,
    can_adapt,
    is_physical,
    mode_of,
    read,
    state_of,
    with_template,
)

_COORDINATES = Spec("coordinates", "Coordinates", "One or two names, such as x, y")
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
    )
    return choice(model_choice(), scenario.model, clears=obsolete)


def method_controls(state: State, scenario: Scenario, modes: tuple[str, ...]) -> list[Item]:
    method = scenario.solver.method
    items: list[Item] = [choice(fields.METHOD, scenario.method, clears=_METHOD_KEYS)]
    if method.has_fictitious_mass and can_adapt(scenario):
        mode = mode_of(state, scenario)
        meaning = MODE.help if "both" in modes else "Constant, or following the gap"
        items.append(
            choice(MODE, mode if mode in modes else "adaptive", modes, clears=("mass",), help=meaning)
        )
    if fields.INTEGRATOR.name in fields.fields_in_use(scenario):
        allowed = list(integrators_for(scenario.definition, method))
        items.append(choice(fields.INTEGRATOR, scenario.integrator, allowed, clears=("step",), kind="select"))
    return items


def section_controls(scenario: Scenario, section: fields.Section) -> list[Control]:
    """For the fields that apply, of those that are declared for this section."""
    in_use = fields.fields_in_use(scenario).items()
    return [
        control for name, field in in_use if field.section == section for control in _field(scenario, name)
    ]


def duration_controls(scenario: Scenario) -> list[Control]:
    units = scenario.definition.units
    unit = f", in units of {units.time_scale:.3g} {units.time}" if units.time_scale != 1 else ""
    return [
        replace(each, help=each.help + unit, clears=("window",))
        for each in section_controls(scenario, "duration")
    ]


def model_controls(scenario: Scenario) -> list[Item]:
    model = scenario.definition
    if "p0" in model.sliders:
        return [Heading("Start"), *_field(scenario, "x0"), *_field(scenario, "p0")]
    items: list[Item] = [Heading("Potential")]
    for spec in model.parameters:
        value = scenario.parameters[spec.name]
        clears = ("p0.", "energy") if spec.name == model.momentum_parameter else ()
        items.append(
            number(spec, value, key=f"p.{spec.name}", span=spec.slider or _span_around(value), clears=clears)
        )
    if not model.momentum_parameter:
        floor = math.floor(scenario.start.levels[0])
        span = model.sliders.get("energy", (floor, floor + 6))
        items.append(number(fields.ENERGY, scenario.energy, span=span, clears=("p0.",)))
    return items


def start_controls(scenario: Scenario, widths: bool = False) -> list[Control]:
    """The electrons' state and its basis, the position, the momentum, and if asked the packet's widths."""
    vectors = ("x0", "p0", "widths") if widths else ("x0", "p0")
    return [*_electron_controls(scenario), *(each for name in vectors for each in _vector(scenario, name))]


def _electron_controls(scenario: Scenario) -> list[Control]:
    model = scenario.definition
    count = model.psi_shape[1]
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
        choice(fields.BASIS, scenario.basis, clears=obsolete, help="The levels, or the rows of the matrix"),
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
        label = {"widths": f"σ({coordinate})", "masses": f"m({coordinate})"}.get(name, spec.label)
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
    return items if "p0" in scenario.definition.sliders else [*items, *_field(scenario, "x0")]


def editor(state: State) -> list[Item]:
    """The matrix as text. It needs no valid scenario, so it is there to mend one."""
    if read(state, model_choice()) != "custom":
        return []
    values = with_template(state)
    size = range(1, read(values, STATES) + 1)
    sizes = Choice(
        STATES.name, STATES.label, STATES.help, {str(n): str(n) for n in range(2, int(STATES.limits[1]) + 1)}
    )

    def entry(i: int, j: int) -> Control:
        key, mirror = f"v.{i}.{j}", values.get(f"v.{j}.{i}", "") if i > j else ""
        return Control("formula", key, f"V({i}, {j})", "a formula", values.get(key, ""), placeholder=mirror)

    return [
        choice(TEMPLATE, read(state, TEMPLATE), clears=(*MODEL_KEYS, "observable")),
        box(_COORDINATES, values["coordinates"], clears=("observable",)),
        choice(sizes, str(len(size))),
        Matrix(tuple(tuple(entry(i, j) for j in size) for i in size)),
        Prose(
            "Write as on paper: `x^2/2`, `2 sin(pi x)`. Other names become sliders. "
            "An empty entry mirrors its twin."
        ),
    ]


def typeset(state: State, scenario: Scenario) -> list[Item]:
    """V(X). For a built-in model only on request, since the typesetter is slow to load."""
    model = scenario.definition
    if model.is_typed:
        return [Prose(f"$${model.latex}$$")]
    if "formula" not in state:
        return [Button("Show V(X)", {"formula": "1"})]
    return [Button("Hide V(X)", {"formula": ""}), Prose(f"$${model.latex}$$")]


def _field(scenario: Scenario, name: str) -> list[Control]:
    """One control, or for a list one for each coordinate."""
    field, value, span = fields.FIELDS[name], getattr(scenario, name), scenario.definition.sliders.get(name)
    match field.spec:
        case Choice():
            return [choice(field.spec, value)]
        case Number():
            physical = field.spec is fields.MASS and is_physical(scenario)
            help_line = "Physical mass of the nucleus, in electron masses" if physical else field.spec.help
            return [number(field.spec, value, span=span, help=help_line)]
        case Vector():
            return _vector(scenario, name)
    return [box(field.spec, value or "")]


def _span_around(value: float) -> tuple[float, float]:
    reach = 3 * 10.0 ** max(0, math.ceil(math.log10(max(abs(value), 1) / 3)))
    return -reach, reach
