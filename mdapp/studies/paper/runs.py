"""Making and reading the runs that the claims rest on."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mdapp.analysis.ergodic import ergodic_limits
from mdapp.arrays import Array
from mdapp.scenario import Scenario
from mdapp.studies.ensembles import Group, Row, grouped
from mdapp.studies.paper.figures import FIGURES, StudyFigure
from mdapp.studies.points import Runner, StudyPoint
from mdapp.studies.work import at_tolerance, curves, rounded, tolerance_of

# A panel has a curve for each series.
Panel = dict[str, list[Group]]

# For each of the paper's two energies, this names the number in a summary that is its error.
ENERGY_ERRORS = {"|P|²/2 + λ₀": "ground_energy_error", "|P|²/2 + μ₀": "energy_drift"}
_OBSERVABLE = "sin(X1*X2)"
_OVERSHOOT = 1.05  # Aiming a little beyond a work keeps that work inside the curve.


def figure_rows(run: Runner, name: str) -> list[Row]:
    """Returns the rows of a figure that is a study."""
    figure = FIGURES[name]
    assert isinstance(figure, StudyFigure)
    return run(figure.plan(figure.scenario()), figure.members)


def panels_of(rows: Sequence[Row]) -> dict[str, Panel]:
    """Returns the panels by their titles."""
    return {group.labels[0]: curves(group.rows) for group in grouped(rows, ["panel"])}


def only_panel(run: Runner, name: str) -> Panel:
    """Returns the curves of a figure that has one panel."""
    (panel,) = panels_of(figure_rows(run, name)).values()
    return panel


def ensembles(run: Runner, scenarios: Sequence[Scenario], members: int) -> list[Group]:
    """Returns the members of each scenario."""
    points = [StudyPoint({"case": number}, scenario) for number, scenario in enumerate(scenarios)]
    return grouped(run(points, members), ["case"])


def extended(run: Runner, rows: list[Row], works: Sequence[float], members: int) -> list[Row]:
    """Returns the rows, and for each curve a rung just past each of the works that it does not reach."""
    points = []
    for title, panel in panels_of(rows).items():
        for series, curve in panel.items():
            for epsilon, scenario in _further_rungs(curve[-1], works):
                points.append(StudyPoint({"panel": title, "series": series, "tolerance": epsilon}, scenario))
    if not points:
        return rows
    return rows + run(points, members)


def _further_rungs(last: Group, works: Sequence[float]) -> list[tuple[float, Scenario]]:
    """Returns a tolerance and its scenario for each of the works that lie beyond a curve's last point."""
    steps = last.median("steps")
    fields = last.rows[0]["scenario"]
    scenario = Scenario(**fields).replace(step=fields["step"])  # The step stays, even if it was a default.
    rungs = []
    for work in works:
        if steps < work:
            epsilon = rounded(tolerance_of(last) * steps / (_OVERSHOOT * work))  # Steps go nearly as 1/ε.
            rungs.append((epsilon, at_tolerance(scenario, epsilon)))
    return rungs


def observable_errors(group: Group) -> Array:
    """Returns how far the average of sin(X₁X₂) lies from its ergodic limit, with shape (completed runs,)."""
    limits = ergodic_limits(Scenario(**group.rows[0]["scenario"]))
    assert limits is not None
    return np.abs([row["averages"][_OBSERVABLE] - limits[_OBSERVABLE] for row in group.completed])
