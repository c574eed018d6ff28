"""The explorer: one scenario, live."""

from __future__ import annotations

from mdapp.description.explorer import (
    EXPLORER,
    TAB,
    WINDOW,
    Explorer,
    Window,
    damaged_pin,
)
from mdapp.exports import scripts
from mdapp.inputs.errors import InputError
from mdapp.quantum.states.limits import QUANTUM_MASS
from mdapp.runs.result import SolvedRun
from mdapp.scenario.fields import MASS
from mdapp.scenario.links.keys import MODE
from mdapp.service.computations import Computations
from mdapp.studies.ensembles import MEMBERS, Row
from mdapp.views import explanations
from mdapp.views import quantum as quantum_panels
from mdapp.views.catalogue import TABS, VIEWS, folded_in, views_in, why_no_exact_states
from mdapp.views.differences import differences
from mdapp.views.inks import OTHERS, run_ink
from mdapp.views.labels import run_label
from mdapp.views.playback import playback
from mdapp.views.scene import Drawn, Scene
from mdapp.web import form
from mdapp.web.content import Content, Sections, Unfinished
from mdapp.web.controls import Heading, Item, box, number
from mdapp.web.editor import typeset
from mdapp.web.explorer_runs import solve
from mdapp.web.explorer_verdict import add_pinned_runs, exact_headline, judge
from mdapp.web.page import Page

_QUANTUM_MASSES_IN_1D = (100, 1e6)
_QUANTUM_MASSES_IN_2D = (10, 400)


def controls(explorer: Explorer) -> Sections:
    scenario = explorer.scenario
    return {
        "model": [form.model_control(scenario)],
        "typeset": typeset(explorer.state, scenario),
        "method": form.method_controls(explorer.state, scenario, tuple(MODE.options)),
        "numbers": _numbers(explorer, uniform_mass=None),
        "parameters": form.model_controls(scenario),
        "advanced": [*form.advanced_controls(scenario), box(WINDOW, explorer.state.get(WINDOW.name, ""))],
    }


def _numbers(explorer: Explorer, uniform_mass: float | None) -> list[Item]:
    """Returns the main sliders. The mass of the second run is known only once that run has begun."""
    scenario = explorer.scenario
    masses = form.section_controls(scenario, "mass")
    if explorer.both_rules:
        masses = [control for control in masses if control.key != MASS.name]
        meaning = "Until you set it, M is chosen so that both runs take as many steps"
        masses.append(number(MASS, uniform_mass, help=meaning))
    duration = form.duration_controls(scenario)

    items: list[Item]
    if scenario.definition.system and not scenario.is_adaptive:
        # A phone shows the first slider only, and a mass with a unit is seldom the one to change.
        items = [*duration, *masses]
    else:
        items = [*masses, *duration]
    if explorer.shown_tab() == "exact":
        span = _QUANTUM_MASSES_IN_1D if scenario.definition.dimensions == 1 else _QUANTUM_MASSES_IN_2D
        items += [Heading("Exact states"), number(QUANTUM_MASS, explorer.mass_of_exact_states(), span=span)]
    return items


def show(explorer: Explorer, computations: Computations, content: Content) -> None:
    scenario = explorer.scenario
    tab = explorer.shown_tab()
    tabs = {name: each.label for name, each in TABS.items() if each.applies(scenario)}
    content.tabs = {"key": TAB.name, "value": tab, "options": tabs}
    explorer.check()

    results, ensemble = judge(explorer, computations, content)
    if not results:
        return
    if len(results) == 2:
        content.sections["numbers"] = _numbers(explorer, uniform_mass=results[1].scenario.mass)
    scene = _scene(explorer, results, ensemble, computations)

    lacks_exact_tab = explorer.tab == "exact" and tab != "exact"
    if lacks_exact_tab and (scenario.definition.system or not scenario.regime.can_adapt):
        content.notices.append(f"There are no exact states to show: {why_no_exact_states(scenario)}.")
    content.notices += scenario.notes
    add_pinned_runs(content, scene.runs)
    content.pin = explorer.pin
    content.downloads += ["series.csv", "series.npz", "script.py"]
    if not content.preview:
        content.playback = playback(scene)

    if tab == "exact":
        try:
            _show_exact_states(explorer, scene, computations, content)
            return
        except InputError as error:
            if explorer.quantum_mass is not None:  # The mass was the user's choice, so it can be mended.
                raise
            content.notices.append(f"There are no exact states to show: {error.problem}.")
            tab = "main"
            content.tabs["value"] = tab

    names = views_in(tab, scene, explorer.views)
    if content.preview:
        names = [name for name in names if name in content.preview]
    content.panels = [VIEWS[name].draw(scene) for name in names]
    for panel in content.panels:
        if panel["id"] in folded_in(tab, scene.scenario):
            panel["isFolded"] = True
    content.arrangement = TABS[tab].arrangement


def finished_runs(explorer: Explorer, computations: Computations) -> list[SolvedRun]:
    """Returns the runs for a download, each with its check if that has been made."""
    results, are_finished = solve(explorer, computations)
    if not are_finished:
        raise Unfinished("This run has not finished.")
    return [computations.check(result).value for result in results]


def script(explorer: Explorer, computations: Computations) -> str:
    results = finished_runs(explorer, computations)
    return scripts.of_explorer(explorer, [result.scenario for result in results])


def _scene(
    explorer: Explorer, results: list[SolvedRun], ensemble: list[Row], computations: Computations
) -> Scene:
    window = explorer.shown_window()
    runs = []
    for place, result in enumerate(results):
        zoomed = _zoomed(result, window, computations)
        scenario = result.scenario
        runs.append(Drawn(run_label(scenario), run_ink(scenario), result, zoomed, place=place))
    start, stop = window or (0, explorer.scenario.t_end)
    return Scene(
        explorer.scenario,
        runs + _pinned_runs(explorer, computations),
        start=start,
        stop=stop,
        observable=explorer.shown_observable(),
        placing=explorer.place,
        ensemble=ensemble,
        basis=explorer.shown_basis(),
        pair=explorer.shown_pair(),
    )


def _pinned_runs(explorer: Explorer, computations: Computations) -> list[Drawn]:
    runs = []
    for pin in explorer.pins:
        try:
            result = computations.run(pin.scenario).value
        except InputError as error:
            raise damaged_pin(pin.key, error) from None
        if result:
            label = f"{pin.letter}: {differences(pin.scenario, explorer.scenario) or 'this run'}"
            zoomed = _zoomed(result, explorer.shown_window(), computations)
            runs.append(Drawn(label, OTHERS[pin.place], result, zoomed, is_pinned=True, place=2 + pin.place))
    return runs


def _zoomed(result: SolvedRun, window: Window | None, computations: Computations) -> SolvedRun:
    """Returns the run with all its records inside the window. Until that is solved, the whole run serves."""
    if not window or result.status == "running" or window[0] >= result.t[-1]:
        return result
    detail = computations.window(result, *window)
    return detail.value if detail.done else result


def _show_exact_states(
    explorer: Explorer, scene: Scene, computations: Computations, content: Content
) -> None:
    answer = computations.exact_states(explorer.scenario, explorer.mass_of_exact_states())
    grids = answer.value
    if not grids:
        return
    content.panels = quantum_panels.panels(scene, grids)
    content.headline = exact_headline(scene, grids[-1])
    if not answer.done:
        content.headline = f"A first picture, from a coarse grid. {content.headline}"
    content.explanation = explanations.VIEWS["exact"].text
    # These would speak of the path, and the headline does not.
    content.mark = None
    content.offers = [each for each in content.offers if MEMBERS.name not in each.get("set", {})]


PAGE = Page(
    title="Explorer", reader=EXPLORER, controls=controls, show=show, judge=judge, script=script, position=0
)
