"""Turns the dashboard's panels into one Plotly figure, as assets/modules/figure.js does in the browser."""

from __future__ import annotations

import base64
import html
import itertools
import re
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from mdapp.web.contract import Axis, Panel, Trace

# The light theme of assets/modules/inks.js; a test keeps the two equal.
ROLES = {"text": "#1a1b1e", "muted": "#666e76", "faint": "#c4cad1", "grid": "#eceff2"}
ROLES |= {"paper": "#ffffff", "region": "#8fa3b5", "alert": "#b3001b", "density": "#34495e"}
SERIES = (
    ("#0072b2", "circle"), ("#d55e00", "square"), ("#008a65", "diamond"), ("#b0548a", "triangle-up"),
    ("#a87400", "star"), ("#00838f", "cross"), ("#5c5c5c", "triangle-left"), ("#6f4bb0", "hexagon"),
    ("#c2185b", "triangle-right"), ("#5c8001", "pentagon"), ("#7a4b2a", "hourglass"),
)  # fmt: skip
_OURS = ("ink", "label", "marked", "links", "scaleTitle", "groups", "isPath")
# In pixels. Plotly wraps a legend only at the figure's edge, so each of its lines is a legend of its own.
_PLOT, _TITLE, _LEGEND_LINE, _FOOT, _LEGEND_WIDTH = 240, 30, 19, 52, 330


def _unpacked(value: Any) -> Any:
    if not (isinstance(value, dict) and "bdata" in value):
        return value
    numbers = np.frombuffer(base64.urlsafe_b64decode(value["bdata"]), f"<{value['dtype']}").astype(float)
    numbers = value.get("low", 0) + value.get("step", 1) * numbers
    return numbers.reshape(-1, value["columns"]) if "columns" in value else numbers


def _text(words: str) -> str:
    """Plotly reads markup and templates in names, and these may come from users."""
    return html.escape(words, quote=False).replace("%", "&#37;").replace("p_E", "p<sub>E</sub>")


def _see_through(colour: str, opacity: float) -> str:
    return f"rgba({', '.join(str(part) for part in bytes.fromhex(colour[1:]))}, {opacity})"


def _styled(trace: Trace) -> dict[str, Any]:
    ink, _, is_hollow = trace["ink"].partition("-")
    colour, symbol = SERIES[int(ink[6:])] if ink.startswith("series") else (ROLES.get(ink, ROLES["text"]), "")
    styled = {key: _unpacked(value) for key, value in trace.items() if key not in _OURS}
    styled |= {"name": _text(trace["name"] or trace.get("label", "")), "showlegend": bool(trace["name"])}
    if trace.get("type") == "surface":
        return styled | {"showscale": False, "colorscale": [[0, colour], [1, colour]]}
    if ink == "scale":
        return styled | {
            "colorscale": "Viridis",
            "colorbar": {"title": trace.get("scaleTitle"), "thickness": 12},
        }
    if trace.get("type") == "heatmap":
        shades = [[0, _see_through(colour, 0)], [1, _see_through(colour, 0.8)]]
        return styled | {"showscale": False, "showlegend": False, "zsmooth": "fast", "colorscale": shades}
    if not len(styled["x"]):  # it only serves the legend, where Plotly would leave it out
        styled |= {"x": [None], "y": [None]}
    marker = {"color": colour, "size": 6, "symbol": (symbol or "circle") + "-open" * bool(is_hollow)}
    styled |= {"marker": marker | styled.get("marker", {}), "line": {**styled["line"], "color": colour}}
    if trace.get("fill") == "toself":
        styled["fillcolor"] = _see_through(colour, 0.13 if ink == "region" else 0.19)
    elif symbol and styled["mode"] == "lines" and trace.get("marked", bool(trace["name"])):
        styled |= {"mode": "lines+markers", "marker": marker | {"maxdisplayed": 5}}
    return styled | {"type": "scatter"}


def _axis(axis: Axis, domain: list[float], anchor: str) -> dict[str, Any]:
    decades = axis["range"][1] - axis["range"][0] if axis.get("log") else 0
    return {
        "title": {"text": axis["title"], "standoff": 4},
        "range": axis["range"],
        "type": "log" if axis.get("log") else "linear",
        "dtick": 1 if 2 < decades < 8 else None,
        "exponentformat": "power",
        "zeroline": False,
        "domain": domain,
        "anchor": anchor,
    }


def _legend_lines(traces: Sequence[dict[str, Any]], width: float) -> list[int]:
    """The line, from 0, on which each trace is named."""
    lines, line, used = [], 0, 0.0
    for trace in traces:
        entry = (45 + 5.5 * len(re.sub("<.*?>", "", trace["name"]))) * trace["showlegend"]
        line, used = (line + 1, entry) if used and entry and used + entry > width else (line, used + entry)
        lines.append(line)
    return lines


class _Sheet:
    """A figure that takes its panels one by one. Places are in pixels from the top."""

    def __init__(self, height: int) -> None:
        self.height, self.legends, self.first_in_time = height, 0, ""
        self.data: list[dict[str, Any]] = []
        self.layout: dict[str, Any] = {"height": height, "template": "plotly_white", "annotations": []}
        self.layout |= {"showlegend": True, "margin": {"l": 0, "r": 10, "t": 0, "b": 0}, "font": {"size": 12}}

    def share(self, pixels: float) -> float:
        return 1 - pixels / self.height

    def write(self, text: str, left: float, top: float) -> None:
        place = {"xref": "paper", "yref": "paper", "x": left, "y": self.share(top)}
        anchors = {"xanchor": "left", "yanchor": "top", "align": "left", "showarrow": False}
        self.layout["annotations"].append({"text": text, **place, **anchors})

    def name(self, traces: list[dict[str, Any]], lines: list[int], left: float, top: float) -> None:
        for trace, line in zip(traces, lines, strict=True):
            trace["legend"] = f"legend{self.legends + line + 2}"
            place = {"x": left, "y": self.share(top + (line + 0.5) * _LEGEND_LINE), "yanchor": "middle"}
            look = {"orientation": "h", "font": {"size": 10}, "bgcolor": "rgba(0,0,0,0)"}
            self.layout[trace["legend"]] = place | look
        self.legends += max(lines, default=0) + 1

    def draw(
        self, panel: Panel, traces: list[dict[str, Any]], number: int, across: list[float], top: float
    ) -> None:
        up, suffix = [self.share(top + _PLOT), self.share(top)], str(number + 1) if number else ""
        if depth := panel.get("z"):
            axes = {"xaxis": panel["x"], "yaxis": panel["y"], "zaxis": depth}
            titles = {key: {"title": each["title"]} for key, each in axes.items()}
            self.layout[f"scene{suffix}"] = {"domain": {"x": across, "y": up}, **titles}
            self.data += [trace | {"scene": f"scene{suffix}"} for trace in traces]
            return
        x, y = f"x{suffix}", f"y{suffix}"
        horizontal, vertical = _axis(panel["x"], across, y), _axis(panel["y"], up, x)
        if panel.get("square"):
            vertical["scaleanchor"] = x
        if panel["x"].get("time"):
            horizontal["matches"], self.first_in_time = self.first_in_time or None, self.first_in_time or x
        self.layout |= {f"xaxis{suffix}": horizontal, f"yaxis{suffix}": vertical}
        self.data += [trace | {"xaxis": x, "yaxis": y} for trace in traces]


def _title(panel: Panel) -> str:
    picker = panel.get("picker")
    picked = f" {picker['options'][picker['value']]}" if picker and picker["key"] == "observable" else ""
    return f"<b>{_text(panel['title'] + picked)}</b>"


def figure_of(panels: Sequence[Panel]) -> go.Figure:
    columns = min(len(panels), 2)
    traces = [[_styled(trace) for trace in panel["traces"]] for panel in panels]
    for each in traces:  # several traces may share a name
        for k, trace in enumerate(each):
            trace["showlegend"] &= not any(o["showlegend"] and o["name"] == trace["name"] for o in each[:k])
    lines = [_legend_lines(each, _LEGEND_WIDTH * 2 / columns) for each in traces]
    heads = [  # of each row of panels: its titles and legends
        _TITLE + _LEGEND_LINE * (1 + max(max(each, default=0) for each in lines[first : first + columns]))
        for first in range(0, len(panels), columns)
    ]
    tops = [0, *itertools.accumulate(head + _PLOT + _FOOT for head in heads)]
    sheet = _Sheet(tops[-1])
    for number, panel in enumerate(panels):
        row, column = divmod(number, columns)
        left, top = column / columns + 0.08, tops[row]
        sheet.write(_title(panel), left, top + 6)
        if note := panel.get("note"):
            sheet.write("<br>".join(map(_text, textwrap.wrap(note, 50))), left, top + _TITLE)
            continue
        sheet.name(traces[number], lines[number], left, top + _TITLE - 2)
        sheet.draw(panel, traces[number], number, [left, (column + 1) / columns - 0.01], top + heads[row])
    return go.Figure(sheet.data, sheet.layout)
