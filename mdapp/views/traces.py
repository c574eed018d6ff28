"""What a panel draws: lines, bands, marks and shadings.

A trace names an ink, and style.py says what that ink looks like.
"""

from collections.abc import Sequence
from typing import Literal, NotRequired, TypeAlias, Unpack

import numpy as np
from numpy.typing import ArrayLike
from typing_extensions import TypedDict

from mdapp.arrays import Array
from mdapp.views.style import EXACT_WIDTH, LINE_WIDTH, SERIES_DASHES, THIN_WIDTH, WIDE_WIDTH

Ink: TypeAlias = str  # A colour by its role, such as "series0-hollow" or "faint".
Link: TypeAlias = str  # An address within the app, such as "?model=h2" or "studies?study=sweep".

_FULL_SHADE_PERCENTILE = 98  # A few very dense cells would otherwise leave the rest pale.

# Lines that differ by their widths range between these.
_WIDEST = 0.8 * EXACT_WIDTH
_THINNEST = 0.8 * THIN_WIDTH


class LineStyle(TypedDict):
    width: float
    dash: str


class MarkerStyle(TypedDict):
    symbol: str  # If it is empty, the ink's own symbol is used.
    size: float


class TraceOptions(TypedDict, total=False):
    """What a trace may have beside its numbers. From `type` on, these are Plotly's own."""

    label: str  # It stands for an empty `name` in the hover and in print.
    groups: list[str]  # These entries of the legend hide the trace, as its own `name` does.
    isPath: bool  # Playback draws the trace as it goes.
    links: list[Link] | list[list[Link]]  # A click on a point opens its link.
    scaleTitle: str  # This is the title of the colour bar.
    type: Literal["heatmap", "surface"]
    x0: float
    dx: float
    y0: float
    dy: float
    zmin: float
    zmax: float
    mode: Literal["lines", "markers", "lines+markers", "text"]
    text: str
    line: LineStyle
    marker: MarkerStyle
    fill: Literal["toself", "none"]
    opacity: float
    hoverinfo: Literal["skip", "text"]
    hovertext: list[str] | list[list[str]]
    hoverongaps: bool


class Trace(TraceOptions):
    """One thing that is drawn. A NaN in `x` or `y` breaks a line."""

    ink: Ink
    name: str  # It is listed in the legend, unless it is empty.
    x: NotRequired[Array]  # Shape (points,). A heat map has the edges of its cells here.
    y: NotRequired[Array]
    z: NotRequired[Array]  # Shape (along y, along x).
    isDense: NotRequired[
        bool
    ]  # The points are many and all finite, so they are worth rounding for transport.


def dash_of(k: int) -> str:
    """Returns the dash that tells the series number `k` of a panel from the others."""
    return SERIES_DASHES[k % len(SERIES_DASHES)]


def graded_widths(count: int) -> list[float]:
    """Returns widths that tell so many series apart, where dashes stand for something else."""
    if count == 1:
        return [LINE_WIDTH]
    return [round(float(width), 2) for width in np.geomspace(_WIDEST, _THINNEST, count)]


def line(
    x: ArrayLike,
    y: ArrayLike,
    /,
    ink: Ink,
    name: str = "",
    *,
    width: float = LINE_WIDTH,
    dash: str = "solid",
    **options: Unpack[TraceOptions],
) -> Trace:
    """Returns a line through the points."""
    trace: Trace = {
        "x": np.asarray(x, dtype=float),
        "y": np.asarray(y, dtype=float),
        "ink": ink,
        "name": name,
        "mode": "lines",
        "line": {"width": width, "dash": dash},
    }
    return {**trace, **options}


def guide(x: ArrayLike, y: ArrayLike, /, name: str, **options: Unpack[TraceOptions]) -> Trace:
    """Returns a thin dashed line to compare the results with, such as a limit or a slope."""
    return line(x, y, "text", name, width=THIN_WIDTH, dash="dash", **options)


def backdrop(x: ArrayLike, y: ArrayLike, /, name: str = "") -> Trace:
    """Returns a wide pale line, on which other lines stay visible."""
    return line(x, y, "faint", name, width=WIDE_WIDTH)


def legend_entry(
    ink: Ink, name: str, *, width: float = LINE_WIDTH, dash: str = "solid", **options: Unpack[TraceOptions]
) -> Trace:
    """Returns a trace without points, which only appears in the legend."""
    return line([], [], ink, name, width=width, dash=dash, **options)


def unlisted(trace: Trace) -> Trace:
    """Returns a trace that takes no room in the legend. The hover and a print still name it."""
    return trace | {"name": "", "label": trace["name"]}


def area(x: ArrayLike, y: ArrayLike, /, ink: Ink, name: str = "", **options: Unpack[TraceOptions]) -> Trace:
    """Returns the filled area within an outline."""
    return {**line(x, y, ink, name, width=0, fill="toself", hoverinfo="skip"), **options}


def band(
    x: ArrayLike, low: ArrayLike, high: ArrayLike, ink: Ink, name: str = "", groups: Sequence[str] = ()
) -> Trace:
    """Returns the filled area between two curves."""
    outline_x = np.concatenate([x, np.flip(x)])
    outline_y = np.concatenate([high, np.flip(low)])
    return area(outline_x, outline_y, ink, name, groups=list(groups))


def marks(
    x: ArrayLike,
    y: ArrayLike,
    /,
    ink: Ink,
    name: str,
    symbol: str,
    size: float = 9,
    **options: Unpack[TraceOptions],
) -> Trace:
    """Returns a symbol at each point."""
    return {**line(x, y, ink, name, mode="markers", marker={"symbol": symbol, "size": size}), **options}


def tag(x: float, y: float, /, ink: Ink, text: str, groups: Sequence[str] = ()) -> Trace:
    """Returns a few letters that stand just above a point."""
    return line([x], [y], ink, mode="text", text=text, hoverinfo="skip", groups=list(groups))


def shading(x: Array, y: Array, density: Array, name: str, top: float = 0) -> Trace:
    """Returns a density of shape (along y, along x) as shades from 0 to 1, on an even grid.

    The shade is full from the value `top`, or by default in the densest cells.
    """
    if not top:
        occupied = density[density > 0]
        top = float(np.percentile(occupied, _FULL_SHADE_PERCENTILE)) if len(occupied) else 1
    return {
        "type": "heatmap",
        "z": np.minimum(density / top, 1),
        "zmin": 0,
        "zmax": 1,
        "x0": x[0],
        "dx": x[1] - x[0],
        "y0": y[0],
        "dy": y[1] - y[0],
        "ink": "density",
        "name": name,
        "isPath": True,
        "hoverinfo": "skip",
    }
