"""Sets the explorer's runs and its pinned ones side by side, in one set of units and one window of time."""

from __future__ import annotations

from mdapp.description.explorer import Explorer
from mdapp.description.pins import Pin, damaged_pin
from mdapp.inputs.errors import InputError
from mdapp.runs.result import SolvedRun
from mdapp.service.computations import Computations
from mdapp.studies.ensembles import Row
from mdapp.views.ballstick import MAGNIFY, at_the_start
from mdapp.views.conversions import are_comparable, in_units_of, time_ratio
from mdapp.views.differences import differences
from mdapp.views.inks import OTHERS, run_ink
from mdapp.views.labels import run_label
from mdapp.views.panels import Panel
from mdapp.views.scene import Drawn, Scene
from mdapp.views.table import table_panels
from mdapp.web.pins import NOT_COMPARABLE, not_drawn

_FIRST_PLACE_OF_PINS = 2  # The places before it are for the two mass rules.


def scene_of(
    explorer: Explorer, results: list[SolvedRun], ensemble: list[Row], computations: Computations
) -> Scene:
    """Returns the scene of the scenario's own results, and of those pinned runs that have begun."""
    runs = []
    for place, result in enumerate(results):
        scenario = result.scenario
        zoomed = _zoomed(result, explorer, computations)
        runs.append(Drawn(run_label(scenario), run_ink(scenario), result, zoomed, place=place))
    for pin in explorer.pins:
        if pinned := _pinned_run(pin, explorer, computations):
            runs.append(pinned)
    start, stop = explorer.shown_window() or (0, explorer.scenario.t_end)
    return Scene(
        explorer.scenario,
        runs,
        start=start,
        stop=stop,
        observable=explorer.shown_observable(),
        placing=explorer.place,
        ensemble=ensemble,
        basis=explorer.shown_basis(),
        pair=explorer.shown_pair(),
        measures=explorer.shown_measures(),
        magnifies=explorer.magnify == MAGNIFY.default,
    )


def start_panels(explorer: Explorer) -> list[Panel] | None:
    """Returns what can be shown before any step is solved. Only a molecule or a table has such views."""
    if explorer.scenario.definition.is_free_molecule:
        return [at_the_start(explorer.scenario)]
    if explorer.scenario.definition.curves:
        return table_panels(explorer.scenario)
    return None


def why_pins_are_missing(explorer: Explorer) -> list[str]:
    """Returns a sentence for each pinned run that some views cannot draw."""
    model = explorer.scenario.definition
    sentences = []
    for pin in explorer.pins:
        pinned_model = in_units_of(pin.scenario, explorer.scenario).definition
        if not are_comparable(pinned_model.units, model.units):
            sentences.append(not_drawn(pin, NOT_COMPARABLE))
        elif pinned_model is not model:
            is_same_potential = pin.scenario.model == explorer.scenario.model and not model.is_typed
            difference = "other units" if is_same_potential else "another potential"
            if model.is_free_molecule and pinned_model.is_free_molecule:
                difference = "other atoms, another basis or another charge"
            sentences.append(f"Pin {pin.letter} has {difference}, so only its M, p_E and energy are drawn.")
    return sentences


def _pinned_run(pin: Pin, explorer: Explorer, computations: Computations) -> Drawn | None:
    try:
        scenario = in_units_of(pin.scenario, explorer.scenario)
        result = computations.run(scenario).value
    except InputError as error:
        raise damaged_pin(pin.key, error) from None
    if not result:
        return None
    return Drawn(
        label=pin.label(differences(scenario, explorer.scenario) or "this run"),
        ink=OTHERS[pin.place],
        whole=result,
        result=_zoomed(result, explorer, computations),
        is_pinned=True,
        place=_FIRST_PLACE_OF_PINS + pin.place,
    )


def _zoomed(result: SolvedRun, explorer: Explorer, computations: Computations) -> SolvedRun:
    """Returns the run with all its records inside the window. Until that is solved, the whole run serves."""
    window = explorer.shown_window()
    shown_units = explorer.scenario.definition.units
    own_units = result.scenario.definition.units
    if not window or result.status == "running" or not are_comparable(shown_units, own_units):
        return result
    start, stop = (time * time_ratio(shown_units, own_units) for time in window)
    if start >= result.t[-1]:
        return result
    detail = computations.window(result, start, stop)
    return detail.value if detail.done else result
