"""The explorer: one scenario, live."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from mdapp.dynamics.result import Result
from mdapp.fields import FIELDS, MASS
from mdapp.models.molecule import Molecule
from mdapp.models.potential import Potential
from mdapp.scenario import Scenario
from mdapp.service.desk import Desk
from mdapp.specs import Choice, InputError, Spec, parse_number, split_list
from mdapp.studies import quantum
from mdapp.studies.ensembles import MEMBERS, is_chaotic
from mdapp.studies.sweeps import Point
from mdapp.studies.tables import cell_text
from mdapp.web import form
from mdapp.web.controls import Heading, Item, box, number
from mdapp.web.pages import verdict
from mdapp.web.panels import averages, maps, playback, series
from mdapp.web.panels import quantum as quantum_panels
from mdapp.web.panels.base import Panel
from mdapp.web.panels.runs import Drawn, Scene
from mdapp.web.state import (
    MODE,
    State,
    mode_of,
    parse_query,
    query_of,
    read,
    run_label,
    scenario_of,
    state_of,
)
from mdapp.web.view import View, offer

TAB = Choice(
    "tab",
    "Views",
    "",
    {"main": "Overview", "electrons": "Electrons", "surfaces": "Surfaces", "exact": "Exact quantum"},
    "main",
)
PLACE = Choice("place", "", "", {"start": "", "intersection": ""}, "start")
WINDOW = Spec("window", "Window", "Two times to zoom in on; or drag over a plot")
PINS = ("pin1", "pin2", "pin3")
VIEWS: dict[str, Callable[[Scene], Panel]] = {
    "map": maps.path,
    "mass": series.mass,
    "pe": series.excitation,
    "energy": series.energy,
    "average": averages.average,
    "error": averages.error,
    "levels": series.levels,
    "gap": series.gap,
    "fictitious": series.fictitious,
    "orbitals": series.orbitals,
    "surfaces": maps.surfaces,
}


def show(state: State, desk: Desk, view: View) -> None:
    view.sections = {"editor": form.editor(state)}
    scenario = scenario_of(state)
    tabs = _tabs(scenario)
    tab = read(state, TAB) if read(state, TAB) in tabs else "main"
    view.sections |= _sections(state, scenario, tab)
    view.tabs = {"key": TAB.name, "value": tab, "options": {name: TAB.options[name] for name in tabs}}
    observable = read(
        state,
        Choice("observable", "", "", dict.fromkeys(scenario.definition.observables, "")),
        scenario.definition.observables[0],
    )
    window, members = _window(state, scenario), read(state, MEMBERS)

    results, finished = solve(state, desk)
    if not results:
        return
    if len(results) == 2:
        view.sections["numbers"] = _numbers(state, scenario, tab, results[1].scenario.mass)
    runs = [
        _drawn(desk, run_label(result.scenario), verdict.ink(result), result, window) for result in results
    ]
    start, stop = window or (0, scenario.t_end)
    scene = Scene(scenario, runs + _ghosts(state, desk, view, scenario, window), start, stop, observable)

    view.headline, view.facts = verdict.headline(results, finished), verdict.facts(results)
    view.notices += scenario.notes
    if finished:
        _offer_ensemble(desk, view, results, members)
    if len(results) == 2 and "mass" in state:
        view.offers.append(offer("Match the steps again", {"mass": ""}))
    view.playback, view.pin = playback.playback(scene), query_of(state_of(scenario.to_dict()))
    view.downloads = ["series.csv", "series.npz", "scenario.json", "script.py"]
    if tab == "exact":
        _show_exact(state, desk, view, scene)
    else:
        names = _panel_names(tab, scenario)
        view.panels = [
            maps.path(scene, read(state, PLACE)) if name == "map" else VIEWS[name](scene) for name in names
        ]
        view.arrangement = "overview" if tab == "main" else "columns-2"


def solve(state: State, desk: Desk) -> tuple[list[Result], bool]:
    """The runs so far, the adaptive one first, and whether they are all finished."""
    scenario = scenario_of(state)
    compares = _compares(state, scenario)
    by_hand = read(state, MASS) if compares else None
    first = desk.run(scenario)
    answers = [first]
    if compares and (by_hand or first.done):
        mass = by_hand or matched_mass(first.value)
        answers.append(desk.run(scenario.replace(mass_rule="uniform", mass=mass, step=scenario.step)))
    results = [answer.value for answer in answers if answer.value] if first.value else []
    return results, all(answer.done for answer in answers)


def matched_mass(adaptive: Result) -> float:
    """The uniform mass that takes as many steps. A run that stopped early still sets the floor."""
    scenario = adaptive.scenario
    ratio = adaptive.summary()["steps"] / scenario.fewest_steps
    mass = (scenario.base_rate * (ratio if adaptive.status == "completed" else max(ratio, 1))) ** 2
    return float(min(max(mass, MASS.limits[0]), MASS.limits[1]))


def _compares(state: State, scenario: Scenario) -> bool:
    return mode_of(state, scenario.definition) == "both" and scenario.method != "born-oppenheimer"


def _tabs(scenario: Scenario) -> list[str]:
    model = scenario.definition
    applies = {
        "main": True,
        "electrons": True,
        "surfaces": model.dimensions == 2,
        "exact": isinstance(model, Potential) and scenario.region.bounded,
    }
    return [name for name in TAB.options if applies[name]]


def _panel_names(tab: str, scenario: Scenario) -> list[str]:
    if tab == "main":
        return ["map", "mass", "pe", "energy", "average", "error"]
    if tab == "surfaces":
        return ["map", "surfaces"]
    extras = ["fictitious"] * (scenario.method == "car-parrinello") + ["orbitals"] * isinstance(
        scenario.definition, Molecule
    )
    return ["map", "levels", "gap", *(extras + ["pe"] * (len(extras) != 1))]


def _sections(state: State, scenario: Scenario, tab: str) -> dict[str, list[Item]]:
    return {
        "model": [form.model_control(scenario)],
        "typeset": form.typeset(scenario),
        "method": form.method_controls(state, scenario, tuple(MODE.options)),
        "numbers": _numbers(state, scenario, tab, None),
        "parameters": form.model_controls(scenario),
        "advanced": [*form.advanced_controls(state, scenario), box(WINDOW, state.get("window", ""))],
    }


def _numbers(state: State, scenario: Scenario, tab: str, uniform_mass: float | None) -> list[Item]:
    masses = form.mass_controls(scenario)
    if _compares(state, scenario):
        matched = number(MASS, uniform_mass, help="Uniform mass: matched in steps until you set it")
        masses = [control for control in masses if control.key != MASS.name] + [matched]
    items: list[Item] = [*masses, form.duration_control(scenario)]
    if tab == "exact":
        span = (100, 1e6) if scenario.definition.dimensions == 1 else (10, 400)
        items += [Heading("Exact states"), number(quantum.MASS, _exact_mass(state, scenario), span=span)]
    return items


def _window(state: State, scenario: Scenario) -> tuple[float, float] | None:
    if "window" not in state:
        return None
    ends = [parse_number("window", end) for end in split_list("window", state["window"])]
    if len(ends) != 2 or not ends[0] + 1e-9 * (1 + abs(ends[0])) < ends[1]:
        raise InputError("window", "must be two times, the earlier first, such as 10; 20")
    start, stop = max(ends[0], 0.0), min(ends[1], scenario.t_end)
    return (start, stop) if start < stop else None


def _drawn(desk: Desk, label: str, ink: str, result: Result, window: tuple[float, float] | None) -> Drawn:
    wants_detail = window and result.status != "running" and window[0] < result.t[-1]
    detail = desk.window(result, *window) if window and wants_detail else None
    return Drawn(label, ink, result, detail.value if detail and detail.done else result)


def _ghosts(
    state: State, desk: Desk, view: View, scenario: Scenario, window: tuple[float, float] | None
) -> list[Drawn]:
    ghosts = []
    for k, key in enumerate(PINS):
        if key not in state:
            continue
        try:
            pinned = scenario_of(parse_query(state[key]))
            answer = desk.run(pinned)
        except InputError as error:
            raise InputError(key, f"this pinned run is damaged: {error}") from None
        label = f"{'ABC'[k]}: {_differences(pinned, scenario)}"
        view.offers.append(offer(f"Unpin {'ABC'[k]}", {key: ""}))
        if answer.value:
            ghosts.append(replace(_drawn(desk, label, f"series{k + 2}", answer.value, window), is_ghost=True))
    return ghosts


def _differences(pinned: Scenario, current: Scenario) -> str:
    if pinned.definition is not current.definition:
        return pinned.definition.title
    ours, theirs = (
        {**each.to_dict(), **{f"p.{k}": v for k, v in each.parameters.items()}} for each in (pinned, current)
    )
    labels = {name: spec.label for name, spec in FIELDS.items()}
    labels |= {f"p.{spec.name}": spec.label for spec in pinned.definition.parameters}
    changed = [
        (label, ours[name])
        for name, label in labels.items()
        if name in ours and ours[name] != theirs.get(name)
    ]
    texts = [value if isinstance(value, str) else f"{label} = {cell_text(value)}" for label, value in changed]
    return ", ".join(texts[:2]) or "this run"


def _offer_ensemble(desk: Desk, view: View, results: list[Result], members: int) -> None:
    if members == 1:
        if is_chaotic(results[0].scenario):
            view.headline += " This is one chaotic run."
            view.offers.append(offer("Check with 16 nearby starts", {"members": "16"}))
        return
    view.offers.append(offer("Back to one run", {"members": ""}))
    points = [Point({"run": run_label(result.scenario)}, result.scenario) for result in results]
    answer = desk.study(points, members, asked=True)
    if answer.done:
        view.headline = verdict.ensemble_headline(answer.value, members)


def _exact_mass(state: State, scenario: Scenario) -> float:
    return float(read(state, quantum.MASS, 1600 if scenario.definition.dimensions == 1 else 50))


def _show_exact(state: State, desk: Desk, view: View, scene: Scene) -> None:
    grids = desk.exact_states(scene.scenario, _exact_mass(state, scene.scenario)).value
    if grids:
        view.panels, view.headline = (
            quantum_panels.panels(scene, grids),
            verdict.exact_headline(scene, grids[-1]),
        )
        view.offers = [each for each in view.offers if "members" not in each["set"]]
