"""The heat map of a sweep over two numbers."""

from collections.abc import Mapping, Sequence

import numpy as np

from mdapp.arrays import Array
from mdapp.studies.ensembles import Group, Row, grouped
from mdapp.views.axes import Axis
from mdapp.views.panels import Panel, panel, picker_of
from mdapp.views.study_points import SCALE, WAITING, heading, link, value_axis, warning_rings
from mdapp.views.traces import Trace, marks


def heat(
    rows: Sequence[Row], axes: Mapping[str, tuple[Axis, Sequence[float]]], quantity: str, scale: str
) -> Panel:
    """Returns a quantity as coloured cells. `axes` has an axis and the values for each of the two numbers."""
    (x, x_values), (y, y_values) = axes.values()
    groups = grouped(rows, list(axes))
    z = np.full((len(y_values), len(x_values)), np.nan)
    links = [[""] * len(x_values) for _ in y_values]
    for group in groups:
        across, up = group.labels
        i, j = y_values.index(up), x_values.index(across)
        z[i, j] = group.median(quantity)
        links[i][j] = link(group)

    colours = value_axis(quantity, z, scale)
    scale_title = colours["title"]
    remark = ""
    if colours.get("log"):
        z = np.log10(np.where(z > 0, z, np.nan))
        scale_title = f"log₁₀ {scale_title}"
        remark = "The colours are powers of ten."

    x_edges, y_edges = _edges(x_values, x), _edges(y_values, y)
    cells: Trace = {
        "type": "heatmap",
        "x": x_edges,
        "y": y_edges,
        "z": z,
        "ink": "scale",
        "name": "",
        "links": links,
        "scaleTitle": scale_title,
        "hoverongaps": False,
    }
    title = f"{heading(quantity)} over {x['title']} and {y['title']}"
    return panel(
        "heat",
        title,
        summary=f"A heat map of {title}; the table below lists its cells.",
        x=_spanning(x, x_edges),
        y=_spanning(y, y_edges),
        traces=[cells, *warning_rings(groups, *_places(groups)), *_stop_marks(groups)],
        note="" if rows else WAITING,
        picker=picker_of(SCALE, scale),
        remark=remark,
    )


def _places(groups: Sequence[Group]) -> tuple[list[float], list[float]]:
    """Returns x and y of the cells' centres."""
    return [group.labels[0] for group in groups], [group.labels[1] for group in groups]


def _stop_marks(groups: Sequence[Group]) -> list[Trace]:
    """Returns a cross on each cell with a run that stopped early."""
    stopped = [group for group in groups if group.stopped]
    if not stopped:
        return []
    links = [link(group) for group in stopped]
    return [marks(*_places(stopped), "alert", "a run stopped early", "x", size=9, links=links)]


def _edges(centres: Sequence[float], along: Axis) -> Array:
    """Returns the edges of the cells, which lie halfway between their centres as the axis shows them."""
    places = np.log(centres) if along.get("log") else np.array(centres, dtype=float)
    if len(places) > 1:
        padded = np.pad(places, 1, "reflect", reflect_type="odd")
    else:
        padded = places + np.array([-1, 0, 1])
    edges = (padded[1:] + padded[:-1]) / 2
    return np.exp(edges) if along.get("log") else edges


def _spanning(along: Axis, edges: Array) -> Axis:
    """Returns the axis from the first edge to the last."""
    places = np.log10(edges) if along.get("log") else edges
    return along | {"range": places[[0, -1]].tolist()}
