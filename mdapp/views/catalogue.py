"""The views of a run, and the tabs that they stand in. Each says when it applies."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from mdapp.analysis.ergodic import why_no_limit
from mdapp.scenario import Scenario
from mdapp.views import (
    averages,
    ballstick,
    bonds,
    coherence,
    diabatic,
    energies,
    free_tabs,
    levels,
    maps,
    measure_plots,
    molecules,
    neighbours,
    nuclei,
    phase_space,
    populations,
    series,
    spectra,
    surfaces,
    table,
    temperature,
)
from mdapp.views.measure_plots import ANGLE, BOND, DIHEDRAL, Kind
from mdapp.views.panels import Panel
from mdapp.views.scene import Scene

Draw = Callable[[Scene], Panel]


@dataclass(frozen=True)
class Tab:
    """A set of views that the explorer shows together."""

    label: str
    applies: Callable[[Scenario], bool] = lambda scenario: True
    arrangement: str = "even"
    filler: str = ""  # This view is added where it makes the number of views even.


@dataclass(frozen=True)
class View:
    """One way to draw a scene."""

    draw: Draw
    tabs: tuple[str, ...]  # A free molecule's tabs are listed in free_tabs.py.
    applies: Callable[[Scene], bool] = lambda scene: True
    is_stand_in: bool = False  # It shows only in another's place, or when it is asked for.
    is_last: bool = False  # It comes after its tab's filler.
    needs_spectra: bool = False  # They take further solves, so a scene has them only for such a view.


def why_no_exact_states(scenario: Scenario) -> str:
    """Returns why there are no exact states to show. It is empty if there are some."""
    if scenario.temperature or scenario.friction:
        return "they have no temperature and no friction"
    if not scenario.definition.has_matrix:
        return "they need a matrix potential"
    if any(scenario.definition.periods):
        return "they are for models without periodic coordinates; the Compare page has the exact packet"
    if reason := why_no_limit(scenario):
        return f"they are compared with the ergodic limit, and this run is {reason.lower()}"
    return ""


def _has_several_states(scenario: Scenario) -> bool:
    return scenario.definition.states > 1


def _has_two_surfaces_over_a_plane(scenario: Scenario) -> bool:
    return scenario.definition.dimensions == 2 and _has_several_states(scenario)


def _has_coupled_states(scene: Scene) -> bool:
    return scene.scenario.definition.has_matrix and _has_several_states(scene.scenario)


def _has_coherence(scene: Scene) -> bool:
    return _has_coupled_states(scene) and not scene.scenario.solver.method.stays_in_ground_state


def _may_vibrate(scene: Scene) -> bool:
    return scene.scenario.region.bounded or not scene.scenario.definition.scattering_range


def _has_atoms(scene: Scene) -> bool:
    return bool(scene.scenario.definition.atoms) or _is_free(scene)


def _is_free(scene: Scene) -> bool:
    return scene.scenario.definition.is_free_molecule


def _by_model(usual: Draw, free: Draw) -> Draw:
    """Returns a view's function that draws a free molecule in its own way."""
    return lambda scene: free(scene) if _is_free(scene) else usual(scene)


def _view_of(kind: Kind) -> View:
    """Returns the view of a free molecule's angles or dihedrals."""
    return View(
        partial(measure_plots.against_time, kind=kind),
        tabs=(),
        applies=lambda scene: _is_free(scene) and bool(measure_plots.shown_measures(scene, kind)),
    )


TABS = {
    "main": Tab("Overview", arrangement="overview"),
    "motion": Tab("Motion"),
    "electrons": Tab("Electrons", applies=_has_several_states, filler="pe"),
    "surfaces": Tab("Surfaces", applies=_has_two_surfaces_over_a_plane),
    "exact": Tab("Exact quantum", applies=lambda scenario: not why_no_exact_states(scenario)),
}
VIEWS: dict[str, View] = {
    "map": View(maps.path, tabs=("main", "electrons", "surfaces")),
    "table": View(
        lambda scene: table.energies(scene.scenario),
        tabs=("main",),
        applies=lambda scene: bool(scene.scenario.definition.curves),
    ),
    "table-coupling": View(
        lambda scene: table.couplings(scene.scenario),
        tabs=("main",),
        applies=lambda scene: table.has_couplings_apart(scene.scenario),
    ),
    "molecule": View(_by_model(molecules.atoms, ballstick.molecule), tabs=("main",), applies=_has_atoms),
    "mass": View(series.mass, tabs=("main",)),
    "pe": View(series.excitation, tabs=("main",)),
    "energy": View(series.energy, tabs=("main",)),
    "average": View(_by_model(averages.average, averages.without_limit), tabs=("main",)),
    "populations": View(
        populations.against_time,
        tabs=("electrons",),
        applies=lambda scene: scene.scenario.definition.has_matrix,
    ),
    "levels": View(levels.levels, tabs=("electrons",)),
    "gap": View(levels.gap, tabs=("electrons",)),
    "fictitious": View(
        series.fictitious,
        tabs=("electrons",),
        applies=lambda scene: scene.scenario.solver.method.has_fictitious_energy,
    ),
    "orbitals": View(
        molecules.orbitals,
        tabs=("electrons",),
        applies=lambda scene: scene.scenario.definition.has_mean_field,
    ),
    "surfaces": View(
        surfaces.surfaces,
        tabs=("surfaces",),
        applies=lambda scene: _has_two_surfaces_over_a_plane(scene.scenario),
    ),
    "position": View(nuclei.position, tabs=("main",), is_stand_in=True),
    "momentum": View(nuclei.momentum, tabs=("main",), is_stand_in=True),
    "distance": View(
        neighbours.distance,
        tabs=("main",),
        applies=lambda scene: len(scene.same_model) > len(scene.live),
    ),
    "members": View(neighbours.members, tabs=("main",), applies=lambda scene: bool(scene.ensemble)),
    "error": View(averages.error, tabs=("main",)),
    "energies": View(energies.energies, tabs=("motion",)),
    "bond": View(
        _by_model(bonds.bond_lengths, partial(measure_plots.against_time, kind=BOND)),
        tabs=("motion",),
        applies=_has_atoms,
    ),
    "angle": _view_of(ANGLE),
    "dihedral": _view_of(DIHEDRAL),
    "spectrum": View(
        _by_model(spectra.strongest_peak, partial(spectra.all_peaks, name="spectrum")),
        tabs=("motion",),
        applies=_may_vibrate,
        needs_spectra=True,
    ),
    "peak": View(partial(spectra.strongest_peak, name="peak"), tabs=(), applies=_is_free, needs_spectra=True),
    "temperature": View(
        temperature.temperature, tabs=("motion",), applies=lambda scene: bool(scene.scenario.friction)
    ),
    "phase": View(phase_space.phase_space, tabs=("motion",)),
    "overtones": View(spectra.all_peaks, tabs=("motion",), applies=_may_vibrate, needs_spectra=True),
    "diabatic": View(diabatic.diabatic, tabs=("electrons",), applies=_has_coupled_states, is_last=True),
    "coupling": View(diabatic.coupling, tabs=("electrons",), applies=_has_coupled_states, is_last=True),
    "coherence": View(coherence.coherence, tabs=("electrons",), applies=_has_coherence, is_last=True),
}


def has_view(name: str, scene: Scene) -> bool:
    """Whether there is a view of that name, and it applies to the scene."""
    if scene.scenario.definition.is_free_molecule and name not in free_tabs.NAMES:
        return False
    return name in VIEWS and VIEWS[name].applies(scene)


def views_in(tab: str, scene: Scene, asked_for: Sequence[str] = ()) -> list[str]:
    """Returns the names of a tab's views, and then of any others that are asked for and apply."""
    if scene.scenario.definition.is_free_molecule:
        names = free_tabs.names_in(tab, scene)
    else:
        names = _usual_views_in(tab, scene)
    return [name for name in dict.fromkeys([*names, *asked_for]) if has_view(name, scene)]


def _usual_views_in(tab: str, scene: Scene) -> list[str]:
    names = [
        name
        for name, view in VIEWS.items()
        if tab in view.tabs and not view.is_stand_in and view.applies(scene)
    ]
    if tab == "main":
        names = _with_stand_ins(names, scene.scenario)
    if tab == "motion" and not _has_atoms(scene):
        names.insert(1, "position")  # It stands in for the bond length.
    first = [name for name in names if not VIEWS[name].is_last]
    if TABS[tab].filler and len(first) % 2:
        names.insert(len(first), TABS[tab].filler)
    return names


def folded_in(tab: str, scenario: Scenario) -> list[str]:
    """Returns the names of a tab's views that are one click away, and not in sight at first."""
    if scenario.definition.is_free_molecule:
        return free_tabs.folded_in(tab)
    if tab == "motion":
        return ["overtones"]
    if tab != "main":
        return []
    if why_no_limit(scenario) and not _has_several_states(scenario):  # So few views apply that all have room.
        return []
    if scenario.emass or "mass" in _stand_ins(scenario):  # M is constant, and the side bar has its value.
        return ["error", "mass"]
    return ["error"]


def _with_stand_ins(names: list[str], scenario: Scenario) -> list[str]:
    """Returns the Overview's views, without those that would be flat or say the same again."""
    stand_ins = _stand_ins(scenario)
    replaced = [stand_ins.get(name, name) for name in names]
    shown = [name for name in replaced if name is not None]
    model = scenario.definition
    if stand_ins and model.scattering_range and not model.system:
        shown.append("mass")  # A released link keeps all its views.
    return shown


def _stand_ins(scenario: Scenario) -> dict[str, str | None]:
    """Returns which view takes the place of which. With None, the place is dropped."""
    if not _has_several_states(scenario):
        if why_no_limit(scenario):  # The position and the momentum already stand in for the averages.
            return {"mass": None, "pe": None}
        return {"mass": "position", "pe": "momentum"}
    if not scenario.regime.can_adapt:
        return {"mass": "populations", "pe": "levels"}
    if scenario.regime.has_physical_mass:
        return {"mass": "populations"}
    return {}
