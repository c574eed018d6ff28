"""A flat plot in its frame: the room that its ticks and titles need, and its axes."""

import math
from typing import NamedTuple

import numpy as np

from mdapp.views import style
from mdapp.views.axes import Axis
from mdapp.views.panels import Panel
from mdapp.views.sheet import lettering
from mdapp.views.sheet.canvas import Box, Canvas, blank_trace
from mdapp.views.sheet.tags import add_tags
from mdapp.views.sheet.ticks import Tick, ticks_of, widest
from mdapp.views.styling import Plotly, colour, styled_axis
from mdapp.views.traces import Trace

_TICK_LENGTH = 3
_LABEL_GAP = 8  # A tick's label begins this far from its axis.
_TITLE_GAP = 5
_LABEL_HEIGHT = 16
_LEAST_MARGIN = 8
_BAR_WIDTH = 14  # This is a colour bar with the gap before it.
_OVERHANG = 16  # An upright title may be this much longer than its axis.
_FIRST_SECOND_SCALE = 100  # Plotly's numbers for second scales begin here, beyond those of any plot.
_PRINTED_AXIS = {
    "showgrid": False,
    "mirror": True,
    "ticks": "outside",
    "ticklen": _TICK_LENGTH,
    "ticklabelstandoff": 1,
    "ticklabeloverflow": "allow",
    "linecolor": colour("text"),
    "tickcolor": colour("text"),
    "tickfont": {"size": lettering.TYPE},
}


class Margins(NamedTuple):
    left: float
    right: float
    bottom: float


class _Scale(NamedTuple):
    """An axis of a known length, with its ticks and the lines of its title."""

    axis: Axis
    ticks: list[Tick]
    title: list[str]

    @property
    def depth(self) -> float:
        """The room that it takes beside a plot, if it is upright."""
        return _LABEL_GAP + widest(self.ticks) + _TITLE_GAP + lettering.height_of(self.title)


def margins_of(panel: Panel, width: float, height: float) -> Margins:
    """Returns the room that a plot of this size needs around it."""
    across, up = _scales(panel, width, height)
    before, after = _overhangs(across, width)
    if second := _second_scale(panel, height):
        after = max(after, second.depth + (0 if "reciprocal" in panel["y"] else _BAR_WIDTH))
    bottom = _LABEL_GAP + _LABEL_HEIGHT + lettering.height_of(across.title)
    return Margins(max(up.depth, before), max(after, _LEAST_MARGIN), bottom)


def add_frame(canvas: Canvas, panel: Panel, traces: list[Plotly], box: Box) -> str:
    """Adds the plot with its traces, and returns the name of its horizontal axis."""
    across, up = _scales(panel, box.width, box.height)
    second = _second_scale(panel, box.height)
    has_reciprocal = "reciprocal" in panel["y"]
    if second and not has_reciprocal:
        bar = _colour_bar(canvas, second, box)
        traces = [trace | {"colorbar": bar} if _has_scale(trace) else trace for trace in traces]
        middle = box.top + box.height / 2
        upright: Plotly = {"textangle": -90, "xanchor": "right", "yanchor": "middle", "align": "center"}
        canvas.write(lettering.markup(second.title), box.right + _BAR_WIDTH + second.depth, middle, **upright)

    if canvas.is_printed:
        add_tags(canvas, panel["traces"], across.axis, up.axis, box)
        traces = [trace for trace in traces if "text" not in trace]
    x, y = canvas.add_plot(box, _styled(canvas, across), _styled(canvas, up), traces)
    if panel.get("square") and not canvas.is_printed:
        canvas.layout[f"yaxis{y[1:]}"]["scaleanchor"] = x
    if second and has_reciprocal:
        number = _FIRST_SECOND_SCALE + int(y[1:] or 1)
        over = {"side": "right", "showgrid": False, "mirror": False, "anchor": x, "overlaying": y}
        canvas.layout[f"yaxis{number}"] = _styled(canvas, second) | over
        canvas.data.append(blank_trace() | {"xaxis": x, "yaxis": f"y{number}"})
    return x


def _has_scale(trace: Plotly) -> bool:
    return bool(trace.get("colorscale") == style.COLOUR_SCALE)


def _scales(panel: Panel, width: float, height: float) -> tuple[_Scale, _Scale]:
    """Returns both axes. A map's are widened to one scale."""
    x, y = panel["x"], panel["y"]
    if panel.get("square"):
        per_pixel = max(np.ptp(x["range"]) / width, np.ptp(y["range"]) / height)
        x = _with_length(x, per_pixel * width)
        y = _with_length(y, per_pixel * height)
    ticks = ticks_of(x["range"], width, is_log=x.get("log", False), is_across=True)
    return _Scale(x, ticks, lettering.wrapped(x["title"], width)), _upright(y, height)


def _with_length(axis: Axis, length: float) -> Axis:
    middle = sum(axis["range"]) / 2
    return axis | {"range": [float(middle - length / 2), float(middle + length / 2)]}


def _upright(axis: Axis, height: float) -> _Scale:
    ticks = ticks_of(axis["range"], height, is_log=axis.get("log", False), is_across=False)
    return _Scale(axis, ticks, lettering.wrapped(axis["title"], height + _OVERHANG))


def _second_scale(panel: Panel, height: float) -> _Scale | None:
    """Returns the scale at the right of the plot, if it has one: a reciprocal axis or a colour bar."""
    if reciprocal := panel["y"].get("reciprocal"):
        ends = [math.log10(reciprocal["product"]) - end for end in panel["y"]["range"]]
        return _upright({"title": reciprocal["title"], "range": ends, "log": True}, height)
    for trace in panel["traces"]:
        if "scaleTitle" in trace:
            return _upright({"title": trace["scaleTitle"], "range": colour_range(trace)}, height)
    return None


def colour_range(trace: Trace) -> list[float]:
    """Returns the values at the two ends of a heat map's colours."""
    values = trace["z"][np.isfinite(trace["z"])]
    low = trace.get("zmin", float(values.min()) if values.size else 0)
    high = trace.get("zmax", float(values.max()) if values.size else 1)
    if low == high:
        return [low - 0.5, high + 0.5]
    return [low, high]


def _overhangs(across: _Scale, width: float) -> tuple[float, float]:
    """Returns how far the labels of a horizontal axis reach beyond its left and its right end."""
    low, high = across.axis["range"]
    before = 0.0
    after = 0.0
    for tick in across.ticks:
        value = math.log10(tick.value) if across.axis.get("log") else tick.value
        place = width * (value - low) / (high - low)
        before = max(before, tick.width / 2 - place)
        after = max(after, tick.width / 2 - (width - place))
    return before, after


def _styled(canvas: Canvas, scale: _Scale) -> Plotly:
    """Returns an axis as Plotly takes it. On a screen Plotly chooses the ticks, which then follow a zoom."""
    axis = styled_axis(scale.axis)
    axis["title"] |= {"text": canvas.legible(lettering.markup(scale.title)), "font": {"size": lettering.TYPE}}
    if canvas.is_printed:
        axis |= _PRINTED_AXIS | _fixed_ticks(canvas, scale)
    return axis


def _fixed_ticks(canvas: Canvas, scale: _Scale) -> Plotly:
    labels = [canvas.legible(tick.label) for tick in scale.ticks]
    return {"tickmode": "array", "tickvals": [tick.value for tick in scale.ticks], "ticktext": labels}


def _colour_bar(canvas: Canvas, scale: _Scale, box: Box) -> Plotly:
    domain = canvas.domain(box)
    bottom, top = domain["y"]
    place = {"x": domain["x"][1], "y": bottom, "yanchor": "bottom", "len": top - bottom, "ypad": 0}
    ticks = {"ticks": "outside", "ticklen": _TICK_LENGTH, "ticklabeloverflow": "allow"}
    return style.COLOUR_BAR | place | ticks | _fixed_ticks(canvas, scale)
