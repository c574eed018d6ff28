"""The exact states beside the path: densities, the observable, and convergence in the grid."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from mdapp.quantum.states.problem import SolvedStates
from mdapp.views import averages
from mdapp.views.base import axis, band, fitted_axis, line, panel, pretty
from mdapp.views.inks import OTHERS
from mdapp.views.landscapes import coordinate_axes, level_curves
from mdapp.views.maps import shading, visits
from mdapp.views.scene import Scene
from mdapp.web.contract import Panel, Trace

_PROFILE_POINTS = 256


def panels(scene: Scene, grids: list[SolvedStates]) -> list[Panel]:
    densities = _planes if scene.scenario.definition.dimensions == 2 else _profiles
    return [*densities(scene, grids[-1]), _observable(scene, grids[-1]), _convergence(scene, grids)]


def _about(states: SolvedStates) -> str:
    count = len(states.energies)
    which = f"the mean of {count} states near E" if count > 1 else "the one state near E"
    return f"|Φ|² at M = {states.mass:g}, {which}"


def _planes(scene: Scene, states: SolvedStates) -> list[Panel]:
    x, y = coordinate_axes(scene.scenario)
    rim: Trace = {**level_curves(scene.scenario.region)[0], "fill": "none", "ink": "text", "name": "λ₀ = E"}
    exact = shading(states.axes[0], states.axes[1], states.density.T, "|Φ|²")
    visited = [visits(run, y) for run in scene.live[:1]]
    return [
        panel(
            "exact",
            f"|Φ|² at M = {states.mass:g}",
            f"{_about(states)}, over the plane.",
            x,
            y,
            [exact, rim],
            square=True,
        ),
        panel(
            "visited",
            "Where the path spends its time",
            "The time spent in each place.",
            x,
            y,
            [*visited, rim],
            square=True,
        ),
    ]


def _profiles(scene: Scene, states: SolvedStates) -> list[Panel]:
    (x,), positions = coordinate_axes(scene.scenario), states.axes[0]
    cells = max(1, len(positions) // _PROFILE_POINTS)
    smooth = ndimage.gaussian_filter1d(states.density, cells)[::cells]
    fine = slice(None, None, 1 + len(positions) // 4000)
    exact = line(positions[fine], states.density[fine], OTHERS[0], width=1, marked=False)
    traces, heights = [line(positions[::cells], smooth, OTHERS[0], "|Φ|², smoothed")], [smooth]
    for run in scene.live[:1]:
        counts, (left, right) = run.whole.density[0], run.whole.box[0]
        edges = np.linspace(left, right, len(counts) + 1)
        spent = ndimage.gaussian_filter1d(counts, 1.5) / (max(counts.sum(), 1e-300) * (edges[1] - edges[0]))
        traces.append(line((edges[1:] + edges[:-1]) / 2, spent, run.ink, f"time spent ({run.label.lower()})"))
        heights.append(spent)
    peak = f"It peaks at {positions[states.density.argmax()]:.3g}."
    return [
        panel(
            "exact",
            f"|Φ|² at M = {states.mass:g}",
            f"{_about(states)}. {peak}",
            x,
            axis("density", 0, 1.05 * states.density.max()),
            [exact],
        ),
        panel(
            "visited",
            "Beside the density that the path visits",
            "The two densities, each of total weight one.",
            x,
            axis("density", 0, 1.05 * max(each.max() for each in heights)),
            traces,
        ),
    ]


def _observable(scene: Scene, states: SolvedStates) -> Panel:
    view, values = averages.average(scene), states.observables[scene.observable]
    mean, spread, ends = values.mean(), values.std(), view["x"]["range"]
    name = f"∫g|Φ|² = {mean:.3g} ± {spread:.1g}"
    exact = [
        band(ends, [mean - spread] * 2, [mean + spread] * 2, OTHERS[0]),
        line(ends, [mean] * 2, OTHERS[0], name),
    ]
    y = fitted_axis(view["y"]["title"], [view["y"]["range"], mean - spread, mean + spread], 0.03)
    return view | {"y": y, "traces": exact + view["traces"], "summary": f"{view['summary']} Exactly, {name}."}


def _convergence(scene: Scene, grids: list[SolvedStates]) -> Panel:
    name = scene.observable
    limit = averages.shown_limit(scene)
    resolution = np.array([states.points_per_wave for states in grids])
    mean, spread = np.array(
        [(states.observables[name].mean(), states.observables[name].std()) for states in grids]
    ).T
    x = axis("grid points per shortest wave", resolution[0] - 0.5, max(resolution[-1], 5) + 0.5)
    traces = [
        line(x["range"], [limit] * 2, "text", "ergodic limit", width=1, dash="dash"),
        band(resolution, mean - spread, mean + spread, OTHERS[0], "spread over the states"),
        line(resolution, mean, OTHERS[0], "∫g|Φ|²", mode="lines+markers"),
    ]
    listed = ", ".join(
        f"{value:.4g} with {states.unknowns} unknowns" for value, states in zip(mean, grids, strict=True)
    )
    y = fitted_axis(pretty(name), [mean - spread, mean + spread, limit], 0.15)
    return panel(
        "convergence", "Convergence in the grid", f"The exact value on each grid: {listed}.", x, y, traces
    )
