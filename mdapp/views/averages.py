"""The running average of an observable, and its distance from the ergodic limit."""

from __future__ import annotations

import numpy as np

from mdapp.analysis.ergodic import ergodic_limits, why_no_limit
from mdapp.inputs.display import cell_text
from mdapp.views.base import axis, fitted_axis, line, log_axis, panel, percentile, pretty, with_unit
from mdapp.views.hops import hops_in_time
from mdapp.views.landscapes import coordinate_title
from mdapp.views.scene import Scene
from mdapp.views.series import run_line
from mdapp.views.wrapping import Circle, broken_at_seams, circle_of
from mdapp.web.contract import Panel, Picker

_ERROR_DECADES = 2.5
_ERROR_POINTS = 150


def shown_limit(scene: Scene) -> float:
    """The ergodic limit, or 0 where it is no more than round-off beside the averages."""
    limit = (ergodic_limits(scene.scenario) or {})[scene.observable]
    size = max(np.abs(run.whole.averages()[scene.observable]).max() for run in scene.live)
    return limit if abs(limit) > 1e-9 * size else 0.0


def average(scene: Scene) -> Panel:
    limits, name = ergodic_limits(scene.scenario), scene.observable
    if limits is None:
        return position(scene, "average") | {
            "remark": f"{why_no_limit(scene.scenario)}, so no ergodic limit."
        }
    limit, x = shown_limit(scene), scene.time_axis()
    curves = [(run, *scene.curve(run.result, run.result.averages()[name], 400)) for run in scene.same_model]
    traces = [line(x["range"], [limit] * 2, "text", f"limit {limit:.4g}", width=1, dash="dash")]
    traces += [run_line(run, t, mean, "", label=run.label, marked=True) for run, t, mean in reversed(curves)]
    # The first swings would flatten the rest.
    settled = [mean[t >= min(0.03 * x["range"][1], t[-1])] for _, t, mean in curves]
    finals = "; ".join(f"{run.label} {mean[-1]:.4g}" for run, _, mean in curves)
    summary = (
        f"The running average of {pretty(name)}, whose ergodic limit is {limit:.4g}. At the end: {finals}."
    )
    choices = {each: pretty(each) for each in scene.scenario.definition.observables}
    picker: Picker = {"key": "observable", "label": "Observable", "value": name, "options": choices}
    y = fitted_axis("mean", [*settled, limit], 0.15)
    return panel("average", "Average of", summary, x, y, traces, picker=picker)


def error(scene: Scene) -> Panel:
    limits, name = ergodic_limits(scene.scenario), scene.observable
    if limits is None:
        return momentum(scene, "error")
    end = np.log10(scene.scenario.t_end * scene.time_scale)
    traces, sizes, scaled = [], [], np.empty(0)
    for run in reversed(scene.same_model):
        t = run.whole.t * scene.time_scale
        distance = np.abs(run.whole.averages()[name] - limits[name])
        firsts = np.unique(
            np.searchsorted(t, np.logspace(end - _ERROR_DECADES, end, _ERROR_POINTS)).clip(0, len(t) - 1)
        )
        t, distance = t[firsts], np.maximum(np.maximum.reduceat(distance, firsts), 1e-17)
        traces.append(run_line(run, t, distance, "", label=run.label, marked=True))
        sizes.append([percentile(distance, 3), distance.max()])
        scaled = distance * np.sqrt(t)
    ends = 10 ** np.array([end - _ERROR_DECADES, end])
    guide = (percentile(scaled, 75) if len(scaled) else 1) / np.sqrt(ends)
    traces.insert(0, line(ends, guide, "text", "slope −½", width=1, dash="dash"))
    finals = "; ".join(
        f"{run.label} {cell_text(abs(run.whole.averages()[name][-1] - limits[name]))}" for run in scene.live
    )
    summary = (
        f"The average's distance from its limit, beside a line that falls as 1/√t. At the end: {finals}."
    )
    x = axis(with_unit("time t", scene.units.time), end - _ERROR_DECADES, end, log=True, cursor=True)
    return panel(
        "error", "Error of the average", summary, x, log_axis("|average − limit|", [*sizes, guide], 6), traces
    )


def position(scene: Scene, place: str = "position") -> Panel:
    """With the momentum, it stands in for the averages where there is no ergodic limit."""
    k = scene.pair[0]
    return _passage(scene, place, "x", coordinate_title(scene.scenario, k), circle_of(scene.scenario, k))


def momentum(scene: Scene, place: str = "momentum") -> Panel:
    model = scene.scenario.definition
    name = "P" if model.dimensions == 1 else f"P along {pretty(model.coordinates[scene.pair[0]])}"
    return _passage(scene, place, "p", with_unit(name, scene.units.momentum), Circle())


def _passage(scene: Scene, place: str, vector: str, name: str, circle: Circle) -> Panel:
    traces, shown, finals = [], [], []
    for run in reversed(scene.same_model):
        values = getattr(run.result, vector)[:, scene.pair[0]]
        t, curve = broken_at_seams(scene.curve(run.result, values), [Circle(), circle])[0]
        traces.append(run_line(run, t, curve, "", label=run.label, marked=True))
        traces += [] if run.is_pinned else hops_in_time(scene, run, circle.wrapped(values))
        shown.append(curve)
        finals.append(f"{run.label} {curve[-1]:.4g}")
    title = "Position" if vector == "x" else "Momentum"
    summary = f"{title} against time. At the end: {'; '.join(reversed(finals))}."
    return panel(place, title, summary, scene.time_axis(), fitted_axis(name, shown), traces, title.lower())
