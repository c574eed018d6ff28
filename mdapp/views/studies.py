"""Panels of points, each the median of an ensemble. A click on one opens its run."""

from __future__ import annotations

import html
import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from mdapp.inputs.display import cell_text
from mdapp.inputs.specs import Choice
from mdapp.scenario import Scenario
from mdapp.scenario.links.state import query_of, state_of
from mdapp.studies.ensembles import QUANTITIES, Group, Row, grouped, statistics_name
from mdapp.studies.paper.judging import disagree
from mdapp.studies.tables import overview
from mdapp.studies.work import BY_STEPS, BY_TIME, curves, slope
from mdapp.views.base import axis, band, fitted_axis, line, log_axis, marks, packed, panel, pretty
from mdapp.views.inks import OTHERS, ink_of
from mdapp.web.content import table
from mdapp.web.contract import Axis, Panel, Picker, Table, Trace, TraceOptions

MEAN_PE = "mean p<sub>E</sub>"
_DASHES = ("solid", "dash", "dot", "dashdot")
_TABLE_ROWS = 400
SCALE = Choice(
    "s.axis", "Scale of the values", "", {"auto": "Auto scale", "linear": "Linear", "log": "Log"}, "auto"
)
_WAITING = "Points appear here as their runs finish."


class Style(NamedTuple):
    ink: str
    dash: str


def link(group: Group) -> str:
    return "?" + query_of(state_of(min(group.rows, key=lambda row: row["member"])["scenario"]))


def _in_words(quantity: str) -> str:
    """It begins with a word, so that a heading changes the case of no symbol."""
    if quantity in QUANTITIES or quantity.startswith("final "):
        return QUANTITIES.get(quantity, quantity)
    if share := re.fullmatch(r"(a?diabatic)(\d+)", quantity):
        return f"final population of {share[1]} state {share[2]}"
    if part := re.fullmatch(r"([xp])\.(\d+)", quantity):
        return f"final {'position' if part[1] == 'x' else 'momentum'} {part[2]}"
    return f"time average of {pretty(quantity.removeprefix('mean '))}"


def _heading(quantity: str) -> str:
    words = _in_words(quantity)
    return words[0].upper() + words[1:]


def quantity_title(quantity: str) -> str:
    return _in_words(quantity).replace("p_E", "p<sub>E</sub>")


def styles(series: Mapping[str, Scenario]) -> dict[str, Style]:
    """Rules and methods keep their inks. Where those cannot tell the series apart, others are used."""
    inks = [ink_of(scenario.method, scenario.mass_rule) for scenario in series.values()]
    if len(inks) > 1 and (len(set(inks)) == 1 or max(map(inks.count, inks)) > len(_DASHES)):
        inks = [OTHERS[k % len(OTHERS)] for k in range(len(inks))]
    return {
        name: Style(inks[k], _DASHES[inks[:k].count(inks[k]) % len(_DASHES)]) for k, name in enumerate(series)
    }


def _series(
    groups: Sequence[Group], x_of: Callable[[Group], float], quantity: str, name: str, style: Style
) -> list[Trace]:
    """The median, the band between the quartiles, and a cross wherever a run stopped early."""
    (ink, dash), usable = style, [group for group in groups if group.completed]
    x = [x_of(group) for group in usable]
    low, median, high = np.array([group.quartiles(quantity) for group in usable]).reshape(-1, 3).T
    traces = [band(x, low, high, ink, groups=[name])] if len(x) > 1 and (high > low).any() else []
    return [
        *traces,
        line(x, median, ink, name, mode="lines+markers", dash=dash, links=[link(group) for group in usable]),
        *_warned(usable, x, median.tolist()),
    ]


def _warned(groups: Sequence[Group], x: Sequence[float], y: Sequence[float]) -> list[Trace]:
    """A ring around each point that has a run with a warning."""
    chosen = [k for k, group in enumerate(groups) if group.warnings]
    extras: TraceOptions = {
        "hovertext": [
            "<br>".join(map(html.escape, textwrap.wrap(groups[k].warnings[0], 50))) for k in chosen
        ],
        "links": [link(Group((), [row for row in groups[k].completed if row["warnings"]])) for k in chosen],
    }
    ring = marks(
        [x[k] for k in chosen], [y[k] for k in chosen], "alert", "has a warning", "circle-open", 14, **extras
    )
    return [ring] if chosen else []


def _stops(groups: Sequence[Group], x_of: Callable[[Group], float], y: Axis) -> list[Trace]:
    """Along the top edge, since what these runs measured is not comparable."""
    stopped = [group for group in groups if group.stopped]
    level = y["range"][1] - 0.03 * (y["range"][1] - y["range"][0])
    heights = [10**level if y.get("log") else level] * len(stopped)
    extras: TraceOptions = {
        "hovertext": [f"{group.stopped} of {len(group.rows)} runs stopped early" for group in stopped],
        "links": [
            link(Group((), [row for row in group.rows if row["status"] != "completed"])) for group in stopped
        ],
    }
    return (
        [marks([x_of(group) for group in stopped], heights, "alert", "stopped early", "x", 8, **extras)]
        if stopped
        else []
    )


def _work_of(group: Group) -> float:
    """Steps; for runs that all stopped, what they would have needed at the pace that they had."""
    if group.completed:
        return group.median("steps")
    return float(
        np.median([row["steps"] * row["scenario"]["t_end"] / max(row["t"], 1e-9) for row in group.rows])
    )


def work(
    rows: Sequence[Row],
    series: Mapping[str, Scenario],
    place: str = "work",
    title: str = "",
    mean: str = BY_TIME,
) -> Panel:
    """By the mean over steps, a series also shows its mean over time if the two disagree."""
    by_series = curves(rows)
    groups = [group for curve in by_series.values() for group in curve]
    over = " over steps" if mean == BY_STEPS else ""
    y = log_axis(MEAN_PE + over, [group.quartiles(each) for group in groups for each in {mean, BY_TIME}])
    x = log_axis("steps", [[_work_of(group) for group in groups if group.completed] or [1e3, 1e6]])
    traces = [
        trace
        for name, style in styles(series).items()
        for trace in _series(by_series.get(name, []), _work_of, mean, name, style)
    ]
    by_time = []
    for name, style in styles(series).items():
        usable = [group for group in by_series.get(name, []) if group.completed]
        drawn, other = ([group.median(each) for group in usable] for each in (mean, BY_TIME))
        if disagree(drawn, other):
            by_time.append(
                line(
                    list(map(_work_of, usable)),
                    other,
                    style.ink,
                    width=1,
                    dash="dot",
                    label=f"{name}, over time",
                    groups=[name, "mean over time"],
                )
            )
    if by_time:
        traces += [*by_time, line([], [], "text", "mean over time", width=1, dash="dot")]
    ends = "; ".join(
        f"{name}: {cell_text(curve[-1].median(mean))} in {cell_text(curve[-1].median('steps'))} steps"
        for name, curve in by_series.items()
    )
    traces += _stops(
        groups, lambda group: float(np.clip(_work_of(group), *10 ** np.add(x["range"], [0.03, -0.03]))), y
    )
    summary = (
        f"Mean p_E{over} against the number of steps. At the tightest tolerance, {ends}."
        if rows
        else _WAITING
    )
    return panel(
        place, title or "Work against accuracy", summary, x, y, traces, note="" if rows else _WAITING
    )


def _value_axis(quantity: str, values: Any, scale: str = "auto", span: float = 30) -> Axis:
    """By itself, logarithmic where the values are positive and differ by more than the factor `span`."""
    numbers = np.ravel(values)
    numbers = numbers[np.isfinite(numbers)]
    is_wide = len(numbers) and numbers.min() > 0 and numbers.max() > span * numbers.min()
    is_log = is_wide if scale == "auto" else scale == "log" and (numbers > 0).any()
    return (log_axis if is_log else fitted_axis)(quantity_title(quantity), [numbers])


def _scale_picker(scale: str) -> Picker:
    return {"key": SCALE.name, "label": SCALE.label, "value": scale, "options": dict(SCALE.options)}


def _fitted_line(groups: Sequence[Group], quantity: str, name: str) -> list[Trace]:
    """On log-log axes, where the points do lie on a line."""
    x, y = (
        np.array(
            [(group.labels[0], group.median(quantity)) for group in groups if group.median(quantity) > 0]
        )
        .reshape(-1, 2)
        .T
    )
    if len(x) < 3 or not np.isfinite(fitted := slope(x, y)):
        return []
    level = np.log(y) - fitted * np.log(x)
    if np.ptp(level) > 0.15 * np.ptp(np.log(y)) or abs(fitted) < 0.05:
        return []
    ends = x[[0, -1]]
    return [
        line(
            ends,
            np.exp(level.mean()) * ends**fitted,
            "text",
            f"slope {fitted:.2f}",
            width=1,
            dash="dash",
            groups=[name],
        )
    ]


def along(
    rows: Sequence[Row],
    series: Mapping[str, Scenario],
    label: str,
    x: Axis,
    quantity: str,
    place: str = "sweep",
    scale: str = "",
) -> Panel:
    """With a `scale`, the panel has a switch for it."""
    groups = sorted(grouped(rows, [label, "series"]), key=lambda group: group.labels)
    y = _value_axis(
        quantity, [group.quartiles(quantity) for group in groups], scale or "auto", 3 if x.get("log") else 30
    )

    def position(group: Group) -> float:
        return float(group.labels[0])

    traces = []
    for name, style in styles(series).items():
        own = [group for group in groups if group.labels[1] == name]
        traces += _series(own, position, quantity, name, style)
        traces += _fitted_line(own, quantity, name) if x.get("log") and y.get("log") else []
    title = f"{_heading(quantity)} against {x['title']}"
    summary = f"{title}; the table below lists the points." if rows else _WAITING
    plot = panel(
        place,
        title,
        summary,
        x,
        y,
        traces + _stops(groups, position, y),
        note="" if rows else _WAITING,
    )
    plot["remark"] = ", with ".join(statistics_name(groups)) if len(rows) > len(groups) else ""
    return plot | {"picker": _scale_picker(scale) if scale else None}


def scattering(rows: Sequence[Row], label: str, x: Axis) -> Panel:
    """The mean-field path goes through or turns back whole; its populations say on which surface."""
    groups = [
        group for group in sorted(grouped(rows, [label]), key=lambda group: group.labels) if group.completed
    ]

    def outcome(row: Row) -> list[float]:
        through = float(row["p"][0] > 0)
        return [through * (1 - row["final_pe"]), through * row["final_pe"], 1 - through]

    means = [np.mean([outcome(row) for row in group.completed], axis=0) for group in groups]
    shares = np.array(means).reshape(-1, 3).T
    positions, links = [group.labels[0] for group in groups], [link(group) for group in groups]
    names = ("transmitted, lower", "transmitted, upper", "reflected")
    traces = [
        line(positions, shares[k], OTHERS[k], name, mode="lines+markers", links=links)
        for k, name in enumerate(names)
    ]
    summary = (
        f"Transmission and reflection. {int((shares[2] > 0.5).sum())} of {len(groups)} points are reflected."
    )
    return panel("scattering", "Transmission", summary, x, axis("share", -0.05, 1.05), traces)


def power_law(rows: Sequence[Row], scenario: Scenario, symbol: str, law: int) -> Panel:
    x = log_axis(symbol, [[row["value"] for row in rows]])
    plot = along(
        [row | {"series": "runs"} for row in rows],
        {"runs": scenario},
        "value",
        x,
        "max_pe",
        f"law-{-law}",
        "log",
    )
    return plot | {"picker": None, "remark": f"The law has slope {law}."}


def heat(
    rows: Sequence[Row], axes: Mapping[str, tuple[Axis, Sequence[float]]], quantity: str, scale: str
) -> Panel:
    (x, columns), (y, lines) = axes.values()
    groups = grouped(rows, list(axes))
    z, links = np.full((len(lines), len(columns)), np.nan), [[""] * len(columns) for _ in lines]
    for group in groups:
        i, j = lines.index(group.labels[1]), columns.index(group.labels[0])
        z[i, j], links[i][j] = group.median(quantity), link(group)
    colour = _value_axis(quantity, z, scale)
    title = ("log₁₀ " if colour.get("log") else "") + colour["title"]
    edges = _edges(columns, x), _edges(lines, y)
    cells: Trace = {
        "type": "heatmap",
        "x": edges[0],
        "y": edges[1],
        "ink": "scale",
        "name": "",
        "links": links,
    }
    traces = [
        cells
        | {
            "z": packed(np.log10(np.where(z > 0, z, np.nan)) if colour.get("log") else z),
            "scaleTitle": title,
            "hoverongaps": False,
        }
    ]
    traces += _warned(groups, *([group.labels[k] for group in groups] for k in (0, 1)))
    if stopped := [group for group in groups if group.stopped]:
        across, up = np.array([group.labels for group in stopped]).T
        traces.append(
            marks(
                across, up, "alert", "a run stopped early", "x", 9, links=[link(group) for group in stopped]
            )
        )
    x, y = (
        each | {"range": (np.log10 if each.get("log") else np.array)(ends)[[0, -1]].tolist()}
        for each, ends in zip((x, y), edges, strict=True)
    )
    name = f"{_heading(quantity)} over {x['title']} and {y['title']}"
    summary = f"A heat map of {name}; the table below lists its cells."
    return panel(
        "heat",
        name,
        summary,
        x,
        y,
        traces,
        note="" if rows else _WAITING,
        picker=_scale_picker(scale),
        remark="The colours are powers of ten." if colour.get("log") else "",
    )


def _edges(centres: Sequence[float], along: Axis) -> Any:
    values = np.log(centres) if along.get("log") else np.array(centres, dtype=float)
    padded = (
        np.pad(values, 1, "reflect", reflect_type="odd") if len(values) > 1 else values + np.array([-1, 0, 1])
    )
    edges = (padded[1:] + padded[:-1]) / 2
    return (np.exp(edges) if along.get("log") else edges).tolist()


def points_table(rows: Sequence[Row], labels: Sequence[str], quantity: str = "mean_pe") -> Table | None:
    headers, lines = overview(rows, labels, quantity)
    groups = sorted(grouped(rows, labels), key=lambda group: group.labels)[:_TABLE_ROWS]
    steps = cell_text(float(sum(row["steps"] for row in rows)), 2)
    caption = (
        f"{len(rows)} runs and {steps} steps in all. The {statistics_name(groups)[0]} of those that completed"
        + (f"; the first {_TABLE_ROWS} points" if len(lines) > _TABLE_ROWS else "")
    )
    cells = [[cell_text(cell) for cell in each] for each in lines[:_TABLE_ROWS]]
    return table(caption, headers, cells, [link(group) for group in groups]) if rows else None
