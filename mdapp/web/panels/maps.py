"""Panels over the nuclear coordinates: the path on its landscape, and the surfaces."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import contourpy
import numpy as np

from mdapp.dynamics.driver.setup import density_box
from mdapp.models.base import Array, point_text
from mdapp.models.region import Region
from mdapp.scenario import Scenario
from mdapp.studies.ergodic import fine_grid
from mdapp.web.contract import Axis, Panel, PanelOptions, Picker, Trace, TraceOptions
from mdapp.web.inks import OTHERS
from mdapp.web.panels.base import axis, fitted_axis, line, marks, packed, panel, pretty, quantised, with_unit
from mdapp.web.panels.scene import Drawn, Scene
from mdapp.web.panels.series import run_line

_STRETCH_RECORDS = 500  # of a long run: more would hide the density under them
_LEVELS = np.array([-3, -2, -1, 1.5, 3]) / 4  # above E, in units of the well's depth
_SURFACE_POINTS = 45
_CURVE_POINTS = 401


def height(run: Drawn) -> Array:
    """The map's second coordinate along a run."""
    return run.result.x[:, 1] if run.result.x.shape[1] > 1 else run.result.series("mu0")


def coordinate_axes(scenario: Scenario) -> list[Axis]:
    names = [pretty(name) for name in scenario.definition.coordinates]
    unit = scenario.definition.units.length
    return [axis(with_unit(name, unit), *ends) for name, ends in zip(names, scenario.region.box, strict=True)]


def path(scene: Scene) -> Panel:
    scenario, model = scene.scenario, scene.scenario.definition
    x, y, landscape = _plane(scenario) if model.dimensions == 2 else _curves(scenario)
    paths, until, is_whole = [], 0.0, True
    for run in reversed(scene.same_model):
        count = run.result.smooth_records
        if count < len(run.result.t):
            count = min(count, _STRETCH_RECORDS)
            is_whole, until = is_whole and run.is_pinned, until if run.is_pinned else run.result.t[count - 1]
        width = 1 if count > 600 or run.is_pinned else 1.8
        paths.append(
            run_line(
                run,
                [],
                [],
                width=width,
                x=quantised(run.result.x[:count, 0]),
                y=quantised(height(run)[:count]),
                isPath=True,
            )
        )
    lead = scene.live[0] if scene.live else None
    under = [] if is_whole or lead is None else [visits(lead, y)]
    start_height = scenario.x0[1] if model.dimensions == 2 else scenario.start.levels[0]
    start = marks(scenario.x0[:1], [start_height], "text", "start", "circle-open", 11)

    title = "Path" if model.dimensions == 2 else "Path on the energy curves"
    title += "" if is_whole else f" to t = {until * scene.time_scale:.4g}"
    ends = "; ".join(f"{run.label} ends at {point_text(run.result.x[-1])}" for run in scene.live)
    summary = f"The path from {point_text(np.array(scenario.x0))} at energy {scenario.energy:.4g}. {ends}."
    traces = [*landscape[:1], *under, *landscape[1:], *paths, start]
    plot = panel(
        "map",
        title,
        summary,
        x,
        y,
        traces,
        "map" if model.dimensions == 2 else "curves",
        square=model.dimensions == 2,
    )
    return {**plot, **_placement(scenario, scene.placing)}


def _placement(scenario: Scenario, placing: str) -> PanelOptions:
    """Which keys a click on the map sets."""
    model = scenario.definition
    movable = model.intersection_parameters
    start = [f"x0.{k + 1}" for k in range(model.dimensions)]
    if not movable:
        return {"click": start}
    options = {"start": "Click: start", "intersection": "Click: intersection"}
    picker: Picker = {
        "key": "place",
        "label": "What a click on the map places",
        "value": placing,
        "options": options,
    }
    return {"click": start if placing == "start" else [f"p.{name}" for name in movable], "picker": picker}


def visits(run: Drawn, y: Axis) -> Trace:
    """Where the whole run spent its time; in 1D, as a profile along the bottom."""
    result, name = run.whole, "time spent"
    centres = [
        low + (np.arange(count) + 0.5) * (high - low) / count
        for (low, high), count in zip(result.box, result.density.shape[::-1], strict=False)
    ]
    if len(centres) == 2:
        return shading(centres[0], centres[1], result.density, name)
    bottom, top = y["range"]
    share = result.density[0, 1:-1] / max(result.density[0, 1:-1].max(), 1e-300)
    outline = np.pad(centres[0][1:-1], 1, "edge"), bottom + 0.2 * (top - bottom) * np.pad(share, 1)
    return line(*outline, run.ink, name, width=0, fill="toself", hoverinfo="skip", isPath=True)


def shading(x: Array, y: Array, density: Array, name: str) -> Trace:
    """`density` has a row for each y."""
    top = np.percentile(density[density > 0], 98) if (density > 0).any() else 1
    z = packed(np.minimum(density / top, 1) * 255, "u1")
    grid: TraceOptions = {"x0": x[0], "dx": x[1] - x[0], "y0": y[0], "dy": y[1] - y[0]}
    return {
        "type": "heatmap",
        "z": z,
        "zmin": 0,
        "zmax": 255,
        "ink": "density",
        "isPath": True,
        "name": name,
        "hoverinfo": "skip",
        **grid,
    }


def _plane(scenario: Scenario) -> tuple[Axis, Axis, list[Trace]]:
    x, y = coordinate_axes(scenario)
    traces = list(level_curves(scenario.region))
    if (tip := scenario.definition.intersection(scenario.parameters)) is not None:
        traces.append(marks(tip[:1], tip[1:], "alert", "intersection", "x", 11))
        for each, value in zip((x, y), tip, strict=True):
            low, high = each["range"]
            if low - (high - low) / 2 < value < high + (high - low) / 2:
                each["range"] = [min(low, value - 0.2), max(high, value + 0.2)]
    return x, y, traces


@lru_cache(maxsize=64)
def level_curves(region: Region) -> tuple[Trace, ...]:
    """The allowed region first."""
    grid, energy = fine_grid(region), region.energy
    stride = slice(None, None, 2 if len(grid.axes[0]) > 150 else 1)

    def curves(surface: Array, heights: Any) -> tuple[Array, Array]:
        axes = grid.axes[0][stride], grid.axes[1][stride]
        tracer = contourpy.contour_generator(*axes, surface[stride, stride].T, line_type="ChunkCombinedNan")
        found: list[Any] = [tracer.lines(float(each))[0][0] for each in heights]
        parts = [np.vstack([points, [np.nan] * 2]) for points in found if points is not None]
        x, y = np.vstack([np.empty((0, 2)), *parts]).T
        return x, y

    lower = grid.levels[0]
    bottom = lower[grid.inside].min(initial=energy - 1e-6)
    heights = energy + (energy - bottom) * _LEVELS
    walled = np.where(grid.inside | (lower > energy), lower, energy + 1e-9)  # other wells do not count
    walled[[0, -1]] = walled[:, [0, -1]] = energy + 1e6  # closes a region that is open
    quiet: dict[str, Any] = {"width": 1, "hoverinfo": "skip"}
    traces = [
        line(*curves(walled, [energy]), "region", "allowed", fill="toself", **quiet),
        line(*curves(lower, heights), "faint", "levels of λ₀", **quiet),
    ]
    upper = curves(grid.levels[1], [energy])
    return (
        (*traces, line(*upper, "muted", "λ₁ = E", dash="dash", **quiet)) if upper[0].size else tuple(traces)
    )


def _curves(scenario: Scenario) -> tuple[Axis, Axis, list[Trace]]:
    model, energy, region = scenario.definition, scenario.energy, scenario.region
    tip = model.intersection(scenario.parameters)
    (x,), (low, high) = (
        coordinate_axes(scenario),
        (region.box if model.scattering_range else density_box(scenario))[0],
    )
    if tip is not None and low - 2 * (high - low) < tip[0] < high + 2 * (
        high - low
    ):  # the barrier that holds it in
        low, high = min(low, tip[0] - (high - low) / 4), max(high, tip[0] + (high - low) / 4)
    x["range"], positions = [float(low), float(high)], np.linspace(low, high, _CURVE_POINTS)
    levels = model.levels(positions[:, None], scenario.parameters)
    grid = fine_grid(region)
    allowed = grid.axes[0][grid.inside] if grid.inside.any() else np.array(scenario.x0)
    left, right = np.where(grid.open_sides()[0], (low, high), allowed[[0, -1]])
    is_near = (left <= positions) & (positions <= right)
    lower, upper = (levels[:, is_near] if is_near.any() else levels)[:2]
    room = max(energy - np.nanmin(lower), 1e-9)
    ceiling = min(np.nanmax(upper), max(energy, np.nanmin(upper)) + room / 2)
    if (
        model.has_mean_field and np.nanmin(upper) > energy + 2 * room
    ):  # the excited curve would flatten the well
        ceiling = energy + room / 2
    is_far_above = model.scattering_range and energy > 3 * np.nanmax(np.abs(levels))
    y = fitted_axis(
        with_unit("energy", model.units.energy), [lower, ceiling, *([] if is_far_above else [energy])], 0.1
    )
    corners = [left, right, right, left], np.repeat(y["range"], 2)
    traces = [
        line(*corners, "region", "allowed", width=0, fill="toself", hoverinfo="skip"),
        line(positions, levels[0], "faint", model.level_names[0], width=5),
        line(positions, levels[1], "muted", model.level_names[1], dash="dot"),
        *(
            line(positions, level, "muted", width=1, dash="dot", label="a higher level")
            for level in levels[2:]
        ),
        line(x["range"], [energy] * 2, "text", f"E = {energy:.4g}", width=1, dash="dash"),
    ]
    if tip is not None:
        middle = model.levels(np.array(tip), scenario.parameters)[:2].mean()
        traces.append(marks(tip, [middle], "alert", "crossing", "x", 9))
    return x, y, traces


def molecule(scene: Scene) -> Panel:
    """Only the tracks: playback draws the atoms."""
    r = np.concatenate([run.result.x[:, 0] for run in scene.live])
    ends = np.array([r.min(), r.max()])
    tracks = [(x + ends * dx, y + ends * dy) for _, x, y, dx, dy in scene.scenario.definition.atoms]
    x, y = (
        axis(with_unit(name, scene.units.length), np.min(values) - 0.9, np.max(values) + 0.9)
        for name, values in zip("xy", zip(*tracks, strict=True), strict=True)
    )
    summary = (
        f"The atoms of {scene.scenario.definition.title}, as R goes between {ends[0]:.3g} and {ends[1]:.3g}."
    )
    traces = [line(*track, "muted", "track of an atom", width=1, dash="dot") for track in tracks]
    return panel("molecule", scene.scenario.definition.title, summary, x, y, traces, square=True)


def surfaces(scene: Scene) -> Panel:
    """The two lowest surfaces around the intersection, or else around the smallest gap."""
    scenario, model = scene.scenario, scene.scenario.definition
    grid = fine_grid(scenario.region)
    gaps = np.nan_to_num(grid.levels[1] - grid.levels[0], nan=np.inf)
    closest = [values[0] for values in grid.points(gaps == gaps.min())]
    centre = np.array(model.intersection(scenario.parameters) or closest)
    reach = np.ptp(scenario.region.box, axis=1).min() / 8
    x, y = (np.linspace(middle - reach, middle + reach, _SURFACE_POINTS) for middle in centre)
    sheets = model.levels(np.stack(np.meshgrid(x, y), axis=-1), scenario.parameters)[:2]
    sheets = sheets - sheets.mean(axis=0)  # their common slope would hide the cone
    traces: list[Trace] = [
        {
            "type": "surface",
            "x": packed(x),
            "y": packed(y),
            "z": packed(sheet),
            "ink": OTHERS[k],
            "name": name,
        }
        for k, (sheet, name) in enumerate(zip(sheets, ("λ₀", "λ₁"), strict=True))
    ]
    smallest = np.nan_to_num(sheets[1] - sheets[0], nan=np.inf).min()
    summary = f"The two lowest surfaces around {point_text(centre)}; they come within {smallest:.2g}."
    axes = [
        axis(pretty(name), each[0], each[-1]) for name, each in zip(model.coordinates, (x, y), strict=True)
    ]
    return panel(
        "surfaces",
        "The two surfaces where they meet",
        summary,
        axes[0],
        axes[1],
        traces,
        z={"title": "λ − mean"},
    )
