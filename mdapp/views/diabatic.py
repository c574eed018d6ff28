"""The diabatic energies and the nonadiabatic coupling of a matrix model.

With one coordinate they are curves over it. With more, they are read along the path, against time.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from mdapp.analysis.couplings import coupling_sizes, resolving_places
from mdapp.arrays import Array
from mdapp.views import table_points
from mdapp.views.axes import Axis, axis, fitted_axis
from mdapp.views.energy_curves import shown_range
from mdapp.views.labels import coordinate_title, energy_title, subscript, with_unit
from mdapp.views.oscillations import as_far_as_resolved, joinable_records, sparse_remark
from mdapp.views.panels import Panel, panel
from mdapp.views.parts import part_legend, part_look, strongest_pairs
from mdapp.views.scene import Drawn, Scene
from mdapp.views.traces import Trace, backdrop

_CURVE_POINTS = 301
_HEADROOM = 0.6  # The axis shows this share more than the energies that matter, and cuts off a steep wall.


class _Reading(NamedTuple):
    """The places at which a run's model is read: values of its one coordinate, or else times."""

    run: Drawn
    places: Array  # Shape (points,).
    x: Array  # Shape (points, d).
    resolved: int  # So many points from the first may be joined.


def diabatic(scene: Scene) -> Panel:
    """Returns the diagonal of V, over the levels that the coupling makes of it."""
    model = scene.scenario.definition
    readings = _readings(scene)
    names = [f"V{subscript(k)}{subscript(k)}" for k in range(1, model.states + 1)]

    levels = model.levels(readings[0].x, scene.scenario.parameters)
    traces = [
        trace for level in levels for trace in _drawn(scene, readings[0], level, backdrop([], [], "levels"))
    ]
    diagonals = [_diagonal(reading) for reading in readings]
    for reading, diagonal in reversed(list(zip(readings, diagonals, strict=True))):
        for k, energy in enumerate(diagonal):
            traces += _drawn(scene, reading, energy, part_look(reading.run, names, k))
    traces += part_legend([reading.run for reading in readings], names)

    x = _across(scene)
    y = _energy_axis(scene, np.hstack([levels, *diagonals]))
    traces = [*table_points.beyond_ends(scene.scenario, x, y), *traces, *table_points.on_diagonal(model, x)]

    is_curve = model.dimensions == 1
    return panel(
        "diabatic",
        "Diabatic curves" if is_curve else "Diabatic energies along the path",
        summary=f"The diabatic energies {', '.join(names)}, over the adiabatic levels.",
        x=x,
        y=y,
        traces=traces,
        remark=sparse_remark(traces),
    )


def coupling(scene: Scene) -> Panel:
    """Returns the size of the coupling between the levels. Of many pairs it shows the strongest."""
    model = scene.scenario.definition
    readings = _readings(scene)
    sizes = [coupling_sizes(model, each.run.result.scenario.parameters, each.x) for each in readings]
    pairs = strongest_pairs(sizes[0])
    names = [f"λ{subscript(i)} with λ{subscript(j)}" for i, j in pairs]

    traces = []
    for reading, size in reversed(list(zip(readings, sizes, strict=True))):
        for k, (i, j) in enumerate(pairs):
            traces += _drawn(scene, reading, size[:, i, j], part_look(reading.run, names, k))
    symbol = "|d₁₂|" if model.states == 2 else "|d|"
    per_length = f"1/{scene.units.length}" if scene.units.length else ""
    y = fitted_axis(with_unit(symbol, per_length), [0.0, *(trace["y"] for trace in traces)])
    traces += part_legend([reading.run for reading in readings], names)
    x = _across(scene)
    traces = [
        *table_points.beyond_ends(scene.scenario, x, y),
        *traces,
        *table_points.on_couplings(model, pairs, x),
    ]

    peaks = [np.nanmax(sizes[0][:, i, j], initial=0) for i, j in pairs]
    largest = "; ".join(f"{name} {peak:.4g}" for name, peak in zip(names, peaks, strict=True))
    is_undefined = np.isnan(sizes[0]).all()
    return panel(
        "coupling",
        "Nonadiabatic coupling" if model.dimensions == 1 else "Coupling along the path",
        summary=f"The size of the nonadiabatic coupling. Largest: {largest}.",
        x=x,
        y=y,
        traces=traces,
        note="These levels are equal everywhere, so they have no coupling." if is_undefined else "",
        remark=sparse_remark(traces),
    )


def _across(scene: Scene) -> Axis:
    if scene.scenario.definition.dimensions > 1:
        return scene.time_axis()
    return axis(coordinate_title(scene.scenario, 0), *shown_range(scene), position=True)


def _readings(scene: Scene) -> list[_Reading]:
    """Returns a reading for each path. Over one coordinate, only runs with other parameters add one."""
    if scene.scenario.definition.dimensions > 1:
        return [_along_path(run) for run in scene.same_model]
    lead, *others = scene.same_model
    changed = [run for run in others if run.result.scenario.parameters != scene.scenario.parameters]
    grid = np.linspace(*shown_range(scene), _CURVE_POINTS)
    return [_over_coordinate(run, grid) for run in (lead, *changed)]


def _over_coordinate(run: Drawn, grid: Array) -> _Reading:
    places = _resolving(run, lambda places: places[:, None], grid)
    return _Reading(run, places, places[:, None], resolved=len(places))


def _along_path(run: Drawn) -> _Reading:
    """Returns the records, and more points between those that lie close enough to know the path there."""
    result = run.result
    t = result.t
    x, velocity = result.x, result.velocity
    count = joinable_records(result)
    if count < 2 or not (np.isfinite([x, velocity]).all() and (np.diff(t) > 0).all()):
        return _Reading(run, t, x, resolved=count)
    path = CubicHermiteSpline(t[:count], x[:count], velocity[:count])
    times = _resolving(run, path, t[:count])
    return _Reading(
        run,
        places=np.concatenate([times, t[count:]]),
        x=np.concatenate([path(times), x[count:]]),
        resolved=len(times),
    )


def _resolving(run: Drawn, points_at: Callable[[Array], Array], places: Array) -> Array:
    scenario = run.result.scenario
    return resolving_places(scenario.definition, scenario.parameters, points_at, places)


def _drawn(scene: Scene, reading: _Reading, values: Array, look: Trace) -> list[Trace]:
    """Returns the traces of values that have the shape (points,)."""
    if scene.scenario.definition.dimensions == 1:
        return [{**look, "x": reading.places, "y": values}]
    return as_far_as_resolved(scene, reading.places, values, reading.resolved, look)


def _diagonal(reading: _Reading) -> Array:
    """Returns the diabatic energies, shape (states, points)."""
    scenario = reading.run.result.scenario
    model = scenario.definition
    entries = model.entries(reading.x, scenario.parameters)
    return np.asarray(entries[:, :: model.states + 1].real.T)


def _energy_axis(scene: Scene, curves: Array) -> Axis:
    """Returns an axis up to somewhat above the electrons' energy and half of every curve.

    `curves` has the shape (states, points).
    """
    title = energy_title(scene.scenario)
    curves = np.where(np.isfinite(curves), curves, np.nan)
    if scene.scenario.definition.dimensions > 1:
        return fitted_axis(title, [curves])
    bottom = np.nanmin(curves)
    needed = max(np.nanmedian(curves, axis=1).max(), scene.live[0].whole.series("mu0").max())
    return fitted_axis(title, [bottom, min(np.nanmax(curves), needed + _HEADROOM * (needed - bottom))])
