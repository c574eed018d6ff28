"""Applies style.py to traces and axes, in Plotly's terms and in the light theme.

assets/modules/figure.js does the same in the browser, and a test holds the two to the same outcome.
"""

import math
from typing import Any

from mdapp.views import style
from mdapp.views.axes import Axis
from mdapp.views.labels import PE_TITLE
from mdapp.views.panels import Panel
from mdapp.views.traces import Ink, Trace

Plotly = dict[str, Any]  # This is a trace or a part of a layout, as Plotly takes it.

_NOT_PLOTLYS = ("ink", "label", "links", "scaleTitle", "groups", "isPath", "isDense")
_ESCAPES = {ord(letter): f"&#{ord(letter)};" for letter in "<&%$"}


def colour(ink: Ink) -> str:
    """Returns an ink's colour, such as "#0072b2"."""
    if series := _series_of(ink):
        return series.light
    roles = style.ROLES["light"]
    return roles.get(ink, roles["text"])


def escaped(text: str) -> str:
    """Returns a text for Plotly to show as it is. Names may come from users, and it reads markup."""
    return text.translate(_ESCAPES).replace("p_E", PE_TITLE)


def styled(trace: Trace, panel: Panel) -> Plotly:
    """Returns a trace of a panel as Plotly takes it."""
    plotly = {key: value for key, value in trace.items() if key not in _NOT_PLOTLYS}
    name = escaped(trace.get("label", trace["name"]))
    plotly |= {"name": name, "showlegend": bool(trace["name"])}
    if "hoverinfo" not in trace and "z" not in panel:
        plotly["hovertemplate"] = _hover(trace, panel, name)
    return plotly | _look(trace)


def styled_axis(axis: Axis) -> Plotly:
    """Returns an axis as Plotly takes it. Plotly chooses its ticks."""
    return {
        **style.AXIS,
        "title": {"text": axis["title"], "standoff": style.TITLE_STANDOFF},
        "range": axis["range"],
        "type": "log" if axis.get("log") else "linear",
        "dtick": _tick_step(axis),
        "minorloglabels": "complete",
        "exponentformat": "power",
        "tickfont": {"color": colour(style.AXIS_INKS["ticks"])},
        "gridcolor": colour(style.AXIS_INKS["grid"]),
        "linecolor": colour(style.AXIS_INKS["line"]),
    }


def styled_scene(panel: Panel) -> Plotly:
    """Returns the axes and the camera of a 3D panel as Plotly takes them."""
    titles = {"xaxis": panel["x"]["title"], "yaxis": panel["y"]["title"], "zaxis": panel["z"]["title"]}
    look = {"gridcolor": colour(style.AXIS_INKS["line"]), "nticks": style.SCENE_TICKS}
    axes = {key: {"title": {"text": title}, **look} for key, title in titles.items()}
    return {"camera": style.CAMERA, "aspectmode": "cube", **axes}


def _tick_step(axis: Axis) -> str | int | None:
    """Returns the step that puts the ticks about where the dashboard has them. None leaves it to Plotly."""
    if not axis.get("log"):
        return None
    first, last = axis["range"]
    decades = abs(last - first)
    if 1 < decades <= 2:
        return "D2"  # The ticks are then at 1, 2 and 5 times each power of ten.
    if 2 < decades < 8:
        return 1
    return None


def _hover(trace: Trace, panel: Panel, name: str) -> str:
    """Returns the template of what the pointer reads at a point."""
    lines = [f"<b>{name}</b>"] if name else []
    lines += [_reading("x", panel["x"]), _reading("y", panel["y"])]
    if "scaleTitle" in trace:
        lines.append(f"{trace['scaleTitle']}: %{{z:.{style.READING_DIGITS}~g}}")
    if "hovertext" in trace:
        lines.append("%{hovertext}")
    return "<br>".join(lines) + "<extra></extra>"


def _reading(letter: str, axis: Axis) -> str:
    """Returns the hover's line for an axis. One that lies far from zero needs more digits."""
    low, high = axis["range"]
    spans_from_zero = abs(low) / (high - low) if high > low and not axis.get("log") else 0
    shared_digits = math.floor(math.log10(max(spans_from_zero, 1)))
    return f"{axis['title']}: %{{{letter}:.{style.READING_DIGITS + shared_digits}~g}}"


def _look(trace: Trace) -> Plotly:
    """Returns a trace's colours and symbols."""
    paint = colour(trace["ink"])
    if trace.get("type") == "surface":
        levels = {"z": {"show": True, "color": colour("paper"), "width": style.THIN_WIDTH}}
        return {**style.SURFACE, "colorscale": [[0, paint], [1, paint]], "contours": levels}
    if trace["ink"] == "scale":
        return {"colorscale": style.COLOUR_SCALE}
    if trace.get("type") == "heatmap":
        shades = [[0, _see_through(paint, "00")], [1, _see_through(paint, style.SHADE_ALPHA)]]
        return {**style.SHADING, "colorscale": shades}
    if "text" in trace:
        return {**style.TAG, "text": escaped(trace["text"]), "textfont": {"color": paint}}
    return _line_look(trace, paint)


def _line_look(trace: Trace, paint: str) -> Plotly:
    """Returns the look of a line, an area or marks."""
    symbol = _symbol(trace)
    marker = {
        "color": paint,
        "size": trace["marker"]["size"] if "marker" in trace else style.MARKER_SIZE,
        "symbol": symbol,
        "line": {"width": style.OPEN_MARKER_WIDTH if symbol.endswith("-open") else 0},
    }
    look: Plotly = {"marker": marker, "line": {**trace.get("line", {}), "color": paint}}
    if trace.get("fill") == "toself":
        alpha = style.REGION_ALPHA if trace["ink"] == "region" else style.FILL_ALPHA
        look["fillcolor"] = _see_through(paint, alpha)
    return look


def _series_of(ink: Ink) -> style.Series | None:
    """Returns the look of a numbered ink, and None for one that is named by its role."""
    if not ink.startswith("series"):
        return None
    return style.SERIES[int(ink.removeprefix("series").removesuffix("-hollow"))]


def _symbol(trace: Trace) -> str:
    """Returns Plotly's name for a trace's symbol."""
    if "marker" in trace and trace["marker"]["symbol"]:
        return trace["marker"]["symbol"]
    series = _series_of(trace["ink"])
    shape = series.symbol if series else style.PLAIN_SYMBOL
    return f"{shape}-open" if trace["ink"].endswith("-hollow") else shape


def _see_through(paint: str, alpha: str) -> str:
    """Returns a colour with an alpha, in the one form that Plotly for Python accepts."""
    red, green, blue, opacity = bytes.fromhex(paint.removeprefix("#") + alpha)
    return f"rgba({red}, {green}, {blue}, {opacity / 255:.3f})"
