"""The explorer: one scenario, live."""

from __future__ import annotations

from dataclasses import replace

from mdapp.dynamics.driver.result import SolvedRun
from mdapp.inputs.errors import InputError
from mdapp.inputs.numbers import parse_number, split_list
from mdapp.inputs.specs import Choice, Spec
from mdapp.quantum.states import problem as quantum
from mdapp.scenario import Scenario
from mdapp.scenario.fields import AUTO, MASS
from mdapp.scenario.links.state import (
    MODE,
    State,
    mode_of,
    parse_query,
    query_of,
    read,
    scenario_of,
    state_of,
)
from mdapp.service.computations import Computations
from mdapp.studies.ensembles import MEMBERS, Row, is_chaotic
from mdapp.studies.sweeps import StudyPoint
from mdapp.views import maps, playback
from mdapp.views import quantum as quantum_panels
from mdapp.views.differences import differences
from mdapp.views.explanations import OUTCOME, VERDICT
from mdapp.views.explanations import VIEWS as EXPLAINED
from mdapp.views.inks import OTHERS
from mdapp.views.labels import run_label
from mdapp.views.populations import SHOWN_BASIS, usual_basis
from mdapp.views.scene import Drawn, Scene
from mdapp.views.views import TABS, VIEWS, views_in, why_no_exact_states
from mdapp.web import form, outcomes, verdict
from mdapp.web.content import Content, offer
from mdapp.web.controls import Heading, Item, box, number
from mdapp.web.page import Page

TAB = Choice("tab", "Views", "", {name: tab.label for name, tab in TABS.items()}, "main")
PLACE = Choice("place", "", "", {"start": "", "intersection": ""}, "start")
WINDOW = Spec("window", "Window", "The start and end time to zoom in on; or drag over a plot")
PINS = ("pin1", "pin2", "pin3")


def show(state: State, computations: Computations, content: Content) -> None:
    content.sections = {"editor": form.editor(state)}
    scenario = scenario_of(state)
    tabs = [name for name, tab in TABS.items() if tab.applies(scenario)]
    tab = read(state, TAB) if read(state, TAB) in tabs else "main"
    content.sections |= _sections(state, scenario, tab)
    content.tabs = {"key": TAB.name, "value": tab, "options": {name: TAB.options[name] for name in tabs}}
    observable = read(
        state,
        Choice("observable", "", "", dict.fromkeys(scenario.definition.observables, "")),
        scenario.definition.observables[0],
    )
    window = _window(state, scenario)

    results, ensemble = judge(state, computations, content)
    if not results:
        return None
    if len(results) == 2:
        content.sections["numbers"] = _numbers(state, scenario, tab, results[1].scenario.mass)
    runs = [
        _drawn(computations, run_label(result.scenario), verdict.ink(result), result, window)
        for result in results
    ]
    start, stop = window or (0, scenario.t_end)
    scene = Scene(
        scenario,
        runs + _pinned_runs(state, computations, scenario, window),
        start,
        stop,
        observable,
        read(state, PLACE),
        ensemble,
        read(state, SHOWN_BASIS, usual_basis(scenario)),
        _pair(state, scenario),
    )
    if read(state, TAB) == "exact" != tab and (scenario.definition.system or not scenario.regime.can_adapt):
        content.notices.append(f"There are no exact states to show: {why_no_exact_states(scenario)}.")

    content.notices += scenario.notes
    content.facts = verdict.facts(scene)
    content.pin = query_of(state_of(scenario.to_dict()))
    content.playback = None if content.preview else playback.playback(scene)
    content.downloads = ["series.csv", "series.npz", "scenario.json", "script.py"]
    if tab == "exact":
        try:
            return _show_exact(state, computations, content, scene)
        except InputError as error:
            if quantum.MASS.name in state:
                raise
            content.notices.append(f"There are no exact states to show: {error.problem}.")
            tab = content.tabs["value"] = "main"
    names = views_in(tab, scene, state.get("views", "").split(","))
    content.panels = [VIEWS[name].draw(scene) for name in names if name in (content.preview or names)]
    content.arrangement = TABS[tab].arrangement
    return None


def judge(state: State, computations: Computations, content: Content) -> tuple[list[SolvedRun], list[Row]]:
    """Fills in the verdict. Returns the runs so far, and those of the ensemble around them."""
    members = read(state, MEMBERS)
    results, finished = solve(state, computations)
    if not results:
        return results, []
    if finished:
        answers = [computations.check(result) for result in results]
        if is_checked := all(answer.done for answer in answers):
            results = [answer.value for answer in answers]
        content.mark, content.cautions = verdict.mark(results, is_checked), verdict.cautions(results)
    content.headline = verdict.headline(results, finished)
    is_outcome = len(results) == 1 and results[0].scenario.regime.is_about_populations
    content.explanation = OUTCOME if is_outcome else VERDICT
    content.offers += outcomes.offers(state, results[0].scenario)
    ensemble = _ensemble(computations, content, results, members) if finished and not content.preview else []
    if finished and (crossing := verdict.untested(results)) and crossing.is_allowed:
        content.offers.append(offer("Run for longer", {"t_end": f"{3 * results[0].scenario.t_end:.3g}"}))
    if len(results) == 2 and "mass" in state:
        content.offers.append(offer("Match the steps again", {"mass": ""}))
    content.offers += [offer(f"Unpin {'ABC'[k]}", {key: ""}) for k, key in enumerate(PINS) if key in state]
    return results, ensemble


def solve(state: State, computations: Computations) -> tuple[list[SolvedRun], bool]:
    """The runs so far, the adaptive one first, and whether they are all finished."""
    scenario = scenario_of(state)
    compares = _compares(state, scenario)
    by_hand = read(state, MASS) if compares else None
    first = computations.run(scenario)
    answers = [first]
    if compares and (by_hand or first.done):
        mass = by_hand or matched_mass(first.value)
        step = AUTO if scenario.refines_step else scenario.step
        answers.append(computations.run(scenario.replace(mass_rule="uniform", mass=mass, step=step)))
        if scenario.refines_step and all(answer.done for answer in answers):  # one step for both
            finest = min(answer.value.scenario.step for answer in answers)
            return solve({**state, "step": repr(finest)}, computations)
    results = [answer.value for answer in answers if answer.value] if first.value else []
    return results, all(answer.done for answer in answers)


def matched_mass(adaptive: SolvedRun) -> float:
    """The uniform mass that takes as many steps. A run that stopped early still sets the floor."""
    scenario = adaptive.scenario
    ratio = adaptive.summary()["steps"] / scenario.fewest_steps
    mass = (scenario.base_root_mass * (ratio if adaptive.status == "completed" else max(ratio, 1))) ** 2
    return float(min(max(mass, MASS.limits[0]), MASS.limits[1]))


def _compares(state: State, scenario: Scenario) -> bool:
    return mode_of(state, scenario) == "both" and len(scenario.solver.method.mass_rules) > 1


def _sections(state: State, scenario: Scenario, tab: str) -> dict[str, list[Item]]:
    return {
        "model": [form.model_control(scenario)],
        "typeset": form.typeset(state, scenario),
        "method": form.method_controls(state, scenario, tuple(MODE.options)),
        "numbers": _numbers(state, scenario, tab, None),
        "parameters": form.model_controls(scenario),
        "advanced": [*form.advanced_controls(scenario), box(WINDOW, state.get("window", ""))],
    }


def _numbers(state: State, scenario: Scenario, tab: str, uniform_mass: float | None) -> list[Item]:
    masses = form.section_controls(scenario, "mass")
    if _compares(state, scenario):
        matched = number(
            MASS, uniform_mass, help="Until you set it, M is chosen so that both runs take as many steps"
        )
        masses = [control for control in masses if control.key != MASS.name] + [matched]
    duration = form.duration_controls(scenario)
    # A phone shows the first slider only, and a real mass is seldom the one to change.
    is_real = scenario.definition.system and not scenario.is_adaptive
    items: list[Item] = [*duration, *masses] if is_real else [*masses, *duration]
    if tab == "exact":
        span = (100, 1e6) if scenario.definition.dimensions == 1 else (10, 400)
        items += [Heading("Exact states"), number(quantum.MASS, _exact_mass(state, scenario), span=span)]
    return items


def _pair(state: State, scenario: Scenario) -> tuple[int, int]:
    """One that an edit of the coordinates has made obsolete gives way to the first."""
    pairs = maps.pair_choice(scenario.definition).options
    across, up = (state[maps.PAIR] if state.get(maps.PAIR) in pairs else "1,2").split(",")
    return int(across) - 1, int(up) - 1


def _window(state: State, scenario: Scenario) -> tuple[float, float] | None:
    if "window" not in state:
        return None
    ends = [parse_number("window", end) for end in split_list("window", state["window"])]
    if len(ends) != 2 or not ends[0] + 1e-9 * (1 + abs(ends[0])) < ends[1]:
        raise InputError("window", "must be two times, the earlier first, such as 10; 20")
    start, stop = max(ends[0], 0.0), min(ends[1], scenario.t_end)
    return (start, stop) if start < stop else None


def _drawn(
    computations: Computations, label: str, ink: str, result: SolvedRun, window: tuple[float, float] | None
) -> Drawn:
    wants_detail = window and result.status != "running" and window[0] < result.t[-1]
    detail = computations.window(result, *window) if window and wants_detail else None
    return Drawn(label, ink, result, detail.value if detail and detail.done else result)


def _pinned_runs(
    state: State,
    computations: Computations,
    scenario: Scenario,
    window: tuple[float, float] | None,
) -> list[Drawn]:
    pinned_runs = []
    for k, key in enumerate(PINS):
        if key not in state:
            continue
        try:
            pinned = scenario_of(parse_query(state[key]))
            answer = computations.run(pinned)
        except InputError as error:
            raise InputError(key, f"this pinned run is damaged: {error}") from None
        label = f"{'ABC'[k]}: {differences(pinned, scenario) or 'this run'}"
        if answer.value:
            pinned_runs.append(
                replace(_drawn(computations, label, OTHERS[k], answer.value, window), is_pinned=True)
            )
    return pinned_runs


def _ensemble(
    computations: Computations, content: Content, results: list[SolvedRun], members: int
) -> list[Row]:
    if members == 1:
        if results[0].scenario.regime.can_adapt and is_chaotic(results[0].scenario):
            content.headline += " This is one chaotic run."
            content.offers.append(offer("Check with 16 nearby starts", {"members": "16"}))
        return []
    content.offers.append(offer("Back to one run", {"members": ""}))
    points = [StudyPoint({"run": run_label(result.scenario)}, result.scenario) for result in results]
    answer = computations.study(points, members, asked=True)
    if answer.done:
        scenario, content.mark = results[0].scenario, None
        has_states = scenario.definition.states > 1
        if len(results) == 1 and has_states and scenario.regime.is_about_populations:
            content.headline = outcomes.ensemble_headline(scenario, answer.value)
        else:
            content.headline = verdict.ensemble_headline(answer.value, members)
    return list(answer.value)


def _exact_mass(state: State, scenario: Scenario) -> float:
    usual = scenario.scales.real_mass or (1600 if scenario.definition.dimensions == 1 else 50)
    return float(read(state, quantum.MASS, usual))


def _show_exact(state: State, computations: Computations, content: Content, scene: Scene) -> None:
    grids = computations.exact_states(scene.scenario, _exact_mass(state, scene.scenario)).value
    if grids:
        content.panels, content.headline = (
            quantum_panels.panels(scene, grids),
            verdict.exact_headline(scene, grids[-1]),
        )
        content.explanation = EXPLAINED["exact"].text
        content.mark = None  # it would speak of the path, and the headline does not
        content.offers = [each for each in content.offers if "members" not in each.get("set", {})]


PAGE = Page(
    path="",
    title="Explorer",
    show=show,
    judge=judge,
    position=0,
    keys=(
        TAB.name,
        PLACE.name,
        WINDOW.name,
        MEMBERS.name,
        quantum.MASS.name,
        "observable",
        SHOWN_BASIS.name,
        maps.PAIR,
        *PINS,
    ),
)
