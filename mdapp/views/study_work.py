"""The panel of work against accuracy."""

from collections.abc import Mapping, Sequence

import numpy as np

from mdapp.inputs.display import cell_text
from mdapp.scenario import Scenario
from mdapp.studies.ensembles import Group, Row
from mdapp.studies.paper.judging import disagree
from mdapp.studies.work import BY_STEPS, BY_TIME, curves
from mdapp.views.axes import log_axis
from mdapp.views.labels import MEAN_PE_TITLE
from mdapp.views.panels import Panel, panel
from mdapp.views.study_points import (
    WAITING,
    Curve,
    curve_traces,
    curves_for,
    low_marks_along,
    remarks,
    scale_remark,
    statistics_remark,
    stop_marks,
)
from mdapp.views.style import THIN_WIDTH
from mdapp.views.traces import Trace, legend_entry, line

_USUAL_STEPS = [1e3, 1e6]  # The axis covers these until a run has completed.
_INSET = 0.03  # A cross that would lie outside the axis is drawn so many decades inside it.
_OVER_TIME = "mean over time"


def work(
    rows: Sequence[Row],
    series: Mapping[str, Scenario],
    place: str = "work",
    title: str = "",
    mean: str = BY_TIME,
) -> Panel:
    """Returns mean p_E against the steps, with a curve for each series. `place` is the panel's name.

    With the mean over steps, a series also shows its mean over time if the two disagree.
    """
    points_of = curves(rows, by=mean)
    groups = [group for points in points_of.values() for group in points]
    over = " over steps" if mean == BY_STEPS else ""
    steps = [_steps(group) for group in groups if group.completed]
    x = log_axis("steps", [steps or _USUAL_STEPS])
    y = log_axis(
        MEAN_PE_TITLE + over, [group.quartiles(each) for group in groups for each in {mean, BY_TIME}]
    )

    traces = []
    over_time = []
    for curve in curves_for(series):
        points = sorted(points_of.get(curve.name, []), key=_steps)
        traces += curve_traces(points, _steps, mean, curve, y)
        over_time += _mean_over_time(points, mean, curve)
    if over_time:
        traces += [*over_time, legend_entry("text", _OVER_TIME, width=THIN_WIDTH, dash="dot")]

    traces += low_marks_along(groups, _steps, mean, y)
    fewest, most = 10 ** np.add(x["range"], [_INSET, -_INSET])
    traces += stop_marks(groups, lambda group: float(np.clip(_steps(group), fewest, most)), y)

    ends = "; ".join(f"{name}: {_in_steps(points[-1], mean)}" for name, points in points_of.items())
    note = "" if rows else WAITING
    summary = note or f"Mean p_E{over} against the number of steps. At the tightest tolerance, {ends}."
    remark = remarks(statistics_remark(groups), scale_remark(groups, mean, y))
    title = title or "Work against accuracy"
    return panel(place, title, summary, x=x, y=y, traces=traces, note=note, remark=remark)


def _steps(group: Group) -> float:
    """Returns a point's steps. If its runs all stopped, that is what they would have needed at their pace."""
    if group.completed:
        return group.median("steps")
    needed = [row["steps"] * row["scenario"]["t_end"] / max(row["t"], 1e-9) for row in group.rows]
    return float(np.median(needed))


def _in_steps(group: Group, mean: str) -> str:
    """Says what a point reaches in how many steps."""
    return f"{cell_text(group.median(mean))} in {cell_text(group.median('steps'))} steps"


def _mean_over_time(groups: Sequence[Group], mean: str, curve: Curve) -> list[Trace]:
    """Returns a dotted line for the mean over time, if that disagrees with the mean that is drawn."""
    usable = [group for group in groups if group.completed]
    drawn = [group.median(mean) for group in usable]
    over_time = [group.median(BY_TIME) for group in usable]
    if not disagree(drawn, over_time):
        return []
    trace = line([_steps(group) for group in usable], over_time, curve.ink, width=THIN_WIDTH, dash="dot")
    return [trace | {"label": f"{curve.name}, over time", "groups": [curve.name, _OVER_TIME]}]
