"""The Studies page: many runs at once, for scouting parameters."""

from __future__ import annotations

from dataclasses import replace

from mdapp.inputs.display import cell_text
from mdapp.inputs.specs import Choice
from mdapp.scenario.links.state import State, read, scenario_of
from mdapp.service.computations import Answer, Computations
from mdapp.studies.ensembles import CHAOTIC_MEMBERS, MEMBERS, is_chaotic
from mdapp.web import form
from mdapp.web.content import Content
from mdapp.web.controls import Heading
from mdapp.web.page import Page
from mdapp.web.pages.studies import grids, library, search, work
from mdapp.web.pages.studies.inputs import Inputs

STUDY = Choice(
    "study",
    "Study",
    "",
    {
        "work": "Work and accuracy",
        "sweep": "Sweep",
        "heat": "Heat map",
        "cheapest": "Cheapest",
        "library": "Real models",
    },
    "work",
)
_STUDIES = {
    "work": work.show,
    "sweep": grids.show_sweep,
    "heat": grids.show_heat,
    "cheapest": search.show,
    "library": library.show,
}
_MEMBERS = replace(
    MEMBERS, name="s.members", help="Runs from nearby starts for each point; 8 by default if chaotic"
)
_DRAWS = replace(_MEMBERS, help="Trajectories averaged for each point, each with its own seed", default=16)
_GRIDS = ("sweep", "heat")


def show(state: State, computations: Computations, content: Content) -> None:
    content.sections = {"editor": form.editor(state)}
    scenario, inputs = scenario_of(state), Inputs(state)
    keeps_to_ground = scenario.regime.can_adapt and scenario.definition.states > 1
    options = {name: label for name, label in STUDY.options.items() if keeps_to_ground or name in _GRIDS}
    asked = read(state, STUDY, _GRIDS[0] if scenario.regime.is_about_populations else None)
    study = asked if asked in options else _GRIDS[0]
    if state.get(STUDY.name, study) != study:
        content.notices.append(
            f"“{STUDY.options[read(state, STUDY)]}” asks what it costs to keep the electrons in the ground "
            "state, which this run does not try to do. Here is a sweep instead."
        )
    content.tabs = {"key": STUDY.name, "value": study, "options": options, "clears": ["s.points"]}
    if scenario.solver.method.hops:
        members = inputs.number(_DRAWS)
    else:
        members = inputs.number(_MEMBERS, CHAOTIC_MEMBERS if keeps_to_ground and is_chaotic(scenario) else 1)
    own = (
        []
        if study == "work"
        else [
            *form.method_controls(state, scenario, ("uniform", "adaptive")),
            *form.section_controls(scenario, "mass"),
        ]
    )
    try:
        answer = _STUDIES[study](inputs, scenario, members, computations, content)
    finally:
        if inputs.complete:
            content.sections |= {
                "model": [form.model_control(scenario)],
                "typeset": form.typeset(state, scenario),
                "method": [*inputs.items[1:], inputs.items[0]],
                "numbers": [Heading("The runs"), *own, *form.duration_controls(scenario)],
                "parameters": form.model_controls(scenario),
                "advanced": form.advanced_controls(scenario),
            }
    is_told = content.headline and not answer.done  # a search says for itself what it takes
    content.headline = (
        f"{content.headline} {'' if is_told else progress_sentence(computations, answer)}".strip()
    )
    content.downloads = ["study.csv"] * answer.done
    content.rows = answer.value


def progress_sentence(computations: Computations, answer: Answer) -> str:
    """How far a study has come; once it is done, how many runs had trouble."""
    runs, steps, seconds = computations.estimate or (0, 0, 0)
    if not answer.done:
        size = f"{runs} runs, about {cell_text(steps, 2)} steps and {max(1, round(seconds))} s on this server"
        return (
            f"{len(answer.value)} finished of {size}."
            if answer.value or computations.going
            else f"This takes {size}."
        )
    stopped = sum(row["status"] != "completed" for row in answer.value)
    warned = sum(row["status"] == "completed" and bool(row["warnings"]) for row in answer.value)
    notes = [f"Stopped early (×): {stopped}."] * bool(stopped) + [f"With a warning (○): {warned}."] * bool(
        warned
    )
    return " ".join(notes)


PAGE = Page(path="studies", title="Studies", show=show, keys=(STUDY.name, "s."), position=1)
