"""The views of a run, and the tabs that they stand in. Each says when it applies."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from mdapp.scenario import Scenario
from mdapp.web.contract import Panel
from mdapp.web.panels import averages, maps, neighbours, series
from mdapp.web.panels.scene import Scene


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


TABS = {
    "main": Tab("Overview", arrangement="overview"),
    "electrons": Tab("Electrons", filler="pe"),
    "surfaces": Tab("Surfaces", lambda run: run.definition.dimensions == 2),
    "exact": Tab("Exact quantum", lambda run: run.definition.has_matrix and run.region.bounded),
}
VIEWS: dict[str, View] = {
    "map": View(maps.path, ("main", "electrons", "surfaces")),
    "mass": View(series.mass, ("main",)),
    "pe": View(series.excitation, ("main",)),
    "energy": View(series.energy, ("main",)),
    "average": View(averages.average, ("main",)),
    "error": View(averages.error, ("main",)),
    "levels": View(series.levels, ("electrons",)),
    "gap": View(series.gap, ("electrons",)),
    "fictitious": View(
        series.fictitious, ("electrons",), lambda scene: scene.scenario.solver.method.has_fictitious_energy
    ),
    "orbitals": View(series.orbitals, ("electrons",), lambda scene: scene.scenario.definition.has_mean_field),
    "surfaces": View(maps.surfaces, ("surfaces",), lambda scene: TABS["surfaces"].applies(scene.scenario)),
    "molecule": View(maps.molecule, ("main",), lambda scene: bool(scene.scenario.definition.atoms)),
    "distance": View(neighbours.distance, ("main",), lambda scene: len(scene.same_model) > len(scene.live)),
    "members": View(neighbours.members, ("main",), lambda scene: bool(scene.ensemble)),
}


def views_in(tab: str, scene: Scene, asked_for: Sequence[str] = ()) -> list[str]:
    """The names of a tab's views, and of any others that are asked for."""
    names = [name for name, view in VIEWS.items() if tab in view.tabs and view.applies(scene)]
    names += [TABS[tab].filler] if TABS[tab].filler and len(names) % 2 else []
    return list(
        dict.fromkeys(names + [name for name in asked_for if name in VIEWS and VIEWS[name].applies(scene)])
    )
