"""The running average of an observable, and its distance from the ergodic limit."""

from __future__ import annotations

import numpy as np

from mdapp.studies.ergodic import ergodic_limits
from mdapp.studies.tables import cell_text
from mdapp.web.contract import Panel, Picker
from mdapp.web.panels.base import axis, fitted_axis, line, log_axis, panel, percentile, pretty, with_unit
from mdapp.web.panels.scene import Scene
from mdapp.web.panels.series import run_line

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
        return _passage(scene, "average", "x")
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
        return _passage(scene, "error", "p")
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


def _passage(scene: Scene, place: str, vector: str) -> Panel:
    """What stands in for the averages where the motion is not confined."""
    curves = [(run, *scene.curve(run.result, getattr(run.result, vector)[:, 0])) for run in scene.same_model]
    traces = [
        run_line(run, t, values, "", label=run.label, marked=True) for run, t, values in reversed(curves)
    ]
    name = (
        with_unit(pretty(scene.scenario.definition.coordinates[0]), scene.units.length)
        if vector == "x"
        else "P"
    )
    title, remark = ("Position", "Not confined, so no ergodic limit.") if vector == "x" else ("Momentum", "")
    finals = "; ".join(f"{run.label} {values[-1]:.4g}" for run, _, values in curves)
    y = fitted_axis(name, [values for _, _, values in curves])
    return panel(
        place,
        title,
        f"{title} against time. {remark} At the end: {finals}.",
        scene.time_axis(),
        y,
        traces,
        title.lower(),
        remark=remark,
    )
