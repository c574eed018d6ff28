"""Views of runs that start close together: how they part, and how their results scatter."""

from __future__ import annotations

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from mdapp.inputs.display import cell_text
from mdapp.studies.ensembles import grouped
from mdapp.views.base import axis, line, log_axis, marks, panel, with_unit
from mdapp.views.inks import ink_of
from mdapp.views.scene import Scene
from mdapp.views.series import run_line
from mdapp.web.contract import Panel


def distance(scene: Scene) -> Panel:
    """As far as both runs are recorded closely enough to be read at the same times."""
    lead, traces, sizes, ends = scene.live[0].result, [], [], []
    for run in (run for run in scene.same_model if run.is_pinned):
        count = run.result.smooth_records
        other = (
            CubicHermiteSpline(
                run.result.t[:count], run.result.x[:count], run.result.velocity[:count], extrapolate=False
            )
            if count > 1
            else None
        )
        offsets = lead.x - other(lead.t) if other else np.full(lead.x.shape, np.nan)
        apart = np.linalg.norm(scene.scenario.definition.wrapped(offsets), axis=1)
        t, values = scene.curve(lead, np.maximum(apart, 1e-16))
        traces.append(run_line(run, t, values))
        sizes.append(values)
        ends.append(f"{run.label} {cell_text(float(np.nanmax(values, initial=0)))}")
    y = log_axis(with_unit("distance", scene.units.length), sizes, 10)
    summary = f"The distance from each pinned run against time. Largest: {'; '.join(ends)}."
    return panel("distance", "Distance between the paths", summary, scene.time_axis(), y, traces)


def members(scene: Scene) -> Panel:
    traces, values, spans = [], [], []
    count = 1 + max(row["member"] for row in scene.ensemble)
    for group in (group for group in grouped(scene.ensemble, ["run"]) if group.completed):
        (label,), fields = group.labels, group.rows[0]["scenario"]
        ink, pe = (
            ink_of(fields["method"], fields.get("mass_rule", "")),
            [row["mean_pe"] for row in group.completed],
        )
        traces += [
            marks([row["member"] + 1 for row in group.completed], pe, ink, label, ""),
            line(
                [0, count + 1],
                [group.median("mean_pe")] * 2,
                ink,
                dash="dash",
                label="median",
                groups=[label],
            ),
        ]
        values.append(pe)
        spans.append(f"{label} {cell_text(min(pe))} to {cell_text(max(pe))}")
    summary = f"Mean p_E of each nearby start: {'; '.join(spans)}."
    x, y = axis("nearby start", 0, count + 1), log_axis("mean p<sub>E</sub>", values)
    return panel("members", "The ensemble's members", summary, x, y, traces)
