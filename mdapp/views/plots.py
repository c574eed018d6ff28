"""The dashboard's own panels, for figures of runs, packets, swarms, exact states and sweeps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from mdapp.computation import finish
from mdapp.inputs.errors import Code, InputError, quoted, suggestion
from mdapp.inputs.specs import Choice
from mdapp.models.free_molecule import FreeMolecule
from mdapp.quantum.packets.result import SolvedPacket
from mdapp.quantum.states.result import SolvedStates
from mdapp.runs.result import SolvedRun
from mdapp.runs.vibrations.spectrum import SolvedSpectrum, SpectrumRun
from mdapp.scenario import Scenario
from mdapp.scenario.fields import BASIS
from mdapp.studies.sweep_rows import SweepRows
from mdapp.swarms.result import SolvedSwarm
from mdapp.views import quantum, shares
from mdapp.views.catalogue import VIEWS, has_view, views_in
from mdapp.views.differences import Naming, told_apart
from mdapp.views.inks import ink_of, run_ink
from mdapp.views.labels import run_label
from mdapp.views.measures import MEASURE, Measure, read_measures
from mdapp.views.panels import Panel
from mdapp.views.populations import usual_basis
from mdapp.views.scene import Drawn, Scene
from mdapp.views.spectra import reference_of, whole_spectra
from mdapp.views.stills import still_panel
from mdapp.views.sweep_figures import quantities_of, sweep_panel
from mdapp.views.traces import dash_of, legend_entry, line


def of_runs(
    results: Sequence[SolvedRun],
    views: Sequence[str] | str | None,
    observable: str | None,
    basis: str | None,
    measure: Sequence[str] | str | None = None,
) -> list[Panel]:
    """Returns views of runs, by default those of the Overview. The first run says which views there are."""
    _check_kinds(results, (SolvedRun,), wanted="Result")
    scene = _scene_of(results, observable, basis)
    scene = replace(scene, measures=_chosen_measures(scene.scenario, measure))
    chosen = [VIEWS[name] for name in _chosen_views(scene, views)]
    if any(view.needs_spectra for view in chosen):
        scene = _with_spectra(scene)
    panels = [view.draw(scene) for view in chosen]
    listed = {trace["name"] for panel in panels for trace in panel["traces"]}
    if len(scene.runs) > 1 and scene.runs[0].label not in listed:
        panels[-1]["traces"] += [legend_entry(run.ink, run.label, **run.style) for run in scene.runs]
    return panels


def check_views(scenario: Scenario, views: Sequence[str], measure: str | None = None) -> None:
    """Raises InputError for a view or a bond that the scenario's run would not have. Nothing is solved."""
    measures = _chosen_measures(scenario, measure)
    _chosen_views(Scene(scenario, [], start=0, stop=scenario.t_end, observable="", measures=measures), views)


def of_spectra(spectra: Sequence[SolvedSpectrum]) -> list[Panel]:
    """Returns whole spectra on one pair of axes."""
    _check_kinds(spectra, (SolvedSpectrum,), wanted="Spectrum")
    if any(each.unit != spectra[0].unit for each in spectra):
        problem = "these spectra have different units, so they cannot share axes; plot each alone"
        raise InputError("plot", problem, code=Code.CONFLICT)
    scenarios = [each.scenario for each in spectra]
    namings = told_apart(scenarios, [Naming(each.solver.method.label, run_ink(each)) for each in scenarios])
    looks = [line([], [], ink, label, dash=dash_of(k)) for k, (label, ink) in enumerate(namings)]
    return [whole_spectra(spectra, looks)]


def of_packet_and_swarms(items: Sequence[SolvedPacket | SolvedSwarm], basis: str | None) -> list[Panel]:
    """Returns the motion and the populations of at most one packet and any swarms."""
    _check_kinds(items, (SolvedPacket, SolvedSwarm), wanted="Packet or Swarm")
    scenario = items[0].scenario
    packets = [item for item in items if isinstance(item, SolvedPacket)]
    swarms = [item for item in items if isinstance(item, SolvedSwarm)]
    if len(packets) > 1 or any(item.scenario.definition is not scenario.definition for item in items):
        raise InputError(
            "plot", "draws at most one packet, with swarms of the same model", code=Code.CONFLICT
        )

    packet = packets[0] if packets else None
    scenarios = [swarm.scenario for swarm in swarms]
    namings = told_apart(scenarios, usual=[shares.naming_of(each.method) for each in scenarios])
    basis = BASIS.parse(basis or scenario.basis)
    populations = shares.populations(scenario, packet, swarms, basis=basis, chooser=BASIS, namings=namings)
    return [still_panel(scenario, packet, swarms, namings), populations]


def of_states(states: SolvedStates, observable: str | None = None) -> list[Panel]:
    """Returns the density of exact states, their energies, and an observable: by default the first."""
    name = _chosen_observable(states.scenario, observable)
    return quantum.of_states_alone(states, name)


def of_sweep(rows: SweepRows, quantity: str) -> list[Panel]:
    """Returns a quantity against the first varied number, or as a heat map over two."""
    known = quantities_of(rows[0])
    if quantity not in known:
        problem = f"unknown {quoted(quantity)}; {suggestion(quantity, known)}"
        raise InputError("quantity", problem, code=Code.UNKNOWN)
    return [sweep_panel(rows, quantity)]


def _check_kinds(items: Sequence[object], kinds: tuple[type, ...], wanted: str) -> None:
    """Raises TypeError for an item of none of the kinds. `wanted` has their public names."""
    for item in items:
        if not isinstance(item, kinds):
            raise TypeError(f"plot takes further results of the kind {wanted}, not {type(item).__name__}")


def _scene_of(results: Sequence[SolvedRun], observable: str | None, basis: str | None) -> Scene:
    """Returns the scene of whole runs. One on another model than the first is drawn as if it were pinned."""
    scenarios = [result.scenario for result in results]
    first = scenarios[0]
    if any(each.definition.units != first.definition.units for each in scenarios):
        problem = "these results have different units, so they cannot share axes; plot each alone"
        raise InputError("plot", problem, code=Code.CONFLICT)

    usual = [Naming(run_label(each), ink_of(each.method, each.mass_rule)) for each in scenarios]
    runs = []
    for place, (label, ink) in enumerate(told_apart(scenarios, usual)):
        result = results[place]
        is_other_model = result.scenario.definition is not first.definition
        runs.append(Drawn(label, ink, whole=result, result=result, is_pinned=is_other_model, place=place))
    return Scene(
        first,
        runs,
        start=0,
        stop=max(each.t_end for each in scenarios),
        observable=_chosen_observable(first, observable),
        basis=BASIS.parse(basis or usual_basis(first)),
    )


def _with_spectra(scene: Scene) -> Scene:
    """Returns the scene with the spectra of its runs, and Born-Oppenheimer's if the first run has one."""
    spectra = {run.place: finish(SpectrumRun(run.whole)) for run in scene.same_model}
    # A free molecule's twin would be a second long wait, so it is drawn only if it is among the results.
    has_twin = not (spectra[0].problem or scene.scenario.definition.is_free_molecule)
    twin = reference_of(scene.scenario) if has_twin else None
    reference = finish(SpectrumRun(twin)) if twin else None
    return replace(scene, spectra=spectra, reference_spectrum=reference)


def _chosen_observable(scenario: Scenario, name: str | None) -> str:
    """Returns the observable of that name, or by default the model's first."""
    observables = scenario.definition.observables
    return Choice("observable", "", "", dict.fromkeys(observables, "")).parse(name or observables[0])


def _chosen_measures(scenario: Scenario, measure: Sequence[str] | str | None) -> tuple[Measure, ...]:
    """Returns the bonds and angles that a text names, or several texts."""
    if not measure:
        return ()
    model = scenario.definition
    if not isinstance(model, FreeMolecule):
        raise InputError(MEASURE.name, "is for a molecule that is given by its atoms", code=Code.CONFLICT)
    texts = [measure] if isinstance(measure, str) else measure
    if not (isinstance(texts, Sequence) and all(isinstance(text, str) for text in texts)):
        raise InputError(MEASURE.name, "must be a text such as 'O1-H2, H2-O1-H3'", code=Code.MALFORMED)
    return read_measures(", ".join(texts), model.labels)


def view_names(views: Sequence[str] | str | None) -> list[str]:
    """Returns the names in a list, or in a text such as "map,populations"."""
    if isinstance(views, str):
        return views.replace(",", " ").split()
    return list(views or ())


def _chosen_views(scene: Scene, views: Sequence[str] | str | None) -> Sequence[str]:
    """Returns the names of the views to draw. Raises InputError for one that the scene does not have."""
    offered = [name for name in VIEWS if has_view(name, scene)]
    if scene.scenario.definition.atoms:  # Only playback draws the atoms of a tabulated molecule.
        offered.remove("molecule")
    names = view_names(views)
    if not names:
        usual = [name for name in views_in("main", scene) if name in offered]
        return [name for name in usual if not VIEWS[name].needs_spectra]
    for name in names:
        if name not in offered:
            problem = f"this run has no view {quoted(name)}; {suggestion(name, offered)}"
            raise InputError("views", problem, code=Code.UNKNOWN)
    return names
