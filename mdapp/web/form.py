"""The sections of a scenario's form. Each has only the controls that apply to its model, method and rule."""

from __future__ import annotations

from dataclasses import replace

from mdapp.models import catalogue
from mdapp.models.base import Model
from mdapp.scenario import Scenario, fields
from mdapp.scenario.field import Section
from mdapp.scenario.fields import model_choice
from mdapp.scenario.links.keys import MODE, MODEL_KEYS, RULE
from mdapp.scenario.links.query import State
from mdapp.scenario.links.reading import mode_of
from mdapp.scenario.resolved import fields_in_use
from mdapp.scenario.solver import integrators_for
from mdapp.views.ranges import span_around
from mdapp.web.controls import Control, Heading, Item, choice, number
from mdapp.web.field_controls import (
    electron_controls,
    energy_control,
    field_controls,
    help_with_unit,
    vector_controls,
)

# These keys become obsolete with a change of the model, and of the method.
_KEYS_OF_A_MODEL = (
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
_KEYS_OF_A_METHOD = ("gamma", "step", "integrator", "rule")


def model_control(scenario: Scenario) -> Control:
    """Returns the menu of models."""
    groups = {name: model.group for name, model in catalogue().items()}
    groups["custom"] = "Your own"
    return choice(model_choice(), scenario.model, clears=_KEYS_OF_A_MODEL, groups=groups)


def method_controls(state: State, scenario: Scenario, modes: tuple[str, ...]) -> list[Item]:
    """Returns the choice of the method, and those of the mode and the integrator where there is one.

    `modes` are the options of MODE that the page can show.
    """
    method = scenario.solver.method
    items: list[Item] = [choice(fields.METHOD, scenario.method, clears=_KEYS_OF_A_METHOD)]

    mode = mode_of(state, scenario)
    # One surface has no gap to follow, so the choice is there only to leave a mode that a link has set.
    is_mode_useful = scenario.definition.states > 1 or mode != "uniform"
    if method.has_fictitious_mass and scenario.regime.can_adapt and is_mode_useful:
        items.append(_mode_control(mode, modes))

    if fields.INTEGRATOR.name in fields_in_use(scenario):
        allowed = list(integrators_for(scenario.definition, method))
        control = choice(fields.INTEGRATOR, scenario.integrator, allowed, clears=("step",), kind="select")
        items.append(control)
    return items


def _mode_control(mode: str, modes: tuple[str, ...]) -> Control:
    shown = mode if mode in modes else "adaptive"
    meaning = MODE.help if "both" in modes else "M stays constant, or rises where the gap is small"
    return choice(MODE, shown, only=modes, clears=("mass",), help=meaning)


def section_controls(scenario: Scenario, section: Section) -> list[Control]:
    """Returns the controls of the fields that apply, among those that are declared for this section."""
    controls = []
    for name, field in fields_in_use(scenario).items():
        if field.section == section:
            controls += field_controls(scenario, name)
    return controls


def duration_controls(scenario: Scenario) -> list[Control]:
    """Returns the controls of how long a run lasts, with the unit of time in their help."""
    unit = _time_unit(scenario.definition)
    return [
        replace(control, help=help_with_unit(control.help, unit), clears=("window",))
        for control in section_controls(scenario, "duration")
    ]


def _time_unit(model: Model) -> str:
    units = model.units
    if model.system:
        return units.time
    if units.time_scale != 1:
        return f"units of {units.time_scale:.3g} {units.time}"
    return ""


def model_controls(scenario: Scenario) -> list[Item]:
    """Returns the potential's numbers, and as much of the start as deserves to be in sight."""
    model = scenario.definition
    if "p0" in model.sliders:
        return [Heading("Start"), *vector_controls(scenario, "x0"), *vector_controls(scenario, "p0")]

    parameters = parameter_controls(scenario)
    energy = []
    if not model.momentum_parameter and not model.system:
        energy.append(energy_control(scenario))

    if not _shows_start(model):
        if not parameters:
            return [Heading("Potential"), *energy]
        return [*parameters, *energy]

    start = start_controls(scenario)
    if model.momentum_parameter:
        start = [control for control in start if not control.key.startswith("p0.")]
    return [*parameters, Heading("Start"), *energy, *start]


def _shows_start(model: Model) -> bool:
    """Whether the whole start is in sight, and not among the advanced settings."""
    return model.is_typed or bool(model.system)


def parameter_controls(scenario: Scenario) -> list[Item]:
    """Returns a slider for each of the model's parameters under a heading, or nothing if it has none."""
    model = scenario.definition
    if not model.parameters:
        return []
    items: list[Item] = [Heading("Potential")]
    for spec in model.parameters:
        value = scenario.parameters[spec.name]
        obsolete = ("p0.", "energy") if spec.name == model.momentum_parameter else ()
        # In real units a coupling may well be 0.001, which a range of 3 would hide.
        least = 1e-3 if model.system and value != 0 else 1
        span = spec.slider or span_around(value, least)
        items.append(number(spec, value, key=f"p.{spec.name}", span=span, clears=obsolete))
    return items


def start_controls(scenario: Scenario, widths: bool = False) -> list[Control]:
    """Returns the controls of the electrons, the position, the momentum and, if asked, a packet's widths."""
    controls = electron_controls(scenario)
    controls += vector_controls(scenario, "x0")
    controls += vector_controls(scenario, "p0")
    if widths:
        controls += vector_controls(scenario, "widths")
    return controls


def advanced_controls(scenario: Scenario) -> list[Item]:
    """Returns the controls under "More settings", with those of the start that are not in sight."""
    model = scenario.definition
    items: list[Item] = []
    rules = [rule.name for rule in scenario.solver.method.mass_rules if rule.name in RULE.options]
    if scenario.solver.rule.name in rules:
        items.append(choice(RULE, scenario.mass_rule, only=rules, kind="select"))
    items += section_controls(scenario, "advanced")

    if _shows_start(model):
        if model.system and not model.momentum_parameter:
            items.append(energy_control(scenario))
        if not model.is_typed:  # A typed model has its masses in the editor.
            items += vector_controls(scenario, "masses")
    elif "p0" not in model.sliders:
        items += vector_controls(scenario, "x0")
        items += electron_controls(scenario)
    return items
