"""The explorer: one scenario, live."""

from __future__ import annotations

from mdapp.description.explorer import (
    EXPLORER,
    TAB,
    WINDOW,
    Explorer,
)
from mdapp.exports import scripts
from mdapp.exports.xyz import has_atoms
from mdapp.inputs.errors import InputError
from mdapp.models.free_molecule import FreeMolecule
from mdapp.quantum.states.limits import QUANTUM_MASS
from mdapp.scenario.fields import MASS
from mdapp.scenario.links.keys import MODE
from mdapp.service.bill import duration_text
from mdapp.service.computations import Computations
from mdapp.studies.ensembles import MEMBERS
from mdapp.views import explanations
from mdapp.views import quantum as quantum_panels
from mdapp.views.catalogue import TABS, VIEWS, folded_in, views_in, why_no_exact_states
from mdapp.views.measures import MEASURE
from mdapp.views.playback import playback
from mdapp.views.scene import Scene
from mdapp.web import form
from mdapp.web.content import Content, Sections, Unfinished
from mdapp.web.controls import Heading, Item, box, number
from mdapp.web.editor import typeset
from mdapp.web.explorer_runs import solve
from mdapp.web.explorer_scene import scene_of, start_panels, why_pins_are_missing
from mdapp.web.explorer_spectra import with_spectra
from mdapp.web.explorer_verdict import add_pinned_runs, exact_headline, judge, of_exact_states
from mdapp.web.field_controls import times_control
from mdapp.web.page import Page

_QUANTUM_MASSES_IN_1D = (100, 1e6)
_QUANTUM_MASSES_IN_2D = (10, 400)


def controls(explorer: Explorer) -> Sections:
    scenario = explorer.scenario
    return {
        "model": [form.model_control(scenario.definition)],
        "typeset": typeset(explorer.state, scenario),
        "method": form.method_controls(explorer.state, scenario, tuple(MODE.options)),
        "numbers": _numbers(explorer),
        "parameters": [*form.model_controls(scenario), *_measure_controls(explorer)],
        "advanced": _advanced(explorer, uniform_mass=None),
    }


def _measure_controls(explorer: Explorer) -> list[Item]:
    """Returns the box that chooses a free molecule's bonds and angles. Its hint is an example."""
    model = explorer.scenario.definition
    if not isinstance(model, FreeMolecule):
        return []
    examples = ", ".join(model.name_of(indices).replace("–", "-") for indices in model.watched[:2])
    return [Heading("Plots"), box(MEASURE, explorer.measure or "", placeholder=examples)]


def _advanced(explorer: Explorer, uniform_mass: float | None) -> list[Item]:
    """Returns the folded controls. The mass of the second run is known only once that run has begun."""
    items: list[Item] = []
    if explorer.both_rules:
        meaning = "Until you set it, M is chosen so that both runs take as many steps"
        items.append(number(MASS, uniform_mass, title="Uniform mass", help=meaning))
    window = times_control(WINDOW, explorer.window or (), explorer.scenario.definition)
    return [*items, *form.advanced_controls(explorer.scenario), window]


def _numbers(explorer: Explorer) -> list[Item]:
    """Returns the main sliders."""
    scenario = explorer.scenario
    masses = form.section_controls(scenario, "mass")
    if explorer.both_rules:
        masses = [control for control in masses if control.key != MASS.name]
    duration = form.duration_controls(scenario)

    items: list[Item]
    has_real_mass = scenario.definition.system and not (scenario.is_adaptive or scenario.emass)
    if has_real_mass or scenario.definition.is_free_molecule:
        # A phone shows the first slider only. A mass with a unit is seldom the one to change, and a free
        # molecule's duration decides its cost.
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
        _show_start(explorer, computations, content)
        return
    scene = scene_of(explorer, results, ensemble, computations)
    add_pinned_runs(content, scene.runs)
    if content.preview:
        scene = scene.as_preview(panel_count=len(content.preview))
    else:
        _show_around_the_plots(explorer, scene, content)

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
        # A spectrum takes further solves, so it stays as it is until the slider is let go.
        names = [name for name in names if name in content.preview and not VIEWS[name].needs_spectra]
    shows_spectra = any(VIEWS[name].needs_spectra for name in _in_sight(explorer, names))
    if shows_spectra:
        scene = with_spectra(scene, computations, content)
    content.panels = [VIEWS[name].draw(scene) for name in names]
    for panel in content.panels:
        if panel["id"] in folded_in(tab, scene.scenario):
            panel["isFolded"] = True
        if VIEWS[panel["id"]].needs_spectra and not shows_spectra:
            panel["isDeferred"] = True
    content.arrangement = TABS[tab].arrangement


def script(explorer: Explorer, computations: Computations) -> str:
    if explorer.scenario.definition.is_free_molecule and not explorer.both_rules:  # It need not be run first.
        return scripts.of_explorer(explorer, [explorer.scenario])
    results = solve(explorer, computations).results
    if not results:
        raise Unfinished("This run has not begun.")
    return scripts.of_explorer(explorer, [result.scenario for result in results])


def _show_start(explorer: Explorer, computations: Computations, content: Content) -> None:
    """Shows a table, or a molecule as it starts, while its run waits for the button or a first step."""
    scenario = explorer.scenario
    content.panels = start_panels(explorer)
    if content.panels is None:
        return
    content.notices += scenario.notes
    if not explorer.both_rules:  # The second rule's mass may follow from the first run.
        content.downloads.append("script.py")
    if computations.withheld and scenario.definition.curves:
        content.headline = "This is your table. Press Run to start."
    elif computations.withheld:
        cost = duration_text(computations.bill.unsolved)
        content.headline = f"This takes about {cost} on this server. Press Run, or choose a shorter T."
    else:
        content.headline = "The run is starting."


def _in_sight(explorer: Explorer, names: list[str]) -> list[str]:
    """Returns those of the views that the browser may show: the enlarged one, the chosen, or the usual."""
    if explorer.focus in names:
        return [name for name in names if name == explorer.focus]
    folded = folded_in(explorer.shown_tab(), explorer.scenario)
    usual = [name for name in names if name not in folded]
    return [name for name in names if name in explorer.views] or usual


def _show_around_the_plots(explorer: Explorer, scene: Scene, content: Content) -> None:
    """Fills in what stays as it is during a drag."""
    scenario = explorer.scenario
    if len(scene.live) == 2:
        content.sections["advanced"] = _advanced(explorer, uniform_mass=scene.live[1].whole.scenario.mass)
    lacks_exact_tab = explorer.tab == "exact" and explorer.shown_tab() != "exact"
    if lacks_exact_tab and (scenario.definition.system or not scenario.regime.can_adapt):
        content.notices.append(f"There are no exact states to show: {why_no_exact_states(scenario)}.")
    content.notices += [*scenario.notes, *why_pins_are_missing(explorer)]
    views = views_in(explorer.shown_tab(), scene, explorer.views)
    content.playback = playback(scene, with_momenta="phase" in views)
    content.pin = explorer.pin
    content.downloads += ["series.csv", "series.npz", "script.py"]
    if has_atoms(scenario.definition):
        content.downloads.append("trajectory.xyz")
    if scene.ensemble and explorer.shown_tab() != "exact":
        content.offer_rows(list(scene.ensemble))


def _show_exact_states(
    explorer: Explorer, scene: Scene, computations: Computations, content: Content
) -> None:
    answer = computations.exact_states(explorer.scenario, explorer.mass_of_exact_states())
    grids = answer.value
    if not grids:
        return
    content.panels = quantum_panels.panels(scene, grids)
    columns = grids[-1].to_dict()
    content.offer_rows(dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    content.headline = exact_headline(scene, grids[-1])
    if not answer.done:
        content.headline = f"A first picture, from a coarse grid. {content.headline}"
    content.explanation = explanations.VIEWS["exact"].text
    # These would speak of the path, and the headline does not.
    content.mark = None
    content.cautions += of_exact_states(grids[-1])
    content.offers = [each for each in content.offers if MEMBERS.name not in each.get("set", {})]


PAGE = Page(
    title="Explorer", reader=EXPLORER, controls=controls, show=show, judge=judge, script=script, position=0
)
