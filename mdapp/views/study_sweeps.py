"""The panels of a sweep over one number."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mdapp.scenario import Scenario
from mdapp.studies.ensembles import Group, Row
from mdapp.studies.work import slope
from mdapp.views.axes import Axis, log_axis, share_axis
from mdapp.views.inks import other_ink
from mdapp.views.panels import Panel, panel, picker_of
from mdapp.views.study_names import Named, final_name, named_quantity
from mdapp.views.study_points import (
    SCALE,
    WAITING,
    curve_traces,
    curves_for,
    link,
    low_marks_along,
    remarks,
    scale_remark,
    sorted_groups,
    statistics_remark,
    stop_marks,
    value_axis,
)
from mdapp.views.traces import Trace, guide, line

_MOST_SCATTER = 0.15  # Points lie on a line if they stray from it by less than this share of their range.
_LEAST_SLOPE = 0.05
_OUTCOME_NAMES = ("transmitted, lower", "transmitted, upper", "reflected")


class Outcome(NamedTuple):
    """The shares in which a point's nucleus leaves a crossing."""

    transmitted_lower: float
    transmitted_upper: float
    reflected: float


def along(
    groups: Sequence[Group],
    series: Mapping[str, Scenario],
    x: Axis,
    quantity: Named,
    place: str = "sweep",
    scale: str = "",
) -> Panel:
    """Returns a quantity against a number, with a curve for each series.

    The labels of a point are that number and its series. `place` is the panel's name. With a `scale`, the
    panel has a menu for it.
    """
    quartiles = [group.quartiles(quantity.key) for group in groups]
    # Beside a logarithmic axis a second one is taken sooner, since a power law then shows as a line.
    y = value_axis(quantity, quartiles, scale or "auto", span=3 if x.get("log") else 30)

    traces = []
    for curve in curves_for(series):
        points = [group for group in groups if group.labels[1] == curve.name]
        traces += curve_traces(points, _position, quantity.key, curve, y)
        if x.get("log") and y.get("log"):
            traces += _fitted_line(points, quantity.key, curve.name)
    traces += low_marks_along(groups, _position, quantity.key, y)
    traces += stop_marks(groups, _position, y)

    title = f"{quantity.heading} against {x['title']}"
    note = "" if groups else WAITING
    return panel(
        place,
        title,
        summary=note or f"{title}; the table below lists the points.",
        x=x,
        y=y,
        traces=traces,
        note=note,
        remark=remarks(statistics_remark(groups), scale_remark(groups, quantity.key, y, scale)),
        picker=picker_of(SCALE, scale) if scale else None,
    )


def power_law(rows: Sequence[Row], scenario: Scenario, symbol: str, law: int) -> Panel:
    """Returns the largest p_E against each row's `value`, which should go as its power `law`."""
    quantity = named_quantity(scenario, "max_pe")
    plot = along(
        sorted_groups([row | {"series": "runs"} for row in rows], ["value", "series"], by=quantity.key),
        series={"runs": scenario},
        x=log_axis(symbol, [[row["value"] for row in rows]]),
        quantity=quantity,
        place=f"law-{-law}",
        scale="log",
    )
    return plot | {"picker": None, "remark": f"The law has slope {law}. {plot['remark']}".strip()}


def finals(groups: Sequence[Group], scenario: Scenario, x: Axis, basis: str) -> Panel:
    """Returns the final populations of all states against the number that is each point's first label."""
    usable = [group for group in groups if group.completed]
    positions = [_position(group) for group in usable]
    links = [link(group) for group in usable]
    traces = []
    for k in range(scenario.definition.states):
        shares = [group.median(final_name(basis, k)) for group in usable]
        traces.append(line(positions, shares, other_ink(k), f"state {k}", mode="lines+markers", links=links))
    title = f"Final {basis} populations"
    summary = f"{title} of all states against {x['title']}."
    note = "" if groups else WAITING
    return panel("finals", title, summary, x=x, y=share_axis("population"), traces=traces, note=note)


def scattering(groups: Sequence[Group], x: Axis) -> Panel:
    """Returns the shares that are transmitted and reflected, at the points where they are decided."""
    usable = [group for group in groups if has_left(group)]
    outcomes = [outcome_of(group) for group in usable]
    shares = np.array(outcomes).reshape(-1, len(_OUTCOME_NAMES)).T
    positions = [_position(group) for group in usable]
    links = [link(group) for group in usable]
    traces = [
        line(positions, shares[k], other_ink(k), name, mode="lines+markers", links=links)
        for k, name in enumerate(_OUTCOME_NAMES)
    ]
    reflected = sum(outcome.reflected > 0.5 for outcome in outcomes)
    summary = f"Transmission and reflection. {reflected} of {len(usable)} points are reflected."
    return panel("scattering", "Transmission", summary, x=x, y=share_axis("share"), traces=traces)


def has_left(group: Group) -> bool:
    """Returns whether a point has runs that completed, and all of those end moving away from zero."""
    return bool(group.completed) and all(row["x"][0] * row["p"][0] >= 0 for row in group.completed)


def outcome_of(group: Group) -> Outcome:
    """Returns the outcome of a point's run, or the mean outcome of runs that hop."""
    rows = group.completed if group.hops else [group.middle_member]
    return Outcome(*np.mean([_outcome(row) for row in rows], axis=0).tolist())


def _position(group: Group) -> float:
    """Returns the value of the number that varies."""
    return float(group.labels[0])


def _outcome(row: Row) -> Outcome:
    """Returns a run's outcome.

    A mean-field path goes through or turns back whole, and its populations say on which surface.
    """
    through = float(row["p"][0] > 0)
    return Outcome(through * (1 - row["final_pe"]), through * row["final_pe"], 1 - through)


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
