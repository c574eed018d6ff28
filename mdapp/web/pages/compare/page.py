"""The Compare page's tabs and controls."""

from __future__ import annotations

from dataclasses import replace

from mdapp.description.comparison import (
    COMPARISON,
    FASTEST,
    MEMBERS,
    POINTS,
    SHOWN_BASIS,
    SLOWEST,
    VIEW,
    Comparison,
    Motion,
    Scan,
)
from mdapp.exports import scripts
from mdapp.inputs.errors import InputError
from mdapp.inputs.specs import Choice
from mdapp.models import free_molecule, named_models
from mdapp.models.base import Model
from mdapp.quantum.cold import without_temperature
from mdapp.quantum.scattering import scattering_range
from mdapp.scenario.core import Scenario
from mdapp.scenario.curves import mass_notes
from mdapp.scenario.fields import ENERGY, MASS, SEED
from mdapp.scenario.links.address import COMPARED_METHODS
from mdapp.scenario.links.query import State, query_of
from mdapp.service.computations import Computations
from mdapp.web import form
from mdapp.web.atoms_controls import EXAMPLE_MOLECULE, named_molecule
from mdapp.web.content import Content, Sections
from mdapp.web.controls import Control, Item, choice, controls_in, number
from mdapp.web.editor import typeset
from mdapp.web.page import Page
from mdapp.web.pages.compare import pins
from mdapp.web.pages.compare.motion import show_motion
from mdapp.web.pages.compare.scattering import show_scan

_CANNOT_SCAN = "Against momentum needs one coordinate, a start left of zero, and flat surfaces far away."
_NO_PACKET = (
    "This page holds methods against an exact quantum packet, which is out of reach for a molecule with all "
    "its coordinates. To compare methods on this molecule, pin a run in the explorer and change the method. "
    "Or choose another model here."
)
# A change of the model makes these obsolete.
_OF_ONE_MODEL = tuple(spec.name for spec in (COMPARED_METHODS, SHOWN_BASIS, SLOWEST, FASTEST, POINTS))


def show(comparison: Comparison, computations: Computations, content: Content) -> None:
    computations.expect_a_class()
    for name, problem in comparison.by_method().refusals.items():
        if name in (comparison.methods or ()):
            content.notices.append(f"{COMPARED_METHODS.options[name]} is left out: {problem}.")
    content.notices += mass_notes(comparison.scenario.definition, comparison.scenario.given)
    if scattering_range(comparison.scenario):
        content.tabs = {"key": VIEW.name, "value": comparison.view, "options": dict(VIEW.options)}
    elif comparison.view == "momentum":
        content.notices.append(_CANNOT_SCAN)

    try:
        match comparison:
            case Motion():
                show_motion(comparison, computations, content)
            case Scan():
                show_scan(comparison, computations, content)
    except InputError as error:
        if error.field == "members":
            raise InputError(MEMBERS.name, error.problem, code=error.code) from None
        raise
    pins.show_around_the_plots(comparison, content)
    if "study.csv" in content.downloads:  # Otherwise there is nothing on the screen to keep.
        content.pin = query_of(comparison.to_pin().state)
    content.downloads.append("script.py")


def script(comparison: Comparison, _: Computations) -> str:
    return scripts.of_comparison(comparison)


def controls(comparison: Comparison) -> Sections:
    scenario = comparison.scenario
    chosen = ",".join(swarm.method for swarm in comparison.swarms())
    suitable = list(comparison.by_method().suitable)

    # The incoming momentum is one of the parameters, but it belongs among the main sliders.
    momentum_key = f"p.{scenario.definition.momentum_parameter}"
    parameters = controls_in(form.parameter_controls(scenario))
    momentum = [control for control in parameters if control.key == momentum_key]
    potential = [control for control in parameters if control.key != momentum_key]

    return {
        "model": [_model_menu(scenario.definition)],
        "typeset": typeset(comparison.state, scenario),
        "method": [choice(COMPARED_METHODS, chosen, only=suitable, kind="chips")],
        "numbers": _numbers(comparison, momentum),
        "parameters": form.under("Potential", potential),
        "advanced": [
            *form.other_parameter_controls(scenario),
            *_mass_controls(scenario),
            *form.under("Start", _start_controls(comparison)),
            *form.under("Temperature of the swarms", _thermal_controls(scenario)),
            *form.under("Swarms", [*_hopping_controls(comparison), number(SEED, scenario.seed)]),
        ],
    }


def explain_molecule(state: State, content: Content) -> None:
    """Says why a free molecule is not compared. It stays in the state, so the other pages still have it."""
    model = named_molecule(state) or EXAMPLE_MOLECULE
    content.sections = {"model": [_model_menu(model)]}
    content.panels = []
    content.headline = _NO_PACKET
    content.offers.append({"label": "Back to the explorer", "open": f"?{query_of(state)}"})


def _model_menu(chosen: Model) -> Control:
    """Returns the menu without other molecules, which have no matrix to make a packet from."""
    menu = form.model_control(chosen, COMPARISON.path)
    molecules = {name for name, model in named_models().items() if not model.has_matrix}
    molecules = (molecules | {free_molecule.NAME}) - {chosen.name}
    return replace(
        menu,
        options={name: label for name, label in menu.options.items() if name not in molecules},
        groups={name: group for name, group in menu.groups.items() if name not in molecules},
        clears=(*menu.clears, *_OF_ONE_MODEL),
    )


def _numbers(comparison: Comparison, momentum: list[Control]) -> list[Item]:
    scenario = comparison.scenario
    items: list[Item]
    if isinstance(comparison, Scan):
        items = [
            number(SLOWEST, comparison.slowest),
            number(FASTEST, comparison.fastest),
            number(POINTS, comparison.points),
        ]
    else:
        items = [*momentum, *form.duration_controls(scenario)]
    if not scenario.definition.system or MASS.name in scenario.given:
        items.append(number(MASS, scenario.mass, help="Mass of the nuclei, in electron masses"))
    return [*items, number(MEMBERS, comparison.members)]


def _start_controls(comparison: Comparison) -> list[Control]:
    scenario = without_temperature(comparison.scenario)  # The packet's centre is no random draw.
    model = scenario.definition
    start = form.start_controls(scenario, widths=True)
    if isinstance(comparison, Scan):  # It sets the momentum itself.
        start = [control for control in start if not control.key.startswith("p0.")]
    starts_from_a_momentum = model.system or model.momentum_parameter
    if ENERGY.name in scenario.given or not starts_from_a_momentum:
        start.append(number(ENERGY, scenario.energy, clears=("p0.",)))
    return start


def _thermal_controls(scenario: Scenario) -> list[Control]:
    return controls_in(form.section_controls(scenario, "thermal"))


def _hopping_controls(comparison: Comparison) -> list[Control]:
    """Returns a menu for each choice that a chosen hopping method has."""
    menus = []
    for swarm in comparison.swarms():
        method = swarm.solver.method
        if method.hops:
            menus += [
                choice(spec, getattr(swarm, spec.name)) for spec in method.fields if isinstance(spec, Choice)
            ]
    return menus


def _mass_controls(scenario: Scenario) -> list[Control]:
    advanced = controls_in(form.advanced_controls(scenario))
    return [control for control in advanced if control.key.startswith("masses.")]


PAGE = Page(
    title="Compare",
    reader=COMPARISON,
    controls=controls,
    show=show,
    script=script,
    position=1,
    explain_molecule=explain_molecule,
)
