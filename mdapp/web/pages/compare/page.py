"""The page's tabs and controls."""

from __future__ import annotations

from dataclasses import replace

from mdapp.exports import scripts
from mdapp.inputs.errors import InputError
from mdapp.inputs.specs import Choice
from mdapp.quantum.scattering import scattering_range
from mdapp.scenario import fields
from mdapp.scenario.files import scenario_text
from mdapp.scenario.links.state import State, read
from mdapp.service.computations import Computations
from mdapp.web import form
from mdapp.web.content import Content
from mdapp.web.controls import Heading, Item, choice, controls_in, number
from mdapp.web.page import Page
from mdapp.web.pages.compare import motion, scattering
from mdapp.web.pages.compare.setting import MEMBERS, METHODS, Setting, setting_of

VIEW = Choice("c.view", "View", "", {"motion": "Motion", "momentum": "Against momentum"}, "motion")


def show(state: State, computations: Computations, content: Content) -> None:
    content.sections = {"editor": form.editor(state)}
    setting = setting_of(state)
    can_scan = bool(scattering_range(setting.scenario))
    is_scan = read(state, VIEW) == "momentum" and can_scan
    members = read(state, MEMBERS, scattering.USUAL_MEMBERS if is_scan else None)
    content.sections |= _sections(setting, members, is_scan)
    content.notices += setting.notices
    if read(state, VIEW) == "momentum" and not can_scan:
        content.notices.append(
            "Against momentum needs one coordinate, a start left of zero, and flat surfaces far away."
        )
    if can_scan:
        value = "momentum" if is_scan else "motion"
        content.tabs = {"key": VIEW.name, "value": value, "options": dict(VIEW.options)}
    try:
        (scattering if is_scan else motion).show(setting, members, computations, content)
    except InputError as error:
        if error.field == "members":
            raise InputError(MEMBERS.name, error.problem) from None
        raise
    content.downloads += ["scenario.json", *["script.py"] * (not is_scan)]


def _scenario_file(state: State) -> str:
    return scenario_text(setting_of(state).scenario)


def _script(state: State) -> str:
    setting = setting_of(state)
    samples = motion.samples_for(setting.scenario)
    return scripts.of_comparison(setting.scenario, setting.chosen, read(state, MEMBERS), samples)


def _sections(setting: Setting, members: int, is_scan: bool) -> dict[str, list[Item]]:
    state, scenario, model = setting.state, setting.scenario, setting.scenario.definition
    momentum = f"p.{model.momentum_parameter}"
    own = controls_in(form.parameter_controls(scenario))
    potential: list[Item] = [each for each in own if each.key != momentum]
    start = form.start_controls(scenario, widths=True)
    if is_scan:
        numbers = scattering.controls(state)
        start = [each for each in start if not each.key.startswith("p0.")]
    else:
        numbers = [*(each for each in own if each.key == momentum), *form.duration_controls(scenario)]
    if not model.system or "mass" in state:
        numbers.append(number(fields.MASS, scenario.mass, help="Mass of the nuclei, in electron masses"))
    if "energy" in state or not (model.system or model.momentum_parameter):
        start.append(number(fields.ENERGY, scenario.energy, clears=("p0.",)))
    potential = [Heading("Potential"), *potential] if potential else []
    masses = [
        each for each in controls_in(form.advanced_controls(scenario)) if each.key.startswith("masses.")
    ]
    chooser = form.model_control(scenario)
    obsolete = (*chooser.clears, METHODS.name, motion.SHOWN_BASIS.name, *scattering.KEYS)
    chosen = ",".join(each.method for each in setting.chosen)
    hopping = [
        choice(spec, getattr(each, spec.name))
        for each in setting.chosen
        for spec in each.solver.method.fields
        if each.solver.method.hops and isinstance(spec, Choice)
    ]
    return {
        "model": [replace(chooser, clears=obsolete)],
        "typeset": form.typeset(state, scenario),
        "method": [choice(METHODS, chosen, list(setting.suitable), kind="chips")],
        "numbers": [*numbers, number(MEMBERS, members)],
        "parameters": [*potential, Heading("Start"), *start],
        "advanced": [*hopping, *masses, number(fields.SEED, scenario.seed)],
    }


PAGE = Page(
    path="compare",
    title="Compare",
    show=show,
    exports={"scenario.json": _scenario_file, "script.py": _script},
    keys=("c.",),
    position=1,
)
