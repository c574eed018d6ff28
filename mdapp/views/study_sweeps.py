"""The panels of a sweep over one number."""

from collections.abc import Mapping, Sequence

import numpy as np

from mdapp.scenario import Scenario
from mdapp.studies.ensembles import Group, Row, statistics_name
from mdapp.studies.work import slope
from mdapp.views.axes import Axis, log_axis, share_axis
from mdapp.views.inks import other_ink
from mdapp.views.panels import Panel, panel, picker_of
from mdapp.views.study_points import (
    SCALE,
    WAITING,
    curve_traces,
    curves_for,
    heading,
    link,
    sorted_groups,
    stop_marks,
    value_axis,
)
from mdapp.views.traces import Trace, guide, line

_MOST_SCATTER = 0.15  # Points lie on a line if they stray from it by less than this share of their range.
_LEAST_SLOPE = 0.05
_OUTCOMES = ("transmitted, lower", "transmitted, upper", "reflected")


def along(
    rows: Sequence[Row],
    series: Mapping[str, Scenario],
    label: str,
    x: Axis,
    quantity: str,
    place: str = "sweep",
    scale: str = "",
) -> Panel:
    """Returns a quantity against the number `label`, with a curve for each series.

    `place` is the panel's name. With a `scale`, the panel has a menu for it.
    """
    groups = sorted_groups(rows, [label, "series"])
    quartiles = [group.quartiles(quantity) for group in groups]
    # Beside a logarithmic axis a second one is taken sooner, since a power law then shows as a line.
    y = value_axis(quantity, quartiles, scale or "auto", span=3 if x.get("log") else 30)

    traces = []
    for curve in curves_for(series):
        points = [group for group in groups if group.labels[1] == curve.name]
        traces += curve_traces(points, _position, quantity, curve)
        if x.get("log") and y.get("log"):
            traces += _fitted_line(points, quantity, curve.name)
    traces += stop_marks(groups, _position, y)

    title = f"{heading(quantity)} against {x['title']}"
    note = "" if rows else WAITING
    has_ensembles = len(rows) > len(groups)
    return panel(
        place,
        title,
        summary=note or f"{title}; the table below lists the points.",
        x=x,
        y=y,
        traces=traces,
        note=note,
        remark=", with ".join(statistics_name(groups)) if has_ensembles else "",
        picker=picker_of(SCALE, scale) if scale else None,
    )


def power_law(rows: Sequence[Row], scenario: Scenario, symbol: str, law: int) -> Panel:
    """Returns the largest p_E against each row's `value`, which should go as its power `law`."""
    plot = along(
        [row | {"series": "runs"} for row in rows],
        series={"runs": scenario},
        label="value",
        x=log_axis(symbol, [[row["value"] for row in rows]]),
        quantity="max_pe",
        place=f"law-{-law}",
        scale="log",
    )
    return plot | {"picker": None, "remark": f"The law has slope {law}."}


def scattering(rows: Sequence[Row], label: str, x: Axis) -> Panel:
    """Returns the shares that are transmitted and reflected, against the number `label`."""
    groups = [group for group in sorted_groups(rows, [label]) if group.completed]
    means = [np.mean([_outcome(row) for row in group.completed], axis=0) for group in groups]
    shares = np.array(means).reshape(-1, len(_OUTCOMES)).T
    positions = [_position(group) for group in groups]
    links = [link(group) for group in groups]
    traces = [
        line(positions, shares[k], other_ink(k), name, mode="lines+markers", links=links)
        for k, name in enumerate(_OUTCOMES)
    ]
    reflected = int((shares[_OUTCOMES.index("reflected")] > 0.5).sum())
    summary = f"Transmission and reflection. {reflected} of {len(groups)} points are reflected."
    return panel("scattering", "Transmission", summary, x=x, y=share_axis("share"), traces=traces)


def _position(group: Group) -> float:
    """Returns the value of the number that varies."""
    return float(group.labels[0])


def _outcome(row: Row) -> list[float]:
    """Returns a run's share in each of `_OUTCOMES`.

    A mean-field path goes through or turns back whole, and its populations say on which surface.
    """
    through = float(row["p"][0] > 0)
    return [through * (1 - row["final_pe"]), through * row["final_pe"], 1 - through]


def _fitted_line(groups: Sequence[Group], quantity: str, name: str) -> list[Trace]:
    """Returns the power law through the points of the series `name`, if they do follow one."""
    positive = [group for group in groups if group.median(quantity) > 0]
    if len(positive) < 3:
        return []
    x = np.array([_position(group) for group in positive])
    y = np.array([group.median(quantity) for group in positive])
    power = slope(x, y)
    if not np.isfinite(power) or abs(power) < _LEAST_SLOPE:
        return []
    log_factors = np.log(y) - power * np.log(x)
    if np.ptp(log_factors) > _MOST_SCATTER * np.ptp(np.log(y)):
        return []
    ends = x[[0, -1]]
    return [guide(ends, np.exp(log_factors.mean()) * ends**power, f"slope {power:.2f}", groups=[name])]
