"""The sections of a scenario's form. Each has only the controls that apply to its model, method and rule."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from mdapp.inputs.specs import Number
from mdapp.models import free_molecule, named_models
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
from mdapp.web.atoms_controls import isotope_control, motion_controls
from mdapp.web.controls import Control, Heading, Item, choice, number
from mdapp.web.field_controls import (
    electron_controls,
    energy_control,
    field_controls,
    unset_emass_control,
    vector_controls,
)
from mdapp.web.molecule_controls import isotope_and_units
from mdapp.web.openings import opening_of_model
from mdapp.web.table_keys import TABLE_OPTION

# These keys become obsolete with a change of the model, of the method, and of the mode.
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
    "measure",
)
_KEYS_OF_A_METHOD = ("gamma", "step", "dt", "integrator", "rule")
_KEYS_OF_A_MODE = ("mass", "emass", "dt")  # A dt that suits one M may be unstable at another.


def model_control(chosen: Model, page: str = "") -> Control:
    """Returns the menu of models, on the page with this path. Each model opens on a case that suits it."""
    models = _listed_models(chosen)
    groups = {model.name: model.group for model in models}
    groups |= dict.fromkeys(("custom", TABLE_OPTION, free_molecule.NAME), "Your own")
    openings = {name: opening_of_model(page, name) for name in groups}
    variants = [model.title for model in models if model.variant_of and model.name != chosen.name]
    spec = model_choice()
    # A free molecule's own title names its basis set, which has a control of its own.
    titles = {name: model.entry.title for name, model in free_molecule.LIBRARY.items() if model.entry}
    spec = replace(spec, options={**spec.options, **titles, TABLE_OPTION: "Curves from a table"})
    return choice(
        spec,
        TABLE_OPTION if chosen.curve_table else chosen.name,
        only=list(groups),
        groups=groups,
        openings={name: opening for name, opening in openings.items() if opening},
        clears=(*_KEYS_OF_A_MODEL, *openings[chosen.name]),
        help=f"Also in this menu: {'; '.join(variants)}" if variants else spec.help,
        is_terse=not variants,
    )


def _listed_models(chosen: Model) -> list[Model]:
    """Returns one model of each family in the menu's order, and the whole family of the chosen one."""
    models = sorted(named_models().values(), key=lambda model: model.position)
    listed = []
    for model in models:
        if model.variant_of:
            continue
        listed.append(model)
        if model.name == chosen.family:
            listed += [other for other in models if other.variant_of == model.name]
    return listed


def method_controls(state: State, scenario: Scenario, modes: tuple[str, ...]) -> list[Item]:
    """Returns the choice of the method, and that of the mode where there is one.

    `modes` are the options of MODE that the page can show.
    """
    method = scenario.solver.method
    items: list[Item] = [choice(fields.METHOD, scenario.method, clears=_KEYS_OF_A_METHOD, is_terse=True)]

    mode = mode_of(state, scenario)
    # One surface has no gap to follow, so the choice is there only to leave a mode that a link has set.
    is_mode_useful = scenario.definition.states > 1 or mode != "uniform"
    if method.has_fictitious_mass and scenario.regime.can_adapt and is_mode_useful:
        items.append(_mode_control(mode, modes))
    return items


def _mode_control(mode: str, modes: tuple[str, ...]) -> Control:
    shown = mode if mode in modes else "adaptive"
    meaning = (
        "“Both” compares them at equally many steps"
        if "both" in modes
        else "M stays constant, or rises where the gap is small"
    )
    return choice(MODE, shown, only=modes, clears=_KEYS_OF_A_MODE, label="Mass rule", help=meaning)


def section_controls(scenario: Scenario, section: Section) -> list[Control]:
    """Returns the controls of the fields that apply, among those that are declared for this section."""
    sections = {name: field.section for name, field in fields_in_use(scenario).items()}
    if scenario.emass:  # People know such a run by its emass and dt, so these come first.
        first: dict[str, Section] = dict.fromkeys(("emass", "mass", "dt", "step"), "mass")
        sections = first | {name: own for name, own in sections.items() if name not in first}

    controls = []
    for name, own_section in sections.items():
        if own_section == section:
            controls += field_controls(scenario, name)
    if section == "mass" and scenario.emass_times_mass and not scenario.emass:
        controls.append(unset_emass_control())
    return controls


def duration_controls(scenario: Scenario) -> list[Control]:
    """Returns the controls of how long a run lasts."""
    return [replace(control, clears=("window",)) for control in section_controls(scenario, "duration")]


def model_controls(scenario: Scenario) -> list[Item]:
    """Returns the potential's main numbers, and the start where that is what one changes first."""
    if scenario.definition.is_free_molecule:
        return under("Start", [*field_controls(scenario, "temperature"), isotope_control(scenario)])
    items = parameter_controls(scenario)
    if start := _main_start_controls(scenario):
        items += [Heading("Start"), *start]
    return [*items, *isotope_and_units(scenario)]


def _main_start_controls(scenario: Scenario) -> list[Control]:
    model = scenario.definition
    if model.has_mean_field:
        return [*vector_controls(scenario, "x0"), *vector_controls(scenario, "p0")]
    if model.momentum_parameter or model.is_from_paper:
        return []
    if model.system:
        return vector_controls(scenario, "x0")
    return [energy_control(scenario), *vector_controls(scenario, "x0")]


def _other_start_controls(scenario: Scenario) -> list[Control]:
    """Returns the controls of the start that are not in sight at first."""
    model = scenario.definition
    if model.is_free_molecule:
        return motion_controls(scenario)
    if model.has_mean_field:
        return []
    controls = electron_controls(scenario) + vector_controls(scenario, "x0")
    if not model.momentum_parameter:
        controls.insert(0, energy_control(scenario))
        if model.is_typed or model.system:
            controls += vector_controls(scenario, "p0")
    if model.system and not model.is_typed:  # A typed model has its masses in the editor.
        controls += vector_controls(scenario, "masses")
    in_sight = {control.key for control in _main_start_controls(scenario)}
    return [control for control in controls if control.key not in in_sight]


def parameter_controls(scenario: Scenario) -> list[Item]:
    """Returns a slider for each of the model's main parameters under a heading, or nothing if it has none."""
    model = scenario.definition
    specs = [spec for spec in model.parameters if model.is_main_parameter(spec.name)]
    return under("Potential", [_parameter_control(scenario, spec) for spec in specs])


def other_parameter_controls(scenario: Scenario) -> list[Item]:
    """Returns the same for the parameters that `parameter_controls` leaves out."""
    model = scenario.definition
    specs = [spec for spec in model.parameters if not model.is_main_parameter(spec.name)]
    return under("Potential", [_parameter_control(scenario, spec) for spec in specs])


def _parameter_control(scenario: Scenario, spec: Number) -> Control:
    model = scenario.definition
    value = scenario.parameters[spec.name]
    obsolete = ("p0.", "energy") if spec.name == model.momentum_parameter else ()
    # In real units a coupling may well be 0.001, which a range of 3 would hide.
    least = 1e-3 if model.system and value != 0 else 1
    span = spec.slider or span_around(value, least)
    return number(spec, value, key=f"p.{spec.name}", span=span, clears=obsolete)


def under(heading: str, controls: Sequence[Control]) -> list[Item]:
    """Returns the controls after a heading, or nothing if there are none."""
    return [Heading(heading), *controls] if controls else []


def start_controls(scenario: Scenario, widths: bool = False) -> list[Control]:
    """Returns the controls of the electrons, the position, the momentum and, if asked, a packet's widths."""
    controls = electron_controls(scenario)
    controls += vector_controls(scenario, "x0")
    controls += vector_controls(scenario, "p0")
    if widths:
        controls += vector_controls(scenario, "widths")
    return controls


def advanced_controls(scenario: Scenario) -> list[Item]:
    """Returns the controls under "More settings": all that `model_controls` and the like leave out."""
    thermal = section_controls(scenario, "thermal")
    if scenario.definition.is_free_molecule:  # Its temperature is in sight.
        thermal = [control for control in thermal if control.key != "temperature"]
    return [
        *other_parameter_controls(scenario),
        *under("Start", _other_start_controls(scenario)),
        *under("Temperature", thermal),
        *under("Solver", _solver_controls(scenario)),
    ]


def _solver_controls(scenario: Scenario) -> list[Control]:
    method = scenario.solver.method
    controls = []
    if fields.INTEGRATOR.name in fields_in_use(scenario):
        allowed = list(integrators_for(scenario.definition, method))
        menu = choice(fields.INTEGRATOR, scenario.integrator, allowed, clears=("step", "dt"), kind="select")
        controls.append(menu)
    rules = [rule.name for rule in method.mass_rules if rule.name in RULE.options]
    if scenario.solver.rule.name in rules:
        controls.append(choice(RULE, scenario.mass_rule, only=rules, kind="select"))
    return controls + section_controls(scenario, "advanced")
