"""Surfaces in 3D as flat meshes. Plotly's own are pixels in a file, their lettering included."""

import itertools
import math

import numpy as np
from numpy.typing import ArrayLike

from mdapp.arrays import Array
from mdapp.views import style
from mdapp.views.panels import Panel
from mdapp.views.sheet import lettering
from mdapp.views.sheet.canvas import Box, Canvas
from mdapp.views.sheet.frames import colour_range
from mdapp.views.sheet.ticks import ticks_of, widest
from mdapp.views.styling import Plotly, colour
from mdapp.views.traces import Trace

_MOST_LINES = 23  # A mesh has so many in each direction.
_TINT = 0.25  # A surface is filled with this share of its ink.
# These are in degrees. Beyond them, an axis would be too short for its labels.
_ELEVATIONS = (16, 50)
_AZIMUTHS_IN_A_QUADRANT = (28, 62)
_CLEAR_OF_CORNER = 0.1  # No tick lies within this share of the corner where two axes meet.
# These are in pixels.
_LABEL_GAP = 5
_SIDE_MARGIN = 30
_BOTTOM_MARGIN = 34
_TITLE_DROP = 21


class _View:
    """The cube from −1 to 1 as it is seen from afar, within a box.

    Attributes:
        near: The signs of x and y at the nearest edge.
    """

    def __init__(self, eye: list[float], box: Box) -> None:
        quadrant, angle = divmod(math.degrees(math.atan2(eye[1], eye[0])), 90)
        azimuth = math.radians(90 * quadrant + np.clip(angle, *_AZIMUTHS_IN_A_QUADRANT))
        rise = math.degrees(math.atan2(eye[2], math.hypot(eye[0], eye[1])))
        elevation = math.radians(np.clip(rise, *_ELEVATIONS))
        self.towards = np.array([math.cos(azimuth), math.sin(azimuth)])
        self.near = np.sign(self.towards)
        right = np.array([-self.towards[1], self.towards[0], 0])
        down = np.array([*(math.sin(elevation) * self.towards), -math.cos(elevation)])
        self._matrix = (
            np.array([box.width * right / abs(right).sum(), box.height * down / abs(down).sum()]) / 2
        )
        self._centre = np.array([box.left + box.width / 2, box.top + box.height / 2])

    def pixels(self, points: ArrayLike) -> Array:
        """Returns the pixels, shape (..., 2), of points of shape (..., 3)."""
        return np.asarray(self._centre + np.asarray(points) @ self._matrix.T)


def add_meshes(canvas: Canvas, panel: Panel, legend: list[Plotly], box: Box) -> None:
    """Adds a panel's surfaces, the lowest of which comes first, with their three axes."""
    surfaces = [trace for trace in panel["traces"] if trace.get("type") == "surface"]
    heights = [end for surface in surfaces for end in colour_range(surface)] or [0, 1]
    ranges = [panel["x"]["range"], panel["y"]["range"], [min(heights), max(heights)]]
    title = lettering.wrapped(panel["z"]["title"], box.height - _BOTTOM_MARGIN)
    ticks = ticks_of(ranges[2], box.height / 2, is_across=False)
    margin = lettering.height_of(title) + widest(ticks) + 2 * _LABEL_GAP
    inner = Box(box.left + margin, box.top, box.width - margin - _SIDE_MARGIN, box.height - _BOTTOM_MARGIN)
    view = _View(panel["z"].get("eye", list(style.CAMERA["eye"].values())), inner)

    corners = [(x, y, -1) for x, y in itertools.product((-1, 1), repeat=2)]
    leftmost = np.array(min(corners, key=lambda corner: view.pixels(corner)[0]))
    foot, head = view.pixels([leftmost, leftmost * [1, 1, -1]])
    for tick in ticks:
        left, top = foot + (head - foot) * _share(tick.value, ranges[2])
        canvas.write(tick.label, left - _LABEL_GAP, top, xanchor="right", yanchor="middle")
    upright: Plotly = {"textangle": -90, "yanchor": "middle", "align": "center"}
    canvas.write(lettering.markup(title), box.left, inner.top + inner.height / 2, **upright)

    floor = view.pixels([corners[k] for k in (0, 1, 3, 2, 0)])
    marks = [[foot + (head - foot) * _share(tick.value, ranges[2])] * 2 for tick in ticks]
    lines = [floor, np.array([foot, head]), *(np.array(mark) - [[0, 0], [3, 0]] for mark in marks)]
    for k, letter in enumerate(("x", "y")):
        axis = panel["x"] if letter == "x" else panel["y"]
        lines += _label_edge(canvas, view, k, axis["title"], axis["range"], box)

    traces = [_outline(lines, colour("text"), width=1), *_strips(surfaces, ranges, view), *legend]
    across = {"visible": False, "range": [box.left, box.right]}
    canvas.add_plot(box, across, {"visible": False, "range": [box.bottom, box.top - 1]}, traces)


def _share(values: ArrayLike, ends: list[float]) -> Array:
    return (np.asarray(values) - ends[0]) / (ends[1] - ends[0] or 1)


def _label_edge(canvas: Canvas, view: _View, k: int, title: str, ends: list[float], box: Box) -> list[Array]:
    """Writes the labels of coordinate `k` along its near edge of the floor, and returns the ticks' lines."""
    edge = np.array([[*view.near, -1]] * 2)
    edge[:, k] = -1, 1
    start, end = view.pixels(edge)
    middle = (start + end) / 2
    corner = view.pixels([*view.near, -1])
    outwards = np.sign(middle[0] - corner[0])

    marks = []
    for tick in ticks_of(ends, abs(end[0] - start[0]), is_across=True):
        place = start + (end - start) * _share(tick.value, ends)
        if abs(place[0] - corner[0]) > _CLEAR_OF_CORNER * abs(end[0] - start[0]):
            left = place[0] + outwards * tick.width / 2
            canvas.write(tick.label, left, place[1] + _LABEL_GAP / 2, xanchor="center")
            marks.append(np.array([place, place + np.array([2 * outwards, 3])]))
    room = box.right - middle[0] if outwards > 0 else middle[0] - box.left
    anchor = "left" if outwards > 0 else "right"
    canvas.write(
        lettering.markup(lettering.wrapped(title, room)), middle[0], middle[1] + _TITLE_DROP, xanchor=anchor
    )
    return marks


def _strips(surfaces: list[Trace], ranges: list[list[float]], view: _View) -> list[Plotly]:
    """Returns each row of cells of each surface, in the order in which they cover each other."""
    k = int(np.argmax(abs(view.towards)))  # The rows follow each other along this coordinate.
    layers = []
    for surface in surfaces:
        stride = math.ceil(max(surface["z"].shape) / _MOST_LINES)
        values = [*np.meshgrid(surface["x"], surface["y"]), surface["z"]]
        shares = np.stack([_share(each, ends) for each, ends in zip(values, ranges, strict=True)], axis=-1)
        points = 2 * shares[::stride, ::stride] - 1
        paint = colour(surface["ink"])
        for row, following in itertools.pairwise(points if k else points.swapaxes(0, 1)):
            cells = view.pixels(
                np.stack([row[:-1], row[1:], following[1:], following[:-1], row[:-1]], axis=1)
            )
            whole = [cell for cell in cells if np.isfinite(cell).all()]
            strip = _outline(whole, paint, width=0.4) | {"fill": "toself", "fillcolor": _tint(paint)}
            layers.append((view.near[k] * row[0, k], strip))
    layers.sort(key=lambda layer: layer[0])
    return [strip for _, strip in layers]


def _outline(lines: list[Array], paint: str, width: float) -> Plotly:
    """Returns one trace for lines of shape (points, 2)."""
    gap = np.full((1, 2), np.nan)
    x, y = np.concatenate([gap, *(part for line in lines for part in (line, gap))]).round(2).T
    pen = {"color": paint, "width": width, "simplify": False}
    return {
        "type": "scatter",
        "mode": "lines",
        "x": x.tolist(),
        "y": y.tolist(),
        "line": pen,
        "showlegend": False,
    }


def _tint(paint: str) -> str:
    """Returns a pale colour that hides what lies behind it."""
    channels = bytes.fromhex(paint.removeprefix("#"))
    return "#" + bytes(round(255 - _TINT * (255 - channel)) for channel in channels).hex()
