"""The views of a run, and the tabs that they stand in. Each says when it applies."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from mdapp.scenario import Scenario
from mdapp.web.contract import Panel
from mdapp.web.panels import averages, maps, series
from mdapp.web.panels.scene import Scene

Applies = Callable[[Scenario], bool]


@dataclass(frozen=True)
class Tab:
    label: str
    applies: Applies = lambda _: True
    arrangement: str = "columns-2"
    filler: str = ""  # a view that makes the number of views even


@dataclass(frozen=True)
class View:
    draw: Callable[[Scene], Panel]
    tabs: tuple[str, ...]
    applies: Applies = lambda _: True


TABS = {
    "main": Tab("Overview", arrangement="overview"),
    "electrons": Tab("Electrons", filler="pe"),
    "surfaces": Tab("Surfaces", lambda run: VIEWS["surfaces"].applies(run)),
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
        series.fictitious, ("electrons",), lambda run: run.solver.method.has_fictitious_energy
    ),
    "orbitals": View(series.orbitals, ("electrons",), lambda run: run.definition.has_mean_field),
    "surfaces": View(maps.surfaces, ("surfaces",), lambda run: run.definition.dimensions == 2),
}


def views_in(tab: str, scenario: Scenario) -> list[View]:
    views = [view for view in VIEWS.values() if tab in view.tabs and view.applies(scenario)]
    return [*views, VIEWS[filler]] if (filler := TABS[tab].filler) and len(views) % 2 else views
