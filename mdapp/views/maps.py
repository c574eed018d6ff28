"""Panels over the nuclear coordinates: the path on its landscape, and the surfaces."""

from __future__ import annotations

import itertools

import numpy as np

from mdapp.analysis.ergodic import fine_grid
from mdapp.arrays import Array
from mdapp.inputs.specs import Choice
from mdapp.models.base import Model, point_text
from mdapp.views.base import axis, line, marks, packed, panel, pretty, quantised, with_unit
from mdapp.views.hops import hop_marks
from mdapp.views.inks import OTHERS
from mdapp.views.landscapes import coordinate_title, landscape
from mdapp.views.scene import Drawn, Scene
from mdapp.views.series import run_line
from mdapp.views.wrapping import Circle, broken_at_seams, circle_of
from mdapp.web.contract import Axis, Panel, PanelOptions, Picker, Trace, TraceOptions

PAIR = "pair"
_STRETCH_RECORDS = 500  # of a long run: more would hide the density under them
_SURFACE_POINTS = 45
_HISTOGRAM_CELLS = 40


def pair_choice(model: Model) -> Choice:
    """Counted from 1, as in `x0.1`."""
    names = [pretty(name) for name in model.coordinates]
    pairs = {
        f"{i + 1},{j + 1}": f"{names[i]}, {names[j]}" for i, j in itertools.combinations(range(len(names)), 2)
    }
    return Choice(PAIR, "The coordinates of the map", "", pairs, "1,2")


def places(scene: Scene, run: Drawn) -> tuple[list[Array], list[Circle]]:
    """Where a run is on the map at each record, before wrapping, and how each axis wraps."""
    x = run.result.x
    if x.shape[1] == 1:
        return [x[:, 0], run.result.series("mu0")], [circle_of(scene.scenario, 0), Circle()]
    return [x[:, k] for k in scene.pair], [circle_of(scene.scenario, k) for k in scene.pair]


def _track(scene: Scene, run: Drawn, count: int) -> list[Trace]:
    """The first records of a run as a line, and all its hops."""
    whole, circles = places(scene, run)
    columns = [column[:count] for column in whole]
    if any(circle.period for circle in circles):
        x, y = map(packed, broken_at_seams(columns, circles)[0])
    else:
        x, y = map(quantised, columns)
    track = run_line(run, [], [], width=1 if count > 600 or run.is_pinned else 1.8, x=x, y=y, isPath=True)
    wrapped = [circle.wrapped(column) for circle, column in zip(circles, whole, strict=True)]
    return [track, *([] if run.is_pinned else hop_marks(run, *wrapped))]


def path(scene: Scene) -> Panel:
    scenario, model = scene.scenario, scene.scenario.definition
    x, y, ground = landscape(scene)
    paths, until, is_whole, is_line = [], 0.0, True, model.dimensions == 1
    for run in reversed(scene.same_model):
        count = run.result.smooth_records
        if count < len(run.result.t):
            count = min(count, _STRETCH_RECORDS)
            is_whole, until = is_whole and run.is_pinned, until if run.is_pinned else run.result.t[count - 1]
        paths += _track(scene, run, count)
    lead = scene.live[0] if scene.live else None
    under = [] if is_whole or lead is None else [_time_spent(scene, lead, x, y)]
    shown = (0,) if is_line else scene.pair
    across, up, *_ = [
        *(circle_of(scenario, k).wrapped(np.array(scenario.x0[k])) for k in shown),
        scenario.electrons.energy,
    ]
    start = marks([across], [up], "text", "start", "circle-open", 11)

    title = "Path on the energy curves" if is_line else "Path"
    title += "" if is_whole else f" to t = {until * scene.time_scale:.4g} {scene.units.time}".rstrip()
    ends = "; ".join(
        f"{run.label} ends at {point_text(model.wrapped(run.result.x[-1]))}" for run in scene.live
    )
    summary = f"The path from {point_text(np.array(scenario.x0))} at energy {scenario.energy:.4g}. {ends}."
    traces = [*ground[:1], *under, *ground[1:], *paths, start]
    about = "curves" if is_line else "slice" if model.dimensions > 2 else "plane" if model.system else "map"
    # With unequal masses, or an angle beside a length, one scale for both axes would mean nothing.
    plot = panel(
        "map", title, summary, x, y, traces, about, square=model.dimensions == 2 and not model.system
    )
    return {**plot, **_placement(scene)}


def _time_spent(scene: Scene, run: Drawn, x: Axis, y: Axis) -> Trace:
    """The solver counts every step for the first two coordinates; for another pair the records serve."""
    if scene.pair == (0, 1):
        return visits(run, y)
    columns = [circle_of(scene.scenario, k).wrapped(run.whole.x[:, k]) for k in scene.pair]
    counts, *edges = np.histogram2d(
        columns[0], columns[1], _HISTOGRAM_CELLS, [x["range"], y["range"]], weights=np.gradient(run.whole.t)
    )
    across, up = ((each[1:] + each[:-1]) / 2 for each in edges)
    return shading(across, up, counts.T, "time spent")


def _placement(scene: Scene) -> PanelOptions:
    """Which keys a click on the map sets."""
    model, placing = scene.scenario.definition, scene.placing
    movable = model.intersection_parameters
    start = [f"x0.{k + 1}" for k in scene.pair[: model.dimensions]]
    if model.dimensions > 2:
        pairs, value = pair_choice(model), ",".join(str(k + 1) for k in scene.pair)
        return {
            "click": start,
            "picker": {"key": PAIR, "label": pairs.label, "value": value, "options": dict(pairs.options)},
        }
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


def shading(x: Array, y: Array, density: Array, name: str, top: float = 0) -> Trace:
    """`density` has a row for each y. The shade is full from `top`, or else for the densest cells."""
    top = top or (np.percentile(density[density > 0], 98) if (density > 0).any() else 1)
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
    axes = [axis(coordinate_title(scenario, k), each[0], each[-1]) for k, each in enumerate((x, y))]
    return panel(
        "surfaces",
        "The two surfaces where they meet",
        summary,
        axes[0],
        axes[1],
        traces,
        z={"title": with_unit("λ − mean", scene.units.energy)},
    )
