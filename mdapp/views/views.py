"""The views of a run, and the tabs that they stand in. Each says when it applies."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from mdapp.analysis.ergodic import why_no_limit
from mdapp.scenario import Scenario
from mdapp.views import averages, maps, neighbours, populations, series
from mdapp.views.scene import Scene
from mdapp.web.contract import Panel


@dataclass(frozen=True)
class Tab:
    label: str
    applies: Callable[[Scenario], bool] = lambda _: True
    arrangement: str = "even"
    filler: str = ""  # a view that makes the number of views even


@dataclass(frozen=True)
class View:
    draw: Callable[[Scene], Panel]
    tabs: tuple[str, ...]
    applies: Callable[[Scene], bool] = lambda _: True
    is_stand_in: bool = False  # it shows only in another's place, or when asked for


def _has_states(scenario: Scenario) -> bool:
    return scenario.definition.states > 1


def why_no_exact_states(scenario: Scenario) -> str:
    """Empty if there are some."""
    if not scenario.definition.has_matrix:
        return "they need a matrix potential"
    if any(scenario.definition.periods):
        return "they are for models without periodic coordinates; the Compare page has the exact packet"
    if reason := why_no_limit(scenario):
        return f"they are compared with the ergodic limit, and this run is {reason.lower()}"
    return ""


TABS = {
    "main": Tab("Overview", arrangement="overview"),
    "electrons": Tab("Electrons", _has_states, filler="pe"),
    "surfaces": Tab("Surfaces", lambda run: run.definition.dimensions == 2 and _has_states(run)),
    "exact": Tab("Exact quantum", lambda run: not why_no_exact_states(run)),
}
VIEWS: dict[str, View] = {
    "map": View(maps.path, ("main", "electrons", "surfaces")),
    "mass": View(series.mass, ("main",)),
    "pe": View(series.excitation, ("main",)),
    "energy": View(series.energy, ("main",)),
    "average": View(averages.average, ("main",)),
    "error": View(averages.error, ("main",)),
    "populations": View(
        populations.against_time, ("electrons",), lambda scene: scene.scenario.definition.has_matrix
    ),
    "levels": View(series.levels, ("electrons",)),
    "gap": View(series.gap, ("electrons",)),
    "fictitious": View(
        series.fictitious, ("electrons",), lambda scene: scene.scenario.solver.method.has_fictitious_energy
    ),
    "orbitals": View(series.orbitals, ("electrons",), lambda scene: scene.scenario.definition.has_mean_field),
    "surfaces": View(maps.surfaces, ("surfaces",), lambda scene: TABS["surfaces"].applies(scene.scenario)),
    "molecule": View(maps.molecule, ("main",), lambda scene: bool(scene.scenario.definition.atoms)),
    "position": View(averages.position, ("main",), is_stand_in=True),
    "momentum": View(averages.momentum, ("main",), is_stand_in=True),
    "distance": View(neighbours.distance, ("main",), lambda scene: len(scene.same_model) > len(scene.live)),
    "members": View(neighbours.members, ("main",), lambda scene: bool(scene.ensemble)),
}


def _stand_ins(scenario: Scenario) -> dict[str, str]:
    """What takes the place of a view of the Overview that would be flat, or say the same again."""
    if not _has_states(scenario):
        return (
            dict.fromkeys(("mass", "pe"), "")
            if why_no_limit(scenario)
            else {"mass": "position", "pe": "momentum"}
        )
    if not scenario.regime.can_adapt:
        return {"mass": "populations", "pe": "levels"}
    return {"mass": "populations"} if scenario.regime.has_physical_mass else {}


def views_in(tab: str, scene: Scene, asked_for: Sequence[str] = ()) -> list[str]:
    """The names of a tab's views, and of any others that are asked for."""
    names = [name for name, view in VIEWS.items() if tab in view.tabs and view.applies(scene)]
    stand_ins = _stand_ins(scene.scenario) if tab == "main" else {}
    names = [shown for name in names if not VIEWS[name].is_stand_in and (shown := stand_ins.get(name, name))]
    if stand_ins and scene.scenario.definition.scattering_range and not scene.scenario.definition.system:
        names.append("mass")  # a released link keeps all its views
    names += [TABS[tab].filler] if TABS[tab].filler and len(names) % 2 else []
    return list(
        dict.fromkeys(names + [name for name in asked_for if name in VIEWS and VIEWS[name].applies(scene)])
    )
