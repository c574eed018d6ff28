"""What a path is drawn over: the energy curves on a line, and level curves in a plane."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import contourpy
import numpy as np

from mdapp.analysis.ergodic import fine_grid
from mdapp.arrays import Array
from mdapp.dynamics.driver.setup import density_box
from mdapp.landscape.region import Region
from mdapp.scenario import Scenario
from mdapp.views.base import axis, fitted_axis, line, marks, pretty, with_unit
from mdapp.views.scene import Scene
from mdapp.views.wrapping import circle_of
from mdapp.web.contract import Axis, Trace

Landscape = tuple[Axis, Axis, list[Trace]]  # the allowed region comes first
_LEVELS = np.array([-3, -2, -1, 1.5, 3]) / 4  # above E, in units of the well's depth
_CURVE_POINTS = 401
_SLICE_POINTS = 61
_QUIET: dict[str, Any] = {"width": 1, "hoverinfo": "skip"}


def coordinate_title(scenario: Scenario, k: int) -> str:
    return with_unit(pretty(scenario.definition.coordinates[k]), scenario.definition.units.length)


def coordinate_axes(scenario: Scenario) -> list[Axis]:
    return [axis(coordinate_title(scenario, k), *ends) for k, ends in enumerate(scenario.region.box)]


def landscape(scene: Scene) -> Landscape:
    dimensions = scene.scenario.definition.dimensions
    return _curves(scene) if dimensions == 1 else _plane(scene) if dimensions == 2 else _slice(scene)


def _visited(scene: Scene, k: int, margin: float) -> tuple[float, float]:
    """The range of a coordinate over the runs, or its period."""
    if (circle := circle_of(scene.scenario, k)).period:
        return circle.ends
    low, high = fitted_axis("", [run.whole.x[:, k] for run in scene.same_model], margin)["range"]
    return low, high


def _plane(scene: Scene) -> Landscape:
    scenario, model = scene.scenario, scene.scenario.definition
    x, y = coordinate_axes(scenario)
    traces = list(level_curves(scenario.region))
    if model.system and not scenario.region.bounded:
        for k, each in enumerate((x, y)):
            low, high = _visited(scene, k, 0.05)
            each["range"] = [min(low, each["range"][0]), max(high, each["range"][1])]
    if (tip := model.intersection(scenario.parameters)) is not None:
        traces.append(marks(tip[:1], tip[1:], "alert", "intersection", "x", 11))
        for each, value in zip((x, y), tip, strict=True):
            low, high = each["range"]
            if low - (high - low) / 2 < value < high + (high - low) / 2:
                each["range"] = [min(low, value - 0.2), max(high, value + 0.2)]
    elif model.system and model.states > 1:
        grid = fine_grid(scenario.region)
        traces += _closest_approach(grid.axes, grid.levels, grid.inside)
    return x, y, traces


def _closest_approach(axes: tuple[Array, ...], levels: Array, inside: Any) -> list[Trace]:
    """For a model that does not say where its surfaces meet: where they come far closer than usual."""
    gaps = np.nan_to_num(levels[1] - levels[0], nan=np.inf)
    if not inside.any():
        return []
    middle = gaps[1:-1, 1:-1]
    is_least = inside[1:-1, 1:-1] & (middle < 0.05 * np.median(gaps[inside]))
    for i, j in np.ndindex(3, 3):
        is_least &= middle <= gaps[i : i + middle.shape[0], j : j + middle.shape[1]]
    across, up = (values[1:-1][places] for values, places in zip(axes, is_least.nonzero(), strict=True))
    return [marks(across, up, "alert", "least gap", "x", 9)] if 0 < len(across) <= 6 else []


def _contours(axes: tuple[Array, ...], surface: Array, heights: Any) -> tuple[Array, Array]:
    stride = slice(None, None, 2 if len(axes[0]) > 150 else 1)
    tracer = contourpy.contour_generator(
        axes[0][stride], axes[1][stride], surface[stride, stride].T, line_type="ChunkCombinedNan"
    )
    found: list[Any] = [tracer.lines(float(each))[0][0] for each in heights]
    parts = [np.vstack([points, [np.nan] * 2]) for points in found if points is not None]
    x, y = np.vstack([np.empty((0, 2)), *parts]).T
    return x, y


@lru_cache(maxsize=64)
def level_curves(region: Region) -> tuple[Trace, ...]:
    """The allowed region first."""
    grid = fine_grid(region)
    return _level_curves(grid.axes, grid.levels[: region.model.states], grid.inside, region.energy)


def _level_curves(axes: tuple[Array, ...], levels: Array, inside: Any, energy: float) -> tuple[Trace, ...]:
    lower = levels[0]
    bottom = lower[inside].min(initial=energy - 1e-6)
    heights = energy + (energy - bottom) * _LEVELS
    walled = np.where(inside | (lower > energy), lower, energy + 1e-9)  # other wells do not count
    walled[[0, -1]] = walled[:, [0, -1]] = energy + 1e6  # closes a region that is open
    traces = [
        line(*_contours(axes, walled, [energy]), "region", "allowed", fill="toself", **_QUIET),
        line(*_contours(axes, lower, heights), "faint", "levels of λ₀", **_QUIET),
    ]
    if len(levels) > 1 and (upper := _contours(axes, levels[1], [energy]))[0].size:
        traces.append(line(*upper, "muted", "λ₁ = E", dash="dash", **_QUIET))
    return tuple(traces)


def _slice(scene: Scene) -> Landscape:
    """The plane of the chosen pair through the start. The path leaves it, so no region bounds it."""
    scenario, model = scene.scenario, scene.scenario.definition
    x, y = (axis(coordinate_title(scenario, k), *_visited(scene, k, 0.25)) for k in scene.pair)
    axes = tuple(np.linspace(each["range"][0], each["range"][1], _SLICE_POINTS) for each in (x, y))
    points = np.tile(scenario.x0, (_SLICE_POINTS, _SLICE_POINTS, 1))
    points[..., scene.pair[0]], points[..., scene.pair[1]] = np.meshgrid(*axes, indexing="ij")
    levels = model.levels(points, scenario.parameters)
    is_defined = np.isfinite(levels[0])
    heights: Any = (
        np.quantile(levels[0][is_defined], [0.03, 0.12, 0.3, 0.55, 0.8]) if is_defined.any() else []
    )
    traces = [line(*_contours(axes, levels[0], heights), "faint", "λ₀ in the plane of the start", **_QUIET)]
    return x, y, traces + _closest_approach(axes, levels, is_defined & (model.states > 1))


def _curve_range(scene: Scene) -> tuple[float, float]:
    scenario, model, region = scene.scenario, scene.scenario.definition, scene.scenario.region
    if model.scattering_range or region.bounded or not (model.system or any(model.periods)):
        low, high = (region.box if model.scattering_range else density_box(scenario))[0]
    else:  # at top speed a bond would break many times over, so an open side ends soon after the path
        visited, is_open = _visited(scene, 0, 0.2), fine_grid(region).open_sides()[0]
        low, high = visited if any(model.periods) else np.where(is_open, visited, region.box[0])
        if not model.is_typed:  # nothing happens far out, and the well would shrink to a line
            high = min(high, low + 3 * np.ptp(region.box[0]))
    tip = model.intersection(scenario.parameters)
    if tip is not None and low - 2 * (high - low) < tip[0] < high + 2 * (high - low):  # what holds it in
        low, high = min(low, tip[0] - (high - low) / 4), max(high, tip[0] + (high - low) / 4)
    return float(low), float(high)


def _curves(scene: Scene) -> Landscape:
    scenario, model = scene.scenario, scene.scenario.definition
    energy, (low, high) = scenario.energy, _curve_range(scene)
    x, positions = axis(coordinate_title(scenario, 0), low, high), np.linspace(low, high, _CURVE_POINTS)
    levels = model.levels(positions[:, None], scenario.parameters)
    grid = fine_grid(scenario.region)
    allowed = grid.axes[0][grid.inside] if grid.inside.any() else np.array(scenario.x0)
    left, right = np.where(grid.open_sides()[0], (low, high), allowed[[0, -1]])
    is_near = (left <= positions) & (positions <= right)
    near = levels[:, is_near] if is_near.any() else levels
    lower, upper = near[:2]
    room = max(energy - np.nanmin(lower), 1e-9)
    highest = np.nanmax(near[-1] if model.system or scenario.electrons.is_excited else upper)
    ceiling = min(highest, max(energy, np.nanmin(upper)) + room / 2)
    if model.has_mean_field and np.nanmin(upper) > energy + 2 * room:  # it would flatten the well
        ceiling = energy + room / 2
    is_far_above = (model.scattering_range or model.system) and energy > 3 * np.nanmax(np.abs(levels))
    y = fitted_axis(
        with_unit("energy", model.units.energy), [lower, ceiling, *([] if is_far_above else [energy])], 0.1
    )
    corners = [left, right, right, left], np.repeat(y["range"], 2)
    traces = [
        line(*corners, "region", "allowed", width=0, fill="toself", hoverinfo="skip"),
        line(positions, levels[0], "faint", model.level_names[0], width=5),
        *[line(positions, levels[1], "muted", model.level_names[1], dash="dot")] * (model.states > 1),
        *(
            line(positions, level, "muted", width=1, dash="dot", label="a higher level")
            for level in levels[2:]
        ),
        line(x["range"], [energy] * 2, "text", f"E = {energy:.4g}", width=1, dash="dash"),
    ]
    if (tip := model.intersection(scenario.parameters)) is not None:
        middle = model.levels(np.array(tip), scenario.parameters)[:2].mean()
        traces.append(marks(tip, [middle], "alert", "crossing", "x", 9))
    return x, y, traces
